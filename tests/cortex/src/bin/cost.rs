//! Steps each measured monitor, while `tests/cortex/cost` counts the instructions.

#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    lola_cortex::board::run(lola_cortex::cost::drive_all)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    lola_cortex::board::fail(info)
}
