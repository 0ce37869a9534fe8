//! Gives a timer its hidden streams, as a temporal operator has them.
//!
//! | written | becomes |
//! | --- | --- |
//! | `held(a > b, 2s)` | `#1`, with `output #0 := a > b` and `output #1 := held(#0, 2s)` |
//! | `silent(s, 2s)` | `#0`, with `output #0 := silent(s.is_fresh(), 2s)` |

use super::access::Access;
use super::desugarer::{Desugarer, Limited};
use super::tree::{Call, Expr, ExprKind, Read};
use crate::diagnostic::{Diagnostic, Span};
use crate::resolve::TimerFunction;

impl Desugarer<'_> {
    pub fn timer(&mut self, timer: TimerFunction, mut call: Call, span: Span) -> Limited<ExprKind> {
        if !call.bounds.is_empty() {
            let name = &call.name.text;
            let error = Diagnostic::error(call.name.span, format!("`{name}` takes no bounds"));
            self.diagnostics.push(error.help(format!("its duration is an argument: `{name}(…, 2s)`")));
            return Ok(ExprKind::Broken(call.arguments));
        }
        // `check` reports any other number of arguments.
        if call.arguments.len() == call.function.arity() {
            let duration = call.arguments.pop();
            let operands = call.arguments.into_iter().map(|operand| match timer {
                TimerFunction::Held | TimerFunction::Lasts => self.name_of_stream(operand),
                TimerFunction::Silent => Ok(self.has_value(operand)),
            });
            call.arguments = operands.collect::<Limited<_>>()?;
            call.arguments.extend(duration);
        }
        let call = self.node(ExprKind::Call(Box::new(call)), span);
        Ok(self.name_of_stream(call)?.kind)
    }

    /// Whether the stream that `silent` watches has a value. A field has one where its whole stream has.
    fn has_value(&mut self, watched: Expr) -> Expr {
        let span = watched.span;
        let (whole, fields) = watched.without_steps();
        let kind = match &whole.kind {
            ExprKind::Name(stream)
                if self.is_written(stream.target) && self.output[stream.target].kind.is_stream() =>
            {
                ExprKind::Read(Box::new(Read { fields, ..Read::new(stream.clone(), Access::IsFresh) }))
            }
            ExprKind::Broken(_) => return watched,
            _ => {
                let error = Diagnostic::error(span, "`silent` watches a stream, so it needs the name of one");
                let help =
                    "name an input or an output; for a condition that stays false, write `held(!p, …)`";
                self.diagnostics.push(error.help(help));
                ExprKind::Broken(vec![watched])
            }
        };
        self.node(kind, span)
    }
}
