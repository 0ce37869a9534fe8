//! Joins events of a stream's consecutive values into episodes, and hands them out in order of position.
//!
//! An episode waits for two things: streams of greater delay, which may yet report an earlier
//! position, and episodes that began earlier and still go on.

use lola_build::internal::eval::{Details, Event, History, Kind, Raised, Source};
use lola_log::Location;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::sync::Arc;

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
    pub details: Option<Arc<Details>>,
    pub stage: Stage,
    pub positions: [u64; 2],
    pub places: [Location; 2],
    pub count: u64,
}

struct Open {
    episode: Episode,
    /// The last position that was handed out.
    announced: Option<u64>,
    was_extended: bool,
}

impl Open {
    fn new(position: u64, kind: Kind, details: Option<Arc<Details>>, place: &Location) -> Self {
        let (positions, places) = ([position; 2], [place.clone(), place.clone()]);
        let episode =
            Episode { due: position, kind, details, stage: Stage::Whole, positions, places, count: 1 };
        Self { episode, announced: None, was_extended: true }
    }

    fn extend(&mut self, position: u64, place: &Location) {
        let Self { episode, was_extended, .. } = self;
        (episode.positions[1], episode.count, *was_extended) = (position, episode.count + 1, true);
        episode.places[1].copy_from(place);
    }

    fn announce(&mut self) -> Reverse<Episode> {
        self.announced = Some(self.episode.positions[1]);
        Reverse(Episode { stage: Stage::Begun, ..self.episode.clone() })
    }
}

pub struct Episodes {
    /// Without it, each event is an episode by itself.
    joins: bool,
    open: Vec<Open>,
    /// For each stream's alarm and its fault, and last for late events, the index in `open`.
    slots: Vec<[Option<usize>; 2]>,
    /// The episodes of alarms with details, which can be many, and the first positions of those not yet announced.
    detailed: HashMap<Source, Open>,
    unannounced: BTreeSet<(u64, Source)>,
    waiting: BinaryHeap<Reverse<Episode>>,
}

impl Episodes {
    pub fn new(streams: usize, joins: bool) -> Self {
        Self {
            joins,
            open: Vec::new(),
            slots: vec![[None; 2]; streams + 1],
            detailed: HashMap::new(),
            unannounced: BTreeSet::new(),
            waiting: BinaryHeap::new(),
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.open.is_empty() && self.detailed.is_empty() && self.waiting.is_empty()
    }

    fn slot(&mut self, kind: Kind) -> &mut Option<usize> {
        let row = kind.stream().map_or(self.slots.len() - 1, |stream| stream.0);
        &mut self.slots[row][usize::from(matches!(kind, Kind::Fault(..)))]
    }

    /// Takes the events of one step, which ends the episodes that it could have found and did not.
    pub fn add(&mut self, events: &[Event], places: &History<Location>, could_find: impl Fn(Kind) -> bool) {
        for &Event { position, kind, .. } in events {
            let place = places.get(position);
            let begin = || Open::new(position, kind, None, place);
            let slot = *self.slot(kind);
            match slot {
                _ if !self.joins => self.close(begin()),
                Some(index) if self.open[index].episode.kind == kind => {
                    self.open[index].extend(position, place)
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

    /// Takes the alarms with details of one step, and the sources whose episodes it ends.
    pub fn add_raised(&mut self, raised: &[Raised], ended: &[Source], places: &History<Location>) {
        for &Raised { trigger, position, previous, ref details } in raised {
            let (source, place) = (details.source, places.get(position));
            let begin = || Open::new(position, Kind::Alarm(trigger), Some(details.clone()), place);
            match self.detailed.get_mut(&source).filter(|_| previous.is_some()) {
                Some(open) => open.extend(position, place),
                None if !self.joins => self.close(begin()),
                None => {
                    self.end_source(source);
                    self.detailed.insert(source, begin());
                    self.unannounced.insert((position, source));
                }
            }
        }
        ended.iter().for_each(|&source| self.end_source(source));
    }

    pub fn end_raised(&mut self) {
        self.unannounced.clear();
        std::mem::take(&mut self.detailed).into_values().for_each(|open| self.close(open));
    }

    fn end_source(&mut self, source: Source) {
        if let Some(open) = self.detailed.remove(&source) {
            self.unannounced.remove(&(open.episode.due, source));
            self.close(open);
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
            self.waiting.push(open.announce());
        }
        while let Some(&(_, source)) = self.unannounced.first().filter(|(due, _)| *due <= position) {
            self.unannounced.pop_first();
            self.waiting.extend(self.detailed.get_mut(&source).map(Open::announce));
        }
    }

    /// Hands out the episodes that nothing can come before, given that `settled` positions have all their events.
    pub fn release(&mut self, settled: u64, mut print: impl FnMut(&Episode)) {
        if self.waiting.is_empty() {
            return;
        }
        let unannounced = self.open.iter().filter(|open| open.announced.is_none());
        let detailed = self.unannounced.first().map(|(due, _)| *due);
        let limit = unannounced.map(|open| open.episode.due).chain(detailed).fold(settled, u64::min);
        while let Some(Reverse(episode)) = self.waiting.peek().filter(|Reverse(episode)| episode.due < limit)
        {
            print(episode);
            self.waiting.pop();
        }
    }
}
