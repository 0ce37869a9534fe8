//! Cuts a trace into blocks, and chooses for each between its columns and plain steps.

use super::{LANES, USES_COLUMNS};

/// Skipping does not pay once more than one step in this many raises an alarm.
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
    /// Fewer steps than this do not pay for setting up the columns.
    const LEAST_STEPS: usize;
    /// Columns are costly enough that a few plain steps should first show that alarms are rare.
    const PROBES: bool;

    /// The monitor's own step.
    fn step(monitor: &mut Self::Monitor, inputs: Self::Inputs) -> Self::Verdict;

    /// What the verdict has to report.
    fn loudness(verdict: &Self::Verdict) -> Loudness;

    /// The steps that must pass before columns can be used.
    fn prefix_left(monitor: &Self::Monitor) -> u64;

    /// Computes the columns for the monitor's next steps, a multiple of [`LANES`] and at most
    /// [`Self::STEPS`]. Returns whether a step faults, which makes the columns worthless.
    fn fill(&mut self, monitor: &Self::Monitor, block: &[Self::Inputs]) -> bool;

    /// 1 for each step of the block that raises an alarm, and 0 for the others. It may go on
    /// past the block's end, and it is empty if the monitor has no alarms.
    fn marks(&self) -> &[u8];

    /// Moves a monitor that is before step `from` of the block to before step `to`.
    fn skip(&self, monitor: &mut Self::Monitor, from: usize, to: usize);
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
struct Tally {
    verdicts: usize,
    has_fault: bool,
}

impl Tally {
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
        _ if !USES_COLUMNS => step_through::<F>(monitor, trace, &mut Tally::default(), &mut report),
        Some((prefix, rest)) if rest.len() >= F::LEAST_STEPS => {
            step_apart::<F>(monitor, prefix, &mut Tally::default(), &mut report);
            scan_blocks::<F>(monitor, rest, &mut report);
        }
        _ => step_apart::<F>(monitor, trace, &mut Tally::default(), &mut report),
    }
}

#[inline(always)]
fn step_through<F: Filter>(
    monitor: &mut F::Monitor,
    trace: &[F::Inputs],
    tally: &mut Tally,
    report: &mut impl FnMut(F::Verdict),
) {
    for inputs in trace {
        let verdict = F::step(monitor, *inputs);
        let loudness = F::loudness(&verdict);
        if !loudness.is_quiet {
            tally.verdicts = tally.verdicts.wrapping_add(1);
            tally.has_fault |= loudness.has_fault;
            report(verdict);
        }
    }
}

/// One copy of the step's code serves every use. As the only caller of `report`, it can inline that too.
#[inline(never)]
fn step_apart<F: Filter>(
    monitor: &mut F::Monitor,
    trace: &[F::Inputs],
    tally: &mut Tally,
    report: &mut impl FnMut(F::Verdict),
) {
    // A copy stays in registers.
    let mut sum = *tally;
    step_through::<F>(monitor, trace, &mut sum, report);
    *tally = sum;
}

/// It is not inlined, so the columns take stack only while they are in use.
#[inline(never)]
fn scan_blocks<F: Filter>(
    monitor: &mut F::Monitor,
    trace: &[F::Inputs],
    report: &mut impl FnMut(F::Verdict),
) {
    let odd = trace.len() % LANES;
    let (lead, rest) =
        trace.split_at_checked(if odd == 0 && F::PROBES { LANES } else { odd }).unwrap_or((trace, &[]));
    let mut tally = Tally::default();
    step_apart::<F>(monitor, lead, &mut tally, report);
    let mut filter = F::default();
    // The next block is likely to be like the last.
    let mut was_dense = tally.is_dense(lead.len());
    for block in rest.as_chunks::<LANES>().0.chunks(const { F::STEPS / LANES }).map(<[_]>::as_flattened) {
        let mut tally = Tally::default();
        if was_dense || filter.fill(monitor, block) {
            step_apart::<F>(monitor, block, &mut tally, report);
        } else {
            visit_marks(&filter, monitor, block, &mut tally, report);
        }
        was_dense = tally.is_dense(block.len());
    }
}

#[inline(always)]
fn visit_marks<F: Filter>(
    filter: &F,
    monitor: &mut F::Monitor,
    block: &[F::Inputs],
    tally: &mut Tally,
    report: &mut impl FnMut(F::Verdict),
) {
    let mut done = 0;
    let marks =
        filter.marks().get(..block.len()).filter(|marks| marks.iter().fold(0, |any, mark| any | mark) != 0);
    for (number, group) in marks.unwrap_or_default().as_chunks::<LANES>().0.iter().enumerate() {
        let mut marks = u128::from_le_bytes(*group);
        while marks != 0 {
            let marked = number * LANES + marks.trailing_zeros() as usize / 8;
            marks &= marks - 1;
            filter.skip(monitor, done, marked);
            done = if tally.is_dense(block.len()) { block.len() } else { marked + 1 };
            step_apart::<F>(monitor, block.get(marked..done).unwrap_or_default(), tally, report);
            if done == block.len() {
                return;
            }
        }
    }
    filter.skip(monitor, done, block.len());
}
