//! A monitor from Rust, for main.c. subject.c does the same through the C interface.
//!
//! As there, the monitor's code lies in functions that are not inlined, and that get the monitor, the inputs and the callback.

#![no_std]
#![allow(static_mut_refs, unused)]

use lola_core::Time;
use monitor::*;

mod monitor {
    include!(concat!(env!("OUT_DIR"), "/subject.rs"));
}

unsafe extern "C" {
    safe fn sink(when: u64, message: *const u8);
}

static mut MONITOR: Monitor = Monitor::new();

fn monitor() -> &'static mut Monitor {
    // SAFETY: main.c has one thread, and each function here calls this once.
    unsafe { &mut MONITOR }
}

fn respond(verdict: &Verdict) {
    #[cfg(feature = "altimeter")]
    let when = verdict.step();
    #[cfg(not(feature = "altimeter"))]
    let when = verdict.time().as_nanos();
    if verdict.is_quiet() {
        return;
    }
    verdict.alarms().for_each(|alarm| sink(when, alarm.message.as_ptr()));
    if verdict.faults().next().is_some() {
        sink(0, core::ptr::null());
    }
}

type Respond<'a> = &'a mut dyn FnMut(&Verdict);

// They are exported, so that the optimiser cannot fit them to their one caller.

#[cfg(feature = "altimeter")]
#[unsafe(no_mangle)]
#[inline(never)]
fn step(monitor: &mut Monitor, inputs: &Inputs, respond: Respond) {
    respond(&monitor.step(*inputs));
}

#[cfg(not(feature = "altimeter"))]
#[unsafe(no_mangle)]
#[inline(never)]
fn accept(monitor: &mut Monitor, event: &Event, time: Time, respond: Respond) {
    monitor.accept(time, *event, respond);
}

#[cfg(not(feature = "altimeter"))]
#[unsafe(no_mangle)]
#[inline(never)]
fn accept_sample(monitor: &mut Monitor, sample: &Sample, time: Time, respond: Respond) {
    monitor.accept_sample(time, *sample, respond);
}

#[cfg(not(feature = "altimeter"))]
#[unsafe(no_mangle)]
#[inline(never)]
fn take_deadlines(monitor: &mut Monitor, time: Time, respond: Respond) {
    monitor.advance(time, respond);
}

#[unsafe(no_mangle)]
extern "C" fn start() {}

#[unsafe(no_mangle)]
extern "C" fn feed(nanos: u64, bits: u32) {
    let time = Time::from_nanos(nanos);
    #[cfg(feature = "altimeter")]
    step(monitor(), &Inputs { altitude: (bits % 1024) as i32 }, &mut respond);
    #[cfg(feature = "watchdog")]
    accept_sample(monitor(), &Sample::Fix(bits as u8), time, &mut respond);
    #[cfg(feature = "sensors")]
    {
        let current = (bits & 1 != 0).then_some((bits >> 3) as u16);
        let speed = (bits & 2 != 0).then_some((bits >> 4) as u16);
        let temperature = (bits & 4 != 0).then_some((bits >> 17) as i16);
        accept(monitor(), &Event { current, speed, temperature }, time, &mut respond);
    }
    #[cfg(feature = "requirements")]
    {
        let value = (bits >> 16) as f32;
        let sample = match bits % 4 {
            0 => Sample::Roll(value),
            1 => Sample::Altitude(value),
            2 => Sample::Volts(value),
            _ => Sample::Armed(bits & 4 != 0),
        };
        accept_sample(monitor(), &sample, time, &mut respond);
    }
}

#[unsafe(no_mangle)]
extern "C" fn advance(nanos: u64) {
    #[cfg(not(feature = "altimeter"))]
    take_deadlines(monitor(), Time::from_nanos(nanos), &mut respond);
}

#[unsafe(no_mangle)]
extern "C" fn next_deadline() -> u64 {
    #[cfg(not(feature = "altimeter"))]
    return monitor().next_deadline().unwrap_or(Time::MAX).as_nanos();
    u64::MAX
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
