//! Cuts a trace into blocks, and chooses for each between its columns and plain steps.

use super::{LANES, USES_COLUMNS, Vectors, vectors};

/// Alarms count as dense if more than one step in this many raises one. Skipping steps then does not pay.
const DENSE: usize = 8;

/// The columns of one monitor, which find the steps of a block that are not quiet.
pub trait Filter: Default {
    /// The monitor.
    type Monitor;
    /// The inputs of one step.
    type Inputs: Copy;
    /// The result of one step.
    type Verdict;

    /// The most steps in a block: a multiple of [`LANES`].
    const STEPS: usize;
    /// The fewest steps that pay for setting up the columns.
    const LEAST_STEPS: usize;
    /// Whether columns are so costly that a few plain steps should first show that alarms are rare.
    const PROBES: bool;
    /// How many inputs from before a block are read from the trace, and not from memory: at most [`LANES`].
    const LOOKBACK: usize = 0;
    /// Whether columns pay only with vectors of 256 bits.
    const NEEDS_WIDE_VECTORS: bool = false;

    /// The monitor's own step.
    fn step(monitor: &mut Self::Monitor, inputs: Self::Inputs) -> Self::Verdict;

    /// What the verdict has to report.
    fn loudness(verdict: &Self::Verdict) -> Loudness;

    /// The steps that must pass before columns can be used.
    fn prefix_left(monitor: &Self::Monitor) -> u64;

    /// Computes the columns for the monitor's next steps, a multiple of [`LANES`] and at most
    /// [`Self::STEPS`]. They follow the first [`Self::LOOKBACK`] of `trace`. Returns whether a step
    /// faults, which makes the columns worthless.
    #[inline(always)]
    fn fill_with(&mut self, _: impl Vectors, monitor: &Self::Monitor, trace: &[Self::Inputs]) -> bool {
        self.fill(monitor, trace)
    }

    /// What a monitor of the first release has in place of [`Self::fill_with`].
    fn fill(&mut self, _: &Self::Monitor, _: &[Self::Inputs]) -> bool {
        true
    }

    /// 1 for each step of the block that raises an alarm, and 0 for the others. It may go on
    /// past the block's end, and it may be empty if there is no alarm.
    fn marks(&self) -> &[u8];

    /// Moves a monitor that is before step `from` of the block to before step `to`.
    fn skip(&self, monitor: &mut Self::Monitor, from: usize, to: usize);

    /// Completes [`Self::skip`]: `taken` ends with the last [`Self::LOOKBACK`] inputs before step `to`.
    #[inline(always)]
    fn remember(_monitor: &mut Self::Monitor, _taken: &[Self::Inputs]) {}
}

/// What a verdict has to report.
#[derive(Clone, Copy, Debug)]
pub struct Loudness {
    /// It has neither an alarm nor a fault.
    pub is_quiet: bool,
    /// It has a fault.
    pub has_fault: bool,
}

/// What some steps reported.
#[derive(Clone, Copy, Default)]
struct Reported {
    verdicts: usize,
    has_fault: bool,
}

impl Reported {
    fn is_dense(self, steps: usize) -> bool {
        self.has_fault || self.verdicts > steps / DENSE
    }
}

/// Does what [`Filter::step`] does for each of `trace`, and calls `report` with the verdicts that are
/// not quiet. During each call the monitor is in the state that follows that verdict.
#[inline]
pub fn scan<F: Filter>(monitor: &mut F::Monitor, trace: &[F::Inputs], mut report: impl FnMut(F::Verdict)) {
    let prefix = usize::try_from(F::prefix_left(monitor)).unwrap_or(usize::MAX);
    match trace.split_at_checked(prefix) {
        _ if !USES_COLUMNS || !vectors::suit::<F>() => {
            step_through::<F>(monitor, trace, &mut Reported::default(), &mut report)
        }
        Some((prefix, rest)) if rest.len() >= F::LEAST_STEPS => {
            step_outlined::<F>(monitor, prefix, &mut Reported::default(), &mut report);
            scan_blocks::<F>(monitor, rest, &mut report);
        }
        _ => step_outlined::<F>(monitor, trace, &mut Reported::default(), &mut report),
    }
}

