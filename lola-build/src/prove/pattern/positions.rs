//! The streams of a temporal operator at every position of a trace. In a timed spec the positions count the
//! instants at which those streams have values.

use super::Parts;
use crate::ir::{Access, BinaryOp, Expr, ExprKind, Instant, Link, StreamId, Type, UnaryOp, Value};
use crate::prove::logic::{Sort, Term};
use crate::prove::typed::{Evaluator, Formula, Logic, NANOS};
use lola_core::ahead::{CONDITION, GOAL};
use std::collections::{BTreeSet, HashMap};

/// Something that holds at some positions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Predicate {
    Constant(bool),
    Is(StreamId, bool),
    /// The stream's value decides an [`Access::Ahead`].
    Decides(StreamId),
}

impl Predicate {
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::Is(stream, truth) => Self::Is(stream, !truth),
            Self::Decides(_) => unreachable!("only operands are negated"),
        }
    }
}

/// The nearest position from `start` on, in one direction, at which `predicate` holds.
#[derive(Clone, Copy)]
struct Search<'a> {
    predicate: Predicate,
    start: Formula<'a>,
    is_forward: bool,
    found: Formula<'a>,
}

/// A guess of a stream's value at a position, in terms of the operands.
pub type ClosedForm = Box<dyn for<'a, 'p> Fn(&'p mut Positions<'a>, Formula<'a>) -> Formula<'a>>;

pub struct Positions<'a> {
    parts: &'a Parts<'a>,
    pub logic: &'a Logic,
    /// The streams that read their own past. Each is proved to be its closed form by induction.
    closed_forms: &'a HashMap<StreamId, ClosedForm>,
    length: Formula<'a>,
    times: Formula<'a>,
    operands: HashMap<StreamId, Formula<'a>>,
    searches: Vec<Search<'a>>,
    /// The positions at which the solver is told what each search has passed over.
    mentioned: BTreeSet<Term>,
    /// The position of the expression that is being evaluated.
    position: Formula<'a>,
    /// The streams and bits that are being evaluated. Nothing is known of one that comes up again.
    unfolding: Vec<(StreamId, Option<u32>)>,
    faults: Formula<'a>,
}

impl<'a> Positions<'a> {
    /// Also gives any one position of the trace.
    pub fn new(
        parts: &'a Parts<'a>,
        closed_forms: &'a HashMap<StreamId, ClosedForm>,
        logic: &'a Logic,
    ) -> (Self, Formula<'a>) {
        let position = logic.unknown("position", Sort::Integer);
        let array = |&id: &StreamId| (id, logic.unknown("operand", Sort::Array(parts.spec[id].ty)));
        let positions = Self {
            parts,
            logic,
            closed_forms,
            length: logic.unknown("length", Sort::Integer),
            times: logic.unknown("times", Sort::Array(NANOS)),
            operands: parts.operands.iter().map(array).collect(),
            searches: Vec::new(),
            mentioned: BTreeSet::new(),
            position,
            unfolding: Vec::new(),
            faults: logic.truth(false),
        };
        logic.assume(positions.has(position));
        (positions, position)
    }

