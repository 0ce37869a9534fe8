//! What a report takes from the spec itself, without running anything.

use crate::explain::budget;
use crate::identity::Identity;
use crate::report::model::{Kind, Memory, Requirement, Size, Spec};
use lola_build::internal::diagnostic::{Source, Span};
use lola_build::internal::plan::{Analysis, Compilable};
use lola_build::internal::syntax::{Declaration, DeclarationKind};

pub fn describe(analysis: &Analysis) -> Spec {
    let Analysis { source, tree, .. } = analysis;
    let written = tree.declarations.iter().filter(|each| !source.is_built_in(each.span) && !has_row(each));
    Spec {
        file: source.name().to_owned(),
        fingerprint: analysis.fingerprint().to_string(),
        timed: analysis.spec.is_timed,
        definitions: written.map(|each| text(source, each.annotated_span)).collect(),
        warnings: analysis.warnings.iter().map(|warning| warning.headline(source)).collect(),
    }
}

fn has_row(declaration: &Declaration) -> bool {
    let is_alarm = matches!(&declaration.kind, DeclarationKind::Stream(stream) if stream.keyword.is_alarm());
    is_alarm && !declaration.is_assertion()
}

/// The rows, still without any evidence.
pub fn requirements(Analysis { spec, source, .. }: &Analysis) -> Vec<Requirement> {
    let rows = spec.triggers().map(|(stream, trigger)| {
        let Identity { name, id, severity, code } = Identity::of(trigger);
        Requirement {
            id,
            name,
            kind: match trigger.requirement {
                Some(_) => Kind::Requirement,
                None if trigger.is_assumption => Kind::Assumption,
                None => Kind::Trigger,
            },
            severity: severity.into(),
            code,
            place: source.location(spec[stream].span),
            text: text(source, spec[stream].span),
            description: spec.descriptions.get(&stream).cloned(),
            message: trigger.title.clone(),
            firing: None,
            can_be_silenced_by_nan: None,
            tests: <_>::default(),
            coverage: None,
            logs: <_>::default(),
        }
    });
    rows.collect()
}

/// A declaration as it is written, without the indentation of its first line.
fn text(source: &Source, span: Span) -> String {
    let first_line = source.slice(source.line_span(span.start));
    let indentation = &first_line[..first_line.len() - first_line.trim_start().len()];
    let lines = source.slice(span).lines().map(|line| line.strip_prefix(indentation).unwrap_or(line));
    Vec::from_iter(lines).join("\n")
}

pub fn memory(analysis: &Analysis, compilable: &Compilable) -> Memory {
    let looped = if let Compilable::Looped(looped) = compilable { Some(looped) } else { None };
    let sizes = |sizes: Vec<(&str, u64)>| {
        Vec::from_iter(sizes.into_iter().map(|(name, bytes)| Size { name: name.to_owned(), bytes }))
    };
    let monitor_bytes = compilable.monitor_bytes();
    Memory {
        monitor_bytes,
        streams: sizes(budget::bytes_by_stream(analysis, looped, monitor_bytes)),
        types: sizes(budget::bytes_by_type(analysis, looped)),
    }
}
