//! From the compiler's desugared tree and types to the reference's model, so that the reference sees a spec
//! with pacings, windows, instances or temporal operators before any rewrite. Only its calls are expanded.
//!
//! It refuses arrays, structs, enums, `match` and `parameter` by name. The compiler has rewritten most of those by
//! then, so the reference takes them only from [`crate::random::mixed_spec`].

use crate::model::{
    Binary, Bounds, Clause, Expr, Kind, Over, Pacing, Period, Place, Purpose, Read, Role, Spec, Stream,
    Temporal, Unary, Using, Window,
};
use crate::{Type, Value, convert, reference};
use lola_build::internal::check::{self, Types};
use lola_build::internal::desugar::{
    self, Access, ClauseId, Construct, DeclarationId, DeclarationKind, Desugared, ExprKind, Step, Variant,
};
use lola_build::internal::diagnostic::Source;
use lola_build::internal::ir::{self, Aggregation, BinaryOp, Grouping, Tree};
use lola_build::internal::resolve::{self, BuiltIn, Rewritten};
use lola_build::internal::syntax::{self, Literal};
use lola_build::internal::threads;
use std::collections::HashMap;

struct Converter<'a> {
    desugared: &'a Desugared,
    types: Types,
    /// The reference's index of each stream, and of each constant.
    streams: HashMap<DeclarationId, usize>,
    constants: HashMap<DeclarationId, usize>,
    /// What is read so far.
    spec: Spec,
}

/// `text` must be valid.
pub fn spec(text: &str, is_timed: bool) -> Spec {
    let work = threads::with_deep_stack(|| {
        let mut source = Source::new("spec.lola", text);
        let diagnostics = &mut Vec::new();
        let tree = syntax::parse(&mut source, &syntax::Disk, diagnostics);
        let names = resolve::resolve(&tree, &source, diagnostics);
        let desugared = desugar::desugar(
            &tree,
            &names,
            desugar::Assertions::LeftOut,
            is_timed,
            usize::MAX,
            &mut source,
            diagnostics,
        )
        .expect("a spec within the limits");
        if desugared.declarations.iter().any(|each| matches!(each.kind, DeclarationKind::Tunable { .. })) {
            cannot_convert("a `parameter`");
        }
        let (constants, mut streams): (Vec<_>, Vec<_>) = (0..desugared.declarations.len())
            .partition(|&id| desugared[id].kind == DeclarationKind::Constant);
        let parts = parts_of_clauses(&desugared);
        streams.retain(|id| !parts.contains(id));
        let mut converter = Converter {
            desugared: &desugared,
            types: check::types(&desugared, &source),
            streams: streams.iter().copied().zip(0..).collect(),
            constants: constants.iter().copied().zip(0..).collect(),
            spec: Spec { text: text.to_owned(), is_timed, ..Spec::default() },
        };
        converter.spec.constants = constants.into_iter().map(|id| converter.only_clause(id).value).collect();
        for id in streams {
            let stream = converter.stream(id);
            converter.spec.streams.push(stream);
        }
        Ok(converter.spec)
    });
    work.expect("a thread")
}

/// The compiler's hidden streams for a `spawn`, a key, a `close` or an argument, which the reference keeps in clauses.
fn parts_of_clauses(desugared: &Desugared) -> Vec<DeclarationId> {
    let mut parts = Vec::from_iter(desugared.declarations.iter().flat_map(|each| &each.arguments).map(named));
    for lifecycle in desugared.lifecycles.values() {
        parts.extend(lifecycle.key.iter().chain([&lifecycle.spawn]).chain(&lifecycle.close));
    }
    parts
}

fn type_of(inferred: &Option<Tree<ir::Type>>) -> Type {
    let mut leaf = |tree: &Tree<ir::Type>, ty: ir::Type, _: &[usize]| match tree {
        Tree::Unit(_) => Type::tuple([]),
        Tree::Enum(..) => cannot_convert("an enum"),
        Tree::Leaf(_) | Tree::Group(..) => ty.into(),
    };
    inferred.as_ref().expect("a type").fold(&mut leaf, &|grouping, fields| match grouping {
        Grouping::Tuple => Type::tuple(fields),
        Grouping::Array | Grouping::Swept(_) => cannot_convert("an array"),
        Grouping::Struct(_) => cannot_convert("a struct"),
    })
}

fn cannot_convert(construct: &str) -> ! {
    panic!("the reference cannot read {construct} from a spec's text")
}

/// The declaration of the hidden stream that `name` is.
fn named(name: &desugar::Expr) -> DeclarationId {
    name.reference().expect("a name").target
}

