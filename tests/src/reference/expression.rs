//! The value of an expression, wherever its streams come from.

use super::temporal;
use super::window::{self, Estimate, Samples};
use crate::model::{Binary, Expr, Kind, Over, Read, Spec};
use crate::{Value, arithmetic};

/// The streams as seen from one position or instant.
pub trait Streams: Sized {
    fn offset(&mut self, stream: usize, offset: i64) -> Option<Value>;
    fn get(&mut self, stream: usize) -> Option<Value>;
    fn within(&mut self, stream: usize, over: Over) -> Samples;
    fn now(&self) -> u64;
    /// The `now()` of the value that `stream` had so many of its values ago, from 1 up.
    fn then(&self, stream: usize, back: usize) -> Option<u64>;

    /// The value of a stream's whole expression, which alone may depend on how floats are grouped.
    fn estimate(&mut self, spec: &Spec, expr: &Expr, fault: &mut bool) -> Estimate {
        let Kind::Read { stream, how: Read::Window(window), default } = &expr.kind else {
            return self.value(spec, expr, fault).into();
        };
        let samples = self.within(*stream, window.over);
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
            Kind::Access { stream, offset, default } => {
                let value = self.offset(*stream, *offset);
                return self.or_default(spec, value, default, fault);
            }
            Kind::Read { how: Read::Window(_), .. } => return self.estimate(spec, expr, fault).exact(),
            Kind::Read { stream, how: Read::IsFresh, .. } => return Value::Bool(self.get(*stream).is_some()),
            Kind::Read { stream, how: Read::Get, default } => {
                let value = self.get(*stream);
                return self.or_default(spec, value, default, fault);
            }
            Kind::Read { stream, how: Read::Hold, default } => {
                let value = self.get(*stream).or_else(|| self.offset(*stream, -1));
                return self.or_default(spec, value, default, fault);
            }
            Kind::Read { stream, how: Read::Delta, default } => {
                let (present, before) = (self.get(*stream).expect("a value"), self.offset(*stream, -1));
                arithmetic::binary(
                    Binary::Sub,
                    present,
                    self.or_default(spec, before, default, fault),
                    expr.ty,
                )
            }
            Kind::If(parts) => {
                let holds = self.value(spec, &parts[0], fault) == Value::Bool(true);
                return self.value(spec, &parts[if holds { 1 } else { 2 }], fault);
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
