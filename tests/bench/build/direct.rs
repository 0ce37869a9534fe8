//! A spec as the loop that one would write for a whole trace in memory. It wraps where a monitor would
//! fault, computes no verdicts, and reports an alarm at the step that finds it.

use anyhow::{Result, bail};
use lola_build::internal::ir::{
    Access, BinaryOp, Expr, ExprKind, MathFunction, StreamId, Type, UnaryOp, Value,
};
use lola_build::internal::plan::Analysis;

/// Up to this depth a history moves along in registers.
const MOST_MOVED: u64 = 4;

/// The items `direct` and `HAS_CYCLES`.
pub fn items(analysis: &Analysis) -> Result<String> {
    let reach = reach(analysis);
    let body = reach.map_or_else(|| in_sequence(analysis), |reach| in_vectors(analysis, reach))?;
    Ok(format!(
        "pub const HAS_CYCLES: bool = {};
        #[inline(never)]
        #[allow(unused, unused_comparisons, clippy::all)]
        pub fn direct(trace: &[Inputs], events: &mut Events) {{ {body} }}",
        reach.is_none()
    ))
}

/// How far back in the trace a step reads, unless the spec has a cycle.
fn reach(Analysis { spec, plan, .. }: &Analysis) -> Option<u64> {
    let mut reaches = vec![0; spec.streams.len()];
    for _ in &spec.streams {
        let before = reaches.clone();
        for (id, stream) in spec.iter() {
            stream.expr.iter().for_each(|expr| {
                expr.walk(&mut |part| {
                    if let ExprKind::Access(read, access) = &part.kind {
                        let offset = if let Access::Offset { offset, .. } = access { *offset } else { 0 };
                        reaches[id.0] = reaches[id.0].max(before[read.0] + plan.age(id, offset, *read));
                    }
                });
            });
        }
        if reaches == before {
            return reaches.into_iter().max();
        }
    }
    None
}

/// The loop for a spec without cycles, in which each stream is a function of the trace. One vector loop
/// tests a block, and a second finds its alarms.
fn in_vectors(analysis: &Analysis, reach: u64) -> Result<String> {
    let read = |stream: StreamId, age| format!("s{}::<EARLY>(trace, i - {age})", stream.0);
    let mut text = String::new();
    for (id, stream) in analysis.spec.iter() {
        let writer = Writer { analysis, reader: id, read: &read, is_early: "EARLY" };
        let input = || Ok(format!("trace[i].{}", stream.name));
        let value = stream.expr.as_ref().map_or_else(input, |expr| writer.expr(expr))?;
        let ty = stream.ty.rust_name();
        text += &format!(
            "#[inline(always)] fn s{}<const EARLY: bool>(trace: &[Inputs], i: usize) -> {ty} {{ {value} }}\n",
            id.0
        );
    }
    let triggers = || analysis.spec.triggers();
    let any: String = triggers().map(|(id, _)| format!(" | s{}::<false>(block, i)", id.0)).collect();
    let report: String = triggers()
        .map(|(id, own)| {
            format!("if s{}::<true>(trace, i) {{ events.alarm(i as u64, {}); }}", id.0, own.index)
        })
        .collect();
    Ok(format!(
        "{text}
        const REACH: usize = {reach};
        const STEPS: usize = 64;
        let mut report = |steps: std::ops::Range<usize>| for i in steps {{ {report} }};
        let mut start = REACH.min(trace.len());
        report(0..start);
        while let Some(block) = trace.get(start.wrapping_sub(REACH)..).and_then(<[_]>::first_chunk::<{{ REACH + STEPS }}>) {{
            let mut any = false;
            for i in REACH..REACH + STEPS {{ any = any {any}; }}
            if any {{ report(start..start + STEPS); }}
            start += STEPS;
        }}
        report(start..trace.len());"
    ))
}

/// The loop for a spec with cycles, in which each stream is a variable with an array for its past.
fn in_sequence(analysis: &Analysis) -> Result<String> {
    let Analysis { spec, plan, .. } = analysis;
    let depth = |id: StreamId| plan[id].history.depth();
    let read = |id: StreamId, age| match age {
        0 => format!("s{}", id.0),
        _ if depth(id) <= MOST_MOVED => format!("past{}[{}]", id.0, age - 1),
        _ => format!("past{0}[i.wrapping_sub({age}) % past{0}.len()]", id.0),
    };
    let mut before = String::new();
    let mut each = String::new();
    each.extend(spec.inputs().map(|(id, input)| format!("let s{} = inputs.{};\n", id.0, input.name)));
    for id in plan.order() {
        let writer = Writer { analysis, reader: id, read: &read, is_early: "true" };
        if let Some(expr) = &spec[id].expr {
            each += &format!("let s{} = {};\n", id.0, writer.expr(expr)?);
        }
    }
    for (id, stream) in spec.iter().filter(|(id, _)| depth(*id) > 0) {
        let number = id.0;
        let zero = literal(Value::zero(stream.ty));
        let length = if depth(id) <= MOST_MOVED { depth(id) } else { depth(id).next_power_of_two() };
        before += &format!("let mut past{number} = [{zero}; {length}];\n");
        each += &if depth(id) <= MOST_MOVED {
            let older: String = (1..length).map(|age| format!(", {}", read(id, age))).collect();
            format!("past{number} = [s{number}{older}];\n")
        } else {
            format!("past{number}[i % {length}] = s{number};\n")
        };
    }
    each.extend(
        spec.triggers()
            .map(|(id, own)| format!("if s{} {{ events.alarm(i as u64, {}); }}\n", id.0, own.index)),
    );
    Ok(format!("{before} for (i, inputs) in trace.iter().enumerate() {{ {each} }}"))
}

