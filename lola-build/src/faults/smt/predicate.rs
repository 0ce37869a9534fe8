//! One step of a monitor, from any state, with predicates on the states before and after it.
//!
//! A signal works on the latest values of streams, which may be any number of instants old. So induction over a few
//! instants knows nothing of how they fit together, and needs an invariant such as "`critical` is true only if the
//! latest `volts` is below 12" or "this timer ends before that one". Each predicate is a function of the state, which is
//! all that a proof relies on. Which are chosen only decides what can be proved.

use super::footprint::{Focus, Footprint, TraceExtent};
use super::script::{Precision, Script, Term};
use super::state::MaybeValue;
use super::unrolling::Unrolling;
use crate::faults::claim::Claim;
use crate::faults::guess::GuessedRanges;
use crate::faults::model::SpecModel;
use crate::ir::{
    Access, BinaryOp, Expr, ExprKind, Instant, Link, Operator, Pacing, StreamId, Timer, TimerId, Type, Value,
};
use std::collections::{BTreeSet, HashMap, HashSet};

const MOST_PREDICATES: usize = 400;
/// The most timers, and the most counters, that are compared with each other.
const MOST_COMPARED: usize = 8;
/// How many of a stream's values are looked at.
const MOST_BACK: i64 = 3;

pub struct Transition {
    pub script: Script,
    /// Whether the step is not the first. Otherwise there is no state before it.
    pub has_state: Term,
    /// Whether the claim holds at the step.
    pub holds: Term,
    /// Each predicate before the step, and after it.
    pub predicates: Vec<[Term; 2]>,
}

#[derive(Clone, Copy)]
enum Predicate<'a> {
    HasValue(StreamId, i64),
    IsTrue(StreamId, i64),
    /// The start of a chain, up to a comparison, on the latest values.
    Comparison(&'a Expr, &'a [Link]),
    /// The stream's latest value is what its expression makes of the latest values.
    IsUpToDate(StreamId),
    IsAtMost(StreamId, StreamId),
    IsRunning(TimerId),
    EndsNoLater(TimerId, TimerId),
    /// The timer ends at most so long after the latest instant.
    EndsWithin(TimerId, u64),
    /// The timer ends at this time or later.
    EndsFrom(TimerId, u64),
}

/// The predicates on the state of `streams`, the plainest first.
fn predicates<'a>(model: &SpecModel<'a>, streams: &BTreeSet<StreamId>) -> Vec<Predicate<'a>> {
    let spec = model.spec;
    let streams = BTreeSet::from_iter(streams.iter().copied().filter(|&id| spec[id].table.is_none()));
    let remembered = Vec::from_iter(streams.iter().copied().filter(|&id| model.is_remembered(id)));
    let mut all = Vec::new();
    for &id in &remembered {
        let furthest = model.readers(id).iter().map(|edge| -edge.offset).max().unwrap_or(1);
        for back in 1..=furthest.min(MOST_BACK) {
            all.push(Predicate::HasValue(id, back));
            all.extend((spec[id].ty == Type::Bool).then_some(Predicate::IsTrue(id, back)));
        }
    }
    let mut timers = model.timers_of(&streams);
    timers.retain(|&timer| streams.contains(&spec[timer].setter));
    all.extend(timers.iter().map(|&timer| Predicate::IsRunning(timer)));
    for node in streams.iter().flat_map(|&id| model.nodes(id)) {
        let ExprKind::Chain(first, links) = &node.kind else { continue };
        let comparisons =
            (0..links.len()).filter(|&at| links[at].op.is_comparison() && links[at].operand.ty != Type::Bool);
        all.extend(comparisons.map(|at| Predicate::Comparison(first, &links[..=at])));
    }
    let (counters, computed): (Vec<StreamId>, Vec<StreamId>) =
        remembered.into_iter().filter(|&id| spec[id].ty != Type::Bool && spec[id].expr.is_some()).partition(
            |&id| model.readers(id).iter().any(|edge| edge.offset < 0 && model.in_one_group(id, edge.reader)),
        );
    all.extend(computed.into_iter().map(Predicate::IsUpToDate));
    for &timer in timers.iter().take(MOST_COMPARED) {
        let others = timers.iter().take(MOST_COMPARED).filter(|&&other| other != timer);
        all.extend(others.map(|&other| Predicate::EndsNoLater(timer, other)));
        for nanos in model.durations_of(timer) {
            all.extend([Predicate::EndsWithin(timer, nanos), Predicate::EndsFrom(timer, nanos)]);
        }
    }
    for &counter in counters.iter().take(MOST_COMPARED) {
        let others = counters.iter().take(MOST_COMPARED).filter(|&&other| other != counter);
        let others = others.filter(|&&other| !spec[counter].ty.is_float() && !spec[other].ty.is_float());
        all.extend(others.map(|&other| Predicate::IsAtMost(counter, other)));
    }
    all
}

