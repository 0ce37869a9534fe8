//! A stream's expression in a form that is quick to evaluate.

use super::Cause;
use super::word::{Shortcut, Word, shortcut, to_value, to_word};
use crate::run::history::History;
use lola_build::check::{Expr, ExprKind, StreamId, Type, UnaryOp, Value};
use lola_build::syntax::BinaryOp;

const WELL_TYPED: &str = "the checker gives each operation operands of its types";

pub enum Term {
    Literal(Word),
    Present(StreamId),
    Offset { stream: StreamId, offset: i64, default: Box<Term> },
    Unary { op: UnaryOp, operand: Box<Term>, from: Type, to: Type },
    Chain(Box<Term>, Vec<(Operator, Term)>),
    If(Box<[Term; 3]>),
}

pub enum Operator {
    /// A left side of `deciding` gives `decided`, and the right side is not evaluated.
    Lazy {
        deciding: Word,
        decided: Word,
    },
    Shortcut(Shortcut),
    General(BinaryOp, Type, Type),
}

impl Term {
    pub fn new(expr: &Expr) -> Self {
        let boxed = |inner: &Expr| Box::new(Self::new(inner));
        match &expr.kind {
            ExprKind::Literal(value) => Self::Literal(to_word(*value)),
            ExprKind::Access(access) => match access.default.as_deref().filter(|_| access.offset != 0) {
                Some(default) => {
                    Self::Offset { stream: access.stream, offset: access.offset, default: boxed(default) }
                }
                None => Self::Present(access.stream),
            },
            ExprKind::Unary(op, operand) => {
                Self::Unary { op: *op, operand: boxed(operand), from: operand.ty, to: expr.ty }
            }
            ExprKind::Chain(first, links) => {
                let left_types = std::iter::once(first.ty).chain(links.iter().map(|link| link.ty));
                let links = links.iter().zip(left_types).map(|(link, left)| {
                    (Operator::new(link.op, left, link.operand.ty), Self::new(&link.operand))
                });
                Self::Chain(boxed(first), links.collect())
            }
            ExprKind::If(parts) => Self::If(Box::new(parts.each_ref().map(Self::new))),
        }
    }
}

impl Operator {
    fn new(op: BinaryOp, left: Type, right: Type) -> Self {
        match op.short_circuit() {
            Some((deciding, decided)) => Self::Lazy { deciding: deciding.into(), decided: decided.into() },
            None => shortcut(op, left).map_or(Self::General(op, left, right), Self::Shortcut),
        }
    }
}

/// The evaluation of one stream at one position.
pub struct Evaluation<'a> {
    pub histories: &'a [History<Word>],
    pub position: u64,
    /// The rows so far. Before the log's end, delays keep every access below it.
    pub length: u64,
    /// The first fault so far.
    pub fault: Option<Cause>,
}

impl Evaluation<'_> {
    /// Most terms are leaves, and these cost no call.
    #[inline(always)]
    pub fn value(&mut self, term: &Term) -> Word {
        match term {
            Term::Literal(word) => *word,
            Term::Present(stream) => *self.histories[stream.0].get(self.position),
            _ => self.compound(term),
        }
    }

    fn compound(&mut self, term: &Term) -> Word {
        match term {
            Term::Literal(_) | Term::Present(_) => self.value(term),
            Term::Offset { stream, offset, default } => match self.position.checked_add_signed(*offset) {
                Some(position) if position < self.length => *self.histories[stream.0].get(position),
                _ => self.value(default),
            },
            Term::Unary { op, operand, from, to } => {
                let operand = self.value(operand);
                self.unary(*op, to_value(*from, operand), *to)
            }
            Term::Chain(first, links) => {
                let mut left = self.value(first);
                for (operator, right) in links {
                    left = self.link(left, operator, right);
                }
                left
            }
            Term::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let taken = if self.value(condition) != 0 { then } else { otherwise };
                self.value(taken)
            }
        }
    }

    #[inline(always)]
    fn link(&mut self, left: Word, operator: &Operator, right: &Term) -> Word {
        match *operator {
            Operator::Lazy { deciding, decided } if left == deciding => decided,
            Operator::Lazy { .. } => self.value(right),
            Operator::Shortcut(apply) => {
                let result = apply(left, self.value(right));
                if result.fault {
                    self.fault.get_or_insert(Cause::Overflow);
                }
                result.value
            }
            Operator::General(op, left_type, right_type) => {
                let right = self.value(right);
                self.binary(op, to_value(left_type, left), to_value(right_type, right))
            }
        }
    }

    #[inline(never)]
    fn unary(&mut self, op: UnaryOp, operand: Value, to: Type) -> Word {
        let result = operand.unary(op, to).expect(WELL_TYPED);
        if result.fault {
            self.fault.get_or_insert(match operand {
                Value::Float32(float) if float.is_nan() => Cause::CastOfNan,
                Value::Float64(float) if float.is_nan() => Cause::CastOfNan,
                _ => Cause::Overflow,
            });
        }
        to_word(result.value)
    }

    #[inline(never)]
    fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Word {
        let result = left.binary(op, right).expect(WELL_TYPED);
        if result.fault {
            self.fault.get_or_insert(match op {
                BinaryOp::Div | BinaryOp::Rem if right.as_int() == Some(0) => Cause::DivisionByZero,
                BinaryOp::Shl | BinaryOp::Shr => Cause::ShiftCount,
                _ => Cause::Overflow,
            });
        }
        to_word(result.value)
    }
}
