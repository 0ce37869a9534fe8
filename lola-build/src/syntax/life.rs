//! Puts the parameters, `spawn`, `close` and `#[capacity]` of a declaration together.

use super::{Built, Clause, Expr, ExprKind, Life, Parameter};
use crate::diagnostic::{Diagnostic, Lint, Span, counted, quoted};
use lola_core::instance::{MOST_INSTANCES, MOST_PARAMETERS};

const DEFAULT_CAPACITY: u64 = 16;

#[derive(Default)]
pub struct LifeParts {
    pub parameters: Vec<Parameter>,
    pub spawns: Vec<Clause>,
    pub closes: Vec<Clause>,
    /// The annotation's value, and where it stands.
    pub capacity: Option<(String, Span)>,
}

fn refuse<T>(span: Span, message: impl Into<String>, help: &str) -> Built<T> {
    Err(Box::new(Diagnostic::error(span, message.into()).help(help)))
}

/// Whether it may be one without being written as one.
fn may_be_tuple(expr: &Expr) -> bool {
    use ExprKind::*;
    !matches!(expr.kind, Bool(_) | Integer(_) | Float(_) | Duration(_) | Prefix(..) | Chain(..) | Tuple(_))
}

impl LifeParts {
    /// Takes the `close` of a stream without a `spawn`.
    pub fn ending(&mut self) -> Option<Clause> {
        let is_alone = self.spawns.is_empty() && self.closes.len() == 1;
        self.closes.pop_if(|_| is_alone)
    }

    /// `None` for a stream without a `spawn`.
    pub fn finish(mut self, warnings: &mut Vec<Diagnostic>) -> Built<Option<Box<Life>>> {
        if let Some((_, span)) = self.capacity.take_if(|_| self.parameters.is_empty()) {
            let warning = Lint::NoEffect.warning(span, "only a stream with parameters has a capacity");
            warnings.push(warning.label("this has no effect").help("remove the annotation"));
        }
        if let Some(second) = self.spawns.get(1).or(self.closes.get(1)) {
            return refuse(
                second.span,
                "a stream has one `spawn` and one `close`",
                "join the conditions with `||`",
            );
        }
        let Some(mut spawn) = self.spawns.pop() else {
            return self.parameters.first().map_or(Ok(None), |first| {
                refuse(
                    first.name.span,
                    "a stream with parameters needs a `spawn` clause",
                    "say where the key of a new instance comes from, as in `spawn with sender`",
                )
            });
        };
        self.check_parameters()?;
        let is_spread = self.parameters.len() > 1 && spawn.value.as_ref().is_some_and(may_be_tuple);
        let key = match spawn.value.take() {
            Some(Expr { kind: ExprKind::Tuple(parts), .. }) if self.parameters.len() != 1 => parts,
            Some(tuple) if is_spread => {
                let field = |step| Expr { kind: ExprKind::Field(Box::new(tuple.clone()), step), ..tuple };
                (0..self.parameters.len()).map(field).collect()
            }
            value => Vec::from_iter(value),
        };
        if key.len() != self.parameters.len() {
            let [has, given] = [(self.parameters.len(), "parameter"), (key.len(), "value")]
                .map(|(count, what)| counted(count, what));
            let help = "give one for each parameter: `spawn with a`, or `spawn with (a, b)`";
            return refuse(spawn.span, format!("this stream has {has}, but its `spawn` gives {given}"), help);
        }
        let capacity = self.capacity()?;
        Ok(Some(Box::new(Life {
            parameters: self.parameters,
            spawn,
            key,
            is_spread,
            close: self.closes.pop(),
            capacity,
        })))
    }

    fn check_parameters(&self) -> Built<()> {
        if let Some(excess) = self.parameters.get(MOST_PARAMETERS) {
            return refuse(
                excess.name.span,
                format!("this is past the limit of {MOST_PARAMETERS} parameters"),
                "pack several into one integer",
            );
        }
        let mut names = self.parameters.iter().map(|each| &each.name).enumerate();
        match names.find(|(place, name)| {
            self.parameters[..*place].iter().any(|earlier| earlier.name.text == name.text)
        }) {
            Some((_, name)) => refuse(
                name.span,
                format!("there are two parameters {}", quoted(&name.text)),
                "rename one of them",
            ),
            None => Ok(()),
        }
    }

    fn capacity(&self) -> Built<u64> {
        let stated = self
            .capacity
            .as_ref()
            .map(|(text, span)| (text.trim().replace('_', "").parse::<u64>().ok(), *span));
        match stated {
            Some((Some(count @ 1..), _)) if count <= MOST_INSTANCES as u64 => Ok(count),
            Some((_, span)) => refuse(
                span,
                "a capacity is a number from 1 to the limit of 65,535",
                "write `#[capacity=\"64\"]`",
            ),
            None => Ok(if self.parameters.is_empty() { 1 } else { DEFAULT_CAPACITY }),
        }
    }
}
