//! A finite piece of an unknown trace, as a formula.
//!
//! Positions count from an anchor, 0, which exists. Whether another one exists is up to the solver,
//! so one window stands for the start, the middle and the end of traces of every length. A value that
//! is left out is free. So every real trace that meets the assumptions satisfies the formula, and
//! leaving something out can lose a proof but never make a wrong one.

use super::arithmetic::Precision;
use super::script::{Script, Term};
use crate::faults::claim::Claim;
use crate::faults::guess::Ranges;
use crate::faults::model::{Model, SiteId};
use crate::faults::trace::{Trace, from_bits};
use crate::ir::{Access, Expr, ExprKind, OpId, Operator, Role, StreamId, Type, Value};
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::ops::RangeInclusive;

/// A window defines no more values once their expressions have this many nodes.
const MOST_NODES: usize = 50_000;

/// A stream at a position.
type Instance = (StreamId, i64);

/// Which positions the trace has.
#[derive(Clone, Debug)]
pub struct Extent {
    pub certain: RangeInclusive<i64>,
    pub possible: RangeInclusive<i64>,
}

impl Extent {
    /// Any position of any trace.
    pub const ANYWHERE: Self = Self { certain: 0..=0, possible: i64::MIN..=i64::MAX };

    /// The first position of a trace with a length in `steps`.
    pub fn start_of(steps: RangeInclusive<usize>) -> Self {
        Self { certain: 0..=*steps.start() as i64 - 1, possible: 0..=*steps.end() as i64 - 1 }
    }
}

/// What a window covers.
pub struct Frame<'a> {
    pub extent: Extent,
    /// The values to define, each with the hops that it counts as.
    pub roots: Vec<(Instance, usize)>,
    /// What the roots depend on is defined too, up to this many hops to another position.
    pub hops: usize,
    /// Those that hold.
    pub assumptions: &'a [StreamId],
    /// A window with the left side of such a claim takes in its right side.
    pub ties: &'a [Claim],
}

pub struct Window<'a> {
    pub script: Script,
    model: &'a Model<'a>,
    ranges: &'a Ranges,
    precision: Precision,
    extent: Extent,
    exists: BTreeMap<i64, Term>,
    values: BTreeMap<Instance, Term>,
    defined: BTreeSet<Instance>,
    faults: HashMap<(SiteId, i64), Term>,
    inputs: Vec<(Instance, Term)>,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
struct Place {
    position: i64,
    /// Whether the conditions around it lead to it.
    is_reached: Term,
}

impl<'a> Window<'a> {
    pub fn new(model: &'a Model, ranges: &'a Ranges, frame: &Frame, precision: Precision) -> Self {
        let mut window = Self {
            script: Script::default(),
            model,
            ranges,
            precision,
            extent: frame.extent.clone(),
            exists: BTreeMap::new(),
            values: BTreeMap::new(),
            defined: select(model, frame),
            faults: HashMap::new(),
            inputs: Vec::new(),
        };
        let mut order: Vec<Instance> = window.defined.iter().copied().collect();
        order.sort_by_key(|&(id, position)| model.rank(id, position));
        for (id, position) in order {
            let value = match &model.spec[id].expr {
                Some(expr) => window.expr(expr, Place { position, is_reached: Term::TRUE }),
                None => window.value(id, position),
            };
            window.values.insert((id, position), value);
        }
        frame.assumptions.iter().for_each(|&id| _ = window.suppose(Claim::always(id, true), |_| true));
        window
    }

    /// Asserts `claim` at each position that the window has and `applies` accepts, and returns whether
    /// there was any.
    pub fn suppose(&mut self, claim: Claim, applies: impl Fn(i64) -> bool) -> bool {
        let subject = claim.subject(self.model);
        let instances = self.values.range((subject, i64::MIN)..=(subject, i64::MAX));
        let positions: Vec<i64> =
            instances.map(|(&(_, position), _)| position).filter(|&at| applies(at)).collect();
        let conditions: Vec<Term> = positions.into_iter().filter_map(|at| self.holds(claim, at)).collect();
        conditions.iter().for_each(|&condition| self.script.assert(condition));
        !conditions.is_empty()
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
        let condition = match claim {
            Claim::Safe(site) => {
                self.defined.get(&(self.model.site(site).stream, position))?;
                // An operation without an entry lies in a default that is never used here.
                self.script.not(self.faults.get(&(site, position)).copied().unwrap_or(Term::FALSE))
            }
            Claim::Within(id, keys) => self.script.within(*self.values.get(&(id, position))?, keys),
            Claim::Ordered { left, op, right, offset } => {
                let (a, b) =
                    (*self.values.get(&(left, position))?, *self.values.get(&(right, position + offset))?);
                let (other_exists, is_ordered) =
                    (self.exists(position + offset), self.script.compare(op, a, b));
                self.script.implies(other_exists, is_ordered)
            }
        };
        let exists = self.exists(position);
        Some(self.script.implies(exists, condition))
    }

    /// What [`Self::trace`] needs from the solver.
    pub fn readouts(&self) -> Vec<Term> {
        self.exists.values().copied().chain(self.inputs.iter().map(|&(_, readout)| readout)).collect()
    }

