//! The driver of `scan`, against a filter that checks at each call what the proof of `scan` assumes there.

use lola_core::block::{Filter, LANES, Loudness, USES_COLUMNS, Vectors, scan};
use proptest::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Quiet,
    /// Quiet, and marked all the same.
    Marked,
    Alarm,
    Fault,
}

/// A step's number in the whole trace, and what it reports.
type Input = (usize, Kind);

#[derive(Default)]
struct Monitor {
    prefix: usize,
    /// The inputs so far, whether they were stepped or skipped.
    taken: Vec<Input>,
    skipped: usize,
    /// Whether `skip` has been called, and `remember` not yet.
    is_incomplete: bool,
}

#[derive(Default)]
struct Checker<const STEPS: usize, const LOOKBACK: usize, const PROBES: bool> {
    /// Empty after a fault.
    block: Vec<Input>,
    marks: Vec<u8>,
}

impl<const STEPS: usize, const LOOKBACK: usize, const PROBES: bool> Filter
    for Checker<STEPS, LOOKBACK, PROBES>
{
    type Monitor = Monitor;
    type Inputs = Input;
    type Verdict = Input;
    const STEPS: usize = STEPS;
    // The proof accepts any number here.
    const LEAST_STEPS: usize = if PROBES { 64 } else { 0 };
    const PROBES: bool = PROBES;
    const LOOKBACK: usize = LOOKBACK;

    fn step(monitor: &mut Monitor, inputs: Input) -> Input {
        assert!(!monitor.is_incomplete);
        monitor.taken.push(inputs);
        inputs
    }

    fn loudness(&(_, kind): &Input) -> Loudness {
        Loudness { is_quiet: matches!(kind, Kind::Quiet | Kind::Marked), has_fault: kind == Kind::Fault }
    }

    fn prefix_left(monitor: &Monitor) -> u64 {
        monitor.prefix.saturating_sub(monitor.taken.len()) as u64
    }

    fn fill_with(&mut self, vectors: impl Vectors, monitor: &Monitor, trace: &[Input]) -> bool {
        let (before, block) = trace.split_at(LOOKBACK);
        assert!(!monitor.is_incomplete && monitor.taken[monitor.prefix..].ends_with(before));
        assert!(block.len() <= STEPS && block.len() % LANES == 0 && block[0].0 == monitor.taken.len());
        let faults = vectors.run(|| block.iter().any(|(_, kind)| *kind == Kind::Fault));
        self.block = if faults { Vec::new() } else { block.to_vec() };
        self.marks = self.block.iter().map(|(_, kind)| u8::from(*kind != Kind::Quiet)).collect();
        // Marks may be missing where there are none, and may be left over past the end of a block.
        self.marks.resize(if self.marks.contains(&1) { STEPS } else { 0 }, 1);
        faults
    }

    fn marks(&self) -> &[u8] {
        &self.marks
    }

    fn skip(&self, monitor: &mut Monitor, from: usize, to: usize) {
        assert!(!monitor.is_incomplete && self.block[0].0 + from == monitor.taken.len());
        assert!(self.block[from..to].iter().all(|(_, kind)| *kind == Kind::Quiet));
        monitor.taken.extend(&self.block[from..to]);
        monitor.skipped += to - from;
        monitor.is_incomplete = true;
    }

    fn remember(monitor: &mut Monitor, taken: &[Input]) {
        assert!(monitor.is_incomplete && monitor.taken.ends_with(&taken[taken.len() - LOOKBACK..]));
        monitor.is_incomplete = false;
    }
}

/// Scans the pieces one after another, and returns the number of steps that were skipped.
fn check<F>(prefix: usize, pieces: &[Vec<Kind>]) -> usize
where
    F: Filter<Monitor = Monitor, Inputs = Input, Verdict = Input>,
{
    let mut monitor = Monitor { prefix, ..Monitor::default() };
    let mut trace = Vec::new();
    let mut reported = Vec::new();
    for piece in pieces {
        let start = trace.len();
        trace.extend((start..).zip(piece.iter().copied()));
        scan::<F>(&mut monitor, &trace[start..], |verdict| reported.push(verdict));
        assert!(!monitor.is_incomplete && monitor.taken == trace);
    }
    trace.retain(|verdict| !F::loudness(verdict).is_quiet);
    assert_eq!(reported, trace);
    monitor.skipped
}

fn check_each_filter(prefix: usize, pieces: &[Vec<Kind>]) -> [usize; 4] {
    [
        check::<Checker<16, 16, false>>(prefix, pieces),
        check::<Checker<48, 0, false>>(prefix, pieces),
        check::<Checker<256, 0, true>>(prefix, pieces),
        check::<Checker<256, 4, true>>(prefix, pieces),
    ]
}

fn piece() -> impl Strategy<Value = Vec<Kind>> {
    let kinds = |quiet| prop_oneof![quiet => Just(Kind::Quiet), 3 => Just(Kind::Marked), 8 => Just(Kind::Alarm), 1 => Just(Kind::Fault)];
    prop_oneof![Just(60), Just(300), Just(4000)]
        .prop_flat_map(move |quiet| prop::collection::vec(kinds(quiet), 0..700))
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn it_takes_every_step_once_and_skips_only_those_without_a_mark(
        prefix in 0..100_usize,
        pieces in prop::collection::vec(piece(), 1..4),
    ) {
        check_each_filter(prefix, &pieces);
    }
}

#[test]
fn an_alarm_at_any_step_is_reported_and_most_others_are_skipped() {
    for (length, place) in [288, 291].into_iter().flat_map(|length| (0..length).map(move |at| (length, at))) {
        let mut piece = vec![Kind::Quiet; length];
        piece[place] = Kind::Alarm;
        for skipped in check_each_filter(0, &[piece]) {
            assert_eq!(skipped > 0, USES_COLUMNS);
        }
    }
}
