//! An expression at many positions at once, so that each operator is looked at once for all of them.
//!
//! Each side of a choice is evaluated at all positions if any takes it. Where anything faults or reads outside the trace, the position
//! is only marked: [`Term`](crate::ir::Term) then says what it means.

use super::History;
use crate::ir::{Access, BinaryOp, Expr, ExprKind, Operator, Shortcut, StreamId, Value, Word, shortcut};
use lola_core::Checked;

/// Turns each left operand into the result, and marks where that faults.
type Apply = Box<dyn Fn(&mut [Word], &[Word], &mut [bool]) + Send + Sync>;

impl Shortcut for Apply {
    fn of(apply: impl Fn(Word, Word) -> Checked<Word> + Send + Sync + 'static) -> Self {
        Box::new(move |left, right, marks| {
            for ((left, &right), mark) in left.iter_mut().zip(right).zip(marks) {
                let result = apply(*left, right);
                (*left, *mark) = (result.value, *mark | result.fault);
            }
        })
    }
}

fn general(operator: Operator) -> Apply {
    Apply::of(move |left, right| {
        let result =
            operator.apply([0, 1].map(|side| Value::of_word(operator.operands[side], [left, right][side])));
        Checked { value: result.value.word(), fault: result.fault }
    })
}

pub enum Link {
    /// A left side of `deciding` gives `decided`.
    Lazy {
        deciding: Word,
        decided: Word,
    },
    Eager(Apply),
}

impl Link {
    fn new(op: BinaryOp, operator: Operator) -> Self {
        match op.short_circuit() {
            Some((deciding, decided)) => Self::Lazy { deciding: deciding.into(), decided: decided.into() },
            None => Self::Eager(shortcut(op, operator.operands[0]).unwrap_or_else(|| general(operator))),
        }
    }
}

pub enum Column {
    Literal(Word),
    Read(StreamId, i64),
    Unary(Apply, Box<Column>),
    Chain(Box<Column>, Vec<(Link, Column)>),
    If(Box<[Column; 3]>),
}

/// The positions from `first` on, with a mark for each. All lie in the trace, and so does what they look ahead to.
pub struct Block<'a> {
    pub histories: &'a [History<Word>],
    pub first: u64,
    pub marks: &'a mut [bool],
    /// Vectors that are not in use.
    pub spare: &'a mut Vec<Vec<Word>>,
}

impl Column {
    /// `None` if it reads a window or a future operator, which take their values one by one.
    pub fn new(expr: &Expr) -> Option<Self> {
        Some(match &expr.kind {
            ExprKind::Literal(value) => Self::Literal(value.word()),
            ExprKind::Access(stream, Access::Present { .. }) => Self::Read(*stream, 0),
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                Self::new(default).map(|_| Self::Read(*stream, *offset))?
            }
            ExprKind::Access(_, Access::IsFresh | Access::Window(..) | Access::Ahead(_)) => return None,
            ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => return None,
            ExprKind::Unary(op, operand) => {
                Self::Unary(general(Operator::unary(*op, operand.ty, expr.ty)), Box::new(Self::new(operand)?))
            }
            ExprKind::Chain(first, links) => {
                let links = Operator::of_links(first, links)
                    .map(|(operator, link)| Some((Link::new(link.op, operator), Self::new(&link.operand)?)));
                Self::Chain(Box::new(Self::new(first)?), links.collect::<Option<_>>()?)
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(Self::new);
                Self::If(Box::new([condition?, then?, otherwise?]))
            }
        })
    }

    /// Its values, which mean nothing at a marked position.
    pub fn values(&self, block: &mut Block) -> Vec<Word> {
        let count = block.marks.len();
        match self {
            Self::Literal(word) => block.filled(std::iter::repeat_n(*word, count)),
            Self::Read(stream, offset) => {
                let missing =
                    offset.min(&0).unsigned_abs().saturating_sub(block.first).min(count as u64) as usize;
                block.marks[..missing].fill(true);
                let mut values = block.filled(std::iter::repeat_n(0, missing));
                let found = block.histories[stream.0]
                    .range(block.first.saturating_add_signed(*offset), count - missing);
                found.into_iter().for_each(|piece| values.extend_from_slice(piece));
                values
            }
            Self::Unary(apply, operand) => {
                let operand = operand.values(block);
                let mut values = block.filled(operand.iter().copied());
                apply(&mut values, &operand, block.marks);
                block.spare.push(operand);
                values
            }
            Self::Chain(first, links) => {
                let mut values = first.values(block);
                links.iter().for_each(|(link, right)| right.join(&mut values, link, block));
                values
            }
            Self::If(parts) => {
                let mut values = parts[0].values(block);
                if let [first, rest @ ..] = &values[..]
                    && rest.iter().all(|word| word == first)
                {
                    let taken = &parts[if *first != 0 { 1 } else { 2 }];
                    block.spare.push(values);
                    return taken.values(block);
                }
                let [then, otherwise] = [1, 2].map(|side| parts[side].values(block));
                for ((value, &then), &otherwise) in values.iter_mut().zip(&then).zip(&otherwise) {
                    *value = lola_core::select(*value != 0, then, otherwise);
                }
                block.spare.extend([then, otherwise]);
                values
            }
        }
    }

    /// Joins its values to those on the `left` of it.
    fn join(&self, left: &mut [Word], link: &Link, block: &mut Block) {
        if let &Link::Lazy { deciding, decided } = link
            && left.iter().all(|&word| word == deciding)
        {
            return left.fill(decided);
        }
        let right = self.values(block);
        match *link {
            Link::Eager(ref apply) => apply(left, &right, block.marks),
            Link::Lazy { deciding, decided } => {
                for (left, &right) in left.iter_mut().zip(&right) {
                    *left = lola_core::select(*left == deciding, decided, right);
                }
            }
        }
        block.spare.push(right);
    }
}

impl Block<'_> {
    fn filled(&mut self, words: impl Iterator<Item = Word>) -> Vec<Word> {
        let mut values = self.spare.pop().unwrap_or_default();
        values.clear();
        values.extend(words);
        values
    }
}