fn literal(value: Value) -> String {
    if value.ty() == Type::Bool { value.to_string() } else { format!("({value}_{})", value.ty().rust_name()) }
}

struct Writer<'a> {
    analysis: &'a Analysis,
    reader: StreamId,
    /// A stream's value so many steps before step `i`.
    read: &'a dyn Fn(StreamId, u64) -> String,
    /// Rust code for whether step `i` may lack a past value.
    is_early: &'static str,
}

impl Writer<'_> {
    fn access(&self, stream: StreamId, offset: i64, default: Option<&Expr>) -> Result<String> {
        let age = self.analysis.plan.age(self.reader, offset, stream);
        let value = (self.read)(stream, age);
        let zero = literal(Value::zero(self.analysis.spec[stream].ty));
        let starts_right = self.is_early == "true" && default.is_none_or(Expr::is_zero);
        if age == 0 || starts_right {
            return Ok(value);
        }
        let default = default.map_or(Ok(zero), |default| self.expr(default))?;
        Ok(format!("(if {} && i < {age} {{ {default} }} else {{ {value} }})", self.is_early))
    }

    fn expr(&self, expr: &Expr) -> Result<String> {
        Ok(match &expr.kind {
            ExprKind::Literal(value) => literal(*value),
            ExprKind::Access(stream, Access::Present { .. }) => self.access(*stream, 0, None)?,
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                self.access(*stream, *offset, Some(default))?
            }
            ExprKind::Unary(op, operand) => unary(*op, &self.expr(operand)?, expr.ty)?,
            ExprKind::Chain(first, links) => links.iter().try_fold(self.expr(first)?, |left, link| {
                anyhow::Ok(binary(link.op, &left, &self.expr(&link.operand)?, link.ty))
            })?,
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                format!("std::hint::select_unpredictable({}, {}, {})", condition?, then?, otherwise?)
            }
            other => bail!("a direct loop gets no {other:?}"),
        })
    }
}

fn unary(op: UnaryOp, a: &str, ty: Type) -> Result<String> {
    Ok(match op {
        UnaryOp::Neg if ty.is_float() => format!("(-{a})"),
        UnaryOp::Neg => format!("{a}.wrapping_neg()"),
        UnaryOp::Not | UnaryOp::BitNot => format!("(!{a})"),
        UnaryOp::Abs if ty.is_float() => format!("{a}.abs()"),
        UnaryOp::Abs => format!("{a}.wrapping_abs()"),
        UnaryOp::FromBool | UnaryOp::Cast => format!("({a} as {})", ty.rust_name()),
        UnaryOp::Math(MathFunction::Sqrt) => format!("{a}.sqrt()"),
        UnaryOp::IsNan | UnaryOp::CountOnes | UnaryOp::Math(_) => bail!("a direct loop gets no {op:?}"),
    })
}

fn binary(op: BinaryOp, a: &str, b: &str, ty: Type) -> String {
    use BinaryOp::*;
    let method = match op {
        Add if !ty.is_float() => "wrapping_add",
        Sub if !ty.is_float() => "wrapping_sub",
        Mul if !ty.is_float() => "wrapping_mul",
        Min | Max | Atan2 | Hypot | WrappingAdd | WrappingSub => op.symbol(),
        AtLeast => return format!("(if {a} < {b} {{ {b} }} else {{ {a} }})"),
        AtMost => return format!("(if {a} > {b} {{ {b} }} else {{ {a} }})"),
        Pow => "powf",
        And => return format!("({a} & {b})"),
        Or => return format!("({a} | {b})"),
        Implies => return format!("(!{a} | {b})"),
        Add | Sub | Mul | Div | Rem | BitOr | BitXor | BitAnd | Shl | Shr | Eq | Ne | Lt | Le | Gt | Ge => {
            return format!("({a} {} {b})", op.symbol());
        }
    };
    format!("{a}.{method}({b})")
}