    /// Whether the trace has this position.
    pub fn has(&self, position: Formula<'a>) -> Formula<'a> {
        self.logic.int(0).at_most(position) & position.is_below(self.length)
    }

    pub fn time(&self, position: Formula<'a>) -> Formula<'a> {
        self.times.at(position)
    }

    /// Whether the trace has this position, and `predicate` holds there.
    pub fn holds(&mut self, predicate: Predicate, position: Formula<'a>) -> Formula<'a> {
        let holds = match predicate {
            Predicate::Constant(truth) => self.logic.truth(truth),
            Predicate::Is(stream, true) => self.value(stream, position),
            Predicate::Is(stream, false) => !self.value(stream, position),
            Predicate::Decides(stream) => {
                let [goes_on, is_goal] = self.outlook(stream, position);
                is_goal | !goes_on
            }
        };
        self.has(position) & holds
    }

    /// The last position up to `start` at which `predicate` holds, or one before the trace if there is none.
    pub fn last(&mut self, predicate: Predicate, start: Formula<'a>) -> Formula<'a> {
        self.search(predicate, start, false)
    }

    /// The first position from `start` on at which `predicate` holds, or one after the trace if there is none.
    pub fn next(&mut self, predicate: Predicate, start: Formula<'a>) -> Formula<'a> {
        self.search(predicate, start, true)
    }

    fn search(&mut self, predicate: Predicate, start: Formula<'a>, is_forward: bool) -> Formula<'a> {
        let wanted = (predicate, start.term, is_forward);
        if let Some(known) =
            self.searches.iter().find(|it| (it.predicate, it.start.term, it.is_forward) == wanted)
        {
            return known.found;
        }
        let found = self.logic.unknown("found", Sort::Integer);
        self.searches.push(Search { predicate, start, is_forward, found });
        self.mentioned.extend([start.term, found.term]);
        let [is_in_direction, is_outside] = match is_forward {
            true => [start.at_most(found), self.length.at_most(found)],
            false => [found.at_most(start), found.is_below(self.logic.int(0))],
        };
        self.logic.assume(is_in_direction & (is_outside | self.holds(predicate, found)));
        found
    }

    /// A stream's value at a position of the trace.
    pub fn value(&mut self, stream: StreamId, position: Formula<'a>) -> Formula<'a> {
        if let Some(&array) = self.operands.get(&stream) {
            self.mentioned.insert(position.term);
            return array.at(position);
        }
        match self.closed_forms.get(&stream) {
            Some(closed_form) => closed_form(self, position),
            None => self.computed(stream, position).0,
        }
    }

    /// The value of a stream's expression at a position, and whether that faults.
    pub fn computed(&mut self, stream: StreamId, position: Formula<'a>) -> (Formula<'a>, Formula<'a>) {
        let logic = self.logic;
        let outer_faults = std::mem::replace(&mut self.faults, logic.truth(false));
        let value =
            self.unfold(stream, None, position, |this, expr| Some(this.evaluate(expr, logic.truth(true))));
        let faults = std::mem::replace(&mut self.faults, outer_faults);
        (value.unwrap_or_else(|| logic.unknown("anything", Sort::Of(self.parts.spec[stream].ty))), faults)
    }

    fn unfold(
        &mut self,
        stream: StreamId,
        bit: Option<u32>,
        position: Formula<'a>,
        evaluate: impl FnOnce(&mut Self, &Expr) -> Option<Formula<'a>>,
    ) -> Option<Formula<'a>> {
        if !self.parts.inner.contains(&stream) || self.unfolding.contains(&(stream, bit)) {
            return None;
        }
        let expr = self.parts.spec[stream].expr.as_ref()?;
        self.unfolding.push((stream, bit));
        let outer = std::mem::replace(&mut self.position, position);
        let value = evaluate(self, expr);
        self.position = outer;
        self.unfolding.pop();
        value
    }

    /// Whether a future operator may look past this value, and whether the value is its goal.
    fn outlook(&mut self, stream: StreamId, position: Formula<'a>) -> [Formula<'a>; 2] {
        if self.parts.spec[stream].ty == Type::Bool {
            return [self.logic.truth(true), self.value(stream, position)];
        }
        [CONDITION, GOAL].map(|mask| {
            self.bit_of_stream(stream, mask.ilog2(), position).unwrap_or_else(|| self.logic.flag("anything"))
        })
    }

    fn bit_of_stream(&mut self, stream: StreamId, bit: u32, position: Formula<'a>) -> Option<Formula<'a>> {
        self.unfold(stream, Some(bit), position, |this, expr| this.bit(expr, bit))
    }

    /// One bit of an integer. Gives `None` unless its operations work bit by bit, and so cannot fault.
    fn bit(&mut self, expr: &Expr, bit: u32) -> Option<Formula<'a>> {
        let logic = self.logic;
        let always = logic.truth(true);
        Some(match &expr.kind {
            ExprKind::Literal(Value::Int(_, int)) => logic.truth(int >> bit & 1 == 1),
            ExprKind::Unary(UnaryOp::FromBool, truth) => self.evaluate(truth, always) & logic.truth(bit == 0),
            ExprKind::If(parts) => {
                self.evaluate(&parts[0], always).choose(self.bit(&parts[1], bit)?, self.bit(&parts[2], bit)?)
            }
            ExprKind::Access(..) => {
                let (stream, offset) = read_or_zero(expr)?;
                let position = self.position + logic.int(offset);
                self.has(position) & self.bit_of_stream(stream, bit, position)?
            }
            ExprKind::Chain(left, links) => match &links[..] {
                [Link { op: BinaryOp::BitOr, operand, .. }] => {
                    self.bit(left, bit)? | self.bit(operand, bit)?
                }
                [Link { op: BinaryOp::BitAnd, operand, .. }] => {
                    self.bit(left, bit)? & self.bit(operand, bit)?
                }
                [Link { op: BinaryOp::WrappingAdd, operand, .. }]
                    if read_or_zero(left)? == read_or_zero(operand)? =>
                {
                    if bit == 0 {
                        logic.truth(false)
                    } else {
                        self.bit(left, bit - 1)?
                    }
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Assumes that no search has passed over a mentioned position at which its predicate holds, and that time never
    /// runs backwards.
    pub fn finish(mut self) {
        // What decides a future operator is found by searches of its own, so it comes first.
        for is_deciding in [true, false] {
            let positions =
                Vec::from_iter(self.mentioned.iter().map(|&term| Formula { logic: self.logic, term }));
            for Search { predicate, start, is_forward, found } in self.searches.clone() {
                for &at in
                    positions.iter().filter(|_| matches!(predicate, Predicate::Decides(_)) == is_deciding)
                {
                    let is_passed = match is_forward {
                        true => start.at_most(at) & at.is_below(found),
                        false => found.is_below(at) & at.at_most(start),
                    };
                    self.logic.assume(is_passed.implies(!self.holds(predicate, at)));
                }
            }
        }
        for Search { start, found, .. } in self.searches.iter().filter(|_| self.parts.spec.is_timed) {
            let is_in_order = self.has(*found) & found.at_most(*start) & self.has(*start);
            self.logic.assume(is_in_order.implies(self.time(*found).at_most(self.time(*start))));
        }
    }
}

/// The stream and the offset of a read that gives zero outside the trace.
fn read_or_zero(expr: &Expr) -> Option<(StreamId, i64)> {
    match &expr.kind {
        ExprKind::Access(stream, Access::Present { .. }) => Some((*stream, 0)),
        ExprKind::Access(stream, Access::Offset { offset, default }) if default.is_zero() => {
            Some((*stream, *offset))
        }
        _ => None,
    }
}

impl<'a> Evaluator<'a> for Positions<'a> {
    fn leaf(&mut self, expr: &Expr, reached: Formula<'a>) -> Formula<'a> {
        let here = self.position;
        match expr.kind {
            ExprKind::Access(stream, Access::Present { .. }) => self.value(stream, here),
            ExprKind::Access(stream, Access::Offset { offset, ref default }) => {
                let there = here + self.logic.int(offset);
                let exists = self.has(there);
                exists.choose(self.value(stream, there), self.evaluate(default, reached & !exists))
            }
            ExprKind::Access(stream, Access::Ahead(bound)) => {
                let deciding = self.next(Predicate::Decides(stream), here);
                let [_, is_goal] = self.outlook(stream, deciding);
                self.has(deciding) & deciding.at_most(here + self.logic.int(bound)) & is_goal
            }
            ExprKind::Instant(Instant::Time) => self.time(here),
            _ => self.logic.unknown("anything", Sort::Of(expr.ty)),
        }
    }

    fn fault(&mut self, condition: Formula<'a>) {
        self.faults = self.faults | condition;
    }

    /// `bits != 0`, since the solver is told nothing of the operations on bits.
    fn exact(&mut self, expr: &Expr) -> Option<Formula<'a>> {
        let ExprKind::Chain(bits, links) = &expr.kind else { return None };
        let [Link { op: BinaryOp::Ne, operand, .. }] = &links[..] else { return None };
        let width = bits.ty.as_int().filter(|_| operand.is_zero())?.bits();
        let each: Option<Vec<Formula>> = (0..width).map(|bit| self.bit(bits, bit)).collect();
        Some(self.logic.any(each?))
    }
}
