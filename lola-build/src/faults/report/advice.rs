//! What would rule a fault out.

use crate::diagnostic::{Source, Span};
use crate::faults::guess::Ranges;
use crate::faults::model::{Model, Site};
use crate::faults::range;
use crate::ir::{BinaryOp, Fault, IntType, Interval, Op, Role, StreamId, Type, UnaryOp};

/// Bounds are sought only in a spec of up to this many nodes, and for up to this many inputs.
const MOST_NODES: usize = 2_000;
const MOST_INPUTS: usize = 4;
/// A longer operand is not repeated.
const OPERAND_CHARS: usize = 60;

pub fn advice(model: &Model, source: &Source, site: &Site, fault: &Fault) -> Vec<String> {
    let operand = shortened(source.slice(site.operation.last_operand.1));
    let guard = |condition: String| {
        vec![
            format!("guard it with `if {condition} then … else …`"),
            format!("or, if that always holds, add `assume {condition}`"),
        ]
    };
    let is_constant = model.reads_in(site, site.operation.last_operand.0).next().is_none();
    let count = site.ty.bits();
    match site.operation.operator.op {
        Op::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shl | BinaryOp::Shr)
            if is_constant && fault.result.as_int() == Some(0) =>
        {
            vec![format!("`{operand}` is the same at every step; change it")]
        }
        Op::Binary(BinaryOp::Div | BinaryOp::Rem) if !is_constant => {
            let can_overflow =
                site.operation.operator.op == Op::Binary(BinaryOp::Div) && site.ty.is_signed() && {
                    let operands = (model.size <= MOST_NODES)
                        .then(|| Ranges::guess(model, &[]).operands(site.operation.id));
                    operands.flatten().is_none_or(|[a, b]| a.holds(site.ty.least()) && b.holds(-1))
                };
            guard(if can_overflow { format!("{operand} > 0") } else { format!("{operand} != 0") })
        }
        Op::Binary(BinaryOp::Shl | BinaryOp::Shr) => match site.operation.operator.operands[1].as_int() {
            Some(ty) if ty.is_signed() => guard(format!("{operand} >= 0 && {operand} < {count}")),
            _ => guard(format!("{operand} < {count}")),
        },
        Op::Binary(BinaryOp::Sub) if !site.ty.is_signed() => {
            let left =
                source.slice(Span::new(site.operation.whole.1.start, site.operation.op_span.start)).trim();
            guard(format!("{} >= {operand}", shortened(left)))
        }
        op => {
            let bounds =
                input_bounds(model, site).map(|bounds| format!("bound the inputs, as in `assume {bounds}`"));
            let otherwise = match (op, wider(site.ty)) {
                _ if bounds.is_none() && model.group_of(site.stream).is_recursive => for_counter(site),
                (Op::Unary(UnaryOp::Cast), _) if fault.operands[0].ty().is_float() => {
                    "clamp the operand with `min` and `max`, which also replace a NaN".to_owned()
                }
                (Op::Unary(UnaryOp::Cast), _) => "clamp the operand with `min` and `max`".to_owned(),
                (_, Some(wider)) => {
                    format!("compute in a wider type, with `cast<{wider}>(…)` on the operands")
                }
                (_, None) => "clamp the operands with `min` and `max`".to_owned(),
            };
            match bounds {
                Some(bounds) => vec![bounds, format!("or {otherwise}")],
                None => vec![otherwise],
            }
        }
    }
}

pub fn for_counter(site: &Site) -> String {
    let proof = "reset it, or stop it as in `min(count[-1, 0], LIMIT) + 1`";
    match wider(site.ty) {
        Some(_) => {
            format!("a wider type such as {} puts the overflow off; for a proof, {proof}", widest(site.ty))
        }
        None => format!("there is no wider type; for a proof, {proof}"),
    }
}

fn wider(ty: IntType) -> Option<Type> {
    let fits = |other: IntType| other.is_signed() == ty.is_signed() && other.bits() > ty.bits();
    Type::ALL.into_iter().find(|other| other.as_int().is_some_and(fits))
}

fn widest(ty: IntType) -> Type {
    Type::Int(if ty.is_signed() { IntType::Int64 } else { IntType::UInt64 })
}

fn shortened(text: &str) -> String {
    let is_short = text.chars().count() <= OPERAND_CHARS && !text.contains(char::is_control);
    if is_short { text.to_owned() } else { "(…)".to_owned() }
}

/// The widest round bounds on the operands' inputs that seem to make `site` safe, as a condition.
fn input_bounds(model: &Model, site: &Site) -> Option<String> {
    let spec = model.spec;
    let cone = model.cone(model.reads_in(site, site.operation.whole.0).map(|edge| edge.stream));
    let inputs: Vec<StreamId> =
        cone.into_iter().filter(|&id| spec[id].role == Role::Input && spec[id].ty != Type::Bool).collect();
    if model.size > MOST_NODES || !(1..=MOST_INPUTS).contains(&inputs.len()) {
        return None;
    }
    let bounds = |floor: f64, power: i32| -> Vec<(StreamId, Interval)> {
        let end =
            |id: StreamId, factor: f64| range::key(range::nearest(spec[id].ty, factor * 10_f64.powi(power)));
        inputs.iter().map(|&id| (id, Interval::new(end(id, floor), end(id, 1.0)))).collect()
    };
    // Around zero if that will do, and else from zero on.
    let (floor, power) = [-1.0, 0.0].into_iter().find_map(|floor| {
        let powers: Vec<i32> = (1..=18).collect();
        let safe =
            powers.partition_point(|&power| Ranges::guess(model, &bounds(floor, power)).look_safe(site));
        Some((floor, powers[safe.checked_sub(1)?]))
    })?;
    let conditions = bounds(floor, power).into_iter().flat_map(|(id, keys)| {
        let (name, ty) = (&spec[id].name, spec[id].ty);
        let limit = match ty {
            Type::Int(_) => format!("{}{}", 10_u32.pow(power as u32 % 3), "_000".repeat(power as usize / 3)),
            _ => format!("1e{power}"),
        };
        let magnitude = if keys.least < 0 { format!("abs({name})") } else { name.clone() };
        let lower = (keys.least == 0 && range::whole(ty).least < 0).then(|| format!("{name} >= 0"));
        lower
            .into_iter()
            .chain((keys.greatest < range::whole(ty).greatest).then(|| format!("{magnitude} <= {limit}")))
    });
    Some(conditions.collect::<Vec<_>>().join(" && ")).filter(|condition| !condition.is_empty())
}
