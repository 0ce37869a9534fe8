//! What each node of the written spec gives: its value, whether it faults, and in a signal whether it is known.

use super::graph::{Function, Graph, Kind, NodeId};
use super::logic::{Outcome, Symbol, Term, Terms};
use super::{Obstacle, Stated, typing};
use crate::ir::{BinaryOp, EnumType, IntType, Spec, Type, UnaryOp, Value};
use crate::syntax::Literal;
use std::collections::HashMap;

/// A longer sum or average of 64-bit integers takes a solver too long.
const MOST_WIDE_TERMS: usize = 4;

/// The stream in which nodes are evaluated.
#[derive(Default)]
pub struct Reader {
    /// For each of its clauses, whether the instant is one of its pacing.
    pub dues: Vec<Term>,
    pub is_signal: bool,
}

pub struct Meaning<'a> {
    pub(super) spec: &'a Spec,
    pub(super) graph: &'a Graph,
    pub terms: &'a mut Terms,
    pub(super) reader: &'a Reader,
    pub types: HashMap<NodeId, Type>,
    pub outcomes: HashMap<NodeId, Outcome>,
    /// Whether any timer of the reader runs out.
    pub runs_out: Term,
}

impl<'a> Meaning<'a> {
    /// Evaluates `roots`, and all that they are made of.
    pub fn of(
        spec: &'a Spec,
        graph: &'a Graph,
        terms: &'a mut Terms,
        reader: &'a Reader,
        roots: Vec<NodeId>,
    ) -> Stated<Self> {
        let nodes = graph.reachable(roots, |node| &graph[node].operands);
        let types = typing::types(spec, graph, &nodes).ok_or(Obstacle::Mismatch("its type"))?;
        let mut meaning =
            Self { spec, graph, terms, reader, types, outcomes: HashMap::new(), runs_out: Term::FALSE };
        for node in nodes {
            let outcome = meaning.outcome(node)?;
            meaning.outcomes.insert(node, outcome);
        }
        Ok(meaning)
    }

    fn outcome(&mut self, node: NodeId) -> Stated<Outcome> {
        let operands = &self.graph[node].operands;
        let all = Vec::from_iter(operands.iter().map(|operand| self.outcomes[operand]));
        let ty = self.types[&node];
        let of = operands.first().map_or(ty, |first| self.types[first]);
        let terms = &mut *self.terms;
        Ok(match self.graph[node].kind {
            Kind::Literal(ref literal) => literal_term(terms, literal, ty).into(),
            Kind::Place(place) => {
                let place = terms.number(place as u64);
                terms.unary(UnaryOp::Cast, place.into(), Type::Int(IntType::UInt64), ty)
            }
            Kind::Term(term, _) => term.into(),
            Kind::Typed(_) | Kind::Like | Kind::Beside => all[0],
            Kind::Unary(op) => terms.unary(op, all[0], of, ty),
            Kind::Binary(BinaryOp::Pow) if !ty.is_float() => self.power(all[0], operands[1], ty)?,
            Kind::Binary(op) => terms.binary(op, all[0], all[1], of),
            Kind::Function(function) => {
                let result = apply(terms, function, &all, of, ty)?;
                if let Function::Any | Function::All = function { result } else { terms.strict(&all, result) }
            }
            Kind::If => terms.branch(all[0], all[1], all[2]),
            Kind::Needing => terms.strict(&all, all[0].value.into()),
            Kind::After => Outcome { fault: terms.or(all[1].fault, all[0].fault), ..all[0] },
            Kind::Within(range) => {
                let is_outside = terms.is_outside(all[0].value, range);
                Outcome { value: terms.not(is_outside), ..all[0] }
            }
            Kind::Check => {
                let fault = terms.not(all[0].value);
                terms.strict(&all, Outcome { fault, ..Term::TRUE.into() })
            }
            Kind::Variant(ref declared) => variant(terms, declared, all[0]),
            Kind::OrBlank(number) => {
                let blank = match ty {
                    Type::Float32 => terms.constant(Value::Float32(f32::NAN)),
                    Type::Float64 => terms.constant(Value::Float64(f64::NAN)),
                    Type::Bool | Type::Int(_) => terms.whole(number.unwrap_or(0), ty),
                };
                Outcome { fault: all[0].fault, ..terms.choice(all[1].is_known, all[0].value, blank).into() }
            }
            Kind::IsDue(clause) => self.reader.dues[clause].into(),
            Kind::Holds => terms.and(all[0].is_known, all[0].value).into(),
            // A stream is no value, but its key can fault.
            Kind::Named(_) => terms.strict(&all, Term::TRUE.into()),
            Kind::Unnamed(_) => Term::TRUE.into(),
            Kind::Read(access) => self.read(access, operands, ty)?,
            Kind::Default => {
                let is_found = Outcome { value: all[0].is_known, is_known: Term::TRUE, ..all[0] };
                terms.branch(is_found, all[0].value.into(), all[1])
            }
            Kind::Temporal(operator, reach) => {
                let sources = Vec::from_iter(operands.iter().map(|&operand| self.source(operand)));
                let clock = self.terms.all(sources.iter().map(|source| source.clock));
                let histories =
                    sources.iter().map(|source| self.terms.history(source.table, clock, source.values, ty));
                let histories = Vec::from_iter(histories);
                let value = self.terms.unknown(Symbol::Temporal(operator, reach), ty, &histories);
                Outcome { is_known: if self.reader.is_signal { clock } else { Term::TRUE }, ..value.into() }
            }
            Kind::Timer { is_silence } => {
                let operand = self.source(operands[0]);
                let (value, runs_out) =
                    self.terms.timer(is_silence, &operand, self.reader.dues[0], all[1].value);
                self.runs_out = self.terms.or(self.runs_out, runs_out);
                Outcome { is_known: if is_silence { Term::TRUE } else { operand.clock }, ..value.into() }
            }
        })
    }

