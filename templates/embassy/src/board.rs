//! An interrupt queues the sensors' samples. A task runs the monitor, and then sleeps until the
//! next sample or deadline.

use cortex_m_semihosting::{debug, hprintln};
use embassy_executor::Spawner;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use embassy_time::{Instant, TICK_HZ, Timer, with_deadline};
use lola_core::{Clock, Time};
use monitors::sensors::{Monitor, Sample, Verdict};
use monitors::simulation;

/// Each sample, and when it came.
static QUEUE: Channel<CriticalSectionRawMutex, (Instant, Sample), 16> = Channel::new();

/// Do this in each sensor's interrupt. Give them one priority, so that the times are in order.
#[cortex_m_rt::exception]
fn PendSV() {
    let now = Instant::now();
    if let Some(sample) = simulation::sample_at(now.as_millis())
        && QUEUE.try_send((now, sample)).is_err()
    {
        hprintln!("a sample was lost");
    }
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    crate::time_driver::start();
    spawner.spawn(watch(Instant::now()).expect("it is spawned once"));

    // QEMU has no sensors, so this raises their interrupt.
    for millis in (0..simulation::END).step_by(5) {
        Timer::at(Instant::from_millis(millis)).await;
        cortex_m::peripheral::SCB::set_pendsv();
    }
}

/// The monitor's time 0 is `start`.
#[embassy_executor::task]
async fn watch(start: Instant) {
    let mut monitor = Monitor::new();
    let mut clock = Clock::<64>::new(TICK_HZ, start.as_ticks());
    loop {
        // Read first: every sample before this time is then in the queue, and none comes late.
        let now = clock.time(Instant::now().as_ticks());
        while let Ok((stamp, sample)) = QUEUE.try_receive() {
            monitor.accept_sample(clock.time(stamp.as_ticks()), sample, respond);
        }
        monitor.advance(now, respond);

        let wake = clock.reading_at(monitor.next_deadline().unwrap_or(Time::MAX));
        // Whether a sample or the deadline ends the wait, the next turn takes it.
        _ = with_deadline(Instant::from_ticks(wake), QUEUE.ready_to_receive()).await;
    }
}

fn respond(verdict: &Verdict) {
    if monitors::respond(verdict, |line| hprintln!("{}", line)) {
        debug::exit(debug::EXIT_SUCCESS); // ends QEMU
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    hprintln!("{}", info);
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}
