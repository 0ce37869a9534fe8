//! A finite piece of an unknown trace, as a formula.
//!
//! Positions count from an anchor, 0, which exists. Whether another one exists is up to the solver,
//! so one window stands for the start, the middle and the end of traces of every length. A value that
//! is left out is free. So every real trace that meets the assumptions satisfies the formula, and
//! leaving something out can lose a proof but never make a wrong one.

use super::aggregate::Aggregates;
use super::arithmetic::Precision;
use super::frame::{Extent, Frame, Instance, MOST_MEMBERS};
use super::scope::Scopes;
use super::script::{Script, Term};
use super::table::Lives;
use super::timeline::Timeline;
use crate::faults::claim::Claim;
use crate::faults::guess::Ranges;
use crate::faults::model::{Model, SiteId};
use crate::ir::{Access, BinaryOp, Expr, ExprKind, Interval, OpId, Operator, Role, StreamId, Type, Value};
use lola_core::ahead::{CONDITION, GOAL};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::RangeInclusive;

pub struct Window<'a> {
    pub(super) script: Script,
    pub(super) model: &'a Model<'a>,
    pub(super) ranges: &'a Ranges<'a>,
    pub(super) precision: Precision,
    pub(super) extent: Extent,
    pub(super) exists: BTreeMap<i64, Term>,
    pub(super) defined: BTreeSet<Instance>,
    /// What to ask the solver for: the value of each input, and whether it has one.
    pub(super) inputs: Vec<(Instance, Sample)>,
    pub(super) timeline: Timeline,
    pub(super) aggregates: Aggregates,
    pub(super) lives: Lives,
    pub(super) scopes: Scopes,
    values: BTreeMap<Instance, Sample>,
    pub(super) faults: HashMap<(SiteId, i64), Term>,
    /// The value of each expression and link, and what each offset finds.
    parts: HashMap<(OpId, i64), Sample>,
    found: HashMap<(OpId, i64), Sample>,
}

/// A value that there may or may not be.
#[derive(Clone, Copy)]
pub struct Sample {
    pub is_there: Term,
    pub value: Term,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct Place {
    pub reader: StreamId,
    pub position: i64,
    /// Whether the conditions around it lead to it.
    pub is_reached: Term,
}

impl<'a> Window<'a> {
    pub fn new(model: &'a Model, ranges: &'a Ranges, frame: &Frame, precision: Precision) -> Self {
        let focus = frame.focus(model);
        let mut window = Self {
            script: Script::default(),
            model,
            ranges,
            precision,
            extent: frame.extent.clone(),
            exists: BTreeMap::new(),
            defined: frame.select(model, focus.as_ref()),
            inputs: Vec::new(),
            timeline: Timeline::new(focus),
            aggregates: Aggregates::default(),
            lives: Lives::default(),
            scopes: Scopes::default(),
            values: BTreeMap::new(),
            faults: HashMap::new(),
            parts: HashMap::new(),
            found: HashMap::new(),
        };
        window.lay_out_instants();
        let mut order: Vec<Instance> = window.defined.iter().copied().collect();
        order.sort_by_key(|&(id, position)| model.rank(id, position));
        order.into_iter().for_each(|(id, position)| window.define(id, position));
        frame.assumptions.iter().for_each(|&id| _ = window.suppose(Claim::always(id, true), |_| true));
        window
    }

    /// The question, once all is supposed and denied.
    pub fn question(&mut self) -> &Script {
        self.bound_aggregates();
        &self.script
    }

    pub fn is_coarse(&self) -> bool {
        self.script.is_coarse()
    }

