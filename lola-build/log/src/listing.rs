//! Lists what a log holds, and guesses from that what a wrong name meant.

use crate::csv;
use crate::error::{Error, Problem};
use crate::file::{self, LogFile};
use crate::native::{self, Catalog, MessageFiles};
use crate::options::Options;
use crate::query::Request;
use crate::remarks::Remark;
use crate::topic::TopicInfo;
use crate::wording::{Suggester, listed, shown};
use std::path::Path;

/// What a log holds.
#[derive(Clone, Debug)]
pub struct Listing {
    /// The topics that have messages, in order of name.
    pub topics: Vec<TopicInfo>,
    /// What the user should know about how the log was read.
    pub remarks: Vec<Remark>,
    /// What was skipped, if the log is cut off or damaged.
    pub damage: Option<Error>,
}

/// Reads a log to its end, and lists its topics and their fields. `paths` are as for [`Log::open`](crate::Log::open).
///
/// # Errors
/// If a file cannot be opened, or is in none of the formats.
pub fn list(paths: &[impl AsRef<Path>]) -> Result<Listing, Error> {
    list_with(paths, &Options::default())
}

/// As [`list`], for a log whose messages are defined in files that `options` name.
pub fn list_with(paths: &[impl AsRef<Path>], options: &Options) -> Result<Listing, Error> {
    native::check_message_files(&options.msg)?;
    let mut damage = Vec::new();
    let mut remarks = Vec::new();
    let mut topics = Vec::new();
    let mut catalog = Catalog::new(None);
    catalog.message_files = MessageFiles::new(&options.msg);
    for path in file::files(paths, &mut remarks, &mut damage)? {
        let file = LogFile::open(&path)?;
        let name = file.name.clone();
        match file.format() {
            Some(format) => native::read(file, format, options, &mut catalog, &mut |_| {})
                .map(|found| found.append_to(&mut remarks, &mut damage)),
            None => csv::survey(file, options, u64::MAX).map(|topic| topics.push(topic)),
        }
        .map_err(|problem| problem.error(&name))?;
    }
    topics.extend(catalog.infos().filter(|topic| topic.tally.count > 0));
    topics.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(Listing { topics, remarks, damage: Error::of_damage(&damage) })
}

/// Says `why` an input cannot be read from a topic.
pub fn undecodable(topic: &str, why: &str) -> Box<Problem> {
    Problem::new(
        format!("the topic {} {why}", shown(topic)),
        "`cargo lola fields LOG` lists the topics that can be read",
    )
}

/// Says that no field is what `request` asks for, and which might be.
pub fn missing(request: &Request, topics: impl Iterator<Item = TopicInfo>) -> Box<Problem> {
    let origin = request.alternatives.first().unwrap_or(&request.origin).trim_start_matches('/');
    let input = &request.input;
    let whose =
        if request.origin == *input { String::new() } else { format!(" (for the input {})", shown(input)) };
    if request.arrivals().next().is_some() {
        let names = Vec::from_iter(topics.filter(|topic| topic.tally.count > 0).map(|topic| topic.name));
        let cause = format!(
            "the log has no topic {}{whose}\n  note: its topics are {}",
            Vec::from_iter(request.arrivals().map(shown)).join(" or "),
            listed(names.iter().map(String::as_str))
        );
        return Problem::new(cause, "`cargo lola fields LOG` lists them all");
    }
    let mut cause = format!("the log has no field {}{whose}", shown(&request.origin));
    let (wanted_topic, wanted_field) = origin.split_once('.').unwrap_or(("", origin));
    // Of the names that are close enough or that go on from what was asked for, the best so far.
    let mut guess: Option<(usize, String)> = None;
    let mut suggester = Suggester::new();
    let mut has_undecodable = false;
    for topic in topics {
        let is_named = topic.name.trim_start_matches('/') == wanted_topic;
        let fields = match &topic.fields {
            Err(why) if is_named => return undecodable(&topic.name, why),
            Err(why) if topic.tally.count > 0 && !has_undecodable => {
                has_undecodable = true;
                cause += &format!("\n  note: the topic {} {why}", shown(&topic.name));
                continue;
            }
            fields => {
                fields.iter().flatten().filter(|field| field.ty.is_some()).map(|field| field.name.as_str())
            }
        };
        if is_named {
            // A CAN message is both a topic on its bus and a definition.
            let note = format!("\n  note: the numbers in that topic are {}", listed(fields.clone()));
            if !cause.contains(&note) {
                cause += &note;
            }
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
        Some((_, full)) => {
            Problem::new(cause, format!("did you mean {}? Pass {}", shown(&full), request.map_option(&full)))
                .or(remedy)
        }
        None => Problem::new(cause, remedy),
    }
}
