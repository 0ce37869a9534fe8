//! The inputs of one test, in a form that is easy to vary.

use super::inputs::Inputs;
use crate::evidence::coverage::probe_run::{ProbeRun, Sightings};
use crate::evidence::coverage::probe_spec::ProbeSpec;
use crate::ir::{TunableId, Value, Word};

/// Its times are nanoseconds, or else positions. Without time an input keeps its value until a later event has another.
#[derive(Clone, PartialEq)]
pub struct Scenario {
    /// In the order of their times. The first has the time 0.
    pub events: Vec<Event>,
    /// Likewise in order. Each comes before the events of its time.
    pub settings: Vec<Setting>,
    pub end: u64,
}

#[derive(Clone, PartialEq)]
pub struct Event {
    pub time: u64,
    /// A cell for each written input. In a timed spec a tuple has all its fields or none.
    pub cells: Vec<Option<Value>>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Setting {
    pub time: u64,
    pub tunable: TunableId,
    pub value: Value,
}

/// What a monitor is given.
pub enum Call<'c> {
    Set(Setting),
    Row(u64, &'c [Option<Word>]),
}

impl Call<'_> {
    pub fn time(&self) -> u64 {
        match *self {
            Self::Set(Setting { time, .. }) | Self::Row(time, _) => time,
        }
    }
}

impl Scenario {
    pub fn play(&self, inputs: &Inputs, mut take: impl FnMut(Call)) {
        let mut settings = self.settings.iter().copied().peekable();
        let mut row_at = |time: u64, row: &[Option<Word>]| {
            while let Some(setting) = settings.next_if(|setting| setting.time <= time) {
                take(Call::Set(setting));
            }
            take(Call::Row(time, row));
        };
        if inputs.is_timed {
            for event in &self.events {
                row_at(event.time, &Vec::from_iter(event.cells.iter().map(|cell| cell.map(Value::word))));
            }
            return settings.for_each(|setting| take(Call::Set(setting)));
        }
        let mut row = Vec::from_iter(inputs.at_first.iter().map(|value| Some(value.word())));
        let mut events = self.events.iter().peekable();
        for position in 0..=self.end {
            while let Some(event) = events.next_if(|event| event.time <= position) {
                row.iter_mut()
                    .zip(&event.cells)
                    .for_each(|(word, cell)| *word = cell.map(Value::word).or(*word));
            }
            row_at(position, &row);
        }
    }

    pub fn run(&self, inputs: &Inputs, spec: &ProbeSpec) -> Sightings {
        let mut run = ProbeRun::new(spec);
        self.play(inputs, |call| match call {
            Call::Set(setting) => run.set_tunable(setting.time, setting.tunable, setting.value.word()),
            Call::Row(time, cells) => run.row(time, cells),
        });
        run.finish(self.end)
    }

    /// The settings that no other replaces at the same time. Only those have an effect.
    pub fn lasting_settings(&self) -> impl Iterator<Item = &Setting> {
        self.settings.iter().enumerate().filter_map(|(index, setting)| {
            let mut of_its_time =
                self.settings[index + 1..].iter().take_while(|later| later.time == setting.time);
            of_its_time.all(|later| later.tunable != setting.tunable).then_some(setting)
        })
    }

    pub fn last_time(&self) -> u64 {
        let of_settings = self.settings.iter().map(|setting| setting.time);
        self.events.iter().map(|event| event.time).chain(of_settings).max().unwrap_or(0)
    }

    /// The same without anything after `end`.
    pub fn ending_at(&self, end: u64) -> Self {
        let mut shorter = Self { end, ..self.clone() };
        shorter.events.retain(|event| event.time <= end);
        shorter.settings.retain(|setting| setting.time <= end);
        shorter
    }

    /// The same with the event `index` at `time`, and all that follows it moved along.
    pub fn moved_from(&self, index: usize, time: u64) -> Self {
        let from = self.events[index].time;
        let moved = |old: u64| if old >= from { (old - from).saturating_add(time) } else { old.min(time) };
        let mut result = Self { end: moved(self.end), ..self.clone() };
        result.events[index..].iter_mut().for_each(|event| event.time = moved(event.time));
        result.settings.iter_mut().for_each(|setting| setting.time = moved(setting.time));
        result
    }

    /// Adds an event, or its values to the one that has its time.
    pub fn add(&mut self, event: Event) {
        self.end = self.end.max(event.time);
        match self.events.binary_search_by_key(&event.time, |each| each.time) {
            Ok(index) => {
                let cells = self.events[index].cells.iter_mut().zip(event.cells);
                cells.for_each(|(old, new)| *old = new.or(*old));
            }
            Err(index) => self.events.insert(index, event),
        }
    }

    /// The same with `new` in each cell of `column` that has `old`.
    pub fn replacing(&self, column: usize, old: Value, new: Value) -> Self {
        let mut result = self.clone();
        let cells = result.events.iter_mut().filter_map(|event| event.cells[column].as_mut());
        cells.filter(|value| value.word() == old.word()).for_each(|value| *value = new);
        result
    }

    pub fn with_cell(&self, event: usize, column: usize, value: Value) -> Self {
        let mut result = self.clone();
        result.events[event].cells[column] = Some(value);
        result
    }

    /// The event and the column of each cell that has a value.
    pub fn filled_cells(&self) -> Vec<(usize, usize)> {
        let of_event = |(index, event): (usize, &Event)| {
            Vec::from_iter(
                (0..event.cells.len())
                    .filter(|&column| event.cells[column].is_some())
                    .map(|column| (index, column)),
            )
        };
        self.events.iter().enumerate().flat_map(of_event).collect()
    }
}
