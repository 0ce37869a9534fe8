//! Prints the size and the longest instant of each monitor that `tests/cortex/timed-cost` asks about.
//!
//! With `-icount shift=10`, QEMU's clock moves 1,024 ns with each instruction, so SysTick counts them.

#![no_std]
#![no_main]

use core::fmt::{self, Write};
use core::hint::black_box;
use cortex_m::peripheral::{SYST, syst::SystClkSource};
use lola_core::Time;
use lola_cortex::boundary::{Input, Random};

const NANOS_PER_TICK: u32 = 40;
const NANOS_PER_INSTRUCTION: u32 = 1_024;
const TICK_MASK: u32 = (1 << 24) - 1;
/// More than the longest window, so that the fold is at each place of its cycle once, and full at last.
const PERIODS: u32 = 10_500;

/// The instructions of `work`, and a few for the measuring.
#[inline(never)]
fn count(work: &mut dyn FnMut()) -> u32 {
    let start = SYST::get_current();
    black_box(work)();
    let ticks = start.wrapping_sub(SYST::get_current()) & TICK_MASK;
    (ticks * NANOS_PER_TICK + NANOS_PER_INSTRUCTION / 2) / NANOS_PER_INSTRUCTION
}

/// One event at 0, and then one in most periods.
macro_rules! monitors {
    ($($name:ident($($input:ident)*))*) => {
        $(mod $name {
            include!(concat!(env!("LOLA_MONITORS"), "/", stringify!($name), ".rs"));
        })*

        fn measure_all(out: &mut dyn Write, overhead: u32) -> fmt::Result {
            $({
                let (mut monitor, mut random, mut most) = ($name::Monitor::new(), Random::new(), 0);
                let (mut time, mut instants) = (Time::ZERO, 0);
                for period in 0..PERIODS {
                    if period % 64 < 56 {
                        let event = $name::Event { $($input: Some(Input::moderate(&mut random))),* };
                        most = most.max(count(&mut || monitor.accept(time, event, |verdict| _ = black_box(verdict))));
                    }
                    let deadline = monitor.next_deadline().expect("the spec has a period");
                    most = most.max(count(&mut || instants += u32::from(black_box(&monitor.advance_once(deadline)).is_some())));
                    time = Time::from_nanos(deadline.as_nanos() + 1 + u64::from(random.below(999_999)));
                }
                assert_eq!(instants, PERIODS);
                writeln!(out, "{} {} {}", stringify!($name), $name::MONITOR_BYTES, most - overhead)?;
            })*
            Ok(())
        }
    };
}

include!(concat!(env!("LOLA_MONITORS"), "/measured_list.rs"));

/// The watchdog with a timer sleeps until it runs out. Its alarm must come just then, and once for each outage.
fn measure_timer(out: &mut dyn Write, overhead: u32) -> fmt::Result {
    use lola_cortex::timed::watchdog_by_timer::{Event, MONITOR_BYTES, Monitor};
    const PATIENCE: u64 = 500_000_000;

    let mut monitor = Monitor::new();
    let mut random = Random::new();
    let mut most = 0;
    let mut nanos = 0;
    for fix in 0..1_000 {
        let end = Time::from_nanos(nanos + PATIENCE);
        assert_eq!(monitor.next_deadline(), Some(end));
        nanos += 1 + u64::from(random.below(PATIENCE as u32));
        if fix % 8 == 0 {
            assert!(monitor.advance_once(Time::from_nanos(end.as_nanos() - 1)).is_none());
            let mut verdict = None;
            most = most.max(count(&mut || verdict = monitor.advance_once(end)));
            let alarms = verdict.iter().flat_map(|verdict| verdict.alarms());
            assert!(alarms.map(|alarm| alarm.time).eq([end]));
            assert_eq!(monitor.next_deadline(), None);
            nanos += PATIENCE;
        }
        let time = Time::from_nanos(nanos);
        let event = Event { fix: Some(Input::moderate(&mut random)) };
        most = most.max(count(&mut || {
            monitor.accept(time, event, |verdict| assert!(black_box(verdict).is_quiet()))
        }));
    }
    writeln!(out, "watchdog_by_timer {MONITOR_BYTES} {}", most - overhead)
}

fn measure(out: &mut dyn Write) -> fmt::Result {
    let mut timer = cortex_m::Peripherals::take().expect("nothing else takes the peripherals").SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_MASK);
    timer.clear_current();
    timer.enable_counter();

    let overhead = count(&mut || ());
    // Each turn of this loop is a few instructions. Any other clock would show noise.
    let stores = |amount| count(&mut || (0..black_box(amount)).for_each(|number: u32| _ = black_box(number)));
    let [few, more, most] = [1_024, 2_048, 3_072].map(stores);
    assert!(
        more - few == most - more && (1_024..8_192).contains(&(more - few)),
        "run it with `-icount shift=10`"
    );
    measure_timer(out, overhead)?;
    measure_all(out, overhead)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    lola_cortex::board::run(measure)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    lola_cortex::board::fail(info)
}
