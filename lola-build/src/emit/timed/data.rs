//! The structs of a timed monitor.

use super::{deadline, early, flag_sizes, timeline, timer};
use crate::emit::operation::{number, zero};
use crate::emit::{Context, attribute, data, fold, history, instance, prose, tunable};
use crate::ir::{StreamId, Whole};
use crate::plan::{Schedule, VerdictStorage};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn items(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let own = vec![
        public(cx),
        tunable::definition(cx),
        memory(cx),
        fold::definition(cx),
        data::now(cx),
        instant(cx, schedule),
        timeline::definition(cx, schedule),
    ];
    [own, instance::data::items(cx, schedule)].concat()
}

fn public(cx: &Context) -> TokenStream {
    let optional = |whole: Whole| {
        let origin = prose::described(cx, whole.head);
        let field = cx.names.public(whole.head);
        let ty = cx.reported_type(&whole);
        quote!(#origin pub #field: #ty,)
    };
    let inputs = cx.spec.whole_inputs().into_iter().map(optional);
    let outputs = cx.spec.whole_outputs().into_iter().map(optional);
    let count = number(cx.triggers.len() as u64);
    let sizes = flag_sizes(cx.triggers.len());
    let alarms = if cx.plan.packs_alarms() { quote!(FlagSet #sizes) } else { quote!([bool; #count]) };
    let fault_sizes = cx.fault_sizes();
    let windows = cx.with_folds(quote!(windows: Windows,));
    let tuning = cx.with_tunables(quote!(tuning: Tuning,));
    let tables = cx.with_tables(quote!(tables: Tables,));
    let ghost = cx.options.ghost.then(|| quote!(ghost: Ghost,));
    let (lists, items) = instance::report::lists(cx);
    let verdict = (cx.plan.verdict_storage == VerdictStorage::InMonitor).then(|| quote!(verdict: Verdict,));
    quote! {
        /// The values that arrive together: one for any of the input streams, or none.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Event { #(#inputs)* }
        /// The value of each output stream that got one at this instant.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Outputs { #(#outputs)* }
        /// What one instant found: values, alarms and faults.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Verdict {
            /// The values of this instant.
            pub outputs: Outputs,
            time: u64,
            alarms: #alarms,
            faults: FaultSet #fault_sizes,
            #lists
        }
        #items
        /// Checks events against the spec, and keeps its deadlines.
        #[derive(Clone, Debug)]
        pub struct Monitor {
            memory: Memory,
            timeline: Timeline,
            #tuning
            #windows
            #tables
            #verdict
            #ghost
        }
    }
}

fn memory(cx: &Context) -> TokenStream {
    let fields = cx.members(None).map(|id| history::fields(cx, id).0);
    let is_late = |id: &StreamId| !early::is_stored_early(cx, *id);
    let stores =
        cx.members(None).filter(is_late).filter_map(|id| history::store_if_fresh(cx, id, &quote!(self)));
    let facts = cx.members(None).flat_map(|id| match is_late(&id) {
        true => history::stored_if_fresh(cx, id),
        false => history::unchanged(cx, id),
    });
    let contract = cx.with_any_contracts(|| attribute::contract([], facts.clone()));
    let inline = cx.inline();
    quote! {
        /// The values of earlier instants: `x_2` is the last but one that `x` had, and so is `x_ring.get(2)`.
        /// They start as zero, so a default of zero needs no test. For the others, `x_len` counts them.
        #[derive(Clone, Debug)]
        struct Memory { #(#fields)* }
        impl Memory {
            /// Ends an instant: the history of each stream that got a value moves on, unless it already has.
            #contract #inline
            fn store(&mut self, now: &Now, at: &Instant) { #(#stores)* }
        }
    }
}

fn instant(cx: &Context, schedule: &Schedule) -> TokenStream {
    let dues = (0..schedule.periods.len()).map(deadline::due);
    let timers = cx.spec.timers().map(|(id, _)| timer::runs_out(id));
    let kind = cx.asks_for_kind.then(|| format_ident!("is_deadline"));
    let flags: Vec<_> =
        dues.chain(timers).chain(kind).chain(cx.members(None).map(|id| cx.names.has(id))).collect();
    let of_tables = cx.spec.iter().filter(|(_, stream)| stream.table.is_some());
    let visits: Vec<_> = of_tables.map(|(id, _)| cx.names.visit(id)).collect();
    let (part, no_part) = schedule.has_fractions().then(|| (quote!(part: u64,), quote!(part: 0,))).unzip();
    let tunables = tunable::fields(cx);
    let types = tunable::types(cx);
    let zeros = cx.spec.tunables.iter().map(|tunable| zero(tunable.ty()));
    let pure = cx.pure();
    let inline = cx.inline();
    quote! {
        /// The current instant: its time, the periods whose deadline it is, and the streams that have a value.
        #[derive(Clone, Copy)]
        struct Instant { time: u64, #part #(#flags: bool,)* #(#visits: Place,)* #(#tunables: #types,)* }
        impl Instant {
            /// At `time`, with nothing due and no values.
            #pure #inline
            fn blank(time: u64) -> Instant {
                Instant { time, #no_part #(#flags: false,)* #(#visits: Place::NONE,)* #(#tunables: #zeros,)* }
            }
        }
    }
}
