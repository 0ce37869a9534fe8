//! The panes of a window over time cover just its duration.
//!
//! Pane `k` ends `k` periods after the *base* of its window, and a read at the end of pane `k` sums up the panes that end
//! with `k`. Two goals show that it then has just the values in `(T - D, T]`: a new value lies in the panes of just those
//! reads, and no instant moves the base of a window that has values.

use super::state::InstanceState;
use super::transition::Transition;
use crate::prove::deadlines::PaneLayout;
use crate::prove::execute::Executor;
use crate::prove::execute::table::any_key;
use crate::prove::logic::{Sort, Term, Terms};
use crate::prove::obligation::time::Time;
use crate::prove::rust::Fallible;

const WRONG_PANES: &str = "a window's panes may not cover just its duration";

/// The exact time at which pane 0 of a window ends, if its open pane ends at `deadline`.
fn base(
    terms: &mut Terms,
    state: &InstanceState,
    window: usize,
    (layout, deadline): (PaneLayout, Term),
) -> Term {
    let open = terms.offset(state.logs[&window].closed, 1);
    let since_base = terms.times(open, layout.period());
    terms.subtract(deadline, since_base)
}

impl Transition<'_> {
    /// Requires both goals of the window with this `number`. `time` is the spec's after the instant.
    pub fn prove_panes(&self, executor: &mut Executor, number: usize, time: &Time) -> Fallible<()> {
        let refinement = self.refinement;
        let stream = refinement.spec.windows[number].stream;
        let in_table = refinement.spec[stream].table;
        let terms = &mut executor.terms;
        let key = any_key(terms, &refinement.key_types(in_table));
        let during = self.state_during(terms, in_table, &key);
        let after = self.state_after(terms, in_table, &key)?;
        let (Some(open), Some(next_open)) = (
            refinement.open_pane(number, &during, &self.before.time)?,
            refinement.open_pane(number, &after, time)?,
        ) else {
            return Ok(());
        };
        let (layout, _) = open;
        let old_base = base(terms, &during, number, open);
        let new_base = base(terms, &after, number, next_open);

        let sample = self.sample(terms, number, &during, &key)?;
        let since_base = terms.subtract(self.next.exact, old_base);
        let any_pane = terms.variable("pane", Sort::Integer, None);
        let covers = layout.covers_exactly(terms, sample, since_base, any_pane);
        let covers = terms.implies(during.exists, covers);

        let stays = terms.equal(old_base, new_base);
        let is_empty = terms.equal(after.logs[&number].samples, Term::NO_SAMPLES);
        let stays = terms.or(is_empty, stays);
        let stays = terms.implies(after.exists, stays);
        executor.about(stream, |executor| {
            executor.prove(covers, WRONG_PANES, refinement.line);
            executor.prove(stays, WRONG_PANES, refinement.line);
        });
        Ok(())
    }
}
