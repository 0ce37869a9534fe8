//! The outputs' values as CSV, and after them the state of each requirement and named trigger.

use super::states::StateColumn;
use crate::run::console::Console;
use lola_build::internal::eval::{RingBuffer, Run};
use lola_build::internal::ir::{EnumType, Enums, Shown, Spec, StreamId};
use lola_log::{Clock, Location};
use std::fmt::Write;
use std::sync::Arc;

/// An output that is a Bool, a number or an enum, or one such part of an output.
struct Column {
    id: StreamId,
    declared: Option<Arc<EnumType>>,
    /// There is one entry for each part of the key of its instances.
    key_enums: Enums,
}

impl Column {
    fn new(spec: &Spec, id: StreamId) -> Self {
        Self { id, declared: spec.enum_of(id).cloned(), key_enums: spec.key_enums(id) }
    }

    /// Writes the keys and values of instances, as in `7/true=1.5;9/false=2.0`.
    fn push_instances(&self, out: &mut String, run: &impl Run) {
        for (index, (key, value)) in run.instances(self.id).enumerate() {
            out.extend((index > 0).then_some(';'));
            for (index, (&part, declared)) in key.iter().zip(&self.key_enums).enumerate() {
                _ = write!(out, "{}{}", if index > 0 { "/" } else { "" }, Shown(part, declared.as_deref()));
            }
            _ = write!(out, "={}", Shown(value, self.declared.as_deref()));
        }
    }
}

/// The streams whose values the rows need.
pub fn watched(spec: &Spec) -> Vec<StreamId> {
    let states = StateColumn::all(spec).flat_map(|column| column.streams());
    spec.outputs().map(|(id, _)| id).chain(states).collect()
}

pub struct ValueRows {
    outputs: Vec<Column>,
    states: Vec<StateColumn>,
    watched: Vec<StreamId>,
    has_time: bool,
    is_timed: bool,
    /// The number of rows that are printed.
    printed: u64,
    pub clock: Clock,
}

impl ValueRows {
    /// Prints the header.
    pub fn new(spec: &Spec, time_name: Option<&str>, console: &mut Console) -> Self {
        let mut names: Vec<String> = spec.outputs().map(|(_, stream)| stream.name.clone()).collect();
        let states = Vec::from_iter(StateColumn::all(spec));
        for column in &states {
            names.push(unused(&column.name, &names));
        }
        for label in time_name.into_iter().chain([if spec.is_timed { "time" } else { "position" }]) {
            names.insert(0, unused(label, &names));
        }
        for (index, name) in names.iter().enumerate() {
            console.buffer.extend((index > 0).then_some(','));
            push_text(&mut console.buffer, name);
        }
        console.buffer.push('\n');
        Self {
            outputs: spec.outputs().map(|(id, _)| Column::new(spec, id)).collect(),
            states,
            watched: watched(spec),
            has_time: time_name.is_some(),
            is_timed: spec.is_timed,
            printed: 0,
            clock: Clock::SINCE_START,
        }
    }

    /// Prints the rows that have become complete.
    pub fn print(&mut self, run: &impl Run, locations: &RingBuffer<Location>, console: &mut Console) {
        while self.printed < run.length()
            && (self.is_timed || self.watched.iter().all(|&id| run.value(id, self.printed).is_some()))
        {
            let out = &mut console.buffer;
            _ = match self.is_timed {
                true => write!(out, "{}", self.clock.time(locations.get(self.printed).nanos)),
                false => write!(out, "{}", self.printed),
            };
            if self.has_time {
                out.push(',');
                push_text(out, &locations.get(self.printed).label());
            }
            for column in &self.outputs {
                out.push(',');
                if !column.key_enums.is_empty() {
                    column.push_instances(out, run);
                } else if let Some(value) = run.value(column.id, self.printed) {
                    _ = write!(out, "{}", Shown(value, column.declared.as_deref()));
                }
            }
            for column in &self.states {
                out.extend([",", column.cell(run, self.printed)]);
            }
            out.push('\n');
            console.flush_if_full();
            self.printed += 1;
        }
    }
}

/// `name`, with as many `_` as make it differ from those that are `taken`.
fn unused(name: &str, taken: &[String]) -> String {
    let mut name = name.to_owned();
    while taken.contains(&name) {
        name.push('_');
    }
    name
}

fn push_text(out: &mut String, text: &str) {
    // To a spreadsheet, a cell that starts with an apostrophe is text.
    let guard = if is_formula(text) { "'" } else { "" };
    if text.contains([',', '"', '\n', '\r']) {
        out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        out.extend([guard, text]);
    }
}

/// Whether a spreadsheet would compute this cell. A number with a sign is no formula, whichever its decimal mark.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start();
    match text.strip_prefix(['+', '-']) {
        Some(rest) => {
            let starts_as_number =
                rest.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '.' | ','));
            !(starts_as_number && text.replace(',', ".").trim_end().parse::<f64>().is_ok())
        }
        None => text.starts_with(['=', '@']),
    }
}
