//! Puts the tree, its names and its types together as a [`Spec`].

mod access;
mod amount;
mod clock;
mod instance;
mod node;
mod temporal;

use super::constant;
use super::infer::Types;
use super::operation::Function;
use super::pacing::{Pace, Pacings};
use super::resolve::Scope;
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::ir::{
    BinaryOp, Expr, ExprKind, Instant, Link, Local, Role, Spec, Stream, StreamId, TableId, Trigger, Type,
    Value, Window,
};
use crate::syntax::{self, Ast, DeclarationKind};
use std::collections::HashMap;

#[derive(Clone, Copy)]
enum Meaning {
    Stream(StreamId),
    /// `None` until it is evaluated, and after an error.
    Constant(Option<Value>),
}

struct Builder<'a> {
    ast: &'a Ast,
    scope: &'a Scope<'a>,
    types: &'a Types,
    meanings: Vec<Meaning>,
    /// Whether the current expression holds a stand-in for something faulty.
    has_stand_in: bool,
    /// Whether the current declaration has a type error.
    has_type_error: bool,
    /// For each declaration, whether it is a constant that was written with a unit of time.
    durations: Vec<bool>,
    ids: usize,
    streams: Vec<Stream>,
    /// By declaration and clause, the stream that says where that clause is taken.
    taken: HashMap<(usize, usize), StreamId>,
    windows: Vec<Window>,
    /// Only for a timed spec.
    pacings: Option<&'a Pacings>,
    /// The stream that is being built, and the pacing of its current clause.
    reader: Option<StreamId>,
    declaration: usize,
    pace: Option<&'a Pace>,
    /// The filtered streams whose present values the current expression reads.
    needed: Vec<StreamId>,
    /// By the declarations with a `spawn`.
    tables: HashMap<usize, TableId>,
    /// Whether the current expression lies in a lookup of its own table, where a plain access would mean that instance.
    is_in_own_lookup: bool,
    /// The streams that repeat, in a table, those of another. By table and stream.
    echoes: HashMap<(TableId, StreamId), StreamId>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn build(
    ast: &Ast,
    scope: &Scope,
    types: &Types,
    pacings: Option<&Pacings>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Spec> {
    let mut streams: Vec<Stream> = Vec::new();
    let mut meanings = Vec::new();
    let mut triggers = 0..;
    let tables: HashMap<usize, TableId> = ast.tables.keys().copied().zip((0..).map(TableId)).collect();
    for (index, (declaration, ty)) in ast.declarations.iter().zip(&types.of_declaration).enumerate() {
        let mut name = declaration.name.as_ref().map(|name| name.text.clone()).unwrap_or_default();
        let role = match &declaration.kind {
            DeclarationKind::Constant => {
                meanings.push(Meaning::Constant(None));
                continue;
            }
            DeclarationKind::Input => Role::Input,
            DeclarationKind::Output => Role::Output,
            DeclarationKind::Hidden(_) | DeclarationKind::Spawn(_) | DeclarationKind::Close(_) => {
                let owner = scope.stream(ast.root(index).0)?;
                name = streams[owner.0].name.clone();
                Role::Hidden { owner }
            }
            DeclarationKind::Trigger { message, is_assumption } => {
                let index = triggers.next().unwrap_or_default();
                name = format!("trigger#{index}");
                let arguments =
                    declaration.arguments.iter().filter_map(|argument| scope.stream(scope.target(argument)?));
                let arguments: Vec<StreamId> = arguments.collect();
                diagnostics.extend(super::advice::unmatched_gaps(message, declaration));
                Role::Trigger(Trigger {
                    index,
                    message: message.clone(),
                    is_assumption: *is_assumption,
                    arguments,
                })
            }
        };
        meanings.push(Meaning::Stream(StreamId(streams.len())));
        streams.push(Stream {
            name,
            role,
            ty: ty.unwrap_or(Type::Bool),
            expr: None,
            clock: None,
            table: ast.home(index).map(|home| tables[&home]),
            span: declaration.span,
        });
    }

    let mut builder = Builder {
        ast,
        scope,
        types,
        meanings,
        has_stand_in: false,
        has_type_error: false,
        durations: vec![false; ast.declarations.len()],
        ids: 0,
        streams,
        taken: HashMap::new(),
        windows: Vec::new(),
        pacings,
        reader: None,
        declaration: 0,
        pace: None,
        needed: Vec::new(),
        tables,
        is_in_own_lookup: false,
        echoes: HashMap::new(),
        diagnostics,
    };
    for &index in &scope.order {
        let Some(clause) = ast.declarations[index].clauses.first() else { continue };
        (builder.has_stand_in, builder.reader) = (types.has_error[index], scope.stream(index));
        (builder.has_type_error, builder.declaration) = (builder.has_stand_in, index);
        if let Some((pacings, id)) = pacings.zip(builder.reader) {
            (builder.streams[id.0].clock, builder.streams[id.0].expr) = builder.timed(pacings, index);
            continue;
        }
        let Some(written) = clause.expressions().next() else { continue };
        let expr = builder.expr(written);
        match builder.meanings[index] {
            Meaning::Stream(id) => builder.streams[id.0].expr = Some(expr),
            Meaning::Constant(_) if builder.has_stand_in => {}
            Meaning::Constant(_) => {
                let value = builder.report(constant::evaluate(&expr));
                builder.durations[index] = builder.has_duration(written);
                builder.meanings[index] =
                    Meaning::Constant(value.filter(|_| types.of_declaration[index] == Some(expr.ty)));
            }
        }
    }
    let tables =
        ast.tables.iter().map(|(&owner, table)| builder.table(owner, table)).collect::<Option<_>>()?;
    if let Some(excess) = builder.streams.get(limits::STREAMS) {
        let error = Diagnostic::error(excess.span, "this is past the limit of 20,000 streams");
        builder
            .diagnostics
            .push(error.note("each temporal operator adds a few, and so does an offset on an expression"));
        return None;
    }
    Some(Spec {
        streams: builder.streams,
        windows: builder.windows,
        tables,
        is_timed: pacings.is_some(),
        origins: ast.origins.clone(),
    })
}

impl Builder<'_> {
    fn report(&mut self, value: Result<Value, Box<Diagnostic>>) -> Option<Value> {
        value.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    fn type_of(&mut self, node: syntax::NodeId) -> Type {
        self.has_stand_in |= self.types.of_node[node].is_none();
        self.types.of_node[node].unwrap_or(Type::Bool)
    }

    fn expr(&mut self, written: &syntax::Expr) -> Expr {
        let ty = self.type_of(written.id);
        let kind = self.kind(written, ty).unwrap_or_else(|| {
            self.has_stand_in = true;
            ExprKind::Literal(Value::zero(ty))
        });
        self.node(kind, ty, written.span)
    }

    /// `first` with `links`, which may be only the start of a chain.
    fn chain(&mut self, first: &syntax::Expr, links: &[syntax::Link], span: Span) -> Expr {
        let first = self.expr(first);
        let links: Vec<Link> = links.iter().map(|link| self.link(link)).collect();
        let Some(ty) = links.last().map(|last| last.ty) else { return first };
        self.node(ExprKind::Chain(Box::new(first), links), ty, span)
    }

    fn kind(&mut self, written: &syntax::Expr, ty: Type) -> Option<ExprKind> {
        use syntax::ExprKind as Written;
        Some(match &written.kind {
            Written::Bool(value) => ExprKind::Literal(Value::Bool(*value)),
            Written::Integer(_) | Written::Float(_) if self.types.of_node[written.id].is_none() => {
                return None;
            }
            Written::Integer(value) | Written::Duration(value) => {
                ExprKind::Literal(self.report(constant::integer_literal(*value, ty, written.span))?)
            }
            Written::Float(text) => {
                let (value, warning) = constant::float_literal(text, ty, written.span);
                self.diagnostics.extend(warning);
                ExprKind::Literal(value)
            }
            Written::Name(_) => self.access(written, syntax::Access::Offset(0), None, ty)?,
            Written::Access { access, default, amount, .. } => {
                let sized = match amount {
                    Some(amount) => syntax::with_amount(*access, &self.amount(amount)?),
                    None => Ok(*access),
                };
                let access = sized.map_err(|error| self.diagnostics.push(*error)).ok()?;
                self.access(written, access, default.as_deref(), ty)?
            }
            Written::Broken | Written::Shifted { .. } | Written::Tuple(_) | Written::Lambda(..) => {
                return None;
            }
            &Written::Parameter { index, is_visited, .. } => {
                ExprKind::Local(if is_visited { Local::Visited(index) } else { Local::Parameter(index) })
            }
            Written::Prefix(op, operand) => ExprKind::Unary((*op).into(), Box::new(self.expr(operand))),
            Written::Chain(first, links) => self.chain(first, links, written.span).kind,
            Written::If(parts) => ExprKind::If(Box::new(parts.each_ref().map(|part| self.expr(part)))),
            Written::Call { function, bounds, arguments, .. } => {
                match (Function::named(&function.text)?, arguments.as_slice()) {
                    (Function::Unary(op), [operand]) => ExprKind::Unary(op, Box::new(self.expr(operand))),
                    (Function::Binary(op), [left, right]) => {
                        let (left, operand) = (Box::new(self.expr(left)), self.expr(right));
                        ExprKind::Chain(
                            left,
                            vec![Link { id: self.id(), op, op_span: function.span, operand, ty }],
                        )
                    }
                    (Function::Now, []) => self.reader.map(|_| ExprKind::Instant(Instant::Time))?,
                    (Function::Temporal(op), operands) => {
                        self.temporal(op, bounds, operands, written.span)?
                    }
                    (Function::Ite, [a, b, c]) => {
                        ExprKind::If(Box::new([a, b, c].map(|part| self.expr(part))))
                    }
                    _ => return None,
                }
            }
        })
    }

    fn link(&mut self, link: &syntax::Link) -> Link {
        let ty = self.type_of(link.id);
        let op = match (link.op, ty) {
            (BinaryOp::BitAnd, Type::Bool) => BinaryOp::And,
            (BinaryOp::BitOr, Type::Bool) => BinaryOp::Or,
            (BinaryOp::BitXor, Type::Bool) => BinaryOp::Ne,
            (op, _) => op,
        };
        let operand = self.expr(&link.operand);
        Link { id: self.id(), op, op_span: link.op_span, operand, ty }
    }
}
