//! Chooses whether a monitor has loops over its long arrays.

use super::{Analysis, Loop, Looped, Options, Parsed};
use crate::diagnostic::{Error, Source};
use crate::ir::Whole;
use crate::syntax::Files;

/// A spec without errors, in the form from which its monitor is written and proved.
#[derive(Debug)]
pub enum Compilable {
    /// It has a stream for each element of an array.
    Unrolled(Analysis),
    Looped(Looped),
}

impl Compilable {
    /// Arrays of more than `longest_unrolled` elements become loops if they all can. Call it inside
    /// [`crate::threads::with_deep_stack`].
    pub fn with_files(
        source: Source,
        files: &dyn Files,
        options: Options,
        longest_unrolled: usize,
    ) -> Result<Self, Error> {
        let parsed = Parsed::new(source, files);
        match Looped::within_limit(&parsed, options, longest_unrolled) {
            Some(looped) => Ok(Self::Looped(looped)),
            None => Analysis::of_parsed(parsed, options).map(Self::Unrolled),
        }
    }

    /// The analysis that has the source and the warnings. With loops, it lacks what is computed for the elements.
    pub fn outermost(&self) -> &Analysis {
        let (Self::Unrolled(analysis) | Self::Looped(Looped { outer: analysis, .. })) = self;
        analysis
    }

    pub fn loops(&self) -> &[Loop] {
        match self {
            Self::Unrolled(_) => &[],
            Self::Looped(looped) => &looped.loops,
        }
    }

    /// `size_of::<Monitor>()` on a 64-bit target.
    pub fn monitor_bytes(&self) -> u64 {
        match self {
            Self::Unrolled(analysis) => analysis.plan.monitor_bytes(&analysis.spec),
            Self::Looped(looped) => looped.monitor_bytes(),
        }
    }

    /// The steps until every access finds its value.
    pub fn prefix_len(&self) -> u64 {
        match self {
            Self::Unrolled(analysis) => analysis.plan.prefix_len,
            Self::Looped(looped) => looped.prefix_len(),
        }
    }

    /// `wholes` of the outermost spec, without the inputs that a monitor with loops adds for itself.
    pub fn written(&self, wholes: Vec<Whole>) -> Vec<Whole> {
        match self {
            Self::Unrolled(_) => wholes,
            Self::Looped(looped) => looped.written(wholes),
        }
    }

    /// The fields of `Inputs` or `Event`.
    pub fn written_inputs(&self) -> Vec<Whole> {
        self.written(self.outermost().spec.whole_inputs())
    }

    pub fn without_warnings(mut self) -> Self {
        let (Self::Unrolled(analysis) | Self::Looped(Looped { outer: analysis, .. })) = &mut self;
        analysis.warnings.clear();
        self
    }
}

impl Looped {
    /// As [`Looped::of_parsed`], but `None` too if the whole monitor has too much state. The plain analysis then says
    /// what takes the most.
    pub fn within_limit(parsed: &Parsed, options: Options, longest_unrolled: usize) -> Option<Self> {
        let looped = Self::of_parsed(parsed, options, longest_unrolled)?;
        let bytes = looped.state_bytes();
        (bytes <= options.max_state_bytes && bytes < u64::MAX).then_some(looped)
    }
}
