//! Files that an earlier release emitted.
//!
//! Today's compiler may write other code for the same spec, so there is no text to compare such a file
//! with. It is accepted by the proof alone, and the report says what that leaves unchecked.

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
    pub(super) fn new(release: &str, method: ProofMethod) -> Self {
        let mut points = vec!["that the code you ship is this file without its ghost parts"];
        points.push(match method {
            ProofMethod::Direct => "its ghost parts, which are erased before the proof",
            ProofMethod::Contracts => {
                "contracts and assertions that the proof does not need, and Prusti's `#[verified]` marks"
            }
        });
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
