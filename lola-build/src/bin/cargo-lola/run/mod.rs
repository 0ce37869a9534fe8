//! `cargo lola run`: the log feeds the machine, and the report and the plot watch it step.

mod console;
mod engine;
mod plot;
mod query;
mod report;
mod session;
mod watchers;

use crate::shell::{SpecArgs, Status};
use lola_build::Error;

use lola_build::internal::script::manifest::SpecEntry;
use report::Format;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cargo lola run specs/drone.lola flight.csv
  cargo lola run specs/drone.lola flight.csv --time timestamp --plot flight.html
  cargo lola run specs/watchdog.lola flight.csv --time timestamp --time-unit us
  cargo lola run specs/px4.lola flight.ulg --map z=vehicle_local_position.z
  cargo lola run specs/px4.lola flight.ulg --start 120 --end 180 --log-clock
  cargo lola run specs/imu.lola sensors.csv --map accel_x='accelerometer_m_s2[0]' --hold
  cargo lola run specs/drone.lola flight.csv --format csv > values.csv
  tail -f -n +1 live.csv | cargo lola run specs/drone.lola - --format jsonl

Exit status: 0 quiet, 1 an alarm, a fault or a bad spec, 2 the log is damaged or could not be read";

/// Run a spec on a log, and print its alarms and faults
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The spec
    spec: PathBuf,
    /// CSV, PX4 ULog, ArduPilot DataFlash or MCAP files, a folder of them, or `-` for standard input
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Print a timed spec's times on the log's own clock [default: since the start of the run]
    #[arg(long)]
    log_clock: bool,
    /// Also write a page that shows the streams and alarms
    #[arg(long, value_name = "FILE.html")]
    plot: Option<PathBuf>,
    /// Plot these streams only [default: the first 200 inputs and outputs]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "plot")]
    plot_streams: Vec<String>,
    #[command(flatten)]
    spec_args: SpecArgs,
    #[command(flatten)]
    log_args: query::LogArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let is_log = |extension: &std::ffi::OsStr| {
        ["csv", "ulg", "bin", "mcap"].iter().any(|own| extension.eq_ignore_ascii_case(own))
    };
    if args.spec.extension().is_some_and(is_log) {
        return Err(Error::environment("the spec comes first: `cargo lola run SPEC LOG`"));
    }
    let (analysis, _) = args.spec_args.analyse(&SpecEntry::plain(args.spec.clone()))?;
    session::run(&analysis, &args)
}
