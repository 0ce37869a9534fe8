//! The rules of scope: which definition each name in an expression stands for.

use super::built_in::{BuiltIn, PI};
use super::names::{DefinitionId, DefinitionKind, Names};
use crate::diagnostic::Source;
use crate::syntax::{
    Call, ClauseKind, Declaration, DeclarationKind, Expr, ExprKind, Name, Pacing, Stream, Suffix, SuffixKind,
    SyntaxTree, TestLineKind, TypeName, VariantNumber,
};

/// The labels whose argument is a word of the language, as in `using: sum`.
const LABELS_OF_WORDS: [&str; 2] = ["using", "over_instances"];

struct Finder<'a, 't> {
    names: &'a mut Names<'t>,
    source: &'a Source,
    /// The parameters and variables in scope, which hide streams and constants. The last of a name counts.
    locals: Vec<&'t Name>,
    /// The variables of the `for`s around the current declaration.
    indices: Vec<&'t Name>,
    /// The parameters of an instance that is not spawned yet. Streams and constants hide these.
    unspawned: Vec<&'t Name>,
    /// The function whose body is being read.
    caller: Option<DefinitionId>,
    calls: Vec<(DefinitionId, DefinitionId)>,
}

/// Enters every use into `names`. Gives each call from one function to another, the caller first.
pub fn find<'t>(
    tree: &'t SyntaxTree,
    source: &Source,
    names: &mut Names<'t>,
) -> Vec<(DefinitionId, DefinitionId)> {
    let mut finder = Finder {
        names,
        source,
        locals: Vec::new(),
        indices: Vec::new(),
        unspawned: Vec::new(),
        caller: None,
        calls: Vec::new(),
    };
    tree.declarations.iter().for_each(|declaration| finder.declaration(declaration));
    tree.tests.iter().flat_map(|test| &test.lines).for_each(|line| finder.line_of_test(&line.kind));
    finder.calls
}

