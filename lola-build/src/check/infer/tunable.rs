//! The types in a `parameter`: its default has the declared type, and the ends of its range that of its numbers.

use super::inference::{Inference, Typed};
use crate::check::advice::Mismatch;
use crate::check::types::TypeSet;
use crate::check::unify::{Identity, Variable};
use crate::desugar::{DeclarationId, Step};
use crate::diagnostic::Diagnostic;

impl Inference<'_> {
    pub fn tunable(&mut self, id: DeclarationId) {
        let declaration = &self.desugared[id];
        let Some((default, ends)) = declaration.clauses.split_first() else { return };
        self.clause(id, default);
        let (Some(written), Some(declared), [start, end]) =
            (&declaration.type_name, self.of_declaration[id], ends)
        else {
            return;
        };
        let mut number = Some(self.innermost_element(declared));
        if number.is_some_and(|number| !self.variables.narrow(number, TypeSet::NUMBERS)) {
            let ty = self.variables.describe(declared);
            let message = format!("a parameter of the type {ty} cannot have a range");
            let error = Diagnostic::error(start.span.to(end.span), message);
            number = self.fail(error.help("only a number or an array of numbers has one"));
        }
        for end in ends.iter().flat_map(|clause| &clause.value) {
            let found = self.expr(end);
            self.same(Typed::new(number, written.span), found, Mismatch::Declared);
        }
    }

    /// The type that is left of `ty` inside all its arrays.
    fn innermost_element(&mut self, mut ty: Variable) -> Variable {
        while let Some(Identity::Array { .. }) = self.variables.identity(ty)
            && let Some(element) = self.variables.part(ty, &Step::Element(0))
        {
            ty = element;
        }
        ty
    }
}
