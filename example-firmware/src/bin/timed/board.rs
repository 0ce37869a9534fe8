//! The sensors on a Cortex-M4F: interrupts queue their samples, and the main loop runs the monitor
//! and then sleeps until the next sample or deadline.

use crate::finding::Finding;
use crate::semihosting::{self, halt};
use crate::timer::{self, Channel};
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::debug;
use example_firmware::bus::{Bus, END};
use example_firmware::sensors::{Event, Monitor, Verdict};
use lola_core::{Time, queue::Queue};

static EVENTS: Queue<(Time, Event), 16> = Queue::new();

/// What each sensor's data-ready interrupt does. They all have one priority, so the times are in order.
fn post(sample: Event) {
    EVENTS.push((timer::now(), sample));
}

/// QEMU has no sensors, so the timer raises this in place of their three interrupts.
#[exception]
fn PendSV() {
    static mut BUS: Bus = Bus::new();
    static mut READY: Option<Event> = None;

    if let Some(sample) = *READY {
        post(sample);
    }
    let (time, sample) = BUS.next().unzip();
    *READY = sample;
    timer::set(Channel::Simulation, time);
}

#[entry]
fn main() -> ! {
    static mut MONITOR: Monitor = Monitor::new();

    let peripherals = cortex_m::Peripherals::take().expect("nothing else takes the peripherals");
    timer::start(peripherals.SYST);
    timer::set(Channel::Simulation, Some(Time::ZERO));
    loop {
        // Read first: every sample before this time is then in the queue, and none comes late.
        let now = timer::now();
        while let Some((time, event)) = EVENTS.pop() {
            MONITOR.accept(time, event, respond);
        }
        MONITOR.advance(now, respond);
        semihosting::report_dropped(EVENTS.take_dropped(), "samples");
        if now >= END {
            halt(debug::EXIT_SUCCESS);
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
    #[cfg(feature = "defmt")]
    defmt::trace!("{}", verdict);
    for finding in Finding::all_in(verdict) {
        // A real drone would hand `finding.response()` to its flight controller here.
        semihosting::report(finding);
    }
}
