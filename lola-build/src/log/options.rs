//! The command line's options for reading a log.

use super::csv::can_delimit;
use super::number::Mark;
use super::request::Mapping;
use super::time::Unit;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading the log")]
pub struct Options {
    /// Read INPUT from `topic.field`, from a column of another name, or with `@3` from the third; may be repeated
    #[arg(long, value_name = "INPUT=SOURCE", value_parser = Mapping::parse)]
    pub(super) map: Vec<Mapping>,
    /// Read this input's cells as hexadecimal, also without `0x`; may be repeated
    #[arg(long, value_name = "INPUT", value_delimiter = ',')]
    pub(super) hex: Vec<String>,
    /// The column or field of a timed spec's times [default: the obvious one]. For other specs, a label for events and rows
    #[arg(long, value_name = "COLUMN")]
    pub(super) time: Option<String>,
    /// The unit of times that are numbers: ns, us, ms, s, min, h or d [default: as the column's name says, or s]
    #[arg(long, value_name = "UNIT", value_parser = Unit::parse)]
    pub(super) time_unit: Option<Unit>,
    /// When a timed spec's time starts, written as the log's times are [default: at its first event]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub(super) start: Option<String>,
    /// Repeat an input's last value where its cell is empty or `#`, or the message is of another topic
    #[arg(long)]
    pub(super) hold: bool,
    /// The decimal mark, for a log that does not show it
    #[arg(long, value_name = "MARK")]
    pub(super) decimal: Option<Mark>,
    /// The character between cells, or `tab` [default: comma, semicolon or tab, as in the header]
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter)]
    pub(super) delimiter: Option<u8>,
    /// Skip the row below the header, which gives the units
    #[arg(long)]
    pub(super) units_row: bool,
}

fn delimiter(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        b"tab" | br"\t" => Ok(b'\t'),
        &[byte] if can_delimit(byte) => Ok(byte),
        _ => Err("expected `tab`, a space, or a punctuation mark that is no quote and no part of a number"
            .to_owned()),
    }
}