    /// Asserts `claim` at each position that the window has and `applies` accepts, and returns whether
    /// there was any. With a position, `applies` must accept all before it.
    pub fn suppose(&mut self, claim: Claim, applies: impl Fn(i64) -> bool) -> bool {
        let subject = claim.subject(self.model);
        let instances = self.values.range((subject, i64::MIN)..=(subject, i64::MAX));
        let positions: Vec<i64> =
            instances.map(|(&(_, position), _)| position).filter(|&at| applies(at)).collect();
        let mut conditions: Vec<Term> =
            positions.into_iter().filter_map(|at| self.holds(claim, at)).collect();
        let mut bounds_windows = false;
        if matches!(claim, Claim::Within(..) | Claim::Kept(..) | Claim::Stamp { .. }) {
            let mut remembered = self.timeline.free_values(subject, |position| applies(position - 1));
            if !matches!(claim, Claim::Kept(..)) {
                remembered.extend(self.picks(subject, &applies));
                remembered.extend(self.scopes.values_of(subject, &applies));
            }
            for (position, sample) in remembered {
                let holds = self.holds_of(claim, sample, position);
                conditions.push(self.where_it_exists(position, holds));
            }
        }
        if let Claim::Within(_, keys) = claim {
            bounds_windows = self.narrow_aggregates(subject, keys, &applies);
        }
        conditions.iter().for_each(|&condition| self.script.assert(condition));
        bounds_windows || !conditions.is_empty()
    }

    /// Asserts that one of `claims` is false at one of `positions`, and returns whether each holds at each.
    pub fn deny(&mut self, claims: &[Claim], positions: RangeInclusive<i64>) -> Vec<Term> {
        let (mut terms, mut all_hold) = (Vec::new(), Term::TRUE);
        for (&claim, position) in claims.iter().flat_map(|claim| positions.clone().map(move |at| (claim, at)))
        {
            // What the window lacks may be false.
            let holds = self.holds(claim, position).unwrap_or(Term::FALSE);
            all_hold = self.script.and(all_hold, holds);
            terms.push(holds);
        }
        self.script.assert_if(all_hold, Term::FALSE);
        terms
    }

    /// Whether `claim` holds at `position`, as it does where the trace has none. `None` if the window
    /// lacks what it speaks of.
    fn holds(&mut self, claim: Claim, position: i64) -> Option<Term> {
        let subject = (claim.subject(self.model), position);
        // A part of a defined stream that has no entry lies where no condition leads here.
        let condition = match claim {
            Claim::Safe(site) => {
                self.defined.get(&subject)?;
                self.script.not(self.faults.get(&(site, position)).copied().unwrap_or(Term::FALSE))
            }
            Claim::Part { id, .. } | Claim::Found { id, .. } => {
                self.defined.get(&subject)?;
                let samples = if matches!(claim, Claim::Part { .. }) { &self.parts } else { &self.found };
                samples
                    .get(&(id, position))
                    .copied()
                    .map_or(Term::TRUE, |part| self.holds_of(claim, part, position))
            }
            Claim::Within(..) | Claim::Stamp { .. } => {
                self.holds_of(claim, *self.values.get(&subject)?, position)
            }
            Claim::Kept(id, _) => {
                let holds = self.holds_of(claim, *self.values.get(&subject)?, position);
                let closes = self
                    .model
                    .close_of(id)
                    .map_or(Term::FALSE, |close| self.sample(close, position).is_there);
                self.script.or(closes, holds)
            }
            Claim::Ordered { left, op, right, offset } => {
                let (a, b) =
                    (*self.values.get(&(left, position))?, *self.values.get(&(right, position + offset))?);
                let other_exists = self.exists(position + offset);
                let are_there = self.script.all([other_exists, a.is_there, b.is_there]);
                let is_ordered = self.script.compare(op, a.value, b.value);
                self.script.implies(are_there, is_ordered)
            }
        };
        Some(self.where_it_exists(position, condition))
    }

    /// Whether a claim about single values holds of `sample`, which is from `position` or before.
    fn holds_of(&mut self, claim: Claim, sample: Sample, position: i64) -> Term {
        let holds = match claim {
            Claim::Within(_, keys)
            | Claim::Kept(_, keys)
            | Claim::Part { keys, .. }
            | Claim::Found { keys, .. } => self.script.within(sample.value, keys),
            Claim::Stamp { unit, .. } => {
                let now = self.stamp(position, unit, sample.value.ty());
                self.script.compare(BinaryOp::Le, sample.value, now)
            }
            Claim::Safe(_) | Claim::Ordered { .. } => Term::TRUE,
        };
        self.script.implies(sample.is_there, holds)
    }

