//! The rules of scope: which definition each name in an expression stands for.

use super::built_in::{BuiltIn, PI};
use super::names::{DefinitionId, DefinitionKind, Names};
use crate::diagnostic::Source;
use crate::syntax::{
    Call, ClauseKind, DeclarationKind, Expr, ExprKind, Name, Pacing, Stream, Suffix, SuffixKind, SyntaxTree,
    is_function_method,
};

/// The labels whose argument is a word of the language, as in `using: sum`.
const LABELS_OF_WORDS: [&str; 2] = ["using", "over_instances"];

struct Finder<'a, 't> {
    names: &'a mut Names<'t>,
    source: &'a Source,
    /// The parameters in scope, which hide streams and constants. The last of a name counts.
    locals: Vec<&'t Name>,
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
    let mut finder =
        Finder { names, source, locals: Vec::new(), unspawned: Vec::new(), caller: None, calls: Vec::new() };
    for declaration in &tree.declarations {
        match &declaration.kind {
            DeclarationKind::Stream(stream) => finder.stream(stream),
            DeclarationKind::Function(function) => {
                finder.caller = finder.names.of(&function.name);
                finder.locals = [&function.name].into_iter().chain(&function.parameters).collect();
                finder.unspawned.clear();
                finder.expr(&function.body);
            }
            _ => {}
        }
    }
    finder.calls
}

impl<'t> Finder<'_, 't> {
    fn stream(&mut self, stream: &'t Stream) {
        self.caller = None;
        self.unspawned =
            self.names.original(stream).parameters.iter().map(|parameter| &parameter.name).collect();
        for clause in &stream.clauses {
            self.locals.clear();
            if let Some(Pacing::Events(inputs)) = &clause.pacing {
                self.expr(inputs);
            }
            // The stream after `mirrors` is never one of the parameters that come from it.
            let mirrored = clause.value.as_ref().filter(|_| clause.kind == ClauseKind::Mirrors);
            mirrored.iter().for_each(|name| self.expr(name));
            if clause.kind != ClauseKind::Spawn {
                self.locals.clone_from(&self.unspawned);
            }
            match mirrored {
                Some(_) => clause.filter.iter().for_each(|filter| self.expr(filter)),
                None => clause.expressions().for_each(|expr| self.expr(expr)),
            }
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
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
                let outer = self.locals.len();
                for parameter in parameters.iter().rev() {
                    self.names.define(&parameter.name, DefinitionKind::Parameter);
                    self.locals.push(&parameter.name);
                }
                self.expr(body);
                self.locals.truncate(outer);
            }
            _ => expr.parts().into_iter().for_each(|part| self.expr(part)),
        }
    }

    fn suffix(&mut self, suffix: &'t Suffix) {
        match &suffix.kind {
            SuffixKind::Method(method) if is_function_method(&method.name.text) => {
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
        among(&self.locals).or_else(|| self.global(name)).or_else(|| among(&self.unspawned))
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
    let first = suffixes.iter().map(|suffix| &suffix.kind).find(|kind| !matches!(kind, SuffixKind::Field(_)));
    let Some(SuffixKind::Method(method)) = first else { return false };
    !is_function_method(&method.name.text) && !matches!(method.name.text.as_str(), "offset" | "prev" | "last")
}
