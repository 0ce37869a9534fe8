//! The constraints that each expression puts on types.

use super::inference::{Inference, Typed};
use super::late::Demand;
use crate::check::advice::{self, Mismatch, NeededBy};
use crate::check::operation::{Signature, aggregated_types};
use crate::check::types::TypeSet;
use crate::check::unify::Variable;
use crate::desugar::{Access, Call, Expr, ExprKind, Instances, Variant};
use crate::ir::{Aggregation, BinaryOp, UnaryOp};
use crate::resolve::BuiltIn;
use crate::syntax::{Infix, Literal, Name};

impl Inference<'_> {
    pub fn expr(&mut self, expr: &Expr) -> Typed {
        let mut settled_at = None;
        let variable = match &expr.kind {
            ExprKind::Literal(Literal::Bool(_)) => self.fresh(TypeSet::BOOL),
            ExprKind::Literal(Literal::Integer(_)) => self.fresh(TypeSet::NUMBERS),
            ExprKind::Literal(Literal::Float(_)) => self.fresh(TypeSet::FLOATS),
            ExprKind::Literal(Literal::Duration(_)) => self.fresh(TypeSet::UINT64),
            ExprKind::Broken(parts) => {
                for part in parts {
                    self.expr(part).variable.into_iter().for_each(|variable| self.variables.doubt(variable));
                }
                None
            }
            ExprKind::Tuple(parts) => {
                let fields = parts.iter().map(|part| self.expr(part).variable).collect();
                self.tuple(fields, expr.span)
            }
            ExprKind::Field(tuple, step) => {
                let spread = self.spread.take();
                let tuple = self.expr(tuple);
                let tuple = spread.map_or(tuple, |parameters| self.spread(tuple, parameters));
                self.part(tuple, step, expr.span).variable
            }
            ExprKind::Construct(construct, operands) => self.construct(construct, operands, expr.span),
            ExprKind::Parameter { .. } => self.uses.target(expr).and_then(|key| self.of_declaration[key]),
            ExprKind::Name(reference) => {
                let used = self.used(expr, &reference.name);
                settled_at = used.settled_at;
                used.variable
            }
            ExprKind::Read(read) => {
                let whole = self.used(expr, &read.stream.name);
                let field = read.fields.iter().fold(whole, |whole, step| self.part(whole, step, expr.span));
                self.instances(expr, &read.instances);
                read.amount.iter().for_each(|amount| self.amount(amount));
                let value = self.accessed(field, read.access);
                if let Some(default) = &read.default {
                    let default = self.expr(default);
                    self.same(value, default, Mismatch::Default);
                }
                settled_at = value.settled_at;
                value.variable
            }
            ExprKind::Prefix(op, operand) => {
                let operand = self.expr(operand);
                self.unary((*op).into(), operand, op.symbol())
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.expr(first);
                for link in links {
                    let right = self.expr(&link.operand);
                    let variable = match link.written {
                        Infix::Equivalence => self.of_bools(&[left, right], "<->"),
                        Infix::Binary(op) => self.binary(op, left, right),
                    };
                    self.of_node[link.id] = variable;
                    left = Typed::new(variable, left.span.to(right.span));
                }
                left.variable
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                self.choice(condition, then, otherwise)
            }
            ExprKind::Call(call) => self.call(call),
        };
        self.of_node[expr.id] = variable;
        Typed { variable, span: expr.span, settled_at }
    }

    /// The type of the declaration that `expr` refers to by `name`.
    fn used(&mut self, expr: &Expr, name: &Name) -> Typed {
        let Some(target) = self.uses.target(expr) else { return Typed::new(None, name.span) };
        if self.is_open(target) {
            self.open_uses.push((target, name.span));
        }
        Typed { variable: self.of_declaration[target], span: name.span, settled_at: self.settled_at[target] }
    }

    /// Types the key or the condition by which `access` chooses instances.
    fn instances(&mut self, access: &Expr, instances: &Instances) {
        let key = self.uses.target(access).map_or(&[][..], |target| self.desugared.key(target));
        for (index, operand) in instances.expressions().iter().enumerate() {
            let found = self.expr(operand);
            if let Instances::Where(_) = instances {
                self.require(found, TypeSet::BOOL, NeededBy::Place("a condition"));
            } else if let Some(&parameter) = key.get(index) {
                self.same(Typed::new(self.of_declaration[parameter], access.span), found, Mismatch::Key);
            }
        }
    }

    /// Types an offset, a bound or the size of a window.
    fn amount(&mut self, amount: &Expr) {
        let found = self.expr(amount.without_signs().1);
        self.require(found, TypeSet::INTEGERS, NeededBy::Place("an offset, a bound or the size of a window"));
    }

    /// The type that an access to `stream` gives.
    fn accessed(&mut self, stream: Typed, access: Access) -> Typed {
        let window = match access {
            Access::Offset(_) | Access::Hold | Access::Get => return stream,
            Access::IsFresh => return Typed::new(self.fresh(TypeSet::BOOL), stream.span),
            Access::Window(window) => window,
        };
        let needed_by = NeededBy::Operation(window.name());
        let is_bool = stream.variable.is_some_and(|variable| self.variables.set(variable) == TypeSet::BOOL);
        let result = match (window.variant, window.aggregation) {
            (Variant::Covariance, _) => self.pair_of_floats(stream),
            (Variant::TrueRatio, _) => {
                self.require(stream, TypeSet::BOOL, needed_by);
                self.fresh(TypeSet::FLOATS)
            }
            (_, Aggregation::Min | Aggregation::Max) if is_bool => return stream,
            (_, Aggregation::Count) => Some(self.variables.fresh_count()),
            (_, aggregation) => {
                let values = self.require(stream, aggregated_types(aggregation), needed_by);
                if aggregation != Aggregation::Integral {
                    return values;
                }
                values.variable.map(|values| self.float_like(values))
            }
        };
        Typed::new(result, stream.span)
    }

    /// A new float variable. It gets one type with `other`, unless something else keeps that from being a float.
    fn float_like(&mut self, other: Variable) -> Variable {
        let float = self.variables.fresh(TypeSet::FLOATS);
        self.variables.prefer(float, other);
        float
    }

    fn of_bools(&mut self, operands: &[Typed], symbol: &str) -> Option<Variable> {
        for &operand in operands {
            self.require(operand, TypeSet::BOOL, NeededBy::Operation(symbol));
        }
        self.fresh(TypeSet::BOOL)
    }

    fn unary(&mut self, op: UnaryOp, operand: Typed, symbol: &str) -> Option<Variable> {
        let signature = Signature::of_unary(op);
        let operand = self.require(operand, signature.first, NeededBy::Operation(symbol));
        signature.result.map_or(operand.variable, |result| self.fresh(result))
    }

    fn binary(&mut self, op: BinaryOp, left: Typed, right: Typed) -> Option<Variable> {
        let signature = Signature::of_binary(op);
        let needed_by = NeededBy::Operation(op.symbol());
        let left = self.require(left, signature.first, needed_by);
        let right = self.require(right, signature.second.unwrap_or(signature.first), needed_by);
        let operands = match signature.second {
            Some(_) => left.variable,
            None => self.same(left, right, Mismatch::Operands(op)),
        };
        if matches!(op, BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge)
            && operands.is_some_and(|variable| self.variables.set(variable).may_be_compound())
        {
            self.check_late(Typed::new(operands, left.span.to(right.span)), Demand::Order);
        }
        if let (BinaryOp::Pow, Some(operands)) = (op, operands) {
            self.float_like(operands);
        }
        signature.result.map_or(operands, |result| self.fresh(result))
    }

    fn choice(&mut self, condition: Typed, then: Typed, otherwise: Typed) -> Option<Variable> {
        self.require(condition, TypeSet::BOOL, NeededBy::Place("a condition"));
        self.same(then, otherwise, Mismatch::Branches)
    }

    fn call(&mut self, call: &Call) -> Option<Variable> {
        let &Call { function, ref name, ref type_names, ref bounds, ref arguments } = call;
        bounds.iter().for_each(|bound| self.amount(bound));
        let arguments: Vec<Typed> = arguments.iter().map(|argument| self.expr(argument)).collect();
        let types: Vec<Typed> = type_names.iter().map(|name| self.named_type(name)).collect();

        match (function, types.as_slice(), arguments.as_slice()) {
            (BuiltIn::Now, [], []) => self.fresh(TypeSet::UINT64),
            (BuiltIn::Temporal(_), [], operands) if operands.len() == function.arity() => {
                self.of_bools(operands, &name.text)
            }
            (BuiltIn::Timer(_), [], [operands @ .., length]) if arguments.len() == function.arity() => {
                self.require(*length, TypeSet::INTEGERS, NeededBy::Place("the length of a timer"));
                self.of_bools(operands, &name.text)
            }
            (BuiltIn::Ite, [], &[condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (BuiltIn::Unary(op), [], &[operand]) => self.unary(op, operand, &name.text),
            (BuiltIn::Unary(UnaryOp::Cast), [from @ .., to], &[operand]) => {
                let operand = self.require(operand, TypeSet::NUMBERS_AND_ENUMS, NeededBy::Operation("cast"));
                from.iter().for_each(|&from| _ = self.same(from, operand, Mismatch::Argument));
                self.require(*to, TypeSet::NUMBERS, NeededBy::CastTarget).variable
            }
            (BuiltIn::Unary(op @ (UnaryOp::Abs | UnaryOp::IsNan | UnaryOp::Math(_))), &[ty], &[operand]) => {
                let variable = self.same(ty, operand, Mismatch::Argument);
                self.unary(op, Typed { variable, ..operand }, &name.text)
            }
            (BuiltIn::Binary(op), [] | [_], &[left, right]) => {
                let variable =
                    types.first().map_or(left.variable, |&ty| self.same(ty, left, Mismatch::Argument));
                self.binary(op, Typed { variable, ..left }, right)
            }
            (BuiltIn::Rewritten(rewritten), [] | [_], operands) if operands.len() == function.arity() => {
                self.rewritten(rewritten, types.first().copied(), operands)
            }
            _ => self.fail(advice::wrong_arguments(name, function.arity(), arguments.len())),
        }
    }
}
