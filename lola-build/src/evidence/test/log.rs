//! Takes the events of a test from its log. Only `cargo lola` can read one.

use super::evaluator::Evaluator;
use super::portable::trial::Trial;
use crate::check::{EventKinds, could_fail_on};
use crate::diagnostic::Error;
use crate::ir::{Test, TunableId, Word};
use crate::plan::Analysis;
use std::ops::ControlFlow;
use std::path::Path;

/// Reads the log of a test.
pub trait Logs {
    /// Gives `take` each entry of the log, until it has had enough. The tunables that are `set` do not follow the log.
    /// Returns the time at which the log ends.
    fn replay(
        &mut self,
        path: &Path,
        set: &[TunableId],
        take: &mut dyn FnMut(LogEntry) -> ControlFlow<()>,
    ) -> Result<u64, Error>;
}

pub enum LogEntry<'a> {
    /// An event or a step, with a cell for each written input.
    Row {
        nanos: u64,
        is_before_start: bool,
        cells: &'a [Option<Word>],
    },
    Change {
        nanos: u64,
        tunable: TunableId,
        value: Word,
    },
}

/// For tests that have no log.
pub struct NoLogs;

impl Logs for NoLogs {
    fn replay(
        &mut self,
        path: &Path,
        _: &[TunableId],
        _: &mut dyn FnMut(LogEntry) -> ControlFlow<()>,
    ) -> Result<u64, Error> {
        Err(Error::environment(format!("only `cargo lola` can replay {}", path.display())))
    }
}

/// Takes the log's events, and returns the time at which the test ends.
pub fn replay(
    analysis: &Analysis,
    test: &Test,
    path: &Path,
    logs: &mut dyn Logs,
    trial: &mut Trial<Evaluator>,
) -> Result<u64, Error> {
    let spec = &analysis.spec;
    let settings =
        test.settings.iter().map(|each| spec.whole_tunables[each.parameter].fields.part_at(&each.path));
    let set = Vec::from_iter(settings.flat_map(|fields| fields.leaves()));
    let heads = Vec::from_iter(spec.written_inputs().map(|(id, _)| spec.head(id)));
    let mut events = EventKinds::new();
    let mut rows = 0;
    let last_nanos = logs.replay(path, &set, &mut |entry| {
        let (LogEntry::Row { nanos, .. } | LogEntry::Change { nanos, .. }) = entry;
        let time = if spec.is_timed { nanos } else { rows };
        if test.until.is_some_and(|until| time > until) {
            return ControlFlow::Break(());
        }
        trial.reach(time);
        match entry {
            LogEntry::Change { tunable, value, .. } => trial.player.set_tunable(time, tunable, value),
            LogEntry::Row { is_before_start, cells, .. } => {
                trial.player.load(cells, is_before_start);
                trial.event(time);
                trial.renew_limit();
                events.insert(
                    heads.iter().zip(cells).filter_map(|(&head, cell)| cell.and(Some(head))).collect(),
                );
                rows += 1;
            }
        }
        ControlFlow::Continue(())
    })?;
    let refusal =
        |reason: &str| Error::environment(format!("this test could not fail: {} {reason}", path.display()));
    if rows == 0 {
        return Err(refusal("gives it no event"));
    }
    let end = test.until.unwrap_or(test.end().max(if spec.is_timed { last_nanos } else { rows - 1 }));
    if !could_fail_on(spec, test, Some(&events), end) {
        return Err(refusal("reaches none of its triggers, and it expects nothing"));
    }
    Ok(end)
}
