//! The functions of a monitor through which a trace goes.

use crate::plan::Analysis;
use crate::prove::deadlines::Deadlines;
use crate::prove::rust::{Fallible, Function, Program, reject};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryPoint {
    New,
    Step,
    Finish,
    Postfix,
    Event,
    Deadline,
    /// The questions that `mod surface` asks the timeline.
    Timer,
}

impl EntryPoint {
    pub fn all(analysis: &Analysis) -> impl Iterator<Item = Self> + use<> {
        let is_timed = analysis.spec.is_timed;
        let deadlines = Deadlines::of(&analysis.spec);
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

    /// The entry point's function, of which callers know only its contract.
    pub fn opaque_function(self, program: &Program) -> Fallible<&Function> {
        let function = program.function(self.path(), 1)?;
        if !function.is_opaque() || function.mutates_self == matches!(self, Self::New | Self::Finish) {
            return reject(function.line, format!("this signature of `{}`", function.path));
        }
        Ok(function)
    }
}
