//! Gives each `parameter` its tunables, with their defaults and ranges, and builds the reads of them.

use super::builder::{Builder, Built};
use crate::check::constant;
use crate::desugar::{self, DeclarationId, DeclarationKind};
use crate::diagnostic::{Diagnostic, Span, limits, quoted};
use crate::ir::{
    Access, ExprKind, Instant, Role, Stream, StreamId, Tree, Tunable, TunableId, Type, Value, ValueRange,
    WholeTunable,
};

impl Builder<'_> {
    /// Adds the tunables of a declaration, which are still without defaults. Gives `None` if there are too many.
    pub fn declare_tunable(&mut self, id: DeclarationId, name: String) -> Option<()> {
        let ty = self.types.of_declaration[id].as_ref().unwrap_or(&Tree::Leaf(Type::Bool));
        let tunables = &mut self.spec.tunables;
        let fields = ty.map(|field, path| {
            let name = ty.name_at(&name, path);
            tunables.push(Tunable { name, default: Value::zero(field), range: None, input: None });
            TunableId(tunables.len() - 1)
        });
        self.built.push(Built::Tunable(fields.clone()));
        let span = self.desugared[id].span;
        let description = self.desugared[id].description.clone();
        self.spec.whole_tunables.push(WholeTunable { name, fields, description, span });
        if self.spec.tunables.len() > limits::STREAMS {
            let error = Diagnostic::error(span, "this is past the limit of 20,000 parameters");
            return self.fail(error.note("each element of an array counts, and each field"));
        }
        Some(())
    }

    /// Adds the input that stands for each tunable in a spec without time.
    pub fn add_inputs_for_tunables(&mut self) {
        let spec = &mut self.spec;
        for whole in spec.whole_tunables.iter().filter(|_| !spec.is_timed) {
            for id in whole.fields.leaves() {
                let tunable = &mut spec.tunables[id.0];
                tunable.input = Some(StreamId(spec.streams.len()));
                spec.streams.push(Stream {
                    name: tunable.name.clone(),
                    role: Role::Input,
                    ty: tunable.ty(),
                    expr: None,
                    clock: None,
                    table: None,
                    span: whole.span,
                });
            }
        }
    }

    /// Gives the tunables of the current declaration their defaults and their range. Gives `None` after an error.
    pub fn define_tunable(&mut self, fields: &Tree<TunableId>) -> Option<()> {
        let written = self.desugared[self.declaration].value()?;
        let defaults = self.constant(written)?.leaves();
        let range = self.range_of_tunable();
        for (id, default) in fields.leaves().into_iter().zip(defaults) {
            let tunable = &mut self.spec.tunables[id.0];
            tunable.default = default;
            tunable.range = range.map(|(range, _)| range);
            if let Some((range, span)) = range.filter(|(range, _)| !range.holds(default)) {
                let name = quoted(&tunable.name);
                let message = format!("the default of the parameter {name}, {default}, is outside its range");
                let error = Diagnostic::error(written.span, message);
                return self.fail(error.also(span, format!("the range is {range}")));
            }
        }
        Some(())
    }

    /// The range of the current declaration and its place. Gives `None` if it has none, and after an error.
    fn range_of_tunable(&mut self) -> Option<(ValueRange, Span)> {
        let declaration = &self.desugared[self.declaration];
        let DeclarationKind::Tunable { excludes_end } = declaration.kind else { return None };
        let [_, start, end] = &declaration.clauses[..] else { return None };
        let span = start.span.to(end.span);
        let start = self.end_of_range(start.value.as_ref()?)?;
        let end = self.end_of_range(end.value.as_ref()?)?;
        let range = ValueRange { start, end, excludes_end };
        if !range.holds(start) {
            let error = Diagnostic::error(span, format!("the range {range} of this parameter is empty"));
            return self.fail(error.help("write the least value first"));
        }
        Some((range, span))
    }

    fn end_of_range(&mut self, written: &desugar::Expr) -> Option<Value> {
        let expr = self.expr(written);
        if self.has_stand_in { None } else { self.report(constant::evaluate(&expr, &self.spec.guards)) }
    }

    pub fn read_tunable(&self, id: TunableId) -> ExprKind {
        match self.spec[id].input {
            Some(input) => ExprKind::Access(input, Access::Present { idle_default: None }),
            None => ExprKind::Instant(Instant::Tunable(id)),
        }
    }

    /// The error for a tunable in `amount`, which is an offset, a bound or the size of a window.
    pub fn tunable_in_amount(&self, amount: &desugar::Expr) -> Option<Diagnostic> {
        let name = self.desugared.tunable_in(amount)?;
        let message = format!(
            "the parameter {} cannot be an offset, a bound or the size of a window",
            quoted(&name.text)
        );
        let error = Diagnostic::error(name.span, message);
        Some(error.note("the monitor's memory is fixed when it is compiled").help("make it a `constant`"))
    }
}
