//! The value of an expression, wherever its streams come from.

use super::window::{self, Estimate, Samples};
use super::{array, temporal};
use crate::model::{Binary, Expr, Kind, Over, Read, Spec};
use crate::{Type, Value, arithmetic};

/// The streams as seen from one position or instant. A *track* is a stream's values, or those of one instance.
pub trait Streams: Sized {
    fn track(&mut self, stream: usize, key: &[Value]) -> usize;
    /// The parameters of the instance that is being evaluated.
    fn key(&self) -> &[Value];
    /// The parameters of the instance that a `where:` is testing.
    fn visited(&self) -> &[Value] {
        panic!("instances in a spec that is not timed")
    }
    /// The latest or the present values of those instances of `stream` for which `condition` holds.
    fn gather(&mut self, _stream: usize, _: Over, _condition: Option<&Expr>, _fault: &mut bool) -> Samples {
        panic!("instances in a spec that is not timed")
    }
    fn offset(&mut self, track: usize, offset: i64) -> Option<Value>;
    fn get(&mut self, track: usize) -> Option<Value>;
    fn within(&mut self, track: usize, over: Over) -> Samples;
    fn now(&self) -> u64;
    fn tunable(&self, index: usize) -> Value;
    /// The time of the value that `track` had `back` values ago, from 1 up.
    fn time_of(&self, track: usize, back: usize) -> Option<u64>;

    fn select(&mut self, spec: &Spec, stream: usize, key: &[Expr], fault: &mut bool) -> usize {
        let key = self.values(spec, key, fault);
        self.track(stream, &key)
    }

    /// The part of `whole` that `path` leads to.
    fn part(&mut self, spec: &Spec, whole: Value, path: &[Expr], fault: &mut bool) -> Value {
        path.iter().fold(whole, |outer, step| {
            outer.parts().expect("a value with parts")[self.value(spec, step, fault).integer() as usize]
        })
    }

    /// Evaluates all of `exprs`.
    fn values(&mut self, spec: &Spec, exprs: &[Expr], fault: &mut bool) -> Vec<Value> {
        exprs.iter().map(|expr| self.value(spec, expr, fault)).collect()
    }

    /// The value of a stream's whole expression, which alone may depend on how floats are grouped.
    fn estimate(&mut self, spec: &Spec, expr: &Expr, fault: &mut bool) -> Estimate {
        let Kind::Read { how: Read::Window(_), default, .. } = &expr.kind else {
            return self.value(spec, expr, fault).into();
        };
        self.aggregate(spec, expr, fault)
            .unwrap_or_else(|| self.or_default(spec, None, default, fault).into())
    }

    /// The value of the window `expr`, or `None` where it needs its default.
    fn aggregate(&mut self, spec: &Spec, expr: &Expr, fault: &mut bool) -> Option<Estimate> {
        let Kind::Read { stream, key, path, how: Read::Window(window), .. } = &expr.kind else {
            panic!("{expr:?} is no window")
        };
        let mut samples = match window.over {
            Over::AllInstances | Over::FreshInstances => {
                self.gather(*stream, window.over, key.first(), fault)
            }
            Over::Values(_) | Over::Nanos(_) => {
                let track = self.select(spec, *stream, key, fault);
                self.within(track, window.over)
            }
        };
        samples.values.iter_mut().for_each(|value| *value = self.part(spec, *value, path, fault));
        let is_ready = samples.is_full || !window.is_exact;
        is_ready.then(|| window::aggregate(window.using, &samples, expr.ty, fault)).flatten()
    }

    fn or_default(
        &mut self,
        spec: &Spec,
        value: Option<Value>,
        default: &Option<Box<Expr>>,
        fault: &mut bool,
    ) -> Value {
        value.unwrap_or_else(|| self.value(spec, default.as_ref().expect("a value or a default"), fault))
    }

