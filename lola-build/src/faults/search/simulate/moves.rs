//! What traces are made of: values and pauses that are likely to matter, and steps that can be repeated.

use crate::faults::guess::{self, Ranges};
use crate::faults::model::Model;
use crate::faults::range;
use crate::faults::trace::Trace;
use crate::ir::{Extent, IntType, Interval, StreamId, Type, Value};
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

const MOST_LITERALS: usize = 24;
/// How many steps a search chooses from, unless there are fewer.
const MOST_MOVES: usize = 48;
/// A pause whose deadlines evaluate more expression nodes than this is long.
const SHORT_PAUSE_WORK: usize = 3_000;
const SECOND: u64 = 1_000_000_000;

pub fn hash(seed: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    hasher.finish()
}

/// One of `choices` that looks random, and depends only on `seed`.
pub fn pick<T: Copy>(seed: impl Hash, choices: &[T]) -> T {
    choices[(hash(seed) % choices.len() as u64) as usize]
}

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// Only in a timed spec.
    Omit,
    To(Value),
    /// By as much as from the first to the second, as a clock moves on.
    By(Value, Value),
}

/// A row, given the rows before it.
#[derive(Clone, PartialEq)]
pub struct Move {
    /// The nanoseconds since the last row.
    pub pause: u64,
    pub changes: Vec<Change>,
}

impl Move {
    /// The one that made row `step`. With `is_relative`, an input that an assumption reads keeps changing as it did there.
    pub fn of_row(model: &Model, trace: &Trace, step: usize, is_relative: bool) -> Self {
        let changes = trace.columns().map(|column| {
            let before = (0..step).rev().find_map(|earlier| trace.get(earlier, column));
            let is_clock = is_relative && model.assumed.contains(&model.inputs[column]);
            match (before.filter(|_| is_clock), trace.get(step, column)) {
                (Some(before), Some(value)) if before != value => Change::By(before, value),
                (_, value) => value.map_or(Change::Omit, Change::To),
            }
        });
        let pause = trace.time(step) - step.checked_sub(1).map_or(0, |before| trace.time(before));
        Self { pause, changes: changes.collect() }
    }

    /// Whether it has a value for each input that an assumption reads, and for any at all.
    pub fn is_complete(&self, model: &Model) -> bool {
        let mut changes = model.inputs.iter().zip(&self.changes);
        self.changes.iter().any(|change| *change != Change::Omit)
            && changes.all(|(id, change)| *change != Change::Omit || !model.assumed.contains(id))
    }
}

/// The end of a trace, from where it goes on.
#[derive(Clone)]
pub struct Cursor {
    pub time: u64,
    pub row: Vec<Option<Value>>,
    latest: Vec<Value>,
}

impl Cursor {
    pub fn new(model: &Model) -> Self {
        let latest: Vec<Value> = model.spec.inputs().map(|(_, input)| Value::zero(input.ty)).collect();
        Self { time: 0, row: vec![None; latest.len()], latest }
    }

    pub fn take(&mut self, step: &Move) {
        self.time = self.time.saturating_add(step.pause);
        for ((cell, latest), change) in self.row.iter_mut().zip(&mut self.latest).zip(&step.changes) {
            *cell = match (*change, *latest) {
                (Change::Omit, _) => None,
                (Change::To(value), _) => Some(value),
                (Change::By(..), Value::Bool(last)) => Some(Value::Bool(!last)),
                (Change::By(from, to), Value::Int(_, last)) => {
                    Some(range::value(to.ty(), last + to.bits() - from.bits()))
                }
                (Change::By(from, to), last) => {
                    let [last, from, to_number] = [last, from, to].map(range::approximate);
                    Some(range::nearest(to.ty(), last + (to_number - from)))
                }
            };
            *latest = cell.unwrap_or(*latest);
        }
    }
}

pub fn trace_of<'m>(model: &Model, moves: impl IntoIterator<Item = &'m Move>) -> Trace {
    let (mut trace, mut cursor) = (Trace::empty(model.spec), Cursor::new(model));
    for step in moves {
        cursor.take(step);
        trace.push(cursor.time, |column| cursor.row[column]);
    }
    trace
}

/// `seed`, with its last step repeated until it has `steps` rows.
pub fn continued(model: &Model, seed: &Trace, steps: usize) -> Trace {
    let start: Vec<Move> = (0..seed.steps).map(|step| Move::of_row(model, seed, step, false)).collect();
    let last = Move::of_row(model, seed, seed.steps - 1, true);
    trace_of(model, start.iter().chain(std::iter::repeat(&last)).take(steps))
}

pub struct Palette {
    /// For each input, values in its likely range: landmarks, those near a literal, and last the ends.
    pub samples: Vec<Vec<Value>>,
    /// The times between two events. The long ones take many deadlines.
    pub pauses: Vec<u64>,
    pub long_pauses: Vec<u64>,
}

