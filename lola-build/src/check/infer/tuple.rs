//! The types of tuples and of their fields.

use super::{Inference, Typed, Types};
use crate::check::types::TypeSet;
use crate::check::unify::{Unsettled, Variable};
use crate::desugar::{Desugared, Lifecycle};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::syntax::TypeName;
use lola_core::instance::MOST_PARAMETERS;

impl Inference<'_> {
    pub(super) fn written_type(&mut self, written: &TypeName) -> Option<Variable> {
        match written {
            TypeName::Plain(name) => self.named_type(name).variable,
            TypeName::Tuple(parts, span) => {
                let fields = parts.iter().map(|part| self.written_type(part)).collect();
                self.tuple(fields, *span)
            }
        }
    }

    pub(super) fn tuple(&mut self, fields: Vec<Option<Variable>>, span: Span) -> Option<Variable> {
        if fields.len() > limits::FIELDS {
            let error =
                Diagnostic::error(span, format!("this tuple is past the limit of {} fields", limits::FIELDS));
            let error = error.note("Rust neither compares nor prints a longer one");
            return self.fail(error.help("group some of them in a tuple of their own"));
        }
        let tuple = self.variables.tuple(fields.into_iter().collect::<Option<_>>()?);
        self.tuples.push((tuple, span));
        Some(tuple)
    }

    /// The type of both fields of `stream`, of which a covariance is taken.
    pub(super) fn pair_of_floats(&mut self, stream: Typed) -> Typed {
        let float = self.variables.fresh(TypeSet::FLOATS);
        let pair = self.variables.tuple(vec![float; 2]);
        let Some(found) = stream.variable.filter(|&found| !self.variables.unify(pair, found)) else {
            return Typed::new(stream.variable.and(Some(float)), stream.span);
        };
        let ty = self.variables.describe(found);
        let error = Diagnostic::error(
            stream.span,
            format!("`cov` needs a pair of floats of one type, but this is {ty}"),
        );
        Typed::new(
            self.fail(error.help("make an output of the pair, as in `output both := (x, y)`")),
            stream.span,
        )
    }

    /// `given` must have a field for each parameter.
    pub(super) fn spread(&mut self, given: Typed, parameters: usize) -> Typed {
        let fields = (0..parameters).map(|_| self.variables.fresh(TypeSet::ANY)).collect();
        let wanted = self.variables.tuple(fields);
        let Some(found) = given.variable.filter(|&found| !self.variables.unify(wanted, found)) else {
            return given;
        };
        let ty = self.variables.describe(found);
        let error = Diagnostic::error(
            given.span,
            format!("this stream has {parameters} parameters, but its `spawn` gives {ty}"),
        );
        Typed::new(
            self.fail(error.help("give one value for each parameter, as in `spawn with (a, b)`")),
            given.span,
        )
    }

    pub(super) fn field(&mut self, tuple: Typed, step: usize) -> Typed {
        let Some(variable) = tuple.variable else { return tuple };
        let field = self.variables.field(variable, step);
        if field.is_some() {
            self.tuples.push((variable, tuple.span));
            return Typed::new(field, tuple.span);
        }
        let (ty, is_tuple) =
            (self.variables.describe(variable), self.variables.set(variable) == TypeSet::TUPLE);
        let error = Diagnostic::error(tuple.span, format!("this is {ty}, which has no field {step}"));
        let help = if is_tuple { "the first field is `.0`" } else { "only a tuple has fields" };
        Typed::new(self.blame(error.help(help), &[tuple]), tuple.span)
    }
}

/// The error for a tuple that ends without a type, unless there is one already.
pub fn refusal(cause: Unsettled, span: Span) -> Option<Diagnostic> {
    let (message, help) = match cause {
        Unsettled::Doubtful => return None,
        Unsettled::UnknownLength => (
            "nothing says how many fields this tuple has".into(),
            "declare its type, as in `output t: (Int8, Bool)`",
        ),
        Unsettled::TooLarge => (
            format!(
                "this tuple contains itself, or is past the limit of {} nested fields",
                limits::NESTED_FIELDS
            ),
            "put single fields into it, as in `(t.0, 1)`",
        ),
    };
    Some(Diagnostic::error(span, message).help(help))
}

/// The error for a key whose tuples hold a float, or too much.
pub fn wrong_key(desugared: &Desugared, table: &Lifecycle, types: &Types) -> Option<Diagnostic> {
    let mut count = 0;
    table.key.iter().find_map(|&key| {
        let ty = types.of_declaration[key].as_ref()?;
        let (fields, span) = (ty.leaves(), desugared.declarations[key].span);
        count += fields.len();
        if ty.leaf().is_none() && fields.iter().any(|field| field.is_float()) {
            let error = Diagnostic::error(
                span,
                format!("the key of an instance needs integers and Bools, but this is {ty}"),
            );
            return Some(error.help("floats that look equal need not be; round them with `cast<Int64>(…)`"));
        }
        (count > MOST_PARAMETERS).then(|| {
            Diagnostic::error(
                span,
                format!("this key is past the limit of {MOST_PARAMETERS} integers and Bools"),
            )
            .help("pack several into one integer")
        })
    })
}
