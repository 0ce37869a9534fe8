//! FRET's templates, as forms of `require`.
//!
//! Each of FRET's past-time formulas says that some claim has held at every step in scope. It first turns false where that
//! claim first fails, so the requirement need only state the claim:
//!
//! | FRETish | Lola |
//! | --- | --- |
//! | `in m upon c … within 3 ticks satisfy p` | `while m upon c within 3: p` |
//! | `after m … always satisfy p` | `while once(fall(m)): p` |
//! | `whenever c … at the next timepoint satisfy p` | `c[-1, false] -> p` |

use super::code::Code;
use super::predicate::Interval;
use super::sentence::{Scope, Sentence, Timing, Trigger};
use super::translate::Translator;

const EVENTUALLY: &str = "FRET's formula is false while the response is still awaited, so an alarm means \"not yet\". Put a deadline in place of `within 0`.";
const FINALLY: &str = "FRET's formula takes each step for the last, so an alarm matters only if its violation lasts to the end of the scope.";

/// What follows the name in `require NAME clauses: claim`.
pub struct Form {
    /// Each starts with its keyword.
    pub clauses: Vec<String>,
    pub claim: Code,
}

/// When the response is due, counted from a trigger.
enum Due {
    Immediately,
    Next,
    Always,
    Eventually,
    Finally,
    Within(u32),
    For(u32),
    /// Not for so many steps, and then at the next.
    After(u32),
    /// Anywhere but first at the step at which `After` wants it.
    NotAfter(u32),
    Until(Code),
    Before(Code),
}

pub fn translate(sentence: &Sentence, translator: &mut Translator) -> Result<Form, String> {
    let in_scope = match &sentence.scope {
        Some((scope, mode)) => steps_in(*scope, &translator.condition(mode, &Interval::Unbounded)?),
        None => Code::atom(true),
    };
    let interval = Interval::Scope(in_scope.clone());
    let condition = match &sentence.condition {
        Some((trigger, condition)) => Some((*trigger, translator.condition(condition, &interval)?)),
        None => None,
    };
    let due = match &sentence.timing {
        Timing::Immediately => Due::Immediately,
        Timing::Next => Due::Next,
        Timing::Always | Timing::Never => Due::Always,
        Timing::Eventually => Due::Eventually,
        Timing::Finally => Due::Finally,
        Timing::Within(steps) => Due::Within(*steps),
        Timing::For(steps) => Due::For(*steps),
        Timing::After(steps) => Due::After(*steps),
        Timing::Until(stop) => Due::Until(translator.condition(stop, &interval)?),
        Timing::Before(stop) => Due::Before(translator.condition(stop, &interval)?),
    };
    let response = translator.condition(&sentence.response, &interval)?;
    let response = if sentence.timing == Timing::Never { response.not() } else { response };
    let is_only = matches!(sentence.scope, Some((Scope::OnlyIn | Scope::OnlyBefore | Scope::OnlyAfter, _)));
    let (due, response) = if is_only { opposite(due, response) } else { (due, response) };
    match due {
        Due::Eventually => translator.doubt(EVENTUALLY),
        Due::Finally => translator.doubt(FINALLY),
        _ => {}
    }
    Ok(Template { in_scope, condition }.form(due, response, translator))
}

/// The steps that a requirement speaks of. One with `only` speaks of those outside the scope that it names.
fn steps_in(scope: Scope, mode: &Code) -> Code {
    let has_begun = Code::call("once", &[mode]);
    let has_ended = Code::call("once", &[&Code::call("fall", &[mode])]);
    match scope {
        Scope::In => mode.clone(),
        Scope::NotIn | Scope::OnlyIn => mode.not(),
        Scope::Before => has_begun.not(),
        Scope::OnlyBefore => has_begun,
        Scope::After => has_ended,
        Scope::OnlyAfter => has_ended.not(),
    }
}

