//! The name, `#[id]`, `#[severity]` and `#[code]` of a trigger, a requirement or an assumption.
//!
//! Where one declaration becomes several triggers, each gets a label of its own:
//!
//! ```text
//! for i in 0..2 { #[id="BAT", code=20] require cell: cells[i] > 3000 }
//! ```
//!
//! becomes
//!
//! ```text
//! #[id="BAT_0", code=20] require cell_0: cells[0] > 3000
//! #[id="BAT_1", code=21] require cell_1: cells[1] > 3000
//! ```

use super::annotation::value;
use super::outline::Outline;
use super::tree::{DeclarationKind, WrittenAs};
use crate::diagnostic::{Diagnosed, Diagnostic, Lint, Span, closest, quoted};
use crate::ir::Label;
use crate::resolve::Names;
use crate::syntax::{self, Annotation, Declaration, Expr, ExprKind, Keyword, SyntaxTree};
use lola_core::Severity;
use std::collections::HashMap;

pub fn is_label(annotation: &Annotation) -> bool {
    matches!(annotation.key.text.as_str(), "id" | "severity" | "code")
}

/// Whether a spec may have been written for RTLola, where any key takes any text and makes the spec timed.
/// Such a spec keeps that meaning, so a fault in one of its labels is only a warning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Rtlola,
    /// It has a signal, a timer, a requirement, a named trigger or a code without quotes.
    Own,
}

impl Dialect {
    pub fn of(tree: &SyntaxTree, names: &Names) -> Self {
        let declarations = tree.all_declarations();
        let is_own = |declaration: &&Declaration| {
            declaration.annotations.iter().any(|annotation| annotation.is_bare)
                || match &declaration.kind {
                    _ if declaration.is_assertion() => false,
                    syntax::DeclarationKind::Stream(stream) => {
                        let mut exprs = stream.clauses.iter().flat_map(syntax::Clause::expressions);
                        stream.keyword == Keyword::Signal
                            || stream.alarm_name.is_some()
                            || exprs.any(|expr| has_timer(expr, names))
                    }
                    syntax::DeclarationKind::Function(function) => has_timer(&function.body, names),
                    _ => false,
                }
        };
        let has_labels = declarations.iter().flat_map(|declaration| &declaration.annotations).any(is_label);
        if has_labels && !declarations.iter().any(is_own) { Self::Rtlola } else { Self::Own }
    }

    /// `error`, or the warning that stands for it. `ignored` says what the spec then goes without.
    fn report(self, error: Diagnostic, ignored: &str) -> Diagnostic {
        match self {
            Self::Own => error,
            Self::Rtlola => error.into_warning(Lint::UnknownAnnotation).note(format!("{ignored} is ignored")),
        }
    }
}

fn has_timer(expr: &Expr, names: &Names) -> bool {
    let is_timer = matches!(&expr.kind, ExprKind::Call(call)
        if matches!(call.name.text.as_str(), "held" | "silent") && names.of(&call.name).is_none());
    is_timer || expr.parts().into_iter().any(|part| has_timer(part, names))
}

/// The label of `declaration`, as it is written.
pub fn read(declaration: &Declaration, dialect: Dialect, diagnostics: &mut Vec<Diagnostic>) -> Label {
    let alarm = match &declaration.kind {
        syntax::DeclarationKind::Stream(stream)
            if stream.keyword.is_alarm() && !declaration.is_assertion() =>
        {
            Some(stream)
        }
        _ => None,
    };
    let name = alarm.and_then(|alarm| alarm.alarm_name.as_ref()).map(|name| name.text.clone());
    let mut label = Label { name, ..Label::default() };
    for annotation in declaration.annotations.iter().filter(|annotation| is_label(annotation)) {
        if alarm.is_none() || annotation.is_for_file {
            let message = format!("{} has no effect here", quoted(&annotation.key.text));
            let warning = Lint::UnknownAnnotation.warning(annotation.key.span, message);
            diagnostics.push(warning.help("put it before a `require`, a `trigger` or an `assume`"));
        } else if let Err(error) = enter(annotation, &mut label) {
            diagnostics.push(dialect.report(*error, "this annotation"));
        }
    }
    label
}

fn enter(annotation: &Annotation, label: &mut Label) -> Diagnosed<()> {
    let key = &annotation.key;
    let text = value(annotation);
    let place = annotation.value.as_ref().map_or(key.span, |value| value.span);
    match key.text.as_str() {
        "id" if label.id.is_none() => label.id = Some(id(annotation, place)?),
        "severity" if label.severity.is_none() => label.severity = Some(severity(text, place)?),
        "code" if label.code.is_none() => label.code = Some(code(text, place)?),
        _ => {
            let error = Diagnostic::error(key.span, format!("{} is given twice", quoted(&key.text)));
            return error.help("remove one of them").into();
        }
    }
    Ok(())
}