    /// The trace that the solver chose, unless it is longer than `most_steps`. Where the window has no
    /// value for an input, the nearest earlier one stands in, or else the first.
    pub fn trace(&self, bits: &[u64], most_steps: usize) -> Option<Trace> {
        let (exists, inputs) = bits.split_at_checked(self.exists.len())?;
        let existing = self.exists.keys().zip(exists).filter(|(_, exists)| **exists != 0).map(|(&at, _)| at);
        let (first, last) = existing
            .fold((*self.extent.certain.start(), *self.extent.certain.end()), |ends, at| {
                (ends.0.min(at), ends.1.max(at))
            });
        let steps = usize::try_from(last - first + 1).ok().filter(|&steps| steps <= most_steps)?;
        let chosen = self.inputs.iter().zip(inputs).filter(|(((_, at), _), _)| (first..=last).contains(at));
        let chosen: BTreeMap<Instance, u64> =
            chosen.map(|(&(instance, _), &bits)| (instance, bits)).collect();
        Some(Trace::from_fn(self.model.spec, steps, |id, step| {
            let here = (id, first + step as i64);
            let nearest = chosen
                .range((id, first)..=here)
                .next_back()
                .or_else(|| chosen.range(here..=(id, last)).next());
            from_bits(self.model.spec[id].ty, nearest.map_or(0, |(_, &bits)| bits))
        }))
    }

    fn exists(&mut self, position: i64) -> Term {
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

    fn value(&mut self, id: StreamId, position: i64) -> Term {
        if let Some(&value) = self.values.get(&(id, position)) {
            return value;
        }
        let stream = &self.model.spec[id];
        let unknown = self.script.unknown(stream.ty);
        if stream.role == Role::Input {
            self.exists(position);
            self.inputs.push(((id, position), unknown.readout));
        }
        self.values.insert((id, position), unknown.term);
        unknown.term
    }

    /// The value of `expr`, which is evaluated only if `condition` has the value `wanted`.
    fn lazily(&mut self, condition: Term, wanted: bool, expr: &Expr, place: Place) -> Term {
        let leads_here = if wanted { condition } else { self.script.not(condition) };
        if leads_here == Term::FALSE {
            return Term::Known(Value::zero(expr.ty));
        }
        let is_reached = self.script.and(place.is_reached, leads_here);
        self.expr(expr, Place { is_reached, ..place })
    }

    fn expr(&mut self, expr: &Expr, place: Place) -> Term {
        match &expr.kind {
            ExprKind::Literal(value) => Term::Known(*value),
            ExprKind::Access(stream, Access::Present { .. }) => self.value(*stream, place.position),
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                let target = place.position + offset;
                let exists = self.exists(target);
                let default = self.lazily(exists, false, default, place);
                let found = if exists == Term::FALSE { default } else { self.value(*stream, target) };
                self.script.ite(exists, found, default)
            }
            // Leaving it free can lose a proof, and never makes a wrong one.
            ExprKind::Access(_, Access::Ahead(_)) => self.script.unknown(Type::Bool).term,
            ExprKind::Instant(_)
            | ExprKind::Local(_)
            | ExprKind::Scope(_)
            | ExprKind::Access(_, Access::IsFresh | Access::Window(..)) => {
                unreachable!("`find` refuses timed specs and windows")
            }
            ExprKind::Unary(op, operand) => {
                let value = self.expr(operand, place);
                self.apply(Operator::unary(*op, operand.ty, expr.ty), [value; 2], expr.id, place)
            }
            ExprKind::Chain(first, links) => links.iter().fold(self.expr(first, place), |left, link| {
                let Some((deciding, decided)) = link.op.short_circuit() else {
                    let right = self.expr(&link.operand, place);
                    return self.apply(Operator::link(left.ty(), link), [left, right], link.id, place);
                };
                let (right, decided) =
                    (self.lazily(left, !deciding, &link.operand, place), Term::Known(Value::Bool(decided)));
                if deciding {
                    self.script.ite(left, decided, right)
                } else {
                    self.script.ite(left, right, decided)
                }
            }),
            ExprKind::If(parts) => {
                let condition = self.expr(&parts[0], place);
                let then = self.lazily(condition, true, &parts[1], place);
                let otherwise = self.lazily(condition, false, &parts[2], place);
                self.script.ite(condition, then, otherwise)
            }
        }
    }

    fn apply(&mut self, operator: Operator, operands: [Term; 2], key: OpId, place: Place) -> Term {
        let outcome = self.script.apply(operator, operands, self.ranges.operands(key), self.precision);
        if let Some(site) = self.model.site_at(key) {
            let fault = self.script.and(place.is_reached, outcome.fault);
            self.faults.insert((site, place.position), fault);
        }
        outcome.value
    }
}

/// The values to define, nearest first: the roots, what they read, and the assumptions on that.
fn select(model: &Model, frame: &Frame) -> BTreeSet<Instance> {
    let mut ties: HashMap<StreamId, Vec<StreamId>> = HashMap::new();
    for claim in frame.ties {
        if let Claim::Ordered { left, right, offset: 0, .. } = *claim {
            ties.entry(left).or_default().push(right);
        }
    }
    let mut queues = vec![VecDeque::new(); frame.hops + 2];
    frame.roots.iter().for_each(|&(instance, hops)| queues[hops.min(frame.hops)].push_back(instance));
    let (mut selected, mut nodes) = (BTreeSet::new(), 0);
    for hops in 0..=frame.hops {
        while let Some((id, position)) = queues[hops].pop_front() {
            if nodes > MOST_NODES
                || !frame.extent.possible.contains(&position)
                || !selected.insert((id, position))
            {
                continue;
            }
            nodes += model.size_of(id);
            let read = model.reads(id).iter().map(|edge| (edge.stream, edge.offset));
            let assuming = model.readers(id).iter().filter(|edge| model.assumed.contains(&edge.reader));
            let tied = ties.get(&id).into_iter().flatten().map(|&other| (other, 0));
            for (next, offset) in read.chain(assuming.map(|edge| (edge.reader, -edge.offset))).chain(tied) {
                queues[hops + usize::from(offset != 0)].push_back((next, position + offset));
            }
        }
    }
    selected
}
