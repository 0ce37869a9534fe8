//! Expressions whose ranges the compiler can bound, so that it drops checks. They are aimed at the
//! edge of the type, where a bound that is off by one drops a check that was needed.

use super::composite::is_composite;
use super::grower::Grower;
use super::seed::pick;
use crate::Type;
use crate::model::{Binary, Expr, Unary};

fn number(ty: Type, value: i128) -> Expr {
    Expr::literal(ty, ty.nearest(value))
}

impl Grower<'_> {
    /// A number within 2 of either end of the type, or a small one.
    fn limit(&mut self, ty: Type) -> i128 {
        let (least, greatest) = ty.range().unwrap_or((-100, 100));
        let limit = match self.rng.u8(..4) {
            0 => greatest - self.rng.i128(0..=2),
            1 => least + self.rng.i128(0..=2),
            _ => self.rng.i128(-3..=12),
        };
        limit.clamp(least, greatest)
    }

    /// `subject` compared with `limit`, either way round, at times negated or with company.
    fn guard(&mut self, subject: &Expr, limit: i128) -> Expr {
        let op = pick(&mut self.rng, &Binary::COMPARISONS);
        let limit = number(subject.ty, limit);
        let ty = subject.ty;
        let is_mirrored = !self.chance(75);
        let against_limit = |subject| match is_mirrored {
            false => Expr::binary(op, subject, limit.clone()),
            true => Expr::binary(op, limit.clone(), subject),
        };
        let test = against_limit(subject.clone());
        let connective = pick(&mut self.rng, &[Binary::And, Binary::Or, Binary::Implies]);
        match self.rng.u8(..10) {
            0 => Expr::unary(Type::Bool, Unary::Not, test),
            1 => Expr::binary(connective, test, self.leaf(Type::Bool, 0)),
            2 => Expr::binary(connective, self.leaf(Type::Bool, 0), test),
            3 | 4 => Expr::binary(connective, test, against_limit(self.leaf(ty, 0))),
            _ => test,
        }
    }

    /// `subject` moved by a little, under a guard that may or may not keep it in range.
    fn guarded(&mut self, subject: Expr) -> Expr {
        let ty = subject.ty;
        let limit = self.limit(ty);
        let guard = self.guard(&subject, limit);
        let op = pick(&mut self.rng, &[Binary::Add, Binary::Add, Binary::Sub, Binary::Sub, Binary::Mul]);
        let moved = Expr::binary(op, subject.clone(), number(ty, self.rng.i128(1..=2)));
        let other = if self.chance(40) { subject } else { number(ty, self.limit(ty)) };
        if self.chance(60) { Expr::choice(guard, moved, other) } else { Expr::choice(guard, other, moved) }
    }

    /// An integer of a narrow range, and an operation that just fits that range or just does not.
    pub(super) fn narrow(&mut self, ty: Type, depth: u32) -> Expr {
        let (least, greatest) = ty.range().expect("an integer type");
        let wide = self.expr(ty, depth);
        let bound = pick(&mut self.rng, &[1, 3, 7, 10, 15, 100]);
        let narrow = match self.rng.u8(..8) {
            0 => Expr::binary(Binary::BitAnd, wide, number(ty, bound)),
            1 => Expr::binary(Binary::Rem, wide, number(ty, bound + 1)),
            2 => Expr::binary(
                Binary::Max,
                Expr::binary(Binary::Min, wide, number(ty, bound)),
                number(ty, -bound),
            ),
            3 => Expr::binary(Binary::Div, wide, number(ty, greatest / bound)),
            4 => Expr::binary(Binary::Shr, wide, number(ty, (ty.bits() - 1 - bound.ilog2()).into())),
            _ => return self.guarded(wide),
        };
        let slack = self.rng.i128(-1..=1);
        match self.rng.u8(..7) {
            0 => Expr::binary(Binary::Add, narrow, number(ty, greatest - bound + slack)),
            1 => Expr::binary(Binary::Sub, number(ty, least + bound + slack), narrow),
            2 => Expr::binary(Binary::Mul, narrow, number(ty, greatest / bound + slack)),
            3 => Expr::binary(pick(&mut self.rng, &[Binary::Div, Binary::Rem]), self.leaf(ty, 0), narrow),
            4 => Expr::binary(pick(&mut self.rng, &[Binary::Shl, Binary::Shr]), self.leaf(ty, 0), narrow),
            _ => narrow,
        }
    }

    /// A stream that goes on from its own past: a counter, a sum or a latch.
    pub(super) fn recurrence(&mut self, stream: usize, ty: Type) -> Expr {
        if is_composite(ty) {
            return self.expr(ty, 2);
        }
        let offset = if self.chance(75) { -1 } else { -self.rng.i64(1..=self.shape.past.max(1)) };
        let start = if self.chance(40) { number(ty, self.limit(ty)) } else { self.default(ty, 1) };
        let before = Expr::access(ty, stream, offset, Some(start));
        let next = match self.rng.u8(..6) {
            _ if ty == Type::Bool => {
                let op = pick(&mut self.rng, &[Binary::Or, Binary::And, Binary::Ne]);
                Expr::binary(op, before, self.expr(ty, 1))
            }
            0..3 => self.guarded(before),
            3 => {
                let op = pick(&mut self.rng, &[Binary::Min, Binary::Max]);
                let step = number(ty, pick(&mut self.rng, &[-1, 1, 2]));
                Expr::binary(op, Expr::binary(Binary::Add, before, step), number(ty, self.limit(ty)))
            }
            4 if ty.is_integer() => {
                let next = Expr::binary(Binary::Add, before, number(ty, 1));
                Expr::binary(Binary::Rem, next, number(ty, self.limit(ty)))
            }
            _ => Expr::binary(pick(&mut self.rng, &[Binary::Add, Binary::Sub]), before, self.expr(ty, 1)),
        };
        if self.chance(35) { Expr::choice(self.expr(Type::Bool, 1), next, self.leaf(ty, 0)) } else { next }
    }
}
