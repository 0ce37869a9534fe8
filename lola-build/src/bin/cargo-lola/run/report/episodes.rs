//! Joins a finding's occurrences at consecutive values of its stream into an *episode*, and hands
//! the episodes out in order of position. The span of a requirement's violation is an episode too.
//!
//! An episode waits for two things: streams of greater delay, which may yet report an earlier
//! position, and episodes that began earlier and still go on.

use crate::run::requirements::{Change, SpanEdge};
use lola_build::internal::eval::{AlarmDetails, AlarmSource, DetailedAlarm, Finding, Occurrence, RingBuffer};
use lola_build::internal::ir::{Spec, Stream};
use lola_log::Location;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::sync::Arc;

/// With more episodes waiting, those that go on are announced, so that memory stays bounded.
const MOST_WAITING: usize = 50_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Completeness {
    Whole,
    /// The episode is handed out before its end is known.
    Begun,
    /// The episode was handed out as begun, and went on after that.
    Ended,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Episode {
    /// Its first position, or its last if it is [`Completeness::Ended`].
    sort_position: u64,
    pub finding: Finding,
    pub details: Option<Arc<AlarmDetails>>,
    pub completeness: Completeness,
    /// These two have its first and its last occurrence.
    pub positions: [u64; 2],
    pub locations: [Location; 2],
    pub count: u64,
    /// For a violation, its latest edge, which the second position and location are of.
    pub violation: Option<SpanEdge>,
}

struct OpenEpisode {
    episode: Episode,
    /// The last position that was handed out.
    announced: Option<u64>,
    was_extended: bool,
}

impl OpenEpisode {
    fn new(position: u64, finding: Finding, details: Option<Arc<AlarmDetails>>, location: &Location) -> Self {
        let positions = [position; 2];
        let locations = [location.clone(), location.clone()];
        let episode = Episode {
            sort_position: position,
            finding,
            details,
            completeness: Completeness::Whole,
            positions,
            locations,
            count: 1,
            violation: None,
        };
        Self { episode, announced: None, was_extended: true }
    }

    fn extend(&mut self, position: u64, location: &Location) {
        self.episode.positions[1] = position;
        self.episode.locations[1].copy_from(location);
        self.episode.count += 1;
        self.was_extended = true;
    }

    fn announce(&mut self) -> Reverse<Episode> {
        self.announced = Some(self.episode.positions[1]);
        Reverse(Episode { completeness: Completeness::Begun, ..self.episode.clone() })
    }
}

pub struct Episodes {
    /// If this is false, each occurrence is an episode by itself.
    joins: bool,
    /// By stream. The alarm of a requirement is shown as the violation that it begins.
    is_requirement: Vec<bool>,
    open: Vec<OpenEpisode>,
    /// For each stream's alarm and its fault, and last for late events, the index in `open`.
    slots: Vec<[Option<usize>; 2]>,
    /// The episodes of violations and of alarms with details, which can be many, and the first positions of those not yet announced.
    detailed: HashMap<AlarmSource, OpenEpisode>,
    unannounced: BTreeSet<(u64, AlarmSource)>,
    waiting: BinaryHeap<Reverse<Episode>>,
}

impl Episodes {
    pub fn new(spec: &Spec, joins: bool) -> Self {
        Self {
            joins,
            is_requirement: spec.streams.iter().map(Stream::is_requirement).collect(),
            open: Vec::new(),
            slots: vec![[None; 2]; spec.streams.len() + 1],
            detailed: HashMap::new(),
            unannounced: BTreeSet::new(),
            waiting: BinaryHeap::new(),
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.open.is_empty() && self.detailed.is_empty() && self.waiting.is_empty()
    }

    fn slot(&mut self, finding: Finding) -> &mut Option<usize> {
        let row = finding.stream().map_or(self.slots.len() - 1, |stream| stream.0);
        &mut self.slots[row][usize::from(matches!(finding, Finding::Fault(..)))]
    }

    /// Takes the occurrences of one step, which ends the episodes that it could have found and did not.
    pub fn add(
        &mut self,
        occurrences: &[Occurrence],
        locations: &RingBuffer<Location>,
        could_find: impl Fn(Finding) -> bool,
    ) {
        for &Occurrence { position, finding, .. } in occurrences {
            if matches!(finding, Finding::Alarm(stream) if self.is_requirement[stream.0]) {
                continue;
            }
            let location = locations.get(position);
            let begin = || OpenEpisode::new(position, finding, None, location);
            let slot = *self.slot(finding);
            match slot {
                _ if !self.joins => self.close(begin()),
                Some(index) if self.open[index].episode.finding == finding => {
                    self.open[index].extend(position, location)
                }
                Some(index) => {
                    let of_other_cause = std::mem::replace(&mut self.open[index], begin());
                    self.close(of_other_cause);
                }
                None => {
                    *self.slot(finding) = Some(self.open.len());
                    self.open.push(begin());
                }
            }
        }
        for index in (0..self.open.len()).rev() {
            if !std::mem::take(&mut self.open[index].was_extended)
                && could_find(self.open[index].episode.finding)
            {
                let over = self.open.swap_remove(index);
                *self.slot(over.episode.finding) = None;
                if let Some(moved) = self.open.get(index) {
                    *self.slot(moved.episode.finding) = Some(index);
                }
                self.close(over);
            }
        }
        if self.waiting.len() > MOST_WAITING {
            let first_waiting = self.waiting.peek().map_or(0, |Reverse(episode)| episode.sort_position);
            self.announce(first_waiting);
        }
    }

    /// Takes the alarms with details of one step, and the sources whose episodes it ends.
    pub fn add_detailed(
        &mut self,
        alarms: &[DetailedAlarm],
        ended: &[AlarmSource],
        locations: &RingBuffer<Location>,
    ) {
        for &DetailedAlarm { trigger, position, previous, ref details } in alarms {
            if self.is_requirement[trigger.0] {
                continue;
            }
            let source = details.source;
            let location = locations.get(position);
            let begin =
                || OpenEpisode::new(position, Finding::Alarm(trigger), Some(details.clone()), location);
            match self.detailed.get_mut(&source).filter(|_| previous.is_some()) {
                Some(open) => open.extend(position, location),
                None if !self.joins => self.close(begin()),
                None => {
                    self.end_source(source);
                    self.detailed.insert(source, begin());
                    self.unannounced.insert((position, source));
                }
            }
        }
        for &source in ended {
            if !matches!(source, AlarmSource::Trigger(trigger) if self.is_requirement[trigger.0]) {
                self.end_source(source);
            }
        }
    }

    /// Takes the start or the end of a violation.
    pub fn add_violation(&mut self, change: &Change) {
        let &Change { trigger, edge, position, ref location, .. } = change;
        let source = AlarmSource::Trigger(trigger);
        let begin = || OpenEpisode::new(position, Finding::Alarm(trigger), change.details.clone(), location);
        let open = self.detailed.entry(source).or_insert_with(begin);
        open.episode.violation = Some(edge);
        if edge == SpanEdge::Begins {
            self.unannounced.insert((position, source));
        } else {
            open.extend(position, location);
            self.end_source(source);
        }
    }

    pub fn end_detailed(&mut self) {
        self.unannounced.clear();
        std::mem::take(&mut self.detailed).into_values().for_each(|open| self.close(open));
    }

    fn end_source(&mut self, source: AlarmSource) {
        if let Some(open) = self.detailed.remove(&source) {
            self.unannounced.remove(&(open.episode.sort_position, source));
            self.close(open);
        }
    }

    fn close(&mut self, OpenEpisode { episode, announced, .. }: OpenEpisode) {
        let last = episode.positions[1];
        match announced {
            None => self.waiting.push(Reverse(episode)),
            Some(shown) if shown < last || episode.violation.is_some() => {
                self.waiting.push(Reverse(Episode {
                    sort_position: last,
                    completeness: Completeness::Ended,
                    ..episode
                }));
            }
            Some(_) => {}
        }
    }

    /// Stops waiting for the end of the episodes that began up to `position`.
    pub fn announce(&mut self, position: u64) {
        for open in self
            .open
            .iter_mut()
            .filter(|open| open.announced.is_none() && open.episode.sort_position <= position)
        {
            self.waiting.push(open.announce());
        }
        while let Some(&(_, source)) =
            self.unannounced.first().filter(|(sort_position, _)| *sort_position <= position)
        {
            self.unannounced.pop_first();
            self.waiting.extend(self.detailed.get_mut(&source).map(OpenEpisode::announce));
        }
    }

    /// Hands out the episodes that nothing can come before, given that `settled` positions have all their occurrences.
    pub fn release(&mut self, settled: u64, mut print: impl FnMut(&Episode)) {
        if self.waiting.is_empty() {
            return;
        }
        let unannounced = self.open.iter().filter(|open| open.announced.is_none());
        let detailed = self.unannounced.first().map(|(sort_position, _)| *sort_position);
        let limit =
            unannounced.map(|open| open.episode.sort_position).chain(detailed).fold(settled, u64::min);
        while let Some(Reverse(episode)) =
            self.waiting.peek().filter(|Reverse(episode)| episode.sort_position < limit)
        {
            print(episode);
            self.waiting.pop();
        }
    }
}
