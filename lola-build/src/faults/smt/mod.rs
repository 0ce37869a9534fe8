//! Questions about traces, in SMT-LIB.
//!
//! `script`, `arithmetic` and `apply` make terms, and `oracle` sends them to the solver. A `footprint` chooses the values
//! that an [`Unrolling`] defines. The methods of that lie in layers, each of which calls only those before it:
//! `unrolling`, `timeline`, `table`, `offset`, `aggregate`, `scope`, `expression`, `question` and `readout`.

mod aggregate;
mod apply;
mod arithmetic;
mod expression;
mod extreme;
mod footprint;
mod offset;
mod oracle;
mod question;
mod readout;
mod scope;
mod script;
mod state;
mod table;
mod timeline;
mod tunable;
mod unrolling;

pub use footprint::{Footprint, TraceExtent};
pub use oracle::{Obstacle, Oracle, Reply};
pub use script::Precision;
#[cfg(test)]
pub use script::{Script, Term};
pub use unrolling::Unrolling;