#[inline(always)]
fn step_through<F: Filter>(
    monitor: &mut F::Monitor,
    trace: &[F::Inputs],
    reported: &mut Reported,
    report: &mut impl FnMut(F::Verdict),
) {
    for inputs in trace {
        let verdict = F::step(monitor, *inputs);
        let loudness = F::loudness(&verdict);
        if !loudness.is_quiet {
            reported.verdicts = reported.verdicts.wrapping_add(1);
            reported.has_fault |= loudness.has_fault;
            report(verdict);
        }
    }
}

/// [`step_through`] as a function of its own, so that one copy of the step's code serves every use. As the only caller
/// of `report`, it can inline that too.
#[inline(never)]
fn step_outlined<F: Filter>(
    monitor: &mut F::Monitor,
    trace: &[F::Inputs],
    reported: &mut Reported,
    report: &mut impl FnMut(F::Verdict),
) {
    // A copy stays in registers.
    let mut sum = *reported;
    step_through::<F>(monitor, trace, &mut sum, report);
    *reported = sum;
}

/// Scans `trace` block by block. It is not inlined, so the columns take stack only while they are in use.
#[inline(never)]
fn scan_blocks<F: Filter>(
    monitor: &mut F::Monitor,
    trace: &[F::Inputs],
    report: &mut impl FnMut(F::Verdict),
) {
    const { assert!(F::LOOKBACK <= LANES) };
    let odd = trace.len() % LANES;
    let is_short = odd < F::LOOKBACK || (odd == 0 && F::PROBES);
    let lead = trace.get(..if is_short { odd + LANES } else { odd }).unwrap_or(trace);
    let mut reported = Reported::default();
    step_outlined::<F>(monitor, lead, &mut reported, report);
    let mut filter = F::default();
    // The next block is likely to be like the last.
    let mut was_dense = reported.is_dense(lead.len());
    for start in (lead.len()..trace.len()).step_by(F::STEPS) {
        let span = trace.get(start.wrapping_sub(F::LOOKBACK)..).unwrap_or_default();
        let span = span.get(..F::LOOKBACK + F::STEPS).unwrap_or(span);
        let block = span.get(F::LOOKBACK..).unwrap_or_default();
        let mut reported = Reported::default();
        if was_dense || vectors::fill(&mut filter, monitor, span) {
            step_outlined::<F>(monitor, block, &mut reported, report);
        } else {
            visit_marks(&filter, monitor, span, &mut reported, report);
        }
        was_dense = reported.is_dense(block.len());
    }
}

/// Takes the marked steps of a block, and skips the others. `span` is the block with its lookback.
#[inline(always)]
fn visit_marks<F: Filter>(
    filter: &F,
    monitor: &mut F::Monitor,
    span: &[F::Inputs],
    reported: &mut Reported,
    report: &mut impl FnMut(F::Verdict),
) {
    let block = span.get(F::LOOKBACK..).unwrap_or_default();
    let mut done = 0;
    let skip = |monitor: &mut F::Monitor, from, to| {
        filter.skip(monitor, from, to);
        F::remember(monitor, span.get(..F::LOOKBACK + to).unwrap_or_default());
    };
    let marks =
        filter.marks().get(..block.len()).filter(|marks| marks.iter().fold(0, |any, mark| any | mark) != 0);
    for (number, group) in marks.unwrap_or_default().as_chunks::<LANES>().0.iter().enumerate() {
        let mut marks = u128::from_le_bytes(*group);
        while marks != 0 {
            let marked = number * LANES + marks.trailing_zeros() as usize / 8;
            marks &= marks - 1;
            skip(monitor, done, marked);
            done = if reported.is_dense(block.len()) { block.len() } else { marked + 1 };
            step_outlined::<F>(monitor, block.get(marked..done).unwrap_or_default(), reported, report);
            if done == block.len() {
                return;
            }
        }
    }
    skip(monitor, done, block.len());
}
