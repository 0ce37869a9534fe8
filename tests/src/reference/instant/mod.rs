//! One instant of a timed spec. Each value, and each spawn, is worked out when something asks for it.

mod signal;

use super::expression::Streams;
use super::pacing::{Pacings, View};
use super::signals::Signals;
use super::tracks::{Moment, Tracks};
use super::window::{Estimate, Samples};
use crate::Value;
use crate::model::{Expr, Over, Place, Purpose, Role, Spec};
use crate::timed::Event;
use std::collections::BTreeMap;

pub struct Instant<'a, 'b> {
    spec: &'a Spec,
    pacings: &'b Pacings<'a>,
    tracks: &'b mut Tracks<'a>,
    signals: &'b mut Signals<'a>,
    tunables: &'b [Value],
    moment: Moment,
    is_deadline: bool,
    /// How the instances see this instant, by the time of their spawn.
    views: BTreeMap<u128, View>,
    /// The track and the clause that are being evaluated. An operand is evaluated as its owner.
    reader: (usize, usize),
    /// The track that a `where:` is testing.
    visited: usize,
    /// By stream, whether its `spawn` has been evaluated at this instant.
    has_spawned: Vec<bool>,
    /// By stream, whether it has faulted at this instant.
    faults: Vec<bool>,
    /// The streams that the clauses which applied read synchronously, each with its reader's track.
    needed: Vec<(usize, usize)>,
}

impl<'a, 'b> Instant<'a, 'b> {
    /// The instant of `event`, or without one a deadline.
    pub fn new(
        spec: &'a Spec,
        pacings: &'b Pacings<'a>,
        tracks: &'b mut Tracks<'a>,
        signals: &'b mut Signals<'a>,
        tunables: &'b [Value],
        moment: Moment,
        event: Option<&Event>,
    ) -> Self {
        let inputs = (0..spec.streams.len()).filter(|&stream| spec.streams[stream].role == Role::Input);
        for (column, stream) in inputs.enumerate() {
            tracks[stream].present = Some(event.and_then(|event| event[column]).map(Estimate::from));
        }
        let is_deadline = event.is_none();
        signals.begin(is_deadline, |end| is_deadline && pacings.exact(end) == moment.time, tunables);
        Self {
            spec,
            pacings,
            tracks,
            signals,
            tunables,
            moment,
            is_deadline,
            views: BTreeMap::new(),
            reader: (0, 0),
            visited: 0,
            has_spawned: vec![false; spec.streams.len()],
            faults: vec![false; spec.streams.len()],
            needed: Vec::new(),
        }
    }

    /// Leaves each value in its track. Gives whether each stream has faulted, and the tracks that close.
    pub fn evaluate(mut self) -> (Vec<bool>, Vec<usize>) {
        let mut closed = Vec::new();
        for stream in 0..self.spec.streams.len() {
            self.spawn(stream);
            for track in Vec::from_iter(self.tracks.of(stream)) {
                self.present(track);
                closed.extend(self.clause(track, Purpose::Close).map(|_| track));
            }
        }
        for (stream, reader) in std::mem::take(&mut self.needed) {
            let name = &self.spec.streams[stream].name;
            let has_value = self.has_value_for(stream, reader);
            assert!(has_value, "`{name}` is read synchronously but has no value in\n{}", self.spec.text);
        }
        (self.faults, closed)
    }

    fn paces(&mut self, track: usize, clause: usize) -> bool {
        let tracks = &*self.tracks;
        let born = self.tracks[track].born.time;
        let carries = |input: usize| tracks[input].present.flatten().is_some();
        let view = self
            .views
            .entry(born)
            .or_insert_with(|| self.pacings.view(self.moment.time, born, self.is_deadline, carries));
        self.pacings.paces(tracks[track].stream, clause, view)
    }

