//! `cargo lola explain`.

mod graph;

use crate::shell::{self, SpecArgs, Status};
use crate::table::{Align, table};
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::ir::{Role, Spec, StreamId, Whole, WindowClock};
use lola_build::internal::plan::Analysis;
use std::collections::BTreeSet;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cargo lola explain                    every spec of this crate
  cargo lola explain specs/drone.lola
  cargo lola explain specs/drone.lola --graph dot | dot -Tsvg > drone.svg";

/// Print each stream's type, delay or pacing, layer and memory, each window's panes, and the monitor's size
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
    let rows = spec.wholes(|_| true).into_iter().map(|whole| {
        let id = whole.head;
        let (kind, message) = match &spec[id].role {
            Role::Input => ("input", ""),
            Role::Output | Role::Hidden { .. } => ("output", ""),
            Role::Trigger(trigger) => {
                (if trigger.is_assumption { "assume" } else { "trigger" }, &*trigger.message)
            }
        };
        let layer = whole.streams().map(|part| plan[part].layer as u64).max().unwrap_or(0);
        let [delay, layer, memory] = [plan[id].delay, layer, depth(analysis, &whole)].map(|n| n.to_string());
        [
            whole.name.clone(),
            kind.into(),
            spec.type_of(&whole).to_string(),
            if spec.is_timed { pacing(spec, id) } else { delay },
            layer,
            memory,
            printable(message).into(),
        ]
    });
    let [stream, kind, ty, message] = ["stream", "kind", "type", "message"].map(|title| (title, Align::Left));
    let [delay, layer, memory] = ["delay", "layer", "memory"].map(|title| (title, Align::Right));
    let timing = if spec.is_timed { ("pacing", Align::Left) } else { delay };
    let phases = match spec.is_timed {
        true => String::new(),
        false => format!("  prefix length: {}\n  postfix length: {}\n", plan.prefix_len, plan.postfix_len),
    };
    let bold = anstyle::Style::new().bold();
    format!(
        "{bold}{}{bold:#}\n{}\n{}{}{phases}  monitor: {} on a 64-bit target\n",
        printable(source.name()),
        table([stream, kind, ty, timing, layer, memory, message], &rows.collect::<Vec<_>>()),
        tables(analysis),
        windows(analysis),
        counted(plan.monitor_bytes(spec), "byte"),
    )
}

/// How many earlier values are kept: of a tuple, the most of any field.
fn depth(Analysis { spec, plan, .. }: &Analysis, whole: &Whole) -> u64 {
    let is_tuple_input = spec[whole.head].role == Role::Input && spec.tuple(whole.head).is_some();
    let copies = is_tuple_input.then(|| spec.iter().filter(|(_, stream)| stream.owner() == Some(whole.head)));
    let parts = whole.streams().chain(copies.into_iter().flatten().map(|(id, _)| id));
    parts.map(|id| plan[id].history.depth()).max().unwrap_or(0)
}

/// An input has its value at the events that carry it.
fn pacing(spec: &Spec, id: StreamId) -> String {
    let clock = spec[id].clock.as_ref();
    clock
        .map_or_else(|| format!("@{}", spec.name(id)), |clock| clock.pacing.written(|input| spec.name(input)))
}

/// A row for each stream with a `spawn`.
fn tables(Analysis { spec, plan, .. }: &Analysis) -> String {
    let rows = spec.tables().map(|(id, table)| {
        let parameters = table.parameters.iter().map(|(name, part)| format!("{name}: {}", spec[*part].ty));
        [
            spec.name(table.owner).to_owned(),
            Some(Vec::from_iter(parameters).join(", "))
                .filter(|list| !list.is_empty())
                .unwrap_or("none".into()),
            pacing(spec, table.spawn),
            table.close.map_or("never".into(), |close| pacing(spec, close)),
            table.capacity.to_string(),
            plan.table_size(spec, id).bytes.to_string(),
        ]
    });
    let [of, parameters, spawn, close] =
        ["instances of", "parameters", "spawn", "close"].map(|title| (title, Align::Left));
    let [capacity, bytes] = ["capacity", "bytes"].map(|title| (title, Align::Right));
    match spec.tables.len() {
        0 => String::new(),
        _ => table([of, parameters, spawn, close, capacity, bytes], &rows.collect::<Vec<_>>()) + "\n",
    }
}

/// A row for each fold, since windows that cover the same values share one.
fn windows(Analysis { spec, plan, .. }: &Analysis) -> String {
    let mut readers = vec![BTreeSet::new(); plan.folds.len()];
    for (&reader, &fold) in plan.reader_of.iter().zip(&plan.fold_of) {
        readers[fold].insert(spec.shown_as(reader));
    }
    let rows = plan.folds.iter().zip(readers).map(|(fold, readers)| {
        let window = &spec.windows[fold.window.0];
        let described =
            window.describe(&spec[spec.windowed(window)].name).replacen("the ", "", 1).replace('`', "");
        [
            described + if spec[fold.stream].table.is_some() { ", in each instance" } else { "" },
            match (fold.shape.period(), fold.clock) {
                (None, _) => "each value".to_owned(),
                (Some(period), WindowClock::Global) => format!("@{period}"),
                (Some(period), WindowClock::Local { .. }) => format!("@Local({period})"),
            },
            fold.shape.panes().to_string(),
            fold.bytes().to_string(),
            readers.iter().map(|&id| spec.name(id)).collect::<Vec<_>>().join(", "),
        ]
    });
    let [window, moves, readers] = ["window", "moves", "read by"].map(|title| (title, Align::Left));
    let [panes, bytes] = ["panes", "bytes"].map(|title| (title, Align::Right));
    match plan.folds.len() {
        0 => String::new(),
        _ => table([window, moves, panes, bytes, readers], &rows.collect::<Vec<_>>()) + "\n",
    }
}
