//! Builds an unrolling, and supposes and denies claims in it.

use super::footprint::{Focus, Footprint, StreamAt};
use super::script::{Precision, Script, Term};
use super::state::{Aggregates, InstantTerms, MaybeValue, OtherInstances, TrackedInstances};
use super::unrolling::Unrolling;
use crate::faults::claim::Claim;
use crate::faults::guess::GuessedRanges;
use crate::faults::model::SpecModel;
use crate::ir::BinaryOp;
use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

impl<'a> Unrolling<'a> {
    pub fn new(
        model: &'a SpecModel,
        ranges: &'a GuessedRanges,
        footprint: &Footprint,
        precision: Precision,
    ) -> Self {
        Self::with_focus(model, ranges, footprint, footprint.focus(model), precision)
    }

    pub(super) fn with_focus(
        model: &'a SpecModel,
        ranges: &'a GuessedRanges,
        footprint: &Footprint,
        focus: Option<Focus>,
        precision: Precision,
    ) -> Self {
        let mut unrolling = Self {
            script: Script::new(precision),
            model,
            ranges,
            extent: footprint.extent.clone(),
            exists: BTreeMap::new(),
            defined: footprint.select(model, focus.as_ref()),
            inputs: Vec::new(),
            timeline: InstantTerms { focus, ..InstantTerms::default() },
            aggregates: Aggregates::default(),
            tracked: TrackedInstances::default(),
            others: OtherInstances::default(),
            plain_conditions: Vec::new(),
            values: BTreeMap::new(),
            faults: HashMap::new(),
            parts: HashMap::new(),
            found: HashMap::new(),
        };
        unrolling.lay_out_instants();
        let mut order: Vec<StreamAt> = unrolling.defined.iter().copied().collect();
        order.sort_by_key(|&(id, position)| model.rank(id, position));
        order.into_iter().for_each(|(id, position)| unrolling.define(id, position));
        unrolling.tie_deadlines_to_timers();
        footprint.assumptions.iter().for_each(|&id| _ = unrolling.suppose(Claim::always(id, true), |_| true));
        unrolling
    }

    /// The finished script. Call this after all claims are supposed and denied.
    pub fn question(&mut self) -> &Script {
        self.bound_aggregates();
        self.script.bound_extremes();
        &self.script
    }

    /// The finished script, narrowed to the traces that have no instant later than `nanos`.
    pub fn ending_by(&mut self, nanos: u64) -> Script {
        let whole = self.question().clone();
        self.end_by(nanos);
        std::mem::replace(&mut self.script, whole)
    }

    pub fn is_coarse(&self) -> bool {
        self.script.is_coarse()
    }

    /// Asserts `claim` at each position that the unrolling has and `applies` accepts, and returns whether there was
    /// any. If `applies` accepts a position, it must accept all before it.
    pub fn suppose(&mut self, claim: Claim, applies: impl Fn(i64) -> bool) -> bool {
        let subject = claim.subject(self.model);
        let own_values = self.values.range((subject, i64::MIN)..=(subject, i64::MAX));
        let positions: Vec<i64> =
            own_values.map(|(&(_, position), _)| position).filter(|&at| applies(at)).collect();
        let mut conditions: Vec<Term> =
            positions.into_iter().filter_map(|at| self.holds(claim, at)).collect();
        let mut bounds_windows = false;
        if matches!(
            claim,
            Claim::Within(..)
                | Claim::WithinUnlessClosing(..)
                | Claim::PastTime { .. }
                | Claim::Variant { .. }
        ) {
            let mut remembered = self.timeline.free_values(subject, |position| applies(position - 1));
            if !matches!(claim, Claim::WithinUnlessClosing(..)) {
                remembered.extend(self.results_among_values(subject, &applies));
                remembered.extend(self.others.values_of(subject, &applies));
            }
            for (position, maybe) in remembered {
                let holds = self.holds_of(claim, maybe, position);
                conditions.push(self.where_it_exists(position, holds));
            }
        }
        if let Claim::Within(_, interval) = claim {
            bounds_windows = self.narrow_aggregates(subject, interval, &applies);
        }
        conditions.iter().for_each(|&condition| self.script.assert(condition));
        bounds_windows || !conditions.is_empty()
    }

