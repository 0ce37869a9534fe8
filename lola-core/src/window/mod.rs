//! Sliding windows in fixed memory.
//!
//! A [`Pane`] sums up a run of values. A window keeps a pane for each value, or for each period, and
//! gives the pane of all that it covers. All but [`Medians`] take constant time in the worst case.
//!
//! A monitor stores panes in arrays, and `cargo lola run` in vectors. Both run this code, so they
//! group float terms alike.
//!
//! ```
//! use lola_core::window::{Counted, Max};
//!
//! let mut peak = Counted::<Max<i32>, [_; 2]>::new();
//! assert_eq!([7, 3, 4].map(|value| peak.push(value, 0).value()), [7, 7, 4]);
//! ```

mod counted;
mod division;
mod fold;
mod median;
mod number;
mod panes;
mod statistics;
mod timed;

pub use counted::{Counted, Tally};
pub use fold::{Average, Count, Exists, Forall, Last, Max, Min, Pane, Sum};
pub use median::{Median, Medians};
pub use number::{Float, Number};
pub use panes::{FEW, Panes};
pub use statistics::{Integral, Variance};
pub use timed::{Brief, Periodic, Staggered};
