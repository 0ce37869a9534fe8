//! What all kinds of obligation share: finding a stream in a monitor's values, and what a verdict must say of it.

use crate::ir::{Role, StreamId, Type};
use crate::plan::Analysis;
use crate::prove::execute::{Executor, Scalar, Symbol, U64};
use crate::prove::interface::Interface;
use crate::prove::logic::Term;
use crate::prove::meaning::Meaning;
use crate::prove::name_map::NameMap;
use crate::prove::rust::{Fallible, reject};

pub const TOO_WEAK: &str = "the contract does not promise what the spec demands";

/// States the spec's obligations for one entry point of a file.
pub struct Obligations<'a> {
    pub analysis: &'a Analysis,
    pub name_map: &'a NameMap,
    pub interface: &'a Interface,
    /// The line of the entry point's function, which reports point at.
    pub line: usize,
}

/// What the spec says of a stream in one verdict.
pub struct ExpectedValue {
    pub is_due: Term,
    pub clock_faults: Term,
    pub meaning: Meaning,
    /// The stream's value at that position in ghost memory.
    pub recorded: Term,
}

impl Obligations<'_> {
    /// The length and the elements of a stream's history.
    pub fn history(&self, executor: &Executor, ghost: &Symbol, id: StreamId) -> Fallible<(Term, Term)> {
        match executor.field(ghost, &self.name_map.history(id), self.line)? {
            Symbol::Trace(len, Some(elements)) if elements.ty == self.analysis.spec[id].ty => {
                Ok((len, elements.term))
            }
            _ => reject(self.line, format!("the type of the history of `{}`", self.analysis.spec[id].name)),
        }
    }

    pub fn histories(&self, executor: &Executor, ghost: &Symbol) -> Fallible<Vec<(Term, Term)>> {
        self.analysis.spec.iter().map(|(id, _)| self.history(executor, ghost, id)).collect()
    }

    /// The value that `Inputs`, `Event` or `Outputs` has for a stream. For an enum, that is its variant's
    /// number. For a `()`, only its presence counts.
    pub fn member(&self, executor: &Executor, all: &Symbol, id: StreamId) -> Fallible<Symbol> {
        let within = |whole: &Symbol| self.within(executor, whole, id);
        Ok(match executor.field(all, self.name_map.field(id), self.line)? {
            Symbol::Option(is_some, value) => {
                let value = value.as_deref().map(within).transpose()?;
                Symbol::Option(is_some, value.filter(|value| !matches!(value, Symbol::Unit)).map(Into::into))
            }
            whole => match within(&whole)? {
                Symbol::Unit => Symbol::bool(Term::TRUE),
                field => field,
            },
        })
    }

    /// What `event` has for an input. The typed spec holds a `()` as `true`, and keys and filters read that value.
    pub fn received(&self, executor: &Executor, event: &Symbol, id: StreamId) -> Fallible<Symbol> {
        Ok(match self.member(executor, event, id)? {
            Symbol::Option(is_some, None) => {
                Symbol::option(is_some, Scalar { term: Term::TRUE, ty: Type::Bool })
            }
            received => received,
        })
    }

    /// Whether `verdict` and ghost memory are right about a stream that is no input.
    pub fn stream(
        &self,
        executor: &mut Executor,
        verdict: &Symbol,
        id: StreamId,
        due: ExpectedValue,
    ) -> Fallible<Term> {
        let line = self.line;
        let ExpectedValue { is_due, clock_faults, meaning, recorded } = due;
        let stream = &self.analysis.spec[id];
        let (value, is_reported) = match &stream.role {
            Role::Trigger(trigger) => {
                let alarm =
                    if trigger.is_assumption { executor.terms.not(meaning.value) } else { meaning.value };
                let flag = flag(executor, verdict, "alarms", trigger.index, line)?;
                let expected = executor.terms.and(is_due, alarm);
                (alarm, executor.terms.equal(flag, expected))
            }
            Role::Hidden { .. } => (meaning.value, Term::TRUE),
            Role::Input | Role::Output => {
                let output = self.member(executor, &executor.field(verdict, "outputs", line)?, id)?;
                let shown = self.shown(executor, id, meaning.value)?;
                let expected = Symbol::option(is_due, Scalar { term: shown, ty: stream.ty });
                (meaning.value, executor.same(&output, &expected, line)?)
            }
        };
        let says_fault = fault_flag(executor, verdict, self.interface.fault_slots[id.0], line)?;
        let terms = &mut executor.terms;
        let faults = terms.and(is_due, meaning.fault);
        let is_recorded = terms.equal(recorded, value);
        let faults = terms.or(clock_faults, faults);
        let parts = [
            is_reported,
            terms.equal(says_fault, faults),
            terms.implies(is_due, is_recorded),
            terms.implies(is_due, meaning.is_settled),
        ];
        Ok(terms.all(parts))
    }
}

/// The `u64` in a field of `value`.
pub fn counter(executor: &mut Executor, value: &Symbol, field: &str, line: usize) -> Fallible<Term> {
    let counter = executor.field(value, field, line)?;
    executor.scalar(&counter, U64, line)
}

pub fn flag(executor: &Executor, verdict: &Symbol, field: &str, index: usize, line: usize) -> Fallible<Term> {
    match executor.field(verdict, field, line)? {
        Symbol::Flags(flags) | Symbol::FaultSet(flags) if index < flags.len() => Ok(flags[index]),
        _ => reject(line, format!("a verdict with too few `{field}`")),
    }
}

/// The verdict's fault flag in `slot`. What has no slot is never reported.
pub fn fault_flag(executor: &Executor, verdict: &Symbol, slot: Option<usize>, line: usize) -> Fallible<Term> {
    slot.map_or(Ok(Term::FALSE), |slot| flag(executor, verdict, "faults", slot, line))
}

/// The result of the pure function `path`, which must be a `ty`.
pub fn pure_scalar(
    executor: &mut Executor,
    path: &str,
    arguments: &[&Symbol],
    ty: Type,
    line: usize,
) -> Fallible<Term> {
    let function = executor.program.function(path, line)?;
    if !function.is_pure {
        return reject(function.line, format!("a `{path}` that is not pure"));
    }
    let returned = executor.call(function, arguments.iter().copied().cloned().collect(), line)?;
    executor.scalar(&returned.result, ty, line)
}
