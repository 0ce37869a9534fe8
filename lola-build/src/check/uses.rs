//! Checks that each use of a stream or a constant suits it, and finds an order in which to take the declarations.

use super::types::Types;
use crate::desugar::{
    Access, Aggregate, Clause, ClauseId, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind,
    Instances, Lifecycle, Over, Reference,
};
use crate::diagnostic::{Diagnosed, Diagnostic, Source, counted, quoted};
use crate::ir::{Digraph, StreamId, Tree};
use crate::resolve::{self, BuiltIn};
use crate::syntax::{Name, Pacing};
use std::collections::HashMap;

/// Which declaration uses which.
pub struct Uses {
    /// For each node, the declaration that it reads, unless that use is refused. A parameter reads its part of the key.
    targets: Vec<Option<DeclarationId>>,
    /// The stream of each declaration but the constants. That of a tuple is its head.
    streams: Vec<Option<StreamId>>,
    declarations: HashMap<StreamId, DeclarationId>,
    /// Every declaration, after those that it uses wherever no cycle forbids it.
    pub order: Vec<DeclarationId>,
}

impl Uses {
    pub fn target(&self, expr: &Expr) -> Option<DeclarationId> {
        self.targets[expr.id]
    }

    /// Numbers the streams, once the types say how many each declaration needs.
    pub fn number_streams(&mut self, desugared: &Desugared, types: &Types) {
        let mut next = 0;
        for (declaration, ty) in desugared.declarations.iter().zip(&types.of_declaration) {
            self.streams.push(declaration.kind.is_stream().then_some(StreamId(next)));
            next += match (&declaration.kind, ty) {
                (kind, _) if !kind.is_stream() => 0,
                (DeclarationKind::Input, Some(ty)) => ty.leaves().len(),
                (_, Some(ty @ Tree::Group(..))) => 1 + ty.leaves().len(),
                _ => 1,
            };
        }
        self.declarations =
            self.streams.iter().zip(0..).filter_map(|(&stream, id)| Some((stream?, id))).collect();
    }

    pub fn stream(&self, declaration: DeclarationId) -> Option<StreamId> {
        self.streams[declaration]
    }

    /// The declaration whose [`Self::stream`] this is.
    pub fn declaration(&self, stream: StreamId) -> Option<DeclarationId> {
        self.declarations.get(&stream).copied()
    }

    pub fn input_names<'a>(&self, desugared: &'a Desugared) -> impl Iterator<Item = (StreamId, &'a str)> {
        let inputs = desugared
            .declarations
            .iter()
            .zip(&self.streams)
            .filter(|(each, _)| each.kind == DeclarationKind::Input);
        inputs.filter_map(|(input, &stream)| Some((stream?, input.name.as_ref()?.text.as_str())))
    }

    /// Each access in `clause` to a stream with a pacing of its own, and that stream.
    pub fn accesses<'a>(&self, desugared: &'a Desugared, clause: ClauseId) -> Vec<(&'a Expr, DeclarationId)> {
        let mut all = Vec::new();
        for expr in desugared[clause].expressions() {
            expr.walk(&mut |inner| {
                let target = self.target(inner).filter(|&target| desugared[target].is_independent_stream());
                all.extend(target.map(|target| (inner, target)));
            });
        }
        all
    }

    /// Whether `expr` holds a stand-in, or a use that was refused.
    pub fn has_errors(&self, expr: &Expr) -> bool {
        let is_refused = |inner: &Expr| inner.reference().is_some() && self.target(inner).is_none();
        expr.any(|inner| matches!(inner.kind, ExprKind::Broken(_)) || is_refused(inner))
    }
}

/// The expressions of a clause, with the inputs that its pacing names.
fn with_pacing(clause: &Clause) -> impl Iterator<Item = &Expr> {
    let inputs = if let Some(Pacing::Events(inputs)) = &clause.pacing { Some(inputs) } else { None };
    inputs.into_iter().chain(clause.expressions())
}

