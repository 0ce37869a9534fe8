//! The terms in which both the written spec and the typed spec are stated, and how a solver is asked about them.
//!
//! A term speaks of one position or instant, and in a table of one instance.

mod arithmetic;
mod history;
mod question;
mod term;

pub use arithmetic::Outcome;
pub use history::{Over, Source, Window};
pub use question::{Answer, Facts, Questioner};
pub use term::{Symbol, Term, Terms};
