//! Interrupts queue the sensors' samples. The main loop runs the monitor, and then sleeps until the
//! next sample or deadline.

use crate::timer::{self, CORE_HERTZ, Channel, Clock};
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use lola_core::{Time, queue::Queue};
use monitors::sensors::{Event, Monitor, Trigger, Verdict};

/// Each sample, with the counter's reading when it came.
static EVENTS: Queue<(u64, Event), 16> = Queue::new();

/// Call this from each sensor's interrupt. Give them one priority, so that the times are in order.
fn post(sample: Event) {
    EVENTS.push((timer::read(), sample));
}

/// This stands in for those interrupts. The motor labours from 1 s on, and at 3 s its cable breaks.
#[exception]
fn PendSV() {
    static mut MILLIS: u64 = 0;
    static mut CLOCK: Option<Clock> = None;

    let clock = CLOCK.get_or_insert_with(|| Clock::new(CORE_HERTZ, timer::read()));
    clock.time(timer::read());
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
    let next = clock.reading_at(Time::from_millis(*MILLIS));
    timer::set(Channel::Simulation, (*MILLIS < 3_000).then_some(next));
}

#[entry]
fn main() -> ! {
    // Here too, cortex-m-rt makes a `static mut` a safe `&mut`.
    static mut MONITOR: Monitor = Monitor::new();

    timer::start(cortex_m::Peripherals::take().unwrap().SYST);
    // The monitor's time 0 is now, whatever the counter shows.
    let mut clock = Clock::new(CORE_HERTZ, timer::read());
    cortex_m::peripheral::SCB::set_pendsv(); // starts the simulated sensors
    loop {
        // Read first: every sample before this time is then in the queue, and none comes late.
        let now = clock.time(timer::read());
        while let Some((reading, event)) = EVENTS.pop() {
            MONITOR.accept(clock.time(reading), event, respond);
        }
        MONITOR.advance(now, respond);
        let lost = EVENTS.take_dropped();
        if lost > 0 {
            hprintln!("{} samples were lost", lost);
        }

        // Even without a deadline, the clock must see the counter before that wraps.
        let wake = clock.reading_at(MONITOR.next_deadline().unwrap_or(Time::MAX));
        timer::set(Channel::Deadline, Some(wake));
        // A masked interrupt still ends the sleep, so none can slip in between the test and `wfi`.
        cortex_m::interrupt::free(|_| {
            if EVENTS.is_empty() && !Clock::has_reached(timer::read(), wake) {
                timer::sleep();
            }
        });
    }
}

fn respond(verdict: &Verdict) {
    for alarm in verdict.alarms() {
        let millis = alarm.time.as_millis();
        match alarm.trigger {
            Trigger::LoadIsBrief | Trigger::StaysCool => {
                hprintln!("{} ms: {} Backing off.", millis, alarm.message)
            }
            Trigger::HasSpeed => {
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
