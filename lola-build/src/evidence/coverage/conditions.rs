//! Finds the conditions of a trigger: the Bool expressions in it that are not made of other Bools.

use super::aim::{Change, Replacement, Writer};
use super::original::{Original, is_silence};
use crate::desugar::{Access, Construct, DeclarationId, DeclarationKind, Expr, ExprKind};
use crate::diagnostic::Span;
use crate::ir::{Tree, Type};
use crate::resolve::BuiltIn;
use std::collections::{BTreeMap, BTreeSet};

/// A condition as it was written. Sugar such as `in` and `any(for …)` makes several copies of one.
pub struct Condition<'o> {
    pub span: Span,
    /// Its text, for a message.
    pub quotation: String,
    pub copies: Vec<(DeclarationId, &'o Expr)>,
}

impl Condition<'_> {
    /// The change after which it has `value` wherever it is known.
    pub fn stuck_at(&self, value: bool) -> Change {
        self.copies.iter().map(|&(declaration, expr)| stuck_at(declaration, expr, value)).collect()
    }
}

/// The condition is still evaluated, so that its stream keeps its instants, and is unknown where it was.
pub fn stuck_at(declaration: DeclarationId, condition: &Expr, value: bool) -> Replacement {
    let write = Writer(condition.span);
    let with = write.node(ExprKind::If(Box::new([condition.clone(), write.bool(value), write.bool(value)])));
    Replacement { declaration, node: condition.id, with }
}

/// The conditions in the text of `trigger` and of the Bool streams that it names, in the order written.
pub fn of_trigger<'o>(original: &'o Original, trigger: DeclarationId) -> Vec<Condition<'o>> {
    let mut finder = Finder { original, pending: vec![trigger], found: BTreeMap::new() };
    if let Some(lifecycle) = original.desugared.lifecycles.get(&trigger) {
        finder.pending.extend(lifecycle.close.into_iter().chain([lifecycle.spawn]));
    }
    finder.pending.extend(original.desugared.closes_without_spawn.get(&trigger));
    let mut visited = BTreeSet::new();
    while let Some(id) = finder.pending.pop() {
        if visited.insert(id) {
            let expressions = original.desugared[id].clauses.iter().flat_map(|clause| clause.expressions());
            expressions.for_each(|expr| finder.visit(id, expr));
        }
    }
    let conditions = finder.found.into_iter().map(|((span, argument), copies)| {
        let name = argument.and_then(|id| original.desugared[id].name.as_ref());
        let of_argument = name.map(|name| format!("`{}` in ", name.text)).unwrap_or_default();
        Condition { span, quotation: of_argument + &original.quotation(span), copies }
    });
    let mut all = Vec::from_iter(conditions);
    all.sort_by_key(|condition| original.source.outermost_call(condition.span).start);
    all
}

/// The operands of `expr` whose values count. The others are there only for their types or their faults.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    let mut all = Vec::new();
    match &expr.kind {
        ExprKind::Construct(Construct::After, parts) => all.extend(parts.last()),
        ExprKind::Construct(Construct::IsKnown | Construct::Covered(_), _) => {}
        _ => expr.for_each_part(|part| all.push(part)),
    }
    all
}

/// The text of a condition. For a stream that is given to a function of the standard library, it is the call and that stream.
type Identity = (Span, Option<DeclarationId>);

struct Finder<'o, 'a> {
    original: &'o Original<'a>,
    pending: Vec<DeclarationId>,
    found: BTreeMap<Identity, Vec<(DeclarationId, &'o Expr)>>,
}

impl<'o> Finder<'o, '_> {
    fn visit(&mut self, declaration: DeclarationId, expr: &'o Expr) {
        let followed = self.followed(expr);
        self.pending.extend(followed);
        let operands = operands(expr);
        let is_composed = match &expr.kind {
            ExprKind::Name(_) | ExprKind::Read(_) => followed.is_some(),
            ExprKind::Construct(Construct::IsKnown, _) => true,
            // The operands of a comparison tell whether it joins Bools, as `<->` does.
            _ => operands.iter().any(|operand| self.original.is_bool(operand)),
        };
        if self.original.is_bool(expr)
            && !is_composed
            && varies(self.original, expr)
            && let Some(identity) = self.identity(expr)
        {
            self.found.entry(identity).or_default().push((declaration, expr));
        }
        operands.into_iter().for_each(|operand| self.visit(declaration, operand));
    }

    /// `None` for a condition of the standard library's own, which is not the spec's to cover.
    fn identity(&self, condition: &Expr) -> Option<Identity> {
        let source = &self.original.source;
        let Some(used) = condition.reference().filter(|_| source.is_built_in(condition.span)) else {
            return Some((written_span(condition), None)).filter(|&(span, _)| !source.is_built_in(span));
        };
        let declaration = &self.original.desugared[used.target];
        if is_silence(declaration) {
            return Some((declaration.span, None));
        }
        let call = source.calls(condition.span).find(|&call| !source.is_built_in(call))?;
        Some((call, Some(used.target)))
    }

    /// The stream that `expr` reads, if the conditions in that count too.
    fn followed(&self, expr: &Expr) -> Option<DeclarationId> {
        let target = expr.reference()?.target;
        let declaration = &self.original.desugared[target];
        let is_bool = self.original.types.of_declaration[target] == Some(Tree::Leaf(Type::Bool));
        let counts = match declaration.kind {
            _ if expr.access() == Access::IsFresh || is_silence(declaration) => false,
            DeclarationKind::Output => is_bool,
            _ => declaration.parent().is_some(),
        };
        counts.then_some(target)
    }
}

/// The text of `expr`. The copy of an argument or of a `let` has the span of the name that stands for it, but its
/// operands have their own.
pub fn written_span(expr: &Expr) -> Span {
    let (first, last) = match &expr.kind {
        ExprKind::Name(reference) => (reference.name.span, reference.name.span),
        ExprKind::Read(read) => (read.stream.name.span, read.stream.name.span),
        ExprKind::Call(call) => (call.name.span, call.name.span),
        ExprKind::Chain(first, links) => {
            (first.span, links.last().map_or(first.span, |link| link.operand.span))
        }
        _ => return expr.span,
    };
    let is_outside = |span: Span| {
        span.call != expr.span.call || span.end <= expr.span.start || expr.span.end <= span.start
    };
    let is_one_text = first.call == last.call && first.start <= last.start;
    if is_one_text && is_outside(first) && is_outside(last) { first.to(last) } else { expr.span }
}

/// Whether `expr` reads anything but constants.
pub fn varies(original: &Original, expr: &Expr) -> bool {
    expr.any(|inner| match &inner.kind {
        ExprKind::Parameter { .. } => true,
        ExprKind::Call(call) => call.function == BuiltIn::Now,
        _ => inner
            .reference()
            .is_some_and(|used| original.desugared[used.target].kind != DeclarationKind::Constant),
    })
}
