//! Measures the coverage of a spec's tests.

use super::{Coverage, Meter, Probes};
use crate::diagnostic::Error;
use crate::evidence::test::{self, Logs, Observer, Outcome};
use crate::ir::{StreamId, Test, TunableId, Word};
use crate::plan::Analysis;

struct Measurement<'p> {
    meter: Meter<'p>,
    end: u64,
}

impl Probes {
    /// Runs a test as [`test::run`] does. A test covers nothing if it fails, and nothing of a trigger that its `only`
    /// leaves out.
    pub fn run_test(
        &self,
        analysis: &Analysis,
        test: &Test,
        logs: &mut dyn Logs,
    ) -> Result<(Outcome, Coverage), Error> {
        self.run_test_for(|_| true, analysis, test, logs)
    }

    /// The same, but it measures only some triggers.
    pub fn run_test_for(
        &self,
        is_measured: impl Fn(StreamId) -> bool,
        analysis: &Analysis,
        test: &Test,
        logs: &mut dyn Logs,
    ) -> Result<(Outcome, Coverage), Error> {
        let meter = self.meter_of(|trigger| test.watches(trigger) && is_measured(trigger));
        let mut measurement = Measurement { meter, end: 0 };
        let outcome = test::run(analysis, test, logs, &mut measurement)?;
        let coverage =
            if outcome.has_passed() { measurement.meter.finish(measurement.end) } else { self.nothing() };
        Ok((outcome, coverage))
    }
}

impl Observer for Measurement<'_> {
    fn set_tunable(&mut self, time: u64, id: TunableId, value: Word) {
        self.meter.set_tunable(time, id, value);
    }

    fn row(&mut self, time: u64, cells: &[Option<Word>]) {
        self.meter.row(time, cells);
    }

    fn end(&mut self, time: u64) {
        self.end = time;
    }
}
