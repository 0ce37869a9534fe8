//! The value of an expression, wherever its streams come from.

use super::temporal;
use super::window::{self, Estimate, Samples};
use crate::model::{Binary, Expr, Kind, Over, Read, Spec};
use crate::{Value, arithmetic};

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
    /// The time of the value that `track` had `back` values ago, from 1 up.
    fn time_of(&self, track: usize, back: usize) -> Option<u64>;

    fn select(&mut self, spec: &Spec, stream: usize, key: &[Expr], fault: &mut bool) -> usize {
        let key: Vec<Value> = key.iter().map(|part| self.value(spec, part, fault)).collect();
        self.track(stream, &key)
    }

    /// The value of a stream's whole expression, which alone may depend on how floats are grouped.
    fn estimate(&mut self, spec: &Spec, expr: &Expr, fault: &mut bool) -> Estimate {
        let Kind::Read { stream, key, how: Read::Window(window), default } = &expr.kind else {
            return self.value(spec, expr, fault).into();
        };
        let samples = match window.over {
            Over::AllInstances | Over::FreshInstances => {
                self.gather(*stream, window.over, key.first(), fault)
            }
            Over::Values(_) | Over::Nanos(_) => {
                let track = self.select(spec, *stream, key, fault);
                self.within(track, window.over)
            }
        };
        let is_ready = samples.is_full || !window.is_exact;
        let result = is_ready.then(|| window::aggregate(window.using, &samples, expr.ty, fault)).flatten();
        result.unwrap_or_else(|| self.or_default(spec, None, default, fault).into())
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
            Kind::Constant(index) => return self.value(spec, &spec.constants[*index], fault),
            Kind::Now => return Value::Int(self.now().into()),
            Kind::Key(index) => return self.key()[*index],
            Kind::Visited(index) => return self.visited()[*index],
            Kind::Tuple(fields) => {
                return Value::tuple(fields.iter().map(|field| self.value(spec, field, fault)));
            }
            Kind::Field(tuple, index) => {
                let Value::Tuple(fields) = self.value(spec, tuple, fault) else { panic!("no tuple") };
                return fields[*index];
            }
            Kind::Access { stream, key, offset, default } => {
                let track = self.select(spec, *stream, key, fault);
                let value = self.offset(track, *offset);
                return self.or_default(spec, value, default, fault);
            }
            Kind::Read { how: Read::Window(_), .. } => return self.estimate(spec, expr, fault).exact(),
            Kind::Read { stream, key, how, default } => {
                let track = self.select(spec, *stream, key, fault);
                let present = self.get(track);
                let value = match how {
                    Read::IsFresh => return Value::Bool(present.is_some()),
                    Read::Hold => present.or_else(|| self.offset(track, -1)),
                    Read::Delta => self.offset(track, -1),
                    Read::Get | Read::Window(_) => present,
                };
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
            Kind::Shifted { .. } | Kind::Call(..) | Kind::Parameter(_) | Kind::Own => {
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
