//! Monitors to run, link and measure on microcontrollers. `tests/parts/60-cortex` drives this crate.

#![no_std]

#[cfg(all(target_arch = "arm", target_os = "none"))]
pub mod board;
pub mod boundary;
pub mod cost;
pub mod timed;

use boundary::Picker;
use core::fmt::{self, Write};
use core::hint::black_box;

macro_rules! monitors {
    ($($name:ident($($input:ident)*))*) => {
        $(
            /// A generated monitor.
            pub mod $name {
                include!(concat!(env!("LOLA_MONITORS"), "/", stringify!($name), ".rs"));

                // Not inlined, so that the code that is searched for panics is the code that runs.
                #[inline(never)]
                pub(crate) fn step(monitor: &mut Monitor, inputs: Inputs) -> Verdict {
                    monitor.step(inputs)
                }

                #[inline(never)]
                pub(crate) fn finish(monitor: Monitor, each: &mut dyn FnMut(Verdict)) {
                    monitor.finish().for_each(each);
                }

                pub(crate) fn inspect(verdict: Verdict) {
                    verdict.alarms().for_each(|alarm| _ = super::black_box(alarm));
                    verdict.faults().for_each(|fault| _ = super::black_box(fault));
                }
            }
        )*

        /// Calls every monitor, in a state and on inputs that the optimiser cannot know.
        pub fn call_all() {
            $(
                let mut monitor = black_box($name::Monitor::new());
                $name::inspect($name::step(&mut monitor, black_box(Default::default())));
                $name::finish(monitor, &mut $name::inspect);
            )*
            timed::call_all();
        }

        /// Prints every verdict of every monitor, on short traces and on one of boundary values.
        ///
        /// `Debug` prints a float so that it reads back to the same bits, and every NaN alike.
        pub fn print_all(out: &mut dyn Write) -> fmt::Result {
            $(
                for limit in [0, 1, 3, usize::MAX] {
                    let mut written = writeln!(out, "# {}", stringify!($name));
                    let mut print = |verdict| written = written.and_then(|()| writeln!(out, "{verdict:?}"));
                    let (mut monitor, mut picker) = ($name::Monitor::new(), Picker::new());
                    for _ in 0..limit {
                        print($name::step(&mut monitor, $name::Inputs { $($input: picker.pick()),* }));
                        if !picker.advance() {
                            break;
                        }
                    }
                    $name::finish(monitor, &mut print);
                    written?;
                }
            )*
            timed::print_all(out)
        }
    };
}

include!(concat!(env!("LOLA_MONITORS"), "/list.rs"));
