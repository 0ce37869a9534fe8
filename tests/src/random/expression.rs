//! Grows an expression of a given type.

use super::composite::{Part, is_composite};
use super::grower::Grower;
use super::seed::pick;
use super::trace::value;
use crate::model::{Binary, Expr, Kind, MATH, Unary};
use crate::{Type, Value};

impl Grower<'_> {
    pub(super) fn expr(&mut self, ty: Type, depth: u32) -> Expr {
        if let Some(expr) = self.with_composites(ty, depth) {
            return expr;
        } else if let Type::Tuple(fields) = ty {
            return self.tuple(fields, depth);
        } else if let Some(expr) = self.with_operands(ty, depth) {
            return expr;
        }
        if depth == 0 || self.chance(8) {
            return self.leaf(ty, depth);
        }
        if let Some(repeated) = self.chance(18).then(|| self.repeated(ty)).flatten() {
            return repeated;
        }
        let depth = depth - 1;
        let expr = if self.chance(14) {
            Expr::choice(
                self.expr(Type::Bool, depth),
                self.expr_or_leaf(ty, depth),
                self.expr_or_leaf(ty, depth),
            )
        } else if ty == Type::Bool {
            self.condition(depth)
        } else if self.chance(12) {
            let from = if self.chance(70) { self.number_type() } else { self.near_type() };
            Expr::unary(ty, Unary::Cast, self.expr(from, depth))
        } else if ty.is_float() {
            self.float(ty, depth)
        } else if self.chance(25) {
            self.narrow(ty, depth)
        } else {
            self.integer(ty, depth)
        };
        self.grown.push(expr.clone());
        expr
    }

    /// An expression that is often just a leaf, so that both cheap and costly operands occur.
    pub(super) fn expr_or_leaf(&mut self, ty: Type, depth: u32) -> Expr {
        if self.chance(35) { self.leaf(ty, depth) } else { self.expr(ty, depth) }
    }

    /// Any integer type, or a float type if the spec has floats.
    fn near_type(&mut self) -> Type {
        let has_floats = self.shape.types.iter().any(|ty| ty.is_float());
        if has_floats && self.chance(40) {
            pick(&mut self.rng, &[Type::Float32, Type::Float64])
        } else {
            pick(&mut self.rng, &Type::INTEGERS)
        }
    }

    /// Whether `expr`, which was grown for another place, may stand here too.
    pub(super) fn may_repeat(&self, expr: &Expr) -> bool {
        let may_read = |(offset, stream)| self.latest_offset(stream).is_some_and(|latest| offset <= latest);
        let is_bound =
            |part: &Expr| matches!(part.kind, Kind::Local(_) | Kind::Counter(_) | Kind::LoopIndex(_));
        let parts = expr.parts();
        parts.len() < 40
            && !parts.into_iter().any(|part| part.has_operands() || is_bound(part))
            && expr.accesses().all(may_read)
    }

    fn repeated(&mut self, ty: Type) -> Option<Expr> {
        let fits = |expr: &&Expr| expr.ty == ty && self.may_repeat(expr);
        let fitting: Vec<&Expr> = self.grown.iter().filter(fits).collect();
        self.rng.choice(fitting).cloned()
    }

    pub(super) fn leaf(&mut self, ty: Type, depth: u32) -> Expr {
        let access = self.chance(80).then(|| self.access(ty, depth)).flatten();
        access.unwrap_or_else(|| self.literal_or_constant(ty))
    }

    pub(super) fn literal_or_constant(&mut self, ty: Type) -> Expr {
        let constants = &self.spec.constants;
        let fitting: Vec<usize> = (0..constants.len()).filter(|&index| constants[index].ty == ty).collect();
        if let Some(index) = self.rng.choice(fitting).filter(|_| self.chance(30)) {
            return Expr { ty, kind: Kind::Constant(index) };
        }
        if let Some(parts) = ty.parts() {
            return Expr::assembled(
                ty,
                parts.into_iter().map(|part| self.literal_or_constant(part)).collect(),
            );
        }
        match value(&mut self.rng, ty) {
            Value::Float32(float) if !float.is_finite() => not_finite(ty, float.into()),
            Value::Float64(float) if !float.is_finite() => not_finite(ty, float),
            finite => Expr::literal(ty, finite),
        }
    }

    /// Reads a stream of the type, or else converts one of another type.
    fn access(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        if let Some(read) = self
            .local(ty, depth)
            .or_else(|| self.tunable(ty))
            .or_else(|| self.parameter(ty, depth))
            .or_else(|| self.of_instances(ty, depth))
            .or_else(|| self.read(ty, depth))
        {
            return Some(self.converted(read, ty));
        }
        let streams = &self.spec.streams;
        let mut readable: Vec<_> =
            (0..streams.len()).filter_map(|stream| Some((stream, self.latest_offset(stream)?))).collect();
        if readable.iter().any(|&(stream, _)| self.holds(stream, ty)) {
            readable.retain(|&(stream, _)| self.holds(stream, ty));
        }
        let (stream, latest) = self.rng.choice(readable)?;
        let access = self.offset_access(stream, latest, ty, depth);
        Some(self.converted(access, ty))
    }

    /// Reads `stream` or a part of it at an offset up to `latest`. It may have another type than `ty`.
    pub(super) fn offset_access(&mut self, stream: usize, latest: i64, ty: Type, depth: u32) -> Expr {
        let Part { path, ty: own, .. } = self.part(stream, ty);
        if self.is_in_signal() && self.reader != Some(stream) {
            return Expr::access(own, stream, 0, None).of_part(path);
        }
        let past = self.shape.past;
        let future = self.shape.future;
        let offset = match self.rng.u8(..10) {
            0..4 => 0,
            4..7 => self.rng.i64(-past.min(2)..=future.min(2)),
            7 => latest,
            _ => self.rng.i64(-past..=future),
        };
        let offset = offset.min(latest);
        let default = (offset != 0 || self.chance(4)).then(|| self.default(own, depth));
        Expr::access(own, stream, offset, default).of_part(path)
    }

    /// `access` as an expression of the type `ty`, through a cast, a comparison or an `if`.
    pub(super) fn converted(&mut self, access: Expr, ty: Type) -> Expr {
        let own = access.ty;
        match (own, ty) {
            _ if own == ty => access,
            _ if self.composites.is_some() && (is_composite(own) || is_composite(ty)) => {
                self.converted_composite(access, ty)
            }
            (Type::Tuple(_), _) | (_, Type::Tuple(_)) => self.with_fields(access, ty),
            (Type::Bool, _) => {
                Expr::choice(access, self.literal_or_constant(ty), self.literal_or_constant(ty))
            }
            (_, Type::Bool) => {
                Expr::binary(pick(&mut self.rng, &Binary::COMPARISONS), access, self.literal_or_constant(own))
            }
            _ => Expr::unary(ty, Unary::Cast, access),
        }
    }

    pub(super) fn default(&mut self, ty: Type, depth: u32) -> Expr {
        match self.rng.u8(..20) {
            // The language leaves open whether a field that is not read can fault.
            _ if ty.has_parts() => self.literal_or_constant(ty),
            0..7 => Expr::literal(ty, ty.nearest(0)),
            7..14 => self.literal_or_constant(ty),
            14..17 => self.leaf(ty, 0),
            17 if ty.is_integer() => {
                Expr::binary(Binary::Div, self.literal_or_constant(ty), self.leaf(ty, 0))
            }
            _ => self.expr(ty, depth.min(2)),
        }
    }

    fn binary_of(&mut self, ops: &[Binary], ty: Type, depth: u32) -> Expr {
        Expr::binary(pick(&mut self.rng, ops), self.expr(ty, depth), self.expr_or_leaf(ty, depth))
    }

    fn clamp(&mut self, ty: Type, depth: u32) -> Expr {
        let value = self.expr(ty, depth);
        let bounds = [self.expr_or_leaf(ty, depth), self.expr_or_leaf(ty, depth)];
        let may_fault = bounds.iter().any(|bound| matches!(bound.kind, Kind::Access { .. }));
        let [low, high] = bounds;
        if may_fault {
            return Expr::clamp(value, low, high);
        }
        // These bounds may be constants, which must be in order.
        let zero = || Expr::literal(ty, ty.nearest(0));
        Expr::clamp(value, Expr::binary(Binary::Min, low, zero()), Expr::binary(Binary::Max, high, zero()))
    }

    fn condition(&mut self, depth: u32) -> Expr {
        let number = self.number_type();
        match self.rng.u8(..20) {
            0..7 => self.binary_of(&[Binary::And, Binary::Or, Binary::Implies], Type::Bool, depth),
            7 => self.binary_of(&[Binary::Eq, Binary::Ne], Type::Bool, depth),
            8 | 9 => Expr::unary(Type::Bool, Unary::Not, self.expr(Type::Bool, depth)),
            10 | 11 if number.is_float() => {
                let test = pick(&mut self.rng, &[Unary::IsNan, Unary::IsFinite]);
                Expr::unary(Type::Bool, test, self.expr(number, depth))
            }
            _ => self.binary_of(&Binary::COMPARISONS, number, depth),
        }
    }

    fn float(&mut self, ty: Type, depth: u32) -> Expr {
        match self.rng.u8(..20) {
            0..6 if self.shape.math => {
                Expr::unary(ty, Unary::Math(pick(&mut self.rng, &MATH)), self.expr(ty, depth))
            }
            6..9 if self.shape.math => self.binary_of(
                &[Binary::Pow, Binary::Pow, Binary::Rem, Binary::Atan2, Binary::Hypot],
                ty,
                depth,
            ),
            9..12 => Expr::unary(ty, pick(&mut self.rng, &[Unary::Neg, Unary::Abs]), self.expr(ty, depth)),
            12..14 => self.binary_of(&[Binary::Min, Binary::Max], ty, depth),
            14 => self.clamp(ty, depth),
            _ => self.binary_of(&[Binary::Add, Binary::Sub, Binary::Mul, Binary::Div], ty, depth),
        }
    }

    fn integer(&mut self, ty: Type, depth: u32) -> Expr {
        match self.rng.u8(..27) {
            0 | 1 => Expr::unary(ty, pick(&mut self.rng, &[Unary::BitNot, Unary::Abs]), self.expr(ty, depth)),
            2 if matches!(ty, Type::Int(_)) => Expr::unary(ty, Unary::Neg, self.expr(ty, depth)),
            3 | 4 => Expr::unary(ty, Unary::FromBool, self.expr(Type::Bool, depth)),
            5..8 => {
                let count_ty = if self.chance(50) { ty } else { pick(&mut self.rng, &Type::INTEGERS) };
                let literal = count_ty.nearest(self.rng.i128(-1..=ty.bits().into()));
                let count = if self.chance(50) {
                    Expr::literal(count_ty, literal)
                } else {
                    self.expr(count_ty, depth)
                };
                Expr::binary(pick(&mut self.rng, &[Binary::Shl, Binary::Shr]), self.expr(ty, depth), count)
            }
            8..11 => self.binary_of(&[Binary::BitAnd, Binary::BitOr, Binary::BitXor], ty, depth),
            11..13 => self.binary_of(&[Binary::Min, Binary::Max], ty, depth),
            13..16 => self.binary_of(&[Binary::Div, Binary::Rem], ty, depth),
            16 => self.binary_of(&[Binary::WrappingAdd, Binary::WrappingSub], ty, depth),
            17 => self.clamp(ty, depth),
            18 => {
                let counted = if self.chance(50) { ty } else { pick(&mut self.rng, &Type::INTEGERS) };
                Expr::unary(ty, Unary::CountOnes(counted.bits()), self.expr(counted, depth))
            }
            _ => self.binary_of(&[Binary::Add, Binary::Add, Binary::Sub, Binary::Mul], ty, depth),
        }
    }
}

/// An infinity or NaN, written as a division, since it has no literal.
fn not_finite(ty: Type, float: f64) -> Expr {
    let dividend = if float.is_nan() { 0 } else { float.signum() as i128 };
    Expr::binary(Binary::Div, Expr::literal(ty, ty.nearest(dividend)), Expr::literal(ty, ty.nearest(0)))
}
