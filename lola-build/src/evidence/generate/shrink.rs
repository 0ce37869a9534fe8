//! Makes a scenario short and plain, while it still reaches its goal.

use super::inputs::Inputs;
use super::samples::{Samples, intricacy, rounded};
use super::scenario::{Event, Scenario, Setting};
use crate::faults::range;
use crate::ir::Value;
use std::collections::BTreeSet;

pub struct Shrinker<'s, F> {
    pub inputs: &'s Inputs,
    pub samples: &'s Samples,
    pub best: Scenario,
    pub is_good: F,
}

impl<F: FnMut(&Scenario) -> bool> Shrinker<'_, F> {
    pub fn shrunk(mut self) -> Scenario {
        self.cut_at_an_event();
        self.drop_settings();
        loop {
            let events = self.best.events.len();
            self.drop_events();
            self.shorten_pauses();
            if self.best.events.len() == events {
                break;
            }
        }
        self.end_early();
        self.drop_values();
        self.drop_events();
        self.simplify_values();
        self.best
    }

    /// Whether `scenario` is good, and so the best one now.
    fn attempt(&mut self, scenario: Scenario) -> bool {
        let is_good = scenario == self.best || (self.is_good)(&scenario);
        if is_good {
            self.best = scenario;
        }
        is_good
    }

    /// Ends at the first event after which the goal is reached, by halving.
    fn cut_at_an_event(&mut self) {
        let times = Vec::from_iter(self.best.events.iter().map(|event| event.time));
        _ = times.partition_point(|&time| !self.attempt(self.best.ending_at(time.min(self.best.end))));
    }

    fn drop_settings(&mut self) {
        for tunable in BTreeSet::from_iter(self.best.settings.iter().map(|setting| setting.tunable)) {
            let own =
                Vec::from_iter(self.best.settings.iter().copied().filter(|each| each.tunable == tunable));
            for only in [None].into_iter().chain(own.into_iter().map(Some)) {
                let mut scenario = self.best.clone();
                scenario.settings.retain(|each| each.tunable != tunable);
                scenario.settings.splice(..0, only.map(|setting| Setting { time: 0, ..setting }));
                if self.attempt(scenario) {
                    break;
                }
            }
        }
    }

    fn drop_events(&mut self) {
        let mut chunk = self.best.events.len().div_ceil(2);
        while chunk > 0 {
            let mut end = self.best.events.len();
            while end > chunk {
                let mut scenario = self.best.clone();
                scenario.events.drain(end - chunk..end);
                self.attempt(scenario);
                end -= chunk;
            }
            chunk /= 2;
        }
        // An event can also take over the values of the one before it, and its time.
        for index in (1..self.best.events.len().min(12)).rev() {
            let mut scenario = self.best.moved_from(index, self.best.events[index - 1].time);
            let later = scenario.events.remove(index);
            scenario.add(later);
            self.attempt(scenario);
        }
    }

    /// The pauses that a reader expects: round ones first, and then those just beside the end of a timer.
    fn plain_pauses(&self) -> Vec<u64> {
        let Samples { lengths, tick, .. } = self.samples;
        let mut round = BTreeSet::from([*tick]);
        for &length in lengths {
            round.extend(
                [length, length + tick].into_iter().chain(lengths.iter().map(|other| length + other)),
            );
        }
        let beside = lengths.iter().flat_map(|&length| [length - 1, length + 1]).filter(|&pause| pause > 0);
        round.into_iter().chain(beside).collect()
    }

    fn shorten_pauses(&mut self) {
        const MOST_MOVED: usize = 24;
        let tick = self.samples.tick;
        for index in 1..self.best.events.len().min(MOST_MOVED) {
            let before = self.best.events[index - 1].time;
            let old = self.best.events[index].time - before;
            let is_round = old > 0 && old.is_multiple_of(tick);
            let pauses = self.plain_pauses().into_iter().chain([old - old % tick]);
            for pause in pauses.filter(|&pause| pause > 0 && (pause < old || !is_round)) {
                let mut alone = self.best.clone();
                alone.events[index].time = before.saturating_add(pause);
                let is_in_order =
                    alone.events.get(index + 1).map_or(alone.end, |next| next.time - 1.min(next.time))
                        >= alone.events[index].time;
                if self.attempt(self.best.moved_from(index, before.saturating_add(pause)))
                    || (is_in_order && self.attempt(alone))
                {
                    break;
                }
            }
        }
    }

    /// Ends at the earliest round time at which the goal is reached.
    fn end_early(&mut self) {
        self.cut_at_an_event();
        let last = self.best.last_time();
        let mut pauses = self.plain_pauses();
        pauses
            .retain(|pause| pause.is_multiple_of(self.samples.tick) || self.samples.lengths.contains(pause));
        let starts = self.best.events.iter().map(|event| event.time);
        let mut ends = BTreeSet::from_iter(
            starts.flat_map(|start| pauses.iter().map(move |&pause| start.saturating_add(pause))),
        );
        let ticks = (self.best.end - last) / self.samples.tick;
        let stride = ticks.div_ceil(64).max(1) * self.samples.tick;
        ends.extend((0..=64).map(|count: u64| {
            last.next_multiple_of(self.samples.tick).saturating_add(stride.saturating_mul(count))
        }));
        let ends = Vec::from_iter(ends.into_iter().filter(|end| (last..self.best.end).contains(end)));
        _ = ends.partition_point(|&end| !self.attempt(self.best.ending_at(end.min(self.best.end))));
    }

    fn drop_values(&mut self) {
        for (event, column) in self.best.filled_cells().into_iter().rev() {
            let columns = self.inputs.together_with(column);
            // Without time the first event says what the trigger's inputs are, even if they are zero.
            let is_stated = !self.inputs.is_timed && event == 0 && self.samples.own_columns.contains(&column);
            if column == columns.start && !is_stated {
                let mut scenario = self.best.clone();
                scenario.events[event].cells[columns].fill(None);
                self.attempt(scenario);
            }
        }
    }

    fn simplify_values(&mut self) {
        for (event, column) in self.best.filled_cells() {
            let Some(old) = self.best.events[event].cells[column] else { continue };
            let has_old = |earlier: &Event| earlier.cells[column].map(Value::word) == Some(old.word());
            let is_first = !self.best.events[..event].iter().any(has_old);
            for new in plainer_values(old, &self.samples.values[column]).into_iter().filter(|_| is_first) {
                if self.attempt(self.best.replacing(column, old, new)) {
                    break;
                }
            }
        }
    }
}

/// The values that are easier to read than `old`, or as easy and nearer to a bound. The best comes first.
fn plainer_values(old: Value, samples: &[Value]) -> Vec<Value> {
    if let Some(place) = samples.iter().position(|&sample| sample == old) {
        return samples[..place].to_vec();
    }
    let number = range::approximate(old);
    let mut values = samples.to_vec();
    for digits in (1..=8).filter(|_| number.is_finite() && number != 0.0) {
        let unit = 10f64.powf(number.abs().log10().floor() + 1.0 - digits as f64);
        values.extend(
            [0.0, unit, -unit].map(|shift| range::nearest(old.ty(), rounded(number + shift, digits))),
        );
    }
    values.retain(|&value| intricacy(value) < intricacy(old) || samples.contains(&value));
    values.sort_by_key(|&value| intricacy(value));
    values.dedup();
    values
}