/// Evaluates predicates on the state before one position.
struct StateReader<'u, 'a> {
    unrolling: &'u mut Unrolling<'a>,
    position: i64,
    definitions: HashMap<StreamId, Option<Term>>,
}

impl Transition {
    /// The step at which `claim` is asked about, in a trace on which the assumptions and `facts` hold.
    pub fn new(
        model: &SpecModel,
        ranges: &GuessedRanges,
        facts: &[Claim],
        claim: Claim,
        precision: Precision,
    ) -> Self {
        let footprint = Footprint {
            extent: TraceExtent::ANYWHERE,
            roots: model.cone([claim.subject(model)]).into_iter().map(|id| ((id, 0), 0)).collect(),
            hops: 0,
            assumptions: &model.assumptions,
            ties: &[],
        };
        let focus = model.spec.is_timed.then_some(Focus::Paced(Pacing::Signal));
        let mut unrolling = Unrolling::with_focus(model, ranges, &footprint, focus, precision);
        let mut chosen = predicates(model, &unrolling.defined.iter().map(|&(id, _)| id).collect());
        chosen.truncate(MOST_PREDICATES);
        let [before, after] = [0, 1].map(|position| {
            let mut reader = StateReader { unrolling: &mut unrolling, position, definitions: HashMap::new() };
            Vec::from_iter(chosen.iter().map(|&predicate| reader.predicate(predicate)))
        });
        let mut seen = HashSet::new();
        let predicates = before.into_iter().zip(after).filter_map(|(before, after)| Some([before?, after?]));
        let predicates =
            predicates.filter(|&pair| matches!(pair[0], Term::Named(..)) && seen.insert(pair)).collect();
        unrolling.suppose_everywhere(facts);
        let holds = unrolling.holds(claim, 0).unwrap_or(Term::FALSE);
        let has_state = unrolling.exists(-1);
        unrolling.script.equate_equal_operations();
        unrolling.question();
        Self { script: unrolling.script, has_state, holds, predicates }
    }
}

impl StateReader<'_, '_> {
    /// `None` if it reads what is no part of the state, such as a window.
    fn predicate(&mut self, predicate: Predicate) -> Option<Term> {
        let (op, left, right) = match predicate {
            Predicate::HasValue(id, back) => return Some(self.stored(id, back).is_there),
            Predicate::IsTrue(id, back) => return Some(self.stored(id, back).value),
            Predicate::Comparison(first, links) => return self.chain(first, links),
            Predicate::IsUpToDate(id) => {
                let stored = self.stored(id, 1).value;
                let computed = self.definition(id)?;
                return Some(self.unrolling.script.is_identical(stored, computed));
            }
            Predicate::IsAtMost(left, right) => {
                let [left, right] = [left, right].map(|id| self.stored(id, 1).value);
                return Some(self.unrolling.script.is_integer_at_most(left, right));
            }
            Predicate::IsRunning(timer) => (BinaryOp::Ne, self.end(timer), Term::count(Timer::NEVER)),
            Predicate::EndsNoLater(timer, other) => (BinaryOp::Le, self.end(timer), self.end(other)),
            Predicate::EndsWithin(timer, nanos) => {
                let latest = self.unrolling.instant(Instant::Time, self.position - 1);
                (BinaryOp::Le, self.end(timer), self.unrolling.saturating_sum(latest, Term::count(nanos)))
            }
            Predicate::EndsFrom(timer, nanos) => (BinaryOp::Ge, self.end(timer), Term::count(nanos)),
        };
        Some(self.unrolling.script.compare(op, left, right))
    }

