//! Logs a verdict with instances, and then its alarms, through defmt.

#![no_std]
#![no_main]

use defmt_semihosting as _;
use lola_core::Time;
use lola_cortex::timed::instances::{Event, Monitor, Verdict};

#[cortex_m_rt::entry]
fn main() -> ! {
    lola_cortex::board::run(|_| {
        let log = |verdict: &Verdict| {
            defmt::println!("{}", verdict);
            verdict.alarms().for_each(|alarm| defmt::println!("{}", alarm));
        };
        let mut monitor = Monitor::new();
        monitor.accept(Time::ZERO, Event { sender: Some(7), level: Some(1.5) }, log);
        monitor.advance(Time::from_secs(1), log);
        Ok(())
    })
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    lola_cortex::board::fail(info)
}
