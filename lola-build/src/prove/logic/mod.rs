//! Formulas over integers and uninterpreted functions, and how a solver is asked about them.

mod ahead;
mod arithmetic;
mod claim;
mod discharge;
mod keyed;
mod least;
mod list;
mod operation;
mod quantifier;
mod query;
mod term;
mod terms;
mod timestamp;
mod window;

pub use claim::{ClaimOrigin, Claims};
pub use discharge::{Discharger, GoalOutcome};
pub use keyed::Substitution;
pub use operation::TypedOp;
pub use query::{Numbers, PREAMBLE, Query};
pub use terms::Terms;

pub use term::{InstanceFold, Join, Lookahead, Quantifier, Sort, Term};
pub use timestamp::Timestamp;
pub use window::Sample;
