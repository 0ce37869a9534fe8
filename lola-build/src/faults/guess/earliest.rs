//! Finds the longest mission in which an operation seems safe.

use super::ranges::GuessedRanges;
use crate::faults::model::Site;
use crate::ir::StreamId;
use crate::plan::Mission;

/// How long a fault takes at least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Earliest {
    /// The fault cannot happen within this mission, which limits either the steps or the time.
    pub safe_for: Mission,
    /// The nearest stream that grows towards the fault. If there is none, the time or a window does.
    pub counter: Option<StreamId>,
}

/// The longest mission in which `site` seems safe. `None` if no mission makes a difference, or when `is_late`.
pub fn earliest(ranges: &GuessedRanges, site: &Site, is_late: impl Fn() -> bool) -> Option<Earliest> {
    let model = ranges.evaluator.model;
    let cone = model.cone([site.stream]);
    if ranges.seems_safe(site)
        || !cone.iter().any(|&id| model.group_of(id).is_recursive || model.reads_time(id))
    {
        return None;
    }
    let by_time: fn(u64) -> Mission = |nanos| Mission { steps: None, nanos: Some(nanos) };
    let measures = model.spec.is_timed.then_some(by_time).into_iter().chain([Mission::from as fn(u64) -> _]);
    for mission in measures {
        let is_safe = |length: u64| !is_late() && ranges.within(mission(length), &cone).seems_safe(site);
        if !is_safe(1) {
            continue;
        }
        // First the number of bits, and then each of them.
        let bits = Vec::from_iter(1..u64::BITS).partition_point(|&bit| is_safe(1 << bit));
        let length = (0..bits).rev().fold(1 << bits, |length: u64, bit| {
            if is_safe(length | 1 << bit) { length | 1 << bit } else { length }
        });
        let counters = ranges.within(mission(length), &cone).counters;
        let nearest = model.groups.iter().rev().flat_map(|group| &group.members).copied();
        let read = model.operand_reads(site).map(|edge| edge.stream);
        let counter = read.chain(nearest).find(|id| counters.contains(id));
        return (!is_late()).then_some(Earliest { safe_for: mission(length), counter });
    }
    None
}
