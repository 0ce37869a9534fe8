//! What every stage shares to say what is wrong: a spec's text, its limits, diagnostics and errors.

mod allowance;
mod encoding;
mod error;
mod fix;
pub mod limits;
mod lint;
mod message;
mod render;
mod source;
mod wording;

pub use allowance::Allowances;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind};
pub use fix::{DefaultMethod, Fix};
pub use lint::Lint;
pub use message::{Diagnosed, Diagnostic, Footer, Severity};
pub use render::{MOST_SHOWN, render, with_calls};
pub use source::{CallId, ReadError, Source, Span, TextFile, stem};
pub use wording::{Suggester, clip, closest, counted, did_you_mean, printable, quoted};

pub(crate) use error::tell_cargo;