pub fn find(desugared: &Desugared, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Uses {
    let mut targets = vec![None; desugared.nodes];
    let mut graph = Digraph::new(desugared.declarations.len());
    for (user, declaration) in desugared.declarations.iter().enumerate() {
        for expr in declaration.clauses.iter().flat_map(with_pacing).chain(&declaration.arguments) {
            expr.walk(&mut |inner| match used_by(desugared, &declaration.kind, inner) {
                Ok(Some(target)) => {
                    targets[inner.id] = Some(target);
                    graph.add_edge(user, target, ());
                }
                Ok(None) => {}
                Err(error) => diagnostics.push(*error),
            });
        }
    }
    warn_of_unused(desugared, source, &graph, diagnostics);
    Uses {
        targets,
        streams: Vec::new(),
        declarations: HashMap::new(),
        order: order(desugared, &graph, diagnostics),
    }
}

/// The declaration that `expr` itself uses, in a declaration of the kind `user`.
fn used_by(desugared: &Desugared, user: &DeclarationKind, expr: &Expr) -> Diagnosed<Option<DeclarationId>> {
    let not_in_constant = |what: &str| {
        let error = match user {
            DeclarationKind::Tunable { .. } => {
                let message = format!("the default and the range of a parameter cannot use {what}");
                Diagnostic::error(expr.span, message).note("they are fixed when the spec is compiled")
            }
            _ => Diagnostic::error(expr.span, format!("a constant cannot use {what}"))
                .help("declare it with `output` instead"),
        };
        error.into()
    };
    let is_in_constant = !user.is_stream();
    let Reference { target, name } = match &expr.kind {
        ExprKind::Name(reference) => reference,
        ExprKind::Read(read) => &read.stream,
        ExprKind::Parameter { of, index, .. } => return Ok(desugared.key(*of).get(*index).copied()),
        ExprKind::Call(call) if is_in_constant && call.function == BuiltIn::Now => {
            return not_in_constant("`now()`");
        }
        _ => return Ok(None),
    };
    match desugared[*target].kind {
        DeclarationKind::Constant if expr.as_read().is_some() => {
            let what = if let Access::Offset(_) = expr.access() { "an offset" } else { "a method" };
            let message = format!("the constant {} cannot take {what}", quoted(&name.text));
            let error = Diagnostic::error(expr.span, message);
            error.help("it is the same at every step, so use its name alone").into()
        }
        DeclarationKind::Tunable { .. } if is_in_constant => {
            not_in_constant(&format!("the parameter {}", quoted(&name.text)))
        }
        DeclarationKind::Tunable { .. } if expr.as_read().is_some() => {
            let what = if let Access::Offset(_) = expr.access() { "an offset" } else { "a method" };
            let message = format!("the parameter {} cannot take {what}", quoted(&name.text));
            let help = "it always has a value, so use its name alone; for its past, make an output of it";
            Diagnostic::error(expr.span, message).help(help).into()
        }
        DeclarationKind::Input | DeclarationKind::Output if is_in_constant => {
            not_in_constant(&format!("the stream {}", quoted(&name.text)))
        }
        _ => check_key(expr, &name.text, desugared.lifecycles.get(target)).map(|()| Some(*target)),
    }
}

/// Sorts the declarations by their depth in `graph`, and reports each cycle of constants.
fn order(desugared: &Desugared, graph: &Digraph, diagnostics: &mut Vec<Diagnostic>) -> Vec<DeclarationId> {
    let mut depths = vec![0; desugared.declarations.len()];
    for mut cycle in graph.components() {
        cycle.sort();
        let is_constant = desugared[cycle[0]].kind == DeclarationKind::Constant;
        if is_constant && graph.is_cyclic(&cycle) {
            diagnostics.push(constant_cycle(desugared, &cycle));
        }
        let used = cycle.iter().flat_map(|&member| graph.outgoing(member));
        let depth = 1 + used.map(|(node, ())| depths[node]).max().unwrap_or(0);
        cycle.iter().for_each(|&member| depths[member] = depth);
    }
    // The sort is stable, so of two uses that conflict, the one written later gets the blame.
    let mut order = Vec::from_iter(0..depths.len());
    order.sort_by_key(|&id| depths[id]);
    order
}

/// Refuses an access to the stream `name` that does not name instances as its parameters require.
fn check_key(expr: &Expr, name: &str, lifecycle: Option<&Lifecycle>) -> Diagnosed<()> {
    let refusal = |message: String, help: String| Diagnostic::error(expr.span, message).help(help).into();
    let parameters = lifecycle.map_or(&[][..], |lifecycle| &lifecycle.parameters);
    let given = match expr.as_read().map(|read| &read.instances) {
        Some(Instances::Key(key)) => key.len(),
        _ => 0,
    };
    let is_over_instances =
        matches!(expr.access(), Access::Window(Aggregate { over: Over::Instances { .. }, .. }));
    if is_over_instances && lifecycle.is_none() {
        let message = format!("{} has no instances to aggregate over", quoted(name));
        refusal(message, "only a stream with a `spawn` has any".into())
    } else if is_over_instances && given > 0 {
        refusal("an aggregation over instances takes no key".into(), format!("write `{name}.aggregate(…)`"))
    } else if !is_over_instances && given != parameters.len() {
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.text.as_str()).collect();
        let help = match names.is_empty() {
            true => "use its name alone".into(),
            false => format!("name an instance, as in `{name}({})`", names.join(", ")),
        };
        let wanted = counted(parameters.len(), "parameter");
        refusal(format!("{} has {wanted}, but is given {}", quoted(name), counted(given, "value")), help)
    } else {
        Ok(())
    }
}

fn constant_cycle(desugared: &Desugared, cycle: &[DeclarationId]) -> Diagnostic {
    let names: Vec<&Name> = cycle.iter().filter_map(|&node| desugared[node].name.as_ref()).collect();
    let message = format!("the constant {} is defined by itself, in a cycle", quoted(&names[0].text));
    let error =
        Diagnostic::error(names[0].span, message).help("give one constant of the cycle a plain value");
    names.iter().skip(1).take(10).fold(error, |error, name| error.also(name.span, "part of the cycle"))
}

fn warn_of_unused(
    desugared: &Desugared,
    source: &Source,
    graph: &Digraph,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for node in (0..graph.node_count()).filter(|&node| graph.incoming(node).next().is_none()) {
        let declaration = &desugared[node];
        let what = match declaration.kind {
            _ if declaration
                .name
                .as_ref()
                .is_some_and(|name| desugared.consulted.contains_key(&name.text)) =>
            {
                continue;
            }
            DeclarationKind::Input => "input",
            DeclarationKind::Constant => "constant",
            DeclarationKind::Tunable { .. } => "parameter",
            _ => continue,
        };
        diagnostics.extend(declaration.name.as_ref().and_then(|name| resolve::unused(what, name, source)));
    }
}
