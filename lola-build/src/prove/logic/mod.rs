//! Formulas over integers and uninterpreted functions, and how a solver is asked about them.

mod ahead;
mod arithmetic;
mod claim;
mod discharge;
mod keyed;
mod quantifier;
mod query;
mod stamp;
mod term;
mod time;
mod window;

pub use ahead::Sight;
pub use arithmetic::Operation;
pub use claim::{Claim, Claims, Origin};
pub use discharge::{Discharger, Outcome};
pub use keyed::{Fold, Join, Substitution};
pub use quantifier::Quantifier;
pub use stamp::Stamp;
pub use term::{Sort, Term, Terms};
pub use window::Sample;
