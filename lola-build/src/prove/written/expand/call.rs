//! Calls: of the spec's own functions, of built-in ones, and of temporal operators and timers.

use super::{Binding, Clause, Equation, Expander, OTHER_SHAPE, Target, place, unstated};
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, IntType, MathFunction, Reach, StreamId, TemporalOperator, Tree, Type, UnaryOp};
use crate::prove::written::graph::{Access, Function, Graph, Kind, NodeId, Value};
use crate::prove::written::logic::Symbol;
use crate::prove::written::{Obstacle, Stated};
use crate::resolve::{DefinitionId, DefinitionKind};
use crate::syntax::{self, Call, Expr, ExprKind, Literal, Reduction};

impl<'a> Expander<'a, '_> {
    /// `receiver` is the `x` of `x.abs()`.
    pub fn call(&mut self, call: &'a Call, receiver: Option<Value>, span: Span) -> Stated<Value> {
        let name = call.name.text.as_str();
        let callee = self.names.of(&call.name);
        let reduction = Reduction::named(name).filter(|_| callee.is_none());
        match (name, callee, &call.arguments[..], reduction) {
            ("delta", None, [stream, default], _) => return self.delta(&stream.value, &default.value),
            ("prob", None, ..) => return self.probability(call, span),
            ("round", None, ..) => return Err(Obstacle::Trusted("`round`", Some(span))),
            (_, _, [only], Some(reduction)) => {
                if let ExprKind::Generator(generator) = &only.value.kind {
                    let elements = self.generated(generator)?;
                    return self.reduce(reduction, &elements, span);
                }
            }
            _ => {}
        }
        let mut arguments = Vec::from_iter(receiver);
        arguments.extend(self.exprs(call.arguments.iter().map(|argument| &argument.value))?);
        match (callee.map(|id| (id, self.names[id].kind)), name, &arguments[..], reduction) {
            (Some((id, DefinitionKind::Function(function))), ..) => {
                self.own_function(id, function, arguments, span)
            }
            (Some(_), ..) => self.instance(&call.name, &arguments),
            (None, _, [array], Some(reduction)) => {
                self.reduce(reduction, array.elements().ok_or(OTHER_SHAPE)?, span)
            }
            (None, "len", [Value::Group(grouping, elements, _)], _) => {
                Ok(self.literal(Literal::Integer(grouping.length(elements) as i128)))
            }
            (None, "ite", [condition, then, otherwise], _) => self.choice(condition.whole(), then, otherwise),
            (None, "now", [], _) => {
                let ty = Type::Int(IntType::UInt64);
                let now = self.terms.unknown(Symbol::Now, ty, &[]);
                Ok(Value::Scalar(self.graph.add(Kind::Term(now, ty), &[])))
            }
            (None, "held" | "silent", [operand, length], _) => self.timer(name == "silent", operand, length),
            _ => match temporal_operator(name) {
                Some(operator) => self.temporal(operator, call, &arguments),
                None => self.built_in(call, &arguments),
            },
        }
    }

    fn built_in(&mut self, call: &'a Call, arguments: &[Value]) -> Stated<Value> {
        let mut types =
            call.type_names.iter().map(|name| self.named_type(name)).collect::<Stated<Vec<_>>>()?;
        let Some(mut kind) = operation(&call.name.text, arguments.len()) else {
            return unstated(call.name.span);
        };
        // The last type of a cast is that of its result. Any other is that of the first argument.
        let result = types.pop_if(|_| matches!(kind, Kind::Unary(UnaryOp::Cast)));
        if let Some(Tree::Enum(_, declared)) = &result {
            kind = Kind::Variant(declared.clone());
        }
        let typed = |graph: &mut Graph, node, ty: Option<&Tree<Type>>| {
            ty.and_then(Tree::leaf).map_or(node, |ty| graph.add(Kind::Typed(ty), &[node]))
        };
        self.by_element(arguments, &|graph, operands| {
            let operands = [&[typed(graph, operands[0], types.first())], &operands[1..]].concat();
            let applied = graph.add(kind.clone(), &operands);
            typed(graph, applied, result.as_ref())
        })
    }

    /// The body with the arguments in place. One whose past is read counts as a stream, and so does a call that names itself.
    fn own_function(
        &mut self,
        id: DefinitionId,
        function: &'a syntax::Function,
        arguments: Vec<Value>,
        span: Span,
    ) -> Stated<Value> {
        for (name, argument) in function.parameters.iter().zip(arguments) {
            let parameter = self.names.of(name).ok_or(OTHER_SHAPE)?;
            let binding = match self.with_past.contains(&parameter) {
                true => Binding { value: self.unnamed(&argument)?, argument: Some(argument) },
                false => Binding { value: argument, argument: None },
            };
            self.context.bindings.insert(parameter, binding);
        }
        self.context.calls.push(span);
        let own = self.names_itself(id, &function.body).then(|| self.stream_of_call()).transpose()?;
        let results = own.map(|own| self.stream(own));
        self.context.bindings.extend(results.clone().map(|value| (id, Binding { value, argument: None })));
        let body = self.expr(&function.body)?;
        self.context.calls.pop();
        let Some((own, results)) = own.zip(results) else { return Ok(body) };
        let instants = self.context.instants.ok_or(OTHER_SHAPE)?;
        self.define(Target::Call(own), instants, &body)?;
        Ok(results)
    }

    fn names_itself(&self, function: DefinitionId, body: &Expr) -> bool {
        body.as_name().is_some_and(|name| self.names.of(name) == Some(function))
            || body.parts().into_iter().any(|part| self.names_itself(function, part))
    }

    /// The hidden stream that the compiler has made for the current call. A wrong one would only fail the proof.
    pub fn stream_of_call(&mut self) -> Stated<StreamId> {
        let place = place(self.source, self.context.calls.iter().rev().copied());
        let taken = self.context.taken.entry(place.clone()).or_default();
        *taken += 1;
        let found = self.context.owner.and_then(|owner| self.hidden.get(&(owner, place))?.get(*taken - 1));
        found
            .copied()
            .ok_or(Obstacle::Trusted("a function that names itself", self.context.calls.first().copied()))
    }

    /// Adds the equation that `target` has `value` at `instants`, to the current clause.
    pub fn define(&mut self, target: Target, instants: NodeId, value: &Value) -> Stated<()> {
        let value = match target {
            Target::Output(id) | Target::Stream(id, _) | Target::Call(id) => {
                self.typed(value, &self.spec.type_of(&self.spec.whole(id)))?
            }
            Target::Alarm | Target::Unnamed => value.clone(),
        };
        let clause = self.context.clause_mut()?;
        // The value of an output or an alarm is that of all its clauses, each of which has its own among its roots.
        if !matches!(target, Target::Alarm | Target::Output(_)) {
            clause.roots.push(value.whole());
        }
        let Clause { table, is_eval: is_in_eval, .. } = *clause;
        self.context.equations.push(Equation { target, table, is_in_eval, instants, value });
        Ok(())
    }

    /// The name of a stream with the values of `value`. That is evaluated at all instants of the current place.
    pub fn unnamed(&mut self, value: &Value) -> Stated<Value> {
        let instants = self.context.instants.ok_or(OTHER_SHAPE)?;
        self.define(Target::Unnamed, instants, value)?;
        let table = self.context.clause().and_then(|clause| clause.table);
        let streams = self.graph.map(value, &mut |graph, leaf| {
            let stream = graph.add(Kind::Unnamed(table), &[instants, value.whole(), leaf]);
            graph.add(Kind::Read(Access::Present), &[stream])
        });
        Ok(as_name(&streams))
    }

    fn operand_stream(&mut self, operand: &Value) -> Stated<NodeId> {
        let name = self.unnamed(operand)?;
        self.graph.stream_of(name.whole()).ok_or(OTHER_SHAPE)
    }

    fn temporal(&mut self, operator: TemporalOperator, call: &'a Call, operands: &[Value]) -> Stated<Value> {
        let mut bounds = Vec::new();
        let mut is_over_time = false;
        for bound in &call.bounds {
            let node = self.scalar(bound)?;
            is_over_time = self.has_duration(node);
            bounds.extend(self.amount(node)?.and_then(|bound| u64::try_from(bound).ok()));
        }
        let reach = match bounds[..] {
            [] if call.bounds.is_empty() => Reach::Unbounded,
            [0, nanos] if is_over_time => Reach::Nanos(nanos),
            [lower, upper] if !is_over_time => Reach::Steps(lower, upper),
            _ => return unstated(call.name.span),
        };
        let streams =
            operands.iter().map(|operand| self.operand_stream(operand)).collect::<Stated<Vec<_>>>()?;
        let result = self.graph.add(Kind::Temporal(operator, reach), &streams);
        self.unnamed(&Value::Scalar(result))
    }

    fn timer(&mut self, is_silence: bool, operand: &Value, length: &Value) -> Stated<Value> {
        let stream = match is_silence {
            true => self.graph.stream_of(operand.leaves()[0]).ok_or(OTHER_SHAPE)?,
            false => self.operand_stream(operand)?,
        };
        let timer = self.graph.add(Kind::Timer { is_silence }, &[stream, length.whole()]);
        let is_fresh = self.graph.add(Kind::Read(Access::IsFresh), &[stream]);
        let timer = self.graph.add(Kind::Beside, &[timer, is_fresh]);
        self.unnamed(&Value::Scalar(timer))
    }
}

