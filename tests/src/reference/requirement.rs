//! What a requirement remembers from one evaluation to the next, and when it is violated.

use super::timer::Timer;
use crate::Value;
use crate::model::{Expr, Form, Kind};

/// The requirements that `active()` and `waiting()` give, by their numbers among the triggers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Standing {
    pub active: Vec<usize>,
    pub waiting: Vec<usize>,
}

/// The parts of `require NAME while scope upon cause until release: condition` at one evaluation.
pub struct Parts {
    form: Form,
    is_in_scope: bool,
    has_cause: bool,
    is_released: bool,
    /// `None` where it is unknown.
    condition: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Record {
    /// Whether the scope and the cause were both true at the last evaluation.
    had_cause: bool,
    /// It runs while a `within` waits or a `for` lasts.
    pub timer: Option<Timer>,
    /// Whether an `until` has been asked and not released.
    is_open: bool,
    is_violated: bool,
    is_known: bool,
}

impl Parts {
    /// `value` gives the value of a part of `requirement`, if that is known.
    pub fn of(requirement: &Expr, mut value: impl FnMut(&Expr) -> Option<Value>) -> Self {
        let Kind::Require { form, scope, cause, end, condition } = &requirement.kind else {
            panic!("{requirement:?} is no requirement")
        };
        let mut truth = |part: &Expr| value(part).map(|value| value == Value::Bool(true));
        let release = end.as_deref().filter(|_| *form == Form::Until);
        Self {
            form: *form,
            is_in_scope: scope.as_deref().is_none_or(|scope| truth(scope) == Some(true)),
            has_cause: cause.as_deref().is_some_and(|cause| truth(cause) == Some(true)),
            is_released: release.is_some_and(|release| truth(release) == Some(true)),
            condition: truth(condition),
        }
    }
}

impl Record {
    /// Takes one evaluation, and says whether a violation begins. `start` gives a timer that starts now.
    pub fn evaluate(&mut self, parts: &Parts, start: impl FnOnce() -> Timer) -> bool {
        let was_violated = self.is_violated;
        let has_cause = parts.is_in_scope && parts.has_cause;
        let is_asked = has_cause && !self.had_cause;
        if parts.is_in_scope {
            self.is_violated = self.is_violated_in_scope(parts, is_asked, start);
        } else {
            *self = Self::default();
        }
        self.had_cause = has_cause;
        self.is_known = parts.condition.is_some();
        self.is_violated && !was_violated
    }

    fn is_violated_in_scope(&mut self, parts: &Parts, is_asked: bool, start: impl FnOnce() -> Timer) -> bool {
        let holds = parts.condition == Some(true);
        let fails = parts.condition == Some(false);
        match parts.form {
            Form::Always => fails,
            Form::Immediately => is_asked && fails,
            Form::Within => {
                if holds {
                    self.timer = None;
                } else if is_asked && self.timer.is_none() {
                    self.timer = Some(start());
                }
                self.timer.is_some_and(|timer| timer.has_run_out)
            }
            Form::For => {
                if is_asked {
                    self.timer = Some(start());
                }
                fails && self.timer.is_some_and(|timer| !timer.has_run_out)
            }
            Form::Until => {
                self.is_open = (self.is_open || is_asked) && !parts.is_released;
                fails && self.is_open
            }
        }
    }
}

impl Standing {
    /// `records` has the number and the record of each requirement.
    pub(super) fn of(records: impl Iterator<Item = (usize, Record)>) -> Self {
        let mut standing = Self::default();
        for (number, record) in records {
            standing.active.extend(record.is_violated.then_some(number));
            standing.waiting.extend((!record.is_known).then_some(number));
        }
        standing
    }
}
