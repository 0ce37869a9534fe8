//! The arguments of `cargo lola run`.

use super::query::LogArgs;
use super::report::Format;
use super::setting::name_and_value;
use super::verdicts::VerdictArgs;
use crate::fleet::FleetArgs;
use crate::given::Given;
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
  cargo lola run specs/px4.lola --each logs --fail-on error --junit logs.xml
  cargo lola run specs/px4.lola --each logs --shard 2/3 --results results --plot results/plots
  tail -f -n +1 live.csv | cargo lola run specs/drone.lola - --format jsonl

Exit status: 0 quiet, 1 an alarm, a fault or a bad spec, 2 the log is damaged or could not be read,
3 with `--each`, a log is undecided";

/// Run a spec on a log, and print its alarms and faults
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The spec
    pub spec: PathBuf,
    /// CSV, ULog, DataFlash, ROS bag, MAVLink or CAN files, a folder of them, or `-` for standard input
    #[arg(required = true, value_name = "LOG")]
    pub logs: Vec<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// Print a timed spec's times on the log's own clock [default: since the start of the run]
    #[arg(long)]
    pub log_clock: bool,
    /// Also write a page that shows the streams and alarms; with `--each`, a folder of such pages
    #[arg(long, value_name = "FILE.html")]
    pub plot: Option<PathBuf>,
    /// Plot these streams only [default: the first 200 inputs and outputs]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "plot")]
    pub plot_streams: Vec<String>,
    /// Also raise an alarm where an `assert` is false, as on a trace from `check --faults --witness`
    #[arg(long)]
    pub assertions: bool,
    /// Also list the parts of each trigger and requirement that the log has not covered
    #[arg(long)]
    pub coverage: bool,
    #[command(flatten)]
    pub verdicts: VerdictArgs,
    #[command(flatten)]
    pub spec_args: SpecArgs,
    #[command(flatten)]
    pub replay: Given<ReplayArgs>,
    #[command(flatten)]
    pub fleet: FleetArgs,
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
