//! The types of tuples, and the limits on compound values and keys.

use super::inference::{Inference, Typed};
use crate::check::types::{TypeSet, Types};
use crate::check::unify::{Unsettled, Variable};
use crate::desugar::{Desugared, Lifecycle};
use crate::diagnostic::{Diagnostic, Span, limits};
use lola_core::instance::MOST_PARAMETERS;

impl Inference<'_> {
    pub fn tuple(&mut self, fields: Vec<Option<Variable>>, span: Span) -> Option<Variable> {
        if fields.len() > limits::FIELDS {
            let error =
                Diagnostic::error(span, format!("this tuple is past the limit of {} fields", limits::FIELDS));
            let error = error.note("Rust neither compares nor prints a longer one");
            return self.fail(error.help("group some of them in a tuple of their own"));
        }
        let tuple = self.variables.tuple(fields.into_iter().collect::<Option<_>>()?);
        self.compounds.push((tuple, span));
        Some(tuple)
    }

    /// Requires `stream` to be a pair of floats, as a covariance does. Gives the type of both fields.
    pub fn pair_of_floats(&mut self, stream: Typed) -> Option<Variable> {
        let float = self.variables.fresh(TypeSet::FLOATS);
        let pair = self.variables.tuple(vec![float; 2]);
        let found = stream.variable?;
        if self.variables.unify(pair, found) {
            return Some(float);
        }
        let ty = self.variables.describe(found);
        let message = format!("`cov` needs a pair of floats of one type, but this is {ty}");
        let help = "make an output of the pair, as in `output both := (x, y)`";
        self.fail(Diagnostic::error(stream.span, message).help(help))
    }

    /// Requires the value after `spawn with` to have a field for each parameter.
    pub fn spread(&mut self, given: Typed, parameters: usize) -> Typed {
        let fields = (0..parameters).map(|_| self.variables.fresh(TypeSet::ANY)).collect();
        let wanted = self.variables.tuple(fields);
        let Some(found) = given.variable.filter(|&found| !self.variables.unify(wanted, found)) else {
            return given;
        };
        let ty = self.variables.describe(found);
        let message = format!("this stream has {parameters} parameters, but its `spawn` gives {ty}");
        let help = "give one value for each parameter, as in `spawn with (a, b)`";
        Typed::new(self.fail(Diagnostic::error(given.span, message).help(help)), given.span)
    }
}

/// The error for a compound value that ends without a type, unless there is one already.
pub fn refusal(cause: Unsettled, span: Span) -> Option<Diagnostic> {
    let (message, help) = match cause {
        Unsettled::Doubtful => return None,
        Unsettled::TooManyValues => (
            "this value is past the limit of 16,384 Bools and numbers".into(),
            "keep only the parts that the spec reads",
        ),
        Unsettled::Unidentified(TypeSet::ARRAY) => {
            ("nothing says how long this array is".into(), "declare its type, as in `output a: [Int8; 3]`")
        }
        Unsettled::Unidentified(TypeSet::STRUCT) => {
            ("nothing says which struct this is".into(), "declare its type, as in `output v: Vec3`")
        }
        Unsettled::Unidentified(_) => (
            "nothing says how many fields this tuple has".into(),
            "declare its type, as in `output t: (Int8, Bool)`",
        ),
        Unsettled::TooLarge => (
            format!(
                "this value contains itself, or is past the limit of {} nested fields",
                limits::NESTED_FIELDS
            ),
            "put single fields into it, as in `(t.0, 1)`",
        ),
    };
    Some(Diagnostic::error(span, message).help(help))
}

/// The error for a key that has a float inside a tuple, or too many fields.
pub fn wrong_key(desugared: &Desugared, lifecycle: &Lifecycle, types: &Types) -> Option<Diagnostic> {
    let mut count = 0;
    for &key in &lifecycle.key {
        let Some(ty) = &types.of_declaration[key] else { continue };
        let refusal =
            |message: String, help| Some(Diagnostic::error(desugared[key].span, message).help(help));
        let fields = ty.leaves();
        count += fields.len();
        if ty.leaf().is_none() && fields.iter().any(|field| field.is_float()) {
            let message = format!("the key of an instance needs integers and Bools, but this is {ty}");
            return refusal(message, "floats that look equal need not be; round them with `cast<Int64>(…)`");
        } else if count > MOST_PARAMETERS {
            let message = format!("this key is past the limit of {MOST_PARAMETERS} integers and Bools");
            return refusal(message, "pack several into one integer");
        }
    }
    None
}
