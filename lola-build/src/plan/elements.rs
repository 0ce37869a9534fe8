//! How a looped monitor keeps the state of its elements, and how large that makes it.

use super::Analysis;
use super::history::{History, Slots};
use super::looped::{Loop, Looped};
use super::size::Size;
use crate::ir::{StreamId, Whole};

/// The step counter.
const COUNTER: Size = Size { bytes: 8, alignment: 8 };

/// How the monitors of a sweep's elements lie in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementStorage {
    /// An array for each field of `Memory`, and one step counter for all. The optimiser can vectorise that.
    ByField,
    /// An array of monitors. A step changes only a part of a window or of a long ring, so those stay in place.
    Whole,
}

impl Loop {
    pub fn storage(&self) -> ElementStorage {
        let Analysis { spec, plan, .. } = &self.element;
        let is_small = |id: StreamId| {
            matches!(plan[id].history, History::Fields(_) | History::Ring(_, Slots::Register(_)))
        };
        if plan.folds.is_empty() && spec.iter().all(|(id, _)| is_small(id)) {
            ElementStorage::ByField
        } else {
            ElementStorage::Whole
        }
    }

    /// The state of all elements on a 64-bit target.
    fn size(&self) -> Size {
        let Analysis { spec, plan, .. } = &self.element;
        let length = self.sweep.length as u64;
        match self.storage() {
            ElementStorage::ByField => {
                let bytes = spec.iter().map(|(id, stream)| plan[id].history.bytes(stream.ty)).sum();
                Size::together([Size { bytes, alignment: 1 }.times(length), COUNTER])
            }
            ElementStorage::Whole => Size { bytes: plan.monitor_bytes(spec), ..COUNTER }.times(length),
        }
    }
}

impl Looped {
    /// `size_of::<Monitor>()` on a 64-bit target.
    pub fn monitor_bytes(&self) -> u64 {
        self.with_elements(self.outer.plan.monitor_bytes(&self.outer.spec))
    }

    /// What the limit on the state counts.
    pub fn state_bytes(&self) -> u64 {
        self.with_elements(self.outer.plan.state_bytes(&self.outer.spec))
    }

    fn with_elements(&self, outer_bytes: u64) -> u64 {
        self.loops.iter().map(|each| each.size().bytes).fold(outer_bytes, u64::saturating_add)
    }

    /// The added inputs of the outer spec, each with the number of the sweep that fills it.
    fn results(&self) -> impl Iterator<Item = (StreamId, usize)> {
        self.loops.iter().enumerate().flat_map(|(number, Loop { sweep, .. })| {
            let carried = sweep.carries.iter().map(|carry| carry.result);
            carried.chain(sweep.fault_flags.iter().map(|flag| flag.result)).map(move |id| (id, number))
        })
    }

    /// The steps until every access finds its value, in the outer spec and in each element.
    pub fn prefix_len(&self) -> u64 {
        self.loops.iter().map(|each| each.element.plan.prefix_len).fold(self.outer.plan.prefix_len, u64::max)
    }

    /// `wholes` of the outer spec, without the inputs that were added for the sweeps to fill.
    pub fn written(&self, mut wholes: Vec<Whole>) -> Vec<Whole> {
        wholes.retain(|whole| self.sweep_that_fills(whole.head).is_none());
        wholes
    }

    /// If the stream `id` of the outer spec is an added input, the number of the sweep that fills it.
    pub fn sweep_that_fills(&self, id: StreamId) -> Option<usize> {
        self.results().find_map(|(result, number)| (result == id).then_some(number))
    }
}