impl<'t> Finder<'_, 't> {
    fn declaration(&mut self, declaration: &'t Declaration) {
        self.caller = None;
        self.locals.clone_from(&self.indices);
        self.unspawned.clear();
        match &declaration.kind {
            DeclarationKind::Stream(stream) => self.stream(stream),
            DeclarationKind::Function(function) => {
                self.caller = self.names.of(&function.name);
                self.locals = [&function.name].into_iter().chain(&function.parameters).collect();
                self.expr(&function.body);
            }
            DeclarationKind::Inputs(groups) => {
                groups.iter().for_each(|group| self.type_name(&group.type_name))
            }
            DeclarationKind::Struct(written) => {
                written.members.iter().for_each(|members| self.type_name(&members.type_name))
            }
            DeclarationKind::Enum(written) => {
                for variant in &written.variants {
                    if let VariantNumber::Written(number) = &variant.number {
                        self.expr(number);
                    }
                }
            }
            DeclarationKind::Repeat(repeat) => {
                self.expr(&repeat.domain);
                self.indices.push(&repeat.variable);
                repeat.body.iter().for_each(|inner| self.declaration(inner));
                self.indices.pop();
            }
            _ => {}
        }
    }

    fn line_of_test(&mut self, line: &'t TestLineKind) {
        self.caller = None;
        self.locals.clear();
        self.unspawned.clear();
        line.expressions().into_iter().for_each(|expr| self.expr(expr));
        for subject in line.subjects() {
            let definition = self.names.subject(subject, line);
            self.names.by_start.extend(definition.map(|definition| (subject.name.span.start, definition)));
        }
    }

    fn type_name(&mut self, written: &'t TypeName) {
        match written {
            TypeName::Plain(name) => self.named_type(name),
            TypeName::Tuple(parts, _) => parts.iter().for_each(|part| self.type_name(part)),
            TypeName::Array(element, length, _) => {
                self.type_name(element);
                self.expr(length);
            }
        }
    }

    fn named_type(&mut self, name: &Name) {
        self.enter(name, self.names.types.get(name.text.as_str()).copied());
    }

    fn bind(&mut self, name: &'t Name, kind: DefinitionKind<'t>) {
        self.names.define(name, kind);
        self.locals.push(name);
    }

    fn stream(&mut self, stream: &'t Stream) {
        let parameter_types = stream.parameters.iter().flat_map(|parameter| &parameter.type_name);
        parameter_types.chain(&stream.type_name).for_each(|written| self.type_name(written));
        self.unspawned =
            self.names.original(stream).parameters.iter().map(|parameter| &parameter.name).collect();
        for clause in &stream.clauses {
            self.locals.clone_from(&self.indices);
            if let Some(Pacing::Events(inputs)) = &clause.pacing {
                self.expr(inputs);
            }
            // The stream after `mirrors` is never one of the parameters that come from it.
            let mirrored = clause.value.as_ref().filter(|_| clause.kind == ClauseKind::Mirrors);
            mirrored.iter().for_each(|name| self.expr(name));
            if clause.kind != ClauseKind::Spawn {
                self.locals.extend(&self.unspawned);
            }
            match mirrored {
                Some(_) => clause.filter.iter().for_each(|filter| self.expr(filter)),
                None => clause.expressions().for_each(|expr| self.expr(expr)),
            }
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
        let outer = self.locals.len();
        match &expr.kind {
            ExprKind::Name(name) => self.enter(name, self.value(name)),
            ExprKind::Call(call) => self.call(call, self.callee(call)),
            ExprKind::Suffixed(first, suffixes) => {
                match &first.unwrapped().kind {
                    // In `s(key).hold()`, `s` is a stream, and so it may be the parameter of a function.
                    ExprKind::Call(call) if needs_a_stream(suffixes) => {
                        self.call(call, self.value(&call.name).or(self.callee(call)))
                    }
                    _ => self.expr(first),
                }
                suffixes.iter().for_each(|suffix| self.suffix(suffix));
            }
            ExprKind::Lambda(parameters, body) => {
                for parameter in parameters.iter().rev() {
                    parameter.type_name.iter().for_each(|written| self.type_name(written));
                    self.bind(&parameter.name, DefinitionKind::Parameter);
                }
                self.expr(body);
            }
            ExprKind::Generator(generator) => {
                self.expr(&generator.domain);
                self.bind(&generator.variable, DefinitionKind::Local);
                self.expr(&generator.body);
            }
            ExprKind::Block(lets, result) => {
                for each in lets {
                    each.type_name.iter().for_each(|written| self.type_name(written));
                    self.expr(&each.value);
                    self.bind(&each.name, DefinitionKind::Local);
                }
                self.expr(result);
            }
            kind => {
                if let ExprKind::Struct(value) = kind {
                    self.named_type(&value.name);
                }
                expr.parts().into_iter().for_each(|part| self.expr(part));
            }
        }
        self.locals.truncate(outer);
    }

    fn suffix(&mut self, suffix: &'t Suffix) {
        match &suffix.kind {
            SuffixKind::Method(method) if method.is_function_method() => {
                self.call(method, self.callee(method))
            }
            SuffixKind::Method(method) => {
                for argument in &method.arguments {
                    if !(LABELS_OF_WORDS.contains(&argument.label()) && argument.value.as_name().is_some()) {
                        self.expr(&argument.value);
                    }
                }
            }
            _ => suffix.parts().into_iter().for_each(|part| self.expr(part)),
        }
    }

    fn call(&mut self, call: &'t Call, callee: Option<DefinitionId>) {
        self.enter(&call.name, callee);
        call.type_names.iter().for_each(|name| self.named_type(name));
        let function =
            callee.filter(|&callee| matches!(self.names[callee].kind, DefinitionKind::Function(_)));
        self.calls.extend(self.caller.zip(function));
        call.expressions().for_each(|expr| self.expr(expr));
    }

    fn enter(&mut self, name: &Name, definition: Option<DefinitionId>) {
        if let Some(definition) = definition {
            self.names.by_start.insert(name.span.start, definition);
        }
    }

    /// The stream or the constant of this name. In the standard library, it does not hide what is built in.
    fn global(&self, name: &Name) -> Option<DefinitionId> {
        let text = name.text.as_str();
        let is_out_of_reach = self.source.is_built_in(name.span)
            && !BuiltIn::is_taken(text)
            && (text == PI.0 || BuiltIn::is_callable(text));
        self.names.global(text).filter(|_| !is_out_of_reach)
    }

    /// What a name without `(` after it stands for.
    fn value(&self, name: &Name) -> Option<DefinitionId> {
        let among =
            |parameters: &[&Name]| self.names.of(parameters.iter().rfind(|each| each.text == name.text)?);
        let global = || self.global(name).or_else(|| self.names.variant(&name.text));
        among(&self.locals).or_else(global).or_else(|| among(&self.unspawned))
    }

    /// What a name before `(` stands for: a stream with instances, else a function. Failing both, it is any other
    /// stream or constant of that name, so that the error can say that it has no parameters.
    fn callee(&self, call: &Call) -> Option<DefinitionId> {
        let name = call.name.text.as_str();
        // Only the language's own forms have labels, such as `delta(s, or: 0)`.
        if call.has_labels() {
            return None;
        }
        let global = self.global(&call.name);
        let is_plain = call.type_names.is_empty() && call.bounds.is_empty();
        let instances = global.filter(|&stream| is_plain && self.names.has_instances(stream));
        // A spec's own function hides one of the standard library, so that can grow without breaking a spec.
        let own = self.names.own_functions.get(name).filter(|_| !self.source.is_built_in(call.name.span));
        let function = own.or(self.names.standard_functions.get(name)).copied();
        instances.or(function).or(global.filter(|_| !BuiltIn::is_callable(name)))
    }
}

/// Whether the first of these suffixes that is no field can follow only the name of a stream.
fn needs_a_stream(suffixes: &[Suffix]) -> bool {
    let is_part = |kind: &&SuffixKind| {
        matches!(kind, SuffixKind::Field(_) | SuffixKind::Member(_) | SuffixKind::Brackets(_, None))
    };
    let first = suffixes.iter().map(|suffix| &suffix.kind).find(|kind| !is_part(kind));
    let Some(SuffixKind::Method(method)) = first else { return false };
    !method.is_function_method()
        && !matches!(method.name.text.as_str(), "offset" | "prev" | "last" | "defaults")
}
