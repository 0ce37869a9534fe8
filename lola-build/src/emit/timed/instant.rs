//! The functions that take one instant: an event, or a deadline.

use super::{contract, early, ghost, timeline};
use crate::emit::contract::assert_range;
use crate::emit::instance::{self, report, step};
use crate::emit::operation::number;
use crate::emit::stage::Field;
use crate::emit::{Context, data, field, fold, prose};
use crate::ir::StreamId;
use crate::lower::{NodeId, Phase};
use crate::plan::{Schedule, Shape, runs};
use proc_macro2::TokenStream;
use quote::quote;

struct Writer<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
    /// For each stream, the numbers of the folds over it.
    feeds: Vec<Vec<usize>>,
}

pub fn monitor(cx: &Context, schedule: &Schedule) -> TokenStream {
    let mut writer = Writer { cx, schedule, feeds: vec![Vec::new(); cx.spec.streams.len()] };
    cx.plan.folds.iter().enumerate().for_each(|(number, fold)| writer.feeds[fold.stream.0].push(number));
    let (memory, timeline, windows) = (data::empty_memory(cx), timeline::empty(schedule), fold::empty(cx));
    let (inline, event) = (cx.inline(), writer.event());
    let (tables, verdict) = (instance::data::empty(cx, schedule), report::empty(cx));
    let result = verdict.is_none().then(|| quote!(-> Verdict));
    let contract = |is_deadline| cx.ghost(|| contract::instant(cx, schedule, is_deadline));
    let (event_contract, deadline_contract) = (contract(false), contract(true));
    let (new_contract, ghost) = (cx.ghost(|| contract::new(cx)), cx.ghost(|| ghost::empty(cx, schedule)));
    let model = cx.with_model(quote!(ghost: Ghost::START,));
    let deadline = schedule.has_deadlines().then(|| {
        let body = writer.instant(true, quote!(let mut at = self.timeline.deadline();), TokenStream::new());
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
            pub const fn new() -> Monitor { Monitor { memory: #memory, timeline: #timeline, #windows #tables #verdict #ghost #model } }
            /// Takes an event that claims to come at `time`. No deadline before it may be left.
            #event_contract #inline
            fn take_event(&mut self, time: u64, event: Event) #result { #event }
            #deadline
        }
    }
}

/// `stores` end the borrow of `memory`.
fn borrowing_anew(stores: TokenStream) -> TokenStream {
    if stores.is_empty() { stores } else { quote!(#stores let memory = &self.memory;) }
}

impl Writer<'_> {
    fn event(&self) -> TokenStream {
        let cx = self.cx;
        let late = number(cx.fault_count() as u64 - 1);
        let inputs = cx.spec.inputs().map(|(id, _)| {
            let (field, has, feeds) = (cx.names.field(id), cx.names.has(id), self.feed(id));
            let (public, value) = (cx.names.public(id), cx.arrived(id));
            let feeds = (!feeds.is_empty()).then(|| quote!(if at.#has { #feeds }));
            quote!(at.#has = event.#public.is_some(); now.#field = #value; #feeds)
        });
        let inputs = quote!(faults.note(#late, time < self.timeline.last); #(#inputs)*);
        self.instant(false, quote!(let mut at = Instant::blank(self.timeline.arrival(time));), inputs)
    }

    fn instant(&self, is_deadline: bool, start: TokenStream, inputs: TokenStream) -> TokenStream {
        let cx = self.cx;
        let is_evaluated = |id: StreamId| cx.spec[id].is_periodic() == is_deadline;
        let runs = runs(cx.spec, cx.plan, is_deadline);
        let mut stores = early::stores(cx, &runs, is_deadline).into_iter();
        let inputs = TokenStream::from_iter([inputs].into_iter().chain(stores.next().map(borrowing_anew)));
        let runs = runs.into_iter().zip(stores.map(borrowing_anew)).map(|(run, stores)| {
            let (comment, streams) =
                (prose::comment(&run.pacing), run.streams.iter().map(|&id| self.stream(id)));
            quote!(#comment #(#streams)* #stores)
        });
        let outputs =
            cx.spec.whole_outputs().into_iter().filter(|whole| cx.spec[whole.head].table.is_none()).map(
                |whole| {
                    let id = whole.head;
                    let (has, value) = (cx.names.has(id), cx.whole_value(&whole));
                    (
                        cx.names.public(id),
                        if is_evaluated(id) {
                            quote!(if at.#has { Some(#value) } else { None })
                        } else {
                            quote!(None)
                        },
                    )
                },
            );
        let alarms =
            cx.spec.triggers().filter(|(id, _)| cx.spec[*id].table.is_none()).map(|(id, trigger)| {
                (number(trigger.index as u64), if is_evaluated(id) { cx.read(id, 0) } else { quote!(false) })
            });
        let ((fields, values), (indices, alarms)): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) =
            (outputs.unzip(), alarms.unzip());
        let conclusion = cx.ghost(|| contract::conclusion(cx, is_deadline));
        let check = cx.with_model(instance::ghost::check(is_deadline));
        let verdict = match cx.spec.keeps_verdict() {
            false => quote! {
                let verdict =
                    Verdict { outputs: Outputs { #(#fields: #values,)* }, time: at.time, alarms: [#(#alarms),*], faults };
                #conclusion
                verdict
            },
            true => quote! {
                #(self.verdict.outputs.#fields = #values;)*
                #(self.verdict.alarms[#indices] = #alarms;)*
                self.verdict.time = at.time;
                self.verdict.faults = faults;
                #check
            },
        };
        let (place, clear) = (cx.with_tables(quote!(let mut place = Place::NONE;)), report::clear(cx));
        let (raise, end) = (report::raise(cx, is_deadline), step::end(cx, self.schedule, is_deadline));
        let (pass, fault_sizes) =
            (if is_deadline { quote!(pass_deadline) } else { quote!(pass_event) }, cx.fault_sizes());
        let begin = cx.ghost(|| ghost::begin(cx, self.schedule, is_deadline));
        quote! {
            let memory = &self.memory;
            let mut now = Now::blank();
            #start
            #begin
            let mut faults: FaultSet #fault_sizes = FaultSet::new();
            #place
            #clear
            #inputs
            #(#runs)*
            #raise
            self.memory.store(&now, &at);
            self.timeline.#pass(&at);
            #end
            #verdict
        }
    }

    /// Closes the folds that `id` is the first to read, and then evaluates its clock and, if that holds, its expression.
    fn stream(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let closes = cx.plan.folds_read_first_by(id).filter_map(|(number, fold)| {
            if cx.spec[fold.stream].table.is_some() {
                return step::close_fold(cx, self.schedule, number);
            }
            let (due, field) =
                (timeline::due(self.schedule.number(fold.shape.period()?)), cx.names.fold(number));
            Some(quote!(if at.#due { now.#field = self.windows.#field.close(); }))
        });
        if let Some(each) = step::stream(cx, self.schedule, id, &self.feeds[id.0]) {
            return quote!(#(#closes)* #each);
        }
        let (has, clock, tables) =
            (cx.names.has(id), cx.names.clock(id), cx.with_tables(quote!(, &self.tables)));
        let clock = match cx.fault_slots[id.0]
            .filter(|_| cx.lowered.clock(id).is_some_and(|clock| clock.fault != NodeId::FALSE))
        {
            Some(slot) => {
                let slot = number(slot as u64);
                quote!(let clock = #clock(memory, &now, &at #tables); faults.note(#slot, clock.fault); at.#has = clock.value;)
            }
            None => quote!(at.#has = #clock(memory, &now, &at #tables);),
        };
        let (name, evaluation) = (cx.names.field(id), cx.names.evaluation(id, Phase::Loop));
        let spawn = step::spawn(cx, id);
        let (note, feeds) = (field::note(cx, Field::Stream(id), Phase::Loop), self.feed(id));
        let range = cx.ghost(|| assert_range(cx, id).unwrap_or_default());
        quote! {
            #(#closes)*
            #clock
            if at.#has { now.#name = #evaluation(memory, &now, &at #tables); #note #feeds #spawn }
            #range
        }
    }

    /// Gives the stream's new value to each fold over it.
    fn feed(&self, id: StreamId) -> TokenStream {
        let (cx, value) = (self.cx, self.cx.read(id, 0));
        let statements = self.feeds[id.0].iter().map(|&number| {
            let (field, is_in_tail) = (cx.names.fold(number), cx.names.of_fold("is_in_tail", number));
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
