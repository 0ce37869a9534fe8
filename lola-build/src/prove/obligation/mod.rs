//! The proof obligations: what the spec requires of a monitor's entry points, stated without the file's help.
//!
//! `untimed` and `timed` play a caller that knows only a function's contract, and require that the meaning
//! of the spec follows. Of the file's invariant they need nothing but that it is established and kept.
//! `direct` is for a monitor with instances, and runs its code.

mod context;
mod direct;
mod edge;
mod entry;
mod requirement;
mod time;
mod timed;
mod timer;
mod tunable;
mod untimed;
mod window;

pub use entry::EntryPoint;

use super::execute::Executor;
use super::input::ProofInput;
use super::rust::Fallible;
use context::Obligations;

/// Adds the obligations of `entry` to the executor's goals.
pub fn collect(input: &ProofInput, executor: &mut Executor, entry: EntryPoint) -> Fallible<()> {
    let ProofInput { analysis, name_map, interface, ranges, .. } = input;
    let line = executor.program.function(entry.path(), 1)?.line;
    let obligations = Obligations { analysis, name_map, interface, line };
    if entry == EntryPoint::New {
        obligations.prove_conversions(executor)?;
    }
    match ranges {
        Some(ranges) => direct::collect(&obligations, executor, entry, ranges),
        None if analysis.spec.is_timed => obligations.collect_timed(executor, entry),
        None => obligations.collect_untimed(executor, entry),
    }
}
