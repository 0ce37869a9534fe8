//! The order in which an instant evaluates its streams.

use super::Plan;
use crate::ir::{Spec, StreamId};
use std::collections::{BTreeSet, HashMap};

/// Streams of one pacing that are evaluated in a row. The optimiser then tests that pacing once.
pub struct Run {
    /// As it would be written.
    pub pacing: String,
    pub streams: Vec<StreamId>,
}

/// The periodic streams or the others, each after all whose new values it reads, in few runs.
pub fn runs(spec: &Spec, plan: &Plan, is_deadline: bool) -> Vec<Run> {
    let streams: Vec<_> = plan.order().filter(|&id| spec[id].is_periodic() == is_deadline).collect();
    let places: HashMap<_, _> = streams.iter().zip(0..).map(|(&id, place)| (id, place)).collect();
    let pacing = |&id: &StreamId| {
        let clock = spec[id].clock.as_ref();
        clock.map_or_else(String::new, |clock| clock.pacing.written(|input| &spec[input].name))
    };
    let pacings: Vec<_> = streams.iter().map(pacing).collect();

    let reads = plan.edges.iter().filter(|edge| edge.offset == 0).map(|edge| (edge.stream, edge.reader));
    // A fold is closed just before its first reader, so the others wait for that one.
    let windows = spec.windows.iter().zip(&plan.fold_of);
    let shares = windows.flat_map(|(window, &fold)| {
        let later = [window.reader].into_iter().chain(spec.spawn_after(window));
        later.map(move |later| (plan.folds[fold].reader, later))
    });
    let (mut followers, mut waits) = (vec![Vec::new(); streams.len()], vec![0_usize; streams.len()]);
    for (first, second) in reads.chain(shares).filter(|(first, second)| first != second) {
        if let (Some(&first), Some(&second)) = (places.get(&first), places.get(&second)) {
            Vec::push(&mut followers[first], second);
            waits[second] += 1;
        }
    }

    let ranked = |place: usize| (pacings[place].as_str(), place);
    let mut ready: BTreeSet<_> = (0..streams.len()).filter(|&place| waits[place] == 0).map(ranked).collect();
    let (mut runs, mut is_done) = (Vec::new(), vec![false; streams.len()]);
    // The first that is left is always ready, as the plan's order is a possible one.
    for (first, pacing) in pacings.iter().enumerate() {
        if is_done[first] {
            continue;
        }
        let mut run = Run { pacing: pacing.clone(), streams: Vec::new() };
        while let Some(&(_, place)) = ready.range((pacing.as_str(), 0)..=(pacing.as_str(), usize::MAX)).next()
        {
            ready.remove(&ranked(place));
            is_done[place] = true;
            run.streams.push(streams[place]);
            for &follower in &followers[place] {
                waits[follower] -= 1;
                ready.extend((waits[follower] == 0).then(|| ranked(follower)));
            }
        }
        runs.push(run);
    }
    runs
}
