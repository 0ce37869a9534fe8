//! An image without start-up code, allocator or room for a panic (see `bare.x`). It holds only what
//! `--cfg keep="..."` names, so linking it checks that code, and its size is that code's flash.

#![no_std]
#![no_main]

use lola_cortex as _;

#[cfg(keep = "monitors")]
#[used]
static MONITORS: fn() = lola_cortex::call_all;

#[cfg(all(keep = "monitors", target_arch = "arm"))]
#[used]
static QUEUE: fn(&lola_core::queue::Queue<lola_core::Fault, 5>, lola_core::Fault) = |queue, fault| {
    core::hint::black_box((queue.push(fault), queue.pop(), queue.take_dropped()));
};

#[cfg(keep = "monitors")]
#[used]
static CLOCK: fn(u64, u64, u64) -> u64 = |rate, start, reading| {
    let mut clock = lola_core::Clock::<32>::new(rate, start);
    let time = core::hint::black_box(&mut clock).time(reading);
    clock.reading_at(time)
};

// These two must not link. They show that the check can fail.
#[cfg(keep = "panic")]
#[used]
static PANIC: fn(&[u8], usize) -> u8 = |values, index| values[index];

#[cfg(keep = "allocation")]
extern crate alloc;
#[cfg(keep = "allocation")]
#[used]
static ALLOCATION: fn(u8) -> alloc::boxed::Box<u8> = alloc::boxed::Box::new;

macro_rules! measured {
    ($($name:literal $($module:ident)::+)*) => {$(
        #[cfg(keep = $name)]
        #[used]
        static MEASURED: lola_cortex::cost::$($module)::+::Entries = lola_cortex::cost::$($module)::+::ENTRIES;
    )*};
}
measured! {
    "altimeter" altimeter
    "altimeter_by_hand" altimeter_by_hand
    "network" network
    "network_by_hand" network_by_hand
    "flight_phase" flight_phase
    "watchdog_by_time" watchdogs::watchdog_by_time
    "watchdog_by_timer" watchdogs::watchdog_by_timer
    "watchdog_by_window" watchdogs::watchdog_by_window
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
