//! The timers of a spec without time, which count steps. `less` is `max(left[-1, 0], 1) - 1`.
//!
//! | written | becomes |
//! | --- | --- |
//! | `held(p, D)` | `p && left == 0`, where `left := if !p then 0 else if p[-1, false] then less else D` |
//! | `lasts(start, scope, D)` | `scope && (start \|\| left[-1, 0] > 0)`, where `left := if !scope then 0 else if start then D else less` |
//! | `silent(s, D)` | `false`, as `s` has a value at every position |

use super::timer::Length;
use crate::check::build::builder::Builder;
use crate::diagnostic::{Lint, Span};
use crate::ir::{BinaryOp, Expr, IntType, StreamId, TimerCall, Type, Value};

impl Builder<'_> {
    /// Gives `None` after an error.
    pub fn counter(&mut self, call: TimerCall, length: Length, span: Span) -> Option<Expr> {
        Some(match call {
            TimerCall::Held(operand) => {
                let left = self.steps_left(operand, length, span, |builder| {
                    let was_true = builder.at_offset(operand, -1, Value::Bool(false), span);
                    builder.not(was_true)
                })?;
                let holds = self.present(operand, span);
                let left = self.present(left, span);
                let has_run_out = self.with_number(left, BinaryOp::Eq, 0);
                self.binary(holds, BinaryOp::And, has_run_out)
            }
            TimerCall::Lasts { start, scope } => {
                let left = self.steps_left(scope, length, span, |builder| builder.present(start, span))?;
                let in_scope = self.present(scope, span);
                let starts = self.present(start, span);
                let earlier = self.at_offset(left, -1, Value::zero(self.spec[left].ty), span);
                let goes_on = self.with_number(earlier, BinaryOp::Gt, 0);
                let runs = self.binary(starts, BinaryOp::Or, goes_on);
                self.binary(in_scope, BinaryOp::And, runs)
            }
            TimerCall::Silent(watched) => {
                let warning = Lint::NoEffect.warning(span, "`silent` is never true in a spec without time");
                let warning = warning.note("there every stream has a value at every step");
                self.diagnostics.push(warning.help("give it a duration, as in `500ms`"));
                // It keeps the delay of the stream that it names.
                let watched = self.present(watched, span);
                let always = self.true_after(watched);
                self.not(always)
            }
        })
    }

    /// A hidden stream that counts down from `length` wherever `starts` holds, and is 0 where `runs` is false.
    fn steps_left(
        &mut self,
        runs: StreamId,
        length: Length,
        span: Span,
        starts: impl FnOnce(&mut Self) -> Expr,
    ) -> Option<StreamId> {
        let runs = self.present(runs, span);
        let starts = starts(self);
        let full = match length {
            Length::Fixed(steps) => {
                let narrow = [IntType::UInt8, IntType::UInt16, IntType::UInt32];
                let int = narrow.into_iter().find(|int| int.holds(steps.into())).unwrap_or(IntType::UInt64);
                self.number(steps, Type::Int(int), span)
            }
            Length::Tunable(written) => self.tunable_length(written),
        };
        let zero = Value::zero(full.ty);
        let left = self.add_hidden(self.reader?, full.ty, None, span);
        let earlier = self.at_offset(left, -1, zero, span);
        let at_least_one = self.with_number(earlier, BinaryOp::Max, 1);
        let less = self.with_number(at_least_one, BinaryOp::Sub, 1);
        let running = self.choice(starts, full, less, span);
        let stopped = self.literal(zero, span);
        self.spec.streams[left.0].expr = Some(self.choice(runs, running, stopped, span));
        Some(left)
    }
}
