//! Formulas over integers and uninterpreted functions, and how a solver is asked about them.

mod ahead;
mod arithmetic;
mod claim;
mod discharge;
mod keyed;
mod operation;
mod quantifier;
mod query;
mod stamp;
mod term;
mod terms;
mod window;

pub use claim::{ClaimOrigin, Claims};
pub use discharge::{Discharger, GoalOutcome};
pub use keyed::Substitution;
pub use operation::TypedOp;
pub use query::PREAMBLE;
pub use terms::Terms;

pub use stamp::Timestamp;
pub use term::{InstanceFold, Join, Lookahead, Quantifier, Sort, Term};
pub use window::Sample;
