//! Which column each input reads.

use crate::error::{Problem, Result};
use crate::options::Options;
use crate::part;
use crate::query::{Basis, Request, indexed, qualified};
use crate::source::topic_and_instance;
use crate::wording::{MOST_LISTED, Suggester, listed, option_value, shown};
use std::collections::HashMap;

/// How many of the inputs a CSV file must have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Share {
    /// It is the whole log.
    AllInputs,
    /// It is one of several files.
    SomeInputs,
}

/// A column that the run needs.
#[derive(Clone)]
pub struct WantedColumn<'a> {
    /// The number and the request of the input that reads it. `None` for the column of `--time`.
    pub request: Option<(usize, &'a Request)>,
    name: &'a str,
    /// For each source of the input in order, the names that its column may have.
    spellings: Vec<Vec<String>>,
}

/// A column for each input in the query's order, and then that of `--time`. `stem` is the file's topic.
///
/// An input that stands for the arrival of the file's rows needs no column.
pub fn wanted<'a>(
    requests: &'a [Request],
    time: Option<&'a str>,
    stem: &str,
    share: Share,
) -> Vec<WantedColumn<'a>> {
    let requests = requests.iter().enumerate().filter(|(_, request)| !is_arrival(request, stem, share));
    let inputs = requests.map(|(number, request)| {
        let spellings = |source: &str| {
            let fields = qualified(source).filter(|&(topic, instance, _)| is_named(stem, topic, instance));
            let names = std::iter::once(source).chain(fields.map(|(.., field)| field));
            names.flat_map(|name| [Some(name.to_owned()), request.part.flattened(name)]).flatten().collect()
        };
        let mut sources = vec![request.origin.as_str()];
        // Among several files, each alternative is a request of its own.
        if share == Share::AllInputs {
            sources.extend(request.alternatives.iter().map(String::as_str));
            // A query that is made for a native log still works on a plain CSV file.
            sources.extend((request.basis == Basis::Preferred).then_some(request.input.as_str()));
        }
        let spellings = sources.into_iter().map(spellings).collect();
        WantedColumn { request: Some((number, request)), name: &request.origin, spellings }
    });
    let time = time.map(str::trim);
    inputs
        .chain(time.map(|name| WantedColumn { request: None, name, spellings: vec![vec![name.to_owned()]] }))
        .collect()
}

/// Whether `request` stands for the arrival of each row of the file whose topic is `stem`.
pub fn is_arrival(request: &Request, stem: &str, share: Share) -> bool {
    (share == Share::AllInputs || request.alternatives.is_empty())
        && request.arrivals().any(|topic| is_of_topic(stem, topic))
}

/// Whether a file is named after a topic as a user writes it, such as `imu[1]`.
fn is_of_topic(stem: &str, topic: &str) -> bool {
    let (topic, instance) = topic_and_instance(topic);
    is_named(stem, topic, instance)
}

/// The same, but a topic without brackets stands for all its instances.
pub fn is_of_kind(stem: &str, topic: &str) -> bool {
    let kind = stem.rsplit_once('_').filter(|(_, instance)| instance.parse::<u32>().is_ok());
    is_of_topic(stem, topic)
        || (!topic.ends_with(']') && kind.is_some_and(|(kind, _)| is_of_topic(kind, topic)))
}

/// The column that `--time` names for the file whose topic is `stem`.
pub fn time_name<'a>(options: &'a Options, stem: &str) -> Option<&'a str> {
    let own = options.own_time_of(|topic| is_of_topic(stem, topic), |topic| is_of_kind(stem, topic));
    own.or(options.time_of_all())
}

/// Whether a file is named after a topic, as `gps.csv` is, or `flight_sensor_accel_1.csv` from `ulog2csv`.
fn is_named(stem: &str, topic: &str, instance: u32) -> bool {
    let ends_in =
        |name: &str| stem.strip_suffix(name).is_some_and(|start| start.is_empty() || start.ends_with('_'));
    !topic.is_empty() && ((instance == 0 && ends_in(topic)) || ends_in(&format!("{topic}_{instance}")))
}

