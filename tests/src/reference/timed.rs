//! The meaning of a timed spec. Every value is kept with its exact time, and each instant works out anew
//! which clauses it paces.

use super::adopt;
use super::expression::Streams;
use super::window::{Estimate, Samples};
use crate::Value;
use crate::model::{Expr, Over, Pacing, Role, Spec, lcm};
use crate::timed::{Call, Event, Reply, Verdict};
use std::convert::identity;

/// What a monitor must reply to some calls.
#[derive(Debug, Default)]
pub struct Expected {
    pub replies: Vec<Reply>,
    /// The outputs of each verdict, with how far a window of floats may be off.
    estimates: Vec<Vec<Option<Estimate>>>,
    has_operands: bool,
}

impl Expected {
    pub fn verdicts(&self) -> impl Iterator<Item = &Verdict> {
        self.replies.iter().flat_map(|reply| &reply.verdicts)
    }

    /// Puts the reference's own value for each in `found` that only groups the terms of a window otherwise.
    /// The same for faults that only order or repeat those of operands otherwise.
    /// `found` is all the verdicts in order. After this, compare them with `==`.
    pub fn regroup<'a>(&self, found: impl IntoIterator<Item = &'a mut Verdict>) {
        for ((estimates, expected), verdict) in self.estimates.iter().zip(self.verdicts()).zip(found) {
            if self.has_operands {
                adopt(&mut verdict.faults, &expected.faults);
            }
            for (estimate, output) in estimates.iter().zip(&mut verdict.outputs) {
                if let Some((estimate, _)) = estimate.zip(*output).filter(|(near, found)| near.admits(*found))
                {
                    *output = Some(estimate.value);
                }
            }
        }
    }
}

pub fn replies(spec: &Spec, calls: &[Call]) -> Expected {
    assert!(spec.is_timed, "`reference::verdicts` evaluates specs that are not timed");
    let work = lola_build::internal::threads::with_deep_stack(|| {
        let spec = spec.unfolded();
        let has_operands = spec.streams.iter().any(|stream| matches!(stream.role, Role::Operand(_)));
        let mut monitor = Monitor::new(&spec);
        let replies = calls.iter().map(|call| monitor.call(call)).collect();
        Ok(Expected { replies, estimates: monitor.estimates, has_operands })
    });
    work.expect("a thread for the reference")
}

/// Exact times are counted in parts of a nanosecond, so many that every period is whole.
struct Monitor<'a> {
    spec: &'a Spec,
    parts: u128,
    periods: Vec<u128>,
    is_periodic: Vec<bool>,
    /// By stream and clause, the streams that it or its operands read synchronously.
    reads: Vec<Vec<Vec<usize>>>,
    /// By stream, every value so far with its exact time.
    histories: Vec<Vec<(u128, Estimate)>>,
    last_deadline: u128,
    /// The reported time of the last instant, and whether that was a deadline.
    last: (u64, bool),
    estimates: Vec<Vec<Option<Estimate>>>,
}

impl<'a> Monitor<'a> {
    fn new(spec: &'a Spec) -> Self {
        let parts = spec.periods().iter().fold(1, |parts, period| lcm(parts, period.parts));
        let periods = spec.periods().iter().map(|period| period.nanos * (parts / period.parts)).collect();
        let reads = synchronous_reads(spec);
        let is_periodic = settle(spec, false, |index, is_periodic| {
            spec.streams[index].clauses.iter().zip(&reads[index]).any(|(clause, reads)| {
                match &clause.pacing {
                    Some(pacing) => pacing.period().is_some(),
                    None => reads.iter().any(|&read| is_periodic[read]),
                }
            })
        });
        let histories = vec![Vec::new(); spec.streams.len()];
        Self {
            spec,
            parts,
            periods,
            is_periodic,
            reads,
            histories,
            last_deadline: 0,
            last: (0, false),
            estimates: Vec::new(),
        }
    }

    fn exact(&self, nanos: u64) -> u128 {
        u128::from(nanos) * self.parts
    }

    fn next_deadline(&self) -> Option<u128> {
        let next = self.periods.iter().map(|period| (self.last_deadline / period + 1) * period).min();
        next.filter(|&next| next < self.exact(u64::MAX))
    }

    /// When an event counts as happening that claims to come at `time`.
    fn arrival(&self, time: u64) -> u64 {
        time.max(self.last.0 + u64::from(self.last.1))
    }

    fn catch_up_once(&mut self, time: u64) -> Option<Verdict> {
        let deadline = self.next_deadline().filter(|&next| next < self.exact(self.arrival(time)))?;
        Some(self.instant(deadline, None))
    }

    fn advance_once(&mut self, time: u64) -> Option<Verdict> {
        let deadline = self.next_deadline().filter(|&next| next <= self.exact(time))?;
        Some(self.instant(deadline, None))
    }

