//! Asks a solver which operations of a spec can fault.
//!
//! An operation is called impossible only after the solver has proved it so, with the trusted rules of `range`,
//! `clocks` and `lemma`. It is called reachable only after `replay` has seen it fault. Everything else here, from
//! guessed ranges to random traces, only proposes things to those two. Start reading at `search::run`.

mod claim;
mod clocks;
mod findings;
mod guess;
mod lemma;
mod model;
mod nan;
mod options;
pub(crate) mod range;
mod replay;
mod report;
mod search;
mod shape;
mod smt;
#[cfg(test)]
mod tests;
mod trace;

pub use findings::{
    Answer, Consistency, Findings, Firing, NanOrigin, NanTest, OperationFinding, Silencing, Truth, Witness,
};
pub use guess::Earliest;
pub use options::{DEFAULT_DEPTH, Options, Progress};
pub use search::Reachability;
pub use smt::Obstacle;
pub use trace::Trace;

use crate::diagnostic::{Error, Severity};
use crate::ir::{Spec, StreamId};
use crate::plan::{Analysis, Mission};
use crate::solver::{self, Solver};
use std::time::{Duration, Instant};

/// The solver's time for one question, unless the user sets it.
const QUESTION_TIME: Duration = Duration::from_secs(5);
/// Unless it has a limit of its own, a run may take as long as this many questions.
const QUESTIONS_PER_RUN: u32 = 12;

/// What to give to [`find`], one after the other: the monitor's own spec, and then that with its assertions if it has
/// any. Their timers and periods make instants, which must not count for or against a fault or an alarm of the monitor.
pub fn searches(analysis: &Analysis) -> impl Iterator<Item = &Analysis> {
    let asserted = analysis.with_assertions();
    std::iter::once(analysis).chain((!std::ptr::eq(asserted, analysis)).then_some(asserted))
}

/// Decides each operation, each trigger and the assumptions. Of a spec that has its assertions, it decides only those
/// and their operations. Call it inside [`crate::threads::with_deep_stack`].
pub fn find(
    analysis: &Analysis,
    options: &Options,
    progress: &mut dyn FnMut(Progress),
) -> Result<Findings, Error> {
    let options = &Options { mission: mission_for(analysis, options.mission)?, ..options.clone() };
    let timeout = options.solver.timeout.unwrap_or(QUESTION_TIME);
    let time_limit = options.time_limit.unwrap_or(timeout.saturating_mul(QUESTIONS_PER_RUN));
    // `Duration::MAX` is a fair way to ask for no limit, but no clock can add it.
    let deadline = Instant::now() + time_limit.min(Duration::from_secs(u32::MAX.into()));
    let session = Solver::find(&options.solver)?.start(&format!("{}-faults", analysis.source.stem()), "")?;
    let oracle = smt::Oracle::new(session, timeout, deadline);
    Ok(search::run(&model::SpecModel::new(analysis), oracle, options, progress))
}

/// Whether the Bool `stream` can have `value`. `timeout` is for each question. Call it inside
/// [`crate::threads::with_deep_stack`].
pub fn reach(
    analysis: &Analysis,
    stream: StreamId,
    value: bool,
    solver: &Solver,
    timeout: Option<Duration>,
    deadline: Instant,
) -> Result<Reachability, Error> {
    let session = solver.start(&format!("{}-coverage", analysis.source.stem()), "")?;
    let oracle = smt::Oracle::new(session, timeout.unwrap_or(QUESTION_TIME), deadline);
    search::reach(&model::SpecModel::new(analysis), oracle, claim::Claim::always(stream, !value))
}

/// The limits of `mission` that mean something for the spec.
fn mission_for(analysis: &Analysis, mission: Mission) -> Result<Mission, Error> {
    let name = analysis.source.name();
    match (mission.steps, mission.nanos) {
        (Some(0), _) | (_, Some(0)) => Err(Error::environment(format!(
            "the mission of {name} is {mission}, in which nothing can happen"
        ))),
        // Such deadlines would count as steps, so that fewer of the monitor's own were covered.
        _ if assertions_make_deadlines(&analysis.spec) => Ok(Mission { steps: None, ..mission }),
        _ if analysis.spec.is_timed => Ok(mission),
        (None, Some(_)) => Err(Error::environment(format!(
            "{name} is not timed, so a mission of {mission} does not say how many steps it takes; give their number instead"
        ))),
        _ => Ok(Mission { nanos: None, ..mission }),
    }
}

fn assertions_make_deadlines(spec: &Spec) -> bool {
    let periodic = spec.iter().filter(|(_, stream)| stream.is_periodic()).map(|(id, _)| id);
    let mut causes = periodic.chain(spec.timers.iter().map(|timer| timer.setter));
    causes.any(|id| spec.is_in_assertion(id))
}

/// Fails unless every fault is proved impossible and every assertion true within `mission`, under assumptions that can
/// hold.
pub fn deny(analysis: &Analysis, solver: &solver::Options, mission: Mission) -> Result<(), Error> {
    let options = Options { solver: solver.clone(), triggers: false, mission, ..Options::default() };
    let denials = searches(analysis).filter_map(|searched| deny_findings(searched, &options).err());
    denials.reduce(Error::and).map_or(Ok(()), Err)
}

fn deny_findings(analysis: &Analysis, options: &Options) -> Result<(), Error> {
    let mut findings = find(analysis, options, &mut |_| {})?;
    let Some(kind) = findings.trouble() else { return Ok(()) };
    let mut diagnostics = findings.diagnostics(analysis);
    diagnostics.iter_mut().for_each(|each| each.severity = Severity::Error);
    let in_spec = Error::in_spec(analysis.source.clone(), diagnostics).with_kind(kind);
    Err(match findings.solver_failure.take() {
        Some(failure) => failure.and(in_spec),
        None => in_spec,
    })
}
