//! What traces are made of: values and pauses that are likely to matter, and steps that can be repeated.

use crate::faults::guess::{self, GuessedRanges, hash};
use crate::faults::model::SpecModel;
use crate::faults::range;
use crate::faults::trace::{self, Trace};
use crate::ir::{Extent, IntType, Interval, StreamId, Type, Value};
use std::collections::BTreeSet;
use std::hash::Hash;

const MOST_LITERALS: usize = 24;
/// How many steps a search chooses from, unless there are fewer.
const MOST_MOVES: usize = 48;
/// A pause whose deadlines evaluate more expression nodes than this is long.
const SHORT_PAUSE_WORK: usize = 3_000;
const SECOND: u64 = 1_000_000_000;

/// One of `choices` that looks random, and depends only on `seed`.
pub fn pick<T: Copy>(seed: impl Hash, choices: &[T]) -> T {
    choices[(hash(seed) % choices.len() as u64) as usize]
}

#[derive(Clone, Copy, PartialEq)]
pub enum InputChange {
    /// The event has no value for the input. Only in a timed spec.
    Omit,
    To(Value),
    /// The input changes by the second value minus the first, as a clock moves on.
    By(Value, Value),
}

/// One step of a trace, relative to the rows before it.
#[derive(Clone, PartialEq)]
pub struct Move {
    /// The nanoseconds since the last row.
    pub pause: u64,
    pub changes: Vec<InputChange>,
}

impl Move {
    /// The move that made row `step`. With `is_relative`, an input that an assumption reads keeps changing as it did
    /// there.
    pub fn of_row(model: &SpecModel, trace: &Trace, step: usize, is_relative: bool) -> Self {
        let changes = trace.columns().map(|column| {
            let before = (0..step).rev().find_map(|earlier| trace.get(earlier, column));
            let is_clock = is_relative
                && model.tunable_in(column).is_none()
                && model.assumed.contains(&model.inputs[column]);
            match (before.filter(|_| is_clock), trace.get(step, column)) {
                (Some(before), Some(value)) if before != value => InputChange::By(before, value),
                (_, value) => value.map_or(InputChange::Omit, InputChange::To),
            }
        });
        let pause = trace.time(step) - step.checked_sub(1).map_or(0, |before| trace.time(before));
        Self { pause, changes: changes.collect() }
    }

    /// Whether it has a value for each input that an assumption reads, and for any at all.
    pub fn is_complete(&self, model: &SpecModel) -> bool {
        let mut changes = model.inputs.iter().zip(&self.changes);
        changes.clone().any(|(_, change)| *change != InputChange::Omit)
            && changes.all(|(id, change)| *change != InputChange::Omit || !model.assumed.contains(id))
    }
}

/// The end of a trace, from where it goes on.
#[derive(Clone)]
pub struct TraceEnd {
    pub time: u64,
    pub row: Vec<Option<Value>>,
    latest: Vec<Value>,
}

impl TraceEnd {
    pub fn new(model: &SpecModel) -> Self {
        let empty = Trace::empty(model.spec);
        let latest: Vec<Value> = empty.columns().map(|column| Value::zero(empty.ty(column))).collect();
        Self { time: 0, row: vec![None; latest.len()], latest }
    }

    pub fn take(&mut self, step: &Move) {
        self.time = self.time.saturating_add(step.pause);
        for ((cell, latest), change) in self.row.iter_mut().zip(&mut self.latest).zip(&step.changes) {
            *cell = match (*change, *latest) {
                (InputChange::Omit, _) => None,
                (InputChange::To(value), _) => Some(value),
                (InputChange::By(..), Value::Bool(last)) => Some(Value::Bool(!last)),
                (InputChange::By(from, to), Value::Int(_, last)) => {
                    Some(range::value(to.ty(), last + to.bits() - from.bits()))
                }
                (InputChange::By(from, to), last) => {
                    let [last, from, to_number] = [last, from, to].map(range::approximate);
                    Some(range::nearest(to.ty(), last + (to_number - from)))
                }
            };
            *latest = cell.unwrap_or(*latest);
        }
    }
}

pub fn trace_of<'m>(model: &SpecModel, moves: impl IntoIterator<Item = &'m Move>) -> Trace {
    let mut trace = Trace::empty(model.spec);
    let mut trace_end = TraceEnd::new(model);
    for step in moves {
        trace_end.take(step);
        trace.push(trace_end.time, |column| trace_end.row[column]);
    }
    trace
}

