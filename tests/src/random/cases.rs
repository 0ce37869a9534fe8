//! Grows what tells cases apart: `match`, `in`, and the conversions of enums.

use super::grower::Grower;
use super::seed::pick;
use super::trace::value;
use crate::model::{Binary, Expr, Kind, Pattern, Unary};
use crate::{Type, Value, arithmetic};

impl Grower<'_> {
    fn declared_enum(&mut self) -> Type {
        let enums = self.spec.declared.iter().filter(|ty| matches!(ty, Type::Enum(_)));
        *self.rng.choice(Vec::from_iter(enums)).expect("an enum")
    }

    /// A `match` on an enum, an integer or a Bool.
    pub(super) fn match_any(&mut self, ty: Type, depth: u32) -> Expr {
        let subject = match self.rng.u8(..5) {
            0 => Type::Bool,
            1 | 2 => self.integer_type(),
            _ => self.declared_enum(),
        };
        let subject = self.expr_or_leaf(subject, depth);
        self.match_on(subject, ty, |grower| grower.expr_or_leaf(ty, depth))
    }

    fn match_on(&mut self, subject: Expr, ty: Type, arm: impl Fn(&mut Self) -> Expr) -> Expr {
        let patterns = match subject.ty {
            Type::Bool => self.patterns_of(vec![Value::Bool(false), Value::Bool(true)]),
            Type::Enum(declared) => self.patterns_of(declared.values().collect()),
            integer if self.chance(25) => self.covering_ranges(integer),
            integer => self.integer_patterns(integer),
        };
        let arms = patterns.into_iter().map(|patterns| (patterns, arm(self))).collect();
        Expr { ty, kind: Kind::Match(Box::new(subject), arms) }
    }

    /// The patterns of arms that cover all `values`, with or without `_`.
    fn patterns_of(&mut self, mut values: Vec<Value>) -> Vec<Vec<Pattern>> {
        self.rng.shuffle(&mut values);
        let mut arms = Vec::new();
        while !values.is_empty() {
            if self.chance(20) {
                arms.push(vec![Pattern::Any]);
                break;
            }
            let count = pick(&mut self.rng, &[1, 1, 2]).min(values.len());
            arms.push(values.drain(..count).map(Pattern::Value).collect());
        }
        arms
    }

    /// Numbers and ranges that may overlap, and then `_`.
    fn integer_patterns(&mut self, ty: Type) -> Vec<Vec<Pattern>> {
        let mut arms = vec![Vec::new(); self.rng.usize(1..=3)];
        for arm in &mut arms {
            for _ in 0..self.rng.usize(1..=2) {
                let [a, b] = [(); 2].map(|()| value(&mut self.rng, ty).integer());
                arm.push(if self.chance(50) {
                    Pattern::Range(a.min(b), a.max(b))
                } else {
                    Pattern::Value(Value::Int(a))
                });
            }
        }
        arms.push(vec![Pattern::Any]);
        arms
    }

    /// Ranges that leave out no value of the type, so that there is no `_`.
    fn covering_ranges(&mut self, ty: Type) -> Vec<Vec<Pattern>> {
        let (least, greatest) = ty.range().expect("an integer type");
        let middle = self.rng.i128(1..=5);
        let patterns = [
            Pattern::Range(least, middle - 1),
            Pattern::Value(Value::Int(middle)),
            Pattern::Range(middle + 1, greatest),
        ];
        let mut arms = Vec::from(patterns.map(|pattern| vec![pattern]));
        self.rng.shuffle(&mut arms);
        arms
    }

    /// `x in` a list or a range.
    pub(super) fn membership(&mut self, depth: u32) -> Expr {
        if self.chance(45) {
            let ty = if self.chance(40) { self.declared_enum() } else { self.any_type() };
            let subject = self.expr_or_leaf(ty, depth);
            return self.in_list(subject, |grower| grower.bound_or_element(ty, depth));
        }
        let ty = self.number_type();
        let subject = self.expr_or_leaf(ty, depth);
        let low = self.bound_or_element(ty, depth);
        let high = self.bound_or_element(ty, depth);
        let mut is_inclusive = self.rng.bool();
        let mut operands = Box::new([subject, low, high]);
        // A range that is plainly empty is an error.
        if let (Kind::Literal(low), Kind::Literal(high)) = (&operands[1].kind, &operands[2].kind) {
            let is_below = |a, b| arithmetic::binary(Binary::Lt, a, b, Type::Bool).0 == Value::Bool(true);
            is_inclusive |= !is_below(*low, *high);
            if is_below(*high, *low) {
                operands.swap(1, 2);
            }
        }
        Expr { ty: Type::Bool, kind: Kind::InRange { operands, is_inclusive } }
    }

    fn bound_or_element(&mut self, ty: Type, depth: u32) -> Expr {
        if self.chance(50) { self.literal_or_constant(ty) } else { self.expr(ty, depth) }
    }

    fn in_list(&mut self, subject: Expr, element: impl Fn(&mut Self) -> Expr) -> Expr {
        let elements = (0..self.rng.usize(1..=3)).map(|_| element(self));
        Expr { ty: Type::Bool, kind: Kind::InList(std::iter::once(subject).chain(elements).collect()) }
    }

    /// One step from `value` toward the type `ty`, where either is an enum and neither has parts.
    pub(super) fn converted_enum(&mut self, value: Expr, ty: Type) -> Expr {
        let own = value.ty;
        match own {
            Type::Enum(_) if self.chance(35) => {
                self.match_on(value, ty, |grower| grower.literal_or_constant(ty))
            }
            Type::Enum(_) if ty == Type::Bool => {
                self.in_list(value, |grower| grower.literal_or_constant(own))
            }
            Type::Enum(_) if ty.is_integer() && self.chance(50) => Expr::unary(ty, Unary::Cast, value),
            Type::Enum(declared) => Expr::unary(declared.number_type, Unary::Cast, value),
            Type::Bool => Expr::choice(value, self.literal_or_constant(ty), self.literal_or_constant(ty)),
            Type::Int(_) | Type::UInt(_) => Expr::unary(ty, Unary::Cast, value),
            _ => self.converted(value, Type::Bool),
        }
    }
}
