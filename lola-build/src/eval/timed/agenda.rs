//! Finds the tasks whose clocks can hold at an instant. So an event costs only what reads it, however many signals
//! wait for other inputs.

use super::program::InstantTask;
use crate::ir::{Access, BinaryOp, ClockCause, Expr, ExprKind, Instant, Spec};

/// Which of the tasks of one kind of instant each cause calls for. A task is known by its place among them.
pub struct Subscriptions {
    /// The tasks that every instant of this kind performs.
    permanent: Agenda,
    by_stream: Vec<Vec<usize>>,
    by_timer: Vec<Vec<usize>>,
}

/// The tasks that are still to be performed at this instant, as a bit for each.
#[derive(Clone, Default)]
pub struct Agenda {
    words: Vec<u64>,
    /// The words before this one are empty.
    first_word: usize,
}

/// Causes of which one must come for `condition` to hold. `None` if it may hold without any.
fn causes(condition: &Expr) -> Option<Vec<ClockCause>> {
    match &condition.kind {
        ExprKind::Literal(_) if condition.is_zero() => Some(Vec::new()),
        ExprKind::Access(stream, Access::IsFresh) => Some(vec![ClockCause::Value(*stream)]),
        ExprKind::Instant(Instant::RunsOut(timer)) => Some(vec![ClockCause::Timer(*timer)]),
        ExprKind::Chain(first, links) => links.iter().fold(causes(first), |left, link| match link.op {
            BinaryOp::And => left.or_else(|| causes(&link.operand)),
            BinaryOp::Or => {
                let mut either = left?;
                either.extend(causes(&link.operand)?);
                Some(either)
            }
            _ => None,
        }),
        _ => None,
    }
}

impl Subscriptions {
    pub fn new(spec: &Spec, tasks: &[InstantTask]) -> Self {
        let mut subscriptions = Self {
            permanent: Agenda { words: vec![0; tasks.len().div_ceil(64)], first_word: 0 },
            by_stream: vec![Vec::new(); spec.streams.len()],
            by_timer: vec![Vec::new(); spec.timers.len()],
        };
        for (number, task) in tasks.iter().enumerate() {
            let stream = &spec[task.equation.id];
            // Some tasks have work to do also where their clock does not hold.
            let is_plain = stream.table.is_none() && task.windows_to_close.is_empty();
            let clock = stream.clock.as_ref().filter(|clock| is_plain && !clock.condition.may_fault());
            let Some(causes) = clock.and_then(|clock| causes(&clock.condition)) else {
                subscriptions.permanent.add(number);
                continue;
            };
            for cause in causes {
                match cause {
                    ClockCause::Value(stream) => subscriptions.by_stream[stream.0].push(number),
                    ClockCause::Timer(timer) => subscriptions.by_timer[timer.0].push(number),
                }
            }
        }
        subscriptions
    }
}

impl Agenda {
    pub fn begin_instant(&mut self, subscriptions: &Subscriptions) {
        self.words.clone_from(&subscriptions.permanent.words);
        self.first_word = 0;
    }

    /// Adds the tasks that `cause` calls for. They all come after the task that has caused it.
    pub fn notify(&mut self, subscriptions: &Subscriptions, cause: ClockCause) {
        let tasks = match cause {
            ClockCause::Value(stream) => &subscriptions.by_stream[stream.0],
            ClockCause::Timer(timer) => &subscriptions.by_timer[timer.0],
        };
        tasks.iter().for_each(|&task| self.add(task));
    }

    fn add(&mut self, task: usize) {
        self.words[task / 64] |= 1 << (task % 64);
    }

    /// Takes out the first task.
    pub fn pop(&mut self) -> Option<usize> {
        self.first_word += self.words[self.first_word..].iter().position(|&word| word != 0)?;
        let word = &mut self.words[self.first_word];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(64 * self.first_word + bit)
    }
}
