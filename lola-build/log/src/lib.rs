//! Reads CSV, PX4 ULog, ArduPilot DataFlash and ROS 2 MCAP logs as typed events in order of time.
//!
//! ```
//! use lola_log::{Log, Mode, Next, Options, Query, Request, Seconds, Type};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let path = std::env::temp_dir().join(format!("flight-{}.csv", std::process::id()));
//!     std::fs::write(&path, "time [ms];alt [m]\n1000;12,5\n1250;13,0\n")?;
//!
//!     let altitude = Request::new("altitude", Type::Float64).from("alt [m]");
//!     let query = Query::new([altitude], Mode::Events { period: None });
//!     let options = Options::default();
//!     let mut log = Log::open(&[&path], &query, &options)?;
//!
//!     let mut lines = Vec::new();
//!     while log.read()? != Next::End {
//!         if let Some(altitude) = log.value(0) {
//!             let time = Seconds(log.row().location.nanos.into());
//!             lines.push(format!("{altitude} m at {time} s"));
//!         }
//!     }
//!     assert_eq!(lines, ["12.5 m at 0 s", "13.0 m at 0.25 s"]);
//!
//!     log.close();
//!     for remark in log.take_remarks() {
//!         eprintln!("{remark:?}"); // the time is the column `time [ms]`, in ms
//!     }
//!     std::fs::remove_file(&path)?;
//!     log.damage().map_or(Ok(()), |damage| Err(damage.into()))
//! }
//! ```
//!
//! A [`Query`] has a [`Request`] for each *input*, which is a named and typed value that you want from
//! the log. [`Log`] finds a column or a field for each input, and hands out one [`Row`] at a time.
//! [`list`] tells what a log holds.
//!
//! A single CSV file is read row by row, so it may be a live pipe. Every other log is read to its end
//! first, and its messages are sorted by time in bounded memory.
//!
//! Nothing is passed over in silence. What could be read in two ways is an [`Error`], a guess is a
//! [`Remark`], and [`Log::damage`] says what a damaged log has lost. These messages name options as
//! `cargo lola run` spells them: `--hold` is [`Options::hold`], `--map` is [`Request::from`], `--hex` is
//! [`Request::hex`], and `--timed` is [`Mode::Events`]. With the feature `clap`, [`Options`] is
//! `clap::Args`.

mod bag;
mod blanks;
mod bytes;
mod clock;
mod collector;
mod coverage;
mod csv;
mod error;
mod file;
mod flights;
mod foreign;
mod listing;
mod loader;
mod log;
mod merged;
mod native;
mod number;
mod options;
mod outskirts;
mod query;
mod remarks;
mod row;
mod sorter;
mod stamps;
mod time;
mod timeline;
mod topic;
mod value;
mod wording;
mod zstd;

pub use clock::Clock;
pub use error::Error;
pub use listing::{Listing, list};
pub use log::Log;
pub use number::DecimalMark;
pub use options::{Options, SpanOf};
pub use query::{Mode, Period, Query, Request};
pub use remarks::Remark;
pub use row::{Location, Next, Row};
pub use time::{Seconds, Unit};
pub use topic::{FieldInfo, Tally, TopicInfo};
pub use value::{IntType, Type, Value, Word};
