//! The specs in `tests/bench/shapes`, each as a monitor, for Copilot and as a direct loop.

mod traces;

use crate::events::Events;
use crate::peers::copilot;
use crate::race::{Entrant, Results, races};
use crate::setup::Setup;
use crate::subject::{Subject, subject};
use anyhow::Result;
use lola_core::block::limit_vector_bits;

pub const DIRECT: &str = "direct loop";
pub const AVX2: &str = "scan with AVX2";
pub const AVX512: &str = "scan with AVX-512";
/// The Haskell program that writes Copilot's C for these specs.
pub const HASKELL: &str = include_str!(concat!(env!("OUT_DIR"), "/Shapes.hs"));

pub struct Shape {
    pub name: &'static str,
    /// Whether the spec was held back while the compiler was tuned.
    pub is_held_back: bool,
    pub has_cycles: bool,
    /// Measures the spec on the calm trace, and on the random one.
    pub measure: fn(&Setup) -> Result<[Results; 2]>,
}

macro_rules! shape {
    ($name:ident, $is_held_back:literal, $text:literal) => {
        Shape {
            name: stringify!($name),
            is_held_back: $is_held_back,
            has_cycles: $name::HAS_CYCLES,
            measure: |setup| measure(setup, $text, $name::direct),
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/shapes.rs"));

fn measure<S: Subject>(setup: &Setup, text: &str, direct: fn(&[S], &mut Events)) -> Result<[Results; 2]> {
    let [calm, random] = traces::calm_and_random::<S>(text, setup.events)?;
    let entrants = |trace| {
        let mut entrants = vec![
            Entrant::new("step", trace, S::step),
            Entrant::new("scan", trace, S::scan),
            Entrant::new(AVX2, trace, scan_up_to::<S, 256>),
            Entrant::new(AVX512, trace, scan_up_to::<S, 512>),
            Entrant::new(DIRECT, trace, direct).without_future(S::delays()),
        ];
        entrants.extend(copilot::entrants(setup.copilot.as_deref(), trace)?);
        anyhow::Ok(entrants)
    };
    races([entrants(&calm)?, entrants(&random)?], setup.events, setup.rounds)
}

/// Limits `scan` to the vectors that the default target promises, as most of the benchmark does.
pub fn use_default_vectors() {
    limit_vector_bits(0);
}

fn scan_up_to<S: Subject, const BITS: u32>(trace: &[S], events: &mut Events) {
    limit_vector_bits(BITS);
    S::scan(trace, events);
    use_default_vectors();
}
