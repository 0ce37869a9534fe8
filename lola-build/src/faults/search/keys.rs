//! A table cannot fill if it is never given more keys than its capacity.

use super::evidence::GoalState;
use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::model::SiteId;
use crate::faults::range;
use crate::faults::smt::{Footprint, Precision, Reply, TraceExtent, Unrolling};
use crate::faults::trace::{Trace, from_bits};
use crate::ir::{Interval, TableId};

impl FaultSearch<'_> {
    /// The tables of which it is open whether they can fill.
    fn open_tables(&self) -> Vec<(TableId, SiteId)> {
        let tables = self.model.spec.tables().filter_map(|(id, _)| Some((id, self.model.site_of_spawn(id)?)));
        tables.filter(|(_, site)| self.evidence.goals[site.0].is_open()).collect()
    }

    fn prove_room(&mut self, site: SiteId) {
        self.facts.push(Claim::Safe(site));
        self.evidence.goals[site.0].state = GoalState::Proved;
    }

    /// Counts the keys by the proved range of each parameter.
    pub(super) fn count_keys_by_ranges(&mut self) {
        let model = self.model;
        let proved = self.proved_ranges();
        for (table, site) in self.open_tables() {
            let count = model.spec[table].parameters.iter().fold(1, |count: u128, &(_, key)| {
                let values = proved.get(&key).copied().unwrap_or(range::whole(model.spec[key].ty));
                let values =
                    if model.is_always_given(table, key) { values } else { values.hull(Interval::point(0)) };
                count.saturating_mul(values.greatest.abs_diff(values.least) + 1)
            });
            if count <= model.spec[table].capacity.into() {
                self.prove_room(site);
            }
        }
    }

    /// Asks for one new key after another. If there are too many, the events that give them may fill the table.
    pub(super) fn list_keys(&mut self) {
        let tables = self.open_tables();
        for (done, &(table, site)) in tables.iter().enumerate() {
            if self.evidence.goals[site.0].is_open() {
                self.within_share((tables.len() - done) as u32, |search| search.list_keys_of(table, site));
            }
        }
    }

    fn list_keys_of(&mut self, table: TableId, site: SiteId) {
        let model = self.model;
        let spawn = self.model.spec[table].spawn;
        self.begin(format!("the keys of `{}`", model.spec[spawn].name));
        let footprint = Footprint {
            extent: TraceExtent::ANYWHERE,
            roots: vec![((spawn, 0), 0)],
            hops: 0,
            assumptions: &model.assumptions,
            ties: &[],
        };
        let mut unrolling = Unrolling::new(model, &self.ranges, &footprint, Precision::Exact);
        unrolling.suppose_everywhere(&self.facts);
        let key = unrolling.assert_spawn(table);
        let mut events = Trace::empty(model.spec);
        let wanted = [key.clone(), unrolling.readouts()].concat();
        for _ in 0..=model.spec[table].capacity {
            let bits = match self.oracle.ask(unrolling.question(), &wanted) {
                Reply::Unsat => return self.prove_room(site),
                Reply::Unanswered(_) => return,
                Reply::Sat(bits) => bits,
            };
            unrolling.rule_out(&key, key.iter().zip(&bits).map(|(part, &bits)| from_bits(part.ty(), bits)));
            if let Some(trace) = unrolling.trace(&wanted, &bits, self.depth).filter(|trace| trace.steps > 0) {
                events.push(0, |column| trace.get(trace.steps - 1, column));
            }
        }
        self.evidence.observe(model, events);
    }
}
