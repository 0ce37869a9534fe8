//! Puts the parameters, the `spawn`, the `close` and the `#[capacity]` of a stream together.
//!
//! With two parameters, `spawn with pair` becomes `spawn with (pair.0, pair.1)`.

use super::annotation;
use super::operand::{Operand, OperandForm, WrittenStep};
use super::suffix::attach;
use crate::diagnostic::{Diagnosed, Diagnostic, counted, quoted};
use crate::syntax::{Annotation, Clause, ClauseKind, Expr, ExprKind, Parameter, Stream};
use lola_core::instance::{MOST_INSTANCES, MOST_PARAMETERS};

const DEFAULT_CAPACITY: u64 = 16;

/// How a stream begins and ends, as it is written.
#[derive(Clone, Default)]
pub struct WrittenLifecycle<'w> {
    pub spawn: Option<Spawn<'w>>,
    /// Without a `spawn`, the stream is gone for good after this.
    pub close: Option<&'w Clause>,
}

#[derive(Clone)]
pub struct Spawn<'w> {
    pub clause: &'w Clause,
    pub parameters: &'w [Parameter],
    /// A value for each parameter.
    pub key: Vec<Operand<'w>>,
    /// Those values are the fields of one tuple, which must have no others.
    pub is_spread: bool,
    pub capacity: u64,
}

pub fn of<'w>(
    stream: &'w Stream,
    capacity: Option<&Annotation>,
    has_arrays: bool,
) -> Diagnosed<WrittenLifecycle<'w>> {
    let second = |kind| stream.clauses_of(kind).nth(1);
    if let Some(second) = second(ClauseKind::Spawn).or(second(ClauseKind::Close)) {
        return Diagnostic::error(second.span, "a stream has one `spawn` and one `close`")
            .help("join the conditions with `||`")
            .into();
    }
    let spawn = match (stream.clauses_of(ClauseKind::Spawn).next(), stream.parameters.first()) {
        (Some(clause), _) => Some(spawn(clause, &stream.parameters, capacity, has_arrays)?),
        (None, Some(first)) => {
            let error = Diagnostic::error(first.name.span, "a stream with parameters needs a `spawn` clause");
            let help = "say where the key of a new instance comes from, as in `spawn with sender`";
            return error.help(help).into();
        }
        (None, None) => None,
    };
    Ok(WrittenLifecycle { spawn, close: stream.clauses_of(ClauseKind::Close).next() })
}

fn spawn<'w>(
    clause: &'w Clause,
    parameters: &'w [Parameter],
    capacity: Option<&Annotation>,
    has_arrays: bool,
) -> Diagnosed<Spawn<'w>> {
    check_parameters(parameters)?;
    let value = clause.value.as_ref().map(|value| attach(value, has_arrays)).transpose()?;
    let is_spread = parameters.len() > 1 && value.as_ref().is_some_and(may_be_a_tuple);
    let key: Vec<Operand> = match value {
        Some(Operand { form: OperandForm::Plain(Expr { kind: ExprKind::Tuple(parts), .. }), .. })
            if parameters.len() != 1 =>
        {
            parts.iter().map(|value| attach(value, has_arrays)).collect::<Diagnosed<_>>()?
        }
        Some(tuple) if is_spread => {
            let field = |index| Operand {
                form: OperandForm::Field(Box::new(tuple.clone()), WrittenStep::Position(index)),
                span: tuple.span,
            };
            (0..parameters.len()).map(field).collect()
        }
        value => Vec::from_iter(value),
    };
    if key.len() != parameters.len() {
        let has = counted(parameters.len(), "parameter");
        let given = counted(key.len(), "value");
        let message = format!("this stream has {has}, but its `spawn` gives {given}");
        return Diagnostic::error(clause.span, message)
            .help("give one for each parameter: `spawn with a`, or `spawn with (a, b)`")
            .into();
    }
    let unstated = if parameters.is_empty() { 1 } else { DEFAULT_CAPACITY };
    let capacity = capacity.map_or(Ok(unstated), stated_capacity)?;
    Ok(Spawn { clause, parameters, key, is_spread, capacity })
}

/// Whether a value may be a tuple without being written as one.
fn may_be_a_tuple(value: &Operand) -> bool {
    match value.form {
        OperandForm::Plain(expr) => {
            matches!(expr.kind, ExprKind::Name(_) | ExprKind::Block(..) | ExprKind::Match(..))
        }
        OperandForm::Delta(..) => false,
        _ => true,
    }
}

fn check_parameters(parameters: &[Parameter]) -> Diagnosed<()> {
    if let Some(excess) = parameters.get(MOST_PARAMETERS) {
        let message = format!("this is past the limit of {MOST_PARAMETERS} parameters");
        let error = Diagnostic::error(excess.name.span, message);
        return error.help("pack several into one integer").into();
    }
    for (place, Parameter { name, .. }) in parameters.iter().enumerate() {
        if parameters[..place].iter().any(|earlier| earlier.name.text == name.text) {
            let error =
                Diagnostic::error(name.span, format!("there are two parameters {}", quoted(&name.text)));
            return error.help("rename one of them").into();
        }
    }
    Ok(())
}

fn stated_capacity(capacity: &Annotation) -> Diagnosed<u64> {
    match annotation::value(capacity).replace('_', "").parse::<u64>() {
        Ok(count @ 1..) if count <= MOST_INSTANCES as u64 => Ok(count),
        _ => Diagnostic::error(capacity.key.span, "a capacity is a number from 1 to the limit of 65,535")
            .help("write `#[capacity=\"64\"]`")
            .into(),
    }
}
