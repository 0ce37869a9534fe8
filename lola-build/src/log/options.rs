//! The command line's options for reading a log.

use super::csv::can_delimit;
use super::number::Mark;
use super::request::Mapping;
use super::time::{self, DAY, Form, Unit};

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
    /// When a timed spec's time starts, written as the log's times are [default: where the log starts]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub(super) start: Option<String>,
    /// When it ends, written the same way [default: where the log ends]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub(super) end: Option<String>,
    /// Which messages say where the log starts and ends
    #[arg(long, value_enum, value_name = "OF", default_value_t = SpanOf::Log)]
    pub(super) span: SpanOf,
    /// Believe every timestamp, also one that contradicts its place in the file
    #[arg(long)]
    pub(super) keep_stamps: bool,
    /// Merge files that have the same topic at the same time
    #[arg(long)]
    pub(super) allow_overlap: bool,
    /// Take all deadlines in a gap of up to this length, such as `30d` [default: 1d]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    max_gap: Option<u64>,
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

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SpanOf {
    /// Those of all topics
    #[default]
    Log,
    /// Only those that inputs read
    Inputs,
}

impl Options {
    /// A gap that is longer than [`Self::max_gap`] may have this many deadlines.
    pub const MOST_DEADLINES_IN_GAP: u64 = 100_000;

    /// The nanoseconds of the longest gap in which any number of deadlines is taken.
    pub fn max_gap(&self) -> u64 {
        self.max_gap.unwrap_or(DAY as u64)
    }
}

fn duration(text: &str) -> Result<u64, &'static str> {
    let nanos = time::parse_argument(text, Unit::SECONDS).filter(|(_, form)| *form == Form::Number);
    nanos.and_then(|(nanos, _)| nanos.try_into().ok()).ok_or("expected a duration, such as 36h or 30d")
}

fn delimiter(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        b"tab" | br"\t" => Ok(b'\t'),
        &[byte] if can_delimit(byte) => Ok(byte),
        _ => Err("expected `tab`, a space, or a punctuation mark that is no quote and no part of a number"
            .to_owned()),
    }
}
