//! What a caller chooses for a search, and what it hears while that runs.

use crate::plan::Mission;
use crate::solver;
use std::time::Duration;

pub const DEFAULT_DEPTH: usize = 16;

#[derive(Clone, Debug)]
pub struct Options {
    pub solver: solver::Options,
    /// The time for the whole spec.
    pub time_limit: Option<Duration>,
    /// The most steps that the solver looks at in one question.
    pub depth: usize,
    /// Whether to look for triggers that never or always fire, and for those that a NaN can silence.
    pub triggers: bool,
    /// A fault that can happen only after this mission counts as impossible.
    pub mission: Mission,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: solver::Options::default(),
            time_limit: None,
            depth: DEFAULT_DEPTH,
            triggers: true,
            mission: Mission::default(),
        }
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    pub settled: usize,
    pub total: usize,
    pub activity: &'a str,
}