fn id(annotation: &Annotation, place: Span) -> Diagnosed<String> {
    match &annotation.value {
        Some(text) if !text.value.trim().is_empty() => Ok(text.value.clone()),
        _ => Diagnostic::error(place, "an id cannot be empty").help(r#"write `#[id="BAT-001"]`"#).into(),
    }
}

fn severity(text: &str, place: Span) -> Diagnosed<Severity> {
    Severity::ALL.into_iter().find(|severity| severity.name() == text).ok_or_else(|| {
        let meant = closest(text, Severity::ALL.map(Severity::name));
        let list = || r#"write "info", "warning", "error" or "critical""#.into();
        let error = Diagnostic::error(place, format!("there is no severity {}", quoted(text)));
        Box::new(error.did_you_mean_or(text, meant, list))
    })
}

fn code(text: &str, place: Span) -> Diagnosed<u16> {
    let digits = text.replace('_', "");
    let number = match digits.split_at_checked(2) {
        Some(("0x" | "0X", rest)) => u16::from_str_radix(rest, 16),
        Some(("0b", rest)) => u16::from_str_radix(rest, 2),
        _ => digits.parse(),
    };
    number.map_err(|_| {
        Box::new(
            Diagnostic::error(place, "a code is a whole number from 0 to 65535").help("write `#[code=17]`"),
        )
    })
}

/// Gives the triggers that come from one declaration different labels, and refuses a name, id or code that two have.
pub fn make_unique(outlines: &mut [Outline], dialect: Dialect, diagnostics: &mut Vec<Diagnostic>) {
    let is_numbered = |outline: &&mut Outline| {
        matches!(outline.kind, DeclarationKind::Trigger { .. }) && !outline.is_assertion
    };
    let mut alarms: Vec<&mut Outline> = outlines.iter_mut().filter(is_numbered).collect();
    if alarms.iter().all(|alarm| alarm.label.is_empty()) {
        return;
    }
    let mut turns: HashMap<Span, usize> = HashMap::new();
    for alarm in &mut alarms {
        let turn = turns.entry(alarm.span).or_default();
        diagnostics.extend(number_copy(alarm, *turn).map(|error| dialect.report(error, "this annotation")));
        *turn += 1;
    }
    let names = repeats(&alarms, "name", |label, _| Some((label.name.clone()?, true)));
    // A name that is taken is an id that is taken too, which needs no second error.
    let ids = match names.is_empty() {
        true => repeats(&alarms, "id", |label, index| Some((label.id_at(index), label.id.is_some()))),
        false => Vec::new(),
    };
    let codes = repeats(&alarms, "code", |label, index| {
        Some((label.code_at(index).to_string(), label.code.is_some()))
    });
    for alarm in &mut alarms {
        alarm.label.id.take_if(|_| !ids.is_empty());
        alarm.label.code.take_if(|_| !codes.is_empty());
    }
    diagnostics.extend(names);
    diagnostics.extend(ids.into_iter().map(|error| dialect.report(error, "every `id`")));
    diagnostics.extend(codes.into_iter().map(|error| dialect.report(error, "every `code`")));
}

/// Labels the copy of a declaration that has `turn` others before it. Gives the error if no code is left for it.
fn number_copy(alarm: &mut Outline, turn: usize) -> Option<Diagnostic> {
    let clause = (alarm.written_as == WrittenAs::Alternative).then(|| alarm.clauses.len() as i128 - 1);
    let numbers = alarm.indices.iter().map(|&(_, value)| value).chain(clause);
    let suffix: String = numbers.map(|number| format!("_{number}").replace('-', "minus_")).collect();
    let label = &mut alarm.label;
    label.name.iter_mut().chain(&mut label.id).for_each(|text| text.push_str(&suffix));
    label.code = u16::try_from(usize::from(label.code?) + turn).ok();
    label.code.is_none().then(|| {
        Diagnostic::error(alarm.span, "the codes of these triggers count up past 65535")
            .help("start from a lower code")
    })
}

/// An error for each alarm whose `key` an earlier one has. `of` gives the key's value, and whether that is written.
fn repeats(
    alarms: &[&mut Outline],
    key: &str,
    of: impl Fn(&Label, usize) -> Option<(String, bool)>,
) -> Vec<Diagnostic> {
    let mut first_with = HashMap::new();
    let mut errors = Vec::new();
    for (index, alarm) in alarms.iter().enumerate() {
        let Some((text, is_written)) = of(&alarm.label, index) else { continue };
        let Some(&(first, is_first_written)) = first_with.get(&text) else {
            first_with.insert(text, (alarm.span, is_written));
            continue;
        };
        let error = Diagnostic::error(alarm.span, format!("the {key} {} is used twice", quoted(&text)));
        let error = error.label("again here").also(first, "first here");
        errors.push(match (is_written && is_first_written, key) {
            (true, _) => error.help("change one of them"),
            (false, "code") => error
                .note("without `#[code]`, the code is the number among the triggers, from 0")
                .help("give both a code, or start yours above those numbers"),
            (false, _) => error.note("without `#[id]`, the id is the name").help("give both an id"),
        });
    }
    errors
}