    fn end(&mut self, timer: TimerId) -> Term {
        self.unrolling.timer_end(timer, self.position)
    }

    /// The value that lies `back` values in the past of `id`, or 0 if there is none.
    fn stored(&mut self, id: StreamId, back: i64) -> MaybeValue {
        let MaybeValue { is_there, value } = self.unrolling.shifted(id, -back, self.position);
        MaybeValue { is_there, value: self.unrolling.script.ite(is_there, value, Term::zero(value.ty())) }
    }

    fn definition(&mut self, id: StreamId) -> Option<Term> {
        if let Some(&known) = self.definitions.get(&id) {
            return known;
        }
        let value = self.unrolling.model.spec[id].expr.as_ref().and_then(|expr| self.expr(expr));
        self.definitions.insert(id, value);
        value
    }

    /// What `expr` makes of the latest values, at an instant that brings no new ones.
    fn expr(&mut self, expr: &Expr) -> Option<Term> {
        let model = self.unrolling.model;
        Some(match &expr.kind {
            ExprKind::Literal(value) => Term::Known(*value),
            ExprKind::Instant(instant @ (Instant::Time | Instant::Tunable(_))) => {
                self.unrolling.instant(*instant, self.position - 1)
            }
            ExprKind::Instant(Instant::IsDue(_) | Instant::RunsOut(_) | Instant::IsDeadline) => Term::FALSE,
            ExprKind::Access(id, _) if model.spec[*id].table.is_some() => return None,
            ExprKind::Access(_, Access::IsFresh) => Term::FALSE,
            ExprKind::Access(id, Access::Present { .. }) if model.is_remembered(*id) => {
                self.stored(*id, 1).value
            }
            ExprKind::Access(id, Access::Present { .. }) => self.definition(*id)?,
            ExprKind::Access(id, Access::Offset { offset: offset @ ..0, default }) => {
                let stored = self.stored(*id, -offset);
                let default = self.expr(default)?;
                self.unrolling.script.ite(stored.is_there, stored.value, default)
            }
            ExprKind::Unary(op, operand) => {
                let value = self.expr(operand)?;
                self.unrolling.script.apply(Operator::unary(*op, operand.ty, expr.ty), [value; 2], &[]).value
            }
            ExprKind::Chain(first, links) => self.chain(first, links)?,
            ExprKind::If(parts) => match self.expr(&parts[0])? {
                Term::Known(holds) => self.expr(&parts[if holds == Value::Bool(true) { 1 } else { 2 }])?,
                condition => {
                    let then = self.expr(&parts[1])?;
                    let otherwise = self.expr(&parts[2])?;
                    self.unrolling.script.ite(condition, then, otherwise)
                }
            },
            ExprKind::Access(..) | ExprKind::Local(_) | ExprKind::Scope(_) => return None,
        })
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Option<Term> {
        let mut left = self.expr(first)?;
        for link in links {
            let right = self.expr(&link.operand)?;
            let script = &mut self.unrolling.script;
            left = match link.op {
                BinaryOp::And => script.and(left, right),
                BinaryOp::Or => script.or(left, right),
                BinaryOp::Implies => script.implies(left, right),
                _ => script.apply(Operator::link(left.ty(), link), [left, right], &[]).value,
            };
        }
        Some(left)
    }
}
