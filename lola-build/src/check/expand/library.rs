//! The functions that a spec declares or includes, and what is wrong with them before any call.

use crate::check::operation::Function as BuiltIn;
use crate::diagnostic::{Diagnostic, Source, quoted};
use crate::syntax::{ExprKind, Function, Name};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::{HashMap, HashSet};

pub struct Library<'a> {
    functions: &'a [Function],
    /// By name, and by whether it is in the standard library.
    by_name: HashMap<(&'a str, bool), usize>,
    /// Where the names of those start that call themselves.
    recursive: HashSet<usize>,
    called: HashSet<usize>,
}

impl<'a> Library<'a> {
    pub fn new(functions: &'a [Function], source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut library =
            Self { functions, by_name: HashMap::new(), recursive: HashSet::new(), called: HashSet::new() };
        for (index, Function { name, parameters, .. }) in functions.iter().enumerate() {
            if BuiltIn::named(&name.text).is_some() || name.text == "delta" {
                let error =
                    Diagnostic::error(name.span, format!("{} is a built-in function", quoted(&name.text)));
                diagnostics.push(error.help("give yours another name"));
                continue;
            }
            let first = *library.by_name.entry((&name.text, source.is_built_in(name.span))).or_insert(index);
            diagnostics.extend(
                (first != index).then(|| crate::check::advice::declared_twice(name, &functions[first].name)),
            );
            let mut seen = HashMap::from([(&name.text, name)]);
            for parameter in parameters {
                diagnostics.extend(
                    seen.insert(&parameter.text, parameter)
                        .map(|earlier| crate::check::advice::declared_twice(parameter, earlier)),
                );
            }
        }
        library.refuse_recursion(source, diagnostics);
        library
    }

    /// A spec's own function hides one of the standard library, so that can grow without breaking a spec.
    fn index(&self, name: &Name, source: &Source) -> Option<usize> {
        let own = self.by_name.get(&(name.text.as_str(), source.is_built_in(name.span)));
        own.or(self.by_name.get(&(name.text.as_str(), true))).copied()
    }

    /// The function that a call of `name` means.
    pub fn find(&mut self, name: &Name, source: &Source) -> Option<&'a Function> {
        let index = self.index(name, source)?;
        self.called.insert(index);
        Some(&self.functions[index])
    }

    /// Only a call checks the names and types in a body.
    pub fn unused(&self, source: &Source) -> impl Iterator<Item = Diagnostic> {
        let uncalled = self.functions.iter().enumerate().filter(|(index, _)| !self.called.contains(index));
        uncalled.filter_map(|(_, function)| crate::check::advice::unused("function", &function.name, source))
    }

    pub fn is_broken(&self, function: &Function) -> bool {
        self.recursive.contains(&function.name.span.start)
    }

    fn refuse_recursion(&mut self, source: &Source, diagnostics: &mut Vec<Diagnostic>) {
        let mut calls = DiGraph::<(), (), usize>::default();
        self.functions.iter().for_each(|_| _ = calls.add_node(()));
        for (caller, function) in self.functions.iter().enumerate() {
            function.body.walk(&mut |inner| {
                if let ExprKind::Call { function, .. } = &inner.kind
                    && let Some(callee) = self.index(function, source)
                {
                    calls.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
                }
            });
        }
        let mut cycles = petgraph::algo::kosaraju_scc(&calls);
        cycles.retain(|cycle| cycle.len() > 1 || calls.contains_edge(cycle[0], cycle[0]));
        for mut cycle in cycles {
            cycle.sort();
            let names: Vec<&Name> = cycle.iter().map(|member| &self.functions[member.index()].name).collect();
            self.recursive.extend(names.iter().map(|name| name.span.start));
            let error = Diagnostic::error(
                names[0].span,
                format!("the function {} calls itself", quoted(&names[0].text)),
            )
            .help("calls cannot be recursive; inside a function, `name[-1, default]` is its last result");
            let others = names.iter().skip(1).take(10);
            diagnostics.push(
                others.fold(error, |error, name| {
                    error.also(name.span, format!("through {}", quoted(&name.text)))
                }),
            );
        }
    }
}