    fn call(&mut self, call: &Call) -> Reply {
        let verdicts = match *call {
            Call::CatchUpOnce(time) => self.catch_up_once(time).into_iter().collect(),
            Call::AdvanceOnce(time) => self.advance_once(time).into_iter().collect(),
            Call::Advance(time) => std::iter::from_fn(|| self.advance_once(time)).collect(),
            Call::Accept(time, ref event) => {
                let mut verdicts: Vec<Verdict> = std::iter::from_fn(|| self.catch_up_once(time)).collect();
                let is_late = time < self.last.0;
                let mut verdict = self.instant(self.exact(self.arrival(time)), Some(event));
                verdict.faults.extend(is_late.then(|| "time".to_owned()));
                verdicts.push(verdict);
                verdicts
            }
        };
        Reply { verdicts, next_deadline: self.next_deadline().map(|next| next.div_ceil(self.parts) as u64) }
    }

    /// Without an event, it is a deadline.
    fn instant(&mut self, time: u128, event: Option<&Event>) -> Verdict {
        let spec = self.spec;
        let mut instant = Instant::new(self, time, event);
        let mut verdict = Verdict { time: instant.now(), ..Verdict::default() };
        let values: Vec<_> = (0..spec.streams.len()).map(|stream| instant.present(stream)).collect();
        let lacking = instant.needed.iter().find(|&&stream| values[stream].is_none());
        assert!(
            lacking.is_none(),
            "stream {lacking:?} is read synchronously but has no value in\n{}",
            spec.text
        );
        let faults = instant.faults;
        let (mut estimates, mut trigger) = (Vec::new(), 0);
        for (index, (stream, value)) in spec.streams.iter().zip(values).enumerate() {
            self.histories[index].extend(value.map(|value| (time, value)));
            verdict.faults.extend(faults[index].then(|| stream.name.clone()));
            match &stream.role {
                Role::Input | Role::Operand(_) => {}
                Role::Output => estimates.push(value),
                Role::Trigger { message, is_assumption } => {
                    if value.map(Estimate::exact) == Some(Value::Bool(!is_assumption)) {
                        verdict.alarms.push((trigger, message.clone()));
                    }
                    trigger += 1;
                }
            }
        }
        verdict.outputs = estimates.iter().map(|output| output.map(|output| output.value)).collect();
        self.estimates.push(estimates);
        self.last = (verdict.time, event.is_none());
        if event.is_none() {
            self.last_deadline = time;
        }
        verdict
    }
}

fn synchronous_reads(spec: &Spec) -> Vec<Vec<Vec<usize>>> {
    let mut reads: Vec<Vec<Vec<usize>>> = Vec::new();
    for stream in &spec.streams {
        reads.push(stream.clauses.iter().map(|clause| clause.synchronous()).collect());
        if let Role::Operand(place) = stream.role {
            let accesses = stream.expr.iter().flat_map(Expr::accesses);
            reads[place.owner][place.clause].extend(accesses.map(|(_, read)| read));
        }
    }
    reads.iter_mut().flatten().for_each(|reads| reads.retain(|&read| spec.owner(read) == read));
    reads
}

/// Applies `rule` to a flag of each stream, from `start`, until none changes.
fn settle(spec: &Spec, start: bool, rule: impl Fn(usize, &[bool]) -> bool) -> Vec<bool> {
    let mut flags = vec![start; spec.streams.len()];
    loop {
        let before = flags.clone();
        (0..flags.len()).for_each(|stream| flags[stream] = rule(stream, &flags));
        if flags == before {
            return flags;
        }
    }
}

struct Instant<'a> {
    monitor: &'a Monitor<'a>,
    time: u128,
    is_deadline: bool,
    /// By stream, whether it paces readers that have no `@`: by any of its events, or by all its periods.
    is_paced: Vec<bool>,
    /// By stream, once it is known: its value, if it has one.
    known: Vec<Option<Option<Estimate>>>,
    /// By stream, once it is known: the clause that gives its value, if one does.
    applied: Vec<Option<Option<usize>>>,
    faults: Vec<bool>,
    /// The streams that the clauses which applied read synchronously.
    needed: Vec<usize>,
}

impl<'a> Instant<'a> {
    fn new(monitor: &'a Monitor<'a>, time: u128, event: Option<&Event>) -> Self {
        let streams = &monitor.spec.streams;
        let mut known = vec![None; streams.len()];
        let inputs = (0..streams.len()).filter(|&stream| streams[stream].role == Role::Input);
        for (column, stream) in inputs.enumerate() {
            known[stream] = Some(event.and_then(|event| event[column]).map(Estimate::from));
        }
        let faults = vec![false; streams.len()];
        let mut instant = Self {
            monitor,
            time,
            is_deadline: event.is_none(),
            is_paced: Vec::new(),
            known,
            applied: vec![None; streams.len()],
            faults,
            needed: Vec::new(),
        };
        instant.is_paced = settle(monitor.spec, true, |stream, is_paced| {
            let mut paced =
                (0..streams[stream].clauses.len()).map(|clause| instant.paces(stream, clause, is_paced));
            match instant.known[stream] {
                Some(input) => input.is_some(),
                None if monitor.is_periodic[stream] => paced.all(identity),
                None => paced.any(identity),
            }
        });
        instant
    }

