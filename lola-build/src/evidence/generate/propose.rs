//! Makes random scenarios from the samples, and variations of good ones. They are the same in every run.

use super::inputs::Inputs;
use super::samples::Samples;
use super::scenario::{Event, Scenario};
use crate::ir::Value;

pub struct Proposer<'p> {
    inputs: &'p Inputs,
    samples: &'p Samples,
    /// The first event's values for the inputs that only the assumptions read.
    background: &'p Event,
    random: u64,
}

impl<'p> Proposer<'p> {
    pub fn new(inputs: &'p Inputs, samples: &'p Samples, background: &'p Event, seed: u64) -> Self {
        Self { inputs, samples, background, random: seed }
    }

    /// A scenario with up to `most_events`, or one of `parents` with a few changes.
    pub fn next(&mut self, most_events: usize, parents: &[Scenario]) -> Scenario {
        let mut scenario = match parents.is_empty() || self.below(3) == 0 {
            true => self.fresh(most_events),
            // The later parents have come further.
            false => {
                let index = self.below(parents.len()).max(self.below(parents.len()));
                let mut scenario = parents[index].clone();
                (0..=self.below(3)).for_each(|_| self.vary(&mut scenario));
                scenario
            }
        };
        scenario.end = scenario.last_time().saturating_add(self.samples.horizon());
        scenario
    }

    fn fresh(&mut self, most_events: usize) -> Scenario {
        let mut first = self.background.clone();
        for &column in &self.samples.own_columns {
            if !self.inputs.is_timed || self.below(12) > 0 {
                first.cells[column] = Some(self.value(column));
            }
        }
        let mut scenario = Scenario { events: vec![first], settings: Vec::new(), end: 0 };
        self.complete_tuples(&mut scenario, 0);
        (0..self.below(most_events)).for_each(|_| self.add_event(&mut scenario));
        scenario
    }

    fn vary(&mut self, scenario: &mut Scenario) {
        let index = self.below(scenario.events.len());
        match self.below(10) {
            0..=2 => self.change_value(scenario, index),
            3 if index > 0 => _ = scenario.events.remove(index),
            4 if index > 0 => {
                let event = scenario.events.remove(index);
                let time = self.time(scenario);
                scenario.add(Event { time, ..event });
            }
            5 if index > 0 => {
                let time = scenario.events[index - 1].time.saturating_add(self.pause().max(1));
                *scenario = scenario.moved_from(index, time);
            }
            6 => self.repeat(scenario, index),
            _ => self.add_event(scenario),
        }
    }

    fn add_event(&mut self, scenario: &mut Scenario) {
        let time = self.time(scenario);
        scenario.add(self.inputs.empty_event(time));
        let index = scenario.events.partition_point(|event| event.time < time);
        let changes =
            if self.below(2) == 0 { 1 } else { 1 + self.below(2 * self.samples.own_columns.len() + 1) };
        (0..changes).for_each(|_| self.change_value(scenario, index));
    }

    fn change_value(&mut self, scenario: &mut Scenario, index: usize) {
        let Some(column) = self.pick(&self.samples.own_columns) else { return };
        let value = self.value(column);
        // All elements of an array must often be on one side of a bound.
        let whole =
            &self.inputs.wholes[self.inputs.wholes.partition_point(|(_, columns)| columns.end <= column)].1;
        let columns = if self.below(3) == 0 { whole.clone() } else { column..column + 1 };
        for each in columns.filter(|&each| each == column || self.samples.values[each].contains(&value)) {
            scenario.events[index].cells[each] = Some(value);
        }
        self.complete_tuples(scenario, index);
    }

    /// Repeats the events from `index` on, as a count may need.
    fn repeat(&mut self, scenario: &mut Scenario, index: usize) {
        const MOST_EVENTS: u64 = 300;
        let repeated = scenario.events[index..].to_vec();
        let times = self.pick(&self.samples.counts).filter(|_| self.below(3) > 0).unwrap_or(2);
        let pause = if self.below(2) == 0 { self.samples.tick / 10 } else { self.pause() };
        let period = (scenario.last_time() - repeated[0].time).saturating_add(pause.max(1));
        for turn in 1..=times.min(MOST_EVENTS / scenario.events.len() as u64) {
            for event in &repeated {
                scenario.add(Event {
                    time: event.time.saturating_add(period.saturating_mul(turn)),
                    ..event.clone()
                });
            }
        }
    }

    /// Gives the fields that the event `index` lacks of a tuple their latest values, or else any.
    fn complete_tuples(&mut self, scenario: &mut Scenario, index: usize) {
        for (_, columns) in self.inputs.wholes.iter().filter(|_| self.inputs.is_timed) {
            if scenario.events[index].cells[columns.clone()].iter().all(Option::is_none) {
                continue;
            }
            for column in columns.clone() {
                let latest = scenario.events[..=index].iter().rev().find_map(|event| event.cells[column]);
                scenario.events[index].cells[column] = Some(latest.unwrap_or_else(|| self.value(column)));
            }
        }
    }

    fn value(&mut self, column: usize) -> Value {
        self.pick(&self.samples.values[column]).unwrap_or(self.inputs.at_first[column])
    }

    /// A time that lies one pause after an event, most often after the last.
    fn time(&mut self, scenario: &Scenario) -> u64 {
        let index = self.below(2 * scenario.events.len()).min(scenario.events.len() - 1);
        scenario.events[index].time.saturating_add(self.pause())
    }

    /// A short pause, or one that ends with a timer or just beside that.
    fn pause(&mut self) -> u64 {
        let short = self.samples.tick * (1 + self.below(4) / 3) as u64;
        let (Some(length), Some(other)) =
            (self.pick(&self.samples.lengths), self.pick(&self.samples.lengths))
        else {
            return short;
        };
        let pause = match self.below(11) {
            10 => return 1,
            0..=2 => return short,
            3 => length + short,
            4 => length + other,
            5 => length.abs_diff(other),
            _ => length,
        };
        pause.saturating_add_signed(self.pick(&[0, 0, 1, -1]).unwrap_or(0))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(self.below(choices.len().max(1))).copied()
    }

    /// The next number of SplitMix64, reduced to `0..limit`.
    fn below(&mut self, limit: usize) -> usize {
        self.random = self.random.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = self.random;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((bits ^ (bits >> 31)) % limit as u64) as usize
    }
}
