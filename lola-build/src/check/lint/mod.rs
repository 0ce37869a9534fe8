//! Warnings about a timed spec that is valid, but most likely means something else than its author thinks.

mod moments;
mod simultaneous;
mod units;

use super::pacing::Pacings;
use super::uses::Uses;
use crate::desugar::Desugared;
use crate::diagnostic::{Diagnostic, Source};

pub fn warnings(desugared: &Desugared, uses: &Uses, pacings: &Pacings, source: &Source) -> Vec<Diagnostic> {
    let mut warnings = simultaneous::warnings(desugared, uses, pacings);
    warnings.extend(units::warnings(desugared, uses, source));
    warnings.extend(moments::warnings(desugared, pacings));
    warnings
}