    pub(super) fn where_it_exists(&mut self, position: i64, condition: Term) -> Term {
        let exists = self.exists(position);
        self.script.implies(exists, condition)
    }

    /// Asserts that `premise` implies `conclusion`, if the trace has `position`.
    pub(super) fn assert_at(&mut self, position: i64, premise: Term, conclusion: Term) {
        let implication = self.script.implies(premise, conclusion);
        let guarded = self.where_it_exists(position, implication);
        self.script.assert(guarded);
    }

    pub(super) fn exists(&mut self, position: i64) -> Term {
        if self.extent.certain.contains(&position) {
            return Term::TRUE;
        } else if !self.extent.possible.contains(&position) {
            return Term::FALSE;
        } else if let Some(&exists) = self.exists.get(&position) {
            return exists;
        }
        // A trace has no gaps: with a position, it has all from there to the anchor.
        let exists = self.script.unknown(Type::Bool).term;
        let neighbours = [self.exists.range(..position).next_back(), self.exists.range(position..).next()];
        for (&other, &other_exists) in
            neighbours.into_iter().flatten().filter(|(at, _)| (**at < 0) == (position < 0))
        {
            let (far, near) =
                if other.abs() > position.abs() { (other_exists, exists) } else { (exists, other_exists) };
            self.script.assert_if(far, near);
        }
        self.exists.insert(position, exists);
        exists
    }

    fn define(&mut self, id: StreamId, position: i64) {
        let (stream, place) = (&self.model.spec[id], Place { reader: id, position, is_reached: Term::TRUE });
        let Some(expr) = &stream.expr else {
            self.sample(id, position);
            return;
        };
        let mut is_there = self.is_turn_of(id, position);
        if stream.table.is_some() {
            let has_instance = self.has_instance(id, position);
            is_there = self.script.and(is_there, has_instance);
        }
        if let Some(clock) = &stream.clock {
            let holds = self.lazily(is_there, true, &clock.condition, place);
            is_there = self.script.and(is_there, holds);
        }
        let value = self.lazily(is_there, true, expr, place);
        let value = self.script.ite(is_there, value, Term::zero(stream.ty));
        self.values.insert((id, position), Sample { is_there, value });
        if let Some(table) = self.model.spawned_by(id) {
            self.is_spawned(table, position);
        }
    }

    pub(super) fn sample(&mut self, id: StreamId, position: i64) -> Sample {
        if let Some(&sample) = self.values.get(&(id, position)) {
            return sample;
        }
        let stream = &self.model.spec[id];
        let (unknown, is_there) = (self.script.unknown(stream.ty), self.may_be_there(id, position));
        if stream.role == Role::Input {
            self.exists(position);
            self.inputs.push(((id, position), Sample { is_there, value: unknown.readout }));
        }
        let sample =
            Sample { is_there, value: self.script.ite(is_there, unknown.term, Term::zero(stream.ty)) };
        self.values.insert((id, position), sample);
        sample
    }

    /// What `id` has at `offset`, which in a timed spec is negative.
    pub(super) fn shifted(&mut self, id: StreamId, offset: i64, position: i64) -> Sample {
        if self.model.spec.is_timed {
            return self.earlier(id, offset.unsigned_abs(), position);
        }
        let is_there = self.exists(position + offset);
        let is_known = is_there == Term::FALSE;
        let value = if is_known {
            Term::zero(self.model.spec[id].ty)
        } else {
            self.sample(id, position + offset).value
        };
        Sample { is_there, value }
    }

    /// [`Access::Ahead`]. What the values after the first few decide is left free.
    fn ahead(&mut self, id: StreamId, bound: u64, position: i64) -> Term {
        let known = bound.min(MOST_MEMBERS) as i64;
        let (has_more, rest) = (self.exists(position + known + 1), self.script.unknown(Type::Bool).term);
        let rest = if bound > MOST_MEMBERS { self.script.and(has_more, rest) } else { Term::FALSE };
        (0..=known).rev().fold(rest, |later, offset| {
            let Sample { is_there, value } = self.shifted(id, offset, position);
            let [is_goal, lasts] = match value.ty().as_int() {
                None => [value, Term::TRUE],
                Some(int) => [GOAL, CONDITION].map(|bit| {
                    let (mask, ty) = (Term::Known(Value::Int(int, bit.into())), value.ty());
                    let masked = self.script.apply(
                        Operator::binary(BinaryOp::BitAnd, ty, ty),
                        [value, mask],
                        &[],
                        self.precision,
                    );
                    self.script.compare(BinaryOp::Eq, masked.value, mask)
                }),
            };
            let goes_on = self.script.and(lasts, later);
            let holds = self.script.or(is_goal, goes_on);
            self.script.and(is_there, holds)
        })
    }

