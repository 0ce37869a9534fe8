//! The types that `check` infers, by their places in the text. It infers what it can in a spec with errors too.

use crate::check::Types;
use crate::desugar::{Construct, Desugared, Expr, ExprKind, NodeId};
use crate::diagnostic::Span;
use crate::ir::{Tree, Type};
use crate::syntax::Name;
use std::collections::{BTreeMap, HashMap};

/// The types of one piece of text, each once. The body of a function may have another in each call.
pub type Candidates = Vec<Tree<Type>>;

#[derive(Default)]
pub struct Inferred {
    /// By the start of its name, the type of each stream, constant and parameter of an instance.
    declared: HashMap<usize, Tree<Type>>,
    /// By their places outside any call.
    expressions: HashMap<Span, Candidates>,
    /// The same for the values that sugar shares among copies, such as that of a `let`.
    shared: HashMap<Span, Candidates>,
}

impl Inferred {
    pub fn new(desugared: &Desugared, types: &Types) -> Self {
        let mut inferred = Self::default();
        let written = desugared.declarations.iter().enumerate().filter(|(_, each)| each.parent().is_none());
        let named = written.filter_map(|(id, declaration)| Some((declaration.name.as_ref()?, id)));
        let keys = desugared
            .lifecycles
            .values()
            .flat_map(|each| each.parameters.iter().zip(each.key.iter().copied()));
        for (name, id) in named.chain(keys) {
            inferred.declared.extend(types.of_declaration[id].clone().map(|ty| (name.span.start, ty)));
        }

        // Sugar gives a value's span to what it makes of that, such as its elements. The value itself is the oldest node.
        let mut oldest: BTreeMap<Span, NodeId> = BTreeMap::new();
        let mut visit = |expr: &Expr| {
            oldest.entry(expr.span).and_modify(|id| *id = expr.id.min(*id)).or_insert(expr.id);
            if let ExprKind::Construct(Construct::Shared { depth: 0, .. }, operands) = &expr.kind {
                add(
                    inferred.shared.entry(outside_calls(operands[0].span)).or_default(),
                    types.of_node[expr.id].clone(),
                );
            }
        };
        let clauses = desugared.declarations.iter().flat_map(|declaration| &declaration.clauses);
        clauses.flat_map(|clause| clause.expressions()).for_each(|expr| expr.walk(&mut visit));
        for (span, id) in oldest {
            add(inferred.expressions.entry(outside_calls(span)).or_default(), types.of_node[id].clone());
        }
        inferred
    }

    pub fn of_declared(&self, name: &Name) -> Option<&Tree<Type>> {
        self.declared.get(&name.span.start)
    }

    pub fn of_expression(&self, span: Span) -> Candidates {
        self.expressions.get(&span).cloned().unwrap_or_default()
    }

    pub fn of_shared(&self, span: Span) -> Candidates {
        self.shared.get(&span).cloned().unwrap_or_default()
    }
}

fn outside_calls(span: Span) -> Span {
    Span::new(span.start, span.end)
}

pub fn add(candidates: &mut Candidates, more: impl IntoIterator<Item = Tree<Type>>) {
    for ty in more {
        if !candidates.contains(&ty) {
            candidates.push(ty);
        }
    }
}
