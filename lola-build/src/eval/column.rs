//! Evaluates a term at many positions at once, so that each operator is looked at once for all of them.
//!
//! Each branch of a choice is evaluated at all positions if any takes it. Where an operation faults or an access
//! falls outside the trace, the position is only marked, and [`Term::value`] must then evaluate it again.

use super::ring::RingBuffer;
use crate::ir::{Applied, Operator, Shortcut, Strategy, StreamId, Term, Value, Word};
use lola_core::{Checked, select};

/// Whether `term` reads neither a window nor a future operator, which take their values one by one.
pub fn is_columnar(term: &Term) -> bool {
    match term {
        Term::Literal(_) | Term::Present(_) => true,
        Term::Leaf(_) | Term::Scope(..) => false,
        Term::Offset { default: operand, .. } | Term::Unary(_, operand) => is_columnar(operand),
        Term::Chain(first, links) => is_columnar(first) && links.iter().all(|(.., right)| is_columnar(right)),
        Term::If(parts) => parts.iter().all(is_columnar),
    }
}

/// A stretch of positions. All lie in the trace, and so does whatever they look ahead to.
pub struct Stretch<'a> {
    pub histories: &'a [RingBuffer<Word>],
    pub first: u64,
    /// For each position from `first` on, whether it must be evaluated again.
    pub marks: &'a mut [bool],
    /// Vectors to use again, so that a column needs no allocation.
    pub spare: &'a mut Vec<Vec<Word>>,
}

impl Stretch<'_> {
    /// The values of a term that [`is_columnar`]. They mean nothing at a marked position.
    pub fn column(&mut self, term: &Term) -> Vec<Word> {
        match term {
            Term::Literal(word) => self.collect(std::iter::repeat_n(*word, self.marks.len())),
            Term::Present(stream) => self.read(*stream, 0),
            Term::Offset { stream, offset, .. } => self.read(*stream, *offset),
            Term::Unary(applied, operand) => {
                let operand = self.column(operand);
                let mut values = self.collect(operand.iter().copied());
                general(applied.1).apply_to_columns(&mut values, &operand, self.marks);
                self.spare.push(operand);
                values
            }
            Term::Chain(first, links) => {
                let mut values = self.column(first);
                for (strategy, applied, right) in links {
                    self.apply_link(&mut values, strategy, applied, right);
                }
                values
            }
            Term::If(parts) => self.choose(parts),
            Term::Leaf(_) | Term::Scope(..) => unreachable!("the term is columnar"),
        }
    }

    fn read(&mut self, stream: StreamId, offset: i64) -> Vec<Word> {
        let count = self.marks.len();
        let before_trace = offset.min(0).unsigned_abs().saturating_sub(self.first).min(count as u64) as usize;
        self.marks[..before_trace].fill(true);
        let mut values = self.collect(std::iter::repeat_n(0, before_trace));
        let start = self.first.saturating_add_signed(offset);
        for piece in self.histories[stream.0].range(start, count - before_trace) {
            values.extend_from_slice(piece);
        }
        values
    }

    fn choose(&mut self, [condition, then, otherwise]: &[Term; 3]) -> Vec<Word> {
        let mut values = self.column(condition);
        if let [first, rest @ ..] = &values[..]
            && rest.iter().all(|word| word == first)
        {
            let taken = if *first != 0 { then } else { otherwise };
            self.spare.push(values);
            return self.column(taken);
        }
        let then = self.column(then);
        let otherwise = self.column(otherwise);
        for ((value, &then), &otherwise) in values.iter_mut().zip(&then).zip(&otherwise) {
            *value = select(*value != 0, then, otherwise);
        }
        self.spare.extend([then, otherwise]);
        values
    }

    /// Replaces `left` by the results of one link of a chain.
    fn apply_link(&mut self, left: &mut [Word], strategy: &Strategy, applied: &Applied, right: &Term) {
        if let &Strategy::Lazy { deciding, decided } = strategy
            && left.iter().all(|&word| word == deciding)
        {
            return left.fill(decided);
        }
        let right = self.column(right);
        match strategy {
            Strategy::Shortcut(shortcut) => shortcut.apply_to_columns(left, &right, self.marks),
            Strategy::General => general(applied.1).apply_to_columns(left, &right, self.marks),
            &Strategy::Lazy { deciding, decided } => {
                for (left, &right) in left.iter_mut().zip(&right) {
                    *left = select(*left == deciding, decided, right);
                }
            }
        }
        self.spare.push(right);
    }

    fn collect(&mut self, words: impl Iterator<Item = Word>) -> Vec<Word> {
        let mut values = self.spare.pop().unwrap_or_default();
        values.clear();
        values.extend(words);
        values
    }
}

/// Any operator as an operation on words, by way of typed values.
fn general(operator: Operator) -> impl Shortcut {
    move |left: Word, right: Word| {
        let left = Value::of_word(operator.operands[0], left);
        let right = Value::of_word(operator.operands[1], right);
        let result = operator.apply([left, right]);
        Checked { value: result.value.word(), fault: result.fault }
    }
}
