//! Grows arrays: generators, indices, arithmetic by element, and reductions.

use super::grower::Grower;
use super::seed::pick;
use super::state::Binding;
use crate::Type;
use crate::model::{Binary, Expr, Kind, Reduction, Unary};
use std::ops::Range;

impl Grower<'_> {
    pub(super) fn integer_type(&mut self) -> Type {
        let own = self.number_type();
        if own.is_integer() { own } else { pick(&mut self.rng, &Type::INTEGERS) }
    }

    /// One of the spec's array types that `fits` accepts, by its element and its length.
    fn known_array(&mut self, fits: impl Fn(Type, usize) -> bool) -> Option<Type> {
        let types = self.composites().types.iter().flat_map(|ty| ty.nested());
        let types =
            Vec::from_iter(types.filter(|ty| matches!(*ty, Type::Array(&of, length) if fits(of, length))));
        self.rng.choice(types)
    }

    /// An array type with these elements, which is mostly one that streams have.
    fn array_of(&mut self, element: Type) -> Type {
        let known = self.known_array(|of, _| of == element).filter(|_| self.chance(85));
        known.unwrap_or_else(|| Type::array(element, self.some_length()))
    }

    fn some_length(&mut self) -> usize {
        let known = self.known_array(|_, length| length <= 5).filter(|_| self.chance(80));
        known.and_then(Type::parts).map_or_else(|| self.rng.usize(1..=3), |elements| elements.len())
    }

    /// The values of the index of a `for` over triggers.
    pub(super) fn counter_range(&mut self) -> Range<i128> {
        let end = self.some_length().min(3) as i128;
        self.rng.i128(0..end.min(2))..end
    }

    /// An array that is no list of its elements.
    pub(super) fn array(&mut self, ty: Type, depth: u32) -> Expr {
        let Type::Array(&element, _) = ty else { panic!("{ty} is no array") };
        match self.rng.u8(..10) {
            0 | 1 => Expr { ty, kind: Kind::Repeat(Box::new(self.expr_or_leaf(element, depth - 1))) },
            2..6 if element.is_number() => self.by_element(ty, element, depth - 1),
            _ => self.generator(ty, depth),
        }
    }

    fn by_element(&mut self, ty: Type, element: Type, depth: u32) -> Expr {
        let array = self.expr(ty, depth);
        if !matches!(element, Type::UInt(_)) && self.chance(15) {
            return Expr::unary(ty, Unary::Neg, array);
        }
        let op = pick(&mut self.rng, &[Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Rem]);
        match self.rng.u8(..4) {
            0 => Expr::binary(op, array, self.expr_or_leaf(element, depth)),
            1 => Expr::binary(op, self.expr_or_leaf(element, depth), array),
            _ => Expr::binary(op, array, self.expr_or_leaf(ty, depth)),
        }
    }

    fn generator(&mut self, ty: Type, depth: u32) -> Expr {
        let Type::Array(&element, length) = ty else { panic!("{ty} is no array") };
        // Copies multiply, so the body of an inner generator is a leaf.
        let depth = if self.composites().scope.is_empty() { depth.min(2) } else { 0 };
        if let Some(source) = self.known_array(|_, other| other == length).filter(|_| self.chance(60)) {
            let source = self.plain_name(source).unwrap_or_else(|| self.expr_or_leaf(source, depth.min(1)));
            let body = self.with_binding(self.element_binding(&source), |grower| grower.body(element, depth));
            // A generator that ignores its element does not name the array, which would show in a signal's instants.
            let level = self.composites().scope.len();
            let is_element =
                |part: &Expr| part.kind == Kind::Local(level) || part.kind == Kind::Counter(level);
            if self.signals.is_some() && !body.parts().into_iter().any(is_element) {
                return Expr { ty, kind: Kind::OverRange { start: 0, body: Box::new(body) } };
            }
            return Expr { ty, kind: Kind::OverElements(Box::new([source, body])) };
        }
        let start = pick(&mut self.rng, &[0, 0, 0, 1, 2]);
        let counter = Binding::Counter(start..start + length as i128);
        let body = self.with_binding(counter, |grower| grower.body(element, depth));
        Expr { ty, kind: Kind::OverRange { start, body: Box::new(body) } }
    }

    /// What a generator gives for each element. It often has a past of its own.
    fn body(&mut self, ty: Type, depth: u32) -> Expr {
        self.with_operands(ty, depth).unwrap_or_else(|| self.expr(ty, depth.min(1)))
    }

    /// Mostly the name of a stream of the type `ty`, if one has a present value.
    fn plain_name(&mut self, ty: Type) -> Option<Expr> {
        let stream = self.source(ty, Self::has_present)?;
        (self.spec.streams[stream].ty == ty && self.chance(75)).then(|| Expr::access(ty, stream, 0, None))
    }

    /// `len` of some stream, if that is an array.
    pub(super) fn length(&mut self, ty: Type) -> Option<Expr> {
        self.reader?;
        let streams = &self.spec.streams;
        let is_array =
            |&at: &usize| matches!(streams[at].ty, Type::Array(..)) && streams[at].parameters.is_empty();
        let stream = self.rng.choice(Vec::from_iter((0..streams.len()).filter(is_array)))?;
        Some(Expr { ty, kind: Kind::Length(stream) })
    }

    /// An element of some array, unless those would be large.
    pub(super) fn element(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        let array = (ty.columns("").len() <= 4).then(|| self.array_of(ty))?;
        let array = self.expr_or_leaf(array, depth);
        Some(self.indexed(array, 60))
    }

    fn indexed(&mut self, array: Expr, percent_computed: u8) -> Expr {
        let length = array.ty.parts().expect("an array").len();
        let computed = self.chance(percent_computed).then(|| self.computed_index(length)).flatten();
        array.index(computed.unwrap_or_else(|| self.constant_index(length)))
    }

    /// An index that depends on a stream or a parameter, and so may lie outside its array.
    fn computed_index(&mut self, length: usize) -> Option<Expr> {
        let ty = self.integer_type();
        let index = self.leaf(ty, 0);
        let varies =
            |part: &&Expr| matches!(part.kind, Kind::Access { .. } | Kind::Read { .. } | Kind::Tunable(_));
        let ignores_subject = |part: &Expr| matches!(&part.kind, Kind::Match(_, arms) if arms.len() == 1);
        index.parts().into_iter().find(varies).filter(|_| !index.parts().into_iter().any(ignores_subject))?;
        let limit = Expr::literal(ty, ty.nearest(length as i128 + self.rng.i128(-1..=1)));
        Some(match self.rng.u8(..4) {
            0 => Expr::binary(Binary::Min, index, limit),
            1 | 2 => Expr::binary(Binary::Rem, index, limit),
            _ => index,
        })
    }

    /// An index below `length`, often made of that of a generator or a `for`.
    pub(super) fn constant_index(&mut self, length: usize) -> Expr {
        let Some((counter, values)) = self.counter(Type::Int(64)).filter(|_| self.chance(80)) else {
            return Expr::position(self.rng.usize(..length));
        };
        if values.end <= length as i128 && self.chance(75) {
            return counter;
        }
        let next = Expr::binary(Binary::Add, counter, Expr::position(1));
        Expr::binary(Binary::Rem, next, Expr::position(length))
    }

    /// An element of `array`, or a reduction of it, on the way to a value of the type `wanted`.
    pub(super) fn taken_from_array(&mut self, array: Expr, wanted: Type) -> Expr {
        let Type::Array(&element, _) = array.ty else { panic!("{} is no array", array.ty) };
        let fitting = Vec::from_iter(Reduction::ALL.into_iter().filter(|&each| takes(each, element)));
        match self.rng.choice(fitting).filter(|_| self.chance(45)) {
            Some(reduction) if !reduction.counts() => reduced(reduction, array, element),
            Some(reduction) if wanted.is_integer() => reduced(reduction, array, wanted),
            Some(reduction) => reduced(reduction, array, Type::UInt(64)),
            None => {
                // An index is a leaf, which may read an array in turn, so that must come to an end.
                self.indexed(array, 20)
            }
        }
    }

    /// A reduction whose result is the Bool or number `ty`.
    pub(super) fn reduction(&mut self, ty: Type, depth: u32) -> Expr {
        let gives = |&each: &Reduction| if each.counts() { ty.is_integer() } else { takes(each, ty) };
        let reduction = pick(&mut self.rng, &Vec::from_iter(Reduction::ALL.into_iter().filter(gives)));
        let element = match reduction {
            Reduction::Count => Type::Bool,
            Reduction::ArgMin | Reduction::ArgMax => self.number_type(),
            _ => ty,
        };
        let array = self.array_of(element);
        let array = if self.chance(55) { self.generator(array, depth) } else { self.expr(array, depth - 1) };
        reduced(reduction, array, ty)
    }
}

/// Whether `reduction` takes an array of such elements.
fn takes(reduction: Reduction, element: Type) -> bool {
    match reduction {
        Reduction::Any | Reduction::All | Reduction::Count => element == Type::Bool,
        Reduction::Min | Reduction::Max => element == Type::Bool || element.is_number(),
        Reduction::Sum | Reduction::Average | Reduction::ArgMin | Reduction::ArgMax => element.is_number(),
    }
}

fn reduced(reduction: Reduction, array: Expr, ty: Type) -> Expr {
    Expr { ty, kind: Kind::Reduce(reduction, Box::new(array)) }
}
