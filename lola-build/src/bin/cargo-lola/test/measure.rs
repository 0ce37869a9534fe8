//! `cargo lola test --coverage`: what the tests of one spec have covered so far.

use lola_build::Error;
use lola_build::internal::evidence::coverage::{Coverage, Probes};
use lola_build::internal::evidence::test::{Logs, Outcome};
use lola_build::internal::ir::Test;
use lola_build::internal::plan::Analysis;

pub struct Measure {
    pub probes: Probes,
    pub coverage: Coverage,
}

impl Measure {
    pub fn new(analysis: &Analysis) -> Result<Self, Error> {
        let probes = Probes::new(analysis)?;
        Ok(Self { coverage: probes.nothing(), probes })
    }

    pub fn run(&mut self, analysis: &Analysis, test: &Test, logs: &mut dyn Logs) -> Result<Outcome, Error> {
        let is_left = |trigger| self.coverage.of(trigger).is_some_and(|each| !each.is_covered());
        let (outcome, covered) = self.probes.run_test_for(is_left, analysis, test, logs)?;
        self.coverage.merge(&covered);
        Ok(outcome)
    }
}
