//! Follows each requirement through a run: where it is in scope, where it is violated, and how often it is asked.

mod behind;
pub mod warnings;

pub use behind::streams_behind;

use lola_build::internal::eval::{AlarmDetails, RingBuffer, Run, StreamSet};
use lola_build::internal::ir::{Requirement, Spec, StreamId};
use lola_log::Location;
use std::sync::Arc;

/// What can be true of a requirement for a span of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SpanKind {
    InScope,
    Violated,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SpanEdge {
    Begins,
    Ends,
    /// The run ends, and the span still goes on.
    LastsToEnd,
}

/// The start or the end of a span.
pub struct Change {
    /// The requirement's place in [`Requirements::all`].
    pub number: usize,
    pub trigger: StreamId,
    pub kind: SpanKind,
    pub edge: SpanEdge,
    /// A span ends at the instant that makes its stream false, or without time at its own last position.
    pub position: u64,
    pub location: Location,
    /// Where the edge lies on the run's axis: in nanoseconds, or just before the position with this number.
    pub at: u64,
    /// Where a violation with a formatted message begins, its arguments.
    pub details: Option<Arc<AlarmDetails>>,
}

/// The spans of one kind, in which one hidden stream is true. Lengths are in nanoseconds, or in positions.
#[derive(Default)]
pub struct Spans {
    pub count: u64,
    /// The length of those that are over.
    pub length: u64,
    /// The start of the one that goes on.
    open_since: Option<u64>,
    /// The latest position at which that stream was evaluated.
    latest_position: u64,
}

/// What a run has shown of one requirement so far.
pub struct Progress {
    pub trigger: StreamId,
    pub streams: Requirement,
    pub scopes: Spans,
    pub violations: Spans,
    pub times_asked: u64,
    /// How often of those its condition was unknown.
    times_asked_unknown: u64,
    is_asked: bool,
    is_known: bool,
    was_known: bool,
    was_known_in_scope: bool,
    /// Where its `within` began to wait, if it still does.
    pending_since: Option<u64>,
}

/// Which of a requirement's hidden streams one is.
#[derive(Clone, Copy)]
enum Part {
    Span(SpanKind),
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
    /// Takes the stream's value, and returns the edge that this makes.
    fn take(&mut self, is_true: bool, at: u64) -> Option<SpanEdge> {
        match (self.open_since, is_true) {
            (None, true) => {
                self.count += 1;
                self.open_since = Some(at);
                Some(SpanEdge::Begins)
            }
            (Some(start), false) => {
                self.length += at - start;
                self.open_since = None;
                Some(SpanEdge::Ends)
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
            times_asked_unknown: 0,
            is_asked: false,
            is_known: false,
            was_known: false,
            was_known_in_scope: false,
            pending_since: None,
        }
    }

    fn spans(&mut self, kind: SpanKind) -> &mut Spans {
        match kind {
            SpanKind::InScope => &mut self.scopes,
            SpanKind::Violated => &mut self.violations,
        }
    }
}

impl Requirements {
    pub fn new(spec: &Spec) -> Self {
        let all = Vec::from_iter(spec.requirements().map(|(id, streams)| Progress::new(id, streams)));
        let mut parts = vec![Vec::new(); spec.streams.len()];
        for (number, Progress { streams, .. }) in all.iter().enumerate() {
            let own = [
                (Some(streams.is_in_scope), Part::Span(SpanKind::InScope)),
                (Some(streams.is_violated), Part::Span(SpanKind::Violated)),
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
        let is_timed = *is_timed;
        changes.clear();
        run.new_values(followed, |stream, position, word| {
            let is_true = word != 0;
            let at = if is_timed { locations.get(position).nanos } else { position };
            for &(number, part) in &parts[stream.0] {
                let progress = &mut all[number];
                match part {
                    Part::Span(kind) => {
                        let spans = progress.spans(kind);
                        spans.latest_position = position;
                        let Some(edge) = spans.take(is_true, at) else { continue };
                        let position =
                            if edge == SpanEdge::Ends && !is_timed { position - 1 } else { position };
                        let location = locations.get(position).clone();
                        let trigger = progress.trigger;
                        let details = details_of(trigger, run);
                        changes.push(Change { number, trigger, kind, edge, position, location, at, details });
                    }
                    Part::IsAsked => {
                        progress.is_asked = is_true;
                        progress.times_asked += u64::from(is_true);
                    }
                    Part::IsKnown => {
                        progress.is_known = is_true;
                        evaluated.push(number);
                    }
                    Part::IsPending if is_true => _ = progress.pending_since.get_or_insert(at),
                    Part::IsPending => progress.pending_since = None,
                }
            }
        });
        for number in evaluated.drain(..) {
            let progress = &mut all[number];
            // Without time nothing is unknown, and the parts of one step may be of different positions.
            let is_in_scope = progress.scopes.open_since.is_some() || !is_timed;
            progress.times_asked_unknown += u64::from(is_timed && progress.is_asked && !progress.is_known);
            progress.was_known |= progress.is_known;
            progress.was_known_in_scope |= progress.is_known && is_in_scope;
        }
    }

    /// Ends the spans that go on. A timed run ends at `end_nanos`, which may be after its last instant.
    pub fn end(&mut self, run: &impl Run, end_nanos: u64, locations: &RingBuffer<Location>) {
        let Self { all, changes, is_timed, .. } = self;
        changes.clear();
        for (number, progress) in all.iter_mut().enumerate() {
            let trigger = progress.trigger;
            // A wait that has become a violation is decided.
            progress.pending_since.take_if(|_| progress.violations.open_since.is_some());
            for kind in [SpanKind::InScope, SpanKind::Violated] {
                let spans = progress.spans(kind);
                let last = spans.latest_position;
                let at = if *is_timed { end_nanos } else { last + 1 };
                if spans.take(false, at).is_none() {
                    continue;
                }
                let (position, mut location) = match is_timed {
                    true => (run.length(), Location::default()),
                    false => (last, locations.get(last).clone()),
                };
                location.nanos = end_nanos;
                let edge = SpanEdge::LastsToEnd;
                changes.push(Change { number, trigger, kind, edge, position, location, at, details: None });
            }
        }
    }
}

/// The arguments of the alarm that `trigger` has raised in the latest step, if its message has any.
fn details_of(trigger: StreamId, run: &impl Run) -> Option<Arc<AlarmDetails>> {
    let alarm = run.detailed_alarms().iter().find(|alarm| alarm.trigger == trigger)?;
    Some(alarm.details.clone())
}
