//! The meaning of a timed spec. Every value is kept with its exact time, and each instant works out anew
//! which clauses it paces.

use super::instant::Instant;
use super::pacing::Pacings;
use super::requirement::Standing;
use super::signals::Signals;
use super::tracks::{Moment, Tracks};
use super::tunable;
use super::untimed::adopt;
use super::window::Estimate;
use crate::Value;
use crate::model::{Pacing, Role, Spec};
use crate::timed::{Call, Event, Reply, Verdict};

/// What a monitor must reply to some calls.
#[derive(Debug, Default)]
pub struct Expected {
    pub replies: Vec<Reply>,
    /// The outputs of each verdict and then the values of its instances, with how far a window of floats may be off.
    estimates: Vec<Vec<Option<Estimate>>>,
    /// What `active` and `waiting` give after each verdict.
    pub standings: Vec<Standing>,
    /// Whether a stream can fault in several of its parts.
    has_parts: bool,
}

impl Expected {
    pub fn verdicts(&self) -> impl Iterator<Item = &Verdict> {
        self.replies.iter().flat_map(|reply| &reply.verdicts)
    }

    /// Removes from `found` the differences that the language allows: how the terms of a window are grouped,
    /// and how the faults of a stream's parts are ordered or repeated. `found` is all the verdicts in order.
    /// After this, compare them with `==`.
    pub fn regroup<'a>(&self, found: impl IntoIterator<Item = &'a mut Verdict>) {
        for ((estimates, expected), verdict) in self.estimates.iter().zip(self.verdicts()).zip(found) {
            if self.has_parts {
                adopt(&mut verdict.faults, &expected.faults);
            }
            let instances = verdict.instances.iter_mut().flatten().map(|(_, value)| Some(value));
            let outputs = verdict.outputs.iter_mut().map(Option::as_mut).chain(instances);
            for (estimate, output) in estimates.iter().zip(outputs) {
                if let Some((estimate, output)) =
                    estimate.zip(output).filter(|(near, found)| near.admits(**found))
                {
                    *output = estimate.value;
                }
            }
        }
    }
}

pub fn replies(spec: &Spec, calls: &[Call]) -> Expected {
    assert!(spec.is_timed, "`reference::verdicts` evaluates specs that are not timed");
    let work = lola_build::internal::threads::with_deep_stack(|| {
        let spec = spec.unfolded();
        let has_parts = spec.has_parts();
        let mut monitor = Monitor::new(&spec);
        let replies = calls.iter().map(|call| monitor.call(call)).collect();
        Ok(Expected { replies, estimates: monitor.estimates, standings: monitor.standings, has_parts })
    });
    work.expect("a thread for the reference")
}

/// The reference for an unfolded spec, one call at a time.
pub(crate) struct Monitor<'a> {
    spec: &'a Spec,
    pacings: Pacings<'a>,
    tracks: Tracks<'a>,
    signals: Signals<'a>,
    tunables: Vec<Value>,
    last_deadline: u128,
    /// The time that the last instant reported.
    last_time: u64,
    last_was_deadline: bool,
    estimates: Vec<Vec<Option<Estimate>>>,
    standings: Vec<Standing>,
}

