//! FRET's temporal predicates, such as `persisted(3, p)`, as Lola's operators.

use super::code::Code;
use super::expression::Predicate;
use super::translate::Translator;

const LOOKS_AHEAD: &str = "FRET has no past-time formula for `persists` and `occurs`. They look ahead as in its future-time formula, so the alarm is delivered late.";

/// How far a predicate looks.
pub enum Interval {
    /// In the condition of a scope, and in an assignment, only its own bounds limit it.
    Unbounded,
    /// Elsewhere it also stops at the ends of the run of steps at which this is true.
    Scope(Code),
}

impl Translator<'_, '_> {
    /// Whether this is the first of a run of steps in scope.
    pub fn start_of(&mut self, in_scope: &Code) -> Code {
        if in_scope.is_true() { self.first_step() } else { Code::call("rise", &[in_scope]) }
    }

    pub fn window(
        &mut self,
        predicate: Predicate,
        near: u64,
        far: u64,
        operand: &Code,
        interval: &Interval,
    ) -> Code {
        let bounded =
            |operator: &str, operands: &[&Code]| Code::call(&format!("{operator}[{near}, {far}]"), operands);
        let (operator, is_ahead) = match predicate {
            Predicate::Persisted => ("historically", false),
            Predicate::Occurred => ("once", false),
            Predicate::Persists => ("always", true),
            Predicate::Occurs => ("eventually", true),
        };
        if is_ahead {
            self.doubt(LOOKS_AHEAD);
        }
        let plain = bounded(operator, &[operand]);
        let in_scope = match interval {
            Interval::Scope(in_scope) if far > 0 => in_scope,
            _ => return plain,
        };
        let goes_on = || in_scope.offset(1, &Code::atom(false));
        match predicate {
            Predicate::Persisted if in_scope.is_true() && near == 0 => {
                Code::call("held", &[operand, &Code::atom(far)])
            }
            Predicate::Persisted => {
                plain.and(&Code::call(&format!("once[0, {}]", far - 1), &[&self.start_of(in_scope)]).not())
            }
            Predicate::Persists => plain.and(&Code::call(&format!("always[0, {}]", far - 1), &[&goes_on()])),
            Predicate::Occurred | Predicate::Occurs if in_scope.is_true() => plain,
            Predicate::Occurred => bounded("since", &[&self.start_of(in_scope).not(), operand]),
            Predicate::Occurs => bounded("until", &[&goes_on(), operand]),
        }
    }

    /// Whether `operand` held at the latest earlier `event`. Without such an event it is true in a scope, and else false.
    pub fn at_previous(&mut self, event: &Code, operand: &Code, interval: &Interval) -> Code {
        let Interval::Scope(in_scope) = interval else {
            return Code::call("since", &[&event.not(), &event.and(operand)]).was_true();
        };
        let has_failed =
            |meanwhile: &Code| Code::call("since", &[meanwhile, &event.and(&operand.not())]).was_true();
        if in_scope.is_true() {
            return has_failed(&event.not()).not();
        }
        let start = self.start_of(in_scope);
        start.or(&has_failed(&start.not().and(&event.not())).not())
    }
}
