//! Why a stream of a spec without time is evaluated late.

use lola_build::internal::diagnostic::{counted, quoted};
use lola_build::internal::ir::{Role, StreamId};
use lola_build::internal::plan::Analysis;
use std::collections::{BTreeSet, VecDeque};

/// Finds the stream that each late one waits for.
pub struct Delays<'a> {
    analysis: &'a Analysis,
    /// By reader, the streams whose values it takes in the very step that computes them.
    awaited: Vec<Vec<StreamId>>,
}

impl<'a> Delays<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let Analysis { spec, plan, .. } = analysis;
        let mut awaited = vec![Vec::new(); spec.streams.len()];
        for edge in &plan.edges {
            if plan[edge.stream].delay.checked_add_signed(edge.offset) == Some(plan[edge.reader].delay) {
                awaited[edge.reader.0].push(edge.stream);
            }
        }
        Self { analysis, awaited }
    }

    /// When a written stream is evaluated, and why.
    pub fn phrase(&self, id: StreamId) -> String {
        let Analysis { spec, plan, .. } = self.analysis;
        let delay = plan[id].delay;
        if delay == 0 {
            return "for every position in that very step, as it needs no later value".to_owned();
        }
        let when = format!("for every position, {} later", counted(delay, "step"));
        let Some(cause) = self.cause(id) else { return format!("{when}, as it looks that far ahead") };
        let its_delay = plan[cause].delay;
        let distance = match delay.abs_diff(its_delay) {
            0 => String::new(),
            positions if delay > its_delay => format!(" {} ahead", counted(positions, "position")),
            positions => format!(" {} back", counted(positions, "position")),
        };
        let lateness = match its_delay {
            0 => String::new(),
            steps => format!(", and that is {} late itself", counted(steps, "step")),
        };
        format!(
            "{when}, as it reads {}{distance}{lateness}",
            quoted(spec.name_in_faults(spec.shown_as(cause)))
        )
    }

    /// Another written stream that `id` waits for, itself or through its hidden parts.
    fn cause(&self, id: StreamId) -> Option<StreamId> {
        let spec = &self.analysis.spec;
        let mut pending = VecDeque::from_iter(spec.whole(id).streams());
        let mut reached = BTreeSet::from_iter(pending.iter().copied());
        while let Some(part) = pending.pop_front() {
            let is_written = !matches!(spec[part].role, Role::Hidden { .. });
            if is_written && spec.shown_as(part) != id && spec.tunable_of(part).is_none() {
                return Some(part);
            }
            pending.extend(self.awaited[part.0].iter().filter(|&&awaited| reached.insert(awaited)));
        }
        None
    }
}
