//! Asks the solver about the goals that no random scenario has reached.

use super::edges::EdgeKey;
use super::hunt::{Hunt, Purpose, State};
use super::scenario::{Event, Scenario, Setting};
use super::{generous_share, share};
use crate::diagnostic::Error;
use crate::evidence::coverage::aim::Aim;
use crate::evidence::coverage::probe_spec::{Extras, Probe, ProbeSpec};
use crate::faults::{self, Reachability, Trace};
use crate::ir::{Value, ValueRange};
use crate::solver::{self, Solver};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// An edge is no part of the coverage, and many cannot be reached at all. So it gets at most this time.
const TIME_FOR_AN_EDGE: Duration = Duration::from_millis(1500);

/// Takes the open parts of all hunts, and then their open edges. It fails if one is open and the solver fails.
pub fn what_is_left(
    hunts: &mut [Hunt],
    shown_edges: &mut HashSet<EdgeKey>,
    options: &solver::Options,
    deadline: Instant,
) -> Result<(), Error> {
    let mut open = Vec::new();
    for (index, hunt) in hunts.iter().enumerate().filter(|(_, hunt)| !hunt.subject.is_assumption) {
        open.extend(
            (0..hunt.goals.len())
                .filter(|&goal| hunt.goals[goal].state == State::Open)
                .map(|goal| (index, goal)),
        );
    }
    let (parts, edges): (Vec<_>, Vec<_>) = open
        .into_iter()
        .partition(|&(hunt, goal)| matches!(hunts[hunt].goals[goal].purpose, Purpose::Part(_)));
    if parts.is_empty() && edges.is_empty() {
        return Ok(());
    }
    let solver = Solver::find(options)?;
    let end_of_parts = if edges.is_empty() { deadline } else { share(deadline, 1.25) };
    for (done, &(hunt, goal)) in parts.iter().enumerate() {
        ask(&mut hunts[hunt], goal, &solver, options, generous_share(end_of_parts, parts.len() - done))?;
        shown_edges.extend(hunts[hunt].shown_edges());
    }
    for (done, &(hunt, goal)) in edges.iter().enumerate() {
        let hunt = &mut hunts[hunt];
        if hunt.covers_a_part()
            && !matches!(hunt.goals[goal].purpose, Purpose::Edge(key) if shown_edges.contains(&key))
        {
            let deadline =
                generous_share(deadline, edges.len() - done).min(Instant::now() + TIME_FOR_AN_EDGE);
            ask(hunt, goal, &solver, options, deadline)?;
            shown_edges.extend(hunt.shown_edges());
        }
    }
    Ok(())
}

fn ask(
    hunt: &mut Hunt,
    goal: usize,
    solver: &Solver,
    options: &solver::Options,
    deadline: Instant,
) -> Result<(), Error> {
    let aim = hunt.goals[goal].aim.clone();
    // The solver follows only one instance, and so cannot compare the alarms of all.
    let has_instances = hunt.original.desugared.has_spawn_or_close(hunt.subject.declaration);
    if hunt.goals[goal].state != State::Open
        || Instant::now() >= deadline
        || (has_instances && !matches!(aim, Aim::Alarm))
    {
        return Ok(());
    }
    let comparisons = matches!(aim, Aim::Difference(_));
    let extras = Extras { assumptions: true, first_deadlines: true, comparisons };
    let mut spec = ProbeSpec::new(hunt.original, hunt.subject, &[aim], extras)?;
    let is_edge = matches!(hunt.goals[goal].purpose, Purpose::Edge(_));
    // A test of an edge is also one of the parameter's default.
    for tunable in spec.analysis.spec.tunables.iter_mut().filter(|_| is_edge) {
        tunable.range =
            Some(ValueRange { start: tunable.default, end: tunable.default, excludes_end: false });
    }
    let (stream, value) = match spec.probes[0] {
        Probe::Alarm(stream) | Probe::Difference { comparison: Some(stream), .. } => (stream, true),
        Probe::Quiet => (spec.trigger, false),
        Probe::Difference { comparison: None, .. } => return Ok(()),
    };
    match faults::reach(&spec.analysis, stream, value, solver, options.timeout, deadline)? {
        Reachability::Never => hunt.goals[goal].state = State::Impossible,
        Reachability::Undecided => {}
        Reachability::Reached(trace) => {
            let scenario = scenario_of(hunt, &spec, &trace);
            hunt.deadline = deadline.max(Instant::now() + Duration::from_millis(300));
            // A test cannot tell the events of one time apart, and a fault is better avoided.
            for (scenario, may_fault) in [(&spread(&scenario), false), (&scenario, false), (&scenario, true)]
            {
                hunt.offer(scenario, may_fault);
            }
        }
    }
    Ok(())
}

/// The scenario with the rows of `trace`, which is one of the probe spec.
fn scenario_of(hunt: &Hunt, spec: &ProbeSpec, trace: &Trace) -> Scenario {
    let is_timed = hunt.inputs.is_timed;
    let time_of = |step: usize| if is_timed { trace.time(step) } else { step as u64 };
    let mut scenario =
        Scenario { events: Vec::new(), settings: Vec::new(), end: time_of(trace.steps.saturating_sub(1)) };
    let mut tunables =
        Vec::from_iter(spec.analysis.spec.tunables.iter().map(|tunable| tunable.default.word()));
    for step in 0..trace.steps {
        let time = time_of(step);
        let mut cells = trace.row(step);
        let set = cells.split_off(spec.columns.len());
        for (own, &value) in set.iter().enumerate().filter_map(|(own, value)| Some((own, value.as_ref()?))) {
            if std::mem::replace(&mut tunables[own], value.word()) != value.word() {
                scenario.settings.push(Setting { time, tunable: spec.tunables[own], value });
            }
        }
        let mut event = hunt.inputs.empty_event(time);
        for (own, &column) in spec.columns.iter().enumerate() {
            let is_kept = !is_timed
                && step > 0
                && trace.get(step - 1, own).map(Value::word) == cells[own].map(Value::word);
            event.cells[column] = cells[own].filter(|_| !is_kept);
        }
        if event.cells.iter().any(Option::is_some) || (is_timed && set.iter().all(Option::is_none)) {
            scenario.events.push(event);
        }
    }
    if scenario.events.first().is_none_or(|first| first.time > 0) {
        scenario.events.insert(0, hunt.inputs.empty_event(0));
    }
    scenario
}

/// The same with a time of its own for each event.
fn spread(scenario: &Scenario) -> Scenario {
    (1..scenario.events.len()).fold(scenario.clone(), |spread, index| {
        let Event { time, .. } = spread.events[index];
        if spread.events[index - 1].time == time {
            spread.moved_from(index, time.saturating_add(1))
        } else {
            spread
        }
    })
}
