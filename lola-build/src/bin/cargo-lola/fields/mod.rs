//! `cargo lola fields`.

mod inputs;
mod shape;

use crate::shell::{self, Status};
use inputs::Declarations;
use lola_build::Error;
use lola_build::internal::diagnostic::{Suggester, counted, printable, quoted};
use lola_log::{DbcFile, Listing, Options, TopicInfo, Vehicle};
use std::fmt::Write;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cargo lola fields flight.ulg
  cargo lola fields flight.ulg --topic vehicle_gps_position,battery_status --inputs > specs/flight.lola";

/// List a log's topics and fields, with their types, rates and counts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// CSV, ULog, DataFlash, ROS bag, MAVLink or CAN files, or a folder of them
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// List these topics only
    #[arg(long, value_name = "TOPIC,...", value_delimiter = ',')]
    topic: Vec<String>,
    /// Print an `input` declaration for each field, array and struct instead
    #[arg(long)]
    inputs: bool,
    /// A `.msg` file or a folder with some, for a ROS bag without definitions; may be repeated
    #[arg(long, value_name = "PATH")]
    msg: Vec<PathBuf>,
    /// A DBC file that decodes the frames of a CAN log, on all buses or on one. It may be repeated
    #[arg(long, value_name = "[BUS=]FILE")]
    dbc: Vec<DbcFile>,
    /// The XML of a MAVLink dialect other than common and ardupilotmega. It may be repeated
    #[arg(long, value_name = "FILE")]
    dialect: Vec<PathBuf>,
    /// The vehicle whose topics have no sender in their names, in a MAVLink log that has several
    #[arg(long, value_name = "SYSTEM[:COMPONENT]")]
    vehicle: Option<Vehicle>,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let options = Options {
        msg: args.msg,
        dbc: args.dbc,
        dialect: args.dialect,
        vehicle: args.vehicle,
        ..Options::default()
    };
    let Listing { mut topics, remarks, damage } =
        lola_log::list_with(&args.logs, &options).map_err(shell::log_error)?;
    let damage = damage.map(shell::log_error);
    remarks.iter().for_each(|remark| anstream::eprint!("{}", shell::remark(remark)));
    let is_one_csv = matches!(&topics[..], [only] if only.is_csv);
    // Without an instance, a name takes them all.
    let is_named = |topic: &TopicInfo, name: &str| {
        let rest = topic.name.trim_start_matches('/').strip_prefix(name.trim_start_matches('/'));
        rest.is_some_and(|rest| matches!(rest.chars().next(), None | Some('[')))
    };
    if let Some(wrong) = args.topic.iter().find(|name| !topics.iter().any(|topic| is_named(topic, name))) {
        let closest = Suggester::default().closest(wrong, topics.iter().map(|topic| topic.name.as_str()));
        let help =
            closest.map(|name| format!("\n  help: did you mean {}?", quoted(name))).unwrap_or_default();
        let error = Error::environment(format!("the log has no messages of a topic {}{help}", quoted(wrong)));
        return Err(damage.into_iter().fold(error, Error::and));
    }
    topics.retain(|topic| args.topic.is_empty() || args.topic.iter().any(|name| is_named(topic, name)));
    let mut declarations = Declarations::default();
    for (index, topic) in topics.iter().enumerate() {
        let prefix = if is_one_csv { String::new() } else { format!("{}.", topic.name) };
        let text = if args.inputs {
            format!("// {}\n{}", heading(topic), declarations.of_topic(topic, &prefix))
        } else {
            fields(topic, &prefix)
        };
        let gap = if index == 0 { "" } else { "\n" };
        shell::print(&format!("{gap}{text}"))?;
    }
    match damage {
        None if topics.is_empty() => Err(Error::environment("the log has no messages")),
        damage => damage.map_or(Ok(Status::Fine), Err),
    }
}

fn heading(topic: &TopicInfo) -> String {
    let count = counted(topic.tally.count, if topic.is_csv { "row" } else { "message" });
    let mut heading = format!("{}: {count}", printable(&topic.name));
    if let Some(hertz) = topic.tally.hertz() {
        let decimals = (2.0 - hertz.log10().floor()).clamp(0.0, 12.0) as usize;
        _ = write!(heading, ", {hertz:.decimals$} Hz");
        heading.extend(topic.unit.map(|unit| format!(" if its time is in {unit}")));
    }
    heading.extend(topic.fields.as_ref().err().map(|why| format!("; it {why}")));
    heading
}

fn fields(topic: &TopicInfo, prefix: &str) -> String {
    let bold = anstyle::Style::new().bold();
    let mut text = format!("{bold}{}{bold:#}\n", heading(topic));
    for field in topic.fields.iter().flatten() {
        let line = format!(
            "  {:<7}  {prefix}{}  {}",
            field.ty.map_or("text".to_owned(), |ty| ty.to_string()),
            field.name,
            field.remark
        );
        _ = writeln!(text, "{}", printable(line.trim_end()));
    }
    text
}
