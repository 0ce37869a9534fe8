#![doc = include_str!("../README.md")]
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
mod enumeration;
mod error;
mod file;
mod flights;
mod foreign;
mod identify;
mod listing;
mod loader;
mod log;
mod merged;
mod name_search;
mod native;
mod number;
mod options;
mod outskirts;
mod parameter;
mod part;
mod query;
mod remarks;
mod row;
mod sorter;
mod source;
mod stamps;
mod time;
mod time_option;
mod timeline;
mod topic;
mod value;
mod wording;
mod zstd;

pub use clock::Clock;
pub use enumeration::Enumeration;
pub use error::Error;
pub use identify::{PathKind, files_behind, identify, is_named_like_log, is_part_of_bag};
pub use listing::{Listing, list, list_with};
pub use log::Log;
pub use native::{DbcFile, Vehicle};
pub use number::DecimalMark;
pub use options::{Options, SpanOf};
pub use parameter::Change;
pub use query::{Mode, Period, Query, Request};
pub use remarks::Remark;
pub use row::{Location, Next, Row};
pub use source::{alternatives, split_sources};
pub use time::{Seconds, Unit};
pub use topic::{FieldInfo, Length, Tally, TopicInfo};
pub use value::{IntType, Type, Value, Word};
