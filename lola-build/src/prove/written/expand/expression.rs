//! Names, operators, tuples, structs, blocks and `match`.

use super::{Binding, Expander, OTHER_SHAPE, unstated};
use crate::ir::{BinaryOp, Grouping, StreamId, Tree, UnaryOp};
use crate::prove::written::graph::{Access, Kind, NodeId, Value};
use crate::prove::written::logic::Symbol;
use crate::prove::written::{Obstacle, Stated};
use crate::resolve::{DefinitionId, DefinitionKind};
use crate::syntax::{Arm, Expr, ExprKind, Infix, Let, Link, Literal, Name, Pattern, PrefixOp, StructValue};

/// Several times as many nodes as the limits of the language let a spec have.
const MOST_NODES: usize = 8_000_000;

impl<'a> Expander<'a, '_> {
    pub fn expr(&mut self, written: &'a Expr) -> Stated<Value> {
        if self.graph.size() > MOST_NODES {
            return Err(Obstacle::Trusted("the rest of a very large spec", None));
        }
        let operand = self.operand(written, false)?;
        self.closed(operand, None)
    }

    pub fn exprs(&mut self, written: impl IntoIterator<Item = &'a Expr>) -> Stated<Vec<Value>> {
        written.into_iter().map(|each| self.expr(each)).collect()
    }

    pub fn scalar(&mut self, written: &'a Expr) -> Stated<NodeId> {
        if let Value::Scalar(node) = self.expr(written)? { Ok(node) } else { unstated(written.span) }
    }

    pub fn literal(&mut self, literal: Literal) -> Value {
        Value::Scalar(self.graph.add(Kind::Literal(literal), &[]))
    }

    /// An expression that is no name, no `if` and has no suffix.
    pub fn plain(&mut self, written: &'a Expr) -> Stated<Value> {
        match &written.unwrapped().kind {
            ExprKind::Literal(literal) => Ok(self.literal(literal.clone())),
            ExprKind::Tuple(parts) if parts.is_empty() => Ok(Value::Scalar(self.graph.truth(true))),
            ExprKind::Tuple(parts) => self.exprs(parts).map(|parts| self.graph.group(Grouping::Tuple, parts)),
            ExprKind::Prefix(op, operand) => {
                let op = match op {
                    PrefixOp::Neg => UnaryOp::Neg,
                    PrefixOp::Not => UnaryOp::Not,
                    PrefixOp::BitNot => UnaryOp::BitNot,
                };
                let operand = self.expr(operand)?;
                self.by_element(&[operand], &|graph, operands| graph.add(Kind::Unary(op), operands))
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Membership(sides) => self.membership(&sides[0], &sides[1]),
            ExprKind::Array(elements) => self.exprs(elements).and_then(|elements| self.array(elements)),
            ExprKind::Repeated(sides) => {
                let element = self.expr(&sides[0])?;
                let length = self.length(&sides[1])?;
                self.written_out(length)?;
                let elements = vec![element; length];
                Ok(self.graph.group(Grouping::Array, elements))
            }
            ExprKind::Generator(generator) => {
                self.generated(generator).and_then(|elements| self.array(elements))
            }
            ExprKind::Struct(value) => self.struct_value(value),
            ExprKind::Block(lets, result) => self.block(lets, result),
            ExprKind::Match(subject, arms) => self.matching(subject, arms),
            ExprKind::Call(call) => self.call(call, None, written.span),
            _ => unstated(written.span),
        }
    }

    pub fn name(&mut self, name: &Name) -> Stated<Value> {
        let Some(definition) = self.names.of(name) else {
            let digits = "3.141592653589793238462643383279502884197";
            return if name.text == "PI" {
                Ok(self.literal(Literal::Float(digits.into())))
            } else {
                unstated(name.span)
            };
        };
        if let Some(binding) = self.context.bindings.get(&definition) {
            return Ok(self.graph.copy(&binding.value));
        } else if !self.globals.contains_key(&definition) {
            let value = self.global(definition);
            self.globals.insert(definition, value);
        }
        let value = self.globals[&definition].clone()?;
        self.note_loops(&value);
        Ok(value)
    }

    fn global(&mut self, definition: DefinitionId) -> Stated<Value> {
        let spec = self.spec;
        let name = self.names[definition].name;
        let missing = Obstacle::Mismatch("a name in it");
        match self.names[definition].kind {
            DefinitionKind::Output(stream)
                if super::lifecycle::closes_without_spawn(self.names.original(stream)) =>
            {
                Err(Obstacle::Trusted("a read of a stream with a `close` and no `spawn`", None))
            }
            DefinitionKind::Input { .. } | DefinitionKind::Output(_) => {
                let head = *self.heads.get(name.text.as_str()).ok_or(missing)?;
                Ok(self.stream(head))
            }
            DefinitionKind::Constant => {
                let ty = spec.constant_types.get(&name.text).ok_or(missing)?;
                self.constant(self.declarations.get(&definition).ok_or(missing)?.1, ty)
            }
            DefinitionKind::Tunable => {
                let whole =
                    spec.whole_tunables.iter().find(|whole| whole.name == name.text).ok_or(missing)?;
                Ok(self.of_tree(&whole.fields, &mut |this, id| {
                    let term = match spec[id].input {
                        Some(input) => this.terms.named(spec, input, None).present,
                        None => this.terms.unknown(Symbol::Tunable(id), spec[id].ty(), &[]),
                    };
                    this.graph.add(Kind::Term(term, spec[id].ty()), &[])
                }))
            }
            DefinitionKind::Variant { of, position } => {
                let Tree::Enum(ty, declared) = self.declared_type(of)? else { return Err(missing) };
                let number = self.terms.number(declared.variants[position].number);
                Ok(Value::Scalar(self.graph.add(Kind::Term(number, ty), &[])))
            }
            _ => Err(Obstacle::Trusted("a parameter in the condition of its `spawn`", None)),
        }
    }

    /// The plain name of the stream with this head.
    pub fn stream(&mut self, head: StreamId) -> Value {
        self.of_tree(&self.spec.whole(head).fields, &mut |this, id| {
            let stream = this.graph.add(Kind::Named(id), &[]);
            this.graph.add(Kind::Read(Access::Present), &[stream])
        })
    }

    pub fn bind(&mut self, name: &Name, value: Value) {
        self.context
            .bindings
            .extend(self.names.of(name).map(|name| (name, Binding { value, argument: None })));
    }

    fn chain(&mut self, first: &'a Expr, links: &'a [Link]) -> Stated<Value> {
        let mut left = self.expr(first)?;
        // `->` groups to the right, so its left sides wait until its last right side is read.
        let mut premises = Vec::new();
        for link in links {
            let right = self.expr(&link.operand)?;
            left = match link.op {
                Infix::Binary(BinaryOp::Implies) => {
                    premises.push(left.whole());
                    right
                }
                Infix::Equivalence => {
                    let left = self.implied(&mut premises, left);
                    self.compare(&left, BinaryOp::Eq, &right)?
                }
                Infix::Binary(op) if op.is_comparison() => self.compare(&left, op, &right)?,
                Infix::Binary(op) => {
                    self.by_element(&[left, right], &|graph, sides| graph.add(Kind::Binary(op), sides))?
                }
            };
        }
        Ok(self.implied(&mut premises, left))
    }

    fn implied(&mut self, premises: &mut Vec<NodeId>, conclusion: Value) -> Value {
        let implied =
            |rest: Value, premise| Value::Scalar(self.graph.binary(premise, BinaryOp::Implies, rest.whole()));
        premises.drain(..).rfold(conclusion, implied)
    }

    /// Both sides are evaluated whole, and the first fields that differ decide.
    pub fn compare(&mut self, left: &Value, op: BinaryOp, right: &Value) -> Stated<Value> {
        let mut pairs = Vec::from_iter(left.leaves().into_iter().zip(right.leaves()));
        let (a, b) = pairs.pop().ok_or(OTHER_SHAPE)?;
        let graph = &mut self.graph;
        let mut result = graph.binary(a, op, b);
        for (a, b) in pairs.into_iter().rev() {
            let are_equal = graph.binary(a, BinaryOp::Eq, b);
            let later_decide = graph.binary(are_equal, BinaryOp::And, result);
            let decide = match op {
                BinaryOp::Eq => graph.truth(false),
                BinaryOp::Lt | BinaryOp::Le => graph.binary(a, BinaryOp::Lt, b),
                BinaryOp::Gt | BinaryOp::Ge => graph.binary(a, BinaryOp::Gt, b),
                _ => graph.binary(a, BinaryOp::Ne, b),
            };
            result = graph.binary(decide, BinaryOp::Or, later_decide);
        }
        let is_scalar = matches!(left, Value::Scalar(_));
        Ok(Value::Scalar(if is_scalar {
            result
        } else {
            graph.add(Kind::Needing, &[result, left.whole(), right.whole()])
        }))
    }

    pub fn choice(&mut self, condition: NodeId, then: &Value, otherwise: &Value) -> Stated<Value> {
        self.graph
            .zip(then, otherwise, &|graph, a, b| graph.add(Kind::If, &[condition, a, b]))
            .ok_or(OTHER_SHAPE)
    }

    /// The part at `position`. Its tuple, array or struct is evaluated whole.
    pub fn part(&mut self, whole: &Value, position: usize) -> Stated<Value> {
        let Value::Group(_, parts, node) = whole else { return Err(OTHER_SHAPE) };
        let part = parts.get(position).ok_or(OTHER_SHAPE)?;
        let is_name = matches!(self.graph.bare(*node).kind, Kind::Read(Access::Present) | Kind::Term(..));
        Ok(if is_name { part.clone() } else { self.graph.each_with(part, Kind::Needing, *node) })
    }

    fn struct_value(&mut self, written: &'a StructValue) -> Stated<Value> {
        let ty = self.named_type(&written.name)?;
        let Tree::Group(Grouping::Struct(declared), _) = &ty else { return unstated(written.name.span) };
        let given = self.exprs(written.fields.iter().map(|(_, value)| value))?;
        let base = written
            .base
            .as_ref()
            .map(|base| self.expr(base).and_then(|base| self.typed(&base, &ty)))
            .transpose()?;
        let mut fields = Vec::new();
        for (position, name) in declared.fields.iter().enumerate() {
            fields.push(match written.fields.iter().position(|(field, _)| field.text == *name) {
                Some(place) => given[place].clone(),
                None => self.part(base.as_ref().ok_or(OTHER_SHAPE)?, position)?,
            });
        }
        let value = self.graph.group(Grouping::Struct(declared.clone()), fields);
        let value =
            base.iter().fold(value, |value, base| self.graph.each_with(&value, Kind::After, base.whole()));
        self.typed(&value, &ty)
    }

    /// Each `let` is evaluated, whether or not it is used, and has one type.
    fn block(&mut self, lets: &'a [Let], result: &'a Expr) -> Stated<Value> {
        let mut evaluated = Vec::new();
        for written in lets {
            let mut value = self.expr(&written.value)?;
            if let Some(ty) = &written.type_name {
                let ty = self.written_type(ty)?;
                value = self.typed(&value, &ty)?;
            }
            self.graph.share(&value);
            evaluated.push(value.whole());
            self.bind(&written.name, value);
        }
        let result = self.expr(result)?;
        let evaluated = self.graph.whole_of(evaluated);
        Ok(if lets.is_empty() { result } else { self.graph.each_with(&result, Kind::After, evaluated) })
    }

    /// The first arm that fits is taken. Some arm always does, so the last needs no test.
    fn matching(&mut self, subject: &'a Expr, arms: &'a [Arm]) -> Stated<Value> {
        let subject = self.scalar(subject)?;
        self.graph.share(&Value::Scalar(subject));
        let mut cases = Vec::new();
        for arm in arms {
            let mut test = self.graph.truth(false);
            for pattern in &arm.patterns {
                let fits = self.fits(subject, pattern)?;
                test = self.graph.binary(test, BinaryOp::Or, fits);
            }
            if let Some(guard) = &arm.guard {
                let guard = self.scalar(guard)?;
                test = self.graph.binary(test, BinaryOp::And, guard);
            }
            cases.push((test, self.expr(&arm.value)?));
        }
        let (last_test, mut result) = cases.pop().ok_or(OTHER_SHAPE)?;
        for (test, value) in cases.into_iter().rev() {
            result = self.choice(test, &value, &result)?;
        }
        // No arm is evaluated unless the subject is known.
        let has_subject = self.graph.whole_of([subject]);
        let has_subject = self.graph.add(Kind::Beside, &[has_subject, last_test]);
        self.choice(has_subject, &result, &result)
    }

    fn fits(&mut self, subject: NodeId, pattern: &'a Pattern) -> Stated<NodeId> {
        let bounds = match pattern {
            Pattern::Value(value) => [(BinaryOp::Eq, Some(value)), (BinaryOp::Eq, None)],
            Pattern::Range { start, end, is_inclusive } => [
                (BinaryOp::Ge, start.as_ref()),
                (if *is_inclusive { BinaryOp::Le } else { BinaryOp::Lt }, end.as_ref()),
            ],
        };
        let mut fits = self.graph.truth(true);
        for (op, bound) in bounds {
            let Some(bound) = bound else { continue };
            let bound = self.scalar(bound)?;
            let holds = self.graph.binary(subject, op, bound);
            fits = self.graph.binary(fits, BinaryOp::And, holds);
        }
        Ok(fits)
    }
}
