//! The course of a search for one value of one Bool stream, as the tests that `cargo lola test` generates need it.

use super::evidence::GoalState;
use super::simulate::ClimbEffort;
use super::state::FaultSearch;
use crate::diagnostic::Error;
use crate::faults::claim::Claim;
use crate::faults::model::SpecModel;
use crate::faults::options::{DEFAULT_DEPTH, Progress};
use crate::faults::smt::Oracle;
use crate::faults::trace::Trace;
use crate::plan::Mission;
use std::sync::Arc;

/// Whether a stream can have a value, on a trace that meets the assumptions.
pub enum Reachability {
    /// It has the value on this trace, which was replayed.
    Reached(Arc<Trace>),
    /// It is proved not to have it on any trace.
    Never,
    Undecided,
}

/// Into how many shares the time that is left is divided, and the work that gets one of them.
type Phase = (u32, fn(&mut FaultSearch));

/// Proves `never`, or finds a trace on which it is false.
pub fn reach(model: &SpecModel, oracle: Oracle, never: Claim) -> Result<Reachability, Error> {
    let no_progress = &mut |_: Progress| {};
    let mut search =
        FaultSearch::new(model, [never].into_iter(), oracle, Mission::default(), DEFAULT_DEPTH, no_progress);
    let phases: [Phase; 9] = [
        (4, |search| search.prove_coarsely(&[0])),
        (4, |search| search.work_on(0, 4)),
        (6, |search| search.simulate()),
        (3, |search| search.confirm_invariants()),
        (2, |search| search.prove_by_invariants()),
        (3, |search| search.wait_for_timers()),
        (4, |search| search.simulate_long()),
        (4, |search| search.climb(ClimbEffort::Light)),
        (1, |search| search.deepen(None)),
    ];
    for (share, phase) in phases {
        if search.evidence.goals[0].is_open() {
            search.within_share(share, phase);
            // Only a share of the time can have run out.
            search.evidence.goals[0].obstacle = None;
            search.evidence.goals[0].proof_obstacle = None;
        }
    }
    match (search.evidence.goals.remove(0).state, search.oracle.failures.into_iter().next()) {
        (GoalState::Refuted(refutation), _) => Ok(Reachability::Reached(refutation.trace)),
        (GoalState::Proved, _) => Ok(Reachability::Never),
        (_, Some(failure)) => Err(failure),
        (_, None) => Ok(Reachability::Undecided),
    }
}