    /// A power of integers is a product. Each factor saturates with the right sign, so the whole does.
    fn power(&mut self, base: Outcome, exponent: NodeId, ty: Type) -> Stated<Outcome> {
        let is_plain = matches!(self.graph.bare(exponent).kind, Kind::Literal(_) | Kind::Term(..));
        let exponent = self.outcomes[&exponent];
        let terms = &mut *self.terms;
        let [zero, one] = [0, 1].map(|number| terms.number(number));
        let result = match (terms.as_number(base.value), terms.as_number(exponent.value)) {
            (Some(_), Some(_)) => return Ok(terms.binary(BinaryOp::Pow, base, exponent, ty)),
            (_, Some(..0)) if is_plain => Outcome { fault: Term::TRUE, ..zero.into() },
            (_, Some(count)) if is_plain => {
                // With as many factors as bits, only -1, 0 and 1 do not saturate.
                let factors = 0..count.min(8 * i128::from(ty.bytes()) + count % 2);
                let times_base = |product, _| terms.binary(BinaryOp::Mul, product, base.value.into(), ty);
                factors.fold(one.into(), times_base)
            }
            _ => return Err(Obstacle::Trusted("a power of integers with a computed exponent", None)),
        };
        Ok(terms.strict(&[base, exponent], result))
    }
}

fn literal_term(terms: &mut Terms, literal: &Literal, ty: Type) -> Term {
    let float = match literal {
        Literal::Bool(truth) => return terms.constant(Value::Bool(*truth)),
        Literal::Integer(number) | Literal::Duration(number) => return terms.whole(*number, ty),
        Literal::Float(digits) if ty == Type::Float32 => digits.parse().map(Value::Float32),
        Literal::Float(digits) => digits.parse().map(Value::Float64),
    };
    match float {
        Ok(float) => terms.constant(float),
        Err(_) => terms.undefined(ty),
    }
}

