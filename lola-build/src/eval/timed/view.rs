//! The streams as one evaluation sees them: from the monitor or from an instance, and through scopes.

use super::program::{StorageIndex, TimedProgram};
use super::state::{InstanceId, StreamStore, StreamValues, TimedState};
use crate::eval::aggregator::Aggregator;
use crate::ir::{Binder, Fault, Instant, Leaf, Local, StreamId, Surroundings, TableId, Term, Word};

pub struct InstantView<'a> {
    program: &'a TimedProgram,
    state: &'a TimedState,
    faults: &'a mut Vec<Fault>,
    /// The number of instances that the evaluation has been in or has aggregated.
    pub visits: usize,
    /// The instance in which the stream is evaluated.
    own: Option<(TableId, InstanceId)>,
    /// The stream of the nearest lookup, and the instance that it found.
    found: Option<(StreamId, Option<InstanceId>)>,
    /// The instance that an aggregation over instances has come to, and the result of that aggregation.
    visited: Option<InstanceId>,
    gathered: Option<Aggregator>,
}

impl<'a> InstantView<'a> {
    pub fn new(
        program: &'a TimedProgram,
        state: &'a TimedState,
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

    /// The store in which an access to `stream` finds it.
    #[inline(always)]
    fn store(&self, stream: StreamId) -> &'a StreamStore {
        let Some(table) = self.program.locations[stream.0].table else { return &self.state.store };
        let instance = match self.found {
            Some((sought, found)) if sought == stream => found,
            _ => self.own.map(|(_, own)| own),
        };
        instance.map_or(&self.state.tables[table.0].initial, |id| &self.state[id].store)
    }

    #[inline(always)]
    fn values(&self, stream: StreamId) -> &'a StreamValues {
        &self.store(stream).streams[self.program.locations[stream.0].index]
    }

    fn local(&self, local: Local) -> Option<Word> {
        let Self { program, state, .. } = *self;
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
    fn gather(
        &mut self,
        window: &mut Aggregator,
        stream: StreamId,
        is_fresh_only: bool,
        conditions: &[Term],
    ) {
        let state = self.state;
        let StorageIndex { table: Some(table), index } = self.program.locations[stream.0] else { return };
        let outer = self.visited;
        let take = |&id: &InstanceId| {
            let values = &state[id].store.streams[index];
            self.visited = Some(id);
            self.visits += 1;
            if let Some(word) = values.present.or_else(|| values.at(-1))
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

impl Surroundings for InstantView<'_> {
    #[inline(always)]
    fn present(&self, stream: StreamId) -> Word {
        self.values(stream).present.unwrap_or_default()
    }

    fn at(&self, stream: StreamId, offset: i64) -> Option<Word> {
        self.values(stream).at(offset)
    }

    fn leaf(&self, leaf: Leaf) -> Word {
        match leaf {
            Leaf::IsFresh(stream) => self.values(stream).present.is_some().into(),
            Leaf::Window(window, reading) => {
                let (stream, number) = self.program.windows[window.0];
                self.store(stream).windows[number].read(reading)
            }
            Leaf::Ahead(..) => unreachable!("a timed spec cannot look ahead"),
            Leaf::Local(local) => self.local(local).unwrap_or_default(),
            Leaf::Instant(Instant::Time) => self.state.nanos,
            Leaf::Instant(Instant::Tunable(id)) => self.state.tunables[id.0],
            Leaf::Instant(Instant::IsDue(period)) => self.state.is_due(self.program, period).into(),
            Leaf::Instant(Instant::RunsOut(timer)) => self.state.runs_out(self.program, timer).into(),
            Leaf::Instant(Instant::IsDeadline) => self.state.is_deadline.into(),
        }
    }

    fn report(&mut self, fault: Fault) {
        self.faults.push(fault);
    }

    fn scope(&mut self, binder: Binder, operands: &[Term], body: &Term) -> Word {
        let outer_found = self.found.take();
        let outer_gathered = self.gathered.take();
        match binder {
            Binder::Lookup(stream) => {
                let key: Vec<Word> = operands.iter().map(|part| part.value(self)).collect();
                self.found = self.program.locations[stream.0]
                    .table
                    .map(|table| (stream, self.state.find(self.program, table, key.into_iter())));
            }
            Binder::Gather { stream, is_fresh_only, aggregation } => {
                let mut window = Aggregator::unbounded(aggregation, self.program.types[stream.0]);
                self.gather(&mut window, stream, is_fresh_only, operands);
                self.gathered = Some(window);
            }
        }
        let word = body.value(self);
        self.found = outer_found;
        self.gathered = outer_gathered;
        word
    }
}
