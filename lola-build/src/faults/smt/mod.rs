//! Questions about traces, in SMT-LIB.

mod aggregate;
mod arithmetic;
mod frame;
mod oracle;
mod pull;
mod readout;
mod scope;
mod script;
mod table;
mod timeline;
mod window;

pub use arithmetic::Precision;
pub use frame::{Extent, Frame};
pub use oracle::{Obstacle, Oracle, Reply};
#[cfg(test)]
pub use script::{Script, Term};
pub use window::Window;