/// `function` of `operands` of the type `of`, in the type `ty`.
fn apply(terms: &mut Terms, function: Function, operands: &[Outcome], of: Type, ty: Type) -> Stated<Outcome> {
    let values = Vec::from_iter(operands.iter().map(|operand| Outcome::from(operand.value)));
    let with_float = |terms: &mut Terms, x, op, narrow, wide| {
        let constant =
            terms.constant(if of == Type::Float32 { Value::Float32(narrow) } else { Value::Float64(wide) });
        terms.binary(op, x, constant.into(), of)
    };
    Ok(match (function, of) {
        (Function::Radians, _) => {
            with_float(terms, values[0], BinaryOp::Mul, 1_f32.to_radians(), 1_f64.to_radians())
        }
        (Function::Degrees, _) => {
            with_float(terms, values[0], BinaryOp::Mul, 1_f32.to_degrees(), 1_f64.to_degrees())
        }
        (Function::IsFinite, _) => {
            let size = terms.unary(UnaryOp::Abs, values[0], of, of);
            with_float(terms, size, BinaryOp::Lt, f32::INFINITY, f64::INFINITY)
        }
        (Function::Clamp, _) => {
            let [raise, lower] = if of.is_float() {
                [BinaryOp::AtLeast, BinaryOp::AtMost]
            } else {
                [BinaryOp::Max, BinaryOp::Min]
            };
            let raised = terms.binary(raise, values[0], values[1], of);
            let is_in_order = terms.binary(BinaryOp::Le, values[1], values[2], of);
            Outcome { fault: terms.not(is_in_order.value), ..terms.binary(lower, raised, values[2], of) }
        }
        (Function::Sum | Function::Average, Type::Int(int)) => {
            if int.bits() == 64 && values.len() > MOST_WIDE_TERMS {
                return Err(Obstacle::Trusted("a sum or an average of more than four 64-bit integers", None));
            }
            let sum = values[1..].iter().fold(values[0].value, |sum, next| terms.plus(sum, next.value));
            let exact = if function == Function::Sum {
                sum
            } else {
                terms.divide_toward_zero(sum, values.len() as i128)
            };
            terms.saturated(exact, int)
        }
        (Function::Sum | Function::Average, _) => {
            let sum =
                values[1..].iter().fold(values[0], |sum, &next| terms.binary(BinaryOp::Add, sum, next, of));
            let length = terms.whole(values.len() as i128, of);
            if function == Function::Sum { sum } else { terms.binary(BinaryOp::Div, sum, length.into(), of) }
        }
        (Function::Count, _) => {
            let bits = Vec::from_iter(values.iter().map(|each| terms.bit(each.value, ty)));
            let count = bits[1..].iter().fold(bits[0], |count, &bit| terms.plus(count, bit));
            terms.unary(UnaryOp::Cast, count.into(), Type::Int(IntType::Int64), ty)
        }
        // One element can decide them, but all are evaluated.
        (Function::Any | Function::All, _) => {
            let op = if function == Function::Any { BinaryOp::Or } else { BinaryOp::And };
            let joined =
                operands[1..].iter().fold(operands[0], |joined, &next| terms.binary(op, joined, next, of));
            Outcome { fault: terms.any(operands.iter().map(|operand| operand.fault)), ..joined }
        }
        (Function::GivesFirst(op), _) => {
            let order = if op == BinaryOp::Min { BinaryOp::Le } else { BinaryOp::Ge };
            let is_as_good = terms.binary(order, values[0], values[1], of);
            let has_no_rival = if of.is_float() {
                terms.unary(UnaryOp::IsNan, values[1], of, ty)
            } else {
                Term::FALSE.into()
            };
            terms.either(is_as_good, has_no_rival)
        }
    })
}

/// The variant with this number. Without one it is the last if that is written `= _`, and else a fault and the first.
fn variant(terms: &mut Terms, declared: &EnumType, number: Outcome) -> Outcome {
    let numbers = Vec::from_iter(declared.variants.iter().map(|variant| terms.number(variant.number)));
    let tests = Vec::from_iter(numbers.iter().map(|&each| terms.equal(number.value, each)));
    let is_variant = terms.any(tests);
    let other = numbers[if declared.is_open { numbers.len() - 1 } else { 0 }];
    let value = terms.choice(is_variant, number.value, other);
    let value = terms.saturated(value, declared.number_type).value;
    let fault = if declared.is_open { Term::FALSE } else { terms.not(is_variant) };
    terms.strict(&[number], Outcome { fault, ..value.into() })
}