impl Palette {
    pub fn new(model: &Model, ranges: &Ranges) -> Self {
        let literals = guess::literals(model, model.spec.iter().map(|(id, _)| id));
        let samples = model.spec.inputs().map(|(id, input)| {
            let Interval { least, greatest } = ranges.of(id).unwrap_or(range::whole(input.ty));
            let written =
                literals.iter().filter(|value| value.ty() == input.ty).map(|&value| range::key(value));
            let written: BTreeSet<i128> = written.collect();
            let near = written.into_iter().rev().take(MOST_LITERALS).flat_map(|key| [key - 1, key, key + 1]);
            let keys = range::landmarks(input.ty).into_iter().map(range::key).chain(near);
            keys.chain([least, greatest])
                .map(|key| range::value(input.ty, key.clamp(least, greatest)))
                .collect()
        });
        let is_short =
            |&pause: &u64| model.rhythms.deadlines(pause) <= (SHORT_PAUSE_WORK / model.size).max(4);
        let (pauses, long_pauses) = distinct(pauses(model, &literals)).into_iter().partition(is_short);
        Self { samples: samples.collect(), pauses, long_pauses }
    }

    /// For each input, what a step can do to it. One outside `streams` is left alone.
    pub fn changes(&self, model: &Model, streams: &BTreeSet<StreamId>) -> Vec<Vec<Change>> {
        let has_clocks = model.reach(&model.assumed) > 1;
        let changes = model.inputs.iter().zip(&self.samples).map(|(&id, samples)| {
            let omitted = model.spec.is_timed.then_some(Change::Omit);
            if !streams.contains(&id) {
                return vec![omitted.unwrap_or(Change::To(samples[0]))];
            }
            let ty = samples[0].ty();
            let moves_on =
                ty != Type::Bool && (model.is_remembered(id) || has_clocks && model.assumed.contains(&id));
            let amounts = samples.iter().copied().chain([range::nearest(ty, 1.0)]).filter(|_| moves_on);
            let by = amounts.flat_map(|amount| {
                [Change::By(Value::zero(ty), amount), Change::By(amount, Value::zero(ty))]
            });
            distinct(samples.iter().map(|&value| Change::To(value)).chain(by).chain(omitted))
        });
        changes.collect()
    }

    /// The last steps of `models`, then steps that take every input to one end, then all others or a choice of them.
    pub fn moves<'t>(
        &self,
        model: &Model,
        changes: &[Vec<Change>],
        models: impl Iterator<Item = &'t Trace>,
    ) -> Vec<Move> {
        let known = models.flat_map(|trace| {
            let rows = (trace.steps.saturating_sub(2)..trace.steps).rev();
            rows.flat_map(move |step| {
                [true, false].map(|is_relative| Move::of_row(model, trace, step, is_relative))
            })
        });
        let known = known.map(|mut step| {
            step.pause = if self.pauses.iter().any(|&pause| step.pause <= pause) {
                step.pause
            } else {
                self.pauses[0]
            };
            step.changes
                .iter_mut()
                .zip(changes)
                .filter(|(_, all)| all.len() == 1)
                .for_each(|(own, all)| *own = all[0]);
            step
        });
        let ends = [1, 2].map(|from_end| {
            let ends = self.samples.iter().zip(changes).map(|(samples, all)| match all[..] {
                [only] => only,
                _ => Change::To(samples[samples.len() - from_end]),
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
        moves.truncate(
            MOST_MOVES + if count.is_some_and(|count| count <= MOST_MOVES) { MOST_MOVES } else { 0 },
        );
        moves
    }
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// The plainest first: the periods and parts of them, what the spec writes as a duration, and the rates that it may compare with.
fn pauses(model: &Model, literals: &[Value]) -> Vec<u64> {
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
    let durations = numbers
        .iter()
        .copied()
        .filter(is_duration)
        .take(MOST_LITERALS)
        .flat_map(|nanos| [nanos, nanos.saturating_add(1)]);
    let counts = numbers.iter().copied().filter(|count| (2..100_000).contains(count)).take(MOST_LITERALS / 4);
    let rates =
        model.tallies.iter().take(2).filter_map(|(window, _)| match model.spec.windows[window.0].extent {
            Extent::Time { nanos, .. } => Some(counts.clone().map(move |count| nanos / count)),
            Extent::Values(_) => None,
        });
    let plain = [SECOND, SECOND / 1000, 0, 1, 3600 * SECOND, 1 << 62];
    let parts = periods.flat_map(|nanos| [nanos, nanos / 10]);
    parts.chain(plain).chain(lengths).chain(durations).chain(rates.flatten()).collect()
}
