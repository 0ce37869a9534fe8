//! The proof that the typed spec means what the written one does.

mod accepted;
mod damaged;
mod planted;

use lola_build::Error;
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::written::{self, Rewrites};
use lola_build::internal::threads;

/// Only the comparison of the two specs, without the proof of the code.
fn compare(analysis: &Analysis) -> Result<Rewrites, Error> {
    threads::with_deep_stack(|| written::prove(analysis, &crate::patient()))
}

const REFUSAL: &str = "not proved: the compiler's rewrite of";