    /// The deadlines of a least common multiple are those that all its periods share, so periods are
    /// inferred just as events are.
    fn paces(&self, stream: usize, clause: usize, is_paced: &[bool]) -> bool {
        self.monitor.is_periodic[stream] == self.is_deadline
            && match &self.monitor.spec.streams[stream].clauses[clause].pacing {
                Some(Pacing::Period(period)) => {
                    (self.time * period.parts).is_multiple_of(period.nanos * self.monitor.parts)
                }
                Some(events) => events.holds(&|input| is_paced[input]),
                None => self.monitor.reads[stream][clause].iter().all(|&read| is_paced[read]),
            }
    }

    fn present(&mut self, stream: usize) -> Option<Estimate> {
        if let Some(known) = self.known[stream] {
            return known;
        }
        let (spec, mut fault) = (self.monitor.spec, false);
        let written = &spec.streams[stream];
        let expr = match written.role {
            Role::Operand(place) => written.expr.as_ref().filter(|_| match place.is_in_filter {
                true => self.paces(place.owner, place.clause, &self.is_paced),
                false => self.clause(place.owner) == Some(place.clause),
            }),
            _ => self.clause(stream).map(|clause| &written.clauses[clause].value),
        };
        let value = expr.map(|expr| self.estimate(spec, expr, &mut fault));
        self.known[stream] = Some(value);
        self.faults[stream] |= fault;
        value
    }

    /// The first of the stream's clauses that applies.
    fn clause(&mut self, stream: usize) -> Option<usize> {
        if let Some(known) = self.applied[stream] {
            return known;
        }
        let (monitor, mut fault) = (self.monitor, false);
        let clause = monitor.spec.streams[stream].clauses.iter().enumerate().position(|(number, clause)| {
            self.paces(stream, number, &self.is_paced)
                && clause.filter.iter().flat_map(Expr::conjuncts).all(|part| self.holds(part, &mut fault))
        });
        self.needed.extend(clause.into_iter().flat_map(|clause| &monitor.reads[stream][clause]));
        self.applied[stream] = Some(clause);
        self.faults[stream] |= fault;
        clause
    }

    /// A conjunct that needs the present value of a stream is false where that is filtered out.
    fn holds(&mut self, conjunct: &Expr, fault: &mut bool) -> bool {
        conjunct.accesses().all(|(offset, stream)| offset < 0 || self.present(stream).is_some())
            && self.value(self.monitor.spec, conjunct, fault) == Value::Bool(true)
    }
}

impl Streams for Instant<'_> {
    fn offset(&mut self, stream: usize, offset: i64) -> Option<Value> {
        match usize::try_from(-offset).expect("a timed spec does not look ahead") {
            0 => Some(self.get(stream).expect("a synchronous access finds a value")),
            back => self.monitor.histories[stream].iter().rev().nth(back - 1).map(|(_, value)| value.exact()),
        }
    }

    fn get(&mut self, stream: usize) -> Option<Value> {
        self.present(stream).map(Estimate::exact)
    }

    fn within(&mut self, stream: usize, over: Over) -> Samples {
        let monitor = self.monitor;
        let present = self.present(stream).map(|value| (self.time, value));
        let newest_first = present.into_iter().chain(monitor.histories[stream].iter().rev().copied());
        let (mut inside, is_full): (Vec<_>, bool) = match over {
            Over::Values(count) => {
                (newest_first.clone().take(count).collect(), newest_first.take(count).count() == count)
            }
            Over::Nanos(nanos) => {
                let length = monitor.exact(nanos);
                (
                    newest_first.take_while(|(time, _)| time + length > self.time).collect(),
                    self.time >= length,
                )
            }
        };
        inside.reverse();
        Samples {
            values: inside.iter().map(|(_, value)| value.exact()).collect(),
            gaps: inside
                .windows(2)
                .map(|pair| (pair[1].0 - pair[0].0) as f64 / monitor.parts as f64 / 1e9)
                .collect(),
            has_fractional_times: inside.iter().any(|(time, _)| time % monitor.parts != 0),
            is_full,
        }
    }

    fn now(&self) -> u64 {
        (self.time / self.monitor.parts) as u64
    }

    fn then(&self, stream: usize, back: usize) -> Option<u64> {
        let (time, _) = self.monitor.histories[stream].iter().nth_back(back - 1)?;
        Some((time / self.monitor.parts) as u64)
    }
}
