//! Reads the logs that tests replay.

use crate::run::{ReplayArgs, Runner};
use crate::shell::log_error;
use lola_build::Error;
use lola_build::internal::evidence::test::{LogEntry, Logs};
use lola_build::internal::ir::TunableId;
use lola_build::internal::plan::Analysis;
use lola_log::{Next, Remark};
use std::ops::ControlFlow;
use std::path::Path;

pub struct LogFiles<'a> {
    analysis: &'a Analysis,
    args: &'a ReplayArgs,
    /// The warnings and notes about the log that was read last.
    pub remarks: Vec<Remark>,
}

impl<'a> LogFiles<'a> {
    pub fn new(analysis: &'a Analysis, args: &'a ReplayArgs) -> Self {
        Self { analysis, args, remarks: Vec::new() }
    }
}

impl Logs for LogFiles<'_> {
    fn replay(
        &mut self,
        path: &Path,
        set: &[TunableId],
        take: &mut dyn FnMut(LogEntry) -> ControlFlow<()>,
    ) -> Result<u64, Error> {
        // A test's log is a file, also if its name is `-`.
        let path = if path == Path::new("-") { Path::new("./-") } else { path };
        let runner = Runner::with_fixed(self.analysis, self.args, set)?;
        let (mut log, mut tuning) = runner.open(&[path.to_owned()], |_, _| ())?;
        let mut flow = ControlFlow::Continue(());
        while flow.is_continue() {
            let next = log.read().map_err(log_error)?;
            while let Some((nanos, tunable)) = tuning.next_change(&mut log) {
                // A change after the test's end is followed by no row before it.
                _ = take(LogEntry::Change { nanos, tunable, value: tuning.values[tunable.0] });
            }
            let row = log.row();
            flow = match next {
                Next::Row => take(LogEntry::Row {
                    nanos: row.location.nanos,
                    is_before_start: row.is_before_start,
                    cells: &row.values,
                }),
                Next::Stalled => ControlFlow::Continue(()),
                Next::End => ControlFlow::Break(()),
            };
        }
        let end = log.end();
        log.close();
        self.remarks = log.take_remarks();
        log.damage().map(log_error).or_else(|| tuning.refusal(log.name())).map_or(Ok(end), Err)
    }
}
