//! What makes a written signal be evaluated.

use super::{StreamId, TimerId};

/// A signal of a timed spec, or a trigger that is one. It is evaluated at the monitor's first instant, where one of
/// `named` gets a value or, being a signal, is evaluated, and where one of `timers` runs out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// A hidden stream that has a value exactly at those evaluations, whether or not the result is known.
    pub evaluated: StreamId,
    /// The other written streams that it names, in the order of their declarations. A tuple is here by its head.
    pub named: Vec<StreamId>,
    pub timers: Vec<TimerId>,
}
