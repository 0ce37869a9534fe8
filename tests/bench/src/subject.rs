//! The generated monitors behind one interface.

use crate::cell::Cell;
use crate::events::Events;

#[cfg(feature = "untimed")]
pub use untimed::*;

#[cfg(feature = "untimed")]
mod untimed {
    use super::subject;

    subject!(altimeter, "/");
    subject!(network, "/");
    subject!(flight_phase, "/");
    subject!(imu, "/");
    subject!(window_100, "/");
    subject!(window_1000, "/");
    subject!(window_100000, "/");
    subject!(wide, "/");

    /// The monitors compiled with `Config::parallel(true)`.
    pub mod parallel {
        use super::subject;

        subject!(altimeter, "/parallel/");
        subject!(wide, "/parallel/");
    }
}

/// A monitor's `Inputs`, which stand for the monitor too.
pub trait Subject: Copy {
    /// The spec's file name, without `.lola`.
    const NAME: &str;
    /// Each input's name and C type.
    const COLUMNS: &[(&str, &str)];
    const MONITOR_BYTES: usize;

    /// Each trigger's delay.
    fn delays() -> Vec<u64>;
    /// Asks for the value of each column.
    fn from_cells(cell: impl FnMut(usize) -> Cell) -> Self;
    /// Asks for the text of each column. The error is the column that does not parse.
    fn parse<'a>(text: impl Fn(usize) -> &'a str) -> Result<Self, usize>;
    /// Appends the values without padding.
    fn append_to(&self, bytes: &mut Vec<u8>);
    fn cells(&self) -> impl Iterator<Item = Cell>;

    /// A whole trace through `step`, and then `finish`.
    fn step(trace: &[Self], events: &mut Events);
    /// A whole trace through one call of `scan`, and then `finish`.
    fn scan(trace: &[Self], events: &mut Events);
}

/// Returns `column`, and moves it on to the next.
pub fn next(column: &mut usize) -> usize {
    std::mem::replace(column, *column + 1)
}

macro_rules! subject {
    ($name:ident, $folder:literal $(, $($items:item)*)?) => {
        pub mod $name {
            use crate::cell::{Cell, Scalar};
            use crate::events::Events;
            use crate::subject::{Subject, next, with_inputs};

            include!(concat!(env!("OUT_DIR"), $folder, stringify!($name), ".rs"));

            /// Reads a verdict as an application would.
            #[inline(always)]
            pub fn record(verdict: &Verdict, events: &mut Events) {
                for alarm in verdict.alarms() {
                    events.alarm(alarm.position, alarm.trigger as usize);
                }
                for fault in verdict.faults() {
                    events.fault(fault.position, fault.stream);
                }
            }

            const NAME: &str = stringify!($name);
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".inputs.rs"));
            $($($items)*)?
        }
    };
}

macro_rules! with_inputs {
    ([$($input:ident: $ty:ident,)*] $triggers:tt) => {
        impl Subject for Inputs {
            const NAME: &str = NAME;
            const COLUMNS: &[(&str, &str)] = &[$((stringify!($input), $ty::C_TYPE)),*];
            const MONITOR_BYTES: usize = size_of::<Monitor>();

            fn delays() -> Vec<u64> {
                Trigger::ALL.map(Trigger::delay).to_vec()
            }

            fn from_cells(mut cell: impl FnMut(usize) -> Cell) -> Self {
                let mut column = 0;
                Inputs { $($input: $ty::from_cell(cell(next(&mut column)))),* }
            }

            fn parse<'a>(text: impl Fn(usize) -> &'a str) -> Result<Self, usize> {
                let mut column = 0;
                Ok(Inputs { $($input: $ty::parse(text(column)).ok_or(next(&mut column))?),* })
            }

            fn append_to(&self, bytes: &mut Vec<u8>) {
                $(self.$input.append_to(bytes);)*
            }

            fn cells(&self) -> impl Iterator<Item = Cell> {
                [$(self.$input.cell()),*].into_iter()
            }

            #[inline(never)]
            fn step(trace: &[Self], events: &mut Events) {
                let mut monitor = Monitor::new();
                for inputs in trace {
                    record(&monitor.step(*inputs), events);
                }
                monitor.finish().for_each(|verdict| record(&verdict, events));
            }

            #[inline(never)]
            fn scan(trace: &[Self], events: &mut Events) {
                let mut monitor = Monitor::new();
                monitor.scan(trace, |verdict| record(&verdict, events));
                monitor.finish().for_each(|verdict| record(&verdict, events));
            }
        }
    };
}

pub(crate) use {subject, with_inputs};

/// The same trace for another monitor with the same inputs.
pub fn convert<From: Subject, To: Subject>(trace: &[From]) -> Vec<To> {
    let convert = |inputs: &From| {
        let cells: Vec<Cell> = inputs.cells().collect();
        To::from_cells(|column| cells[column])
    };
    trace.iter().map(convert).collect()
}
