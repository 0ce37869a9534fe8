//! The one evaluator of an expression: for constants, for `cargo lola run` and for witnesses.

use super::word::{Shortcut, shortcut};
use super::{
    Access, Binder, Expr, ExprKind, Fault, Instant, Link, Local, OpId, Operator, Reading, StreamId, Value,
    WindowId, Word,
};

/// The streams as one evaluation sees them.
pub trait Surroundings {
    fn present(&self, stream: StreamId) -> Word;
    /// The stream's value at `offset`, or `None` outside the trace.
    fn at(&self, stream: StreamId, offset: i64) -> Option<Word>;
    fn leaf(&self, leaf: Leaf) -> Word;
    fn report(&mut self, fault: Fault);

    /// Evaluates a scope. Only a spec with tables has any, so other surroundings keep this default.
    fn scope(&mut self, _: Binder, _operands: &[Term], body: &Term) -> Word
    where
        Self: Sized,
    {
        body.value(self)
    }
}

/// What else an expression can ask of its surroundings.
#[derive(Clone, Copy)]
pub enum Leaf {
    IsFresh(StreamId),
    Window(WindowId, Reading),
    Instant(Instant),
    Local(Local),
    Ahead(StreamId, u64),
}

/// An expression in a form that is quick to evaluate.
pub enum Term {
    Literal(Word),
    Present(StreamId),
    Offset { stream: StreamId, offset: i64, default: Box<Term> },
    Leaf(Leaf),
    Unary(Applied, Box<Term>),
    Chain(Box<Term>, Vec<(Strategy, Applied, Term)>),
    If(Box<[Term; 3]>),
    Scope(Binder, Vec<Term>, Box<Term>),
}

/// An operator, with the id under which its faults are reported.
pub struct Applied(OpId, pub Operator);

/// How a link of a chain is evaluated.
pub enum Strategy {
    /// A left side of `deciding` gives `decided`, and the right side is not evaluated.
    Lazy {
        deciding: Word,
        decided: Word,
    },
    Shortcut(Box<dyn Shortcut>),
    General,
}

impl Term {
    pub fn new(expr: &Expr) -> Self {
        let boxed = |inner: &Expr| Box::new(Self::new(inner));
        match &expr.kind {
            ExprKind::Literal(value) => Self::Literal(value.word()),
            ExprKind::Access(stream, Access::Present { .. }) => Self::Present(*stream),
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                Self::Offset { stream: *stream, offset: *offset, default: boxed(default) }
            }
            ExprKind::Access(stream, Access::IsFresh) => Self::Leaf(Leaf::IsFresh(*stream)),
            ExprKind::Access(_, Access::Window(window, reading)) => {
                Self::Leaf(Leaf::Window(*window, *reading))
            }
            ExprKind::Access(stream, Access::Ahead(bound)) => Self::Leaf(Leaf::Ahead(*stream, *bound)),
            ExprKind::Instant(instant) => Self::Leaf(Leaf::Instant(*instant)),
            ExprKind::Local(local) => Self::Leaf(Leaf::Local(*local)),
            ExprKind::Scope(scope) => {
                Self::Scope(scope.binder, scope.operands.iter().map(Self::new).collect(), boxed(&scope.body))
            }
            ExprKind::Unary(op, operand) => {
                Self::Unary(Applied(expr.id, Operator::unary(*op, operand.ty, expr.ty)), boxed(operand))
            }
            ExprKind::Chain(first, links) => Self::chain(first, links),
            ExprKind::If(parts) => Self::If(Box::new(parts.each_ref().map(Self::new))),
        }
    }

    pub fn chain(first: &Expr, links: &[Link]) -> Self {
        if links.is_empty() {
            return Self::new(first);
        }
        let links = Operator::of_links(first, links).map(|(operator, link)| {
            let strategy = match link.op.short_circuit() {
                Some((deciding, decided)) => {
                    Strategy::Lazy { deciding: deciding.into(), decided: decided.into() }
                }
                None => shortcut(link.op, operator.operands[0]).map_or(Strategy::General, Strategy::Shortcut),
            };
            (strategy, Applied(link.id, operator), Self::new(&link.operand))
        });
        Self::Chain(Box::new(Self::new(first)), links.collect())
    }

    /// Most terms are leaves, and these cost no call.
    #[inline(always)]
    pub fn value(&self, around: &mut impl Surroundings) -> Word {
        match self {
            Self::Literal(word) => *word,
            Self::Present(stream) => around.present(*stream),
            Self::Leaf(leaf) => around.leaf(*leaf),
            _ => self.compound(around),
        }
    }

    fn compound(&self, around: &mut impl Surroundings) -> Word {
        match self {
            Self::Literal(_) | Self::Present(_) | Self::Leaf(_) => self.value(around),
            Self::Offset { stream, offset, default } => {
                around.at(*stream, *offset).unwrap_or_else(|| default.value(around))
            }
            Self::Unary(applied, operand) => applied.to([operand.value(around); 2], around),
            Self::Chain(first, links) => {
                links.iter().fold(first.value(around), |left, (strategy, applied, right)| match *strategy {
                    Strategy::Lazy { deciding, decided } if left == deciding => decided,
                    Strategy::Lazy { .. } => right.value(around),
                    Strategy::Shortcut(ref shortcut) => {
                        let right = right.value(around);
                        let result = shortcut.apply(left, right);
                        if result.fault { applied.to([left, right], around) } else { result.value }
                    }
                    Strategy::General => applied.to([left, right.value(around)], around),
                })
            }
            Self::Scope(binder, operands, body) => around.scope(*binder, operands, body),
            Self::If(parts) => parts[if parts[0].value(around) != 0 { 1 } else { 2 }].value(around),
        }
    }
}

impl Applied {
    #[inline(never)]
    fn to(&self, words: [Word; 2], around: &mut impl Surroundings) -> Word {
        let Self(operation, operator) = *self;
        let operands = [0, 1].map(|side| Value::of_word(operator.operands[side], words[side]));
        let result = operator.apply(operands);
        if result.fault {
            around.report(Fault { operation, op: operator.op, operands, result: result.value });
        }
        result.value.word()
    }
}
