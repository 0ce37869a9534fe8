//! A typed spec as the reference sees it.

mod csv;
mod expand;
mod expr;
mod spec;
mod unfold;

pub use expr::*;
pub use spec::*;
