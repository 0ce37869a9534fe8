//! The statements of an instant that give its streams their values.

use super::gate::{Gated, Gates};
use super::{deadline, early, timer};
use crate::emit::contract::assert_range;
use crate::emit::instance::step;
use crate::emit::operation::index;
use crate::emit::stage::NowField;
use crate::emit::{Context, field, fold, history, prose};
use crate::ir::{ClockCause, InstantKind, Role, StreamId, TimerId, UnaryOp};
use crate::lower::{NodeId, NodeOp, Phase};
use crate::plan::{Schedule, Shape, ranked_groups};
use proc_macro2::TokenStream;
use quote::quote;

struct StreamWriter<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
    kind: InstantKind,
    gates: Gates,
    /// For each stream, the numbers of the folds over it.
    feeds: Vec<Vec<usize>>,
    /// For each stream, the timers that it sets.
    timers: Vec<Vec<TimerId>>,
    /// For each stream, those that are true at each of its values.
    marks: Vec<Vec<StreamId>>,
}

/// Streams in a row that have the same pacing and the same causes.
struct Row<'a> {
    streams: &'a [StreamId],
    /// The streams whose past nothing needs after this row.
    stores: Vec<StreamId>,
}

pub fn statements(cx: &Context, schedule: &Schedule, kind: InstantKind) -> TokenStream {
    let writer = StreamWriter::new(cx, schedule, kind);
    let ranks = writer.gates.ranks();
    let mut groups = ranked_groups(cx.spec, cx.plan, kind, |id| ranks[id.0]);
    for group in &mut groups {
        group.streams.retain(|&id| cx.lowered.latest.marked_by(id).is_none());
    }
    groups.retain(|group| !group.streams.is_empty());
    let rows =
        groups.iter().map(|group| Vec::from_iter(group.streams.chunk_by(|a, b| ranks[a.0] == ranks[b.0])));
    let rows: Vec<Vec<&[StreamId]>> = rows.collect();
    let mut stores = early::stores(cx, &rows.concat(), kind).into_iter();

    let mut statements = writer.start();
    statements.extend(writer.stores(&stores.next().unwrap_or_default()));
    for (group, rows) in groups.iter().zip(rows) {
        let rows = rows.into_iter().zip(&mut stores).map(|(streams, stores)| Row { streams, stores });
        statements.extend(prose::comment(&group.pacing));
        for rows in Vec::from_iter(rows).chunk_by(|a, b| writer.is_gated(a) && writer.is_gated(b)) {
            statements.extend(if writer.is_gated(&rows[0]) {
                writer.gated(rows)
            } else {
                writer.ungated(&rows[0])
            });
        }
    }
    statements
}

impl<'a> StreamWriter<'a> {
    fn new(cx: &'a Context<'a>, schedule: &'a Schedule, kind: InstantKind) -> Self {
        let count = cx.spec.streams.len();
        let mut feeds = vec![Vec::new(); count];
        cx.plan.folds.iter().enumerate().for_each(|(number, fold)| feeds[fold.stream.0].push(number));
        let timers = cx.spec.timers_by_setter();
        let mut marks = vec![Vec::new(); count];
        for (id, _) in cx.spec.iter() {
            cx.lowered.latest.marked_by(id).into_iter().for_each(|marked| marks[marked.0].push(id));
        }
        Self { cx, schedule, kind, gates: Gates::new(cx, kind), feeds, timers, marks }
    }