    fn value(&mut self, spec: &Spec, expr: &Expr, fault: &mut bool) -> Value {
        let (value, faults) = match &expr.kind {
            Kind::Literal(value) => return *value,
            Kind::Constant(index) => {
                let mut definition = spec.constants[*index].clone();
                definition.expand();
                return self.value(spec, &definition, fault);
            }
            Kind::Tunable(index) => return self.tunable(*index),
            Kind::LoopIndex(index) => return expr.ty.nearest(*index),
            Kind::Length(stream) => {
                return expr.ty.nearest(spec.streams[*stream].ty.parts().expect("an array").len() as i128);
            }
            Kind::Now => return Value::Int(self.now().into()),
            Kind::Key(index) => return self.key()[*index],
            Kind::Visited(index) => return self.visited()[*index],
            Kind::Tuple(parts) | Kind::Struct(parts) | Kind::Array(parts) => {
                return expr.ty.assemble(self.values(spec, parts, fault));
            }
            Kind::Repeat(element) => {
                let element = self.value(spec, element, fault);
                return expr.ty.assemble(expr.ty.parts().into_iter().flatten().map(|_| element));
            }
            Kind::Field(whole, index) => {
                return self.value(spec, whole, fault).parts().expect("fields")[*index];
            }
            Kind::Index(operands) => {
                let [array, index] = operands.each_ref().map(|operand| self.value(spec, operand, fault));
                array::element(array, index)
            }
            Kind::Reduce(reduction, array) => {
                array::reduce(*reduction, self.value(spec, array, fault), array.ty, expr.ty)
            }
            Kind::Let(parts) => {
                self.value(spec, &parts[0], fault);
                return self.value(spec, &parts[1], fault);
            }
            Kind::Match(subject, arms) => {
                let subject = self.value(spec, subject, fault);
                let arm =
                    arms.iter().find(|(patterns, _)| patterns.iter().any(|pattern| pattern.fits(subject)));
                return self.value(spec, &arm.expect("an arm for every value").1, fault);
            }
            Kind::InList(operands) => {
                let values = self.values(spec, operands, fault);
                return Value::Bool(
                    values[1..].iter().any(|&element| compares(Binary::Eq, values[0], element)),
                );
            }
            Kind::InRange { operands, is_inclusive } => {
                let [value, low, high] = operands.each_ref().map(|operand| self.value(spec, operand, fault));
                let below = if *is_inclusive { Binary::Le } else { Binary::Lt };
                return Value::Bool(compares(Binary::Le, low, value) && compares(below, value, high));
            }
            Kind::Access { stream, key, path, offset, default } => {
                let track = self.select(spec, *stream, key, fault);
                let value = self.offset(track, *offset).map(|whole| self.part(spec, whole, path, fault));
                return self.or_default(spec, value, default, fault);
            }
            Kind::Read { how: Read::Window(_), .. } => return self.estimate(spec, expr, fault).exact(),
            Kind::Read { stream, key, path, how, default } => {
                let track = self.select(spec, *stream, key, fault);
                let present = self.get(track);
                let value = match how {
                    Read::IsFresh => return Value::Bool(present.is_some()),
                    Read::Hold => present.or_else(|| self.offset(track, -1)),
                    Read::Delta => self.offset(track, -1),
                    Read::Get | Read::Window(_) => present,
                };
                let [present, value] =
                    [present, value].map(|whole| Some(self.part(spec, whole?, path, fault)));
                let value = self.or_default(spec, value, default, fault);
                if *how != Read::Delta {
                    return value;
                }
                arithmetic::binary(Binary::Sub, present.expect("a value"), value, expr.ty)
            }
            Kind::If(parts) => {
                let holds = self.value(spec, &parts[0], fault) == Value::Bool(true);
                return self.value(spec, &parts[if holds { 1 } else { 2 }], fault);
            }
            Kind::Clamp(parts) => {
                arithmetic::clamp(parts.each_ref().map(|part| self.value(spec, part, fault)))
            }
            Kind::Temporal(op, bounds, operands) => {
                return Value::Bool(temporal::holds(self, *op, *bounds, operands));
            }
            Kind::Held(_) | Kind::Silent(_) | Kind::Require { .. } => panic!("that is a stream of its own"),
            Kind::Shifted { .. }
            | Kind::Call(..)
            | Kind::Parameter(_)
            | Kind::Own
            | Kind::OverRange { .. }
            | Kind::OverElements(_)
            | Kind::Local(_)
            | Kind::Counter(_) => {
                panic!("the spec is not unfolded")
            }
            Kind::Unary(op, operand) => arithmetic::unary(*op, self.value(spec, operand, fault), expr.ty),
            Kind::Binary(op, operands) => match (op, self.value(spec, &operands[0], fault)) {
                (Binary::And, Value::Bool(false)) => return Value::Bool(false),
                (Binary::Or, Value::Bool(true)) | (Binary::Implies, Value::Bool(false)) => {
                    return Value::Bool(true);
                }
                (Binary::And | Binary::Or | Binary::Implies, _) => {
                    return self.value(spec, &operands[1], fault);
                }
                (_, left) => arithmetic::binary(*op, left, self.value(spec, &operands[1], fault), expr.ty),
            },
        };
        *fault |= faults;
        value
    }
}

fn compares(op: Binary, left: Value, right: Value) -> bool {
    arithmetic::binary(op, left, right, Type::Bool).0 == Value::Bool(true)
}
