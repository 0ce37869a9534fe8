//! Finds tests for the parts that a spec's own tests leave uncovered.
//!
//! Each part is a *goal*, and so is each *edge*: a twin of the trigger in which a bound or an operator is slightly off. A
//! test that tells the two apart has a value at that bound, or a time at the end of that timer.
//!
//! Random scenarios propose first, and the solver then takes what is left. Whatever reaches a goal is shrunk, and its
//! expectations are recorded from the spec. A part counts as covered only once the printed text has been read back, has
//! passed and has been measured. It counts as impossible only if the solver has proved that.

mod confirm;
mod edges;
mod hunt;
mod inputs;
mod propose;
mod record;
mod samples;
mod scenario;
mod sharpen;
mod shrink;
mod solve;

use super::coverage::original::Original;
use super::coverage::{Coverage, Part, Probes};
use crate::diagnostic::Error;
use crate::plan::Analysis;
use crate::solver;
use hunt::Hunt;
use inputs::Inputs;
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// With the replay of the tests, a run then ends within a minute.
pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(45);

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub solver: solver::Options,
    /// The time for the search in one spec.
    pub time_limit: Option<Duration>,
}

pub struct Generated {
    /// The tests, as text to append to the spec.
    pub text: String,
    pub tests: usize,
    /// What the spec's own tests and these cover together.
    pub coverage: Coverage,
    pub left: Vec<Left>,
    /// Why the solver could not be asked about all that is left.
    pub solver_failure: Option<Error>,
}

/// A part for which there is no test.
pub struct Left {
    /// The name of the trigger or the requirement.
    pub name: String,
    pub part: Part,
    /// It is proved that no trace which meets the assumptions covers it.
    pub is_impossible: bool,
}

/// Finds tests for what `covered` leaves. Call it inside [`crate::threads::with_deep_stack`].
pub fn generate(
    analysis: &Analysis,
    probes: &Probes,
    covered: &Coverage,
    options: &Options,
) -> Result<Generated, Error> {
    let time_limit = options.time_limit.unwrap_or(DEFAULT_TIME_LIMIT);
    let deadline = Instant::now() + time_limit.min(Duration::from_secs(u32::MAX.into()));
    let original = Original::new(analysis)?;
    let inputs = Inputs::new(&analysis.spec);
    let is_left = |stream| covered.of(stream).is_some_and(|each| !each.is_covered());
    let subjects =
        Vec::from_iter(original.subjects().filter(|each| each.is_assumption || is_left(each.stream)));

    let mut hunts = Vec::new();
    let mut shown_edges = HashSet::new();
    let simulation_end = share(deadline, 1.5);
    for (done, &subject) in subjects.iter().enumerate() {
        let mut hunt = Hunt::new(&original, &inputs, subject, covered.of(subject.stream), &shown_edges)?;
        hunt.simulate(generous_share(simulation_end, subjects.len() - done));
        shown_edges.extend(hunt.shown_edges());
        hunts.push(hunt);
    }
    let solver_failure = solve::what_is_left(&mut hunts, &mut shown_edges, &options.solver, deadline).err();

    // A spec whose parts have their tests gets no more, however often this is run.
    let has_news = hunts.iter().any(Hunt::covers_a_part);
    let useful = hunts.iter().filter(|hunt| hunt.covers_a_part() || (has_news && hunt.subject.is_assumption));
    let tests = record::Recorder::new(analysis, &inputs).tests_of(&Vec::from_iter(useful))?;
    let (text, mut coverage) = confirm::replay(analysis, probes, &tests)?;
    coverage.merge(covered);

    let mut left = Vec::new();
    for trigger in &coverage.triggers {
        let hunt = hunts.iter().find(|hunt| hunt.subject.stream == trigger.trigger);
        for (index, part) in trigger.parts.iter().enumerate().filter(|(_, part)| !part.is_covered) {
            let is_impossible = hunt.is_some_and(|hunt| hunt.is_impossible(index));
            left.push(Left { name: trigger.name.clone(), part: part.clone(), is_impossible });
        }
    }
    Ok(Generated { text, tests: tests.len(), coverage, left, solver_failure })
}

/// The end of one of so many equal `parts` of the time that is left until `deadline`.
fn share(deadline: Instant, parts: f64) -> Instant {
    let now = Instant::now();
    now + deadline.saturating_duration_since(now).div_f64(parts.max(1.0))
}

/// The same for the first of so many `jobs`. Most jobs end early, so each may take three times its share.
fn generous_share(deadline: Instant, jobs: usize) -> Instant {
    share(deadline, (jobs + 2) as f64 / 3.0)
}
