//! Embassy's time, from SysTick, since QEMU's board has no HAL.
//!
//! On a real chip, delete this file and turn on your HAL's time driver, which does not wake at each tick.

use core::cell::RefCell;
use core::task::Waker;
use cortex_m::peripheral::syst::SystClkSource;
use embassy_sync::blocking_mutex::CriticalSectionMutex;
use embassy_time_driver::{Driver, TICK_HZ};
use embassy_time_queue_utils::Queue;

const CORE_HERTZ: u64 = 25_000_000;

struct State {
    ticks: u64,
    sleepers: Queue,
}

struct SysTickDriver(CriticalSectionMutex<RefCell<State>>);

embassy_time_driver::time_driver_impl!(static DRIVER: SysTickDriver = SysTickDriver(
    CriticalSectionMutex::new(RefCell::new(State { ticks: 0, sleepers: Queue::new() }))
));

impl Driver for SysTickDriver {
    fn now(&self) -> u64 {
        self.0.lock(|state| state.borrow().ticks)
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        self.0.lock(|state| {
            let state = &mut *state.borrow_mut();
            state.sleepers.schedule_wake(at, waker);
            state.sleepers.next_expiration(state.ticks);
        });
    }
}

pub fn start() {
    let mut systick = cortex_m::Peripherals::take().expect("it starts once").SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload((CORE_HERTZ / TICK_HZ) as u32 - 1);
    systick.clear_current();
    systick.enable_interrupt();
    systick.enable_counter();
}

#[cortex_m_rt::exception]
fn SysTick() {
    DRIVER.0.lock(|state| {
        let state = &mut *state.borrow_mut();
        state.ticks += 1;
        // This wakes each task whose time has come.
        state.sleepers.next_expiration(state.ticks);
    });
}
