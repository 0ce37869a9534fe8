//! Interrupts queue the sensors' samples. The main loop runs the monitor, and then sleeps until the
//! next sample or deadline.

use crate::timer::{self, Channel};
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use lola_core::{Time, queue::Queue};
use monitors::sensors::{Event, Monitor, Trigger, Verdict};

static EVENTS: Queue<(Time, Event), 16> = Queue::new();

/// Call this from each sensor's interrupt. Give them one priority, so that the times are in order.
fn post(sample: Event) {
    EVENTS.push((timer::now(), sample));
}

/// This stands in for those interrupts. The motor labours from 1 s on, and at 3 s its cable breaks.
#[exception]
fn PendSV() {
    static mut MILLIS: u64 = 0;

    let none = Event::default();
    if MILLIS.is_multiple_of(10) {
        post(Event {
            current: Some(if *MILLIS < 1_000 { 800 } else { 2_600 }),
            ..none
        });
    }
    if *MILLIS % 50 == 5 {
        post(Event {
            speed: Some(3_000),
            ..none
        });
    }
    if *MILLIS % 500 == 15 {
        post(Event {
            temperature: Some(if *MILLIS < 2_500 { 60 } else { 95 }),
            ..none
        });
    }
    *MILLIS += 5;
    timer::set(
        Channel::Simulation,
        (*MILLIS < 3_000).then(|| Time::from_millis(*MILLIS)),
    );
}

#[entry]
fn main() -> ! {
    // Here too, cortex-m-rt makes a `static mut` a safe `&mut`.
    static mut MONITOR: Monitor = Monitor::new();

    timer::start(cortex_m::Peripherals::take().unwrap().SYST);
    timer::set(Channel::Simulation, Some(Time::ZERO));
    loop {
        // Read first: every sample before this time is then in the queue, and none comes late.
        let now = timer::now();
        while let Some((time, event)) = EVENTS.pop() {
            MONITOR.accept(time, event, respond);
        }
        MONITOR.advance(now, respond);
        let lost = EVENTS.take_dropped();
        if lost > 0 {
            hprintln!("{} samples were lost", lost);
        }

        let deadline = MONITOR.next_deadline();
        timer::set(Channel::Deadline, deadline);
        // A masked interrupt still ends the sleep, so none can slip in between the test and `wfi`.
        cortex_m::interrupt::free(|_| {
            if EVENTS.is_empty() && deadline.is_none_or(|deadline| timer::now() < deadline) {
                cortex_m::asm::wfi();
            }
        });
    }
}

fn respond(verdict: &Verdict) {
    for alarm in verdict.alarms() {
        let millis = alarm.time.as_millis();
        match alarm.trigger {
            Trigger::Overloaded | Trigger::TooHot => {
                hprintln!("{} ms: {} Backing off.", millis, alarm.message)
            }
            Trigger::TachometerSilent => {
                hprintln!("{} ms: {} Cutting the power.", millis, alarm.message);
                debug::exit(debug::EXIT_SUCCESS); // ends QEMU
            }
        }
    }
    for fault in verdict.faults() {
        hprintln!("{}", fault);
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    hprintln!("{}", info);
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}
