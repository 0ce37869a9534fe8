//! The dependency graph, for Graphviz and for Mermaid. An arrow points from a reader to what it reads.

use super::parameters;
use super::timing::Sentences;
use crate::identity::Identity;
use lola_build::internal::diagnostic::{clip, counted, printable};
use lola_build::internal::ir::{Role, Spec, Whole};
use lola_build::internal::plan::Analysis;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Language {
    Dot,
    Mermaid,
}

pub fn draw(analysis: &Analysis, language: Language) -> String {
    let mut text = String::from(match language {
        Language::Dot => "digraph {\n    rankdir=RL;\n",
        Language::Mermaid => "flowchart RL\n",
    });
    // Nodes go by number, since a stream's name may be a keyword of either language.
    let spec = &analysis.spec;
    let sentences = Sentences::new(analysis);
    let mut timers = vec![0; spec.streams.len()];
    spec.timers.iter().for_each(|timer| timers[spec.shown_as(timer.setter).0] += 1);
    for whole in spec.wholes(|_| true) {
        let id = whole.head;
        let (shape, open, close) = match spec[id].role {
            Role::Input => ("ellipse", "([", "])"),
            Role::Output | Role::Hidden { .. } => ("box", "[", "]"),
            Role::Trigger(_) => ("hexagon", "{{", "}}"),
        };
        let lines = label(analysis, &whole, timers[id.0]);
        let description = spec.descriptions.get(&id).into_iter().flat_map(|text| text.lines());
        let notes = description.map(|line| printable(line).into_owned()).chain([sentences.of(id)]);
        _ = match language {
            Language::Dot => {
                let label = lines.map(|line| dot_text(&line)).join(r"\n");
                let tooltip = Vec::from_iter(notes.map(|line| dot_text(&line))).join(r"\n");
                writeln!(text, "    s{} [shape={shape}, label=\"{label}\", tooltip=\"{tooltip}\"];", id.0)
            }
            Language::Mermaid => {
                let label = lines.map(|line| mermaid_text(&line)).join("<br>");
                // Mermaid takes a directive from `%%{` anywhere, also inside a comment.
                text.extend(notes.map(|line| format!("    %% {}\n", line.replace('%', "% "))));
                writeln!(text, "    s{}{open}\"{label}\"{close}", id.0)
            }
        };
    }
    for ((reader, stream), offsets) in arrows(analysis) {
        _ = match language {
            Language::Dot => writeln!(text, "    s{reader} -> s{stream} [label=\"{offsets}\"];"),
            Language::Mermaid => writeln!(text, "    s{reader} -->|\"{offsets}\"| s{stream}"),
        };
    }
    draw_parameters(&mut text, spec, language);
    if matches!(language, Language::Dot) {
        text.push_str("}\n");
    }
    text
}

/// The label of the arrow from each reader to each stream that it reads, by their numbers.
fn arrows(Analysis { spec, plan, .. }: &Analysis) -> BTreeMap<(usize, usize), String> {
    // `None` is for an access inside a temporal operator or a function.
    let mut offsets: BTreeMap<(usize, usize), BTreeSet<Option<i64>>> = BTreeMap::new();
    let is_input = |id| spec[spec.shown_as(id)].role == Role::Input;
    let is_written = |id| spec.shown_as(id) == spec.head(id) || is_input(id);
    // The arguments of a message read their trigger, which no written expression can.
    let is_read =
        |id| is_written(id) && spec.tunable_of(id).is_none() && !matches!(spec[id].role, Role::Trigger(_));
    for edge in plan.edges.iter().filter(|edge| is_read(edge.stream) && !is_input(edge.reader)) {
        let [reader, stream] = [edge.reader, edge.stream].map(|id| spec.shown_as(id));
        let is_wanted = match spec[edge.reader].is_signal() {
            true => reader == stream && edge.offset != 0,
            // The parts of a tuple read each other, and a hidden part may count the values of a stream for signals.
            false if reader == stream && edge.offset == 0 => {
                spec.tuple(stream).is_none() && spec.signals.is_empty()
            }
            false => true,
        };
        if is_wanted {
            offsets
                .entry((reader.0, stream.0))
                .or_default()
                .insert(is_written(edge.reader).then_some(edge.offset));
        }
    }
    let label = |offsets: BTreeSet<Option<i64>>| {
        let offsets = offsets.iter().map(|offset| offset.map_or("…".into(), |offset| offset.to_string()));
        offsets.collect::<Vec<String>>().join(", ")
    };
    let mut arrows: BTreeMap<_, _> =
        offsets.into_iter().map(|(ends, offsets)| (ends, label(offsets))).collect();
    for (id, signal) in &spec.signals {
        arrows.extend(signal.named.iter().map(|named| ((id.0, named.0), "latest".to_owned())));
    }
    arrows
}

fn draw_parameters(text: &mut String, spec: &Spec, language: Language) {
    for (number, (whole, readers)) in spec.whole_tunables.iter().zip(parameters::readers(spec)).enumerate() {
        let label = format!("{}: {}", whole.name, spec.type_of_tunable(whole));
        _ = match language {
            Language::Dot => {
                writeln!(text, "    p{number} [shape=parallelogram, label=\"{}\"];", dot_text(&label))
            }
            Language::Mermaid => writeln!(text, "    p{number}[/\"{}\"/]", mermaid_text(&label)),
        };
        for reader in readers {
            _ = match language {
                Language::Dot => writeln!(text, "    s{} -> p{number};", reader.0),
                Language::Mermaid => writeln!(text, "    s{} --> p{number}", reader.0),
            };
        }
    }
}

fn label(analysis @ Analysis { spec, plan, .. }: &Analysis, whole: &Whole, timers: u64) -> [String; 2] {
    let id = whole.head;
    let detail = match &spec[id].role {
        Role::Trigger(trigger) => printable(&clip(&trigger.title, 60)).into_owned(),
        _ => spec.type_of(whole).to_string(),
    };
    let timing = if spec.is_timed { spec.written_pacing(id) } else { format!("delay {}", plan[id].delay) };
    let name =
        Identity::if_labelled(spec, id).map_or_else(|| whole.name.clone(), |identity| identity.to_string());
    let timers = if timers > 0 { format!(", {}", counted(timers, "timer")) } else { String::new() };
    [format!("{name}: {detail}"), format!("{timing}, memory {}{timers}", analysis.memory(whole))]
}

fn dot_text(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// Mermaid reads HTML and Markdown in labels, so all but harmless punctuation goes by its code.
fn mermaid_text(text: &str) -> String {
    let is_inside_word = |at: usize| at > 0 && text.as_bytes()[at - 1].is_ascii_alphanumeric();
    let escape = |(at, c): (usize, char)| match c {
        '_' if is_inside_word(at) => c.to_string(),
        _ if c.is_ascii_punctuation() && !".,:-".contains(c) => format!("#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.char_indices().map(escape).collect()
}
