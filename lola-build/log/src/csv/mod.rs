//! Reads a CSV log row by row, in the forms that loggers and spreadsheets write.
//!
//! Whatever could be read in two ways is refused, and whatever is passed over gets a note.

mod array;
mod cell;
mod clock;
mod columns;
mod encoding;
mod header;
mod lengths;
mod mark;
mod notes;
mod parameters;
mod reader;
mod records;
mod shape;
mod split;
mod survey;
mod variant;

pub use clock::stem_and_unit;

pub use columns::{Share, is_of_kind};
pub use encoding::decode;
pub use reader::CsvReader;
pub use survey::{survey, times};
