//! What an integrator must budget: the RAM of each stream, the sizes of the API's types, and the rate of deadlines.

use crate::table::Title::{Left, Right};
use crate::table::table;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::ir::{Period, StreamId, Type};
use lola_build::internal::lower;
use lola_build::internal::plan::{Analysis, Loop, Looped, Schedule, Size};
use std::collections::HashMap;

/// A table with a row for each stream that stores something, and one for the rest of the monitor.
pub fn memory(analysis: &Analysis, looped: Option<&Looped>, monitor_bytes: u64) -> String {
    let rows = bytes_by_stream(analysis, looped, monitor_bytes);
    let rows = rows.iter().map(|(name, bytes)| [name.to_string(), bytes.to_string()]);
    table([Left("RAM of"), Right("bytes")], rows) + "\n"
}

/// The rows of that table.
pub fn bytes_by_stream<'a>(
    analysis: &'a Analysis,
    looped: Option<&'a Looped>,
    monitor_bytes: u64,
) -> Vec<(&'a str, u64)> {
    let outer = looped.map_or(analysis, |looped| &looped.outer);
    let loops = looped.iter().flat_map(|looped| &looped.loops);
    let of_loops = loops.flat_map(|each| stored_parts_of_loop(outer, each));
    let mut bytes_by_name: HashMap<&str, u64> = HashMap::new();
    for (id, bytes) in stored_parts(outer).into_iter().chain(of_loops) {
        *bytes_by_name.entry(outer.spec.name_in_faults(outer.spec.shown_as(id))).or_default() += bytes;
    }
    let names =
        analysis.spec.wholes(|_| true).into_iter().map(|whole| analysis.spec.name_in_faults(whole.head));
    let mut rows: Vec<(&str, u64)> = names.filter_map(|name| bytes_by_name.remove_entry(name)).collect();
    rows.retain(|(_, bytes)| *bytes > 0);
    let listed_bytes = rows.iter().map(|(_, bytes)| bytes).sum();
    rows.push(("(the rest)", monitor_bytes.saturating_sub(listed_bytes)));
    rows
}

/// The parts of all elements of a loop. Each counts for the stream of `outer` that has the same place in the text.
fn stored_parts_of_loop(outer: &Analysis, Loop { sweep, element }: &Loop) -> Vec<(StreamId, u64)> {
    let parts = stored_parts(element).into_iter().filter(|(_, bytes)| *bytes > 0);
    let in_outer = parts.filter_map(|(id, bytes)| {
        let (outer_id, _) = outer.spec.iter().find(|(_, stream)| stream.span == element.spec[id].span)?;
        Some((outer_id, bytes * sweep.length as u64))
    });
    in_outer.collect()
}

/// The bytes of each history, window, timer and table, with the stream that it is stored for.
fn stored_parts(analysis: &Analysis) -> Vec<(StreamId, u64)> {
    let Analysis { spec, plan, .. } = analysis;
    let histories = spec.iter().filter(|(_, stream)| stream.table.is_none()).map(|(id, stream)| {
        let tally = plan[id].tally.map_or(0, |int| Type::Int(int).bytes());
        (id, plan[id].history.bytes(stream.ty) + tally)
    });
    // A later pair replaces an earlier one, so the windows come backwards.
    let first_readers: HashMap<usize, StreamId> =
        plan.fold_of.iter().copied().zip(plan.reader_of.iter().copied()).rev().collect();
    let folds = plan.folds.iter().enumerate().filter(|(_, fold)| spec[fold.stream].table.is_none());
    let windows =
        folds.map(|(number, fold)| (*first_readers.get(&number).unwrap_or(&fold.stream), fold.bytes()));
    let timers = spec.timers.iter().map(|timer| (timer.setter, size_of::<u64>() as u64));
    let tables = spec.tables().map(|(id, table)| (table.owner, plan.table_size(spec, id).bytes));
    histories.chain(windows).chain(timers).chain(tables).collect()
}

/// A line for the size of each type that crosses the API.
pub fn sizes(analysis: &Analysis, looped: Option<&Looped>) -> String {
    let sizes = bytes_by_type(analysis, looped);
    sizes.iter().map(|(name, bytes)| format!("  {name}: {}\n", counted(*bytes, "byte"))).collect()
}

pub fn bytes_by_type(analysis: &Analysis, looped: Option<&Looped>) -> Vec<(&'static str, u64)> {
    let inputs = analysis.spec.whole_inputs();
    let mut sizes = match analysis.spec.is_timed {
        true => vec![
            ("Event", Size::of_event(&analysis.spec, &inputs)),
            ("Sample", Size::of_sample(&analysis.spec, &inputs)),
        ],
        false => vec![("Inputs", Size::of_inputs(&analysis.spec, &inputs))],
    };
    let Analysis { spec, plan, .. } = looped.map_or(analysis, |looped| &looped.outer);
    let lowered = lower::lower(spec, plan);
    let faulting = spec.iter().filter(|(id, _)| lowered.can_fault(*id)).count();
    sizes.push(("Verdict", plan.size_of_verdict(spec, faulting)));
    sizes.into_iter().map(|(name, size)| (name, size.bytes)).collect()
}

/// A line with the most deadlines that can lie in one second.
pub fn deadlines(Analysis { spec, plan, .. }: &Analysis) -> String {
    let Some(Schedule { periods, local, timers, .. }) = &plan.schedule else { return String::new() };
    let of_tables = spec
        .tables
        .iter()
        .zip(local)
        .map(|(table, periods)| most_in_a_second(periods).saturating_mul(table.capacity));
    let periodic = of_tables.fold(most_in_a_second(periods), u64::saturating_add);
    let of_timers = match timers {
        0 => String::new(),
        _ => format!(", and one whenever a timer runs out ({})", counted(*timers, "timer")),
    };
    format!("  deadlines: at most {periodic} a second from periods{of_timers}\n")
}

/// The most deadlines that `periods` bring in a second. A period that is a multiple of another adds none.
fn most_in_a_second(periods: &[Period]) -> u64 {
    let adds_deadlines =
        |period: &&Period| !periods.iter().any(|other| other != *period && period.is_multiple_of(*other));
    periods.iter().filter(adds_deadlines).map(|&period| in_a_second(period)).fold(0, u64::saturating_add)
}

fn in_a_second(period: Period) -> u64 {
    let (whole, rest) = period.divide(1_000_000_000);
    whole + u64::from(rest.is_some())
}
