//! Finds a stream in a value of the API, and states how a number becomes a variant there.

use super::context::Obligations;
use crate::ir::{EnumType, Grouping, StreamId, Tree, Type};
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Sort, Term};
use crate::prove::rust::{ENUM_NUMBER, Fallible, reject};

impl Obligations<'_> {
    /// The part of `value` that is the stream `id`. `value` is the whole input or output that the stream is a field of.
    pub(super) fn within(&self, executor: &Executor, value: &Symbol, id: StreamId) -> Fallible<Symbol> {
        let line = self.line;
        let whole = self.analysis.spec.whole(id);
        let mut tree = &whole.fields;
        let mut value = value.clone();
        for step in whole.path(id) {
            let Tree::Group(grouping, parts) = tree else { break };
            value = match grouping {
                Grouping::Tuple => executor.field(&value, &step.to_string(), line)?,
                Grouping::Array | Grouping::Swept(_) => value.element(step, line)?,
                Grouping::Struct(declared) => {
                    executor.field(&value, &self.name_map.types[&declared.name].members[step], line)?
                }
            };
            tree = &parts[step];
        }
        if tree.as_enum().is_some() { executor.field(&value, ENUM_NUMBER, line) } else { Ok(value) }
    }

    /// What the API shows where the stream `id` has `value`: for an enum, the number of its variant.
    pub fn shown(&self, executor: &mut Executor, id: StreamId, value: Term) -> Fallible<Term> {
        let declared = self.analysis.spec.enum_of(id);
        declared.map_or(Ok(value), |declared| self.converted(executor, declared, value))
    }

    /// The number of the variant that the file's conversion gives for `number`.
    fn converted(&self, executor: &mut Executor, declared: &EnumType, number: Term) -> Fallible<Term> {
        let named = &self.name_map.types[&declared.name];
        let ty = Type::Int(declared.number_type);
        let function = executor.program.function(&named.conversion(), self.line)?;
        let line = function.line;
        // A precondition would not bind `try_from`.
        if !function.is_pure || !function.requires.is_empty() {
            return reject(line, format!("a `{}` that is not pure, or not for every number", function.path));
        }
        let variant = executor.call(function, vec![Symbol::of(number, ty)], line)?.result;
        if !matches!(&variant, Symbol::Struct(path, _) if **path == *named.path()) {
            return reject(line, format!("the type that `{}` returns", function.path));
        }
        let number = executor.field(&variant, ENUM_NUMBER, line)?;
        executor.scalar(&number, ty, line)
    }

    /// Requires that each enum's conversion gives the variant of any number, and the fallback if there is none.
    pub(super) fn prove_conversions(&self, executor: &mut Executor) -> Fallible<()> {
        for named in self.name_map.types.values() {
            let Some(declared) = named.ty.as_enum() else { continue };
            let number = executor.terms.variable("number", Sort::Of(Type::Int(declared.number_type)), None);
            let actual = self.converted(executor, declared, number)?;
            let terms = &mut executor.terms;
            let mut has_variant = Term::FALSE;
            for numbers in declared.intervals() {
                let is_among = terms.between(numbers.least, number, numbers.greatest);
                has_variant = terms.or(has_variant, is_among);
            }
            let fallback = terms.int(declared.fallback().number);
            let expected = terms.ite(has_variant, number, fallback);
            let line = executor.program.function(&named.conversion(), self.line)?.line;
            executor.prove_equal(actual, expected, "a number may not become its variant", line);
        }
        Ok(())
    }
}
