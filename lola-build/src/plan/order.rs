//! The order in which an instant evaluates its streams.

use super::monitor::Plan;
use crate::ir::{InstantKind, Spec, StreamId};
use std::collections::{BTreeSet, HashMap};

/// Streams of one pacing that are evaluated in a row. The optimiser then tests that pacing once.
pub struct PacingGroup {
    /// The pacing, as a spec would write it.
    pub pacing: String,
    pub streams: Vec<StreamId>,
}

/// The streams of one kind of instant, in few groups. Each comes after all streams whose new values it reads.
pub fn pacing_groups(spec: &Spec, plan: &Plan, kind: InstantKind) -> Vec<PacingGroup> {
    ranked_groups(spec, plan, kind, |_| 0)
}

/// As [`pacing_groups`]. Of the streams that could come next in a group, one of the least `rank` does.
pub fn ranked_groups(
    spec: &Spec,
    plan: &Plan,
    kind: InstantKind,
    rank: impl Fn(StreamId) -> usize,
) -> Vec<PacingGroup> {
    let streams: Vec<_> = plan.order().filter(|&id| spec[id].takes_part_in(kind)).collect();
    let places: HashMap<_, _> = streams.iter().zip(0..).map(|(&id, place)| (id, place)).collect();
    let pacing = |&id: &StreamId| {
        let clock = spec[id].clock.as_ref();
        clock.map_or_else(String::new, |clock| clock.pacing.written(|input| &spec[input].name))
    };
    let pacings: Vec<_> = streams.iter().map(pacing).collect();

    let reads = plan.edges.iter().filter(|edge| edge.offset == 0).map(|edge| (edge.stream, edge.reader));
    // A fold is closed just before its first reader, so the others wait for that one.
    let windows = spec.windows.iter().zip(&plan.reader_of).zip(&plan.fold_of);
    let shares = windows.flat_map(|((window, &reader), &fold)| {
        let later = [reader].into_iter().chain(spec.spawn_after(window));
        later.map(move |later| (plan.folds[fold].reader, later))
    });
    let mut followers = vec![Vec::new(); streams.len()];
    let mut waits = vec![0_usize; streams.len()];
    for (first, second) in reads.chain(shares).filter(|(first, second)| first != second) {
        if let (Some(&first), Some(&second)) = (places.get(&first), places.get(&second)) {
            Vec::push(&mut followers[first], second);
            waits[second] += 1;
        }
    }

    let ranked = |place: usize| (pacings[place].as_str(), rank(streams[place]), place);
    let mut ready: BTreeSet<_> = (0..streams.len()).filter(|&place| waits[place] == 0).map(ranked).collect();
    let mut groups = Vec::new();
    let mut is_done = vec![false; streams.len()];
    // The first stream that is left is always ready, as the plan's order is a possible one.
    for (first, pacing) in pacings.iter().enumerate() {
        if is_done[first] {
            continue;
        }
        let mut group = PacingGroup { pacing: pacing.clone(), streams: Vec::new() };
        while let Some(&(.., place)) =
            ready.range((pacing.as_str(), 0, 0)..).next().filter(|(own, ..)| own == pacing)
        {
            ready.remove(&ranked(place));
            is_done[place] = true;
            group.streams.push(streams[place]);
            for &follower in &followers[place] {
                waits[follower] -= 1;
                ready.extend((waits[follower] == 0).then(|| ranked(follower)));
            }
        }
        groups.push(group);
    }
    groups
}