    pub fn suppose_everywhere(&mut self, facts: &[Claim]) {
        for &fact in facts {
            self.suppose(fact, |_| true);
        }
    }

    /// Asserts that one of `claims` is false at one of `positions`, and returns whether each holds at each.
    pub fn deny(&mut self, claims: &[Claim], positions: RangeInclusive<i64>) -> Vec<Term> {
        let mut terms = Vec::new();
        let mut all_hold = Term::TRUE;
        for (&claim, position) in claims.iter().flat_map(|claim| positions.clone().map(move |at| (claim, at)))
        {
            // What the unrolling lacks may be false.
            let holds = self.holds(claim, position).unwrap_or(Term::FALSE);
            all_hold = self.script.and(all_hold, holds);
            terms.push(holds);
        }
        self.script.assert_if(all_hold, Term::FALSE);
        terms
    }

    /// Whether `claim` holds at `position`. It does if the trace lacks that position. `None` if the unrolling lacks
    /// what the claim speaks of.
    pub(super) fn holds(&mut self, claim: Claim, position: i64) -> Option<Term> {
        let subject = (claim.subject(self.model), position);
        // A part of a defined stream has no entry only if it is never evaluated here.
        let condition = match claim {
            Claim::Safe(site) => {
                self.defined.get(&subject)?;
                self.script.not(self.faults.get(&(site, position)).copied().unwrap_or(Term::FALSE))
            }
            Claim::PartWithin { id, .. } | Claim::OffsetWithin { id, .. } => {
                self.defined.get(&subject)?;
                let noted = if matches!(claim, Claim::PartWithin { .. }) { &self.parts } else { &self.found };
                let part = noted.get(&(id, position)).copied();
                part.map_or(Term::TRUE, |part| self.holds_of(claim, part, position))
            }
            Claim::Within(..) | Claim::Asserted(_) | Claim::PastTime { .. } | Claim::Variant { .. } => {
                self.holds_of(claim, *self.values.get(&subject)?, position)
            }
            Claim::WithinUnlessClosing(id, _) => {
                let holds = self.holds_of(claim, *self.values.get(&subject)?, position);
                let close = self.model.close_of(id);
                let closes = close.map_or(Term::FALSE, |close| self.value_at(close, position).is_there);
                self.script.or(closes, holds)
            }
            Claim::Ordered { left, op, right, offset } => {
                let a = *self.values.get(&(left, position))?;
                let b = *self.values.get(&(right, position + offset))?;
                let other_exists = self.exists(position + offset);
                let are_there = self.script.all([other_exists, a.is_there, b.is_there]);
                let is_ordered = self.script.compare(op, a.value, b.value);
                self.script.implies(are_there, is_ordered)
            }
        };
        Some(self.where_it_exists(position, condition))
    }

    /// Whether a claim about single values holds of `maybe`, which is from `position` or before.
    fn holds_of(&mut self, claim: Claim, maybe: MaybeValue, position: i64) -> Term {
        let holds = match claim {
            Claim::Within(_, interval)
            | Claim::WithinUnlessClosing(_, interval)
            | Claim::PartWithin { interval, .. }
            | Claim::OffsetWithin { interval, .. } => self.script.within(maybe.value, interval),
            Claim::Asserted(_) => self.script.not(maybe.value),
            Claim::PastTime { unit, .. } => {
                let now = self.time_in_units(position, unit, maybe.value.ty());
                self.script.compare(BinaryOp::Le, maybe.value, now)
            }
            Claim::Variant { like, .. } => self.is_variant(maybe.value, self.model.spec.enum_of(like)),
            Claim::Safe(_) | Claim::Ordered { .. } => Term::TRUE,
        };
        self.script.implies(maybe.is_there, holds)
    }
}
