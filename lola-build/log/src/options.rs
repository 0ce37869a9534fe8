//! The options for reading a log.

use crate::error::Error;
use crate::native::{self, DbcFile, Vehicle};
use crate::number::DecimalMark;
use crate::query::Query;
use crate::time::{DAY, Unit};
use std::path::PathBuf;

/// How to read a log. The default guesses what it safely can.
///
/// Each field's text is also the help of its flag. There, a timed spec is a query for [events](crate::Mode::Events).
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
pub struct Options {
    /// One value of `--time`. It counts as if it stood in [`Self::times`].
    #[cfg_attr(feature = "clap", arg(skip))]
    pub time: Option<String>,
    /// The column or field of a timed spec's times [default: the obvious one]. For other specs, a label for events and rows.
    /// `TOPIC=FIELD` is for one topic, and may be repeated
    #[cfg_attr(feature = "clap", arg(long = "time", value_name = "COLUMN"))]
    pub times: Vec<String>,
    /// The unit of times that are numbers: ns, us, ms, s, min, h or d [default: as the column's name says, or s]
    #[cfg_attr(feature = "clap", arg(long, value_name = "UNIT", value_parser = Unit::parse))]
    pub time_unit: Option<Unit>,
    /// When a timed spec's time starts, written as the log's times are [default: where the log starts]
    #[cfg_attr(feature = "clap", arg(long, value_name = "TIME", allow_hyphen_values = true))]
    pub start: Option<String>,
    /// When it ends, written the same way [default: where the log ends]
    #[cfg_attr(feature = "clap", arg(long, value_name = "TIME", allow_hyphen_values = true))]
    pub end: Option<String>,
    /// Which messages say where the log starts and ends
    #[cfg_attr(feature = "clap", arg(long, value_enum, value_name = "OF", default_value_t = SpanOf::Log))]
    pub span: SpanOf,
    /// Believe every timestamp, also one that contradicts its place in the file
    #[cfg_attr(feature = "clap", arg(long))]
    pub keep_stamps: bool,
    /// Merge files that have the same topic at the same time
    #[cfg_attr(feature = "clap", arg(long))]
    pub allow_overlap: bool,
    /// Take all deadlines in a gap of up to this length, such as `30d` [default: 1d]
    #[cfg_attr(feature = "clap", arg(long, value_name = "DURATION", value_parser = duration))]
    pub max_gap: Option<std::time::Duration>,
    /// Repeat an input's last value where its cell is empty or `#`, or the message is of another topic
    #[cfg_attr(feature = "clap", arg(long))]
    pub hold: bool,
    /// The decimal mark, for a log that does not show it
    #[cfg_attr(feature = "clap", arg(long, value_name = "MARK"))]
    pub decimal: Option<DecimalMark>,
    /// The character between cells, or `tab` [default: comma, semicolon or tab, as in the header]
    #[cfg_attr(feature = "clap", arg(long, value_name = "CHARACTER", value_parser = delimiter))]
    pub delimiter: Option<u8>,
    /// Skip the row below the header, which gives the units
    #[cfg_attr(feature = "clap", arg(long))]
    pub units_row: bool,
    /// A `.msg` file or a folder with some, for a ROS bag without definitions; may be repeated
    #[cfg_attr(feature = "clap", arg(long, value_name = "PATH"))]
    pub msg: Vec<PathBuf>,
    /// A DBC file that decodes the frames of a CAN log, on all buses or on one. It may be repeated
    #[cfg_attr(feature = "clap", arg(long, value_name = "[BUS=]FILE"))]
    pub dbc: Vec<DbcFile>,
    /// The XML of a MAVLink dialect other than common and ardupilotmega. It may be repeated
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    pub dialect: Vec<PathBuf>,
    /// The vehicle to read from a MAVLink log that has several [default: the one whose autopilot sends heartbeats]
    #[cfg_attr(feature = "clap", arg(long, value_name = "SYSTEM[:COMPONENT]"))]
    pub vehicle: Option<Vehicle>,
}

/// The messages that say where a log starts and ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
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

    /// Checks what [`Log::open`](crate::Log::open) checks before it looks at a log.
    ///
    /// # Errors
    /// If an option is wrong for `query`, whatever the log.
    pub fn check(&self, query: &Query) -> Result<(), Error> {
        for (option, time) in [("--start", &self.start), ("--end", &self.end)] {
            if !query.is_timed() && time.is_some() {
                return Err(Error::new(format!("`{option}` is for timed specs; drop it, or pass `--timed`")));
            }
        }
        self.check_times()?;
        query.check()?;
        crate::native::check_message_files(&self.msg)?;
        match self.delimiter.filter(|&byte| !can_delimit(byte)) {
            Some(byte) => Err(Error::new(format!("`{}` cannot stand between cells", byte.escape_ascii()))),
            None => Ok(()),
        }
    }

    /// All files from which these options take the definitions of messages.
    pub fn definition_files(&self) -> Vec<PathBuf> {
        [self.dbc_and_dialect_files(), crate::native::all_message_files(&self.msg)].concat()
    }

    /// The files that [`Self::dbc`] and [`Self::dialect`] name, with those that the dialects include.
    pub fn dbc_and_dialect_files(&self) -> Vec<PathBuf> {
        self.dbc.iter().map(|file| file.path.clone()).chain(native::dialect_files(&self.dialect)).collect()
    }

    /// The nanoseconds of the longest gap in which any number of deadlines is taken.
    #[inline]
    pub fn max_gap_nanos(&self) -> u64 {
        self.max_gap.map_or(DAY as u64, |gap| gap.as_nanos().try_into().unwrap_or(u64::MAX))
    }
}

/// Whether `byte` may stand between the cells of a CSV file.
pub fn can_delimit(byte: u8) -> bool {
    matches!(byte, b'\t' | b' ') || (byte.is_ascii_punctuation() && !b"\".+-".contains(&byte))
}

#[cfg(feature = "clap")]
fn duration(text: &str) -> Result<std::time::Duration, &'static str> {
    use crate::time::{Form, parse_argument};
    let time = parse_argument(text, Unit::SECONDS).filter(|(_, form)| *form == Form::Number);
    let nanos = time.and_then(|(nanos, _)| nanos.try_into().ok());
    nanos.map(std::time::Duration::from_nanos).ok_or("expected a duration, such as 36h or 30d")
}

#[cfg(feature = "clap")]
fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | br"\t" => Ok(b'\t'),
        &[byte] if can_delimit(byte) => Ok(byte),
        _ => Err("expected `tab`, a space, or a punctuation mark that is no quote and no part of a number"),
    }
}
