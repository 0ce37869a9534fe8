//! The board's output and exit, for both programs.

#[cfg(feature = "ghost")]
compile_error!("ghost memory needs an allocator, which the board lacks; use `--features ghost` on the PC");

use crate::Finding;
use core::panic::PanicInfo;
use cortex_m_semihosting::{debug, heprintln};
#[cfg(feature = "defmt")]
use defmt_semihosting as _;

pub fn report(finding: Finding) {
    #[cfg(feature = "defmt")]
    defmt::warn!("{} -> {}", finding, finding.response());
    #[cfg(not(feature = "defmt"))]
    cortex_m_semihosting::hprintln!("{}", finding);
}

pub fn report_dropped(count: u32, items: &str) {
    if count > 0 {
        #[cfg(feature = "defmt")]
        defmt::error!("the queue was full: {=u32} {=str} are lost", count, items);
        #[cfg(not(feature = "defmt"))]
        cortex_m_semihosting::hprintln!("the queue was full: {} {} are lost", count, items);
    }
}

/// Ends QEMU. A debug probe may let the program go on, so then it sleeps.
pub fn halt(status: debug::ExitStatus) -> ! {
    debug::exit(status);
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    heprintln!("{}", info);
    halt(debug::EXIT_FAILURE)
}