    /// Takes in the inputs of an event, or the timers that run out at a deadline.
    fn start(&self) -> TokenStream {
        let cx = self.cx;
        let causes = self.gates.declaration();
        if self.kind == InstantKind::Deadline {
            let timers = timer::stop(cx, &self.gates);
            return quote!(#causes #timers);
        }
        let late = cx.late_slot();
        let inputs = cx.spec.inputs().map(|(id, _)| {
            let field = cx.names.field(id);
            let has = cx.names.has(id);
            let public = cx.names.public(id);
            let value = cx.arrived(id);
            let effects = self.effects(id);
            let effects = (!effects.is_empty()).then(|| quote!(if at.#has { #effects }));
            quote!(at.#has = event.#public.is_some(); now.#field = #value; #effects)
        });
        quote!(#causes faults.note(#late, time < self.timeline.last); #(#inputs)*)
    }

    fn is_gated(&self, row: &Row) -> bool {
        self.gates.causes(row.streams[0]).is_some()
    }

    fn ungated(&self, row: &Row) -> TokenStream {
        let streams = row.streams.iter().map(|&id| [self.stream(id), self.range(id)]);
        streams.flatten().chain([self.stores(&row.stores)]).collect()
    }

    fn gated(&self, rows: &[Row]) -> TokenStream {
        let mut gated = Vec::new();
        let mut after = TokenStream::new();
        for row in rows {
            let Some(causes) = self.gates.causes(row.streams[0]) else { continue };
            // Any other stream may have a value though the gate is shut.
            let (own, others): (Vec<_>, Vec<_>) = row.stores.iter().partition(|id| row.streams.contains(id));
            let statements =
                row.streams.iter().map(|&id| self.stream(id)).chain([self.stores(&own)]).collect();
            gated.push(Gated { causes: &causes.any_of, statements });
            after.extend(row.streams.iter().map(|&id| self.range(id)).chain([self.stores(&others)]));
        }
        TokenStream::from_iter([self.gates.around(self.cx, &gated), after])
    }

    /// Moves on the history of each of `streams` that has a value.
    fn stores(&self, streams: &[StreamId]) -> TokenStream {
        let stores =
            streams.iter().filter_map(|&id| history::store_if_fresh(self.cx, id, &quote!(self.memory)));
        // A store ends the borrow of `memory`.
        let borrow =
            (!streams.is_empty() && !self.cx.plan.has_gates).then(|| quote!(let memory = &self.memory;));
        stores.chain(borrow).collect()
    }

    fn range(&self, id: StreamId) -> TokenStream {
        self.cx.with_contracts(|| assert_range(self.cx, id).unwrap_or_default()).unwrap_or_default()
    }

    /// The arguments of a clock's function or an evaluation's, outside all tables.
    fn arguments(&self) -> TokenStream {
        let memory = if self.cx.plan.has_gates { quote!(&self.memory) } else { quote!(memory) };
        let tables = self.cx.with_tables(quote!(, &self.tables));
        quote!(#memory, &now, &at #tables)
    }

    /// Closes the folds that `id` is the first to read, and then evaluates its clock and, if that holds, its expression.
    fn stream(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let closes = cx.plan.folds_read_first_by(id).filter_map(|(number, fold)| {
            if cx.spec[fold.stream].table.is_some() {
                return step::close_fold(cx, self.schedule, self.kind, number);
            }
            let due = deadline::due(self.schedule.number(fold.shape.period()?));
            let field = cx.names.fold(number);
            Some(quote!(if at.#due { now.#field = self.windows.#field.close(); }))
        });
        if let Some(each) = step::stream(cx, self.schedule, self.kind, id, &self.feeds[id.0]) {
            let borrow = cx.plan.has_gates.then(|| quote!(let memory = &self.memory;));
            return quote!(#(#closes)* #borrow #each);
        }
        let has = cx.names.has(id);
        let evaluation = self.evaluation(id);
        if self.gates.causes(id).is_some_and(|causes| causes.suffice) {
            return quote!(#(#closes)* at.#has = true; #evaluation);
        }
        let clock = cx.names.clock(id);
        let arguments = self.arguments();
        let clock = match cx
            .fault_slot(id)
            .filter(|_| cx.lowered.clock(id).is_some_and(|clock| clock.can_fault()))
        {
            Some(slot) => {
                quote!(let clock = #clock(#arguments); faults.note(#slot, clock.fault); at.#has = clock.value;)
            }
            None => quote!(at.#has = #clock(#arguments);),
        };
        let store = self.is_true_ever_after(id).then(|| {
            let latest = cx.names.older(id, 1);
            quote!(self.memory.#latest = true;)
        });
        quote!(#(#closes)* #clock if at.#has { #evaluation } #store)
    }

    /// Whether `id` turns true unless it has been, as the mark of the first instant does. Its history is then true after
    /// every instant, and a store without a test takes less flash.
    fn is_true_ever_after(&self, id: StreamId) -> bool {
        let Context { lowered, plan, .. } = self.cx;
        let clock = lowered.clock(id).map(|clock| lowered.formulas[clock.value].op);
        let Some(NodeOp::Unary(UnaryOp::Not, operand)) = clock else { return false };
        lowered.formulas[operand].op == NodeOp::Read { stream: id, age: 1 }
            && lowered.outcome(id, Phase::Loop).is_some_and(|outcome| outcome.value == NodeId::TRUE)
            && lowered.latest.is_stored_at_once(id)
            && plan[id].history.depth() == 1
            && plan[id].tally.is_none()
    }

    /// Computes the value of a stream whose clock holds.
    fn evaluation(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let name = cx.names.field(id);
        let evaluation = cx.names.evaluation(id, Phase::Loop);
        let arguments = self.arguments();
        let note = field::note(cx, NowField::Stream(id), Phase::Loop);
        let effects = self.effects(id);
        quote!(now.#name = #evaluation(#arguments); #note #effects)
    }

    /// All that follows at once from a stream's new value.
    fn effects(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let mut effects = self.feed(id);
        effects.extend(
            self.timers[id.0].iter().map(|&timer| timer::set(cx, self.schedule, timer, id, self.kind)),
        );
        effects.extend(step::spawn(cx, id));
        if cx.lowered.latest.is_stored_at_once(id) && !self.is_true_ever_after(id) {
            effects.extend(history::store(cx, id, &quote!(self.memory)));
        }
        effects.extend(self.gates.note(ClockCause::Value(id)));
        if let Role::Trigger(trigger) = &cx.spec[id].role
            && cx.plan.packs_alarms()
        {
            let slot = index(trigger.index);
            let is_raised = cx.read(id, 0);
            // In a small monitor a jump saves no time, and its rare path takes flash.
            let note = if cx.is_small { quote!(note_without_jump) } else { quote!(note) };
            effects.extend(quote!(alarms.#note(#slot, #is_raised);));
        }
        for &marks in &self.marks[id.0] {
            let has = cx.names.has(marks);
            effects.extend([quote!(at.#has = true;), self.evaluation(marks)]);
        }
        effects
    }

    /// Gives the stream's new value to each fold over it.
    fn feed(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let value = self.cx.read(id, 0);
        let statements = self.feeds[id.0].iter().map(|&number| {
            let field = cx.names.fold(number);
            let is_in_tail = cx.names.of_fold("is_in_tail", number);
            match cx.plan.folds[number].shape {
                Shape::Counted(_) | Shape::Tally(_) | Shape::Medians(_) => {
                    fold::push(cx, number, &value, &quote!(at.time))
                }
                Shape::Periodic(..) => quote!(self.windows.#field.add(#value, at.time);),
                Shape::Staggered(..) => {
                    quote!(self.windows.#field.add(#value, at.time, self.timeline.#is_in_tail(&at));)
                }
            }
        });
        statements.collect()
    }
}
