//! An image that holds only a monitor's start and step, so its size is their flash. `../bare.x` refuses any panic.

#![no_std]
#![no_main]

mod monitor {
    include!(env!("LOLA_MONITOR"));
}

use monitor::{Inputs, Monitor};

#[used]
static START: fn(&mut Monitor) = |monitor| *monitor = Monitor::new();

#[used]
static STEP: fn(&mut Monitor, &Inputs) = |monitor, inputs| {
    let verdict = monitor.step(*inputs);
    core::hint::black_box(&verdict.outputs);
    verdict.alarms().for_each(|alarm| _ = core::hint::black_box(alarm));
    verdict.faults().for_each(|fault| _ = core::hint::black_box(fault));
};

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