/// A value whose leaves are the fields of one stream, as the name of that stream.
pub fn as_name(value: &Value) -> Value {
    let Value::Group(grouping, parts, _) = value else { return value.clone() };
    let parts = Vec::from_iter(parts.iter().map(as_name));
    let whole = parts[0].whole();
    Value::Group(grouping.clone(), parts.into(), whole)
}

fn temporal_operator(name: &str) -> Option<TemporalOperator> {
    Some(match name {
        "once" => TemporalOperator::Once,
        "historically" => TemporalOperator::Historically,
        "since" => TemporalOperator::Since,
        "eventually" => TemporalOperator::Eventually,
        "always" => TemporalOperator::Always,
        "until" => TemporalOperator::Until,
        "rise" => TemporalOperator::Rise,
        "fall" => TemporalOperator::Fall,
        _ => return None,
    })
}

/// The built-in function of this name that takes so many Bools or numbers.
fn operation(name: &str, arguments: usize) -> Option<Kind> {
    let math = |function| Kind::Unary(UnaryOp::Math(function));
    Some(match (name, arguments) {
        ("int", 1) => Kind::Unary(UnaryOp::FromBool),
        ("abs", 1) => Kind::Unary(UnaryOp::Abs),
        ("cast" | "widen", 1) => Kind::Unary(UnaryOp::Cast),
        ("is_nan", 1) => Kind::Unary(UnaryOp::IsNan),
        ("count_ones", 1) => Kind::Unary(UnaryOp::CountOnes),
        ("min", 2) => Kind::Binary(BinaryOp::Min),
        ("max", 2) => Kind::Binary(BinaryOp::Max),
        ("atan2", 2) => Kind::Binary(BinaryOp::Atan2),
        ("hypot", 2) => Kind::Binary(BinaryOp::Hypot),
        ("wrapping_add", 2) => Kind::Binary(BinaryOp::WrappingAdd),
        ("wrapping_sub", 2) => Kind::Binary(BinaryOp::WrappingSub),
        ("clamp", 3) => Kind::Function(Function::Clamp),
        ("radians", 1) => Kind::Function(Function::Radians),
        ("degrees", 1) => Kind::Function(Function::Degrees),
        ("is_finite", 1) => Kind::Function(Function::IsFinite),
        ("asin", 1) => math(MathFunction::Arcsin),
        ("acos", 1) => math(MathFunction::Arccos),
        ("atan", 1) => math(MathFunction::Arctan),
        (_, 1) => math(*MathFunction::ALL.iter().find(|function| function.symbol() == name)?),
        _ => return None,
    })
}
