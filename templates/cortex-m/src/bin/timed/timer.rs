//! A free-running counter of 32 bits with two compare channels, like a chip's own timer, but made of SysTick.
//!
//! On a real board, use your HAL's timer in its place. On chips such as the nRF52 and the i.MX RT, SysTick stops
//! while the core sleeps. And each setting restarts its countdown, so this counter misses a few cycles.

use core::cell::RefCell;
use cortex_m::interrupt::{self, Mutex};
use cortex_m::peripheral::{SCB, SYST, syst::SystClkSource};
use cortex_m_rt::exception;

/// Turns this counter's readings into a monitor's time.
pub type Clock = lola_core::Clock<32>;

pub const CORE_HERTZ: u64 = 25_000_000;
/// Where this is false, `wfi` would stop the monitor's time, and no deadline would come.
const SYSTICK_RUNS_IN_SLEEP: bool = true;
const READING_MASK: u64 = (1 << 32) - 1;
/// The counter wraps after two seconds, so that a mistake about that shows in every run.
const FIRST_READING: u64 = READING_MASK - 2 * CORE_HERTZ;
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

pub fn start(mut systick: SYST) {
    interrupt::free(|section| {
        systick.set_clock_source(SystClkSource::Core);
        systick.set_reload(LONGEST - 1);
        systick.clear_current();
        systick.enable_interrupt();
        systick.enable_counter();
        TIMER.borrow(section).replace(Some(Timer {
            systick,
            start: FIRST_READING,
            length: LONGEST,
            channels: [None; 2],
        }));
    });
}

pub fn read() -> u64 {
    with_timer(Timer::cycle) & READING_MASK
}

/// Waits for an interrupt, if the counter goes on meanwhile.
pub fn sleep() {
    if SYSTICK_RUNS_IN_SLEEP {
        cortex_m::asm::wfi();
    }
}

/// Asks for one interrupt as soon as the counter has reached `reading`, in place of the channel's last.
pub fn set(channel: Channel, reading: Option<u64>) {
    with_timer(|timer| {
        let cycle = reading.map(|reading| timer.cycle_of(reading));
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

    /// The cycle at which the counter shows `reading`, or this one if that is past.
    fn cycle_of(&mut self, reading: u64) -> u64 {
        let now = self.cycle();
        if Clock::has_reached(now, reading) {
            now
        } else {
            now + (reading.wrapping_sub(now) & READING_MASK)
        }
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
