//! The ways to write temporal operators, functions, and the numbers that may be constants.

use super::print::{Printed, Printer, Sugar};
use super::seed::pick;
use super::spelling;
use crate::Type;
use crate::model::{Bounds, Expr, Kind, Temporal};

impl Printer<'_> {
    fn sugar(&mut self) -> &mut Sugar {
        self.sugar.as_mut().expect("a spec with operands")
    }

    /// Prints the spec's functions. Each calls only earlier ones.
    pub fn functions(&mut self) {
        for (index, function) in self.spec.functions.iter().enumerate() {
            self.sugar().amounts = Some(Vec::new());
            let body = if function.body.ty.has_parts() {
                self.typed(&function.body)
            } else {
                self.expr(&function.body)
            };
            let sugar = self.sugar();
            let amounts = sugar.amounts.take().unwrap_or_default();
            let values = (0..function.parameters.len()).map(|at| format!("p{at}"));
            let parameters: Vec<String> =
                values.chain((0..amounts.len()).map(|at| format!("n{at}"))).collect();
            sugar.declarations.push(format!("function f{index}({}) := {}", parameters.join(", "), body.text));
            sugar.functions.push((body.is_typed, amounts));
        }
    }

    /// A bound, or the size of an offset: a literal, a constant or a parameter.
    pub fn amount(&mut self, value: u64) -> String {
        let Some(sugar) = &mut self.sugar else { return value.to_string() };
        let name = format!("k{}", sugar.declarations.len());
        match (self.rng.u8(..12), &mut sugar.amounts) {
            (0..4, Some(amounts)) => {
                amounts.push(value);
                format!("n{}", amounts.len() - 1)
            }
            (4 | 5, _) => {
                let narrow = if value > u16::MAX.into() { ": UInt32" } else { ": UInt16" };
                let ty = pick(self.rng, &["", ": Int32", narrow, ": UInt64"]);
                sugar.declarations.push(format!("constant {name}{ty} := {value}"));
                name
            }
            (6, _) => {
                sugar.declarations.push(format!("constant {name} := {}", value + 2));
                format!("({name} - 2)")
            }
            _ => value.to_string(),
        }
    }

    /// `base` at an offset.
    pub fn offset(&mut self, base: &str, offset: i64, default: &str) -> String {
        let amount = format!("{}{}", if offset < 0 { "-" } else { "" }, self.amount(offset.unsigned_abs()));
        spelling::access(self.rng, base, &amount, default)
    }

    pub fn shifted(&mut self, operand: &Expr, offset: i64, default: &Expr) -> Printed {
        let inner = self.expr(operand);
        let default = self.expr(default).text;
        let is_bare = matches!(
            operand.kind,
            Kind::Parameter(_) | Kind::Own | Kind::Call(..) | Kind::Temporal(..) | Kind::Local(_)
        );
        let base = if is_bare { inner.text } else { format!("({})", inner.text) };
        Printed::atom(self.offset(&base, offset, &default), inner.is_typed)
    }

    pub fn temporal(&mut self, op: Temporal, bounds: Bounds, operands: &[Expr]) -> Printed {
        let bounds = match bounds {
            Bounds::None => String::new(),
            Bounds::Steps(lower, upper) => {
                format!("[{}, {}]", self.amount(lower as u64), self.amount(upper as u64))
            }
            Bounds::Nanos(nanos) => format!("[0s, {}]", spelling::duration(self.rng, nanos.into())),
        };
        let operands: Vec<String> = operands.iter().map(|operand| self.expr(operand).text).collect();
        Printed::atom(format!("{}{bounds}({})", op.name(), operands.join(", ")), true)
    }

    /// Prints a call. Each argument says its type, as the body may use it where nothing else does.
    pub fn call_of(&mut self, function: usize, arguments: &[Expr]) -> Printed {
        let (is_typed, amounts) = self.sugar().functions[function].clone();
        let mut texts: Vec<String> = arguments.iter().map(|argument| self.typed(argument).text).collect();
        texts.extend(amounts.into_iter().map(|amount| self.amount(amount)));
        Printed::atom(format!("f{function}({})", texts.join(", ")), is_typed)
    }

    pub fn parameter(&self, index: usize, ty: Type) -> Printed {
        Printed::atom(format!("p{index}"), ty != Type::Int(64))
    }

    pub fn own(&mut self) -> Printed {
        Printed::atom(format!("f{}", self.sugar().functions.len()), false)
    }
}
