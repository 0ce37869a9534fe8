//! Reads the tables of an SQLite file, and what is left of them if it is cut off or damaged.
//!
//! SQLite itself, as in `rusqlite`, needs a C compiler and about a minute to build, and refuses a file that is cut off.
//! The readers in pure Rust are young, and stop at the first bad page. A bag needs little of the format: its tables are
//! read from end to end, without SQL and without an index.

mod blocks;
mod database;
mod page;
mod record;
mod salvage;
mod schema;
mod wal;
mod walk;

pub use database::{Database, Flaw};
pub use page::{Cell, Leaf};
pub use record::{Datum, data};
pub use salvage::Salvage;
pub use schema::{Schema, Table, rows, schema};
pub use walk::{Visit, Walk};

/// The big-endian number of `N` bytes that starts at `at`.
#[inline]
fn number_at<const N: usize>(bytes: &[u8], at: usize) -> Option<u32> {
    let bytes: &[u8; N] = bytes.get(at..)?.first_chunk()?;
    Some(bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}
