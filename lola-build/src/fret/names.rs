//! Gives each stream and requirement a name that Lola can have, and that nothing else has.

use crate::syntax::is_keyword;
use std::collections::{HashMap, HashSet};

/// A name that is made from other text is cut to so many characters.
const MOST_CHARACTERS: usize = 48;

#[derive(Default)]
pub struct Names {
    /// The names of the project's variables, which no name that is made up may take.
    reserved: HashSet<String>,
    taken: HashSet<String>,
    /// By stem, the last number that was put after it.
    numbers: HashMap<String, usize>,
}

impl Names {
    pub fn reserve(&mut self, name: &str) {
        self.reserved.insert(name.to_owned());
    }

    /// Takes a variable's own name, unless another stream has it.
    pub fn claim(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    /// A new name that is as near to `text` as it can be.
    pub fn fresh(&mut self, text: &str) -> String {
        let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_");
        stem.truncate(MOST_CHARACTERS);
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert_str(0, "fret_");
        }
        if is_keyword(&stem) {
            stem.push('_');
        }
        let number = self.numbers.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while self.reserved.contains(&name) || !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{}_{number}", stem.trim_end_matches('_'));
        }
        name
    }
}

/// Whether a stream can have this name.
pub fn is_possible(name: &str) -> bool {
    // Unicode has a few letters that no name may hold, but none among the Latin, Greek and Cyrillic ones here.
    let is_letter =
        |c: char| c == '_' || (c.is_alphabetic() && matches!(c, '\0'..='\u{24f}' | '\u{386}'..='\u{481}'));
    name.starts_with(is_letter)
        && name.chars().all(|c| is_letter(c) || c.is_ascii_digit())
        && !is_keyword(name)
}
