//! A spec in Copilot's language, operator for operator. A stream that looks ahead is moved back by its delay.

use anyhow::{Result, bail};
use lola_build::internal::ir::{
    Access, BinaryOp, Expr, ExprKind, MathFunction, StreamId, Type, UnaryOp, Value,
};
use lola_build::internal::plan::Analysis;
use std::collections::BTreeMap;

/// A Haskell program that writes `NAME.c` for each spec. `Specs.hs` explains the names of inputs and handlers.
pub fn program(specs: &[(&str, &Analysis)]) -> Result<String> {
    let mut text = "import Copilot.Compile.C99 (compile)\nimport Language.Copilot (Spec, Stream, reify)\n\
        import qualified Language.Copilot as C\nimport Data.Int\nimport Data.Word\n\nmain :: IO ()\nmain = do\n"
        .to_owned();
    text.extend(specs.iter().map(|(name, _)| format!("  reify spec_{name} >>= compile {name:?}\n")));
    for (name, analysis) in specs {
        text += &format!("\nspec_{name} :: Spec\nspec_{name} = {}", spec(analysis)?);
    }
    Ok(text)
}

fn spec(analysis: &Analysis) -> Result<String> {
    let mut writer = Writer { analysis, buffers: BTreeMap::new() };
    let mut bindings = String::new();
    for (id, stream) in analysis.spec.iter() {
        let value = match &stream.expr {
            Some(expr) => writer.expr(id, expr)?,
            None => format!("C.extern \"in_{}\" Nothing", stream.name),
        };
        bindings += &format!("    s{} = {value} :: Stream {}\n", id.0, haskell_type(stream.ty));
    }
    for ((stream, fill), (number, depth)) in &writer.buffers {
        let ty = haskell_type(analysis.spec[*stream].ty);
        bindings += &format!("    b{number} = replicate {depth} {fill} C.++ s{} :: Stream {ty}\n", stream.0);
        bindings += &format!("    past{number} age = C.drop ({depth} - age) b{number}\n");
    }
    let triggers = analysis.spec.triggers();
    let triggers =
        triggers.map(|(id, trigger)| format!("C.trigger \"raise_{}\" s{} []", trigger.index, id.0));
    Ok(format!("{}\n  where\n{bindings}", triggers.collect::<Vec<_>>().join(" >> ")))
}

fn haskell_type(ty: Type) -> String {
    ty.name().replace("UInt", "Word").replace("Float32", "Float").replace("Float64", "Double")
}

fn literal(value: Value) -> String {
    match value {
        Value::Bool(value) => if value { "True" } else { "False" }.to_owned(),
        _ => format!("({value} :: {})", haskell_type(value.ty())),
    }
}

struct Writer<'a> {
    analysis: &'a Analysis,
    /// The number and depth of each buffer, by stream and default. Each `++` is a buffer, so such accesses share one.
    buffers: BTreeMap<(StreamId, String), (usize, u64)>,
}

impl Writer<'_> {
    fn read(&mut self, stream: StreamId, age: u64, fill: Value) -> String {
        if age == 0 {
            return format!("s{}", stream.0);
        }
        let fresh = (self.buffers.len(), age);
        let (number, depth) = self.buffers.entry((stream, literal(fill))).or_insert(fresh);
        *depth = age.max(*depth);
        format!("(past{number} {age})")
    }

    fn expr(&mut self, reader: StreamId, expr: &Expr) -> Result<String> {
        let plan = &self.analysis.plan;
        let zero = Value::zero(expr.ty);
        Ok(match &expr.kind {
            ExprKind::Literal(value) => format!("(C.constant {})", literal(*value)),
            ExprKind::Access(stream, Access::Present { .. }) => {
                self.read(*stream, plan.age(reader, 0, *stream), zero)
            }
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                let age = plan.age(reader, *offset, *stream);
                if let ExprKind::Literal(fill) = default.kind {
                    return Ok(self.read(*stream, age, fill));
                }
                let default = self.expr(reader, default)?;
                let past = self.read(*stream, age, zero);
                format!("(C.mux (replicate {age} True C.++ C.false) {default} {past})")
            }
            ExprKind::Unary(op, operand) => unary(*op, &self.expr(reader, operand)?, operand.ty, expr.ty)?,
            ExprKind::Chain(first, links) => {
                links.iter().try_fold(self.expr(reader, first)?, |left, link| {
                    anyhow::Ok(binary(link.op, &left, &self.expr(reader, &link.operand)?, link.ty))
                })?
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(reader, part));
                format!("(C.mux {} {} {})", condition?, then?, otherwise?)
            }
            other => bail!("Copilot gets no {other:?}"),
        })
    }
}

fn unary(op: UnaryOp, a: &str, from: Type, to: Type) -> Result<String> {
    let function = match op {
        UnaryOp::Neg => "negate",
        UnaryOp::Not => "C.not",
        UnaryOp::BitNot => "C.complement",
        UnaryOp::Abs => "abs",
        UnaryOp::FromBool => "(\\flag -> C.mux flag 1 0)",
        UnaryOp::Cast if !to.is_float() && to.bytes() > from.bytes() => "C.cast",
        UnaryOp::Cast => "C.unsafeCast",
        UnaryOp::Math(MathFunction::Sqrt) => "sqrt",
        UnaryOp::IsNan | UnaryOp::CountOnes | UnaryOp::Math(_) => bail!("Copilot gets no {op:?}"),
    };
    Ok(format!("({function} {a} :: Stream {})", haskell_type(to)))
}

fn binary(op: BinaryOp, a: &str, b: &str, ty: Type) -> String {
    use BinaryOp::*;
    let sign = match op {
        Min => return format!("(C.mux ({b} C.< {a}) {b} {a})"),
        Max => return format!("(C.mux ({b} C.> {a}) {b} {a})"),
        Div if !ty.is_float() => "`C.div`".to_owned(),
        Rem => "`C.mod`".to_owned(),
        Atan2 | Hypot | AtLeast | AtMost | WrappingAdd | WrappingSub => panic!("Copilot gets no {op:?}"),
        Ne => "C./=".to_owned(),
        Implies => "C.==>".to_owned(),
        Add | Sub | Mul | Div | Pow => op.symbol().to_owned(),
        BitOr | BitXor | BitAnd | Shl | Shr => format!("C..{}.", op.symbol()),
        Or | And | Eq | Lt | Le | Gt | Ge => format!("C.{}", op.symbol()),
    };
    format!("({a} {sign} {b})")
}
