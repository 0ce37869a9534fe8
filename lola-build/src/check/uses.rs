//! Checks that each use of a stream or a constant suits it, and finds an order in which to take the declarations.

use super::Types;
use crate::desugar::Reference;
use crate::desugar::{
    Access, Aggregate, Clause, DeclarationKind, Desugared, Expr, ExprKind, Instances, Lifecycle, Reach,
};
use crate::diagnostic::{Diagnostic, Source, counted, quoted};
use crate::ir::{Digraph, StreamId, Tree};
use crate::resolve::{self, BuiltIn};
use crate::syntax::{Name, Pacing};

pub struct Uses<'a> {
    desugared: &'a Desugared,
    /// For each node that names something it may use: that declaration's index.
    targets: Vec<Option<usize>>,
    /// For each declaration but the constants; of a tuple, its head.
    streams: Vec<Option<StreamId>>,
    /// Every declaration, after those that it uses wherever no cycle forbids it.
    pub order: Vec<usize>,
}

impl Uses<'_> {
    pub fn target(&self, expr: &Expr) -> Option<usize> {
        self.targets[expr.id]
    }

    /// The declarations with the parameters of the stream that `access` reads.
    pub fn key_of(&self, access: &Expr) -> &[usize] {
        self.target(access)
            .and_then(|target| self.desugared.lifecycles.get(&target))
            .map_or(&[], |table| &table.key)
    }

    /// Numbers the streams, once the types say how many each declaration needs.
    pub fn number_streams(&mut self, types: &Types) {
        let mut next = 0;
        let streams =
            self.desugared.declarations.iter().zip(&types.of_declaration).map(|(declaration, ty)| {
                let count = match (&declaration.kind, ty) {
                    (DeclarationKind::Constant, _) => return None,
                    (DeclarationKind::Input, Some(ty)) => ty.leaves().len(),
                    (_, Some(ty @ Tree::Tuple(_))) => 1 + ty.leaves().len(),
                    _ => 1,
                };
                next += count;
                Some(StreamId(next - count))
            });
        self.streams = streams.collect();
    }

    pub fn stream(&self, declaration: usize) -> Option<StreamId> {
        self.streams[declaration]
    }

    pub fn is_written_stream(&self, declaration: usize) -> bool {
        !matches!(
            self.desugared.declarations[declaration].kind,
            DeclarationKind::Constant
                | DeclarationKind::Hidden(_)
                | DeclarationKind::Spawn(_)
                | DeclarationKind::Close(_)
        )
    }

    /// Whether `expr` holds a stand-in, or a use that was refused.
    pub fn has_errors(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |inner| {
            found |= matches!(inner.kind, ExprKind::Broken(_))
                || (inner.reference().is_some() && self.target(inner).is_none())
        });
        found
    }
}

fn with_pacing(clause: &Clause) -> impl Iterator<Item = &Expr> {
    let inputs = if let Some(Pacing::Events(inputs)) = &clause.pacing { Some(inputs) } else { None };
    inputs.into_iter().chain(clause.expressions())
}

pub fn find<'a>(desugared: &'a Desugared, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Uses<'a> {
    let mut targets = vec![None; desugared.nodes];
    let mut uses = Digraph::new(desugared.declarations.len());
    for (index, declaration) in desugared.declarations.iter().enumerate() {
        let mut visit = |inner: &Expr| {
            if declaration.kind == DeclarationKind::Constant
                && matches!(&inner.kind, ExprKind::Call(call) if matches!(call.function, BuiltIn::Now))
            {
                diagnostics.push(
                    Diagnostic::error(inner.span, "a constant cannot use `now()`")
                        .help("declare it with `output` instead"),
                );
            }
            if let ExprKind::Parameter { of, index: place, .. } = inner.kind {
                targets[inner.id] =
                    desugared.lifecycles.get(&of).and_then(|table| table.key.get(place)).copied();
                targets[inner.id].iter().for_each(|&key| uses.add_edge(index, key, ()));
            }
            let Some(&Reference { target, ref name }) = inner.reference() else { return };
            let error = misuse(&declaration.kind, inner, name, &desugared.declarations[target].kind);
            if let Some(error) = error.or_else(|| wrong_key(inner, name, desugared.lifecycles.get(&target))) {
                return diagnostics.push(error);
            }
            targets[inner.id] = Some(target);
            uses.add_edge(index, target, ());
        };
        let expressions = declaration.clauses.iter().flat_map(with_pacing).chain(&declaration.arguments);
        expressions.for_each(|expr| expr.walk(&mut visit));
    }
    warn_of_unused(desugared, source, &uses, diagnostics);

    let mut depths = vec![0; desugared.declarations.len()];
    let mut order = Vec::new();
    for mut cycle in uses.components() {
        cycle.sort();
        let is_constant = desugared.declarations[cycle[0]].kind == DeclarationKind::Constant;
        if is_constant && uses.is_cyclic(&cycle) {
            diagnostics.push(constant_cycle(desugared, &cycle));
        }
        let used = cycle.iter().flat_map(|&member| uses.outgoing(member));
        let depth = 1 + used.map(|(node, ())| depths[node]).max().unwrap_or(0);
        cycle.iter().for_each(|&member| depths[member] = depth);
        order.extend(cycle);
    }
    // Of two uses that conflict, the one written later gets the blame.
    order.sort_by_key(|&index| (depths[index], index));
    Uses { desugared, targets, streams: Vec::new(), order }
}

