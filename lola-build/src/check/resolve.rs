//! Finds the declaration behind each name, and an order in which to take the declarations.

use super::Types;
use super::operation::Function;
use crate::diagnostic::{Diagnostic, Source, Suggester, counted, quoted};
use crate::ir::{StreamId, Tree};
use crate::syntax::{
    Access, Ast, Clause, DeclarationKind, Expr, ExprKind, Name, Pacing, Reach, Table, Which, Window,
};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::HashMap;

pub struct Scope<'a> {
    ast: &'a Ast,
    by_name: HashMap<&'a str, usize>,
    /// For each node that names something it may use: that declaration's index.
    targets: Vec<Option<usize>>,
    /// For each declaration but the constants; of a tuple, its head.
    streams: Vec<Option<StreamId>>,
    /// Every declaration, after those that it uses wherever no cycle forbids it.
    pub order: Vec<usize>,
}

impl Scope<'_> {
    pub fn target(&self, expr: &Expr) -> Option<usize> {
        self.targets[expr.id]
    }

    /// The declarations with the parameters of the stream that `access` reads.
    pub fn key_of(&self, access: &Expr) -> &[usize] {
        self.target(access).and_then(|target| self.ast.tables.get(&target)).map_or(&[], |table| &table.key)
    }

    /// Numbers the streams, once the types say how many each declaration needs.
    pub fn number_streams(&mut self, types: &Types) {
        let mut next = 0;
        let streams = self.ast.declarations.iter().zip(&types.of_declaration).map(|(declaration, ty)| {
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
            self.ast.declarations[declaration].kind,
            DeclarationKind::Constant
                | DeclarationKind::Hidden(_)
                | DeclarationKind::Spawn(_)
                | DeclarationKind::Close(_)
        )
    }

    pub fn has_unknown_names(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |inner| {
            found |= matches!(inner.kind, ExprKind::Broken)
                || (name_in(inner).is_some() && self.target(inner).is_none())
        });
        found
    }

    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.ast.functions.iter().map(|function| function.name.text.as_str())
    }

    /// Whether it may be a function whose declaration has an error.
    pub fn is_lost(&self, name: &str) -> bool {
        self.ast.names_in_broken_declarations.contains(name)
    }

    pub fn declares(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }
}

fn name_in(expr: &Expr) -> Option<&Name> {
    let (ExprKind::Name(name) | ExprKind::Access { stream: name, .. }) = &expr.kind else { return None };
    Some(name)
}

fn with_pacing(clause: &Clause) -> impl Iterator<Item = &Expr> {
    let inputs = if let Some(Pacing::Events(inputs)) = &clause.pacing { Some(inputs) } else { None };
    inputs.into_iter().chain(clause.expressions())
}

pub fn resolve<'a>(ast: &'a Ast, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Scope<'a> {
    let by_name = declare(ast, diagnostics);
    let mut targets = vec![None; ast.nodes];
    let mut uses = DiGraph::<(), (), usize>::default();
    ast.declarations.iter().for_each(|_| _ = uses.add_node(()));
    let names = ast.declarations.iter().filter_map(|declaration| declaration.name.as_ref());
    let declared: Vec<&str> = names
        .map(|name| name.text.as_str())
        .filter(|name| !name.starts_with('#'))
        .chain(["true", "false"])
        .collect();
    let mut suggester = Suggester::default();
    for (index, declaration) in ast.declarations.iter().enumerate() {
        let mut visit = |inner: &Expr| {
            if declaration.kind == DeclarationKind::Constant
                && matches!(&inner.kind, ExprKind::Call { function, .. } if function.text == "now")
            {
                diagnostics.push(
                    Diagnostic::error(inner.span, "a constant cannot use `now()`")
                        .help("declare it with `output` instead"),
                );
            }
            if let ExprKind::Parameter { of, index: place, .. } = inner.kind {
                targets[inner.id] = ast.tables.get(&of).and_then(|table| table.key.get(place)).copied();
                targets[inner.id]
                    .iter()
                    .for_each(|&key| _ = uses.add_edge(NodeIndex::new(index), NodeIndex::new(key), ()));
            }
            let Some(name) = name_in(inner) else { return };
            let Some(&target) = by_name.get(name.text.as_str()) else {
                let own = ast.tables.get(&ast.root(index).0);
                if own.is_some_and(|table| table.parameters.iter().any(|each| each.text == name.text)) {
                    let message = format!("the parameter {} has no value here", quoted(&name.text));
                    let help = "a `spawn` and a pacing come before the instance; use what it is spawned with";
                    diagnostics.push(Diagnostic::error(name.span, message).help(help));
                } else if !ast.names_in_broken_declarations.contains(&name.text) {
                    diagnostics.push(unknown(name, &declared, &mut suggester));
                }
                return;
            };
            let error = misuse(&declaration.kind, inner, name, &ast.declarations[target].kind);
            if let Some(error) = error.or_else(|| wrong_key(inner, name, ast.tables.get(&target))) {
                return diagnostics.push(error);
            }
            targets[inner.id] = Some(target);
            uses.add_edge(NodeIndex::new(index), NodeIndex::new(target), ());
        };
        let expressions = declaration.clauses.iter().flat_map(with_pacing).chain(&declaration.arguments);
        expressions.for_each(|expr| expr.walk(&mut visit));
    }
    warn_of_unused(ast, source, &uses, diagnostics);

    let mut depths = vec![0; ast.declarations.len()];
    let mut order = Vec::new();
    for mut cycle in petgraph::algo::kosaraju_scc(&uses) {
        cycle.sort();
        let is_constant = ast.declarations[cycle[0].index()].kind == DeclarationKind::Constant;
        if is_constant && (cycle.len() > 1 || uses.contains_edge(cycle[0], cycle[0])) {
            diagnostics.push(constant_cycle(ast, &cycle));
        }
        let used = cycle.iter().flat_map(|&member| uses.neighbors(member));
        let depth = 1 + used.map(|node| depths[node.index()]).max().unwrap_or(0);
        cycle.iter().for_each(|member| depths[member.index()] = depth);
        order.extend(cycle.iter().map(|member| member.index()));
    }
    // Of two uses that conflict, the one written later gets the blame.
    order.sort_by_key(|&index| (depths[index], index));
    Scope { ast, by_name, targets, streams: Vec::new(), order }
}

