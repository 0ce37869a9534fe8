//! Puts the tree, its names and its types together as a [`Spec`].

mod access;
mod amount;
mod clock;
mod compare;
mod declare;
mod derived;
mod instance;
mod look_ahead;
mod node;
mod percentile;
mod power;
mod temporal;
mod tuple;

use super::constant;
use super::infer::Types;
use super::pacing::{Instance, Pace, Pacings};
use super::uses::Uses;
use crate::desugar::{self, Desugared};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::ir::{BinaryOp, Expr, ExprKind, Instant, Link, Local, Spec, StreamId, TableId, Tree, Type, Value};
use crate::resolve::BuiltIn;
use crate::syntax::Literal;
use std::collections::HashMap;
use tuple::Path;

#[derive(Clone)]
enum Meaning {
    /// Its head, and the streams from which its fields are read.
    Stream(StreamId, Tree<StreamId>),
    /// `None` until it is evaluated, and after an error.
    Constant(Option<Tree<Value>>),
}

struct Builder<'a> {
    desugared: &'a Desugared,
    uses: &'a Uses<'a>,
    types: &'a Types,
    meanings: Vec<Meaning>,
    /// Whether the current expression holds a stand-in for something faulty.
    has_stand_in: bool,
    /// Whether the current declaration has a type error.
    has_type_error: bool,
    /// For each declaration, whether it is a constant that was written with a unit of time.
    durations: Vec<bool>,
    ids: usize,
    /// The nodes that were made for any field of a tuple but the first, and for the factors of a power.
    copies: usize,
    /// For each field of the current tuple, its value in each clause so far.
    arms: Vec<Vec<Expr>>,
    spec: Spec,
    /// By declaration and clause, the stream that says where that clause is taken.
    taken: HashMap<(usize, usize), StreamId>,
    /// Only for a timed spec.
    pacings: Option<&'a Pacings>,
    /// The stream that is being built, and the pacing of its current clause.
    reader: Option<StreamId>,
    declaration: usize,
    pace: Option<&'a Pace>,
    /// The filtered streams whose present values the current expression reads.
    needed: Vec<Instance>,
    /// By the declarations with a `spawn`.
    tables: HashMap<usize, TableId>,
    /// Whether the current expression lies in a lookup of its own table, where a plain access would mean that instance.
    is_in_own_lookup: bool,
    /// The streams that repeat, in a table, those of another. By table, stream and key.
    echoes: HashMap<(TableId, StreamId, Vec<usize>), StreamId>,
    derived: HashMap<(StreamId, derived::Derivation), StreamId>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn build(
    desugared: &Desugared,
    uses: &Uses,
    types: &Types,
    pacings: Option<&Pacings>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Spec> {
    let tables: HashMap<usize, TableId> =
        desugared.lifecycles.keys().copied().zip((0..).map(TableId)).collect();
    let mut builder = Builder {
        desugared,
        uses,
        types,
        meanings: Vec::new(),
        has_stand_in: false,
        has_type_error: false,
        durations: vec![false; desugared.declarations.len()],
        ids: 0,
        copies: 0,
        arms: Vec::new(),
        spec: Spec { is_timed: pacings.is_some(), origins: desugared.origins.clone(), ..Spec::default() },
        taken: HashMap::new(),
        pacings,
        reader: None,
        declaration: 0,
        pace: None,
        needed: Vec::new(),
        tables,
        is_in_own_lookup: false,
        echoes: HashMap::new(),
        derived: HashMap::new(),
        diagnostics,
    };
    builder.declare_all()?;
    for &index in &uses.order {
        let Some(clause) = desugared.declarations[index].clauses.first() else { continue };
        (builder.has_stand_in, builder.reader) = (types.has_error[index], uses.stream(index));
        (builder.has_type_error, builder.declaration) = (builder.has_stand_in, index);
        match (builder.reader, pacings, clause.expressions().next()) {
            (Some(id), Some(pacings), _) => {
                (builder.spec.streams[id.0].clock, builder.spec.streams[id.0].expr) =
                    builder.timed(pacings, index)
            }
            (Some(id), None, Some(written)) => {
                builder.spec.streams[id.0].expr = Some(builder.value(written, 0))
            }
            (None, _, Some(written)) => builder.constant(written),
            (_, _, None) => {}
        }
        builder.join_fields();
        builder.within_limit(desugared.declarations[index].span)?;
    }
    builder.spec.tables = desugared
        .lifecycles
        .iter()
        .map(|(&owner, table)| builder.table(owner, table))
        .collect::<Option<_>>()?;
    builder.within_limit(Span::default())?;

    Some(builder.spec)
}

impl Builder<'_> {
    /// `None` if the spec has grown past a limit, at `span`.
    fn within_limit(&mut self, span: Span) -> Option<()> {
        let error = match self.spec.streams.get(limits::STREAMS) {
            Some(excess) => Diagnostic::error(excess.span, "this is past the limit of 20,000 streams")
                .note("each temporal operator adds a few, and so do a tuple and an offset on an expression"),
            None if self.is_overgrown() => Diagnostic::error(
                span,
                "the tuples or powers here expand past the limit of 500,000 operators and operands",
            )
            .help("each field copies the conditions around it, and each factor its base; make those outputs of their own"),
            None => return Some(()),
        };
        self.diagnostics.push(error);
        None
    }

    fn constant(&mut self, written: &desugar::Expr) {
        let declared = &self.types.of_declaration[self.declaration];
        let fields = self.fields(written);
        if self.has_stand_in {
            return;
        }
        let values: Option<Vec<Value>> =
            fields.iter().map(|field| self.report(constant::evaluate(field))).collect();
        self.durations[self.declaration] = self.has_duration(written);
        let value =
            declared.as_ref().filter(|_| *declared == self.types.of_node[written.id]).zip(values).map(
                |(ty, values)| {
                    let mut values = values.into_iter();
                    ty.map(|ty, _| values.next().unwrap_or(Value::zero(ty)))
                },
            );
        self.meanings[self.declaration] = Meaning::Constant(value);
    }

    fn report(&mut self, value: Result<Value, Box<Diagnostic>>) -> Option<Value> {
        value.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    fn type_of(&mut self, node: desugar::NodeId, path: Path) -> Type {
        let ty = self.types.of_node[node].as_ref().and_then(|ty| ty.at(path.steps)?.leaf());
        self.has_stand_in |= ty.is_none();
        ty.unwrap_or(Type::Bool)
    }

    fn expr(&mut self, written: &desugar::Expr) -> Expr {
        self.field(written, Path::default())
    }

    /// The Bool or the number at `path` in `written`.
    fn field(&mut self, written: &desugar::Expr, path: Path) -> Expr {
        let (ty, before, copies) = (self.type_of(written.id, path), self.ids, self.copies);
        let kind =
            (!self.is_overgrown()).then(|| self.kind(written, path, ty)).flatten().unwrap_or_else(|| {
                self.has_stand_in = true;
                ExprKind::Literal(Value::zero(ty))
            });
        if path.is_in_later_field() {
            self.copies = copies + (self.ids - before);
        }
        self.node(kind, ty, written.span)
    }

    fn is_overgrown(&self) -> bool {
        self.copies > limits::EXPANSION
    }

    /// `first` with `links`, which may be only the start of a chain.
    fn chain(&mut self, first: &desugar::Expr, links: &[desugar::Link], span: Span) -> Expr {
        let (mut first, links) = match links.split_first().and_then(|(link, rest)| {
            Some((self.compare(first, link).or_else(|| self.power(first, link))?, rest))
        }) {
            Some(compared) => compared,
            None => (self.expr(first), links),
        };
        let mut built: Vec<Link> = Vec::new();
        let mut orders = 0;
        for link in links {
            let link = self.link(link);
            if link.operand.ty != Type::Bool || !compare::is_order(link.op) || self.has_type_error {
                built.push(link);
                continue;
            }
            // Each makes the tree deeper.
            orders += 1;
            if orders > limits::ORDERED_BOOLS {
                let error = Diagnostic::error(link.op_span, "comparisons do not chain");
                self.diagnostics.push(error.help("write a range as `a < x && x < b`"));
                break;
            }
            let left = self.linked(first, std::mem::take(&mut built), span);
            first = self.compare_scalars([left, link.operand], link.op);
        }
        self.linked(first, built, span)
    }

    fn linked(&mut self, first: Expr, links: Vec<Link>, span: Span) -> Expr {
        let Some(ty) = links.last().map(|last| last.ty) else { return first };
        self.node(ExprKind::Chain(Box::new(first), links), ty, span)
    }

    fn kind(&mut self, written: &desugar::Expr, path: Path, ty: Type) -> Option<ExprKind> {
        use desugar::ExprKind as Written;
        Some(match &written.kind {
            Written::Literal(Literal::Bool(value)) => ExprKind::Literal(Value::Bool(*value)),
            Written::Literal(Literal::Integer(_)) | Written::Literal(Literal::Float(_))
                if self.types.of_node[written.id].is_none() =>
            {
                return None;
            }
            Written::Literal(Literal::Integer(value)) | Written::Literal(Literal::Duration(value)) => {
                ExprKind::Literal(self.report(constant::integer_literal(*value, ty, written.span))?)
            }
            Written::Literal(Literal::Float(text)) => {
                let (value, warning) = constant::float_literal(text, ty, written.span);
                self.diagnostics.extend(warning);
                ExprKind::Literal(value)
            }
            Written::Name(_) => self.access(written, desugar::Access::Offset(0), None, path, ty)?,
            Written::Read(read) => {
                let sized = match &read.amount {
                    Some(amount) => desugar::with_amount(read.access, &self.amount(amount)?, amount.span),
                    None => Ok(read.access),
                };
                let access = sized.map_err(|error| self.diagnostics.push(*error)).ok()?;
                self.access(written, access, read.default.as_ref(), path, ty)?
            }
            Written::Broken(_) => return None,
            Written::Tuple(parts) => self.among(parts, path, written.span)?,
            Written::Field(tuple, step) => self.taken_from(tuple, *step, path),
            &Written::Parameter { of, index, is_visited } => {
                let index = self.place_in_key(of, index, path)?;
                ExprKind::Local(if is_visited { Local::Visited(index) } else { Local::Parameter(index) })
            }
            Written::Prefix(op, operand) => ExprKind::Unary((*op).into(), Box::new(self.expr(operand))),
            Written::Chain(first, links) => self.chain(first, links, written.span).kind,
            Written::If(parts) => self.branches(parts.each_ref(), path),
            Written::Call(call) => match (call.function, call.arguments.as_slice()) {
                (BuiltIn::Unary(op), [operand]) => ExprKind::Unary(op, Box::new(self.expr(operand))),
                (BuiltIn::Binary(op), [left, right]) => {
                    let (left, operand) = (Box::new(self.expr(left)), self.expr(right));
                    ExprKind::Chain(
                        left,
                        vec![Link { id: self.id(), op, op_span: call.name.span, operand, ty }],
                    )
                }
                (BuiltIn::Now, []) => self.reader.map(|_| ExprKind::Instant(Instant::Time))?,
                (BuiltIn::Temporal(op), operands) => {
                    self.temporal(op, &call.bounds, operands, written.span)?
                }
                (BuiltIn::Ite, [a, b, c]) => self.branches([a, b, c], path),
                _ => return None,
            },
        })
    }

    fn branches(&mut self, [condition, then, otherwise]: [&desugar::Expr; 3], path: Path) -> ExprKind {
        ExprKind::If(Box::new([self.expr(condition), self.field(then, path), self.field(otherwise, path)]))
    }

    fn link(&mut self, link: &desugar::Link) -> Link {
        let ty = self.type_of(link.id, Path::default());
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
