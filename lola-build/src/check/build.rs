//! Puts the tree, its names and its types together as a [`Spec`].

use super::constant;
use super::infer::Types;
use super::operation::Function;
use super::resolve::Scope;
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Access, BinaryOp, Expr, ExprKind, Link, OpId, Role, Spec, Stream, StreamId, Trigger, Type, Value,
};
use crate::syntax::{self, Ast, DeclarationKind};

#[derive(Clone, Copy)]
enum Meaning {
    Stream(StreamId),
    /// `None` until it is evaluated, and after an error.
    Constant(Option<Value>),
}

struct Builder<'a> {
    scope: &'a Scope<'a>,
    types: &'a Types,
    meanings: Vec<Meaning>,
    /// Whether the current expression holds a stand-in for something faulty.
    has_stand_in: bool,
    ids: usize,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn build(ast: &Ast, scope: &Scope, types: &Types, diagnostics: &mut Vec<Diagnostic>) -> Spec {
    let mut spec = Spec::default();
    let mut meanings = Vec::new();
    let mut triggers = 0..;
    for (declaration, ty) in ast.declarations.iter().zip(&types.of_declaration) {
        let mut name = declaration.name.as_ref().map(|name| name.text.clone()).unwrap_or_default();
        let role = match &declaration.kind {
            DeclarationKind::Constant => {
                meanings.push(Meaning::Constant(None));
                continue;
            }
            DeclarationKind::Input => Role::Input,
            DeclarationKind::Output => Role::Output,
            DeclarationKind::Trigger { message, is_assumption } => {
                let index = triggers.next().unwrap_or_default();
                name = format!("trigger#{index}");
                Role::Trigger(Trigger { index, message: message.clone(), is_assumption: *is_assumption })
            }
        };
        meanings.push(Meaning::Stream(StreamId(spec.streams.len())));
        spec.streams.push(Stream {
            name,
            role,
            ty: ty.unwrap_or(Type::Bool),
            expr: None,
            span: declaration.span,
        });
    }

    let mut builder = Builder { scope, types, meanings, has_stand_in: false, ids: 0, diagnostics };
    for &index in &scope.order {
        let Some(written) = &ast.declarations[index].expr else { continue };
        builder.has_stand_in = types.has_error[index];
        let expr = builder.expr(written);
        match builder.meanings[index] {
            Meaning::Stream(id) => spec.streams[id.0].expr = Some(expr),
            Meaning::Constant(_) if builder.has_stand_in => {}
            Meaning::Constant(_) => {
                let value = builder.report(constant::evaluate(&expr));
                builder.meanings[index] =
                    Meaning::Constant(value.filter(|_| types.of_declaration[index] == Some(expr.ty)));
            }
        }
    }
    spec
}

impl Builder<'_> {
    fn report(&mut self, value: Result<Value, Box<Diagnostic>>) -> Option<Value> {
        value.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    fn id(&mut self) -> OpId {
        self.ids += 1;
        OpId(self.ids)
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
        Expr { id: self.id(), kind, ty, span: written.span }
    }

    fn kind(&mut self, written: &syntax::Expr, ty: Type) -> Option<ExprKind> {
        use syntax::ExprKind as Written;
        Some(match &written.kind {
            Written::Bool(value) => ExprKind::Literal(Value::Bool(*value)),
            Written::Integer(_) | Written::Float(_) if self.types.of_node[written.id].is_none() => {
                return None;
            }
            Written::Integer(value) => {
                ExprKind::Literal(self.report(constant::integer_literal(*value, ty, written.span))?)
            }
            Written::Float(text) => {
                ExprKind::Literal(self.report(constant::float_literal(text, ty, written.span))?)
            }
            Written::Name(_) => self.access(written, 0, None)?,
            Written::Offset { offset, default, .. } => self.access(written, *offset, default.as_deref())?,
            Written::Prefix(op, operand) => ExprKind::Unary((*op).into(), Box::new(self.expr(operand))),
            Written::Chain(first, links) => ExprKind::Chain(
                Box::new(self.expr(first)),
                links.iter().map(|link| self.link(link)).collect(),
            ),
            Written::If(parts) => ExprKind::If(Box::new(parts.each_ref().map(|part| self.expr(part)))),
            Written::Call { function, arguments, .. } => {
                match (Function::named(&function.text)?, arguments.as_slice()) {
                    (Function::Unary(op), [operand]) => ExprKind::Unary(op, Box::new(self.expr(operand))),
                    (Function::Binary(op), [left, right]) => {
                        let (left, operand) = (Box::new(self.expr(left)), self.expr(right));
                        ExprKind::Chain(
                            left,
                            vec![Link { id: self.id(), op, op_span: function.span, operand, ty }],
                        )
                    }
                    (Function::Ite, [a, b, c]) => {
                        ExprKind::If(Box::new([a, b, c].map(|part| self.expr(part))))
                    }
                    _ => return None,
                }
            }
        })
    }

    fn access(
        &mut self,
        written: &syntax::Expr,
        offset: i64,
        default: Option<&syntax::Expr>,
    ) -> Option<ExprKind> {
        let access = match default.map(|default| Box::new(self.expr(default))) {
            Some(default) if offset != 0 => Access::Offset { offset, default },
            idle_default => Access::Present { idle_default },
        };
        match self.meanings[self.scope.target(written)?] {
            Meaning::Stream(stream) => Some(ExprKind::Access(stream, access)),
            Meaning::Constant(value) => value.map(ExprKind::Literal),
        }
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
