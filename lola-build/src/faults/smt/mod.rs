//! Questions about traces, in SMT-LIB.

mod arithmetic;
mod oracle;
mod script;
mod window;

pub use arithmetic::Precision;
pub use oracle::{Obstacle, Oracle, Reply};
#[cfg(test)]
pub use script::{Script, Term};
pub use window::{Extent, Frame, Window};
