//! What the tests and the logs cover.

use crate::report::model::{CoveragePart, Requirement};
use lola_build::Error;
use lola_build::internal::evidence::coverage::{Coverage, Probes};
use lola_build::internal::ir::Spec;
use lola_build::internal::plan::Analysis;

pub struct Measurement {
    pub probes: Probes,
    pub of_tests: Coverage,
    pub of_logs: Coverage,
}

impl Measurement {
    pub fn new(analysis: &Analysis) -> Result<Self, Error> {
        let probes = Probes::new(analysis)?;
        Ok(Self { of_tests: probes.nothing(), of_logs: probes.nothing(), probes })
    }

    pub fn enter(&self, spec: &Spec, requirements: &mut [Requirement]) {
        for ((id, _), requirement) in spec.triggers().zip(requirements) {
            let Some((of_tests, of_logs)) = self.of_tests.of(id).zip(self.of_logs.of(id)) else { continue };
            let parts = of_tests.parts.iter().zip(&of_logs.parts).map(|(in_tests, in_logs)| CoveragePart {
                text: in_tests.wording.clone(),
                place: in_tests.place.clone(),
                by_tests: in_tests.is_covered,
                by_logs: in_logs.is_covered,
            });
            requirement.coverage = Some(parts.collect());
        }
    }
}
