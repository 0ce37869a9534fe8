//! The typing of the built-in functions that `build` rewrites into other operations.

use super::inference::{Inference, Typed};
use crate::check::advice::{Mismatch, NeededBy};
use crate::check::types::TypeSet;
use crate::check::unify::Variable;
use crate::resolve::Rewritten;

impl Inference<'_> {
    /// `named` is the type in `<…>`. The `operands` are as many as `function` takes, and all have one type.
    pub fn rewritten(
        &mut self,
        function: Rewritten,
        named: Option<Typed>,
        operands: &[Typed],
    ) -> Option<Variable> {
        let (allowed, result) = match function {
            Rewritten::Radians | Rewritten::Degrees => (TypeSet::FLOATS, None),
            Rewritten::IsFinite => (TypeSet::FLOATS, Some(TypeSet::BOOL)),
            Rewritten::Clamp => (TypeSet::NUMBERS, None),
        };
        let needed_by = NeededBy::Operation(function.symbol());
        let (&first, bounds) = operands.split_first()?;
        let mut value = self.require(first, allowed, needed_by);
        if let Some(named) = named {
            value.variable = self.same(named, value, Mismatch::Argument);
        }
        for &bound in bounds {
            let bound = self.require(bound, allowed, needed_by);
            value.variable = self.same(value, bound, Mismatch::Bound);
        }
        result.map_or(value.variable, |result| self.fresh(result))
    }
}
