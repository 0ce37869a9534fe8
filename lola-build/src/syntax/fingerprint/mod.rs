//! The fingerprint of a spec: the SHA-256 of its *canonical text*, which has what the spec means and nothing of how it
//! looks.
//!
//! ```text
//! input speed: Int32                      (lola 1)
//! trigger (speed > 0x10) "Fast." // 16    (input "speed" "Int32")
//!                                         (trigger (short (when (chain "speed" > 16)) (message "Fast.")))
//! ```
//!
//! The text comes from the syntax tree, because the later stages change from one release to the next.
//!
//! **People keep fingerprints in their records, so the canonical text of a spec that compiles must never change.** A new
//! construct gets a new word, and a new part of an old one writes nothing where a spec lacks it. The patterns here name
//! every field, so that rustc points at a part that is not written yet.

mod declaration;
mod expression;
mod sha256;

use super::tree::SyntaxTree;
use crate::diagnostic::Source;
use std::fmt::{self, Write};

pub use sha256::sha256;

/// A hash of a spec's meaning. It prints as 64 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint([u8; 32]);

impl Fingerprint {
    /// `is_timed` counts, since an option can make the same text timed.
    pub fn of(tree: &SyntaxTree, source: &Source, is_timed: bool) -> Self {
        Self(sha256(canonical_text(tree, source, is_timed).as_bytes()))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// The text of which the fingerprint is the hash.
pub fn canonical_text(tree: &SyntaxTree, source: &Source, is_timed: bool) -> String {
    let mut text = CanonicalText::default();
    text.list("lola", |text| {
        text.word(1);
        text.word_if(is_timed, "timed");
        // The standard library grows with each release, so only its name counts.
        text.word_if(tree.declarations.iter().any(|each| source.is_built_in(each.span)), "std");
    });
    for declaration in tree.declarations.iter().filter(|each| !source.is_built_in(each.span)) {
        text.declaration(declaration);
    }
    text.written
}

/// Nested lists of words and quoted texts, with a line for each outermost list.
#[derive(Default)]
struct CanonicalText {
    written: String,
    depth: usize,
}

impl CanonicalText {
    /// `(head contents)`.
    fn list(&mut self, head: &str, contents: impl FnOnce(&mut Self)) {
        self.written += if self.depth == 0 { "(" } else { " (" };
        self.written += head;
        self.depth += 1;
        contents(self);
        self.depth -= 1;
        self.written += if self.depth == 0 { ")\n" } else { ")" };
    }

    /// A number, an operator or a word of ours.
    fn word(&mut self, word: impl fmt::Display) {
        _ = write!(self.written, " {word}");
    }

    fn word_if(&mut self, condition: bool, word: &str) {
        if condition {
            self.word(word);
        }
    }

    /// A name or a text of the spec's. The escapes keep it from passing for anything after it.
    fn quoted(&mut self, text: &str) {
        self.written += " \"";
        for character in text.chars() {
            if matches!(character, '"' | '\\') {
                self.written.push('\\');
            }
            self.written.push(character);
        }
        self.written.push('"');
    }
}
