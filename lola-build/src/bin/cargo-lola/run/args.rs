//! The arguments of `cargo lola run`.

use super::query::LogArgs;
use super::report::Format;
use super::setting::name_and_value;
use crate::shell::SpecArgs;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cargo lola run specs/drone.lola flight.csv
  cargo lola run specs/drone.lola flight.csv --time timestamp --plot flight.html
  cargo lola run specs/watchdog.lola flight.csv --time timestamp --time-unit us
  cargo lola run specs/px4.lola flight.ulg --map z=vehicle_local_position.z
  cargo lola run specs/px4.lola flight.ulg --start 120 --end 180 --log-clock
  cargo lola run specs/imu.lola sensors.csv --map accel_x='accelerometer_m_s2[0]' --hold
  cargo lola run specs/drone.lola flight.csv --set ceiling=120
  cargo lola run specs/drone.lola flight.csv --format csv > values.csv
  tail -f -n +1 live.csv | cargo lola run specs/drone.lola - --format jsonl

Exit status: 0 quiet, 1 an alarm, a fault or a bad spec, 2 the log is damaged or could not be read";

/// Run a spec on a log, and print its alarms and faults
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The spec
    pub(super) spec: PathBuf,
    /// CSV, ULog, DataFlash, ROS bag, MAVLink or CAN files, a folder of them, or `-` for standard input
    #[arg(required = true, value_name = "LOG")]
    pub(super) logs: Vec<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub(super) format: Format,
    /// Print a timed spec's times on the log's own clock [default: since the start of the run]
    #[arg(long)]
    pub(super) log_clock: bool,
    /// Also write a page that shows the streams and alarms
    #[arg(long, value_name = "FILE.html")]
    pub(super) plot: Option<PathBuf>,
    /// Plot these streams only [default: the first 200 inputs and outputs]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "plot")]
    pub(super) plot_streams: Vec<String>,
    /// Also raise an alarm where an `assert` is false, as on a trace from `check --faults --witness`
    #[arg(long)]
    pub(super) assertions: bool,
    /// Also list the parts of each trigger and requirement that the log has not covered
    #[arg(long)]
    pub(super) coverage: bool,
    #[command(flatten)]
    pub(super) spec_args: SpecArgs,
    #[command(flatten)]
    pub(super) replay: ReplayArgs,
}

/// The options that say how a spec is run on a log.
#[derive(clap::Args, Default)]
pub struct ReplayArgs {
    /// Give a parameter this value throughout, whatever the log has; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    pub set: Vec<(String, String)>,
    #[command(flatten)]
    pub log_args: LogArgs,
}
