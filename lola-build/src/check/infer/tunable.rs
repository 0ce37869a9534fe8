//! The types in a `parameter`: its default has the declared type, and the ends of its range that of its numbers.

use super::inference::{Inference, Typed};
use crate::check::advice::{Mismatch, NeededBy};
use crate::check::types::TypeSet;
use crate::desugar::DeclarationId;

impl Inference<'_> {
    pub fn tunable(&mut self, id: DeclarationId) {
        let declaration = &self.desugared[id];
        let Some((default, ends)) = declaration.clauses.split_first() else { return };
        self.clause(id, default);
        let Some(type_name) = declaration.type_name.as_ref().filter(|_| !ends.is_empty()) else { return };
        let declared = Typed::new(self.of_declaration[id], type_name.span);
        let number = self.require(declared, TypeSet::NUMBERS, NeededBy::Place("a parameter with a range"));
        for end in ends.iter().flat_map(|clause| &clause.value) {
            let found = self.expr(end);
            self.same(number, found, Mismatch::Declared);
        }
    }
}
