//! The annotations `from`, `allow` and `capacity`. `label.rs` has the others.

use super::label::is_label;
use super::tree::Desugared;
use crate::diagnostic::{Diagnosed, Diagnostic, Fix, Lint, Source, closest, did_you_mean, quoted};
use crate::syntax::{Annotation, Declaration, DeclarationKind, Keyword, Stream, Text};

/// Every annotation but `from`, `allow` and those of a label is taken as RTLola's, and RTLola's specs are timed.
pub fn makes_a_spec_timed(annotation: &Annotation) -> bool {
    !matches!(annotation.key.text.as_str(), "from" | "allow") && !is_label(annotation)
}

/// The text after the `=`, without spaces around it.
pub fn value(annotation: &Annotation) -> &str {
    annotation.value.as_ref().map_or("", |text| text.value.trim())
}

/// Puts what the annotations of `declaration` say into `output`, and gives its `capacity` if that has an effect.
pub fn read<'w>(
    declaration: &'w Declaration,
    source: &Source,
    output: &mut Desugared,
    warnings: &mut Vec<Diagnostic>,
) -> Diagnosed<Option<&'w Annotation>> {
    let has_parameters =
        matches!(&declaration.kind, DeclarationKind::Stream(stream) if !stream.parameters.is_empty());
    let mut capacity = None;
    let mut has_origin = false;
    for annotation in &declaration.annotations {
        let key = &annotation.key;
        match key.text.as_str() {
            "from" if has_origin || value(annotation).is_empty() => {
                let error = Diagnostic::error(key.span, "`from` takes one field or column");
                return error.help(r#"write it once, as `#[from="topic.field"]`"#).into();
            }
            "from" => {
                output.origins.insert(only_input(declaration, annotation)?, value(annotation).to_owned());
                has_origin = true;
            }
            "allow" => {
                let allowances = &mut output.allowances;
                let file = source.file_span(key.span.start);
                for name in value(annotation).split(',').map(str::trim) {
                    match Lint::named(name) {
                        Some(lint) if annotation.is_for_file => allowances.allow_in_file(lint, file),
                        Some(lint) => allowances.allow_in_declaration(lint, declaration.annotated_span),
                        None => warnings.push(unknown_lint(name, annotation)),
                    }
                }
            }
            "capacity" if has_parameters => capacity = Some(annotation),
            "capacity" => {
                let warning =
                    Lint::NoEffect.warning(key.span, "only a stream with parameters has a capacity");
                warnings.push(warning.label("this has no effect").help("remove the annotation"));
            }
            _ if is_label(annotation) => {}
            unknown => {
                let message = format!("the annotation {} is unknown, and has no effect", quoted(unknown));
                let warning = Lint::UnknownAnnotation.warning(key.span, message);
                warnings.push(warning.note("like any annotation of RTLola, it does make the spec timed"));
            }
        }
    }
    Ok(capacity)
}

fn only_input(declaration: &Declaration, from: &Annotation) -> Diagnosed<String> {
    match &declaration.kind {
        DeclarationKind::Inputs(groups) if groups.len() == 1 && groups[0].names.len() == 1 => {
            Ok(groups[0].names[0].text.clone())
        }
        DeclarationKind::Stream(Stream { keyword: Keyword::Tunable { .. }, name: Some(name), .. }) => {
            Ok(name.text.clone())
        }
        _ => Diagnostic::error(from.key.span, "`from` says where in a log one input is")
            .help("put it before an `input` that declares a single name, or before a `parameter`")
            .into(),
    }
}

fn unknown_lint(name: &str, allow: &Annotation) -> Diagnostic {
    let known = Lint::ALL.map(Lint::name);
    let help = did_you_mean(name, known).unwrap_or_else(|| format!("the warnings are {}", known.join(", ")));
    let respelt = |(value, meant): (&Text, &str)| Fix::Respell {
        within: value.span,
        wrong: name.into(),
        right: meant.into(),
    };
    Lint::UnknownAnnotation
        .warning(allow.key.span, format!("there is no warning {} to allow", quoted(name)))
        .help(help)
        .fix(allow.value.as_ref().zip(closest(name, known)).map(respelt))
}