/// What `only` demands outside its scope: that no trigger there gets this response.
fn opposite(due: Due, response: Code) -> (Due, Code) {
    let due = match due {
        Due::Immediately | Due::Next | Due::Finally => due,
        Due::Always => Due::Eventually,
        Due::Eventually => Due::Always,
        Due::Within(steps) => Due::For(steps),
        Due::For(steps) => Due::Within(steps),
        Due::Until(stop) => Due::Before(stop),
        Due::Before(stop) => Due::Until(stop),
        Due::After(steps) => return (Due::NotAfter(steps), response),
        Due::NotAfter(steps) => return (Due::After(steps), response),
    };
    (due, response.not())
}

struct Template {
    in_scope: Code,
    /// Without one, the trigger is the start of the scope.
    condition: Option<(Trigger, Code)>,
}

impl Template {
    fn form(&self, due: Due, response: Code, translator: &mut Translator) -> Form {
        let is_holding = matches!(self.condition, Some((Trigger::Holding, _)));
        let condition = self.condition.as_ref().map_or(Code::atom(true), |(_, condition)| condition.clone());
        // `whenever` asks again at each step, which changes nothing until `end` has come.
        let upon_until = |end: &Code| if is_holding { condition.and(&end.not()) } else { condition.clone() };
        // In scope, and with no response up to the step before.
        let still_waits = || self.in_scope.and(&response.was_true().not());
        match due {
            Due::Immediately if is_holding => self.plain(condition.implies(&response)),
            Due::Immediately => self.upon(&condition, None, response),
            Due::Always | Due::Finally if self.condition.is_none() => self.plain(response),
            Due::Always | Due::Finally => self.upon(&condition, Some("until false".into()), response),
            Due::Eventually => self.upon(&upon_until(&response), Some("within 0".into()), response),
            Due::Within(steps) => {
                self.upon(&upon_until(&response), Some(format!("within {steps}")), response)
            }
            Due::Until(stop) => self.upon(&upon_until(&stop), Some(format!("until {stop}")), response),
            Due::For(steps) if is_holding => {
                self.plain(self.triggered(0, steps.into(), &self.in_scope, translator).implies(&response))
            }
            Due::For(steps) => self.upon(&condition, Some(format!("for {steps}")), response),
            Due::Next => self.plain(self.trigger(translator).was_true().implies(&response)),
            Due::Before(stop) => {
                let is_open = Code::call("since", &[&still_waits(), &self.trigger(translator)]);
                self.plain(is_open.implies(&stop.not()))
            }
            Due::After(steps) => {
                let due = u64::from(steps) + 1;
                let is_early = self.triggered(0, steps.into(), &self.in_scope, translator);
                let is_due = self.triggered(due, due, &self.in_scope, translator);
                self.plain(is_early.implies(&response.not()).and(&is_due.implies(&response)))
            }
            Due::NotAfter(steps) => {
                let due = u64::from(steps) + 1;
                self.plain(self.triggered(due, due, &still_waits(), translator).implies(&response.not()))
            }
        }
    }

    fn plain(&self, claim: Code) -> Form {
        let scope = (!self.in_scope.is_true()).then(|| format!("while {}", self.in_scope));
        Form { clauses: scope.into_iter().collect(), claim }
    }

    fn upon(&self, condition: &Code, timing: Option<String>, claim: Code) -> Form {
        let mut form = self.plain(claim);
        form.clauses.push(format!("upon {condition}"));
        form.clauses.extend(timing);
        form
    }

    /// Whether the response is asked for at this step.
    fn trigger(&self, translator: &mut Translator) -> Code {
        match &self.condition {
            None => translator.start_of(&self.in_scope),
            Some((Trigger::Rising, condition)) => Code::call("rise", &[&self.in_scope.and(condition)]),
            Some((Trigger::Holding, condition)) => self.in_scope.and(condition),
        }
    }

    /// Whether there was a trigger `near` to `far` steps ago, and `meanwhile` has held at each step after it.
    fn triggered(&self, near: u64, far: u64, meanwhile: &Code, translator: &mut Translator) -> Code {
        let trigger = self.trigger(translator);
        match meanwhile.is_true() {
            true => Code::call(&format!("once[{near}, {far}]"), &[&trigger]),
            false => Code::call(&format!("since[{near}, {far}]"), &[meanwhile, &trigger]),
        }
    }
}
