//! Files that an earlier release emitted.
//!
//! Today's compiler may write other code for the same spec, so there is no text to compare such a file
//! with. It is accepted by the proof alone, and the report says what that leaves unchecked.

use super::rust::{monitor_items, submodule};
use crate::plan::ProofMethod;
use std::fmt;

/// What only the comparison with the compiler's text would have checked of a file.
#[derive(Debug)]
pub struct Unchecked {
    /// The version that the file's header names.
    pub release: String,
    pub points: Vec<&'static str>,
}

impl Unchecked {
    pub(super) fn new(release: &str, file: &syn::File, method: ProofMethod) -> Self {
        let mut points = vec!["that the code you ship is this file without its ghost parts"];
        points.push(match method {
            ProofMethod::Direct => "its ghost parts, which are erased before the proof",
            ProofMethod::Contracts => {
                "contracts and assertions that the proof does not need, and Prusti's `#[verified]` marks"
            }
        });
        let surface = monitor_items(file).and_then(|items| submodule(items, "surface"));
        if surface.and_then(|items| submodule(items, "columns")).is_ok() {
            points.push("what `mod columns` computes, so `scan` could miss an alarm; `step` does not use it");
        }
        Self { release: release.to_owned(), points }
    }
}

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the file says that it is from lola-build {}, and is not what this version emits. \
             It is accepted by the proof alone, which leaves unchecked:",
            self.release
        )?;
        self.points.iter().try_for_each(|point| write!(f, "\n  - {point}"))
    }
}
