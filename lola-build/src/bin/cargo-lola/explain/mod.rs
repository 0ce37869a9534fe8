//! `cargo lola explain`.

pub mod budget;
mod delay;
mod graph;
mod labels;
mod parameters;
mod stream;
mod timers;
mod timing;
mod windows;

use crate::shell::{self, SpecArgs, Status};
use crate::table::Title::{Left, Right};
use crate::table::table;
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::ir::{Grouping, Role, Spec, StreamId, Table, Tree};
use lola_build::internal::plan::{Analysis, Looped};
use std::path::PathBuf;
use timing::Sentences;

const EXAMPLES: &str = "\
Examples:
  cargo lola explain                    every spec of this crate
  cargo lola explain specs/drone.lola
  cargo lola explain specs/drone.lola --graph dot | dot -Tsvg > drone.svg";

/// Print each stream's type, delay or pacing, layer and memory, when it is evaluated and why, each window and timer, and what the monitor takes of RAM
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
    args.spec_args.for_each(&args.specs, SpecArgs::analyse, |analysis, config| {
        let text = match args.graph {
            Some(language) => graph::draw(analysis, language),
            None => describe(analysis, config.looped(analysis.source.path_at(0))?.as_ref()),
        };
        shell::print(&format!("{}{text}", std::mem::replace(&mut gap, "\n")))?;
        Ok(Status::Fine)
    })
}

fn describe(analysis: &Analysis, looped: Option<&Looped>) -> String {
    let Analysis { source, spec, plan, .. } = analysis;
    let rows = spec.wholes(|_| true).into_iter().map(|whole| {
        let id = whole.head;
        let (kind, message) = match &spec[id].role {
            Role::Input => ("input", ""),
            Role::Output | Role::Hidden { .. } => ("output", ""),
            Role::Trigger(trigger) if trigger.requirement.is_some() => ("require", &*trigger.title),
            Role::Trigger(trigger) => {
                (if trigger.is_assumption { "assume" } else { "trigger" }, &*trigger.title)
            }
        };
        let layer = whole.streams().map(|part| plan[part].layer).max().unwrap_or(0);
        [
            spec.name_in_faults(id).to_owned(),
            kind.into(),
            spec.type_of(&whole).to_string(),
            if spec.is_timed { spec.written_pacing(id) } else { plan[id].delay.to_string() },
            layer.to_string(),
            analysis.memory(&whole).to_string(),
            printable(message).into(),
        ]
    });
    let timing = if spec.is_timed { Left("pacing") } else { Right("delay") };
    let titles = [
        Left("stream"),
        Left("kind"),
        Left("type"),
        timing,
        Right("layer"),
        Right("memory"),
        Left("message"),
    ];
    let phases = match spec.is_timed {
        true => String::new(),
        false => format!("  prefix length: {}\n  postfix length: {}\n", plan.prefix_len, plan.postfix_len),
    };
    let monitor_bytes = looped.map_or_else(|| plan.monitor_bytes(spec), Looped::monitor_bytes);
    let bold = anstyle::Style::new().bold();
    let sections = [
        format!("{bold}{}{bold:#}\n", printable(source.name())),
        table(titles, rows) + "\n",
        sentences(analysis),
        labels::describe(spec),
        labels::descriptions(spec),
        parameters::describe(spec),
        tables(analysis),
        windows::describe(analysis),
        timers::describe(analysis),
        budget::memory(analysis, looped, monitor_bytes),
        phases,
        budget::deadlines(analysis),
        budget::sizes(analysis, looped),
        long_arrays(spec, looped),
        format!("  monitor: {} on a 64-bit target\n", counted(monitor_bytes, "byte")),
    ];
    sections.concat()
}

/// A line for each stream that says when it is evaluated.
fn sentences(analysis: &Analysis) -> String {
    let sentences = Sentences::new(analysis);
    let lines =
        analysis.spec.wholes(|_| true).into_iter().map(|whole| format!("  {}\n", sentences.of(whole.head)));
    let text: String = lines.collect();
    if text.is_empty() { text } else { text + "\n" }
}

/// A line that says whether long arrays are loops, if the spec has any.
fn long_arrays(spec: &Spec, looped: Option<&Looped>) -> String {
    let how = match looped {
        Some(looped) => format!("{} over their elements", counted(looped.loops.len(), "loop")),
        None if spec.tuples.iter().any(|whole| has_long_array(&whole.fields)) => {
            "no loops, so the code grows with their length".into()
        }
        None => return String::new(),
    };
    format!("  long arrays: {how}\n")
}

fn has_long_array(tree: &Tree<StreamId>) -> bool {
    let Tree::Group(grouping, parts) = tree else { return false };
    (*grouping == Grouping::Array && parts.len() > Looped::LONGEST_UNROLLED)
        || parts.iter().any(has_long_array)
}

/// A row for each stream with a `spawn`.
fn tables(Analysis { spec, plan, .. }: &Analysis) -> String {
    let rows = spec.tables().map(|(id, table)| {
        let parameters = parameters(spec, table);
        [
            spec.name_in_faults(table.owner).to_owned(),
            if table.parameters.is_empty() { "none".into() } else { parameters.join(", ") },
            spec.written_pacing(table.spawn),
            table.close.map_or("never".into(), |close| spec.written_pacing(close)),
            table.capacity.to_string(),
            plan.table_size(spec, id).bytes.to_string(),
        ]
    });
    let titles = [
        Left("instances of"),
        Left("parameters"),
        Left("spawn"),
        Left("close"),
        Right("capacity"),
        Right("bytes"),
    ];
    if spec.tables.is_empty() { String::new() } else { table(titles, rows) + "\n" }
}

/// Each parameter with its type. A tuple of Bools and numbers is listed by its fields.
fn parameters(spec: &Spec, table: &Table) -> Vec<String> {
    let mut described = Vec::new();
    let mut rest = &table.parameters[..];
    for parameter in &table.key {
        let fields;
        (fields, rest) = rest.split_at(parameter.leaves().len());
        if parameter.has_only_tuples() {
            described.extend(fields.iter().map(|(name, part)| format!("{name}: {}", spec[*part].ty)));
        } else {
            let name = fields[0].0.split(['.', '[']).next().unwrap_or_default();
            described.push(format!("{name}: {}", parameter.map(|id, _| spec[id].ty)));
        }
    }
    described
}
