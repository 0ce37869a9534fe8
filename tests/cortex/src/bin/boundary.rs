//! Prints every verdict on boundary values, on the board or on the PC.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
#[cortex_m_rt::entry]
fn main() -> ! {
    lola_cortex::board::run(lola_cortex::print_all)
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    lola_cortex::board::fail(info)
}

#[cfg(not(target_os = "none"))]
fn main() -> std::fmt::Result {
    let mut text = String::new();
    lola_cortex::print_all(&mut text)?;
    print!("{text}");
    Ok(())
}
