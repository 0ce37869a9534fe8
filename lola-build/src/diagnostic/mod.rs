//! What every stage shares to say what is wrong: a spec's text, its limits, diagnostics and errors.

mod allowance;
mod encoding;
mod error;
pub mod limits;
mod lint;
mod message;
mod render;
mod source;
mod wording;

pub use allowance::Allowances;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind};
pub use lint::Lint;
pub use message::{Diagnosed, Diagnostic, Severity};
pub use render::{MOST_SHOWN, render};
pub use source::{CallId, ReadError, Source, Span, TextFile, stem};
pub use wording::{Suggester, clip, counted, did_you_mean, printable, quoted};

pub(crate) use error::tell_cargo;
