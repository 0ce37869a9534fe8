//! The desugared spec from which twins are copied, in a form in which each condition is a node that can be replaced.

use crate::check::{self, Types};
use crate::desugar::{
    Clause, Declaration, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, NodeId, Reference,
};
use crate::diagnostic::{Error, Source, Span};
use crate::ir::{Pacing, StreamId, Tree, Type};
use crate::plan::Analysis;
use crate::resolve::{BuiltIn, TimerFunction};
use crate::syntax::{self, Name};
use std::collections::BTreeSet;

pub struct Original<'a> {
    pub analysis: &'a Analysis,
    /// The text, with the calls that the spans of `desugared` refer to.
    pub source: Source,
    pub desugared: Desugared,
    pub types: Types,
    /// By a written declaration, itself and its hidden parts.
    pub parts: Vec<Vec<DeclarationId>>,
    /// By a written declaration, the written ones that it uses.
    pub uses: Vec<BTreeSet<DeclarationId>>,
}

/// A trigger, a requirement or an assumption.
#[derive(Clone, Copy)]
pub struct Subject {
    pub stream: StreamId,
    pub declaration: DeclarationId,
    pub is_assumption: bool,
}

impl<'a> Original<'a> {
    pub fn new(analysis: &'a Analysis) -> Result<Self, Error> {
        let (source, mut desugared) = analysis.desugared()?;
        name_operands(&mut desugared);
        let mut nodes = 0;
        for expr in desugared.declarations.iter_mut().flat_map(expressions_mut) {
            nest_comparisons(expr);
            renumber(expr, &mut |_| {
                nodes += 1;
                nodes - 1
            });
        }
        desugared.nodes = nodes;

        let written = desugared.declarations.iter().filter(|each| each.parent().is_none()).count();
        let mut parts = vec![Vec::new(); written];
        let mut uses = vec![BTreeSet::new(); written];
        for (id, declaration) in desugared.declarations.iter().enumerate() {
            let root = desugared.root(id);
            parts[root].push(id);
            for expr in expressions(declaration) {
                expr.walk(&mut |inner| {
                    uses[root].extend(inner.reference().map(|used| desugared.root(used.target)));
                });
            }
        }
        Ok(Self { analysis, types: check::types(&desugared, &source), source, desugared, parts, uses })
    }

    pub fn subjects(&self) -> impl Iterator<Item = Subject> {
        let is_trigger =
            |&id: &DeclarationId| matches!(self.desugared[id].kind, DeclarationKind::Trigger { .. });
        let declarations = (0..self.parts.len()).filter(is_trigger);
        self.analysis.spec.triggers().zip(declarations).map(|((stream, trigger), declaration)| Subject {
            stream,
            declaration,
            is_assumption: trigger.is_assumption,
        })
    }

    /// The written declarations `roots`, and all that they depend on.
    pub fn cone(&self, roots: impl IntoIterator<Item = DeclarationId>) -> BTreeSet<DeclarationId> {
        let mut pending = Vec::from_iter(roots);
        let mut cone = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if cone.insert(id) {
                pending.extend(&self.uses[id]);
            }
        }
        cone
    }

    /// The written declarations that can make the monitor's first instant a deadline. Every signal is evaluated there,
    /// so a signal depends on them although it does not name them.
    pub fn first_deadline_makers(&self) -> Vec<DeclarationId> {
        let spec = &self.analysis.spec;
        let mut deadlines = Vec::from_iter(spec.timers.iter().map(|timer| (timer.first, timer.setter)));
        for (id, stream) in spec.iter() {
            if let Some(Pacing::Periods(periods)) = stream.clock.as_ref().map(|clock| &clock.pacing) {
                deadlines.extend(periods.iter().map(|period| (period.whole_nanos(), id)));
            }
        }
        // A timer whose length is a parameter has a deadline at 0, and may then run for any time.
        let earliest = deadlines.iter().map(|&(nanos, _)| nanos).filter(|&nanos| nanos > 0).min();
        let mut seen_periods = BTreeSet::new();
        deadlines.retain(|&(nanos, id)| {
            let periods = match spec[id].clock.as_ref().map(|clock| &clock.pacing) {
                Some(Pacing::Periods(periods)) => Some(periods.clone()),
                _ => None,
            };
            nanos == 0 || (Some(nanos) == earliest && nanos != u64::MAX && seen_periods.insert(periods))
        });
        let spans = BTreeSet::from_iter(deadlines.iter().map(|&(_, id)| spec[spec.shown_as(id)].span));
        (0..self.parts.len()).filter(|&id| spans.contains(&self.desugared[id].span)).collect()
    }

    /// The type of a node that is one Bool or one number.
    pub fn scalar_type(&self, node: NodeId) -> Option<Type> {
        if let Some(Tree::Leaf(ty)) = self.types.of_node[node] { Some(ty) } else { None }
    }

    pub fn is_bool(&self, expr: &Expr) -> bool {
        self.scalar_type(expr.id) == Some(Type::Bool)
    }

    /// The text at `span`, for a message. Inside a function it also names the call.
    pub fn quotation(&self, span: Span) -> String {
        const MOST_CHARS: usize = 60;
        let quote = |span| {
            let text = syntax::start_of_one_line(&self.source, span, MOST_CHARS);
            format!("`{}`", crate::diagnostic::clip(&text, MOST_CHARS))
        };
        match span.call {
            None => quote(span),
            Some(_) => format!("{} in {}", quote(span), quote(self.source.outermost_call(span))),
        }
    }

    /// Where `span` is in the spec, as `file:line:column`.
    pub fn place(&self, span: Span) -> String {
        self.source.location(self.source.outermost_call(span))
    }
}

