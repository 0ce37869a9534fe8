//! The dependency graph, for Graphviz and for Mermaid. An arrow points from a reader to what it reads.

use lola_build::internal::diagnostic::{clip, printable};
use lola_build::internal::ir::{Role, StreamId};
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
    for (id, stream) in analysis.spec.written() {
        let (shape, open, close) = match stream.role {
            Role::Input => ("ellipse", "([", "])"),
            Role::Output | Role::Hidden { .. } => ("box", "[", "]"),
            Role::Trigger(_) => ("hexagon", "{{", "}}"),
        };
        let lines = label(analysis, id);
        _ = match language {
            Language::Dot => {
                let label = lines.map(|line| dot_text(&line)).join(r"\n");
                writeln!(text, "    s{} [shape={shape}, label=\"{label}\"];", id.0)
            }
            Language::Mermaid => {
                let label = lines.map(|line| mermaid_text(&line)).join("<br>");
                writeln!(text, "    s{}{open}\"{label}\"{close}", id.0)
            }
        };
    }
    // What a temporal operator or a function reads has no one offset.
    let mut arrows: BTreeMap<(usize, usize), BTreeSet<Option<i64>>> = BTreeMap::new();
    for edge in analysis.plan.edges.iter().filter(|edge| analysis.spec[edge.stream].owner().is_none()) {
        let reader = analysis.spec.shown_as(edge.reader);
        arrows
            .entry((reader.0, edge.stream.0))
            .or_default()
            .insert((reader == edge.reader).then_some(edge.offset));
    }
    for ((reader, stream), offsets) in arrows {
        let offsets = offsets.iter().map(|offset| offset.map_or("…".into(), |offset| offset.to_string()));
        let offsets = offsets.collect::<Vec<String>>().join(", ");
        _ = match language {
            Language::Dot => writeln!(text, "    s{reader} -> s{stream} [label=\"{offsets}\"];"),
            Language::Mermaid => writeln!(text, "    s{reader} -->|\"{offsets}\"| s{stream}"),
        };
    }
    if matches!(language, Language::Dot) {
        text.push_str("}\n");
    }
    text
}

fn label(Analysis { spec, plan, .. }: &Analysis, id: StreamId) -> [String; 2] {
    let detail = match &spec[id].role {
        Role::Trigger(trigger) => printable(&clip(&trigger.message, 60)).into_owned(),
        _ => spec[id].ty.to_string(),
    };
    let timing = if spec.is_timed { super::pacing(spec, id) } else { format!("delay {}", plan[id].delay) };
    [format!("{}: {detail}", spec[id].name), format!("{timing}, memory {}", plan[id].history.depth())]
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
