//! The bounds within which a random spec is grown.

use super::seed::{Rng, pick};
use crate::Type;

/// What a random spec may hold.
#[derive(Clone, Debug)]
pub struct Shape {
    pub inputs: usize,
    pub outputs: usize,
    /// Triggers and assumptions.
    pub triggers: usize,
    /// Levels of operators in an expression, roughly.
    pub depth: u32,
    /// The number types. Bool is always there.
    pub types: Vec<Type>,
    /// The greatest offset into the past, and into the future. Cycles can ask for more of the past.
    pub past: i64,
    pub future: i64,
    /// Whether a stream may depend on itself.
    pub cycles: bool,
    /// Whether `**`, `%` on floats and the functions of libm occur.
    pub math: bool,
    /// Whether the spec is to be mostly quiet on the calm stretches of [`super::calm_trace`].
    pub calm: bool,
}

impl Shape {
    pub fn random(rng: &mut Rng) -> Self {
        let mut types = Type::all();
        types.retain(|&ty| ty != Type::Bool);
        rng.shuffle(&mut types);
        // With few types, most streams can read each other.
        types.truncate(pick(rng, &[1, 2, 2, 3, 4]));
        Self {
            inputs: pick(rng, &[0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5]),
            outputs: rng.usize(1..=7),
            triggers: rng.usize(0..=3),
            depth: rng.u32(1..=4),
            types,
            past: pick(rng, &[0, 1, 2, 3, 3, 5, 12, 40, 90]),
            future: pick(rng, &[0, 0, 1, 1, 2, 3, 12, 30]),
            cycles: rng.u8(..3) > 0,
            math: rng.bool(),
            calm: rng.bool(),
        }
    }
}
