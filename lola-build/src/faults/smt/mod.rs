//! Questions about traces, in SMT-LIB.
//!
//! `script`, `arithmetic` and `apply` make terms, and `oracle` sends them to the solver. A `footprint` chooses the values
//! that an [`Unrolling`] defines. The methods of that lie in layers, each of which calls only those before it:
//! `unrolling` with `timer`, `timeline`, `table`, `offset`, `aggregate`, `scope`, `expression`, `question`, `readout`
//! and `predicate`.

mod aggregate;
mod apply;
mod arithmetic;
mod expression;
mod extreme;
mod footprint;
mod narrow;
mod offset;
mod oracle;
mod predicate;
mod question;
mod readout;
mod scope;
mod script;
mod state;
mod table;
mod timeline;
mod timer;
mod tunable;
mod unrolling;

pub use footprint::{Footprint, TraceExtent};
pub use oracle::{Obstacle, Oracle, Reply, SeriesReply};
pub use predicate::Transition;
pub use script::{Precision, Script, Term};
pub use unrolling::Unrolling;