    /// Runs `work` as a part of the track and clause `reader`. A fault in it counts as one of `stream`.
    fn reading<T>(
        &mut self,
        reader: (usize, usize),
        stream: usize,
        work: impl FnOnce(&mut Self, &mut bool) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.reader, reader);
        let mut fault = false;
        let result = work(self, &mut fault);
        self.reader = outer;
        self.faults[stream] |= fault;
        result
    }

    /// The first of the clauses for `purpose` that applies.
    fn clause(&mut self, track: usize, purpose: Purpose) -> Option<usize> {
        if let Some(known) = self.tracks[track].applied[purpose as usize] {
            return known;
        }
        let stream = self.tracks[track].stream;
        let found = self.spec.streams[stream].clauses_for(purpose).find_map(|(number, clause)| {
            let mut conjuncts = clause.filter.iter().flat_map(Expr::conjuncts);
            let applies = self.paces(track, number)
                && self.finds_instances(track, number, true)
                && self.reading((track, number), stream, |this, fault| {
                    conjuncts.all(|part| this.holds(part, purpose, fault))
                })
                && self.finds_instances(track, number, false);
            applies.then_some(number)
        });
        let reads = found.into_iter().flat_map(|clause| &self.pacings.reads[stream][clause]);
        // An offset takes its default where a full table has refused the instance.
        let is_sure =
            |read: &&usize| !self.pacings.has_unequal_capacities || !self.spec.streams[**read].is_spawned();
        self.needed.extend(reads.filter(is_sure).map(|&read| (read, track)));
        self.tracks[track].applied[purpose as usize] = Some(found);
        found
    }

    /// Whether the instances have values that the operands of a clause's filter read, or those that its value does.
    fn finds_instances(&mut self, track: usize, clause: usize, is_in_filter: bool) -> bool {
        let place = Place { owner: self.tracks[track].stream, clause, is_in_filter };
        let mut uncertain = self.pacings.uncertain.iter().filter(|(reader, _)| *reader == place);
        uncertain.all(|&(_, stream)| self.has_value_for(stream, track))
    }

    /// Whether a conjunct of a filter holds. It does not if it needs the present value of a stream that has none.
    fn holds(&mut self, conjunct: &Expr, purpose: Purpose, fault: &mut bool) -> bool {
        let spec = self.spec;
        let mut needed = conjunct.accesses().filter(|&(offset, stream)| {
            offset == 0 && !spec.streams[stream].is_signal
                || purpose == Purpose::Close && spec.streams[stream].is_spawned()
        });
        needed.all(|(_, stream)| self.has_value_for(stream, self.reader.0))
            && self.value(self.spec, conjunct, fault) == Value::Bool(true)
    }

    /// Whether a synchronous access from the track `reader` finds a value.
    fn has_value_for(&mut self, stream: usize, reader: usize) -> bool {
        let track = self.beside(stream, reader);
        self.present(track).is_some()
    }

    /// The track of `stream` for the same instance as `reader`, or its only one.
    fn beside(&mut self, stream: usize, reader: usize) -> usize {
        let Some(spawner) = self.tracks.spawner(stream) else { return stream };
        self.spawn(spawner);
        self.tracks.find(stream, &self.tracks[reader].key).unwrap_or(stream)
    }

    fn spawn(&mut self, stream: usize) {
        if std::mem::replace(&mut self.has_spawned[stream], true) {
            return;
        }
        let spec = self.spec;
        let Some(clause) = self.clause(stream, Purpose::Spawn) else { return };
        let value = &spec.streams[stream].clauses[clause].value;
        let key = self.reading((stream, clause), stream, |this, fault| this.value(spec, value, fault));
        let Value::Tuple(key) = key else { panic!("`spawn` gives a tuple") };
        self.faults[stream] |= !self.tracks.spawn(stream, key, self.moment);
    }

    fn present(&mut self, track: usize) -> Option<Estimate> {
        if let Some(known) = self.tracks[track].present {
            return known;
        }
        let spec = self.spec;
        let stream = self.tracks[track].stream;
        if spec.streams[spec.owner(stream)].is_signal {
            let value = self.signal(stream).map(Estimate::from);
            self.tracks[track].present = Some(value);
            return value;
        }
        let written = &spec.streams[stream];
        let is_instance = self.tracks.spawner(stream).is_some();
        let definition = match written.role {
            _ if is_instance && track == stream => None,
            Role::Operand(place) => {
                let owner = if is_instance { self.beside(place.owner, track) } else { place.owner };
                let purpose = spec.streams[place.owner].clauses[place.clause].purpose;
                let is_due = match place.is_in_filter {
                    true => {
                        self.paces(owner, place.clause) && self.finds_instances(owner, place.clause, true)
                    }
                    false => self.clause(owner, purpose) == Some(place.clause),
                };
                written.expr.as_ref().filter(|_| is_due).map(|expr| ((owner, place.clause), expr))
            }
            _ => self
                .clause(track, Purpose::Eval)
                .map(|clause| ((track, clause), &written.clauses[clause].value)),
        };
        let value = definition.map(|(reader, expr)| {
            self.reading(reader, stream, |this, fault| this.estimate(spec, expr, fault))
        });
        self.tracks[track].present = Some(value);
        value
    }
}

