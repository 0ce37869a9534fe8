//! Grows the expressions that make or take apart arrays, structs and enums, and the accesses to their parts.

use super::grower::Grower;
use super::seed::pick;
use crate::Type;
use crate::model::{Binary, Expr, Unary};

/// A stream, or a part of it.
#[derive(Clone)]
pub(super) struct Part {
    pub stream: usize,
    pub path: Vec<Expr>,
    pub ty: Type,
}

/// Whether it is neither a Bool nor a number.
pub(super) fn is_composite(ty: Type) -> bool {
    ty != Type::Bool && !ty.is_number()
}

impl Grower<'_> {
    /// At times a block, a `match`, an index or the like. It always gives one of a composite type.
    pub(super) fn with_composites(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        self.composites.as_ref()?;
        let found = (depth > 0 && self.chance(40)).then(|| self.composite_operation(ty, depth - 1)).flatten();
        found.or_else(|| is_composite(ty).then(|| self.composite(ty, depth)))
    }

    fn composite_operation(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        match self.rng.u8(..16) {
            0 | 1 => Some(self.block(ty, depth)),
            2 | 3 => Some(self.match_any(ty, depth)),
            4 | 5 => self.element(ty, depth),
            6 => self.field(ty, depth),
            _ if is_composite(ty) => None,
            7..10 if ty == Type::Bool => Some(self.membership(depth)),
            10 | 11 if ty == Type::Bool => {
                let compared = self.composite_type();
                let left = self.expr_or_leaf(compared, depth);
                let right = self.leaf(compared, depth);
                Some(self.comparison(left, right))
            }
            7 => self.length(ty),
            _ => Some(self.reduction(ty, depth + 1)),
        }
    }

    fn composite(&mut self, ty: Type, depth: u32) -> Expr {
        if let Some(expr) = self.with_operands(ty, depth) {
            return expr;
        } else if depth == 0 {
            return self.leaf(ty, 0);
        }
        let inner = depth - 1;
        match (self.rng.u8(..10), ty) {
            (0, _) => Expr::choice(self.expr(Type::Bool, inner), self.expr(ty, inner), self.leaf(ty, 0)),
            (1 | 2, _) => self.leaf(ty, depth),
            (_, Type::Enum(declared)) => {
                let from = if self.chance(70) { declared.number_type } else { self.integer_type() };
                Expr::unary(ty, Unary::Cast, self.expr_or_leaf(from, inner))
            }
            (3..9, Type::Array(..)) => self.array(ty, depth),
            _ => {
                let parts = ty.parts().into_iter().flatten().map(|part| self.expr_or_leaf(part, inner));
                Expr::assembled(ty, parts.collect())
            }
        }
    }

    /// A field of some struct or tuple, if one has a field of the type `ty`.
    fn field(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        let mut fields = Vec::new();
        for &whole in self.composites().types.iter().filter(|whole| !matches!(whole, Type::Array(..))) {
            let parts = whole.parts().into_iter().flatten().enumerate();
            fields.extend(parts.filter(|&(_, part)| part == ty).map(|(position, _)| (whole, position)));
        }
        let (whole, position) = self.rng.choice(fields)?;
        Some(self.expr(whole, depth).field(position))
    }

    /// Enums have no order, nor has anything that holds one.
    pub(super) fn comparison(&mut self, left: Expr, right: Expr) -> Expr {
        let has_enum = left.ty.nested().iter().any(|ty| matches!(ty, Type::Enum(_)));
        let ops = if has_enum { &[Binary::Eq, Binary::Ne][..] } else { &Binary::COMPARISONS };
        Expr::binary(pick(&mut self.rng, ops), left, right)
    }

    /// Converts `value` to `ty` where either is composite.
    pub(super) fn converted_composite(&mut self, value: Expr, ty: Type) -> Expr {
        let step = match (value.ty, ty) {
            (own, Type::Bool) if self.chance(25) => {
                let other = self.literal_or_constant(own);
                self.comparison(value, other)
            }
            (Type::Array(..), _) => self.taken_from_array(value, ty),
            (own, _) if own.has_parts() => {
                let position = self.position_in(own, ty);
                value.field(position)
            }
            _ if ty.has_parts() => {
                let types = ty.parts().expect("parts");
                let mut parts = Vec::from_iter(types.iter().map(|&part| self.literal_or_constant(part)));
                let position = self.position_in(ty, value.ty);
                parts[position] = self.converted(value, types[position]);
                Expr::assembled(ty, parts)
            }
            _ => self.converted_enum(value, ty),
        };
        self.converted(step, ty)
    }

    /// The position of a part of `whole`, mostly of one that holds a `wanted`.
    fn position_in(&mut self, whole: Type, wanted: Type) -> usize {
        let parts = whole.parts().expect("parts");
        let fitting = Vec::from_iter((0..parts.len()).filter(|&at| parts[at].nested().contains(&wanted)));
        self.rng.choice(fitting).filter(|_| self.chance(80)).unwrap_or_else(|| self.rng.usize(..parts.len()))
    }

    /// Whether `stream` has the type `ty`, or may be read for a part that has.
    pub(super) fn holds(&self, stream: usize, ty: Type) -> bool {
        let own = self.spec.streams[stream].ty;
        own == ty || self.composites.is_some() && own.nested().contains(&ty)
    }

    pub(super) fn whole(&self, stream: usize) -> Part {
        Part { stream, path: Vec::new(), ty: self.spec.streams[stream].ty }
    }

    /// The stream or one of its parts, on the way to a value of the type `wanted`.
    pub(super) fn part(&mut self, stream: usize, wanted: Type) -> Part {
        let mut part = self.whole(stream);
        while self.composites.is_some() && part.ty.has_parts() && part.ty != wanted && self.chance(70) {
            let position = self.position_in(part.ty, wanted);
            let parts = part.ty.parts().expect("parts");
            let element = part.path.is_empty().then(|| self.element_of(stream)).flatten();
            part.path.push(match part.ty {
                Type::Array(..) => element.unwrap_or_else(|| self.constant_index(parts.len())),
                _ => Expr::position(position),
            });
            part.ty = parts[position];
        }
        part
    }
}
