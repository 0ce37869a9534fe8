//! An interrupt queues the sensors' samples. A task runs the monitor, and then sleeps until the
//! next sample or deadline.

use cortex_m_semihosting::{debug, hprintln};
use monitors::sensors::Verdict;
use rtic_monotonics::systick::prelude::*;

const CORE_HERTZ: u32 = 12_500_000;
const TICK_HERTZ: u64 = <Mono as Timebase>::Duration::from_secs(1).as_ticks();

systick_monotonic!(Mono, 1_000);

#[rtic::app(device = lm3s6965, dispatchers = [SSI0, QEI0])]
mod app {
    use super::*;
    use lola_core::{Clock, Time};
    use monitors::sensors::{Monitor, Sample};
    use monitors::simulation;
    use rtic_sync::channel::{Receiver, Sender};

    const QUEUED: usize = 16;
    type Instant = <Mono as Timebase>::Instant;
    /// A sample, and when it came.
    type Stamped = (Instant, Sample);

    #[shared]
    struct Shared {}

    #[local]
    struct Local {
        queue: Sender<'static, Stamped, QUEUED>,
    }

    #[init]
    fn init(context: init::Context) -> (Shared, Local) {
        Mono::start(context.core.SYST, CORE_HERTZ);
        let (sender, receiver) = rtic_sync::make_channel!(Stamped, QUEUED);
        // Neither has been spawned before, so these cannot fail.
        _ = watch::spawn(Mono::now(), receiver);
        _ = simulate::spawn();
        (Shared {}, Local { queue: sender })
    }

    #[idle]
    fn idle(_: idle::Context) -> ! {
        loop {
            cortex_m::asm::wfi();
        }
    }

    /// Do this in each sensor's interrupt. Give them one priority, so that the times are in order.
    #[task(binds = GPIOA, priority = 3, local = [queue])]
    fn sensor(context: sensor::Context) {
        let now = Mono::now();
        if let Some(sample) = simulation::sample_at(now.as_ticks())
            && context.local.queue.try_send((now, sample)).is_err()
        {
            hprintln!("a sample was lost");
        }
    }

    /// QEMU has no sensors, so this raises their interrupt.
    #[task(priority = 2)]
    async fn simulate(_: simulate::Context) {
        for millis in (0..simulation::END).step_by(5) {
            Mono::delay_until(Instant::from_ticks(millis)).await;
            rtic::pend(lm3s6965::Interrupt::GPIOA);
        }
    }

    /// The monitor's time 0 is `start`.
    #[task(priority = 1, local = [monitor: Monitor = Monitor::new()])]
    async fn watch(
        context: watch::Context,
        start: Instant,
        mut queue: Receiver<'static, Stamped, QUEUED>,
    ) {
        let monitor = context.local.monitor;
        let mut clock = Clock::<64>::new(TICK_HERTZ, start.as_ticks());
        loop {
            // Read first: every sample before this time is then in the queue, and none comes late.
            let now = clock.time(Mono::now().as_ticks());
            while let Ok((stamp, sample)) = queue.try_recv() {
                monitor.accept_sample(clock.time(stamp.as_ticks()), sample, respond);
            }
            monitor.advance(now, respond);

            let wake = clock.reading_at(monitor.next_deadline().unwrap_or(Time::MAX));
            let next = Mono::timeout_at(Instant::from_ticks(wake), queue.recv()).await;
            if let Ok(Ok((stamp, sample))) = next {
                monitor.accept_sample(clock.time(stamp.as_ticks()), sample, respond);
            }
        }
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
