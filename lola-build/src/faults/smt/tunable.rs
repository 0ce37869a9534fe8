//! The tunables of an unrolling. At each position they have any values in their ranges.

use super::script::Term;
use super::unrolling::Unrolling;
use crate::faults::range;
use crate::ir::TunableId;

impl Unrolling<'_> {
    pub(super) fn assert_allowed(&mut self, id: TunableId, value: Term) {
        let is_allowed = self.script.within(value, range::allowed(&self.model.spec[id]));
        self.script.assert(is_allowed);
        let is_variant = self.is_variant(value, self.model.spec.enum_of_tunable(id));
        self.script.assert(is_variant);
    }

    /// The value of a tunable of a timed spec at `position`.
    pub(super) fn tunable_at(&mut self, id: TunableId, position: i64) -> Term {
        let ty = self.model.spec[id].ty();
        if let Some(&bits) = self.timeline.tunables.get(&(id, position)) {
            return self.script.value_of_bits(ty, bits);
        }
        let bits = self.script.unknown_bits(ty);
        // A position that is not laid out may stand for several instants.
        if self.timeline.instants.contains_key(&position) {
            self.timeline.tunables.insert((id, position), bits);
        }
        let value = self.script.value_of_bits(ty, bits);
        self.assert_allowed(id, value);
        value
    }
}
