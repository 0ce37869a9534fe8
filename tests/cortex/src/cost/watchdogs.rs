//! The roots of a timed monitor's flash: all that firmware calls, and the reporting of alarms and faults.

macro_rules! watchdogs {
    ($($name:ident)*) => {$(
        /// A generated monitor.
        pub mod $name {
            use crate::cost::Sink;
            use crate::timed::$name::{Event, Monitor, Verdict};
            use lola_core::Time;

            /// The first value of a `static` monitor, `accept`, `advance` and `next_deadline`.
            pub type Entries = (
                &'static Monitor,
                fn(&mut Monitor, Time, Event, Sink),
                fn(&mut Monitor, Time, Sink),
                fn(&Monitor) -> Option<Time>,
            );

            /// None of them is inlined.
            pub const ENTRIES: Entries = (
                &Monitor::new(),
                |monitor, time, event, sink| monitor.accept(time, event, |verdict| report(verdict, sink)),
                |monitor, time, sink| monitor.advance(time, |verdict| report(verdict, sink)),
                Monitor::next_deadline,
            );

            fn report(verdict: &Verdict, sink: Sink) {
                verdict.alarms().for_each(|alarm| sink(alarm.time.as_nanos(), alarm.message));
                verdict.faults().for_each(|fault| sink(fault.time.as_nanos(), fault.stream));
            }
        }
    )*};
}
watchdogs!(watchdog_by_time watchdog_by_timer watchdog_by_window);
