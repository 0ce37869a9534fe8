//! Joins events of a stream's consecutive values into episodes, and hands them out in order of position.
//!
//! An episode waits for two things: streams of greater delay, which may yet report an earlier
//! position, and episodes that began earlier and still go on.

use lola_build::internal::eval::{Event, History, Kind};
use lola_build::internal::log::Place;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// With more episodes waiting, those that go on are announced, so that memory stays bounded.
const MOST_WAITING: usize = 50_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Whole,
    /// It is handed out before its end is known.
    Begun,
    /// It was handed out as begun, and went on after that.
    Ended,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Episode {
    /// The position by which it is sorted.
    due: u64,
    pub kind: Kind,
    pub stage: Stage,
    pub positions: [u64; 2],
    pub places: [Place; 2],
    pub count: u64,
}

struct Open {
    episode: Episode,
    /// The last position that was handed out.
    announced: Option<u64>,
    was_extended: bool,
}

pub struct Episodes {
    /// Without it, each event is an episode by itself.
    joins: bool,
    open: Vec<Open>,
    /// For each stream's alarm and its fault, and last for late events, the index in `open`.
    slots: Vec<[Option<usize>; 2]>,
    waiting: BinaryHeap<Reverse<Episode>>,
}

impl Episodes {
    pub fn new(streams: usize, joins: bool) -> Self {
        Self { joins, open: Vec::new(), slots: vec![[None; 2]; streams + 1], waiting: BinaryHeap::new() }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.open.is_empty() && self.waiting.is_empty()
    }

    fn slot(&mut self, kind: Kind) -> &mut Option<usize> {
        let row = kind.stream().map_or(self.slots.len() - 1, |stream| stream.0);
        &mut self.slots[row][usize::from(matches!(kind, Kind::Fault(..)))]
    }

    /// Takes the events of one step, which ends the episodes that it could have found and did not.
    pub fn add(&mut self, events: &[Event], places: &History<Place>, could_find: impl Fn(Kind) -> bool) {
        for &Event { position, kind, .. } in events {
            let place = places.get(position);
            let begin = || Open {
                episode: Episode {
                    due: position,
                    kind,
                    stage: Stage::Whole,
                    positions: [position; 2],
                    places: [place.clone(), place.clone()],
                    count: 1,
                },
                announced: None,
                was_extended: true,
            };
            let slot = *self.slot(kind);
            match slot {
                _ if !self.joins => self.close(begin()),
                Some(index) if self.open[index].episode.kind == kind => {
                    let Open { episode, was_extended, .. } = &mut self.open[index];
                    (episode.positions[1], episode.count, *was_extended) =
                        (position, episode.count + 1, true);
                    episode.places[1].copy_from(place);
                }
                Some(index) => {
                    let of_other_cause = std::mem::replace(&mut self.open[index], begin());
                    self.close(of_other_cause);
                }
                None => {
                    *self.slot(kind) = Some(self.open.len());
                    self.open.push(begin());
                }
            }
        }
        for index in (0..self.open.len()).rev() {
            if !std::mem::take(&mut self.open[index].was_extended)
                && could_find(self.open[index].episode.kind)
            {
                let over = self.open.swap_remove(index);
                *self.slot(over.episode.kind) = None;
                if let Some(moved) = self.open.get(index) {
                    *self.slot(moved.episode.kind) = Some(index);
                }
                self.close(over);
            }
        }
        if self.waiting.len() > MOST_WAITING {
            let first_waiting = self.waiting.peek().map_or(0, |Reverse(episode)| episode.due);
            self.announce(first_waiting);
        }
    }

    fn close(&mut self, Open { episode, announced, .. }: Open) {
        let last = episode.positions[1];
        match announced {
            None => self.waiting.push(Reverse(episode)),
            Some(shown) if shown < last => {
                self.waiting.push(Reverse(Episode { due: last, stage: Stage::Ended, ..episode }));
            }
            Some(_) => {}
        }
    }

    /// Stops waiting for the end of the episodes that began up to `position`.
    pub fn announce(&mut self, position: u64) {
        for open in
            self.open.iter_mut().filter(|open| open.announced.is_none() && open.episode.due <= position)
        {
            open.announced = Some(open.episode.positions[1]);
            self.waiting.push(Reverse(Episode { stage: Stage::Begun, ..open.episode.clone() }));
        }
    }

    /// Hands out the episodes that nothing can come before, given that `settled` positions have all their events.
    pub fn release(&mut self, settled: u64, mut print: impl FnMut(&Episode)) {
        if self.waiting.is_empty() {
            return;
        }
        let unannounced = self.open.iter().filter(|open| open.announced.is_none());
        let limit = unannounced.map(|open| open.episode.due).fold(settled, u64::min);
        while let Some(Reverse(episode)) = self.waiting.peek().filter(|Reverse(episode)| episode.due < limit)
        {
            print(episode);
            self.waiting.pop();
        }
    }
}