fn period(written: &ir::Period) -> Period {
    let parts = written.refine(1).expect("a period's own parts");
    Period::new(written.in_parts(parts), parts.into())
}

impl Converter<'_> {
    fn type_of(&self, declaration: DeclarationId) -> Type {
        type_of(&self.types.of_declaration[declaration])
    }

    /// The tuple of what these declarations are defined as.
    fn values(&self, declarations: impl Iterator<Item = DeclarationId>) -> Expr {
        Expr::tuple(declarations.map(|id| self.only_clause(id).value).collect())
    }

    fn stream(&self, id: DeclarationId) -> Stream {
        let declaration = &self.desugared[id];
        let lifecycle = self.desugared.lifecycles.get(&id);
        let mut role = match &declaration.kind {
            DeclarationKind::Input => Role::Input,
            DeclarationKind::Trigger { message, is_assumption } => {
                Role::Trigger { message: message.clone(), is_assumption: *is_assumption }
            }
            DeclarationKind::Hidden(owner) => Role::Operand(self.place(*owner)),
            _ => Role::Output,
        };
        let mut clauses = Vec::from_iter(self.desugared.clauses_of(id).map(|clause| self.clause(clause)));
        if let (Role::Trigger { is_assumption, .. }, [_, ..]) = (&mut role, &declaration.arguments[..]) {
            let arguments = self.values(declaration.arguments.iter().map(named));
            let holds = std::mem::replace(&mut clauses[0].value, arguments);
            if std::mem::take(is_assumption) {
                clauses[0].filter = Some(Expr::unary(Type::Bool, Unary::Not, holds));
            }
        }
        if let Some(lifecycle) = lifecycle {
            let value = self.values(lifecycle.key.iter().copied());
            clauses.push(Clause { purpose: Purpose::Spawn, value, ..self.only_clause(lifecycle.spawn) });
            clauses.extend(
                lifecycle.close.map(|close| Clause { purpose: Purpose::Close, ..self.only_clause(close) }),
            );
        }
        if let Role::Trigger { is_assumption: true, .. } = role {
            for clause in &mut clauses {
                clause.value = clause.filter.take().unwrap_or(clause.value.clone());
            }
        }
        let has_clauses = self.spec.is_timed && !matches!(role, Role::Operand(_));
        let expr = clauses.pop_if(|_| !has_clauses).map(|clause| clause.filter.unwrap_or(clause.value));
        let triggers = self.spec.streams.iter().filter(|each| matches!(each.role, Role::Trigger { .. }));
        let name = match (&role, &declaration.name) {
            (Role::Operand(place), _) => self.spec.streams[place.owner].name.clone(),
            (_, Some(name)) => name.text.clone(),
            (_, None) => format!("trigger#{}", triggers.count()),
        };
        Stream {
            expr,
            clauses,
            parameters: self.desugared.key(id).iter().map(|&key| self.type_of(key)).collect(),
            capacity: lifecycle.map(|lifecycle| lifecycle.capacity as usize),
            ..Stream::new(name, self.type_of(id), role)
        }
    }

    /// Where a hidden stream comes from. The reference counts the `spawn` and the `close` after the other clauses.
    fn place(&self, desugar::Owner { clause, part }: desugar::Owner) -> Place {
        let root = self.desugared.root(clause.declaration);
        let evals = self.desugared[root].clauses.len();
        let clause = match self.desugared[clause.declaration].kind {
            DeclarationKind::Spawn(_) => evals,
            DeclarationKind::Close(_) => evals + 1,
            _ => clause.number,
        };
        // An assumption with arguments has become a trigger, and its condition a filter.
        let is_assumed =
            matches!(self.desugared[root].kind, DeclarationKind::Trigger { is_assumption: true, .. });
        let is_in_filter = match part {
            desugar::ClausePart::Filter => true,
            desugar::ClausePart::Value => is_assumed,
            desugar::ClausePart::Message => false,
        };
        Place { owner: self.streams[&root], clause, is_in_filter }
    }

    fn only_clause(&self, declaration: DeclarationId) -> Clause {
        self.clause(ClauseId::first_of(declaration))
    }

    fn clause(&self, id: ClauseId) -> Clause {
        let clause = &self.desugared[id];
        let is_in_instance = self.desugared.table_owner(id.declaration).is_some();
        let pacing = clause.pacing.as_ref().map(|pacing| match pacing {
            syntax::Pacing::Period(written) if is_in_instance => Pacing::Local(period(written)),
            syntax::Pacing::Local(written, _) => Pacing::Local(period(written)),
            syntax::Pacing::Period(written) | syntax::Pacing::Global(written) => {
                Pacing::Period(period(written))
            }
            syntax::Pacing::Events(inputs) => self.events(inputs),
        });
        let value = clause.value.as_ref().map(|value| self.expr(value));
        let value = value.unwrap_or(Expr::literal(Type::Bool, Value::Bool(true)));
        let filter = clause.filter.as_ref().map(|filter| self.expr(filter));
        Clause { purpose: Purpose::Eval, pacing, filter, value }
    }

    fn events(&self, inputs: &desugar::Expr) -> Pacing {
        match &inputs.kind {
            ExprKind::Name(name) => Pacing::Input(self.streams[&name.target]),
            ExprKind::Chain(first, links) => links.iter().fold(self.events(first), |left, link| {
                let parts = Box::new([left, self.events(&link.operand)]);
                if link.op == BinaryOp::And { Pacing::Both(parts) } else { Pacing::Either(parts) }
            }),
            _ => Pacing::EveryEvent,
        }
    }

    fn amount(&self, written: &desugar::Expr) -> i64 {
        let (sign, size) = written.without_signs();
        match reference::constant(&self.spec, &self.expr(size)) {
            Some(Value::Int(size)) => (sign * size) as i64,
            other => panic!("{other:?} is no amount"),
        }
    }

    fn is_duration(&self, written: &desugar::Expr) -> bool {
        written.any(|inner| match &inner.kind {
            ExprKind::Name(name) => {
                self.desugared[name.target].value().is_some_and(|value| self.is_duration(value))
            }
            kind => matches!(kind, ExprKind::Literal(Literal::Duration(_))),
        })
    }

    fn bounds(&self, written: &[desugar::Expr]) -> Bounds {
        match written {
            [_, upper] if self.is_duration(upper) => Bounds::Nanos(self.amount(upper) as u64),
            [lower, upper] => Bounds::Steps(self.amount(lower) as usize, self.amount(upper) as usize),
            _ => Bounds::None,
        }
    }

    fn expr(&self, expr: &desugar::Expr) -> Expr {
        let ty = type_of(&self.types.of_node[expr.id]);
        match &expr.kind {
            ExprKind::Literal(Literal::Bool(value)) => Expr::literal(ty, Value::Bool(*value)),
            ExprKind::Literal(Literal::Integer(value) | Literal::Duration(value)) => {
                Expr::literal(ty, ty.nearest(*value))
            }
            ExprKind::Literal(Literal::Float(text)) if ty == Type::Float32 => {
                Expr::literal(ty, Value::Float32(text.parse().expect("a float")))
            }
            ExprKind::Literal(Literal::Float(text)) => {
                Expr::literal(ty, Value::Float64(text.parse().expect("a float")))
            }
            ExprKind::Name(name) => match self.constants.get(&name.target) {
                Some(&constant) => Expr { ty, kind: Kind::Constant(constant) },
                None => Expr::access(ty, self.streams[&name.target], 0, None),
            },
            &ExprKind::Parameter { index, is_visited, .. } => {
                Expr { ty, kind: if is_visited { Kind::Visited(index) } else { Kind::Key(index) } }
            }
            ExprKind::Tuple(parts) => Expr::tuple(parts.iter().map(|part| self.expr(part)).collect()),
            ExprKind::Field(tuple, Step::Position(step)) => self.expr(tuple).field(*step),
            ExprKind::Construct(Construct::Shared { .. }, operands) => self.expr(&operands[0]),
            ExprKind::Construct(Construct::After, operands) => {
                let operands = operands.iter().rev().map(|operand| self.expr(operand));
                operands.reduce(|body, value| Expr::block(value, body)).expect("a last operand")
            }
            // A tuple is evaluated whole, so it keeps the faults that `||` would skip.
            ExprKind::Construct(Construct::Reduce(syntax::Reduction::Any), tests) => {
                let each = || tests.iter().map(|test| self.expr(test));
                let any = each().reduce(|any, test| Expr::binary(Binary::Or, any, test));
                Expr::tuple(each().chain(any).collect()).field(tests.len())
            }
            ExprKind::Field(_, Step::Member(_)) | ExprKind::Construct(Construct::Struct(_), _) => {
                cannot_convert("a struct")
            }
            ExprKind::Field(..) | ExprKind::Construct(Construct::Array | Construct::Index, _) => {
                cannot_convert("an array")
            }
            ExprKind::Construct(Construct::Swept(_) | Construct::SweptIndex(_), _) => {
                cannot_convert("an array")
            }
            ExprKind::Construct(Construct::Reduce(reduction) | Construct::SweptReduce(reduction, _), _) => {
                cannot_convert(&format!("`{}` of an array", reduction.symbol()))
            }
            ExprKind::Construct(Construct::Variant(..) | Construct::ToEnum(_), _) => {
                cannot_convert("an enum")
            }
            ExprKind::Construct(Construct::Covered(_), _) => cannot_convert("a `match`"),
            ExprKind::Construct(Construct::IsKnown, _) => cannot_convert("a requirement"),
            ExprKind::Broken(_) => panic!("the spec has an error"),
            ExprKind::Read(read) => {
                let desugar::Read { stream, fields, access, default, amount, instances } = &**read;
                assert!(fields.is_empty(), "an access to a field");
                let key = instances.expressions().iter().map(|part| self.expr(part)).collect();
                let amount = amount.as_ref().map(|amount| self.amount(amount));
                let stream = self.streams[&stream.target];
                let default = default.as_ref().map(|default| self.expr(default));
                let how = match access {
                    Access::Offset(offset) => {
                        return Expr::access(ty, stream, amount.unwrap_or(*offset), default).at(key);
                    }
                    Access::Hold => Read::Hold,
                    Access::Get => Read::Get,
                    Access::IsFresh => Read::IsFresh,
                    Access::Window(written) => Read::Window(window(written, amount)),
                };
                Expr::read(ty, stream, how, default).at(key)
            }
            ExprKind::Prefix(op, operand) => convert::unary(ty, (*op).into(), self.expr(operand)),
            ExprKind::Chain(first, links) => links.iter().fold(self.expr(first), |left, link| {
                let op = match (convert::binary(link.op), left.ty) {
                    (Binary::BitAnd, Type::Bool) => Binary::And,
                    (Binary::BitOr, Type::Bool) => Binary::Or,
                    (Binary::BitXor, Type::Bool) => Binary::Ne,
                    (op, _) => op,
                };
                Expr::binary(op, left, self.expr(&link.operand))
            }),
            ExprKind::If(parts) => {
                Expr::choice(self.expr(&parts[0]), self.expr(&parts[1]), self.expr(&parts[2]))
            }
            ExprKind::Call(call) => {
                let desugar::Call { function, name, bounds, arguments, .. } = &**call;
                let argument = |index: usize| self.expr(&arguments[index]);
                match *function {
                    BuiltIn::Temporal(_) => {
                        let op = Temporal::ALL.into_iter().find(|op| op.name() == name.text);
                        let operands = (0..arguments.len()).map(argument).collect();
                        Expr {
                            ty,
                            kind: Kind::Temporal(op.expect("an operator"), self.bounds(bounds), operands),
                        }
                    }
                    BuiltIn::Timer(_) => cannot_convert("a timer"),
                    BuiltIn::Now => Expr { ty, kind: Kind::Now },
                    BuiltIn::Ite => Expr::choice(argument(0), argument(1), argument(2)),
                    BuiltIn::Unary(op) => convert::unary(ty, op, argument(0)),
                    BuiltIn::Rewritten(Rewritten::Clamp) => {
                        Expr::clamp(argument(0), argument(1), argument(2))
                    }
                    BuiltIn::Rewritten(Rewritten::IsFinite) => Expr::unary(ty, Unary::IsFinite, argument(0)),
                    BuiltIn::Rewritten(angle @ (Rewritten::Radians | Rewritten::Degrees)) => {
                        Expr::unary(ty, Unary::Math(angle.symbol()), argument(0))
                    }
                    BuiltIn::Binary(op) => Expr::binary(convert::binary(op), argument(0), argument(1)),
                }
            }
        }
    }
}

