//! The specs in `tests/bench/shapes`, each as a monitor, for Copilot and as a direct loop.

mod traces;

use crate::events::Events;
use crate::peers::copilot;
use crate::race::{Entrant, Results, races};
use crate::sections::Setup;
use crate::subject::{Subject, subject};
use anyhow::Result;
use lola_core::block::limit_vector_bits;

pub const DIRECT: &str = "direct loop";
pub const AVX2: &str = "scan with AVX2";
pub const AVX512: &str = "scan with AVX-512";
/// The program that writes their C.
pub const HASKELL: &str = include_str!(concat!(env!("OUT_DIR"), "/Shapes.hs"));

pub struct Shape {
    pub name: &'static str,
    /// Nothing was tuned with a look at it.
    pub is_held_back: bool,
    pub has_cycles: bool,
    /// On the calm trace, and on the random one.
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

/// Every other `scan` of the benchmark has only what the default target promises.
pub fn use_default_vectors() {
    limit_vector_bits(0);
}

fn scan_up_to<S: Subject, const BITS: u32>(trace: &[S], events: &mut Events) {
    limit_vector_bits(BITS);
    S::scan(trace, events);
    use_default_vectors();
}
