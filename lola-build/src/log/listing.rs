//! What a log holds: for `cargo lola fields`, and to guess what a wrong name meant.

use super::input::{self, Input};
use super::native::{self, Catalog};
use super::problem::{Problem, listed, option_value, shown};
use super::request::Request;
use super::{Options, Remark, csv};
use crate::diagnostic::{Error, Suggester, quoted};
use crate::ir::Type;
use std::path::PathBuf;

/// Counts a topic's messages.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub count: u64,
    pub earliest: i64,
    pub latest: i64,
    /// Those that are earlier than the one before.
    pub steps_back: u64,
    previous: i64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, nanos: i64) {
        if self.count == 0 {
            (self.earliest, self.latest, self.previous) = (nanos, nanos, nanos);
        }
        self.steps_back += u64::from(nanos < self.previous);
        (self.earliest, self.latest) = (self.earliest.min(nanos), self.latest.max(nanos));
        (self.count, self.previous) = (self.count + 1, nanos);
    }

    /// The mean rate.
    pub fn hertz(&self) -> Option<f64> {
        (self.latest > self.earliest)
            .then(|| (self.count - 1) as f64 * 1e9 / self.latest.abs_diff(self.earliest) as f64)
    }
}

pub struct FieldInfo {
    pub name: String,
    /// The type that holds its values. `None` for text.
    pub ty: Option<Type>,
    /// What the list leaves out.
    pub remark: String,
}

pub struct TopicInfo {
    /// As `--map` takes it.
    pub name: String,
    pub tally: Tally,
    /// Or why they cannot be read.
    pub fields: Result<Vec<FieldInfo>, String>,
    pub is_table: bool,
    /// For a table whose times are numbers, the unit that its rate assumes.
    pub unit: Option<&'static str>,
}

pub struct Listing {
    /// Those with messages, by name.
    pub topics: Vec<TopicInfo>,
    pub remarks: Vec<Remark>,
    pub damage: Option<Error>,
}

pub fn list(paths: &[PathBuf]) -> Result<Listing, Error> {
    let (mut damage, mut remarks, mut topics) = (Vec::new(), Vec::new(), Vec::new());
    let mut catalog = Catalog::new(None);
    for path in input::files(paths, &mut remarks, &mut damage)? {
        let input = Input::open(&path)?;
        let name = input.name.clone();
        match input.format() {
            Some(format) => native::read(input, format, &mut catalog, &mut |_| {})
                .map(|found| found.tell(&mut remarks, &mut damage)),
            None => csv::survey(input, &Options::default(), u64::MAX).map(|topic| topics.push(topic)),
        }
        .map_err(|problem| problem.error(&name))?;
    }
    topics.extend(catalog.infos().filter(|topic| topic.tally.count > 0));
    topics.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(Listing { topics, remarks, damage: native::damage_error(&damage) })
}

/// Says that no field is what `request` asks for, and which might be.
pub fn missing(request: &Request, topics: impl Iterator<Item = TopicInfo>) -> Box<Problem> {
    let (origin, input) = (request.origin.trim_start_matches('/'), &request.input);
    let whose =
        if request.origin == *input { String::new() } else { format!(" (for the input {})", quoted(input)) };
    let mut cause = format!("the log has no field {}{whose}", shown(&request.origin));
    let (wanted_topic, wanted_field) = origin.split_once('.').unwrap_or(("", origin));
    // Of the names that are close enough or that go on from what was asked for, the best so far.
    let (mut suggester, mut guess) = (Suggester::default(), None::<(usize, String)>);
    for topic in topics {
        let is_named = topic.name.trim_start_matches('/') == wanted_topic;
        let fields = match &topic.fields {
            Err(why) if is_named => {
                return Problem::new(
                    format!("the topic {} {why}", shown(&topic.name)),
                    "take the input from another topic",
                );
            }
            fields => {
                fields.iter().flatten().filter(|field| field.ty.is_some()).map(|field| field.name.as_str())
            }
        };
        if is_named {
            cause += &format!("\n  note: the numbers in that topic are {}", listed(fields.clone()));
        }
        for field in fields {
            let full = format!("{}.{field}", topic.name);
            let name = if wanted_topic.is_empty() { field } else { full.trim_start_matches('/') };
            let is_start = name.strip_prefix(origin).is_some_and(|rest| rest.starts_with(['[', '.', '_']));
            if is_start || field == wanted_field || suggester.closest(origin, [name]).is_some() {
                let distance = if is_start { 1 } else { strsim::osa_distance(origin, name) };
                guess = guess.into_iter().chain([(distance, full)]).min_by_key(|(distance, _)| *distance);
            }
        }
    }
    let remedy = "`cargo lola fields LOG` lists them, and `--map INPUT=topic.field` chooses one";
    match guess {
        Some((_, full)) => Problem::new(
            cause,
            format!("did you mean {}? Pass `--map {input}={}`", shown(&full), option_value(&full)),
        )
        .or(remedy),
        None => Problem::new(cause, remedy),
    }
}
