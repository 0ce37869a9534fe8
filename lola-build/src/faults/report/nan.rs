//! The note on a trigger that a NaN can silence, with what to write.

use crate::diagnostic::{Diagnostic, Severity, Source, Span, quoted};
use crate::faults::findings::{NanOrigin, NanTest, Silencing};
use crate::ir::Spec;

/// The most characters of an expression that a note repeats.
const MOST_CHARS: usize = 100;

pub fn note(spec: &Spec, source: &Source, silencing: &Silencing) -> Diagnostic {
    let stream = &spec[silencing.trigger];
    let subject = super::naming::subject(spec, silencing.trigger);
    let (nan, value) = match silencing.origin {
        NanOrigin::Input(input) => {
            (format!("a NaN in {}", quoted(&spec[input].name)), spec[input].name.clone())
        }
        NanOrigin::Tunable(id) => {
            (format!("a NaN in the parameter {}", quoted(&spec[id].name)), spec[id].name.clone())
        }
        NanOrigin::Computed(span) => ("a NaN".to_owned(), text(source, span)),
    };
    let mut note = Diagnostic::new(Severity::Note, stream.span, format!("{nan} can silence {subject}"));
    if let NanOrigin::Computed(span) = silencing.origin {
        note = note.also(span, "this can make a NaN of numbers");
    }
    let own_alarm = format!("give the NaN an alarm of its own, as in `trigger is_nan({value})`");
    match silencing.test {
        Some(test) => note
            .also(test.comparison, format!("{} for a NaN", test.answer))
            .help(format!("to raise the alarm for a NaN too, write `{}`", turned(source, test)))
            .help(format!("or {own_alarm}")),
        None => note.help(own_alarm),
    }
}

/// The comparison, with the opposite answer for a NaN. In parentheses, it can stand wherever the comparison does.
fn turned(source: &Source, test: NanTest) -> String {
    let operand = text(source, test.operand);
    let comparison = text(source, test.comparison);
    match test.answer {
        true => format!("(!is_nan({operand}) && {comparison})"),
        false => format!("(is_nan({operand}) || {comparison})"),
    }
}

fn text(source: &Source, span: Span) -> String {
    let line = Vec::from_iter(source.slice(span).split_whitespace()).join(" ");
    if line.chars().count() > MOST_CHARS || line.contains("//") { "…".to_owned() } else { line }
}
