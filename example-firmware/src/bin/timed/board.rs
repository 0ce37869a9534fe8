//! The sensors on a Cortex-M4F: interrupts queue their samples, and the main loop runs the monitor
//! and then sleeps until the next sample or deadline.

use crate::finding::Finding;
use crate::semihosting::{self, halt};
use crate::timer::{self, CORE_HERTZ, Channel, Clock};
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::debug;
use example_firmware::bus::{Bus, END};
use example_firmware::sensors::{Event, Monitor, Verdict};
use lola_core::{Time, queue::Queue};

/// Each sample, with the counter's reading when it came.
static EVENTS: Queue<(u64, Event), 16> = Queue::new();

/// What each sensor's data-ready interrupt does. They all have one priority, so the times are in order.
fn post(sample: Event) {
    EVENTS.push((timer::read(), sample));
}

/// QEMU has no sensors, so the timer raises this in place of their three interrupts.
#[exception]
fn PendSV() {
    static mut BUS: Bus = Bus::new();
    static mut READY: Option<Event> = None;
    static mut CLOCK: Option<Clock> = None;

    let clock = CLOCK.get_or_insert_with(|| Clock::new(CORE_HERTZ, timer::read()));
    clock.time(timer::read());
    if let Some(sample) = *READY {
        post(sample);
    }
    let (time, sample) = BUS.next().unzip();
    *READY = sample;
    timer::set(Channel::Simulation, time.map(|time| clock.reading_at(time)));
}

#[entry]
fn main() -> ! {
    static mut MONITOR: Monitor = Monitor::new();

    let peripherals = cortex_m::Peripherals::take().expect("nothing else takes the peripherals");
    timer::start(peripherals.SYST);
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
        semihosting::report_dropped(EVENTS.take_dropped(), "samples");
        if now >= END {
            halt(debug::EXIT_SUCCESS);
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
    #[cfg(feature = "defmt")]
    defmt::trace!("{}", verdict);
    for finding in Finding::all_in(verdict) {
        // A real drone would hand `finding.response()` to its flight controller here.
        semihosting::report(finding);
    }
}
