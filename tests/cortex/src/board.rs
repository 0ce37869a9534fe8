//! Output and exit on QEMU's board.

use core::fmt::{self, Write};
use cortex_m as _;
use cortex_m_semihosting::{debug, hio};

/// Standard output in blocks, as each semihosting call is slow.
struct Output {
    host: hio::HostStream,
    buffer: [u8; 4096],
    length: usize,
}

impl Output {
    fn flush(&mut self) -> fmt::Result {
        let length = core::mem::take(&mut self.length);
        self.host.write_all(&self.buffer[..length]).map_err(|()| fmt::Error)
    }
}

impl Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.length + text.len() > self.buffer.len() {
            self.flush()?;
        }
        let room = self.buffer.get_mut(self.length..self.length + text.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.length += text.len();
        Ok(())
    }
}

/// Runs a program that prints, and ends QEMU with its result.
pub fn run(program: fn(&mut dyn Write) -> fmt::Result) -> ! {
    let host = hio::hstdout().expect("QEMU has semihosting");
    let mut output = Output { host, buffer: [0; 4096], length: 0 };
    program(&mut output).and_then(|()| output.flush()).expect("the output is written");
    exit(debug::EXIT_SUCCESS)
}

/// What a program's panic handler does.
pub fn fail(info: &core::panic::PanicInfo) -> ! {
    cortex_m_semihosting::heprintln!("{}", info);
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
