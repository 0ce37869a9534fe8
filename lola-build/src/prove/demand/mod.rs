//! What the spec demands of a monitor's entry points, stated without the file's help.
//!
//! Each check plays a caller that knows only a function's contract, and asks that the meaning of the
//! spec follows. Of the file's invariant nothing is needed but that it is established and kept.

mod instants;
mod kept;
mod steps;
mod time;
mod window;

use super::execute::{Executor, Scalar, Symbol};
use super::interface::Interface;
use super::logic::Term;
use super::meaning::Meaning;
use super::rust::{Function, Read, unclear};
use super::subjects::Subjects;
use crate::ir::{IntType, Role, StreamId, Type};
use crate::lower::Ranges;
use crate::plan::Analysis;
pub use time::Deadlines;

const TOO_WEAK: &str = "the contract does not promise what the spec demands";

/// The functions through which a trace goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    New,
    Step,
    Finish,
    Postfix,
    Event,
    Deadline,
    /// The questions that `mod surface` asks the timeline.
    Timer,
}

impl Entry {
    pub fn all(analysis: &Analysis) -> impl Iterator<Item = Self> + use<> {
        let (is_timed, deadlines) = (analysis.spec.is_timed, Deadlines::of(analysis));
        let entries = [
            (Self::New, true),
            (Self::Step, !is_timed),
            (Self::Finish, !is_timed),
            (Self::Postfix, analysis.plan.postfix_len > 0),
            (Self::Event, is_timed),
            (Self::Deadline, deadlines.ever_come()),
            (Self::Timer, deadlines.exist()),
        ];
        entries.into_iter().filter_map(|(entry, exists)| exists.then_some(entry))
    }

    pub fn path(self) -> &'static str {
        match self {
            Self::New => "Monitor::new",
            Self::Step => "Monitor::step",
            Self::Finish => "Monitor::finish",
            Self::Postfix => "Finish::postfix_step",
            Self::Event => "Monitor::take_event",
            Self::Deadline => "Monitor::take_deadline",
            Self::Timer => "Timeline::is_due_before",
        }
    }
}

pub struct Demand<'a> {
    pub analysis: &'a Analysis,
    pub subjects: &'a Subjects,
    pub interface: &'a Interface,
    /// Where the shipped code is proved, the ranges that it may rely on.
    pub ranges: Option<&'a Ranges>,
}

/// What the spec says of a stream in one verdict.
struct Due {
    is_due: Term,
    clock_faults: Term,
    meaning: Meaning,
    /// What ghost memory has as its value there.
    recorded: Term,
}

impl Demand<'_> {
    pub fn collect(&self, executor: &mut Executor, entry: Entry) -> Read<()> {
        if let Some(ranges) = self.ranges {
            self.of_kept(executor, entry, ranges)
        } else if self.analysis.spec.is_timed {
            self.of_instants(executor, entry)
        } else {
            self.of_steps(executor, entry)
        }
    }

    /// The length and the elements of a stream's history.
    fn history(&self, executor: &Executor, ghost: &Symbol, id: StreamId, line: usize) -> Read<(Term, Term)> {
        match executor.field(ghost, &self.subjects.history(id), line)? {
            Symbol::Trace(len, Some(elements)) if elements.ty == self.analysis.spec[id].ty => {
                Ok((len, elements.term))
            }
            _ => unclear(line, format!("the type of the history of `{}`", self.analysis.spec[id].name)),
        }
    }

    fn histories(&self, executor: &Executor, ghost: &Symbol, line: usize) -> Read<Vec<(Term, Term)>> {
        self.analysis.spec.iter().map(|(id, _)| self.history(executor, ghost, id, line)).collect()
    }

    /// What `Inputs`, `Event` or `Outputs` has for a stream: of a tuple, its own field. Of `()` only the presence counts.
    fn member(&self, executor: &Executor, all: &Symbol, id: StreamId, line: usize) -> Read<Symbol> {
        let path = self.analysis.spec.whole(id).path(id);
        let within = |whole: &Symbol| {
            path.iter().try_fold(whole.clone(), |tuple, step| executor.field(&tuple, &step.to_string(), line))
        };
        Ok(match executor.field(all, self.subjects.field(id), line)? {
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
    fn received(&self, executor: &Executor, event: &Symbol, id: StreamId, line: usize) -> Read<Symbol> {
        Ok(match self.member(executor, event, id, line)? {
            Symbol::Option(is_some, None) => {
                Symbol::option(is_some, Scalar { term: Term::TRUE, ty: Type::Bool })
            }
            received => received,
        })
    }

    /// Whether `verdict` and ghost memory are right about a stream that is no input.
    fn stream(
        &self,
        executor: &mut Executor,
        verdict: &Symbol,
        id: StreamId,
        due: Due,
        line: usize,
    ) -> Read<Term> {
        let Due { is_due, clock_faults, meaning, recorded } = due;
        let stream = &self.analysis.spec[id];
        let (value, is_reported) = match &stream.role {
            Role::Trigger(trigger) => {
                let alarm =
                    if trigger.is_assumption { executor.terms.not(meaning.value) } else { meaning.value };
                let (flag, expected) = (
                    flag(executor, verdict, "alarms", trigger.index, line)?,
                    executor.terms.and(is_due, alarm),
                );
                (alarm, executor.terms.equal(flag, expected))
            }
            Role::Hidden { .. } => (meaning.value, Term::TRUE),
            Role::Input | Role::Output => {
                let output = self.member(executor, &executor.field(verdict, "outputs", line)?, id, line)?;
                let expected = Symbol::option(is_due, Scalar { term: meaning.value, ty: stream.ty });
                (meaning.value, executor.same(&output, &expected, line)?)
            }
        };
        let fault_flag = self.interface.fault_slots[id.0]
            .map_or(Ok(Term::FALSE), |slot| flag(executor, verdict, "faults", slot, line))?;
        let terms = &mut executor.terms;
        let (faults, is_recorded) = (terms.and(is_due, meaning.fault), terms.equal(recorded, value));
        let faults = terms.or(clock_faults, faults);
        let parts = [
            is_reported,
            terms.equal(fault_flag, faults),
            terms.implies(is_due, is_recorded),
            terms.implies(is_due, meaning.is_settled),
        ];
        Ok(terms.all(parts))
    }
}

/// The function of `entry`, of which callers know only its contract.
fn entry_point<'a>(executor: &Executor<'a>, entry: Entry) -> Read<&'a Function> {
    let function = executor.program.function(entry.path(), 1)?;
    if !function.is_opaque() || function.mutates_self == matches!(entry, Entry::New | Entry::Finish) {
        return unclear(function.line, format!("this signature of `{}`", function.path));
    }
    Ok(function)
}

fn pure_call(executor: &mut Executor, path: &str, arguments: Vec<Symbol>, line: usize) -> Read<Symbol> {
    match executor.program.function(path, line)? {
        function if function.is_pure => Ok(executor.call(function, arguments, line)?.result),
        function => unclear(function.line, format!("a `{path}` that is not pure")),
    }
}

fn counter(executor: &mut Executor, value: &Symbol, field: &str, line: usize) -> Read<Term> {
    let counter = executor.field(value, field, line)?;
    executor.scalar(&counter, Type::Int(IntType::UInt64), line)
}

fn flag(executor: &Executor, verdict: &Symbol, field: &str, index: usize, line: usize) -> Read<Term> {
    match executor.field(verdict, field, line)? {
        Symbol::Flags(flags) | Symbol::FaultSet(flags) if index < flags.len() => Ok(flags[index]),
        _ => unclear(line, format!("a verdict with too few `{field}`")),
    }
}
