//! When the next instant comes, and what it does to the timeline. Exact times are in parts of a nanosecond.

use super::of_stream;
use crate::emit::operation::{conjunction, number};
use crate::emit::timed::ghost::time::GhostTime;
use crate::emit::timed::{deadline, timer};
use crate::emit::{Context, attribute};
use crate::ir::{TableId, TimerId};
use crate::plan::Schedule;
use proc_macro2::TokenStream;
use quote::quote;

pub fn items(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = attribute::pure();
    let earliest = if schedule.has_deadlines() { quote!(earliest) } else { quote!(last) };
    let exact_time = GhostTime(schedule).exact(quote!(self.time), Some(quote!(self.part)));
    let of_deadlines = schedule.has_deadlines().then(|| of_deadlines(cx, schedule));
    let is_on_time = is_on_time(cx, schedule);
    quote! {
        /// The instant that a monitor is about to take: an event, or a deadline.
        #[derive(Clone, Copy)]
        pub(super) struct NextInstant { time: u64, part: u64, is_deadline: bool, is_late: bool, event: Event }
        /// An event that claims to come at `time`.
        #pure
        pub(super) fn next_event(before: &Monitor, time: u64, event: Event) -> NextInstant {
            let arrival = uint64::max(time, before.timeline.#earliest);
            NextInstant { time: arrival, part: 0, is_deadline: false, is_late: time < before.timeline.last, event }
        }
        #of_deadlines
        impl NextInstant {
            /// Its time in parts of a nanosecond.
            #pure
            pub(super) fn exact_time(&self) -> i128 { #exact_time }
            /// `timeline` stands at this instant. Its due periods have moved on, and its timers are as the spec sets them.
            #pure
            pub(super) fn is_on_time(&self, before: &Monitor, timeline: &Timeline) -> bool { #is_on_time }
        }
    }
}

fn of_deadlines(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = attribute::pure();
    let [next, part] = deadline::fields(schedule, None);
    let next = quote!(before.timeline.#next);
    let part = if schedule.has_fractions() { quote!(before.timeline.#part) } else { quote!(0_u64) };
    let timer = quote!(before.timeline.first_timer());
    let (time, part) = match (schedule.has_periods(), schedule.has_timers()) {
        (true, false) => (next, part),
        (false, _) => (timer, quote!(0_u64)),
        (true, true) => {
            (quote!(uint64::min(#next, #timer)), quote!(if #next < #timer { #part } else { 0_u64 }))
        }
    };
    let inputs = cx.spec.whole_inputs().into_iter().map(|whole| cx.names.public(whole.head));
    quote! {
        /// The first deadline of all.
        #pure
        pub(super) fn next_deadline(before: &Monitor) -> NextInstant {
            let event = Event { #(#inputs: None,)* };
            NextInstant { time: #time, part: #part, is_deadline: true, is_late: false, event }
        }
        #pure
        pub(super) fn first_deadline(before: &Monitor) -> i128 { next_deadline(before).exact_time() }
    }
}

/// The condition that `kept` is the least of the exact times `all`, or that neither it nor any of them ever comes.
fn is_first(kept: &TokenStream, all: &[TokenStream]) -> TokenStream {
    quote!(#((#kept <= #all || #all >= END))&&* && (#kept >= END #(|| #kept == #all)*))
}

/// Inside `NextInstant`, whether it is the deadline at the `exact` time.
pub fn is_at(exact: &TokenStream) -> TokenStream {
    quote!((self.is_deadline && self.exact_time() == #exact))
}

/// Inside `NextInstant`, whether it is a deadline of the monitor's period with this number.
pub fn is_due(schedule: &Schedule, period: usize) -> TokenStream {
    is_at(&GhostTime(schedule).stored(&quote!(before.timeline), Some(period)).0)
}

pub fn runs_out(schedule: &Schedule, id: TimerId) -> TokenStream {
    let field = timer::field(id);
    is_at(&GhostTime(schedule).exact(quote!(before.timeline.#field), None))
}

fn is_on_time(cx: &Context, schedule: &Schedule) -> TokenStream {
    let times = GhostTime(schedule);
    let mut conditions = vec![quote!(timeline.last == self.time)];
    conditions.extend(schedule.has_deadlines().then(|| {
        quote!(
            (timeline.earliest as i128)
                == (self.time as i128) + if self.is_deadline { 1_i128 } else { 0_i128 }
        )
    }));
    for (index, &period) in schedule.periods.iter().enumerate() {
        let (was, _) = times.stored(&quote!(before.timeline), Some(index));
        let is_due = is_due(schedule, index);
        let length = times.length(period);
        conditions.push(times.stands_for(
            &quote!(timeline),
            index,
            quote!(#was + if #is_due { #length } else { 0_i128 }),
        ));
    }
    for (id, set) in cx.spec.timers() {
        let field = timer::field(id);
        let runs_out = runs_out(schedule, id);
        let [is_set, duration] =
            ["fresh", "present"].map(|prefix| of_stream(cx, prefix, set.setter, &quote!()));
        conditions.push(quote! {
            timeline.#field == if #is_set {
                uint64::add(self.time, if self.is_deadline { uint64::max(#duration, 1) } else { #duration }).value
            } else if #runs_out {
                NEVER
            } else {
                before.timeline.#field
            }
        });
    }
    conjunction(&conditions)
}

/// The conditions that the timeline of `monitor` stands at the time 0.
pub fn is_at_start(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let times = GhostTime(schedule);
    let mut conditions = vec![quote!(monitor.timeline.last == 0)];
    conditions.extend(schedule.has_deadlines().then(|| quote!(monitor.timeline.earliest == 0)));
    for (index, &period) in schedule.periods.iter().enumerate() {
        let length = times.length(period);
        conditions.push(times.stands_for(&quote!(monitor.timeline), index, quote!(#length)));
    }
    for (id, set) in cx.spec.timers() {
        let field = timer::field(id);
        let first = number(set.first);
        conditions.push(quote!(monitor.timeline.#field == #first));
    }
    conditions
}

/// What is true of the timeline of `monitor` between two instants: it knows the first deadline of each kind.
pub fn invariant(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let times = GhostTime(schedule);
    let timeline = quote!(monitor.timeline);
    let parts = deadline::all(schedule).filter(|_| schedule.has_fractions());
    let parts = parts.map(|(period, _)| deadline::fields(schedule, period));
    let mut conditions = Vec::from_iter(parts.map(|[_, part]| quote!(#timeline.#part < PARTS)));
    let each =
        Vec::from_iter((0..deadline::count(schedule)).map(|period| times.stored(&timeline, Some(period)).0));
    conditions.extend((each.len() > 1).then(|| is_first(&times.stored(&timeline, None).0, &each)));
    conditions.extend(
        timer::bounds(schedule)
            .map(|timer::Bound { field, first, .. }| quote!(#timeline.#field <= #timeline.#first())),
    );
    let timers = cx.spec.timers().map(|(id, _)| timer::field(id));
    conditions.extend(timers.map(|timer| quote!(#timeline.earliest <= #timeline.#timer)));
    let mut firsts = Vec::new();
    for (id, _) in cx.spec.tables().filter(|(id, _)| !schedule.local[id.0].is_empty()) {
        let table = cx.table(id);
        firsts.push(quote!(monitor.tables.#table.first_deadline()));
        for (clock, length) in clocks(schedule, id) {
            conditions.push(quote!(monitor.tables.#table.period(#clock) == #length));
        }
    }
    if schedule.has_local_periods() {
        let (local, _) = times.stored(&timeline, Some(schedule.periods.len()));
        conditions.push(is_first(&local, &firsts));
    }
    conditions
}

/// The number and the exact length of each of a table's periods.
pub fn clocks(schedule: &Schedule, table: TableId) -> impl Iterator<Item = (TokenStream, TokenStream)> {
    schedule.local[table.0].iter().enumerate().map(|(clock, &period)| {
        let clock = number(clock as u64);
        let length = GhostTime(schedule).length(period);
        (quote!(#clock), quote!(#length))
    })
}

/// The conditions that no deadline of the instance with `key` in `monitor` is more than a period after the next instant,
/// whichever that is. A table relies on that.
pub fn are_near(cx: &Context, schedule: &Schedule, table: TableId) -> Vec<TokenStream> {
    let field = cx.table(table);
    let earliest = GhostTime(schedule).exact(quote!(monitor.timeline.earliest), None);
    let (first, _) = GhostTime(schedule).stored(&quote!(monitor.timeline), None);
    let each = clocks(schedule, table).map(|(clock, length)| {
        let since = quote!(monitor.tables.#field.deadline(key, #clock) - #length);
        quote!(#since <= #first && #since <= #earliest)
    });
    let has_parts = schedule.has_fractions() && !schedule.local[table.0].is_empty();
    each.chain(has_parts.then(|| quote!(monitor.tables.#field.origin(key).part < PARTS))).collect()
}

/// Inside `NextInstant`, whether it is a deadline of a clock of the instance with `key`. An instance has none at its spawn.
pub fn is_due_locally(cx: &Context, table: TableId, clock: &TokenStream) -> TokenStream {
    let field = cx.table(table);
    let is_at = is_at(&quote!(before.tables.#field.deadline(key, #clock)));
    quote!((before.tables.#field.has(key) && #is_at))
}

/// Inside `NextInstant`, the conditions that each clock of the instance with `key` in `tables` has its next deadline.
pub fn have_moved_on(cx: &Context, schedule: &Schedule, table: TableId) -> Vec<TokenStream> {
    let field = cx.table(table);
    let each = clocks(schedule, table).map(|(clock, length)| {
        let is_due = is_due_locally(cx, table, &clock);
        quote! {
            stands_for(
                tables.#field.deadline(key, #clock),
                if !before.tables.#field.has(key) || #is_due { self.exact_time() + #length } else { before.tables.#field.deadline(key, #clock) },
            )
        }
    });
    let counts_from_its_spawn = (!schedule.local[table.0].is_empty()).then(|| {
        let [origin, earlier] =
            [quote!(tables), quote!(before.tables)].map(|tables| origin(cx, schedule, table, &tables));
        quote!(#origin == if before.tables.#field.has(key) { #earlier } else { self.exact_time() })
    });
    each.chain(counts_from_its_spawn).collect()
}

/// The exact time of the spawn of the instance with `key` in `tables`.
fn origin(cx: &Context, schedule: &Schedule, table: TableId, tables: &TokenStream) -> TokenStream {
    let field = cx.table(table);
    let origin = quote!(#tables.#field.origin(key));
    GhostTime(schedule).exact(quote!(#origin.nanos), Some(quote!(#origin.part)))
}

/// Inside `NextInstant`, what the windows of the instance with `key` take for the time. It is 0 only at its spawn.
pub fn local_nanos(cx: &Context, schedule: &Schedule, table: TableId) -> TokenStream {
    let field = cx.table(table);
    let origin = origin(cx, schedule, table, &quote!(before.tables));
    quote! {
        if before.tables.#field.has(key) && self.exact_time() != #origin {
            uint64::max(uint64::sub(self.time, before.tables.#field.origin(key).nanos).value, 1)
        } else {
            0_u64
        }
    }
}

/// Inside `NextInstant`, the whole nanoseconds since the spawn of the instance with `key`.
pub fn age(cx: &Context, schedule: &Schedule, table: TableId) -> TokenStream {
    let field = cx.table(table);
    let origin = quote!(before.tables.#field.origin(key));
    let mut since = quote!(uint64::sub(self.time, #origin.nanos).value);
    if schedule.has_fractions() {
        let as_many_parts = GhostTime(schedule).exact(quote!(self.time), Some(quote!(#origin.part)));
        since =
            quote!(uint64::sub(#since, if self.exact_time() < #as_many_parts { 1_u64 } else { 0_u64 }).value);
    }
    quote!((if before.tables.#field.has(key) { #since } else { 0_u64 }))
}
