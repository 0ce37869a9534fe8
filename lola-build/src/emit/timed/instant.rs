//! The functions that take one instant: an event, or a deadline.

use super::{contract, flag_sizes, ghost, streams, timeline};
use crate::emit::instance::{self, report, step};
use crate::emit::operation::number;
use crate::emit::{Context, data, fold, tunable};
use crate::ir::{InstantKind, StreamId};
use crate::plan::{Schedule, VerdictStorage};
use proc_macro2::TokenStream;
use quote::quote;

struct InstantWriter<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
}

pub fn monitor(cx: &Context, schedule: &Schedule) -> TokenStream {
    let writer = InstantWriter { cx, schedule };
    let memory = data::empty_memory(cx);
    let timeline = timeline::empty(cx, schedule);
    let windows = fold::empty(cx);
    let tuning = tunable::initial(cx);
    let inline = cx.inline();
    let event = writer.instant(InstantKind::Event);
    let tables = instance::data::empty(cx, schedule);
    let verdict = report::empty(cx);
    let result = verdict.is_none().then(|| quote!(-> Verdict));
    let contract = |kind| {
        let over_instances =
            || cx.with_instance_contracts(|| instance::contract::instant(cx, schedule, kind));
        cx.with_contracts(|| contract::instant(cx, schedule, kind)).or_else(over_instances)
    };
    let event_contract = contract(InstantKind::Event);
    let deadline_contract = contract(InstantKind::Deadline);
    let new_contract = cx
        .with_contracts(|| contract::new(cx))
        .or_else(|| cx.with_instance_contracts(|| instance::contract::new(cx)));
    let ghost = cx.with_contracts(|| ghost::empty(cx, schedule));
    let model = cx.with_model(quote!(ghost: Ghost::START,));
    let deadline = schedule.has_deadlines().then(|| {
        let body = writer.instant(InstantKind::Deadline);
        let inline = cx.inline_if_rare();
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

impl InstantWriter<'_> {
    fn instant(&self, kind: InstantKind) -> TokenStream {
        let cx = self.cx;
        let start = match kind {
            InstantKind::Event => quote!(let mut at = Instant::blank(self.timeline.arrival(time));),
            InstantKind::Deadline => quote!(let mut at = self.timeline.deadline();),
        };
        let streams = streams::statements(cx, self.schedule, kind);
        let borrow = (!cx.plan.has_gates).then(|| quote!(let memory = &self.memory;));
        let alarm_sizes = flag_sizes(cx.triggers.len());
        let alarms = cx
            .plan
            .packs_alarms()
            .then(|| quote!(let mut alarms: FlagSet #alarm_sizes = ::lola_core::FlagSet::new();));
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
            #borrow
            let mut now = Now::blank();
            #start
            #(at.#tunables = self.tuning.#tunables;)*
            #begin
            let mut faults: FaultSet #fault_sizes = FaultSet::new();
            #alarms
            #place
            #clear
            #streams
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
            VerdictStorage::Returned => {
                let alarms =
                    if cx.plan.packs_alarms() { quote!(alarms) } else { quote!(alarms: [#(#alarms),*]) };
                quote! {
                    let verdict = Verdict { outputs: Outputs { #(#fields: #values,)* }, time: at.time, #alarms, faults };
                    #conclusion
                    verdict
                }
            }
            VerdictStorage::InMonitor => quote! {
                #(self.verdict.outputs.#fields = #values;)*
                #(self.verdict.alarms[#indices] = #alarms;)*
                self.verdict.time = at.time;
                self.verdict.faults = faults;
                #conclusion
                #check
            },
        }
    }
}