/// `seed`, with its last step repeated until it has `steps` rows.
pub fn continued(model: &SpecModel, seed: &Trace, steps: usize) -> Trace {
    let start: Vec<Move> = (0..seed.steps).map(|step| Move::of_row(model, seed, step, false)).collect();
    let last = Move::of_row(model, seed, seed.steps - 1, true);
    trace_of(model, start.iter().chain(std::iter::repeat(&last)).take(steps))
}

/// The steps from which a search chooses.
pub struct MoveSet {
    /// For each input, all that a step can do to it.
    pub changes: Vec<Vec<InputChange>>,
    pub moves: Vec<Move>,
}

pub struct InputSamples {
    /// For each column, values in its likely range: any default, landmarks, those near a literal, and last the ends.
    /// Those of an enum are its variants.
    pub samples: Vec<Vec<Value>>,
    /// The times between two events that are worth trying. Those that span many deadlines are in `long_pauses`.
    pub pauses: Vec<u64>,
    pub long_pauses: Vec<u64>,
}

impl InputSamples {
    pub fn new(model: &SpecModel, ranges: &GuessedRanges) -> Self {
        let literals = guess::literals(model, model.spec.iter().map(|(id, _)| id));
        let inputs = model.spec.written_inputs().map(|(id, input)| (input.ty, ranges.or_whole(id), None));
        let tunables = model.spec.tunables.iter().map(|tunable| {
            let likely = tunable.input.map_or(range::allowed(tunable), |input| ranges.or_whole(input));
            (tunable.ty(), likely, Some(tunable.default))
        });
        let columns = inputs.chain(tunables).zip(trace::column_enums(model.spec));
        let samples = columns.map(|((ty, Interval { least, greatest }, default), declared)| {
            if let Some(declared) = declared {
                // Every column has two ends, which for a single variant are the same.
                let variants = declared.variants.iter().cycle().take(declared.variants.len().max(2));
                let values = variants.map(|variant| Value::Int(declared.number_type, variant.number));
                return default.into_iter().chain(values).collect();
            }
            let written =
                literals.iter().filter(|value| value.ty() == ty).map(|&value| range::ordinal(value));
            let written: BTreeSet<i128> = written.collect();
            let near = written
                .into_iter()
                .rev()
                .take(MOST_LITERALS)
                .flat_map(|ordinal| [ordinal - 1, ordinal, ordinal + 1]);
            let ordinals =
                default.into_iter().chain(range::boundary_values(ty)).map(range::ordinal).chain(near);
            ordinals
                .chain([least, greatest])
                .map(|ordinal| range::value(ty, ordinal.clamp(least, greatest)))
                .collect()
        });
        let is_short = |&pause: &u64| model.clocks.deadlines(pause) <= (SHORT_PAUSE_WORK / model.size).max(4);
        let (pauses, long_pauses) = distinct(pauses(model, &literals)).into_iter().partition(is_short);
        Self { samples: samples.collect(), pauses, long_pauses }
    }

    /// For each input, what a step can do to it. One outside `streams` is left alone.
    pub fn changes(&self, model: &SpecModel, streams: &BTreeSet<StreamId>) -> Vec<Vec<InputChange>> {
        let has_clocks = model.reach(&model.assumed) > 1;
        let tunables = model.tunables_of(streams);
        let changes = self.samples.iter().enumerate().map(|(column, samples)| {
            let omitted = model.spec.is_timed.then_some(InputChange::Omit);
            let left_alone = vec![omitted.unwrap_or(InputChange::To(samples[0]))];
            let id = match model.tunable_in(column) {
                Some(tunable) if tunables.contains(&tunable) => {
                    return distinct(samples.iter().map(|&value| InputChange::To(value)).chain(omitted));
                }
                None if streams.contains(&model.inputs[column]) => model.inputs[column],
                _ => return left_alone,
            };
            let ty = samples[0].ty();
            let is_number = ty != Type::Bool && model.spec.enum_of(id).is_none();
            let moves_on =
                is_number && (model.is_remembered(id) || has_clocks && model.assumed.contains(&id));
            let amounts = samples.iter().copied().chain([range::nearest(ty, 1.0)]).filter(|_| moves_on);
            let by = amounts.flat_map(|amount| {
                [InputChange::By(Value::zero(ty), amount), InputChange::By(amount, Value::zero(ty))]
            });
            distinct(samples.iter().map(|&value| InputChange::To(value)).chain(by).chain(omitted))
        });
        changes.collect()
    }

