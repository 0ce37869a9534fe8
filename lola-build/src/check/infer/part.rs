//! The types of the parts of tuples, structs and arrays.

use super::inference::{Inference, Typed};
use super::late::Demand;
use crate::check::types::TypeSet;
use crate::check::unify::{Identity, Variable};
use crate::desugar::{Step, lengths_differ, no_such_field};
use crate::diagnostic::{Diagnostic, Span, quoted};

impl Inference<'_> {
    /// The part of `whole` at `step`, which is taken at `span`.
    pub fn part(&mut self, whole: Typed, step: &Step, span: Span) -> Typed {
        let Some(variable) = whole.variable else { return whole };
        let Some(part) = self.variables.part(variable, step) else {
            let error = self.missing_part(variable, step, whole.span, span);
            return Typed::new(self.blame(error, &[whole]), whole.span);
        };
        self.compounds.push((variable, whole.span));
        if let Step::Element(index) = *step {
            self.check_late(Typed::new(whole.variable, span), Demand::Element(index));
        }
        Typed::new(Some(part), whole.span)
    }

    fn missing_part(&self, whole: Variable, step: &Step, whole_span: Span, span: Span) -> Diagnostic {
        let set = self.variables.set(whole);
        let lacks = match (step, self.variables.identity(whole)) {
            (Step::Member(name), Some(Identity::Struct(declared))) => {
                return no_such_field(declared, name, span);
            }
            (Step::Each { length, .. }, Some(Identity::Array { length: found })) => {
                return lengths_differ(*length, *found, whole_span);
            }
            (Step::Position(position), _) => format!("field {position}"),
            (Step::Member(name), _) => format!("field {}", quoted(name)),
            (Step::Element(_) | Step::Each { .. }, _) => "elements".to_owned(),
        };
        let help = match (set, step) {
            (TypeSet::ARRAY, Step::Member(name)) if matches!(name.as_str(), "len" | "length" | "size") => {
                "its length is `len(a)`"
            }
            (TypeSet::ARRAY, _) => "an element is `a[0]`, and a field of each is `[for v in a: v.x]`",
            (TypeSet::TUPLE, _) => "the first field is `.0`",
            (TypeSet::STRUCT, _) => "its fields have names, as in `v.x`",
            (_, Step::Position(_)) => "only a tuple has fields",
            (_, Step::Member(_)) => {
                "only a struct has named fields; a method needs its parentheses, as in `x.abs()`"
            }
            _ => "only an array takes an index; an offset needs a default, as in `x[1, 0]`",
        };
        let ty = self.variables.describe(whole);
        Diagnostic::error(whole_span, format!("this is {ty}, which has no {lacks}")).help(help)
    }
}
