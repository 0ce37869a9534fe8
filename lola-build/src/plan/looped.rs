//! The analysis of a spec whose long arrays are loops. `ir/sweep.rs` has the idea.

use super::{Analysis, Options};
use crate::diagnostic::Source;
use crate::ir::Sweep;
use crate::syntax::Files;

/// Only `emit` and `prove` take this. All else works on the plain [`Analysis`], which has a stream for each element.
#[derive(Debug)]
pub struct Looped {
    /// It has the warnings, and no instances. Its added inputs are the results of the sweeps. In a timed spec an event
    /// carries those exactly if their sweep runs.
    pub outer: Analysis,
    /// In the order in which they run.
    pub loops: Vec<Loop>,
}

#[derive(Debug)]
pub struct Loop {
    pub sweep: Sweep,
    /// It has no time, no delay, no trigger and no parameter, and only Bools and numbers.
    pub element: Analysis,
}

impl Looped {
    /// Arrays up to this length are quicker, and hardly larger, with a stream for each element.
    pub const LONGEST_UNROLLED: usize = 64;

    /// Gives `None` if the spec has an error, has no array longer than `longest_unrolled`, or does something with one
    /// that no loop can. Call it inside [`crate::threads::with_deep_stack`].
    pub fn with_files(_: Source, _: &dyn Files, _: Options, _longest_unrolled: usize) -> Option<Self> {
        None
    }
}
