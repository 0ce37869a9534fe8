//! Collects what the declarations define.

use super::built_in::BuiltIn;
use super::names::{DefinitionId, DefinitionKind, Names};
use crate::diagnostic::{Diagnostic, Source, quoted};
use crate::ir::Type;
use crate::syntax::{DeclarationKind, Enum, Function, Keyword, Name, Struct, SyntaxTree};
use std::collections::HashMap;

/// Defines every stream, constant, function and type, and their parameters. Of two with one name, the first counts.
pub fn globals<'t>(tree: &'t SyntaxTree, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Names<'t> {
    let mut names = Names::default();
    for declaration in tree.all_declarations() {
        match &declaration.kind {
            DeclarationKind::Inputs(groups) => {
                for group in groups {
                    let kind = DefinitionKind::Input { is_optional: group.is_optional };
                    diagnostics.extend(group.names.iter().filter_map(|name| names.define_global(name, kind)));
                }
            }
            DeclarationKind::Stream(stream) => {
                let kind = match stream.keyword {
                    Keyword::Constant => DefinitionKind::Constant,
                    Keyword::Tunable { .. } => DefinitionKind::Tunable,
                    _ => DefinitionKind::Output(stream),
                };
                diagnostics.extend(stream.name.as_ref().and_then(|name| names.define_global(name, kind)));
                if let Some(name) = &stream.alarm_name {
                    let alarm = names.define(name, DefinitionKind::Alarm);
                    names.alarms.entry(&name.text).or_insert(alarm);
                }
                for parameter in &stream.parameters {
                    names.define(&parameter.name, DefinitionKind::Parameter);
                }
            }
            DeclarationKind::Function(function) => names.define_function(function, source, diagnostics),
            DeclarationKind::Struct(written) => names.define_struct(written, diagnostics),
            DeclarationKind::Enum(written) => names.define_enum(written, diagnostics),
            DeclarationKind::Repeat(repeat) => _ = names.define(&repeat.variable, DefinitionKind::Local),
            DeclarationKind::Broken(words) => names.broken.extend(words.iter().map(String::as_str)),
            DeclarationKind::Include(_)
            | DeclarationKind::Import(_)
            | DeclarationKind::Record(_)
            | DeclarationKind::OnlyAnnotations => {}
        }
    }
    names
}

impl<'t> Names<'t> {
    /// Gives the error if the name is taken.
    fn define_global(&mut self, name: &'t Name, kind: DefinitionKind<'t>) -> Option<Diagnostic> {
        let id = self.define(name, kind);
        let first = *self.globals.entry(&name.text).or_insert(id);
        (first != id).then(|| declared_twice(name, self[first].name))
    }

    fn define_type(
        &mut self,
        name: &'t Name,
        kind: DefinitionKind<'t>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> DefinitionId {
        let id = self.define(name, kind);
        if Type::from_name(&name.text).is_some() {
            let error = Diagnostic::error(name.span, format!("{} is a built-in type", quoted(&name.text)));
            diagnostics.push(error.help("give yours another name"));
        } else {
            let first = *self.types.entry(&name.text).or_insert(id);
            diagnostics.extend((first != id).then(|| declared_twice(name, self[first].name)));
        }
        id
    }

    fn define_struct(&mut self, written: &'t Struct, diagnostics: &mut Vec<Diagnostic>) {
        self.define_type(&written.name, DefinitionKind::Struct(written), diagnostics);
        refuse_repeats(written.members.iter().flat_map(|members| &members.names), diagnostics);
    }

    fn define_enum(&mut self, written: &'t Enum, diagnostics: &mut Vec<Diagnostic>) {
        let of = self.define_type(&written.name, DefinitionKind::Enum(written), diagnostics);
        for (position, variant) in written.variants.iter().enumerate() {
            let id = self.define(&variant.name, DefinitionKind::Variant { of, position });
            self.variants.entry(format!("{}::{}", written.name.text, variant.name.text)).or_insert(id);
        }
        refuse_repeats(written.variants.iter().map(|variant| &variant.name), diagnostics);
    }

    fn define_function(
        &mut self,
        function: &'t Function,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let name = &function.name;
        let id = self.define(name, DefinitionKind::Function(function));
        if BuiltIn::is_taken(&name.text) {
            let error =
                Diagnostic::error(name.span, format!("{} is a built-in function", quoted(&name.text)));
            diagnostics.push(error.help("give yours another name"));
        } else {
            let functions = if source.is_built_in(name.span) {
                &mut self.standard_functions
            } else {
                &mut self.own_functions
            };
            let first = *functions.entry(&name.text).or_insert(id);
            diagnostics.extend((first != id).then(|| declared_twice(name, self[first].name)));
        }
        for parameter in &function.parameters {
            self.define(parameter, DefinitionKind::Parameter);
        }
        refuse_repeats([name].into_iter().chain(&function.parameters), diagnostics);
    }
}

fn refuse_repeats<'t>(names: impl Iterator<Item = &'t Name>, diagnostics: &mut Vec<Diagnostic>) {
    let mut taken = HashMap::new();
    for name in names {
        diagnostics.extend(taken.insert(&name.text, name).map(|earlier| declared_twice(name, earlier)));
    }
}

fn declared_twice(name: &Name, earlier: &Name) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("{} is declared twice", quoted(&name.text)));
    error.label("again here").also(earlier.span, "first here").help("rename one of them")
}
