//! Guesses the range of each stream and operand on the traces that meet the assumptions.
//!
//! No verdict rests on a guess. A stream's range counts once the solver has confirmed it, and an
//! operand's range is only the condition of a lemma.

mod comparison;
mod earliest;
mod estimate;
mod evaluate;
mod filter;
mod ranges;

pub use earliest::{Earliest, earliest};
pub use estimate::hash;
pub use ranges::{GuessedRanges, literals};
