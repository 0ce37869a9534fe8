//! Follows each requirement through a run: where it is in scope, where it is violated, and how often it is asked.

pub mod warnings;

use lola_build::internal::eval::{AlarmDetails, RingBuffer, Run, StreamSet};
use lola_build::internal::ir::{Requirement, Spec, StreamId};
use lola_log::Location;
use std::sync::Arc;

/// What can be true of a requirement for a span of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    InScope,
    Violated,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edge {
    Begins,
    Ends,
    /// The run ends, and the condition is still true.
    LastsToEnd,
}

/// The start or the end of a span.
pub struct Change {
    /// The requirement's place in [`Requirements::all`], and its stream.
    pub number: usize,
    pub trigger: StreamId,
    pub condition: Condition,
    pub edge: Edge,
    /// A span ends at the instant that makes its condition false, or without time at its own last position.
    pub position: u64,
    pub location: Location,
    /// Where the edge lies on the run's axis: in nanoseconds, or just before the position with this number.
    pub at: u64,
    /// Where a violation with a formatted message begins, its arguments.
    pub details: Option<Arc<AlarmDetails>>,
}

/// The spans in which one condition is true. Lengths are in nanoseconds, or in positions.
#[derive(Default)]
pub struct Spans {
    pub count: u64,
    /// The length of those that are over.
    pub length: u64,
    /// The start of the one that goes on.
    open_since: Option<u64>,
    /// The latest position at which the condition was evaluated.
    latest_position: u64,
}

/// What a run has shown of one requirement so far.
pub struct Progress {
    pub trigger: StreamId,
    pub streams: Requirement,
    pub scopes: Spans,
    pub violations: Spans,
    pub times_asked: u64,
    is_known: bool,
    was_known: bool,
    was_known_in_scope: bool,
    /// Where its `within` began to wait, if it still does.
    pending_since: Option<u64>,
}

/// Which of a requirement's hidden streams one is.
#[derive(Clone, Copy)]
enum Part {
    Condition(Condition),
    IsAsked,
    IsKnown,
    IsPending,
}

pub struct Requirements {
    pub all: Vec<Progress>,
    /// Those of the latest step.
    pub changes: Vec<Change>,
    followed: StreamSet,
    /// By stream, the numbers of the requirements that it is a part of.
    parts: Vec<Vec<(usize, Part)>>,
    /// The numbers of the requirements that the latest step has evaluated.
    evaluated: Vec<usize>,
    is_timed: bool,
}

impl Spans {
    /// Takes the condition's value, and returns the edge that this makes.
    fn take(&mut self, is_true: bool, at: u64) -> Option<Edge> {
        match (self.open_since, is_true) {
            (None, true) => {
                self.count += 1;
                self.open_since = Some(at);
                Some(Edge::Begins)
            }
            (Some(start), false) => {
                self.length += at - start;
                self.open_since = None;
                Some(Edge::Ends)
            }
            (None, false) | (Some(_), true) => None,
        }
    }
}

impl Progress {
    fn new(trigger: StreamId, streams: Requirement) -> Self {
        Self {
            trigger,
            streams,
            scopes: Spans::default(),
            violations: Spans::default(),
            times_asked: 0,
            is_known: false,
            was_known: false,
            was_known_in_scope: false,
            pending_since: None,
        }
    }

    fn spans(&mut self, condition: Condition) -> &mut Spans {
        match condition {
            Condition::InScope => &mut self.scopes,
            Condition::Violated => &mut self.violations,
        }
    }
}

impl Requirements {
    pub fn new(spec: &Spec) -> Self {
        let all = Vec::from_iter(spec.requirements().map(|(id, streams)| Progress::new(id, streams)));
        let mut parts = vec![Vec::new(); spec.streams.len()];
        for (number, Progress { streams, .. }) in all.iter().enumerate() {
            let own = [
                (Some(streams.is_in_scope), Part::Condition(Condition::InScope)),
                (Some(streams.is_violated), Part::Condition(Condition::Violated)),
                (Some(streams.is_known), Part::IsKnown),
                (streams.is_asked, Part::IsAsked),
                (streams.is_pending, Part::IsPending),
            ];
            for (stream, part) in own {
                stream.into_iter().for_each(|stream| parts[stream.0].push((number, part)));
            }
        }
        let followed = StreamSet::new(spec, |id| !parts[id.0].is_empty());
        Self { all, changes: Vec::new(), followed, parts, evaluated: Vec::new(), is_timed: spec.is_timed }
    }

    /// Takes the latest step.
    pub fn step(&mut self, run: &impl Run, locations: &RingBuffer<Location>) {
        let Self { all, changes, followed, parts, evaluated, is_timed } = self;
        changes.clear();
        run.new_values(followed, |stream, position, word| {
            let is_true = word != 0;
            let at = if *is_timed { locations.get(position).nanos } else { position };
            for &(number, part) in &parts[stream.0] {
                let progress = &mut all[number];
                match part {
                    Part::Condition(condition) => {
                        progress.spans(condition).latest_position = position;
                        let Some(edge) = progress.spans(condition).take(is_true, at) else { continue };
                        let position = position - u64::from(edge == Edge::Ends && !*is_timed);
                        let location = locations.get(position).clone();
                        let trigger = progress.trigger;
                        let alarm = run.detailed_alarms().iter().find(|alarm| alarm.trigger == trigger);
                        let details = alarm.map(|alarm| alarm.details.clone());
                        changes.push(Change {
                            number,
                            trigger,
                            condition,
                            edge,
                            position,
                            location,
                            at,
                            details,
                        });
                    }
                    Part::IsAsked => progress.times_asked += u64::from(is_true),
                    Part::IsKnown => {
                        progress.is_known = is_true;
                        evaluated.push(number);
                    }
                    Part::IsPending => {
                        progress.pending_since = is_true.then(|| progress.pending_since.unwrap_or(at));
                    }
                }
            }
        });
        for number in evaluated.drain(..) {
            let progress = &mut all[number];
            // Without time nothing is unknown, and the parts of one step may be of different positions.
            let is_in_scope = progress.scopes.open_since.is_some() || !*is_timed;
            progress.was_known |= progress.is_known;
            progress.was_known_in_scope |= progress.is_known && is_in_scope;
        }
    }

    /// Ends the spans that go on. A timed run ends at `end_nanos`, which may be after its last instant.
    pub fn end(&mut self, run: &impl Run, end_nanos: u64, locations: &RingBuffer<Location>) {
        self.changes.clear();
        for (number, progress) in self.all.iter_mut().enumerate() {
            let trigger = progress.trigger;
            // A wait that has become a violation is decided.
            progress.pending_since.take_if(|_| progress.violations.open_since.is_some());
            for condition in [Condition::InScope, Condition::Violated] {
                let spans = progress.spans(condition);
                let at = if self.is_timed { end_nanos } else { spans.latest_position + 1 };
                if spans.take(false, at).is_none() {
                    continue;
                }
                let position = if self.is_timed { run.length() } else { spans.latest_position };
                let mut location =
                    if self.is_timed { Location::default() } else { locations.get(position).clone() };
                location.nanos = end_nanos;
                let edge = Edge::LastsToEnd;
                self.changes.push(Change {
                    number,
                    trigger,
                    condition,
                    edge,
                    position,
                    location,
                    at,
                    details: None,
                });
            }
        }
    }
}
