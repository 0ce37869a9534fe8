//! The traces that only a timed spec has: long silences, bursts, and sensors at a steady rate.

use crate::faults::claim::Claim;
use crate::faults::range;
use crate::faults::replay::Replay;
use crate::faults::search::moves::{Move, trace_of};
use crate::faults::search::state::{FaultSearch, MIDDLE_STEPS, MOST_SPECULATIVE_WORK};
use crate::faults::trace::Trace;
use crate::ir::{Extent, Pacing, StreamId};
use std::iter::repeat_n;

/// The expression nodes that a trace may evaluate if nothing speaks for it. [`TOTAL_WORK`] is for all traces of one
/// kind.
const TRIAL_WORK: usize = 500_000;
const TOTAL_WORK: usize = 3_000_000;
/// How many different rows each kind of trace is tried with.
const ROWS: usize = 4;

impl FaultSearch<'_> {
    pub(super) fn simulate_timed(&mut self, index: usize) {
        let claim = self.evidence.goals[index].claim;
        let earliest = self.evidence.goals[index].earliest;
        let model = self.model;
        let is_settled = |search: &Self| !search.evidence.goals[index].is_open();
        let cone = model.cone([claim.subject(model)]);
        let moves = self.moves_for(claim).moves;
        let longest = model.clocks.longest_period(&cone);

        // Silences: two events with a long pause between them.
        let due = earliest
            .and_then(|earliest| earliest.safe_for.nanos)
            .into_iter()
            .flat_map(|safe| [1, longest.saturating_add(1)].map(|more| safe.saturating_add(more)));
        let silences =
            self.samples.long_pauses.iter().map(|pause| (pause.saturating_add(longest), TRIAL_WORK));
        for (pause, work) in Vec::from_iter(silences.chain(due.map(|time| (time, MOST_SPECULATIVE_WORK)))) {
            for row in moves.iter().take(if work == TRIAL_WORK { 1 } else { 2 }) {
                if !is_settled(self) {
                    let rows = [0, pause].map(|pause| Move { pause, ..row.clone() });
                    self.try_trace(trace_of(model, &rows), work / model.size);
                }
            }
        }

        // Bursts: many events within one window.
        let needed = earliest.and_then(|earliest| usize::try_from(earliest.safe_for.steps?).ok());
        let windows = cone.iter().flat_map(|&id| model.windows_of(id).iter().map(move |window| (id, window)));
        for (reader, window) in windows.take(ROWS) {
            let Extent::Time { nanos, period } = model.spec.windows[window.0].extent else { continue };
            // The first deadline at which the window has its whole length.
            let Some(end) = model.plan.schedule.as_ref().and_then(|schedule| {
                let length = period.in_parts(schedule.parts);
                let parts = u128::from(schedule.parts);
                u64::try_from((u128::from(nanos) * parts).checked_next_multiple_of(length)? / parts).ok()
            }) else {
                continue;
            };
            let sizes = needed
                .into_iter()
                .flat_map(|needed| [1, 2].map(|times| needed.saturating_mul(times).saturating_add(2)));
            let rows = if is_settled(self) { Vec::new() } else { self.extreme_rows(&moves, reader, end) };
            for size in [MIDDLE_STEPS].into_iter().chain(sizes.filter(|&size| size > MIDDLE_STEPS)) {
                for row in &rows {
                    if !is_settled(self) && size < self.most_steps() {
                        self.try_trace(self.burst(row, size, end), usize::MAX);
                    }
                }
            }
        }

        // Sensors at a steady rate.
        let is_affordable = |&pause: &u64| model.clocks.deadlines(pause) < TRIAL_WORK / model.size / 4;
        let horizon = self.samples.long_pauses.iter().copied().filter(is_affordable).fold(longest, u64::max);
        self.repeat_at_steady_rates(&moves, horizon.saturating_mul(2), is_settled);
    }

    /// `size` events at the time `end`, and the deadline after them.
    fn burst(&self, row: &Move, size: usize, end: u64) -> Trace {
        let [first, later] = [end, 0].map(|pause| Move { pause, ..row.clone() });
        let mut trace = trace_of(self.model, std::iter::once(&first).chain(repeat_n(&later, size - 1)));
        if self.model.clocks.has_fractions {
            self.model.clocks.extend_through(&mut trace, end);
        }
        trace
    }

    /// The two moves whose bursts take the window's `reader` highest and lowest.
    fn extreme_rows(&self, moves: &[Move], reader: StreamId, end: u64) -> Vec<Move> {
        let is_cheap = self.model.clocks.deadlines(end) < TOTAL_WORK / self.model.size / moves.len();
        let weighed = moves.iter().take_while(|_| is_cheap && !self.is_late()).filter_map(|row| {
            let run =
                Some(Replay::of(self.model, &self.burst(row, 2, end))).filter(Replay::meets_assumptions)?;
            Some((range::ordinal(run.values(reader).next_back()?.1), row))
        });
        let weighed: Vec<(i128, &Move)> = weighed.collect();
        let extremes = [
            weighed.iter().max_by_key(|(ordinal, _)| *ordinal),
            weighed.iter().min_by_key(|(ordinal, _)| *ordinal),
        ];
        let rows: Vec<Move> = extremes.into_iter().flatten().map(|(_, row)| Move::clone(row)).collect();
        if rows.is_empty() { moves.iter().take(2).cloned().collect() } else { rows }
    }

    /// Repeats one of `moves` at one rate until the time `end`, for each of several until `is_done`.
    fn repeat_at_steady_rates(&mut self, moves: &[Move], end: u64, is_done: impl Fn(&Self) -> bool) {
        let model = self.model;
        let mut work = 0;
        let pauses = self.samples.pauses.iter().filter(|&&pause| pause > 0);
        let mut trials: Vec<(usize, u64)> = pauses
            .map(|&pause| (usize::try_from(end.div_ceil(pause)).unwrap_or(usize::MAX), pause))
            .collect();
        trials.sort();
        let complete = moves.iter().filter(|row| row.is_complete(model));
        for row in complete.take(ROWS).chain(moves.iter().take(ROWS)) {
            for &(events, pause) in &trials {
                let cost = events.saturating_add(model.clocks.deadlines(end)).saturating_mul(model.size);
                if is_done(self) || cost > TOTAL_WORK - work {
                    break;
                }
                work += cost;
                self.try_trace(trace_of(model, repeat_n(&Move { pause, ..row.clone() }, events)), usize::MAX);
            }
        }
    }

    /// Looks for a trace that meets the assumptions, and on which `assumption` is evaluated `times` times.
    pub fn seek_evaluations(&mut self, assumption: StreamId, times: usize) {
        let is_done = |search: &Self| search.evidence.evaluations(assumption) >= times;
        if is_done(self) {
            return;
        }
        if let Pacing::Periods(periods) = self.model.clocks.pacing(assumption) {
            let period =
                periods.iter().map(|period| period.whole_nanos().saturating_add(1)).min().unwrap_or(0);
            let moves = self.moves_for(Claim::always(assumption, false)).moves;
            self.repeat_at_steady_rates(&moves, period.saturating_mul(times as u64), is_done);
        }
        if !is_done(self) {
            self.climb_for_values(assumption, times);
        }
    }
}