fn misuse(user: &DeclarationKind, expr: &Expr, name: &Name, used: &DeclarationKind) -> Option<Diagnostic> {
    let (message, help) = match (user, &expr.kind, used) {
        (_, ExprKind::Read(read), DeclarationKind::Constant) => (
            format!(
                "the constant {} cannot take {}",
                quoted(&name.text),
                if let Access::Offset(_) = read.access { "an offset" } else { "a method" }
            ),
            "it is the same at every step, so use its name alone",
        ),
        (DeclarationKind::Constant, _, DeclarationKind::Input | DeclarationKind::Output) => (
            format!("a constant cannot use the stream {}", quoted(&name.text)),
            "declare it with `output` instead",
        ),
        _ => return None,
    };
    Some(Diagnostic::error(expr.span, message).help(help))
}

/// Whether an access names as many instances as its stream can have.
fn wrong_key(expr: &Expr, name: &Name, table: Option<&Lifecycle>) -> Option<Diagnostic> {
    let (shown, wanted) = (quoted(&name.text), table.map_or(0, |table| table.parameters.len()));
    let (given, is_over_all) = match &expr.kind {
        ExprKind::Read(read) => (
            if let Instances::Key(key) = &read.instances { key.len() } else { 0 },
            matches!(read.access, Access::Window(Aggregate { reach: Reach::Instances { .. }, .. })),
        ),
        _ => (0, false),
    };
    let (message, help) = match (is_over_all, table) {
        (true, None) => (
            format!("{shown} has no instances to aggregate over"),
            "only a stream with a `spawn` has any".into(),
        ),
        (true, Some(_)) if given > 0 => (
            "an aggregation over instances takes no key".into(),
            format!("write `{}.aggregate(…)`", name.text),
        ),
        (false, _) if given != wanted => {
            let parameters = table.iter().flat_map(|table| &table.parameters).map(|each| each.text.as_str());
            let help = match parameters.collect::<Vec<_>>().join(", ") {
                none if none.is_empty() => "use its name alone".into(),
                list => format!("name an instance, as in `{}({list})`", name.text),
            };
            (
                format!(
                    "{shown} has {}, but is given {}",
                    counted(wanted, "parameter"),
                    counted(given, "value")
                ),
                help,
            )
        }
        _ => return None,
    };
    Some(Diagnostic::error(expr.span, message).help(help))
}

fn constant_cycle(desugared: &Desugared, cycle: &[usize]) -> Diagnostic {
    let names: Vec<&Name> =
        cycle.iter().filter_map(|&node| desugared.declarations[node].name.as_ref()).collect();
    let message = format!("the constant {} is defined by itself, in a cycle", quoted(&names[0].text));
    let error =
        Diagnostic::error(names[0].span, message).help("give one constant of the cycle a plain value");
    names.iter().skip(1).take(10).fold(error, |error, name| error.also(name.span, "part of the cycle"))
}

fn warn_of_unused(desugared: &Desugared, source: &Source, uses: &Digraph, diagnostics: &mut Vec<Diagnostic>) {
    for node in (0..uses.node_count()).filter(|&node| uses.incoming(node).next().is_none()) {
        let declaration = &desugared.declarations[node];
        let what = match declaration.kind {
            DeclarationKind::Input => "input",
            DeclarationKind::Constant => "constant",
            _ => continue,
        };
        diagnostics.extend(declaration.name.as_ref().and_then(|name| resolve::unused(what, name, source)));
    }
}
