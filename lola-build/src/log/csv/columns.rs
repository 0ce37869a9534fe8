//! Which column each input reads.

use crate::diagnostic::{Error, Suggester, quoted};
use crate::ir::Spec;
use crate::log::problem::{Problem, Result, shown};
use std::collections::HashMap;

const MOST_LISTED: usize = 30;

/// One `--map INPUT=COLUMN`.
#[derive(Clone)]
pub struct Mapping {
    input: String,
    column: String,
}

impl Mapping {
    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        match text.split_once('=').map(|(input, column)| (input.trim(), column.trim())) {
            Some((input, column)) if !input.is_empty() && !column.is_empty() => {
                Ok(Self { input: input.to_owned(), column: column.to_owned() })
            }
            _ => Err("expected INPUT=COLUMN, such as altitude='alt [m]'".to_owned()),
        }
    }
}

/// A column that the run needs.
pub struct Wanted {
    /// `None` for the column of `--time`.
    input: Option<String>,
    name: String,
    /// Another input's name differs only in case, so case must tell their columns apart.
    is_case_sensitive: bool,
}

/// A column for each input in the spec's order, and then that of `--time`.
pub fn wanted(
    spec: &Spec,
    mappings: &[Mapping],
    time: Option<&str>,
) -> std::result::Result<Vec<Wanted>, Error> {
    let inputs = || spec.inputs().map(|(_, stream)| stream.name.as_str());
    let mut mapped = HashMap::new();
    for Mapping { input, column } in mappings {
        if !inputs().any(|name| name == input) {
            let help = match Suggester::default().closest(input, inputs()) {
                Some(name) => format!("did you mean {}?", quoted(name)),
                None => format!("write `--map INPUT=COLUMN`; the inputs are {}", listed(inputs())),
            };
            let input = quoted(input);
            return Err(Error::environment(format!(
                "`--map` names {input}, which is no input\n  help: {help}"
            )));
        }
        if mapped.insert(input.as_str(), column.as_str()).is_some() {
            return Err(Error::environment(format!("`--map` binds {} twice; keep one", quoted(input))));
        }
    }
    let mut spellings: HashMap<String, usize> = HashMap::new();
    inputs().for_each(|name| *spellings.entry(name.to_lowercase()).or_default() += 1);
    let inputs = inputs().map(|input| Wanted {
        input: Some(input.to_owned()),
        name: mapped.get(input).copied().unwrap_or(input).to_owned(),
        is_case_sensitive: !mapped.contains_key(input) && spellings[&input.to_lowercase()] > 1,
    });
    let time =
        time.map(|name| Wanted { input: None, name: name.trim().to_owned(), is_case_sensitive: false });
    Ok(inputs.chain(time).collect())
}

impl Wanted {
    /// The index that a name like `@3` stands for.
    pub fn index(&self) -> Option<usize> {
        self.name.strip_prefix('@')?.parse::<usize>().ok()?.checked_sub(1)
    }

    /// The option that binds this to `column`.
    fn option(&self, column: &str) -> String {
        let option = self.input.as_ref().map_or("--time ".to_owned(), |input| format!("--map {input}="));
        format!("`{option}{}`", option_value(column))
    }

    fn describe(&self) -> String {
        match &self.input {
            Some(input) if *input == self.name => shown(input),
            Some(input) => format!("{} (for the input {})", shown(&self.name), quoted(input)),
            None => format!("{} (for `--time`)", shown(&self.name)),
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
    fn matches(&self, wanted: &Wanted) -> Vec<usize> {
        let Some(alike) = self
            .by_lowercase
            .get(&wanted.name.trim_start_matches('#').trim().to_lowercase())
            .or_else(|| self.by_lowercase.get(&wanted.name.to_lowercase()))
        else {
            return wanted.index().filter(|&index| index < self.names.len()).into_iter().collect();
        };
        let exact: Vec<usize> =
            alike.iter().copied().filter(|&index| self.names[index] == wanted.name).collect();
        if exact.is_empty() && !wanted.is_case_sensitive { alike.clone() } else { exact }
    }

    pub fn count_found(&self, wanted: &[Wanted]) -> usize {
        wanted.iter().filter(|each| !self.matches(each).is_empty()).count()
    }

    /// The index of each wanted column.
    pub fn bind(&self, wanted: &[Wanted]) -> Result<Vec<usize>> {
        let bind_one = |each: &Wanted| match self.matches(each)[..] {
            [] => Err(self.missing(wanted)),
            [index] => Ok(index),
            [first, second, ..] => Err(Problem::new(
                format!("columns {} and {} are both named {}", first + 1, second + 1, each.describe()),
                format!("rename one, or choose by number with {}", each.option(&format!("@{}", second + 1))),
            )),
        };
        wanted.iter().map(bind_one).collect()
    }

    pub fn missing(&self, wanted: &[Wanted]) -> Box<Problem> {
        let missing: Vec<&Wanted> = wanted.iter().filter(|each| self.matches(each).is_empty()).collect();
        let mut described: Vec<String> =
            missing.iter().take(MOST_LISTED).map(|each| each.describe()).collect();
        described
            .extend(missing.get(MOST_LISTED).map(|_| format!("and {} more", missing.len() - MOST_LISTED)));
        let mut cause = format!("the header has no column {}", described.join(", "));
        if missing.iter().any(|each| each.is_case_sensitive) {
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
    fn likely(&self, missing: &Wanted, wanted: &[Wanted]) -> Option<&str> {
        let taken: std::collections::HashSet<usize> =
            wanted.iter().flat_map(|each| self.matches(each)).collect();
        let free = self.names.iter().enumerate().filter(|(index, _)| !taken.contains(index));
        let mut free = free.map(|(_, name)| name.as_str());
        let start = missing.name.to_lowercase();
        let close = Suggester::default().closest(&missing.name, free.clone());
        close.or_else(|| free.find(|name| name.to_lowercase().starts_with(&start)))
    }
}

/// `text` as a shell needs it.
pub fn option_value(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_@./".contains(c));
    let text = if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) };
    crate::diagnostic::printable(&text).into_owned()
}

pub fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut listed: Vec<String> = names.by_ref().take(MOST_LISTED).map(shown).collect();
    listed.extend(Some(names.count()).filter(|more| *more > 0).map(|more| format!("and {more} more")));
    if listed.is_empty() { "none".to_owned() } else { listed.join(", ") }
}
