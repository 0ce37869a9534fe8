//! The generated monitors behind one interface.

use crate::events::Events;

/// One input value, in the widest type of its kind.
#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
}

/// The type of an input.
pub trait Scalar: Sized {
    const C_TYPE: &str;
    fn parse(text: &str) -> Option<Self>;
    fn from_cell(cell: Cell) -> Self;
    fn cell(self) -> Cell;
    fn append_to(self, bytes: &mut Vec<u8>);
}

impl Scalar for bool {
    const C_TYPE: &str = "bool";

    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().or_else(|| ["0", "1"].contains(&text).then_some(text == "1"))
    }

    fn from_cell(cell: Cell) -> Self {
        i32::from_cell(cell) != 0
    }

    fn cell(self) -> Cell {
        Cell::Bool(self)
    }

    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.push(self.into());
    }
}

macro_rules! numbers {
    ($($ty:ident $c_type:literal $variant:ident),*) => {$(
        impl Scalar for $ty {
            const C_TYPE: &str = $c_type;

            fn parse(text: &str) -> Option<Self> {
                text.parse().ok()
            }

            fn from_cell(cell: Cell) -> Self {
                match cell {
                    Cell::Bool(value) => value.into(),
                    Cell::Signed(value) => value as Self,
                    Cell::Unsigned(value) => value as Self,
                    Cell::Float(value) => value as Self,
                }
            }

            fn cell(self) -> Cell {
                Cell::$variant(self.into())
            }

            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_ne_bytes());
            }
        }
    )*};
}

numbers!(i32 "int32_t" Signed, u64 "uint64_t" Unsigned, f32 "float" Float, f64 "double" Float);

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

/// The columns' numbers in turn.
fn next(column: &mut usize) -> usize {
    std::mem::replace(column, *column + 1)
}

macro_rules! subject {
    ($name:ident, $folder:literal) => {
        pub mod $name {
            use crate::events::Events;
            use crate::subject::{Cell, Scalar, Subject, next};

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
    subject!(altimeter, "/parallel/");
    subject!(wide, "/parallel/");
}

/// The same trace for another monitor with the same inputs.
pub fn convert<From: Subject, To: Subject>(trace: &[From]) -> Vec<To> {
    let convert = |inputs: &From| {
        let cells: Vec<Cell> = inputs.cells().collect();
        To::from_cells(|column| cells[column])
    };
    trace.iter().map(convert).collect()
}
