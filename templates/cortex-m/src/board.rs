//! A timer interrupt steps the monitor, and the main loop responds to its alarms.

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use lola_core::queue::Queue;
use monitors::motor::{Alarm, Fault, Inputs, Monitor, Trigger};

const CORE_HERTZ: u32 = 25_000_000;
const SAMPLE_HERTZ: u32 = 100;

static ALARMS: Queue<Alarm, 8> = Queue::new();
static FAULTS: Queue<Fault, 2> = Queue::new();

/// Read your sensors here. This motor jams at sample 20, and shorts at sample 30.
fn read_sensors(sample: u32) -> Inputs {
    let (current, speed) = match sample {
        0..20 => (800, 3_000),
        30 => (6_000, 0),
        _ => (2_500, 0),
    };
    Inputs { current, speed }
}

#[exception]
fn SysTick() {
    // In a handler, cortex-m-rt makes each `static mut` a safe `&mut`.
    static mut MONITOR: Monitor = Monitor::new();
    static mut SAMPLE: u32 = 0;

    let verdict = MONITOR.step(read_sensors(*SAMPLE));
    *SAMPLE = SAMPLE.saturating_add(1);
    for alarm in verdict.alarms() {
        ALARMS.push(alarm);
    }
    for fault in verdict.faults() {
        FAULTS.push(fault);
    }
}

#[entry]
fn main() -> ! {
    let mut timer = cortex_m::Peripherals::take().unwrap().SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(CORE_HERTZ / SAMPLE_HERTZ - 1);
    timer.clear_current();
    timer.enable_counter();
    timer.enable_interrupt();

    loop {
        while let Some(alarm) = ALARMS.pop() {
            match alarm.trigger {
                Trigger::KeepsTurning => hprintln!("{} Backing off.", alarm),
                Trigger::CurrentIsSafe => {
                    hprintln!("{} Cutting the power.", alarm);
                    debug::exit(debug::EXIT_SUCCESS); // ends QEMU
                }
            }
        }
        while let Some(fault) = FAULTS.pop() {
            hprintln!("{}", fault);
        }
        let lost = ALARMS.take_dropped().saturating_add(FAULTS.take_dropped());
        if lost > 0 {
            hprintln!("{} alarms or faults were lost", lost);
        }
        // Leave this out on a chip whose SysTick stops in sleep, such as an nRF52 or an i.MX RT.
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    hprintln!("{}", info);
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}
