//! The streams as one evaluation sees them: from the monitor or from an instance, and through scopes.

use super::program::Program;
use super::state::{InstanceId, State, Store, Track};
use crate::eval::window::Window;
use crate::ir::{Binder, Fault, Instant, Leaf, Local, StreamId, Surroundings, TableId, Term, Value, Word};

pub struct View<'a> {
    pub program: &'a Program,
    pub state: &'a State,
    pub faults: &'a mut Vec<Fault>,
    /// The instances that it has evaluated in or aggregated.
    pub visits: usize,
    own: Option<(TableId, InstanceId)>,
    /// The stream of the nearest lookup, and the instance that it found.
    found: Option<(StreamId, Option<InstanceId>)>,
    visited: Option<InstanceId>,
    gathered: Option<Window>,
}

impl<'a> View<'a> {
    pub fn new(
        program: &'a Program,
        state: &'a State,
        own: Option<(TableId, InstanceId)>,
        faults: &'a mut Vec<Fault>,
    ) -> Self {
        Self {
            program,
            state,
            faults,
            visits: own.is_some().into(),
            own,
            found: None,
            visited: None,
            gathered: None,
        }
    }

    /// The store in which `stream` is meant.
    #[inline(always)]
    fn store(&self, stream: StreamId) -> &'a Store {
        let Some(table) = self.program.homes[stream.0].0 else { return &self.state.store };
        let instance = match self.found {
            Some((sought, found)) if sought == stream => found,
            _ => self.own.map(|(_, own)| own),
        };
        instance.map_or(&self.state.tables[table.0].newborn, |id| &self.state[id].store)
    }

    #[inline(always)]
    fn track(&self, stream: StreamId) -> &'a Track {
        &self.store(stream).tracks[self.program.homes[stream.0].1]
    }

    /// The instance whose parameters have these values.
    pub fn find(&self, table: TableId, key: impl IntoIterator<Item = Word>) -> Option<InstanceId> {
        let parts = self.program.tables[table.0].key.iter().zip(key);
        let key: Vec<Value> =
            parts.map(|(part, word)| Value::of_word(self.program.types[part.0], word)).collect();
        self.state.tables[table.0].by_key.get(&key[..]).copied()
    }

    fn local(&self, local: Local) -> Option<Word> {
        let (program, state) = (self.program, self.state);
        let own = self.own.map(|(table, id)| (table, &state[id]));
        Some(match local {
            Local::Parameter(index) => own?.1.key[index].word(),
            Local::Visited(index) => state[self.visited?].key[index].word(),
            Local::IsDue(period) => {
                let (table, own) = own?;
                (own.deadlines[program.schedule.local_number(table, period)] == state.exact_time).into()
            }
            Local::Age => program.nanos(state.exact_time - own?.1.origin),
            Local::Gathered(reading) => self.gathered.as_ref()?.read(reading),
        })
    }

    /// Gives `window` the latest or the present value of each instance for which all `conditions` hold.
    fn gather(&mut self, window: &mut Window, stream: StreamId, is_fresh_only: bool, conditions: &[Term]) {
        let (state, (Some(table), number)) = (self.state, self.program.homes[stream.0]) else { return };
        let outer = self.visited;
        let take = |&id: &InstanceId| {
            let track = &state[id].store.tracks[number];
            (self.visited, self.visits) = (Some(id), self.visits + 1);
            if let Some(word) = track.present.or_else(|| track.at(-1))
                && conditions.iter().all(|condition| condition.value(self) != 0)
            {
                window.add(word, 0, false);
            }
        };
        match is_fresh_only {
            true => state.fresh_in[stream.0].iter().for_each(take),
            false => state.tables[table.0].by_age.iter().for_each(take),
        }
        self.visited = outer;
    }
}

impl Surroundings for View<'_> {
    #[inline(always)]
    fn present(&self, stream: StreamId) -> Word {
        self.track(stream).present.unwrap_or_default()
    }

    fn at(&self, stream: StreamId, offset: i64) -> Option<Word> {
        self.track(stream).at(offset)
    }

    fn leaf(&self, leaf: Leaf) -> Word {
        match leaf {
            Leaf::IsFresh(stream) => self.track(stream).present.is_some().into(),
            Leaf::Window(window, reading) => {
                let (stream, number) = self.program.windows[window.0];
                self.store(stream).windows[number].read(reading)
            }
            Leaf::Ahead(..) => unreachable!("a timed spec cannot look ahead"),
            Leaf::Local(local) => self.local(local).unwrap_or_default(),
            Leaf::Instant(Instant::Time) => self.state.nanos,
            Leaf::Instant(Instant::IsDue(period)) => {
                (self.state.deadlines[self.program.schedule.number(period)] == self.state.exact_time).into()
            }
        }
    }

    fn report(&mut self, fault: Fault) {
        self.faults.push(fault);
    }

    fn scope(&mut self, binder: Binder, operands: &[Term], body: &Term) -> Word {
        let outer = (self.found.take(), self.gathered.take());
        match binder {
            Binder::Lookup(stream) => {
                let key: Vec<Word> = operands.iter().map(|part| part.value(self)).collect();
                self.found = self.program.homes[stream.0].0.map(|table| (stream, self.find(table, key)));
            }
            Binder::Gather { stream, is_fresh_only, aggregation } => {
                let mut window = Window::unbounded(aggregation, self.program.types[stream.0]);
                self.gather(&mut window, stream, is_fresh_only, operands);
                self.gathered = Some(window);
            }
        }
        let word = body.value(self);
        (self.found, self.gathered) = outer;
        word
    }
}
