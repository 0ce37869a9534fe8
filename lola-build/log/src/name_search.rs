//! The search of a log for an element by name. It remembers the names that there are, to explain one that is wrong.

use crate::error::Problem;
use crate::wording::{Suggester, clip, listed, shown};
use std::collections::BTreeSet;
use std::fmt::Display;

const MOST_NAMES: usize = 200;
const MOST_NAME_CHARACTERS: usize = 200;

#[derive(Default)]
pub struct NameSearch {
    /// Whether a message has had every name in the source.
    pub is_found: bool,
    /// The most names of the source, from the left, that any message has had.
    level: usize,
    /// The name after those, and the names that messages had in its place.
    wanted: String,
    others: BTreeSet<String>,
}

impl NameSearch {
    /// Takes a message that has the source's names before `level`, and `others` in place of the next.
    pub fn miss(&mut self, level: usize, wanted: &str, others: impl Iterator<Item = impl Display>) {
        if self.is_found || level < self.level {
            return;
        }
        if level > self.level {
            self.level = level;
            self.others.clear();
        }
        wanted.clone_into(&mut self.wanted);
        for name in others {
            if self.others.len() == MOST_NAMES {
                break;
            }
            self.others.insert(clip(&name.to_string(), MOST_NAME_CHARACTERS));
        }
    }

    /// Whether the log has elements, but never the one that is wanted.
    pub fn has_failed(&self) -> bool {
        !self.is_found && !self.others.is_empty()
    }

    /// The error for a search in `topic` that has failed.
    pub fn problem(&self, topic: &str) -> Option<Box<Problem>> {
        let others = || self.others.iter().map(String::as_str);
        self.has_failed().then(|| {
            let cause = format!(
                "no message of {} has an element named {}\n  note: the names there are {}",
                shown(topic),
                shown(&self.wanted),
                listed(others())
            );
            match Suggester::new().closest(&self.wanted, others()) {
                Some(closest) => Problem::new(cause, format!("did you mean {}?", shown(closest))),
                None => Problem::new(cause, "put one of them in the brackets"),
            }
        })
    }
}