fn declare<'a>(ast: &'a Ast, diagnostics: &mut Vec<Diagnostic>) -> HashMap<&'a str, usize> {
    let mut by_name = HashMap::new();
    for (index, declaration) in ast.declarations.iter().enumerate() {
        let Some(name) = &declaration.name else { continue };
        let first = *by_name.entry(name.text.as_str()).or_insert(index);
        if let Some(earlier) = ast.declarations[first].name.as_ref().filter(|_| first != index) {
            diagnostics.push(super::advice::declared_twice(name, earlier));
        }
    }
    by_name
}

fn unknown(name: &Name, declared: &[&str], suggester: &mut Suggester) -> Diagnostic {
    let negated = name.text.strip_prefix("not").filter(|rest| declared.contains(rest));
    let help = match negated
        .map(|rest| format!("not {rest}"))
        .as_deref()
        .or_else(|| suggester.closest(&name.text, declared.iter().copied()))
    {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None if Function::named(&name.text).is_some() => format!("it is a function: `{}(…)`", name.text),
        None => "declare it with `input`, `output` or `constant`".into(),
    };
    Diagnostic::error(name.span, format!("there is no stream or constant {}", quoted(&name.text))).help(help)
}

fn misuse(user: &DeclarationKind, expr: &Expr, name: &Name, used: &DeclarationKind) -> Option<Diagnostic> {
    let (message, help) = match (user, &expr.kind, used) {
        (_, ExprKind::Access { access, .. }, DeclarationKind::Constant) => (
            format!(
                "the constant {} cannot take {}",
                quoted(&name.text),
                if let Access::Offset(_) = access { "an offset" } else { "a method" }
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
fn wrong_key(expr: &Expr, name: &Name, table: Option<&Table>) -> Option<Diagnostic> {
    let (shown, wanted) = (quoted(&name.text), table.map_or(0, |table| table.parameters.len()));
    let (given, is_over_all) = match &expr.kind {
        ExprKind::Access { access, which, .. } => (
            if let Which::Key(key) = which { key.len() } else { 0 },
            matches!(access, Access::Window(Window { reach: Reach::Instances { .. }, .. })),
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

fn constant_cycle(ast: &Ast, cycle: &[NodeIndex<usize>]) -> Diagnostic {
    let names: Vec<&Name> =
        cycle.iter().filter_map(|node| ast.declarations[node.index()].name.as_ref()).collect();
    let message = format!("the constant {} is defined by itself, in a cycle", quoted(&names[0].text));
    let error =
        Diagnostic::error(names[0].span, message).help("give one constant of the cycle a plain value");
    names.iter().skip(1).take(10).fold(error, |error, name| error.also(name.span, "part of the cycle"))
}

fn warn_of_unused(
    ast: &Ast,
    source: &Source,
    uses: &DiGraph<(), (), usize>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for node in uses.externals(petgraph::Incoming) {
        let declaration = &ast.declarations[node.index()];
        let what = match declaration.kind {
            DeclarationKind::Input => "input",
            DeclarationKind::Constant => "constant",
            _ => continue,
        };
        diagnostics
            .extend(declaration.name.as_ref().and_then(|name| super::advice::unused(what, name, source)));
    }
}
