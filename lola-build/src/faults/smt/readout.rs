//! The trace that the solver chose.

use super::footprint::StreamAt;
use super::script::Term;
use super::unrolling::Unrolling;
use crate::faults::trace::{Trace, from_bits};
use crate::ir::Value;
use std::collections::{BTreeMap, HashMap};

impl Unrolling<'_> {
    /// What [`Self::trace`] needs from the solver.
    pub fn readouts(&self) -> Vec<Term> {
        let inputs = self.inputs.iter().flat_map(|(_, maybe)| [maybe.is_there, maybe.value]);
        let instants =
            self.timeline.instants.values().flat_map(|symbolic| [symbolic.is_deadline, symbolic.time]);
        let tunables = self.timeline.tunables.values().copied();
        self.exists.values().copied().chain(inputs).chain(instants).chain(tunables).collect()
    }

    /// `None` if it has more than `most_steps` rows.
    pub fn trace(&self, readouts: &[Term], bits: &[u64], most_steps: usize) -> Option<Trace> {
        let chosen: HashMap<Term, u64> = readouts.iter().copied().zip(bits.iter().copied()).collect();
        let is_true = |term: &Term| chosen.get(term).is_some_and(|&bit| bit != 0);
        let existing = || self.exists.iter().filter(|(_, exists)| is_true(exists)).map(|(&at, _)| at);
        let first = existing().fold(*self.extent.certain.start(), i64::min);
        let last = existing().fold(*self.extent.certain.end(), i64::max);
        usize::try_from(last - first + 1).ok().filter(|&steps| steps <= most_steps)?;
        let inputs = self
            .inputs
            .iter()
            .filter(|((_, at), maybe)| (first..=last).contains(at) && is_true(&maybe.is_there));
        let inputs: BTreeMap<StreamAt, u64> =
            inputs.map(|&(stream_at, maybe)| (stream_at, chosen[&maybe.value])).collect();

        let spec = self.model.spec;
        let mut trace = Trace::empty(self.model.spec);
        if !spec.is_timed {
            // Where the unrolling has no value for an input, the nearest earlier one stands in, or else the first.
            for position in first..=last {
                trace.push(0, |column| {
                    let id = self.model.inputs[column];
                    let earlier = inputs.range((id, first)..=(id, position)).next_back();
                    let nearest = earlier.or_else(|| inputs.range((id, position)..=(id, last)).next());
                    Some(from_bits(spec[id].ty, nearest.map_or(0, |(_, &bits)| bits)))
                });
            }
            return Some(trace);
        }
        let mut instants = self.timeline.instants.range(first..=last).peekable();
        while let Some((&position, symbolic)) = instants.next() {
            let time = chosen[&symbolic.time];
            let is_event = chosen[&symbolic.is_deadline] == 0;
            let values = self.model.inputs.iter().map(|&id| {
                inputs.get(&(id, position)).filter(|_| is_event).map(|&bits| from_bits(spec[id].ty, bits))
            });
            let tunables = spec.tunables().map(|(id, tunable)| {
                self.timeline.tunables.get(&(id, position)).map(|bits| from_bits(tunable.ty(), chosen[bits]))
            });
            let row: Vec<Option<Value>> = values.chain(tunables).collect();
            if row.iter().any(Option::is_some) {
                trace.push(time, |column| row[column]);
            }
            // A row that only sets tunables is no event, so an event without values needs one of its own.
            if is_event && row[..self.model.inputs.len()].iter().all(Option::is_none) {
                trace.push(time, |_| None);
            } else if !is_event && instants.peek().is_none() {
                self.model.clocks.extend_through(&mut trace, time);
            }
        }
        Some(trace)
    }
}