    /// The moves to try: the last steps of `examples`, then steps that take every input to one end, then all others or
    /// a choice of them.
    pub fn moves<'t>(
        &self,
        model: &SpecModel,
        changes: &[Vec<InputChange>],
        examples: impl Iterator<Item = &'t Trace>,
    ) -> Vec<Move> {
        let known = examples.flat_map(|trace| {
            let rows = (trace.steps.saturating_sub(2)..trace.steps).rev();
            rows.flat_map(move |step| {
                [true, false].map(|is_relative| Move::of_row(model, trace, step, is_relative))
            })
        });
        let known = known.map(|mut step| {
            if self.pauses.iter().all(|&pause| step.pause > pause) {
                step.pause = self.pauses[0];
            }
            for (own, all) in step.changes.iter_mut().zip(changes) {
                if let [only] = all[..] {
                    *own = only;
                }
            }
            step
        });
        let ends = [1, 2].map(|from_end| {
            let ends = self.samples.iter().zip(changes).map(|(samples, all)| match all[..] {
                [only] => only,
                _ => InputChange::To(samples[samples.len() - from_end]),
            });
            Move { pause: self.pauses[0], changes: ends.collect() }
        });
        let count = changes.iter().map(Vec::len).try_fold(self.pauses.len(), usize::checked_mul);
        let numbered = (0..MOST_MOVES).map(|number| match count {
            Some(..=MOST_MOVES) => {
                let mut rest = number;
                let mut digit = |base: usize| {
                    let digit = rest % base;
                    rest /= base;
                    digit
                };
                Move {
                    pause: self.pauses[digit(self.pauses.len())],
                    changes: changes.iter().map(|all| all[digit(all.len())]).collect(),
                }
            }
            _ => {
                let changes = changes.iter().enumerate().map(|(column, all)| pick((number, column), all));
                Move { pause: pick(number, &self.pauses), changes: changes.collect() }
            }
        });
        let known = distinct(known).into_iter().take(MOST_MOVES / 3);
        let mut moves = distinct(known.chain(ends).chain(numbered));
        let has_all = count.is_some_and(|count| count <= MOST_MOVES);
        moves.truncate(if has_all { 2 * MOST_MOVES } else { MOST_MOVES });
        moves
    }
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut unique = Vec::new();
    for item in items {
        if !unique.contains(&item) {
            unique.push(item);
        }
    }
    unique
}

/// Times between events that may matter, the plainest first: the periods and parts of them, what the spec writes as a
/// duration, and the rates that it may compare with.
fn pauses(model: &SpecModel, literals: &[Value]) -> Vec<u64> {
    let Some(schedule) = &model.plan.schedule else { return vec![0] };
    let periods = schedule.periods.iter().chain(schedule.local.iter().flatten());
    let periods = periods.take(MOST_LITERALS).map(|period| period.whole_nanos());
    let lengths = model.spec.windows.iter().take(MOST_LITERALS).filter_map(|window| match window.extent {
        Extent::Time { nanos, .. } => Some(nanos),
        Extent::Values(_) => None,
    });
    let numbers = distinct(
        literals.iter().filter_map(|literal| u64::try_from(literal.as_int()?).ok()).take(8 * MOST_LITERALS),
    );
    let is_duration = |&number: &u64| {
        number >= SECOND / 1000 && literals.contains(&Value::Int(IntType::UInt64, number.into()))
    };
    let durations = numbers.iter().copied().filter(is_duration).take(MOST_LITERALS);
    let durations = durations.flat_map(|nanos| [nanos, nanos.saturating_add(1)]);
    let counts = numbers.iter().copied().filter(|count| (2..100_000).contains(count)).take(MOST_LITERALS / 4);
    let rates = model.count_windows.iter().take(2).filter_map(|(window, _)| {
        match model.spec.windows[window.0].extent {
            Extent::Time { nanos, .. } => Some(counts.clone().map(move |count| nanos / count)),
            Extent::Values(_) => None,
        }
    });
    let plain = [SECOND, SECOND / 1000, 0, 1, 3600 * SECOND, 1 << 62];
    let parts = periods.flat_map(|nanos| [nanos, nanos / 10]);
    let timers = model.spec.timers().flat_map(|(timer, _)| model.durations_of(timer));
    let timers =
        distinct(timers).into_iter().take(MOST_LITERALS).flat_map(|nanos| [nanos, nanos + 1, nanos / 2]);
    parts.chain(plain).chain(timers).chain(lengths).chain(durations).chain(rates.flatten()).collect()
}
