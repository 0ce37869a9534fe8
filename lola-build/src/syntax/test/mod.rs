//! `test` blocks. They are no declarations, so no stage that makes a monitor sees them.
//!
//! `block` finds where a test and each of its lines end, and `line` reads a line. Only its expressions go to the grammar.

mod block;
mod line;
mod tree;

pub use block::{opens_a_test, read, starts_a_test};
pub use line::KEYWORDS;
pub use tree::*;
