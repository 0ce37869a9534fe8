//! A clock and a timer with two channels, made of SysTick, which every Cortex-M has.
//!
//! Each setting restarts the countdown, and the clock then misses a few cycles. A chip's free-running
//! timer with compare registers misses none, so use your HAL's where that matters.

use core::cell::RefCell;
use cortex_m::interrupt::{self, Mutex};
use cortex_m::peripheral::{SCB, SYST, syst::SystClkSource};
use cortex_m_rt::exception;
use lola_core::Time;

const CORE_HERTZ: u64 = 25_000_000;
const NANOS_PER_SECOND: u64 = 1_000_000_000;
/// The bounds of a countdown, in cycles. A shorter one could end while it is being set.
const SHORTEST: u32 = 200;
const LONGEST: u32 = 1 << 24;

pub enum Channel {
    /// Its interrupt only ends the main loop's sleep.
    Deadline,
    /// It raises `PendSV`, for the simulated sensors.
    Simulation,
}

struct Timer {
    systick: SYST,
    /// The cycle at which this countdown began, and its length.
    start: u64,
    length: u32,
    /// The cycle that each channel waits for.
    channels: [Option<u64>; 2],
}

static TIMER: Mutex<RefCell<Option<Timer>>> = Mutex::new(RefCell::new(None));

/// Makes this the time 0.
pub fn start(mut systick: SYST) {
    interrupt::free(|section| {
        systick.set_clock_source(SystClkSource::Core);
        systick.set_reload(LONGEST - 1);
        systick.clear_current();
        systick.enable_interrupt();
        systick.enable_counter();
        TIMER.borrow(section).replace(Some(Timer {
            systick,
            start: 0,
            length: LONGEST,
            channels: [None; 2],
        }));
    });
}

pub fn now() -> Time {
    let cycle = with_timer(Timer::cycle);
    Time::from_nanos(
        cycle / CORE_HERTZ * NANOS_PER_SECOND + cycle % CORE_HERTZ * NANOS_PER_SECOND / CORE_HERTZ,
    )
}

/// Asks for one interrupt as soon as `now` has reached `time`, in place of the channel's last.
pub fn set(channel: Channel, time: Option<Time>) {
    let cycle = time.map(Time::as_nanos).map(|nanos| {
        nanos / NANOS_PER_SECOND * CORE_HERTZ
            + (nanos % NANOS_PER_SECOND * CORE_HERTZ).div_ceil(NANOS_PER_SECOND)
    });
    with_timer(|timer| {
        if core::mem::replace(&mut timer.channels[channel as usize], cycle) != cycle {
            timer.restart();
        }
    });
}

#[exception]
fn SysTick() {
    with_timer(|timer| {
        let now = timer.cycle();
        let [_, simulation] = timer
            .channels
            .each_mut()
            .map(|channel| channel.take_if(|cycle| *cycle <= now));
        if simulation.is_some() {
            SCB::set_pendsv();
        }
        timer.restart();
    });
}

/// The default before `start`.
fn with_timer<R: Default>(action: impl FnOnce(&mut Timer) -> R) -> R {
    interrupt::free(|section| {
        TIMER
            .borrow(section)
            .borrow_mut()
            .as_mut()
            .map(action)
            .unwrap_or_default()
    })
}

impl Timer {
    fn cycle(&mut self) -> u64 {
        let mut left = SYST::get_current();
        if self.systick.has_wrapped() {
            (self.start, self.length) = (self.start + u64::from(self.length), LONGEST);
            left = SYST::get_current();
        }
        // SysTick shows 0 in the first cycle of a countdown.
        self.start + u64::from(if left == 0 { 0 } else { self.length - left })
    }

    /// Counts down to the earlier channel.
    fn restart(&mut self) {
        let end = self
            .channels
            .into_iter()
            .flatten()
            .min()
            .unwrap_or(u64::MAX);
        self.start = self.cycle();
        self.length = end
            .saturating_sub(self.start)
            .clamp(SHORTEST.into(), LONGEST.into()) as u32;
        self.systick.set_reload(self.length - 1);
        self.systick.clear_current();
        // A long countdown follows this one, so that no time is lost while the interrupt waits.
        while SYST::get_current() == 0 {}
        self.systick.set_reload(LONGEST - 1);
    }
}
