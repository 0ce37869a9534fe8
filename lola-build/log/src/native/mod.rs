//! The logs that vehicles write. Each format finds its records, and tells the catalog of topics and messages.

mod catalog;
mod chunk;
mod dataflash;
mod definitions;
mod ending;
mod field;
mod findings;
mod framing;
mod layout;
mod mcap;
mod ros;
mod selection;
mod ulog;
mod window;

pub use catalog::Catalog;
pub use findings::Findings;
pub use selection::Selection;

use crate::error::Result;
use crate::input::{Input, Native};
use window::Window;

/// Reads all of a file. `progress` takes the bytes read.
pub fn read(
    input: Input,
    format: Native,
    catalog: &mut Catalog,
    progress: &mut dyn FnMut(u64),
) -> Result<Findings> {
    let mut findings = Findings::new(&input.name);
    let path = input.path.clone();
    catalog.begin_file();
    let mut window = Window::over(input, progress);
    match format {
        Native::Ulog => ulog::read(&mut window, catalog, &mut findings),
        Native::DataFlash => dataflash::read(&mut window, catalog, &mut findings),
        Native::Mcap => mcap::read(&mut window, path.as_deref(), catalog, &mut findings),
    }?;
    if let Some(breakage) = window.breakage {
        findings.damage(window.offset, breakage);
    }
    Ok(findings)
}

/// Reads little-endian numbers and counted bytes off the front of a slice.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    #[inline]
    fn bytes(&mut self, count: u64) -> Option<&'a [u8]> {
        let (taken, rest) = self.0.split_at_checked(count.try_into().ok()?)?;
        self.0 = rest;
        Some(taken)
    }

    /// Of `N` bytes.
    #[inline]
    fn number<const N: usize>(&mut self) -> Option<u64> {
        let mut word = [0; 8];
        word[..N].copy_from_slice(self.bytes(N as u64)?);
        Some(u64::from_le_bytes(word))
    }

    /// Bytes after their number, which takes four.
    fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.number::<4>()?;
        self.bytes(count)
    }
}