/// The index that a name like `@3` stands for.
fn index_of(name: &str) -> Option<usize> {
    name.strip_prefix('@')?.parse::<usize>().ok()?.checked_sub(1)
}

/// A column, and the element to take where its cells are arrays.
#[derive(Clone, Copy)]
pub struct ColumnMatch {
    pub column: usize,
    pub element: Option<u32>,
}

impl WantedColumn<'_> {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.spellings.iter().flatten().map(String::as_str)
    }

    /// The same with only one of its sources.
    fn only_from(&self, source: usize) -> Self {
        Self { spellings: self.spellings.get(source).cloned().into_iter().collect(), ..*self }
    }

    fn shares_sources_with(&self, other: &Self) -> bool {
        self.request.zip(other.request).is_some_and(|((_, own), (_, other))| own.shares_sources_with(other))
    }

    pub fn is_by_number(&self) -> bool {
        self.names().any(|name| index_of(indexed(name).map_or(name, |(array, _)| array)).is_some())
    }

    fn is_case_sensitive(&self) -> bool {
        self.request.is_some_and(|(_, request)| request.is_case_sensitive)
    }

    fn input(&self) -> Option<&str> {
        self.request.map(|(_, request)| request.input.as_str())
    }

    /// The option that reads this from `column`.
    fn option(&self, column: &str) -> String {
        match self.request {
            Some((_, request)) => request.map_option(column),
            None => format!("`--time {}`", option_value(column)),
        }
    }

    fn describe(&self) -> String {
        match self.input() {
            Some(input) if input == self.name => shown(input),
            Some(input) => format!("{} (for the input {})", shown(self.name), shown(input)),
            None => format!("{} (for `--time`)", shown(self.name)),
        }
    }
}

/// The cells of a line that may be the header.
pub struct Names {
    pub names: Vec<String>,
    by_lowercase: HashMap<String, Vec<usize>>,
}

