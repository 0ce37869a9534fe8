//! Grows tuples and their fields.

use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::timed::{self, Extras};
use crate::Type;
use crate::model::{Expr, Role, Spec};

/// A valid spec that is not timed, in which some inputs and outputs are tuples.
pub fn tuple_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let shape = Shape { inputs: shape.inputs.max(1), depth: shape.depth.min(2), ..shape };
    let mut grower = Grower::new(rng.fork(), &shape);
    grower.allow_tuples(50);
    grower.grow(rng)
}

/// As [`tuple_spec`], but timed.
pub fn timed_tuple_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let shape = Shape { outputs: shape.outputs + 1, depth: shape.depth.min(2), ..shape };
    timed::grow(rng, &shape, Extras { tuples: true, operands: seed.is_multiple_of(3), ..Extras::default() })
}

impl Grower<'_> {
    /// Makes so many percent of the inputs and outputs tuples. They share two types, of which one may be nested.
    pub(super) fn allow_tuples(&mut self, percent: u8) {
        let pair = Type::tuple([self.number_type(), Type::Bool]);
        let middle = if self.chance(60) { pair } else { self.number_type() };
        let triple = Type::tuple([self.number_type(), middle, self.number_type()]);
        for stream in 0..self.spec.streams.len() {
            if matches!(self.spec.streams[stream].role, Role::Input | Role::Output) && self.chance(percent) {
                self.spec.streams[stream].ty = pick(&mut self.rng, &[pair, triple]);
            }
        }
    }

    pub(super) fn tuple(&mut self, fields: &'static [Type], depth: u32) -> Expr {
        let ty = Type::Tuple(fields);
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..10) {
            0 | 1 if depth > 0 => {
                Expr::choice(self.expr(Type::Bool, inner), self.expr(ty, inner), self.leaf(ty, 0))
            }
            0..4 => self.leaf(ty, depth),
            _ => Expr::tuple(fields.iter().map(|&field| self.expr(field, inner)).collect()),
        }
    }

    /// Converts `access` to `ty` where either is a tuple: it takes one field, or puts `access` into one.
    pub(super) fn with_fields(&mut self, access: Expr, ty: Type) -> Expr {
        match (access.ty, ty) {
            (Type::Tuple(fields), _) => {
                let field = access.field(self.rng.usize(..fields.len()));
                self.converted(field, ty)
            }
            (_, Type::Tuple(types)) => {
                let mut fields: Vec<Expr> =
                    types.iter().map(|&field| self.literal_or_constant(field)).collect();
                let at = self.rng.usize(..fields.len());
                fields[at] = self.converted(access, types[at]);
                Expr::tuple(fields)
            }
            _ => self.converted(access, ty),
        }
    }
}
