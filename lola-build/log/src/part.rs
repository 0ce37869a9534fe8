//! An input that is one part of an array, a struct or a tuple, and how the log's arrays compare with the input's.

use crate::error::{Problem, Result};
use crate::query::Request;
use crate::wording::{counted, shown};
use std::collections::BTreeSet;

/// Where an input lies in its whole. For `legs[1].turn[0][2]`, that is the whole `legs` and the path `[1].turn[0][2]`.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// The end that the names of the input and of its origin share. It is empty for an input on its own.
    pub path: String,
    /// The same, with the indices into an array of arrays joined into one, as in `[1].turn[2]`.
    flat_path: String,
    /// The arrays on the path, the outermost first.
    pub elements: Vec<Element>,
}

/// A place in an array of an input. An array of arrays counts as one, row after row, since that is how logs have it.
#[derive(Clone, Debug)]
pub struct Element {
    /// The array, as in `legs[1].turn`.
    pub array: String,
    index: u32,
    /// One length, or for an array of arrays one for each level.
    pub lengths: Vec<u32>,
    /// What follows the indices in the path.
    pub rest: String,
}

impl Part {
    /// `None` unless `input` starts with `whole` and has an index for each of `lengths`.
    pub fn new(input: &str, whole: &str, lengths: &[u32]) -> Option<Self> {
        let path = input.strip_prefix(whole)?;
        let mut part = Self { path: path.to_owned(), ..Self::default() };
        let mut lengths = lengths.iter();
        let mut rest = path;
        while let Some(bracket) = rest.find('[') {
            part.flat_path += &rest[..bracket];
            rest = &rest[bracket..];
            let array = input[..input.len() - rest.len()].to_owned();
            let mut element = Element { array, index: 0, lengths: Vec::new(), rest: String::new() };
            while let Some((index, after)) = rest.strip_prefix('[').and_then(|inside| inside.split_once(']'))
            {
                let length = *lengths.next()?;
                element.index = element.index.checked_mul(length)?.checked_add(index.parse().ok()?)?;
                element.lengths.push(length);
                rest = after;
            }
            element.lengths.first()?;
            part.flat_path += &format!("[{}]", element.index);
            part.elements.push(Element { rest: rest.to_owned(), ..element });
        }
        part.flat_path += rest;
        Some(part)
    }

    /// `name` with one index for each array of arrays, if it has such an array.
    pub fn flattened(&self, name: &str) -> Option<String> {
        let whole = name.strip_suffix(&self.path).filter(|_| self.flat_path != self.path)?;
        Some(format!("{whole}{}", self.flat_path))
    }

    /// The name of the whole in which `name` is this part.
    pub fn whole_in<'a>(&self, name: &'a str) -> Option<&'a str> {
        [&self.path, &self.flat_path]
            .into_iter()
            .find_map(|path| without_end(name, path).filter(|whole| !whole.is_empty()))
    }

    /// The arrays whose very first value this is, the innermost first. Their lengths are checked when it is read.
    pub fn arrays_begun(&self) -> impl Iterator<Item = &Element> {
        self.elements.iter().rev().take_while(|element| element.index == 0)
    }
}

impl Element {
    pub fn length(&self) -> u64 {
        self.lengths.iter().fold(1, |all: u64, &length| all.saturating_mul(length.into()))
    }

    /// Compares the array with `subject`, which is the log's and has `found` elements. A longer one gives a note.
    pub fn compare(&self, subject: &str, found: u64) -> Result<Option<String>> {
        if found == self.length() {
            return Ok(None);
        }
        let difference = self.difference(subject, found);
        match self.lengths[..] {
            [length] if found > length.into() => {
                Ok(Some(format!("{difference}, so the others are not read")))
            }
            [_] => Err(Problem::new(difference, format!("give {} the length {found}", shown(&self.array)))),
            // The first values of a larger matrix are not its corner.
            _ => Err(Problem::new(
                difference,
                format!("give {} the log's rows and columns", shown(&self.array)),
            )),
        }
    }

    fn difference(&self, subject: &str, found: u64) -> String {
        let found = counted(found, "element");
        format!("{subject} has {found}, but the input {} has {}", shown(&self.array), self.written_length())
    }

    /// `12`, or `3 by 4`.
    pub fn written_length(&self) -> String {
        Vec::from_iter(self.lengths.iter().map(u32::to_string)).join(" by ")
    }
}

/// `name` without `end`, if it ends so in any case.
pub fn without_end<'a>(name: &'a str, end: &str) -> Option<&'a str> {
    let (start, own_end) = name.split_at_checked(name.len().checked_sub(end.len())?)?;
    own_end.eq_ignore_ascii_case(end).then_some(start)
}

/// The error with both lengths, if `missing` lies in an array of which the log has only the first elements. `found` are the requests
/// that the log answers.
pub fn shortfall<'a>(
    missing: &Request,
    found: impl Iterator<Item = &'a Request> + Clone,
) -> Option<Box<Problem>> {
    missing.part.elements.iter().find_map(|element| {
        let elements = found.clone().flat_map(|request| &request.part.elements);
        let indices: BTreeSet<u32> =
            elements.filter(|other| other.array == element.array).map(|other| other.index).collect();
        let ends_early =
            indices.last().is_some_and(|&last| last < element.index && last as usize + 1 == indices.len());
        let after_array = missing.input.len() - element.array.len();
        let array = missing.origin.get(..missing.origin.len().checked_sub(after_array)?)?;
        let subject = format!("{} in the log", shown(array));
        element.compare(&subject, indices.len() as u64).err().filter(|_| ends_early)
    })
}