impl<'a> Monitor<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let pacings = Pacings::new(spec);
        let tracks = Tracks::new(spec);
        Self {
            spec,
            pacings,
            tracks,
            signals: Signals::new(spec),
            tunables: spec.defaults(),
            last_deadline: 0,
            last_time: 0,
            last_was_deadline: false,
            estimates: Vec::new(),
            standings: Vec::new(),
        }
    }

    fn exact(&self, nanos: u64) -> u128 {
        self.pacings.exact(nanos)
    }

    fn next_deadline(&self) -> Option<u128> {
        let mut clocks = Vec::new();
        for (index, stream) in self.spec.streams.iter().enumerate() {
            for clause in &stream.clauses {
                match clause.pacing {
                    Some(Pacing::Period(period)) => clocks.push((0, period)),
                    Some(Pacing::Local(period)) => {
                        clocks.extend(
                            self.tracks.of(index).map(|track| (self.tracks[track].born.time, period)),
                        );
                    }
                    _ => {}
                }
            }
        }
        let next = clocks.into_iter().map(|(start, period)| {
            let length = self.pacings.length(period);
            start + (self.last_deadline.saturating_sub(start) / length + 1) * length
        });
        let ends = self.signals.deadlines().map(|end| self.exact(end));
        next.chain(ends).min().filter(|&next| next < self.exact(u64::MAX))
    }

    /// What the monitor's `next_deadline` says.
    pub fn time_to_wake(&self) -> Option<u64> {
        self.next_deadline().map(|next| next.div_ceil(self.pacings.parts) as u64)
    }

    pub fn ends_of_timers(&self) -> Vec<u64> {
        self.signals.deadlines().collect()
    }

    /// When an event counts as happening that claims to come at `time`.
    fn arrival(&self, time: u64) -> u64 {
        time.max(self.last_time + u64::from(self.last_was_deadline))
    }

    fn catch_up_once(&mut self, time: u64) -> Option<Verdict> {
        let deadline = self.next_deadline().filter(|&next| next < self.exact(self.arrival(time)))?;
        Some(self.instant(deadline, None))
    }

    fn advance_once(&mut self, time: u64) -> Option<Verdict> {
        let deadline = self.next_deadline().filter(|&next| next <= self.exact(time))?;
        Some(self.instant(deadline, None))
    }

    pub fn call(&mut self, call: &Call) -> Reply {
        let verdicts = match *call {
            Call::CatchUpOnce(time) => self.catch_up_once(time).into_iter().collect(),
            Call::AdvanceOnce(time) => self.advance_once(time).into_iter().collect(),
            Call::Advance(time) => std::iter::from_fn(|| self.advance_once(time)).collect(),
            Call::SetParameters(time, ref wanted) => {
                let verdicts = std::iter::from_fn(|| self.catch_up_once(time)).collect();
                tunable::set(self.spec, &mut self.tunables, wanted);
                verdicts
            }
            Call::Accept(time, ref event) => {
                let mut verdicts: Vec<Verdict> = std::iter::from_fn(|| self.catch_up_once(time)).collect();
                let is_late = time < self.last_time;
                let mut verdict = self.instant(self.exact(self.arrival(time)), Some(event));
                verdict.faults.extend(is_late.then(|| "time".to_owned()));
                verdicts.push(verdict);
                verdicts
            }
        };
        Reply { verdicts, next_deadline: self.time_to_wake(), standing: self.signals.standing() }
    }

    /// Evaluates one instant: that of `event`, or without one a deadline.
    fn instant(&mut self, time: u128, event: Option<&Event>) -> Verdict {
        let moment = Moment { number: self.estimates.len(), time };
        let Self { spec, pacings, tracks, signals, tunables, .. } = self;
        let (faults, closed) =
            Instant::new(spec, pacings, tracks, signals, tunables, moment, event).evaluate();
        let mut verdict = Verdict { time: (time / self.pacings.parts) as u64, ..Verdict::default() };
        let mut estimates = Vec::new();
        let mut of_instances = Vec::new();
        let mut trigger = 0;
        for (index, stream) in self.spec.streams.iter().enumerate() {
            verdict.faults.extend(faults[index].then(|| stream.name_in_faults()));
            let tracks = self.tracks.of(index).map(|track| &self.tracks[track]);
            let mut values = tracks.filter_map(|track| Some((&track.key, track.present.flatten()?)));
            if stream.is_shown() {
                estimates.push(values.next().map(|(_, value)| value));
            } else if stream.role == Role::Output {
                of_instances.extend(values.clone().map(|(_, value)| Some(value)));
                verdict.instances.push(values.map(|(key, value)| (key.clone(), value.value)).collect());
            } else if let Role::Trigger { message, is_assumption } = &stream.role {
                let raised =
                    values.filter(|(_, value)| (value.exact() == Value::Bool(false)) == *is_assumption);
                verdict
                    .alarms
                    .extend(raised.map(|(key, value)| (trigger, alarm_text(key, message, value.exact()))));
                trigger += 1;
            }
        }
        self.tracks.end_instant(moment, &closed);
        verdict.outputs = estimates.iter().map(|output| output.map(|output| output.value)).collect();
        self.estimates.push([estimates, of_instances].concat());
        self.standings.push(self.signals.standing());
        self.last_time = verdict.time;
        self.last_was_deadline = event.is_none();
        if event.is_none() {
            self.last_deadline = time;
        }
        verdict
    }
}

fn shown(value: &Value) -> String {
    value.written(&mut |scalar| match scalar {
        Value::Float32(float) => float.to_string(),
        Value::Float64(float) => float.to_string(),
        other => other.to_string(),
    })
}

/// What an alarm says. `value` is the trigger's.
fn alarm_text(key: &[Value], message: &str, value: Value) -> String {
    let mut text = message.to_owned();
    if let Value::Tuple(arguments) = value {
        let gaps = arguments.iter().map(shown);
        text = gaps.fold(text.replace("{{}}", "{}"), |text, argument| text.replacen("{}", &argument, 1));
    }
    key_text(key) + &text
}

/// What an alarm says before its message, such as `for 7, [1, 2]: `.
pub fn key_text(key: &[Value]) -> String {
    // A tuple of plain values goes without its parentheses.
    let parts = key.iter().flat_map(|&part| if has_only_tuples(part) { part.scalars() } else { vec![part] });
    let texts = Vec::from_iter(parts.map(|part| shown(&part)));
    if texts.is_empty() { String::new() } else { format!("for {}: ", texts.join(", ")) }
}

fn has_only_tuples(value: Value) -> bool {
    match value {
        Value::Tuple(fields) => fields.iter().copied().all(has_only_tuples),
        Value::Array(_) | Value::Struct(..) | Value::Enum(..) => false,
        Value::Bool(_) | Value::Int(_) | Value::Float32(_) | Value::Float64(_) => true,
    }
}
