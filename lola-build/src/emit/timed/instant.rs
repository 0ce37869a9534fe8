//! The functions that take one instant: an event, or a deadline.

use super::{contract, deadline, early, ghost, timeline, timer};
use crate::emit::contract::assert_range;
use crate::emit::instance::{self, report, step};
use crate::emit::operation::number;
use crate::emit::stage::NowField;
use crate::emit::{Context, data, field, fold, prose, tunable};
use crate::ir::{InstantKind, StreamId, TimerId};
use crate::lower::Phase;
use crate::plan::{Schedule, Shape, VerdictStorage, pacing_groups};
use proc_macro2::TokenStream;
use quote::quote;

struct InstantWriter<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
    /// For each stream, the numbers of the folds over it.
    feeds: Vec<Vec<usize>>,
    /// For each stream, the timers that it sets.
    timers: Vec<Vec<TimerId>>,
}

pub fn monitor(cx: &Context, schedule: &Schedule) -> TokenStream {
    let streams = cx.spec.streams.len();
    let mut writer =
        InstantWriter { cx, schedule, feeds: vec![Vec::new(); streams], timers: vec![Vec::new(); streams] };
    cx.spec.timers().for_each(|(id, timer)| writer.timers[timer.setter.0].push(id));
    cx.plan.folds.iter().enumerate().for_each(|(number, fold)| writer.feeds[fold.stream.0].push(number));
    let memory = data::empty_memory(cx);
    let timeline = timeline::empty(cx, schedule);
    let windows = fold::empty(cx);
    let tuning = tunable::initial(cx);
    let inline = cx.inline();
    let event = writer.event();
    let tables = instance::data::empty(cx, schedule);
    let verdict = report::empty(cx);
    let result = verdict.is_none().then(|| quote!(-> Verdict));
    let contract = |kind| cx.with_contracts(|| contract::instant(cx, schedule, kind));
    let event_contract = contract(InstantKind::Event);
    let deadline_contract = contract(InstantKind::Deadline);
    let new_contract = cx.with_contracts(|| contract::new(cx));
    let ghost = cx.with_contracts(|| ghost::empty(cx, schedule));
    let model = cx.with_model(quote!(ghost: Ghost::START,));
    let deadline = schedule.has_deadlines().then(|| {
        let body = writer.instant(
            InstantKind::Deadline,
            quote!(let mut at = self.timeline.deadline();),
            timer::stop(cx),
        );
        quote! {
            /// Takes the next deadline, which must exist.
            #deadline_contract #inline
            fn take_deadline(&mut self) #result { #body }
        }
    });
    quote! {
        impl Monitor {
            /// A monitor at the time 0.
            #new_contract
            #[inline]
            pub const fn new() -> Monitor {
                Monitor { memory: #memory, timeline: #timeline, #tuning #windows #tables #verdict #ghost #model }
            }
            /// Takes an event that claims to come at `time`. No deadline before it may be left.
            #event_contract #inline
            fn take_event(&mut self, time: u64, event: Event) #result { #event }
            #deadline
        }
    }
}

/// `stores`, and then a new borrow of `memory`, since they end the old one.
fn borrowing_anew(stores: TokenStream) -> TokenStream {
    if stores.is_empty() { stores } else { quote!(#stores let memory = &self.memory;) }
}

impl InstantWriter<'_> {
    fn event(&self) -> TokenStream {
        let cx = self.cx;
        let late = cx.late_slot();
        let inputs = cx.spec.inputs().map(|(id, _)| {
            let field = cx.names.field(id);
            let has = cx.names.has(id);
            let feeds = self.feed(id);
            let public = cx.names.public(id);
            let value = cx.arrived(id);
            let feeds = (!feeds.is_empty()).then(|| quote!(if at.#has { #feeds }));
            quote!(at.#has = event.#public.is_some(); now.#field = #value; #feeds)
        });
        let inputs = quote!(faults.note(#late, time < self.timeline.last); #(#inputs)*);
        self.instant(
            InstantKind::Event,
            quote!(let mut at = Instant::blank(self.timeline.arrival(time));),
            inputs,
        )
    }

    fn instant(&self, kind: InstantKind, start: TokenStream, inputs: TokenStream) -> TokenStream {
        let cx = self.cx;
        let groups = pacing_groups(cx.spec, cx.plan, kind);
        let mut stores = early::stores(cx, &groups, kind).into_iter();
        let inputs = TokenStream::from_iter([inputs].into_iter().chain(stores.next().map(borrowing_anew)));
        let groups = groups.into_iter().zip(stores.map(borrowing_anew)).map(|(group, stores)| {
            let comment = prose::comment(&group.pacing);
            let streams = group.streams.iter().map(|&id| self.stream(id, kind));
            quote!(#comment #(#streams)* #stores)
        });
        let verdict = self.verdict(kind);
        let place = cx.with_tables(quote!(let mut place = Place::NONE;));
        let clear = report::clear(cx);
        let raise = report::raise(cx, kind);
        let end = step::end(cx, self.schedule, kind);
        let pass = if kind == InstantKind::Deadline { quote!(pass_deadline) } else { quote!(pass_event) };
        let fault_sizes = cx.fault_sizes();
        let tunables = tunable::fields(cx);
        let begin = cx.with_contracts(|| ghost::begin(cx, self.schedule, kind));
        quote! {
            let memory = &self.memory;
            let mut now = Now::blank();
            #start
            #(at.#tunables = self.tuning.#tunables;)*
            #begin
            let mut faults: FaultSet #fault_sizes = FaultSet::new();
            #place
            #clear
            #inputs
            #(#groups)*
            #raise
            self.memory.store(&now, &at);
            self.timeline.#pass(&at);
            #end
            #verdict
        }
    }

    /// The last statements of an instant, which put its values and alarms into the verdict.
    fn verdict(&self, kind: InstantKind) -> TokenStream {
        let cx = self.cx;
        let is_evaluated = |id: StreamId| cx.spec[id].takes_part_in(kind);
        let mut outputs = cx.spec.whole_outputs();
        outputs.retain(|whole| cx.spec[whole.head].table.is_none());
        let fields = outputs.iter().map(|whole| cx.names.public(whole.head));
        let values = outputs.iter().map(|whole| {
            let has = cx.names.has(whole.head);
            let value = cx.whole_value(whole);
            if is_evaluated(whole.head) {
                quote!(if at.#has { Some(#value) } else { None })
            } else {
                quote!(None)
            }
        });
        let triggers = cx.spec.triggers().filter(|(id, _)| cx.spec[*id].table.is_none());
        let indices = triggers.clone().map(|(_, trigger)| number(trigger.index as u64));
        let alarms = triggers.map(|(id, _)| if is_evaluated(id) { cx.read(id, 0) } else { quote!(false) });
        let conclusion = cx.with_contracts(|| contract::conclusion(cx, kind));
        let check = cx.with_model(instance::ghost::check(cx, kind));
        match cx.plan.verdict_storage {
            VerdictStorage::Returned => quote! {
                let verdict =
                    Verdict { outputs: Outputs { #(#fields: #values,)* }, time: at.time, alarms: [#(#alarms),*], faults };
                #conclusion
                verdict
            },
            VerdictStorage::InMonitor => quote! {
                #(self.verdict.outputs.#fields = #values;)*
                #(self.verdict.alarms[#indices] = #alarms;)*
                self.verdict.time = at.time;
                self.verdict.faults = faults;
                #check
            },
        }
    }

    /// Closes the folds that `id` is the first to read, and then evaluates its clock and, if that holds, its expression.
    fn stream(&self, id: StreamId, kind: InstantKind) -> TokenStream {
        let cx = self.cx;
        let closes = cx.plan.folds_read_first_by(id).filter_map(|(number, fold)| {
            if cx.spec[fold.stream].table.is_some() {
                return step::close_fold(cx, self.schedule, number);
            }
            let due = deadline::due(self.schedule.number(fold.shape.period()?));
            let field = cx.names.fold(number);
            Some(quote!(if at.#due { now.#field = self.windows.#field.close(); }))
        });
        if let Some(each) = step::stream(cx, self.schedule, id, &self.feeds[id.0]) {
            return quote!(#(#closes)* #each);
        }
        let has = cx.names.has(id);
        let clock = cx.names.clock(id);
        let tables = cx.with_tables(quote!(, &self.tables));
        let clock = match cx
            .fault_slot(id)
            .filter(|_| cx.lowered.clock(id).is_some_and(|clock| clock.can_fault()))
        {
            Some(slot) => {
                quote!(let clock = #clock(memory, &now, &at #tables); faults.note(#slot, clock.fault); at.#has = clock.value;)
            }
            None => quote!(at.#has = #clock(memory, &now, &at #tables);),
        };
        let name = cx.names.field(id);
        let evaluation = cx.names.evaluation(id, Phase::Loop);
        let spawn = step::spawn(cx, id);
        let note = field::note(cx, NowField::Stream(id), Phase::Loop);
        let feeds = self.feed(id);
        let timers = self.timers[id.0].iter().map(|&timer| timer::set(cx, self.schedule, timer, id, kind));
        let range = cx.with_contracts(|| assert_range(cx, id).unwrap_or_default());
        quote! {
            #(#closes)*
            #clock
            if at.#has { now.#name = #evaluation(memory, &now, &at #tables); #note #feeds #(#timers)* #spawn }
            #range
        }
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
