//! `cargo lola run`: the log feeds the machine, and the report and the plot watch it step.

mod args;
mod console;
mod engine;
mod naming;
mod plot;
mod query;
mod report;
mod request;
mod requirements;
mod session;
mod setting;
mod tuning;
mod watchers;

pub use args::Args;

use crate::shell::Status;
use lola_build::Error;
use lola_build::internal::script::manifest::SpecEntry;

pub fn run(args: Args) -> Result<Status, Error> {
    let is_log = |extension: &std::ffi::OsStr| {
        ["csv", "ulg", "bin", "mcap"].iter().any(|own| extension.eq_ignore_ascii_case(own))
    };
    if args.spec.extension().is_some_and(is_log) {
        return Err(Error::environment("the spec comes first: `cargo lola run SPEC LOG`"));
    }
    let (analysis, _) = args.spec_args.analyse(&SpecEntry::plain(args.spec.clone()))?;
    session::run(if args.assertions { analysis.with_assertions() } else { &analysis }, &args)
}