fn window(written: &desugar::Aggregate, amount: Option<i64>) -> Window {
    let over = match written.over {
        desugar::Over::Values(count) => Over::Values(amount.map_or(count as usize, |count| count as usize)),
        desugar::Over::Nanos(nanos) => Over::Nanos(amount.map_or(nanos, |nanos| nanos as u64)),
        desugar::Over::Instances { is_fresh_only: true } => Over::FreshInstances,
        desugar::Over::Instances { .. } => Over::AllInstances,
    };
    assert!(
        matches!(written.variant, Variant::Plain | Variant::Deviation),
        "the reference has no `{}`",
        written.name()
    );
    let using = match written.aggregation {
        Aggregation::Count => Using::Count,
        Aggregation::Sum => Using::Sum,
        Aggregation::Average => Using::Average,
        Aggregation::Min => Using::Min,
        Aggregation::Max => Using::Max,
        Aggregation::Last => Using::Last,
        Aggregation::Exists => Using::Exists,
        Aggregation::Forall => Using::Forall,
        Aggregation::Integral => Using::Integral,
        Aggregation::Variance if written.variant == Variant::Deviation => Using::Deviation,
        Aggregation::Variance => Using::Variance,
        Aggregation::Median => Using::Median,
    };
    Window { over, is_exact: written.is_exact, using }
}
