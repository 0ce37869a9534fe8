//! Measures the coverage of one trace.

use super::parts::Coverage;
use super::probe_run::{ProbeRun, Sightings};
use super::probes::ProbeGroup;
use crate::ir::{TunableId, Word};

/// It is fed what the monitor is fed. The tunables start with their defaults.
pub struct Meter<'p> {
    coverage: Coverage,
    runs: Vec<(&'p ProbeGroup, ProbeRun<'p>)>,
}

impl<'p> Meter<'p> {
    pub(super) fn new(nothing: Coverage, groups: impl Iterator<Item = &'p ProbeGroup>) -> Self {
        Self { coverage: nothing, runs: groups.map(|group| (group, ProbeRun::new(&group.spec))).collect() }
    }

    /// Gives a tunable a value: for the rows to come, and in a timed spec for the deadlines from `nanos` on.
    pub fn set_tunable(&mut self, nanos: u64, id: TunableId, value: Word) {
        self.open_runs().for_each(|run| run.set_tunable(nanos, id, value));
    }

    /// Takes an event or a step, with a cell for each written input. Only a timed spec uses `nanos`.
    pub fn row(&mut self, nanos: u64, cells: &[Option<Word>]) {
        self.open_runs().for_each(|run| run.row(nanos, cells));
    }

    /// Ends the trace. A timed one ends after the deadlines up to `nanos`.
    pub fn finish(self, nanos: u64) -> Coverage {
        self.end(|run| if run.has_shown_all() { run.break_off() } else { run.finish(nanos) })
    }

    /// The coverage of a trace that has not ended, but goes no further.
    pub fn break_off(self) -> Coverage {
        self.end(ProbeRun::break_off)
    }

    fn open_runs(&mut self) -> impl Iterator<Item = &mut ProbeRun<'p>> {
        self.runs.iter_mut().map(|(_, run)| run).filter(|run| !run.has_shown_all())
    }

    fn end(mut self, sightings_of: impl Fn(ProbeRun<'p>) -> Sightings) -> Coverage {
        for (group, run) in self.runs {
            let parts = &mut self.coverage.triggers[group.trigger].parts[group.first_part..];
            parts
                .iter_mut()
                .zip(sightings_of(run).aims)
                .for_each(|(part, is_seen)| part.is_covered = is_seen);
        }
        self.coverage
    }
}
