//! Every value of every stream and instance so far.

use super::window::Estimate;
use crate::Value;
use crate::model::{Purpose, Role, Spec};
use std::ops::{Index, IndexMut};

const DEFAULT_CAPACITY: usize = 16;

/// The number of an instant, and its exact time. Several instants can have one time.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub number: usize,
    pub time: u128,
}

/// The values of one instance, or of a stream that is not spawned.
#[derive(Default)]
pub struct Track {
    pub stream: usize,
    pub key: Vec<Value>,
    pub born: Moment,
    /// Its values before this instant.
    pub history: Vec<(Moment, Estimate)>,
    /// Once it is known at this instant: its value, if it has one.
    pub present: Option<Option<Estimate>>,
    /// Likewise, the clause that applies for each purpose.
    pub applied: [Option<Option<usize>>; 3],
}

pub struct Tracks<'a> {
    spec: &'a Spec,
    /// Every track so far. The first are one for each stream; that of a spawned stream stands for its missing instances.
    all: Vec<Track>,
    /// By stream, the tracks that exist, the oldest first.
    tables: Vec<Vec<usize>>,
}

impl<'a> Tracks<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let streams = 0..spec.streams.len();
        let all = streams.clone().map(|stream| Track { stream, ..Track::default() }).collect();
        let mut tracks = Self { spec, all, tables: Vec::new() };
        let table = |stream| tracks.spawner(stream).is_none().then_some(stream).into_iter().collect();
        tracks.tables = streams.map(table).collect();
        tracks
    }

    /// The stream for each of whose instances `stream` has a track: itself, or an operand's owner.
    pub fn spawner(&self, stream: usize) -> Option<usize> {
        let streams = &self.spec.streams;
        let owner = self.spec.owner(stream);
        if !streams[owner].is_spawned() {
            return None;
        }
        let is_in_spawn = matches!(streams[stream].role,
            Role::Operand(place) if streams[owner].clauses[place.clause].purpose == Purpose::Spawn);
        (!is_in_spawn).then_some(owner)
    }

    pub fn of(&self, stream: usize) -> impl Iterator<Item = usize> + Clone {
        self.tables[stream].iter().copied()
    }

    pub fn find(&self, stream: usize, key: &[Value]) -> Option<usize> {
        self.of(stream).find(|&track| self.all[track].key == key)
    }

    /// Makes the instance unless it exists. `false` if there is no room for it.
    pub fn spawn(&mut self, spawner: usize, key: &[Value], born: Moment) -> bool {
        if self.find(spawner, key).is_some() {
            return true;
        } else if self.tables[spawner].len()
            >= self.spec.streams[spawner].capacity.unwrap_or(DEFAULT_CAPACITY)
        {
            return false;
        }
        for stream in self.spawned_by(spawner) {
            self.tables[stream].push(self.all.len());
            self.all.push(Track { stream, key: key.to_vec(), born, ..Track::default() });
        }
        true
    }

    fn spawned_by(&self, spawner: usize) -> Vec<usize> {
        (0..self.tables.len()).filter(|&stream| self.spawner(stream) == Some(spawner)).collect()
    }

    pub fn end_instant(&mut self, moment: Moment, closed: &[usize]) {
        for track in self.tables.iter().flatten().copied().chain(0..self.tables.len()) {
            let track = &mut self.all[track];
            track.history.extend(track.present.take().flatten().map(|value| (moment, value)));
            track.applied = [None; 3];
        }
        for &track in closed {
            for stream in self.spawned_by(self.all[track].stream) {
                self.tables[stream].retain(|&other| self.all[other].key != self.all[track].key);
            }
        }
    }
}

impl Index<usize> for Tracks<'_> {
    type Output = Track;

    fn index(&self, track: usize) -> &Track {
        &self.all[track]
    }
}

impl IndexMut<usize> for Tracks<'_> {
    fn index_mut(&mut self, track: usize) -> &mut Track {
        &mut self.all[track]
    }
}