    /// The value of `expr`, which is evaluated only if `condition` has the value `wanted`.
    pub(super) fn lazily(&mut self, condition: Term, wanted: bool, expr: &Expr, place: Place) -> Term {
        let leads_here = if wanted { condition } else { self.script.not(condition) };
        if leads_here == Term::FALSE {
            return Term::zero(expr.ty);
        }
        let is_reached = self.script.and(place.is_reached, leads_here);
        self.expr(expr, Place { is_reached, ..place })
    }

    fn part(&mut self, id: OpId, value: Term, place: Place) -> Term {
        self.parts.insert((id, place.position), Sample { is_there: place.is_reached, value });
        value
    }

    pub(super) fn expr(&mut self, expr: &Expr, place: Place) -> Term {
        let position = place.position;
        let value = match &expr.kind {
            ExprKind::Literal(value) => Term::Known(*value),
            ExprKind::Instant(instant) => self.instant(*instant, position),
            ExprKind::Access(stream, Access::Present { .. }) => self.read(*stream, 0, place).value,
            ExprKind::Access(stream, Access::Ahead(bound)) => self.ahead(*stream, *bound, position),
            ExprKind::Access(stream, Access::IsFresh) => self.read(*stream, 0, place).is_there,
            ExprKind::Access(_, Access::Window(window, reading)) => {
                self.read_window(*window, *reading, place)
            }
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                let found = self.read(*stream, *offset, place);
                let is_there = self.script.and(place.is_reached, found.is_there);
                self.found.insert((expr.id, position), Sample { is_there, ..found });
                let default = self.lazily(found.is_there, false, default, place);
                self.script.ite(found.is_there, found.value, default)
            }
            ExprKind::Local(local) => self.local(*local, expr.ty, place),
            ExprKind::Scope(scope) => self.scope(scope, place),
            ExprKind::Unary(op, operand) => {
                let value = self.expr(operand, place);
                self.apply(Operator::unary(*op, operand.ty, expr.ty), [value; 2], expr.id, place)
            }
            ExprKind::Chain(first, links) => links.iter().fold(self.expr(first, place), |left, link| {
                let value = match link.op.short_circuit() {
                    Some((deciding, decided)) => {
                        let right = self.lazily(left, !deciding, &link.operand, place);
                        let decided = Term::Known(Value::Bool(decided));
                        let [then, otherwise] = if deciding { [decided, right] } else { [right, decided] };
                        self.script.ite(left, then, otherwise)
                    }
                    None => {
                        let right = self.expr(&link.operand, place);
                        self.apply(Operator::link(left.ty(), link), [left, right], link.id, place)
                    }
                };
                self.part(link.id, value, place)
            }),
            ExprKind::If(parts) => {
                let condition = self.expr(&parts[0], place);
                let then = self.lazily(condition, true, &parts[1], place);
                let otherwise = self.lazily(condition, false, &parts[2], place);
                self.script.ite(condition, then, otherwise)
            }
        };
        self.part(expr.id, value, place)
    }

    fn apply(&mut self, operator: Operator, operands: [Term; 2], key: OpId, place: Place) -> Term {
        let mut likely: Vec<[Interval; 2]> = self.ranges.operands(key).into_iter().collect();
        likely.extend(self.ranges.halves(key));
        likely.extend(self.ranges.cases(key).iter().filter(|_| place.position == 0));
        let outcome = self.script.apply(operator, operands, &likely, self.precision);
        if let Some(site) = self.model.site_at(key) {
            let fault = self.script.and(place.is_reached, outcome.fault);
            self.faults.insert((site, place.position), fault);
        }
        outcome.value
    }
}