impl Streams for Instant<'_, '_> {
    fn track(&mut self, stream: usize, key: &[Value]) -> usize {
        if self.spec.owner(stream) != stream {
            return self.beside(stream, self.reader.0);
        } else if !self.spec.streams[stream].is_spawned() {
            return stream;
        }
        self.spawn(stream);
        self.tracks.find(stream, key).unwrap_or(stream)
    }

    fn key(&self) -> &[Value] {
        &self.tracks[self.reader.0].key
    }

    fn visited(&self) -> &[Value] {
        &self.tracks[self.visited].key
    }

    fn gather(&mut self, stream: usize, over: Over, condition: Option<&Expr>, fault: &mut bool) -> Samples {
        self.spawn(stream);
        let values = Vec::from_iter(self.tracks.of(stream)).into_iter().filter_map(|track| {
            let value =
                self.get(track).or_else(|| self.offset(track, -1).filter(|_| over == Over::AllInstances))?;
            let outer = std::mem::replace(&mut self.visited, track);
            let is_chosen =
                condition.is_none_or(|test| self.value(self.spec, test, fault) == Value::Bool(true));
            self.visited = outer;
            is_chosen.then_some(value)
        });
        Samples { values: values.collect(), ..Samples::default() }
    }

    fn offset(&mut self, track: usize, offset: i64) -> Option<Value> {
        match usize::try_from(-offset).expect("a timed spec does not look ahead") {
            0 => Some(self.get(track).expect("a synchronous access finds a value")),
            back => self.tracks[track].history.iter().nth_back(back - 1).map(|(_, value)| value.exact()),
        }
    }

    fn get(&mut self, track: usize) -> Option<Value> {
        self.present(track).map(Estimate::exact)
    }

    fn within(&mut self, track: usize, over: Over) -> Samples {
        let now = self.moment.time;
        let parts = self.pacings.parts;
        let present = self.present(track).map(|value| (self.moment, value));
        let newest_first = present.into_iter().chain(self.tracks[track].history.iter().rev().copied());
        let (mut inside, is_full): (Vec<_>, bool) = match over {
            Over::AllInstances | Over::FreshInstances => panic!("that is for `gather`"),
            Over::Values(count) => {
                (newest_first.clone().take(count).collect(), newest_first.take(count).count() == count)
            }
            Over::Nanos(nanos) => {
                let reader = &self.tracks[self.reader.0];
                let length = self.pacings.exact(nanos);
                let is_local = self.pacings.is_local[reader.stream][self.reader.1];
                let start = if is_local { reader.born } else { Moment::default() };
                let is_inside = |at: &Moment| at.time + length > now && at.number >= start.number;
                (newest_first.take_while(|(at, _)| is_inside(at)).collect(), now >= start.time + length)
            }
        };
        inside.reverse();
        let gaps =
            inside.windows(2).map(|pair| (pair[1].0.time - pair[0].0.time) as f64 / parts as f64 / 1e9);
        Samples {
            values: inside.iter().map(|(_, value)| value.exact()).collect(),
            gaps: gaps.collect(),
            has_fractional_times: inside.iter().any(|(at, _)| at.time % parts != 0),
            is_full,
        }
    }

    fn tunable(&self, index: usize) -> Value {
        self.tunables[index]
    }

    fn now(&self) -> u64 {
        (self.moment.time / self.pacings.parts) as u64
    }

    fn time_of(&self, track: usize, back: usize) -> Option<u64> {
        let (at, _) = self.tracks[track].history.iter().nth_back(back - 1)?;
        Some((at.time / self.pacings.parts) as u64)
    }
}
