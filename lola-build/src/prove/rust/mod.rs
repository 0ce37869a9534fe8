//! Reads emitted Rust back into the small language that the provers reason about.
//!
//! Whatever is outside that language is an error. Nothing is skipped but comments, and the modules
//! `surface` and `types`, which `interface` checks instead.

mod attribute;
mod expression;
mod import;
mod literal;
mod matching;
mod parse;
mod rejection;
mod types;

mod item;
mod model;
mod names;
mod program;
mod scope;
mod window;

pub use attribute::{harmless, is_inert};
pub use expression::expr;
pub use item::{monitor_items, read, read_shipped, submodule};
pub use model::{has_model, without_model};
pub use names::{core_module, scalar_named, spelling};
pub use parse::parse;
pub use program::*;
pub use rejection::*;
pub use window::reading;
