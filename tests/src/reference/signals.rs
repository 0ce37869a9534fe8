//! What the signals of a timed spec remember between instants: their last results, and their timers.

use super::requirement::{Record, Standing};
use super::timer::Timer;
use super::untimed::duration;
use crate::Value;
use crate::model::{Expr, Kind, Spec};

pub struct Signals<'a> {
    spec: &'a Spec,
    /// By stream. Only signals and their operands use theirs.
    pub states: Vec<State>,
    has_begun: bool,
}

#[derive(Clone, Default)]
pub struct State {
    /// The other streams that the signal or its operands name.
    pub names: Vec<usize>,
    /// Whether it is evaluated at this instant whatever those do.
    pub is_due: bool,
    /// `None` where it is unknown.
    pub last_result: Option<Value>,
    /// That of an operand which is a `held` or a `silent`.
    pub timer: Option<Timer>,
    pub requirement: Record,
}

impl<'a> Signals<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let mut states = vec![State::default(); spec.streams.len()];
        for (index, stream) in spec.streams.iter().enumerate() {
            let owner = spec.owner(index);
            let named = stream.exprs().flat_map(Expr::parts).filter_map(|part| match part.kind {
                Kind::Access { stream, .. } | Kind::Read { stream, .. } => Some(stream),
                _ => None,
            });
            states[owner].names.extend(named.filter(|&named| spec.owner(named) != owner));
            let fixed = silence(spec, index).filter(|length| !length.reads_tunable());
            states[index].timer = fixed.map(|length| Timer::running(0, duration(spec, length, &[])));
        }
        Self { spec, states, has_begun: false }
    }

    /// The operands that are a `silent` which has yet to read its duration from the parameters.
    fn unstarted(&self) -> Vec<(usize, &'a Expr)> {
        let idle = (0..self.states.len()).filter(|&stream| self.states[stream].timer.is_none());
        idle.filter_map(|stream| Some((stream, silence(self.spec, stream)?))).collect()
    }

    /// When each timer that is running runs out.
    pub fn deadlines(&self) -> impl Iterator<Item = u64> {
        let timers = self.states.iter().filter_map(|state| state.timer.or(state.requirement.timer));
        let ends = timers.filter(|timer| !timer.has_run_out).map(Timer::end);
        ends.chain(self.unstarted().into_iter().map(|_| 0))
    }

    /// Begins an instant. `ends_now` says whether a timer with that end runs out at it.
    pub fn begin(&mut self, is_deadline: bool, ends_now: impl Fn(u64) -> bool, tunables: &[Value]) {
        self.states.iter_mut().for_each(|state| state.is_due = false);
        let unstarted = self.unstarted();
        for &(stream, length) in &unstarted {
            self.states[stream].timer = Some(Timer::running(0, duration(self.spec, length, tunables)));
        }
        for stream in 0..self.states.len() {
            let state = &mut self.states[stream];
            let timer = state.timer.as_mut().or(state.requirement.timer.as_mut());
            if let Some(timer) = timer.filter(|timer| !timer.has_run_out && ends_now(timer.end())) {
                timer.has_run_out = true;
                self.states[self.spec.owner(stream)].is_due = true;
            }
        }
        // A deadline that only reads the parameters is not the first instant.
        let only_reads =
            is_deadline && !unstarted.is_empty() && !self.states.iter().any(|state| state.is_due);
        if !self.has_begun && !only_reads {
            self.has_begun = true;
            self.states.iter_mut().for_each(|state| state.is_due = true);
        }
    }

    pub fn standing(&self) -> Standing {
        let requirements = self.spec.requirements();
        Standing::of(requirements.map(|(number, stream)| (number, self.states[stream].requirement)))
    }
}

/// The duration of the `silent` that `stream` is, if it is one.
fn silence(spec: &Spec, stream: usize) -> Option<&Expr> {
    let Kind::Silent(parts) = &spec.streams[stream].expr.as_ref()?.kind else { return None };
    Some(&parts[1])
}
