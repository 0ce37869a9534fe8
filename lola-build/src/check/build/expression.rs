//! Builds a typed expression from a desugared one, for one Bool or number at a time.

use super::builder::Builder;
use super::compare::is_order;
use super::tuple::FieldPath;
use crate::check::constant;
use crate::desugar;
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::ir::{BinaryOp, Expr, ExprKind, Instant, Link, Local, Type, UnaryOp, Value};
use crate::resolve::BuiltIn;
use crate::syntax::Literal;

impl Builder<'_> {
    pub fn expr(&mut self, written: &desugar::Expr) -> Expr {
        self.field(written, FieldPath::default())
    }

    /// The Bool or the number at `path` in `written`.
    pub fn field(&mut self, written: &desugar::Expr, path: FieldPath) -> Expr {
        let ty = self.type_of(written.id, path);
        let kind = if self.is_overgrown() {
            None
        } else if path.is_in_later_field() {
            self.copying(|builder| builder.kind(written, path, ty))
        } else {
            self.kind(written, path, ty)
        };
        self.has_stand_in |= kind.is_none();
        self.node(kind.unwrap_or(ExprKind::Literal(Value::zero(ty))), ty, written.span)
    }

    fn type_of(&mut self, node: desugar::NodeId, path: FieldPath) -> Type {
        let ty = self.types.of_node[node].as_ref().and_then(|ty| ty.at(path.steps)?.leaf());
        self.has_stand_in |= ty.is_none();
        ty.unwrap_or(Type::Bool)
    }

    /// Gives `None` after an error.
    fn kind(&mut self, written: &desugar::Expr, path: FieldPath, ty: Type) -> Option<ExprKind> {
        use desugar::ExprKind as Written;
        if let Some(replaced) = self.replaced(written.id, path, ty, written.span) {
            return Some(replaced.kind);
        }
        Some(match &written.kind {
            Written::Literal(Literal::Bool(value)) => ExprKind::Literal(Value::Bool(*value)),
            Written::Literal(Literal::Integer(_) | Literal::Float(_))
                if self.types.of_node[written.id].is_none() =>
            {
                return None;
            }
            Written::Literal(Literal::Integer(value) | Literal::Duration(value)) => {
                ExprKind::Literal(self.report(constant::integer_literal(*value, ty, written.span))?)
            }
            Written::Literal(Literal::Float(text)) => {
                ExprKind::Literal(constant::float_literal(text, ty, written.span, self.diagnostics))
            }
            Written::Name(_) | Written::Read(_) => self.access(written, path, ty)?,
            Written::Broken(_) => return None,
            Written::Tuple(parts) => self.field_of_parts(parts, path, written.span)?,
            Written::Field(tuple, step) => self.projection(tuple, step, path)?,
            Written::Construct(construct, operands) => {
                self.construct(construct, operands, path, ty, written.span)?.kind
            }
            &Written::Parameter { of, index, is_visited } => {
                let index = self.place_in_key(of, index, path)?;
                ExprKind::Local(if is_visited { Local::Visited(index) } else { Local::Parameter(index) })
            }
            Written::Prefix(op, operand) => ExprKind::Unary((*op).into(), Box::new(self.expr(operand))),
            Written::Chain(first, links) => self.chain(first, links, written.span).kind,
            Written::If(parts) => self.branches(parts.each_ref(), path),
            Written::Call(call) => match (call.function, call.arguments.as_slice()) {
                (BuiltIn::Unary(UnaryOp::CountOnes), [operand]) => self.count_ones(operand, ty)?.kind,
                (BuiltIn::Rewritten(function), operands) => {
                    self.rewritten(function, operands, written.span)?.kind
                }
                (BuiltIn::Unary(op), [operand]) => ExprKind::Unary(op, Box::new(self.expr(operand))),
                (BuiltIn::Binary(op), [left, right]) => {
                    let left = Box::new(self.expr(left));
                    let operand = self.expr(right);
                    let link = Link { id: self.id(), op, op_span: call.name.span, operand, ty };
                    ExprKind::Chain(left, vec![link])
                }
                (BuiltIn::Now, []) => self.reader.map(|_| ExprKind::Instant(Instant::Time))?,
                (BuiltIn::Temporal(op), operands) => {
                    self.temporal(op, &call.bounds, operands, written.span)?
                }
                (BuiltIn::Timer(function), operands) => self.timer(function, operands, written.span)?.kind,
                (BuiltIn::Ite, [a, b, c]) => self.branches([a, b, c], path),
                _ => return None,
            },
        })
    }

    fn branches(&mut self, [condition, then, otherwise]: [&desugar::Expr; 3], path: FieldPath) -> ExprKind {
        ExprKind::If(Box::new([self.expr(condition), self.field(then, path), self.field(otherwise, path)]))
    }

    /// `first` with `links`, which may be only the start of a chain.
    pub fn chain(&mut self, first: &desugar::Expr, links: &[desugar::Link], span: Span) -> Expr {
        let (mut first, links) = self.start_of_chain(first, links);
        let mut built: Vec<Link> = Vec::new();
        let mut ordered_bools = 0;
        for link in links {
            let link = self.link(link);
            if link.operand.ty != Type::Bool || !is_order(link.op) || self.has_type_error() {
                built.push(link);
                continue;
            }
            // Each `<` between Bools makes the tree deeper, so their number needs a limit.
            ordered_bools += 1;
            if ordered_bools > limits::ORDERED_BOOLS {
                let error = Diagnostic::error(link.op_span, "comparisons do not chain");
                self.diagnostics.push(error.help("write a range as `a < x && x < b`"));
                break;
            }
            let left = self.linked(first, std::mem::take(&mut built), span);
            first = self.compare_scalars([left, link.operand], link.op);
        }
        self.linked(first, built, span)
    }

    /// Builds `first` with those of `links` that a rewrite takes, and gives the other links too.
    fn start_of_chain<'e>(
        &mut self,
        first: &desugar::Expr,
        links: &'e [desugar::Link],
    ) -> (Expr, &'e [desugar::Link]) {
        for (index, link) in links.iter().enumerate().rev() {
            let ty = self.scalar_type(link.id).unwrap_or(Type::Bool);
            let span = first.span.to(link.operand.span);
            if let Some(start) = self.replaced(link.id, FieldPath::default(), ty, span) {
                return (start, &links[index + 1..]);
            }
        }
        match links.first().and_then(|link| self.compare(first, link).or_else(|| self.power(first, link))) {
            Some(start) => (start, &links[1..]),
            None => (self.expr(first), links),
        }
    }

    fn linked(&mut self, first: Expr, links: Vec<Link>, span: Span) -> Expr {
        let Some(ty) = links.last().map(|last| last.ty) else { return first };
        self.node(ExprKind::Chain(Box::new(first), links), ty, span)
    }

    fn link(&mut self, link: &desugar::Link) -> Link {
        let ty = self.type_of(link.id, FieldPath::default());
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
