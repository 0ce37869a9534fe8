//! The timed monitors, and the calls on which the board and the PC must agree.

use crate::boundary::{Input, Random};
use core::fmt::{self, Write};
use core::hint::black_box;
use lola_core::Time;

const CALLS: u32 = 600;

/// Makes times and values. The gaps are in proportion to a monitor's shortest period.
struct Caller {
    random: Random,
    period: u64,
    nanos: u64,
    /// Whether to pick boundary values too, which make most sums infinite or saturate them.
    is_wild: bool,
}

impl Caller {
    fn new(first_deadline: Option<Time>) -> Self {
        let period = first_deadline.map_or(1_000, Time::as_nanos);
        Self { random: Random::new(), period, nanos: 0, is_wild: false }
    }

    /// The time of a call: at first 0, and then mostly a little later than the last.
    fn time(&mut self, call: u32, deadline: Option<Time>) -> Time {
        self.is_wild = call / 100 % 3 == 1;
        let gap = self.random.bits() % self.period;
        self.nanos = match self.random.below(64) {
            _ if call < 3 => 0,
            0 => self.nanos.saturating_add(gap.saturating_mul(12)),
            1..4 => self.nanos.saturating_sub(gap),
            4..10 => deadline.map_or(self.nanos, Time::as_nanos),
            10..16 => self.nanos,
            _ => self.nanos.saturating_add(gap / 2),
        };
        Time::from_nanos(self.nanos)
    }

    #[inline(never)]
    fn value<T: Input>(&mut self) -> Option<T> {
        match self.random.below(4) {
            0 => None,
            _ if !self.is_wild => Some(T::moderate(&mut self.random)),
            1 => Some(T::random(&mut self.random)),
            _ => Some(T::BOUNDARY[self.random.below(T::BOUNDARY.len() as u32) as usize]),
        }
    }
}

macro_rules! monitors {
    ($($name:ident($($input:ident)*))*) => {
        $(
            /// A generated monitor.
            pub mod $name {
                use lola_core::Time;

                include!(concat!(env!("LOLA_MONITORS"), "/", stringify!($name), ".rs"));

                // Not inlined, so that the code that is searched for panics is the code that runs.
                #[inline(never)]
                pub(crate) fn call(monitor: &mut Monitor, time: Time, event: Option<Event>, each: &mut dyn FnMut(&Verdict)) {
                    match event {
                        Some(event) => monitor.accept(time, event, each),
                        None => monitor.advance(time, each),
                    }
                }

                pub(crate) fn inspect(verdict: &Verdict) {
                    verdict.alarms().for_each(|alarm| _ = super::black_box(alarm));
                    verdict.faults().for_each(|fault| _ = super::black_box(fault));
                }
            }
        )*

        /// Calls `accept`, `advance` and `next_deadline` of every monitor, with nothing known to the optimiser.
        pub fn call_all() {
            $(
                let mut monitor = black_box($name::Monitor::new());
                $name::call(&mut monitor, black_box(Time::ZERO), black_box(None), &mut $name::inspect);
                black_box(monitor.next_deadline());
            )*
        }

        /// Prints every verdict of every monitor, and its next deadline after each call.
        pub fn print_all(out: &mut dyn Write) -> fmt::Result {
            $(
                writeln!(out, "# {}", stringify!($name))?;
                let mut monitor = $name::Monitor::new();
                let mut caller = Caller::new(monitor.next_deadline());
                for call in 0..CALLS {
                    let (time, mut written) = (caller.time(call, monitor.next_deadline()), Ok(()));
                    let event = (call % 5 < 4).then(|| $name::Event { $($input: caller.value()),* });
                    $name::call(&mut monitor, time, event, &mut |verdict| {
                        written = written.and_then(|()| writeln!(out, "{verdict:?}"));
                        written = written.and_then(|()| verdict.alarms().try_for_each(|alarm| writeln!(out, "{alarm}")));
                    });
                    written?;
                    writeln!(out, "next {:?}", monitor.next_deadline())?;
                }
            )*
            Ok(())
        }
    };
}

include!(concat!(env!("LOLA_MONITORS"), "/timed_list.rs"));