impl Names {
    pub fn new(mut names: Vec<String>) -> Self {
        // NumPy and gnuplot write the header as a comment, and joining files leaves byte-order marks.
        if let Some(first) = names.first_mut() {
            let bare = first.trim_start_matches('\u{feff}');
            *first = bare.strip_prefix('#').filter(|rest| !rest.is_empty()).unwrap_or(bare).trim().to_owned();
        }
        let mut by_lowercase: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, name) in names.iter().enumerate() {
            by_lowercase.entry(name.to_lowercase()).or_default().push(index);
        }
        Self { names, by_lowercase }
    }

    /// The columns that fit best: those of exactly that name, or else those in another case.
    fn named(&self, name: &str, is_case_sensitive: bool) -> Vec<usize> {
        let Some(alike) = self
            .by_lowercase
            .get(&name.trim_start_matches('#').trim().to_lowercase())
            .or_else(|| self.by_lowercase.get(&name.to_lowercase()))
        else {
            return index_of(name).filter(|&index| index < self.names.len()).into_iter().collect();
        };
        let exact: Vec<usize> = alike.iter().copied().filter(|&index| self.names[index] == name).collect();
        if exact.is_empty() && !is_case_sensitive { alike.clone() } else { exact }
    }

    pub fn matches(&self, wanted: &WantedColumn) -> Vec<ColumnMatch> {
        let readings = wanted.names().flat_map(|name| {
            // Of an array of arrays, only the flattened name is looked for in a cell.
            let is_flat = |(_, request): (usize, &Request)| request.part.flattened(name).is_none();
            let element = indexed(name).filter(|_| wanted.request.is_some_and(is_flat));
            std::iter::once((name, None)).chain(element.map(|(array, index)| (array, Some(index))))
        });
        let mut candidates = readings.map(|(name, element)| {
            let columns = self.named(name, wanted.is_case_sensitive());
            columns.into_iter().map(|column| ColumnMatch { column, element }).collect::<Vec<_>>()
        });
        candidates.find(|matches| !matches.is_empty()).unwrap_or_default()
    }

    pub fn count_found(&self, wanted: &[WantedColumn]) -> usize {
        wanted.iter().filter(|each| !self.matches(each).is_empty()).count()
    }

    /// `wanted`, in which the fields of a tuple with several sources all have the first that lacks fewest of them.
    fn settle_alternatives<'a>(&self, wanted: &[WantedColumn<'a>]) -> Vec<WantedColumn<'a>> {
        let settle = |fields: &[WantedColumn<'a>]| {
            let only_from = |source| Vec::from_iter(fields.iter().map(|field| field.only_from(source)));
            let sources = (0..fields[0].spellings.len()).filter(|_| fields.len() > 1).map(only_from);
            sources
                .min_by_key(|source| source.len() - self.count_found(source))
                .unwrap_or_else(|| fields.to_vec())
        };
        wanted.chunk_by(WantedColumn::shares_sources_with).flat_map(settle).collect()
    }

    /// The place of each wanted column.
    pub fn bind(&self, wanted: &[WantedColumn]) -> Result<Vec<ColumnMatch>> {
        let wanted = &self.settle_alternatives(wanted);
        let bind_one = |each: &WantedColumn| match self.matches(each)[..] {
            [] => Err(self.missing(wanted)),
            [matched] => Ok(matched),
            [ColumnMatch { column: first, .. }, ColumnMatch { column: second, .. }, ..] => Err(Problem::new(
                format!("columns {} and {} are both named {}", first + 1, second + 1, each.describe()),
                format!("rename one, or choose by number with {}", each.option(&format!("@{}", second + 1))),
            )),
        };
        wanted.iter().map(bind_one).collect()
    }

    pub fn missing(&self, wanted: &[WantedColumn]) -> Box<Problem> {
        let missing: Vec<&WantedColumn> =
            wanted.iter().filter(|each| self.matches(each).is_empty()).collect();
        let found = wanted.iter().filter(|each| !self.matches(each).is_empty());
        let found = found.filter_map(|each| Some(each.request?.1));
        if let Some(problem) = missing.first().and_then(|first| part::shortfall(first.request?.1, found)) {
            return problem;
        }
        let mut described: Vec<String> =
            missing.iter().take(MOST_LISTED).map(|each| each.describe()).collect();
        described
            .extend(missing.get(MOST_LISTED).map(|_| format!("and {} more", missing.len() - MOST_LISTED)));
        let mut cause = format!("the header has no column {}", described.join(", "));
        if missing.iter().any(|each| each.is_case_sensitive()) {
            cause += "\n  note: inputs whose names differ only in case need columns of exactly their names";
        }
        cause += &format!("\n  note: its columns are {}", listed(self.names.iter().map(String::as_str)));
        let guess =
            missing.iter().take(MOST_LISTED).find_map(|each| Some((each, self.likely(each, wanted)?)));
        let remedy = match (guess, missing.first()) {
            (Some((each, column)), _) => {
                format!("if that is the column you mean, pass {}", each.option(column))
            }
            (None, Some(each)) => format!("name the column to read with {}", each.option("COLUMN")),
            (None, None) => "add a line that names the columns".to_owned(),
        };
        let has_other_delimiter = matches!(&self.names[..], [only] if only.contains([' ', '|', ':']));
        let hint =
            if has_other_delimiter { "; for another separator, pass `--delimiter CHARACTER`" } else { "" };
        Problem::new(cause, remedy + hint)
    }

    /// A free column whose name is close to the wanted one, or starts with it, as `altitude [m]` does.
    fn likely(&self, missing: &WantedColumn, wanted: &[WantedColumn]) -> Option<&str> {
        let taken: std::collections::HashSet<usize> =
            wanted.iter().flat_map(|each| self.matches(each)).map(|matched| matched.column).collect();
        let free = self.names.iter().enumerate().filter(|(index, _)| !taken.contains(index));
        let mut free = free.map(|(_, name)| name.as_str());
        let start = missing.name.to_lowercase();
        let close = Suggester::new().closest(missing.name, free.clone());
        close.or_else(|| free.find(|name| name.to_lowercase().starts_with(&start)))
    }
}
