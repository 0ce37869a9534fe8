//! Writes a typed test as the text of a spec.

use super::portable::wording::{time, times};
use crate::ir::{Assignment, Events, Expectation, Expected, Key, Setting, Spec, StreamId, Test, Tree, Value};

/// The block with its description, and with a line end. The path of a log is written as the test has it.
pub fn written(spec: &Spec, test: &Test) -> String {
    let mut lines = Vec::new();
    if let Some(only) = &test.only {
        lines.push(format!(
            "only {}",
            Vec::from_iter(only.iter().map(|&id| spec.name_in_faults(id))).join(", ")
        ));
    }
    lines.extend(test.settings.iter().map(|each| setting(spec, each)));
    lines.extend(test.log.as_ref().map(|path| format!("log {}", in_quotes(&path.to_string_lossy()))));
    lines.extend(test.events.iter().map(|each| events(spec, each)));
    lines.extend(test.expectations.iter().map(|each| expectation(spec, each)));
    lines.extend(test.until.map(|end| format!("until {}", time(end, spec.is_timed))));

    let description = test.description.iter().flat_map(|text| text.split(is_line_end));
    let description: String =
        description.map(|line| format!("/// {line}").trim_end().to_owned() + "\n").collect();
    let body: String = lines.iter().map(|line| format!("    {line}\n")).collect();
    format!("{description}test {} {{\n{body}}}\n", in_quotes(&test.name))
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn in_quotes(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace(is_line_end, "\\n").replace('\t', "\\t")
    )
}

fn setting(spec: &Spec, Setting { parameter, path, value, from }: &Setting) -> String {
    let whole = &spec.whole_tunables[*parameter];
    let from = if *from == 0 { String::new() } else { format!(" from {}", time(*from, spec.is_timed)) };
    format!("set {}{} = {}{from}", whole.name, whole.fields.steps_to(path), literal(value))
}

fn events(spec: &Spec, Events { first, last, period, assignments }: &Events) -> String {
    let every =
        if first == last { String::new() } else { format!("every {} ", time(*period, spec.is_timed)) };
    let assignment = |Assignment { input, path, value }: &Assignment| {
        format!("{} = {}", target(spec, *input, None, path), literal(value))
    };
    let values = Vec::from_iter(assignments.iter().map(assignment)).join(", ");
    let colon = if values.is_empty() { "" } else { ": " };
    format!("{every}{}{colon}{values}", times(*first, *last, spec.is_timed))
}

fn expectation(spec: &Spec, Expectation { expected, from, to, .. }: &Expectation) -> String {
    let what = match expected {
        Expected::Alarm { trigger, key } => {
            format!("{}{}", spec.name_in_faults(*trigger), in_brackets(key.as_ref()))
        }
        Expected::Fault(stream) => format!("fault {}", stream.map_or("time", |id| spec.name_in_faults(id))),
        Expected::Value { stream, key, path, value } => {
            format!("{} == {}", target(spec, *stream, key.as_ref(), path), literal(value))
        }
    };
    format!("expect {what} {}", times(*from, *to, spec.is_timed))
}

fn target(spec: &Spec, head: StreamId, key: Option<&Key>, path: &[usize]) -> String {
    format!("{}{}{}", spec.name(head), in_brackets(key), spec.whole(head).fields.steps_to(path))
}

fn in_brackets(key: Option<&Key>) -> String {
    key.map(|key| format!("({})", Vec::from_iter(key.iter().map(literal)).join(", "))).unwrap_or_default()
}

fn literal(value: &Tree<Value>) -> String {
    let mut leaf = |tree: &Tree<Value>, value: Value, _: &[usize]| match tree {
        Tree::Unit(_) => "()".to_owned(),
        Tree::Enum(_, declared) => format!("{}::{}", declared.name, declared.nearest(value.bits()).name),
        Tree::Leaf(_) | Tree::Group(..) => match value.to_string().as_str() {
            "NaN" => "0.0 / 0.0".to_owned(),
            "inf" => "1.0 / 0.0".to_owned(),
            "-inf" => "-1.0 / 0.0".to_owned(),
            digits => digits.to_owned(),
        },
    };
    value.fold(&mut leaf, &|grouping, parts| grouping.written(&parts))
}
