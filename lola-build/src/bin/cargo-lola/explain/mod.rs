//! `cargo lola explain`.

mod graph;

use crate::shell::{self, SpecArgs, Status};
use crate::table::{Align, table};
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::ir::Role;
use lola_build::internal::plan::Analysis;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cargo lola explain                    every spec of this crate
  cargo lola explain specs/drone.lola
  cargo lola explain specs/drone.lola --graph dot | dot -Tsvg > drone.svg";

/// Print each stream's type, delay, layer and memory, and the monitor's size
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The specs [default: those of the current crate]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Print the dependency graph instead, in this language
    #[arg(long, value_name = "LANGUAGE")]
    graph: Option<graph::Language>,
    #[command(flatten)]
    spec_args: SpecArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let mut gap = "";
    args.spec_args.for_each(&args.specs, |analysis, _| {
        let text = args.graph.map_or_else(|| describe(analysis), |language| graph::draw(analysis, language));
        shell::print(&format!("{}{text}", std::mem::replace(&mut gap, "\n")))?;
        Ok(Status::Fine)
    })
}

fn describe(analysis: &Analysis) -> String {
    let Analysis { source, spec, plan, .. } = analysis;
    let rows = spec.written().map(|(id, stream)| {
        let (kind, message) = match &stream.role {
            Role::Input => ("input", ""),
            Role::Output | Role::Hidden { .. } => ("output", ""),
            Role::Trigger(trigger) => {
                (if trigger.is_assumption { "assume" } else { "trigger" }, &*trigger.message)
            }
        };
        let [delay, layer, memory] =
            [plan[id].delay, plan[id].layer as u64, plan[id].history.depth()].map(|n| n.to_string());
        [
            stream.name.clone(),
            kind.into(),
            stream.ty.to_string(),
            delay,
            layer,
            memory,
            printable(message).into(),
        ]
    });
    let [stream, kind, ty, message] = ["stream", "kind", "type", "message"].map(|title| (title, Align::Left));
    let [delay, layer, memory] = ["delay", "layer", "memory"].map(|title| (title, Align::Right));
    let bold = anstyle::Style::new().bold();
    format!(
        "{bold}{}{bold:#}\n{}\n  prefix length: {}\n  postfix length: {}\n  monitor: {} on a 64-bit target\n",
        printable(source.name()),
        table([stream, kind, ty, delay, layer, memory, message], &rows.collect::<Vec<_>>()),
        plan.prefix_len,
        plan.postfix_len,
        counted(plan.monitor_bytes(spec), "byte"),
    )
}
