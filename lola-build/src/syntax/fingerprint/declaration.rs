//! The canonical text of declarations.

use super::CanonicalText;
use crate::ir::Period;
use crate::syntax::{
    Annotation, Clause, ClauseKind, Declaration, DeclarationKind, Enum, Expr, Function, InputGroup, Keyword,
    Members, Message, Pacing, Parameter, Repeat, Stream, Struct, Timing, TypeName, Variant, VariantNumber,
};

/// Whether a declaration can make a difference to the monitor.
fn has_meaning(declaration: &Declaration) -> bool {
    match &declaration.kind {
        DeclarationKind::Stream(_) => !declaration.is_assertion(),
        DeclarationKind::Repeat(repeat) => repeat.body.iter().any(has_meaning),
        DeclarationKind::Inputs(_)
        | DeclarationKind::Function(_)
        | DeclarationKind::Struct(_)
        | DeclarationKind::Enum(_)
        | DeclarationKind::Record(_) => true,
        // What a file includes is in the tree. The others can at most make a spec timed, which counts by itself.
        DeclarationKind::Include(_)
        | DeclarationKind::Import(_)
        | DeclarationKind::OnlyAnnotations
        | DeclarationKind::Broken(_) => false,
    }
}

impl CanonicalText {
    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        if !has_meaning(declaration) {
            return;
        }
        let Declaration { annotations, kind, description: _, span: _, annotated_span: _, has_array: _ } =
            declaration;
        self.annotations(annotations);
        match kind {
            DeclarationKind::Inputs(groups) => groups.iter().for_each(|group| self.inputs(group)),
            DeclarationKind::Stream(stream) => self.stream(stream),
            DeclarationKind::Function(Function { name, parameters, body }) => self.list("function", |text| {
                text.quoted(&name.text);
                text.list("of", |text| parameters.iter().for_each(|each| text.quoted(&each.text)));
                text.expr(body);
            }),
            DeclarationKind::Struct(Struct { name, members }) => self.list("struct", |text| {
                text.quoted(&name.text);
                members.iter().for_each(|each| text.members(each));
            }),
            DeclarationKind::Enum(Enum { name, number_type, variants }) => self.list("enum", |text| {
                text.quoted(&name.text);
                number_type.iter().for_each(|each| text.quoted(&each.text));
                variants.iter().for_each(|each| text.variant(each));
            }),
            DeclarationKind::Repeat(Repeat { variable, domain, body }) => self.list("for", |text| {
                text.quoted(&variable.text);
                text.expr(domain);
                body.iter().for_each(|each| text.declaration(each));
            }),
            DeclarationKind::Record(name) => self.list("record", |text| text.quoted(&name.text)),
            // `has_meaning` has left out the rest.
            _ => {}
        }
    }

    /// In the order of their keys, and without `allow`, which is only about warnings.
    fn annotations(&mut self, annotations: &[Annotation]) {
        let mut sorted = Vec::from_iter(annotations.iter().filter(|each| each.key.text != "allow"));
        sorted.sort_by_key(|each| &each.key.text);
        for Annotation { key, value, is_for_file, is_bare: _ } in sorted {
            self.list(if *is_for_file { "file-annotation" } else { "annotation" }, |text| {
                text.quoted(&key.text);
                value.iter().for_each(|value| text.quoted(&value.value));
            });
        }
    }

    fn inputs(&mut self, InputGroup { names, type_name, is_optional, parameters: _ }: &InputGroup) {
        for name in names {
            self.list("input", |text| {
                text.quoted(&name.text);
                text.type_name(type_name);
                text.word_if(*is_optional, "optional");
            });
        }
    }

    fn members(&mut self, Members { names, type_name }: &Members) {
        for name in names {
            self.list("field", |text| {
                text.quoted(&name.text);
                text.type_name(type_name);
            });
        }
    }

    fn variant(&mut self, Variant { name, number }: &Variant) {
        self.list("variant", |text| {
            text.quoted(&name.text);
            match number {
                VariantNumber::Next => {}
                VariantNumber::Written(number) => text.expr(number),
                VariantNumber::AnyOther => text.word("other"),
            }
        });
    }

    fn stream(&mut self, Stream { keyword, name, alarm_name, parameters, type_name, clauses }: &Stream) {
        let head = match keyword {
            Keyword::Constant => "constant",
            Keyword::Tunable { excludes_end: false } => "parameter",
            Keyword::Tunable { excludes_end: true } => "parameter-below",
            Keyword::Output => "output",
            Keyword::Signal => "signal",
            Keyword::Trigger => "trigger",
            Keyword::Assume => "assume",
            Keyword::Assert => "assert",
            Keyword::Require => "require",
        };
        self.list(head, |text| {
            name.iter().chain(alarm_name).for_each(|name| text.quoted(&name.text));
            text.parameters(parameters);
            text.typed(type_name.as_ref());
            clauses.iter().for_each(|clause| text.clause(clause));
        });
    }

    fn clause(&mut self, Clause { kind, pacing, filter, value, message, span: _ }: &Clause) {
        let head = match kind {
            ClauseKind::Short => "short",
            ClauseKind::Eval => "eval",
            ClauseKind::Mirrors => "mirrors",
            ClauseKind::Spawn => "spawn",
            ClauseKind::Close => "close",
            ClauseKind::Timing(Timing::While) => "while",
            ClauseKind::Timing(Timing::Upon) => "upon",
            ClauseKind::Timing(Timing::Within) => "within",
            ClauseKind::Timing(Timing::For) => "lasting",
            ClauseKind::Timing(Timing::Until) => "until",
        };
        self.list(head, |text| {
            pacing.iter().for_each(|pacing| text.pacing(pacing));
            text.exprs_if_any("when", filter);
            text.exprs_if_any("with", value);
            if let Some(Message { text: message, method }) = message {
                text.list("message", |text| {
                    text.quoted(&message.value);
                    method.iter().for_each(|call| text.call(call));
                });
            }
        });
    }

    fn pacing(&mut self, pacing: &Pacing<Expr>) {
        match pacing {
            Pacing::Period(period) => self.period("period", *period),
            Pacing::Global(period) => self.period("global", *period),
            Pacing::Local(period, _) => self.period("local", *period),
            Pacing::Events(inputs) => self.exprs("events", [inputs]),
        }
    }

    fn period(&mut self, head: &str, period: Period) {
        let (numerator, denominator) = period.as_fraction();
        self.list(head, |text| text.word(format_args!("{numerator}/{denominator}ns")));
    }

    pub(super) fn parameters(&mut self, parameters: &[Parameter]) {
        for Parameter { name, type_name } in parameters {
            self.list("key", |text| {
                text.quoted(&name.text);
                text.typed(type_name.as_ref());
            });
        }
    }

    pub(super) fn typed(&mut self, type_name: Option<&TypeName>) {
        if let Some(type_name) = type_name {
            self.list("type", |text| text.type_name(type_name));
        }
    }

    fn type_name(&mut self, type_name: &TypeName) {
        match type_name {
            TypeName::Plain(name) => self.quoted(&name.text),
            TypeName::Tuple(parts, _) => {
                self.list("tuple", |text| parts.iter().for_each(|part| text.type_name(part)))
            }
            TypeName::Array(element, length, _) => self.list("array", |text| {
                text.type_name(element);
                text.expr(length);
            }),
        }
    }
}
