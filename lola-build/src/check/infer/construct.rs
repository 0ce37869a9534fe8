//! The types of arrays, structs, enums and blocks.

use super::inference::{Inference, Typed};
use super::late::Demand;
use crate::check::advice::{Mismatch, NeededBy};
use crate::check::types::TypeSet;
use crate::check::unify::{Identity, Variable};
use crate::desugar::{Construct, Expr, SharedId, Step, TypeKind, WrittenType};
use crate::diagnostic::Span;
use crate::ir::StructType;
use crate::syntax::Reduction;

impl Inference<'_> {
    pub fn written_type(&mut self, written: &WrittenType) -> Option<Variable> {
        let (identity, parts) = match &written.kind {
            TypeKind::BuiltIn(name) => return self.named_type(name).variable,
            TypeKind::Tuple(parts) => {
                let fields = parts.iter().map(|part| self.written_type(part)).collect();
                return self.tuple(fields, written.span);
            }
            TypeKind::Broken => return None,
            TypeKind::Array(element, length) => {
                (Identity::Array { length: *length }, std::slice::from_ref(&**element))
            }
            TypeKind::Struct(declared, fields) => (Identity::Struct(declared.clone()), &fields[..]),
            TypeKind::Enum(declared) => (Identity::Enum(declared.clone()), &[][..]),
        };
        let parts: Vec<Option<Variable>> = parts.iter().map(|part| self.written_type(part)).collect();
        self.compound(identity, parts.into_iter().collect::<Option<_>>()?, written.span)
    }

    fn compound(&mut self, identity: Identity, parts: Vec<Variable>, span: Span) -> Option<Variable> {
        let whole = self.variables.compound(identity, parts);
        self.compounds.push((whole, span));
        Some(whole)
    }

    pub fn construct(&mut self, construct: &Construct, operands: &[Expr], span: Span) -> Option<Variable> {
        let operands: Vec<Typed> = operands.iter().map(|operand| self.expr(operand)).collect();
        match construct {
            Construct::Array => {
                let element = self.one_type(&operands).variable?;
                self.compound(Identity::Array { length: operands.len() }, vec![element], span)
            }
            &Construct::Swept(length) => {
                self.compound(Identity::Array { length }, vec![operands[0].variable?], span)
            }
            Construct::SweptIndex(_) => self.fresh(TypeSet::NUMBERS),
            Construct::Struct(declared) => self.struct_value(declared, &operands),
            Construct::Variant(declared, _) => {
                self.compound(Identity::Enum(declared.clone()), Vec::new(), span)
            }
            Construct::ToEnum(declared) => {
                self.require(operands[0], TypeSet::INTEGERS, NeededBy::Place("a cast to an enum"));
                self.compound(Identity::Enum(declared.clone()), Vec::new(), span)
            }
            Construct::Index => {
                self.require(operands[1], TypeSet::INTEGERS, NeededBy::Place("an index"));
                self.part(operands[0], &Step::Element(0), span).variable
            }
            Construct::Reduce(reduction) | Construct::SweptReduce(reduction, _) => {
                self.reduction(*reduction, &operands)
            }
            Construct::After => operands.last()?.variable,
            Construct::Shared { value, depth } => self.copy_of_shared(*value, *depth, operands[0]),
            Construct::Covered(numbers) => {
                let subject = self.require(operands[0], TypeSet::DISCRETE, NeededBy::Operation("match"));
                self.check_late(subject, Demand::Covered(numbers.clone()));
                subject.variable
            }
            Construct::IsKnown => self.fresh(TypeSet::BOOL),
        }
    }

    /// Gives all `elements` one type. There is at least one.
    fn one_type(&mut self, elements: &[Typed]) -> Typed {
        let first = elements[0];
        elements[1..]
            .iter()
            .fold(first, |all, &next| Typed { variable: self.same(all, next, Mismatch::Elements), ..all })
    }

    fn struct_value(&mut self, declared: &StructType, values: &[Typed]) -> Option<Variable> {
        let written = self.desugared.structs.get(&declared.name)?;
        let TypeKind::Struct(_, types) = &written.kind else { return None };
        let whole = self.written_type(written)?;
        for ((name, ty), &value) in declared.fields.iter().zip(types.iter()).zip(values) {
            let field = self.variables.part(whole, &Step::Member(name.clone()));
            self.same(Typed::new(field, ty.span), value, Mismatch::Field);
        }
        Some(whole)
    }

    fn reduction(&mut self, reduction: Reduction, elements: &[Typed]) -> Option<Variable> {
        use Reduction::*;
        let allowed = match reduction {
            Any | All | Count => TypeSet::BOOL,
            Min | Max => TypeSet::NUMBERS_AND_BOOL,
            Sum | Average | ArgMin | ArgMax => TypeSet::NUMBERS,
        };
        let element = self.one_type(elements);
        let element = self.require(element, allowed, NeededBy::Operation(reduction.symbol()));
        match reduction {
            Count | ArgMin | ArgMax => Some(self.variables.fresh_count()),
            Min | Max | Sum | Average | Any | All => element.variable,
        }
    }

    /// Gives `copy` the type of all other copies of the shared `value`, or of its elements so many arrays deep.
    fn copy_of_shared(&mut self, value: SharedId, depth: usize, copy: Typed) -> Option<Variable> {
        let written = self.desugared.shared[value].as_ref();
        let mut expected = match (self.of_shared.get(&value), written) {
            (Some(&known), _) => known,
            (None, Some(written)) => Typed::new(self.written_type(written), written.span),
            (None, None) => Typed::new(self.fresh(TypeSet::ANY), copy.span),
        };
        self.of_shared.insert(value, expected);
        for _ in 0..depth {
            expected.variable = self.variables.part(expected.variable?, &Step::Element(0));
        }
        self.same(expected, copy, if written.is_some() { Mismatch::Declared } else { Mismatch::Elements })
    }
}
