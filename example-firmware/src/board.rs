//! The flight on a Cortex-M4F: a timer interrupt steps the monitor, and the main loop responds.

use crate::semihosting::{self, halt};
use core::sync::atomic::{AtomicBool, Ordering};
use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::debug;
use example_firmware::drone::{Monitor, Verdict};
use example_firmware::flight::{Flight, SAMPLES_PER_SECOND};
use example_firmware::response::Finding;
use lola_core::queue::Queue;

const CORE_HERTZ: u32 = 25_000_000;

static FINDINGS: Queue<Finding, 8> = Queue::new();
static LANDED: AtomicBool = AtomicBool::new(false);

#[exception]
fn SysTick() {
    // `#[exception]` turns these into `&mut` references that only this handler has.
    static mut SENSORS: Flight = Flight::new();
    static mut MONITOR: Monitor = Monitor::new();

    if let Some(inputs) = SENSORS.next() {
        post(MONITOR.step(inputs));
    } else if !LANDED.load(Ordering::Relaxed) {
        core::mem::take(MONITOR).finish().for_each(post);
        LANDED.store(true, Ordering::Release);
    }
}

fn post(verdict: Verdict) {
    #[cfg(feature = "defmt")]
    defmt::trace!("{}", verdict);
    for finding in Finding::all_in(&verdict) {
        FINDINGS.push(finding);
    }
}

#[entry]
fn main() -> ! {
    let peripherals = cortex_m::Peripherals::take().expect("nothing else takes the peripherals");
    start_sampling(peripherals.SYST);
    loop {
        // Read before the queue is emptied, so that the last findings are not left in it.
        let landed = LANDED.load(Ordering::Acquire);
        while let Some(finding) = FINDINGS.pop() {
            // A real drone would hand `finding.response()` to its flight controller here.
            semihosting::report(finding);
        }
        semihosting::report_dropped(FINDINGS.take_dropped(), "findings");
        if landed {
            halt(debug::EXIT_SUCCESS);
        }
        // Leave this out on a chip whose SysTick stops in sleep, such as an nRF52 or an i.MX RT.
        cortex_m::asm::wfi();
    }
}

fn start_sampling(mut timer: SYST) {
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(CORE_HERTZ / u32::from(SAMPLES_PER_SECOND) - 1);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
}