/// All expressions of a declaration, with the inputs that its pacings name.
fn expressions(declaration: &Declaration) -> impl Iterator<Item = &Expr> {
    let of_clauses = declaration.clauses.iter().flat_map(|clause| {
        let inputs =
            if let Some(syntax::Pacing::Events(inputs)) = &clause.pacing { Some(inputs) } else { None };
        inputs.into_iter().chain(clause.expressions())
    });
    of_clauses.chain(&declaration.arguments)
}

pub fn expressions_mut(declaration: &mut Declaration) -> impl Iterator<Item = &mut Expr> {
    let of_clauses = declaration.clauses.iter_mut().flat_map(|Clause { pacing, filter, value, .. }| {
        let inputs = if let Some(syntax::Pacing::Events(inputs)) = pacing { Some(inputs) } else { None };
        inputs.into_iter().chain(filter).chain(value)
    });
    of_clauses.chain(&mut declaration.arguments)
}

/// Gives each node and link the number that `next` makes of its old one.
pub fn renumber(expr: &mut Expr, next: &mut impl FnMut(NodeId) -> NodeId) {
    expr.parts_mut().into_iter().for_each(|part| renumber(part, next));
    if let ExprKind::Chain(_, links) = &mut expr.kind {
        links.iter_mut().for_each(|link| link.id = next(link.id));
    }
    expr.id = next(expr.id);
}

/// Makes each comparison a chain of its own: `a + b > c && d` becomes `((a + b) > c) && d`.
fn nest_comparisons(expr: &mut Expr) {
    expr.parts_mut().into_iter().for_each(nest_comparisons);
    let ExprKind::Chain(first, links) = &mut expr.kind else { return };
    for link in std::mem::take(links) {
        if let Some(last) = links.last().filter(|last| last.op.is_comparison() || link.op.is_comparison()) {
            let span = first.span.to(last.operand.span);
            let start = std::mem::replace(&mut first.kind, ExprKind::Broken(Vec::new()));
            let start = Box::new(Expr { kind: start, ..**first });
            **first = Expr { id: 0, kind: ExprKind::Chain(start, std::mem::take(links)), span };
        }
        links.push(link);
    }
}

/// Whether `declaration` is the hidden stream of a `silent`.
pub fn is_silence(declaration: &Declaration) -> bool {
    let silent = BuiltIn::Timer(TimerFunction::Silent);
    declaration
        .value()
        .is_some_and(|value| matches!(&value.kind, ExprKind::Call(call) if call.function == silent))
}

/// The operand of a temporal operator or a timer must stay a name. So where that name is itself a condition, this
/// moves it into a hidden stream.
fn name_operands(desugared: &mut Desugared) {
    for id in 0..desugared.declarations.len() {
        let Some(owner) = desugared[id].owner() else { continue };
        let Some(ExprKind::Call(call)) = desugared[id].value().map(|value| &value.kind) else { continue };
        let operands = match call.function {
            BuiltIn::Temporal(_) => call.arguments.clone(),
            BuiltIn::Timer(TimerFunction::Held) => call.arguments[..1].to_vec(),
            _ => continue,
        };
        for (position, operand) in operands.into_iter().enumerate() {
            let Some(named) = operand.reference().map(|named| &desugared[named.target]) else { continue };
            if named.kind != DeclarationKind::Input && !is_silence(named) {
                continue;
            }
            let span = operand.span;
            let target = desugared.declarations.len();
            let name = Name { text: format!("#{target}"), span };
            let mut hidden = Declaration::new(DeclarationKind::Hidden(owner), Some(name.clone()), span);
            hidden.clauses.push(Clause { pacing: None, filter: None, value: Some(operand), span });
            desugared.declarations.push(hidden);
            if let Some(Expr { kind: ExprKind::Call(call), .. }) =
                &mut desugared.declarations[id].clauses[0].value
            {
                call.arguments[position].kind = ExprKind::Name(Reference { target, name });
            }
        }
    }
}
