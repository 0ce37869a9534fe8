//! The names that options and `from` give: of a part of a value, of its sources, and of what the spec lacks.

use lola_build::Error;
use lola_build::internal::diagnostic::{Suggester, quoted};
use lola_build::internal::ir::Tree;

/// An error lists no more names.
pub const MOST_LISTED: usize = 30;

/// What `steps`, such as `.ends[1]`, lead to in `tree`.
pub fn part<'a, T>(tree: &'a Tree<T>, steps: &str) -> Option<&'a Tree<T>> {
    match tree {
        _ if steps.is_empty() => Some(tree),
        Tree::Group(grouping, parts) => {
            let mut parts = parts.iter().enumerate();
            parts.find_map(|(position, inner)| part(inner, steps.strip_prefix(&grouping.step(position))?))
        }
        Tree::Leaf(_) | Tree::Unit(_) | Tree::Enum(..) => None,
    }
}

/// Where a value is in a log: at one place, or at the first of several that the log has.
pub struct Sources<'a> {
    /// For each place, one source for the whole value or one for each of its fields.
    alternatives: Vec<Vec<&'a str>>,
}

impl<'a> Sources<'a> {
    /// The sources in `text` for `whole`, which has these `fields`.
    pub fn new<T: Copy>(whole: &str, fields: &Tree<T>, text: &'a str) -> Result<Self, Error> {
        let has_parts = matches!(fields, Tree::Group(..));
        let fields = fields.leaves().len();
        // The log takes the text for a single value as it is, since a column may have any name.
        let texts = if has_parts { lola_log::alternatives(text) } else { vec![text] };
        let alternatives = texts.into_iter().map(|text| listed_sources(whole, fields, text));
        Ok(Self { alternatives: alternatives.collect::<Result<_, _>>()? })
    }

    /// Whether some source stands for the whole value.
    pub fn names_whole(&self) -> bool {
        self.alternatives.iter().any(|sources| sources.len() == 1)
    }

    /// The origin of the field with this number, to which `path` leads, as `.ends[1]` does.
    pub fn of_field(&self, number: usize, path: &str) -> String {
        let each = self.alternatives.iter().map(|sources| match sources[..] {
            [whole] => format!("{whole}{path}"),
            _ => sources[number].to_owned(),
        });
        Vec::from_iter(each).join(" | ")
    }
}

/// One source for all `fields`, or one for each with commas between them.
fn listed_sources<'a>(whole: &str, fields: usize, text: &'a str) -> Result<Vec<&'a str>, Error> {
    if fields == 1 {
        return Ok(vec![text]);
    }
    let sources = lola_log::split_sources(text, ',');
    if sources.len() > 1 && sources.len() != fields {
        return Err(Error::environment(format!(
            "{} has {fields} fields, but {} names {} sources\n  help: name one for each, from left to right",
            quoted(whole),
            quoted(text),
            sources.len()
        )));
    }
    Ok(sources)
}

/// The names that a spec has of one kind.
pub struct KnownNames<'a> {
    /// Such as `input`.
    pub kind: &'a str,
    pub wholes: Vec<&'a str>,
    pub parts: Vec<&'a str>,
    pub help_if_none: &'a str,
}

impl KnownNames<'_> {
    /// The error for an `option` that gives another `name`.
    pub fn refusal(&self, option: &str, name: &str) -> Error {
        let kind = self.kind;
        let all = self.wholes.iter().chain(&self.parts).copied();
        let listed = Vec::from_iter(self.wholes.iter().copied().take(MOST_LISTED).map(quoted)).join(", ");
        let help = match (Suggester::default().closest(name, all), self.wholes.len()) {
            (Some(closest), _) => format!("did you mean {}?", quoted(closest)),
            (None, 0) => self.help_if_none.to_owned(),
            (None, ..=MOST_LISTED) => format!("the {kind}s are {listed}"),
            (None, count) => format!("the {kind}s are {listed}, and {} more", count - MOST_LISTED),
        };
        Error::environment(format!("`{option}` names {}, which is no {kind}\n  help: {help}", quoted(name)))
    }
}
