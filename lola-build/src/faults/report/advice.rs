//! What would rule a fault out.

use super::guard;
use crate::diagnostic::{Source, Span, quoted};
use crate::faults::guess::{Earliest, GuessedRanges};
use crate::faults::model::{Site, SiteOrigin, SpecModel};
use crate::faults::range;
use crate::ir::{
    Aggregation, BinaryOp, DURATION_UNITS, ExprKind, Extent, Fault, Grouping, Guard, Instant, IntType,
    Interval, Op, StreamId, Tree, Type, UnaryOp, written_duration,
};
use crate::plan::Mission;

/// Bounds are sought only in a spec of up to this many nodes, and for up to this many inputs.
const MOST_NODES: usize = 2_000;
const MOST_INPUTS: usize = 4;
/// The most characters of an operand that advice repeats.
const OPERAND_CHARS: usize = 60;
const FOR_TABLE: &str =
    "give it a `#[capacity]` for all its keys, or allow fewer with `spawn when` or an `assume`";

pub fn advice(model: &SpecModel, source: &Source, site: &Site, fault: &Fault) -> Vec<String> {
    if let SiteOrigin::Spawn(_) = site.origin {
        return vec![FOR_TABLE.to_owned()];
    }
    let operand = shortened(source.slice(site.operation.last_operand.1));
    // The body of a function has other names than the spec.
    let is_in_function = site.operation.whole.1.call.is_some();
    let guard = |condition: String| match is_in_function {
        true => vec![format!("choose or bound the arguments so that `{condition}` holds here")],
        false if model.spec[site.stream].table.is_some() => {
            vec![format!("guard it with `if {condition} then … else …`")]
        }
        false => vec![
            format!("guard it with `if {condition} then … else …`"),
            format!("or, if that always holds, add `assume {condition}`"),
        ],
    };
    match model.spec.guards.get(&site.operation.id) {
        Some(&Guard::Index { length }) => {
            return guard(guard::is_inside(&operand, site.ty, length));
        }
        Some(other) => return vec![guard::advice(other)],
        None => {}
    }
    if let SiteOrigin::Reduction(ty) = site.origin {
        return bounded_or(input_bounds(model, site), for_reduction(ty));
    }
    let is_constant =
        model.reads_in(site, site.operation.last_operand.0).next().is_none() && !reads_parameter(model, site);
    let count = site.ty.bits();
    match site.operation.operator.op {
        Op::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shl | BinaryOp::Shr)
            if is_constant && fault.result.as_int() == Some(0) =>
        {
            vec![format!("`{operand}` is the same at every step; change it")]
        }
        Op::Binary(BinaryOp::Div | BinaryOp::Rem) if !is_constant => {
            let is_signed_division =
                site.operation.operator.op == Op::Binary(BinaryOp::Div) && site.ty.is_signed();
            let can_overflow = is_signed_division && may_divide_least_by_minus_one(model, site);
            guard(if can_overflow { format!("{operand} > 0") } else { format!("{operand} != 0") })
        }
        Op::Binary(BinaryOp::Shl | BinaryOp::Shr) => match site.operation.operator.operands[1].as_int() {
            Some(ty) if ty.is_signed() => guard(format!("{operand} >= 0 && {operand} < {count}")),
            _ => guard(format!("{operand} < {count}")),
        },
        Op::Binary(BinaryOp::Sub) if !site.ty.is_signed() && site.origin == SiteOrigin::Written => {
            let left =
                source.slice(Span::new(site.operation.whole.1.start, site.operation.op_span.start)).trim();
            guard(format!("{} >= {operand}", shortened(left)))
        }
        op => {
            let bounds = input_bounds(model, site);
            let is_counter =
                model.operand_reads(site).any(|edge| model.in_one_group(site.stream, edge.stream));
            let otherwise = match (op, wider(site.ty)) {
                _ if bounds.is_none() && is_counter => for_counter(model, source, site, site.stream),
                _ if matches!(site.origin, SiteOrigin::Window(_)) => {
                    for_rate(model, site).unwrap_or_else(|| for_window(model, site))
                }
                _ if site.origin == SiteOrigin::Gather => for_window(model, site),
                (Op::Unary(UnaryOp::Cast), _) if fault.operands[0].ty().is_float() => {
                    "clamp the operand with `min` and `max`, which also replace a NaN".to_owned()
                }
                (Op::Unary(UnaryOp::Cast), _) => "clamp the operand with `min` and `max`".to_owned(),
                (_, Some(wider)) => {
                    format!("compute in a wider type, with `cast<{wider}>(…)` on the operands")
                }
                (_, None) => "clamp the operands with `min` and `max`".to_owned(),
            };
            bounded_or(bounds, otherwise)
        }
    }
}

fn bounded_or(bounds: Option<String>, otherwise: String) -> Vec<String> {
    match bounds {
        Some(bounds) => vec![format!("bound the inputs, as in {bounds}"), format!("or {otherwise}")],
        None => vec![otherwise],
    }
}

fn for_reduction(ty: Type) -> String {
    match ty.as_int().and_then(wider) {
        Some(wider) => format!(
            "give it a wider type; a sum has that of its elements, so write `sum(x in …: cast<{wider}>(x))`"
        ),
        None => "clamp the elements, as in `sum(x in …: clamp(x, LOW, HIGH))`".to_owned(),
    }
}

fn may_divide_least_by_minus_one(model: &SpecModel, site: &Site) -> bool {
    let operands =
        (model.size <= MOST_NODES).then(|| GuessedRanges::guess(model, &[]).operands(site.operation.id));
    operands.flatten().is_none_or(|[a, b]| a.holds(site.ty.least()) && b.holds(-1))
}

/// Whether the last operand of `site` reads a parameter of an instance, or a tunable of a timed spec.
fn reads_parameter(model: &SpecModel, site: &Site) -> bool {
    let operand = site.operation.last_operand.0..site.operation.id;
    let nodes = model.nodes(site.stream);
    let varies =
        |kind: &ExprKind| matches!(kind, ExprKind::Local(_) | ExprKind::Instant(Instant::Tunable(_)));
    nodes.iter().any(|node| varies(&node.kind) && operand.contains(&node.id))
}

pub fn for_undecided(model: &SpecModel, site: &Site) -> String {
    if let SiteOrigin::Spawn(_) = site.origin {
        return FOR_TABLE.to_owned();
    }
    if let Some(guard) = model.spec.guards.get(&site.operation.id) {
        return guard::advice(guard);
    }
    for_rate(model, site).unwrap_or_else(|| {
        let name = quoted(&model.spec[site.stream].name);
        format!("bound the operands in {name} with `min` and `max` or an `assume`, or search further with `--depth`")
    })
}

/// Advice for a fault that only a long run brings about.
pub fn for_growth(
    model: &SpecModel,
    source: &Source,
    site: &Site,
    earliest: Earliest,
    mission: Mission,
) -> Vec<String> {
    let cure = match earliest.counter {
        Some(counter) => Some(for_counter(model, source, site, counter)),
        None => for_rate(model, site),
    };
    let round = match earliest.safe_for.steps {
        Some(steps) if steps < 1_000_000 => steps.to_string(),
        Some(steps) => format!("1e{}", steps.ilog10()),
        None => {
            let nanos = earliest.safe_for.end();
            let unit = DURATION_UNITS.into_iter().map(|(_, length)| length).find(|&length| length <= nanos);
            written_duration(nanos - nanos % unit.unwrap_or(1))
        }
    };
    let has_such_limit =
        if earliest.safe_for.steps.is_some() { mission.steps } else { mission.nanos }.is_some();
    let restart = (!has_such_limit).then(|| {
        format!("if the monitor is started anew before then, say so, as with `--mission {round}` or `Config::mission`")
    });
    cure.into_iter().chain(restart).collect()
}

/// How to keep `counter` from growing until `site` faults.
fn for_counter(model: &SpecModel, source: &Source, site: &Site, counter: StreamId) -> String {
    let stream = &model.spec[counter];
    let is_own = model.in_one_group(counter, site.stream);
    let earlier = model
        .reads(counter)
        .iter()
        .filter(|edge| edge.offset < 0 && model.in_one_group(counter, edge.stream));
    let own_past = earlier
        .filter(|edge| model.spec[edge.stream].ty == stream.ty)
        .min_by_key(|edge| edge.stream != counter);
    let last =
        own_past.map_or_else(|| format!("{}[-1, 0]", stream.name), |edge| shortened(source.slice(edge.span)));
    let counts_up = model.sites.iter().any(|own| {
        let operation = own.operation;
        let by = source.slice(own.operation.last_operand.1);
        own.stream == counter && operation.operator.op == Op::Binary(BinaryOp::Add) && by.trim() == "1"
    });
    let example = match range::whole(stream.ty).least {
        _ if counts_up => format!("stop it as in `min({last}, LIMIT) + 1`"),
        0 => format!("stop it as in `min({last}, LIMIT)`"),
        _ => format!("clamp it as in `max(-LIMIT, min({last}, LIMIT))`"),
    };
    let name = if stream.owner().is_some() {
        format!("the counter in {}", quoted(&stream.name))
    } else {
        quoted(&stream.name)
    };
    let proof = format!("for a proof, reset {name}, or {example}");
    match wider(site.ty) {
        Some(_) => format!("a wider type such as {} puts the overflow off; {proof}", widest(site.ty)),
        None if is_own => format!("there is no wider type; {proof}"),
        None => proof,
    }
}

fn for_window(model: &SpecModel, site: &Site) -> String {
    let name = quoted(&model.spec[site.stream].name);
    let ty = wider(site.ty);
    match (site.operation.operator.op, ty) {
        (Op::Unary(_), Some(ty)) => format!("count in a wider type, such as {ty}, in {name}"),
        (_, Some(ty)) => {
            format!("let {name} sum a stream of `cast<{ty}>(…)` of the values, as a sum has their type")
        }
        (_, None) => format!("clamp the values that {name} sums with `min` and `max`"),
    }
}

/// Advice to limit a rate, if `site` depends on the sum or the count of a window that any number of events can fall
/// into.
fn for_rate(model: &SpecModel, site: &Site) -> Option<String> {
    let spec = model.spec;
    let cone = model.cone([site.stream]);
    let own = if let SiteOrigin::Window(window) = site.origin { Some(window) } else { None };
    own.iter().chain(cone.iter().flat_map(|&id| model.windows_of(id))).find_map(|window| {
        let window = &spec.windows[window.0];
        let Extent::Time { nanos, period } = window.extent else { return None };
        let stream = &spec[window.stream];
        let grows = matches!(window.aggregation, Aggregation::Sum | Aggregation::Count);
        (grows && !stream.is_periodic() && stream.owner().is_none()).then(|| {
let name = &stream.name;
let length = written_duration(nanos);
            format!("say how fast {} can come, as in `assume @{period} {name}.aggregate(over: {length}, using: count) <= LIMIT`", quoted(name))
        })
    })
}

fn wider(ty: IntType) -> Option<Type> {
    let fits = |other: IntType| other.is_signed() == ty.is_signed() && other.bits() > ty.bits();
    Type::ALL.into_iter().find(|other| other.as_int().is_some_and(fits))
}

fn widest(ty: IntType) -> Type {
    Type::Int(if ty.is_signed() { IntType::Int64 } else { IntType::UInt64 })
}

fn shortened(text: &str) -> String {
    let text = text.trim();
    let is_short = text.chars().count() <= OPERAND_CHARS && !text.contains(char::is_control);
    if is_short { text.to_owned() } else { "(…)".to_owned() }
}

/// The widest round bounds on the operands' inputs that seem to make `site` safe, as assumptions in backticks.
fn input_bounds(model: &SpecModel, site: &Site) -> Option<String> {
    let spec = model.spec;
    let cone = model.cone(model.operand_reads(site).map(|edge| edge.stream));
    let numbers = spec.written_inputs().filter(|(id, input)| cone.contains(id) && input.ty != Type::Bool);
    let inputs: Vec<StreamId> = numbers.map(|(id, _)| id).filter(|&id| spec.enum_of(id).is_none()).collect();
    // An operation on several elements of an array, or with a copy for each, gets one bound for all of them.
    let has_copies =
        model.sites.iter().filter(|other| other.as_written() == site.as_written()).nth(1).is_some();
    let is_for_all = |id: StreamId| {
        let elements = spec.tuple(id).filter(|whole| matches!(whole.fields, Tree::Group(Grouping::Array, _)));
        let elements = elements.filter(|whole| whole.fields.parts()[0].leaf().is_some());
        elements.is_some_and(|whole| {
            has_copies || whole.streams().filter(|element| cone.contains(element)).nth(1).is_some()
        })
    };
    if model.size > MOST_NODES {
        return None;
    }
    let mut named = inputs.clone();
    named.dedup_by_key(|id| if is_for_all(*id) { spec.head(*id) } else { *id });
    if !(1..=MOST_INPUTS).contains(&named.len()) {
        return None;
    }
    let bounds = |floor: f64, power: i32| -> Vec<(StreamId, Interval)> {
        let end =
            |id: StreamId, factor: f64| range::nearest_ordinal(spec[id].ty, factor * 10_f64.powi(power));
        inputs.iter().map(|&id| (id, Interval::new(end(id, floor), end(id, 1.0)))).collect()
    };
    // Around zero if that will do, and else from zero on.
    let (floor, power) = [-1.0, 0.0].into_iter().find_map(|floor| {
        let powers: Vec<i32> = (1..=18).collect();
        let safe = powers
            .partition_point(|&power| GuessedRanges::guess(model, &bounds(floor, power)).seems_safe(site));
        Some((floor, powers[safe.checked_sub(1)?]))
    })?;
    let conditions =
        bounds(floor, power).into_iter().filter(|(id, _)| named.contains(id)).filter_map(|(id, interval)| {
            let name = if is_for_all(id) { "element" } else { &spec[id].name };
            let ty = spec[id].ty;
            let limit = match ty {
                Type::Int(_) => {
                    format!("{}{}", 10_u32.pow(power as u32 % 3), "_000".repeat(power as usize / 3))
                }
                _ => format!("1e{power}"),
            };
            let magnitude = if interval.least < 0 { format!("abs({name})") } else { name.to_owned() };
            let lower = (interval.least == 0 && range::whole(ty).least < 0).then(|| format!("{name} >= 0"));
            let upper =
                (interval.greatest < range::whole(ty).greatest).then(|| format!("{magnitude} <= {limit}"));
            let condition =
                lower.into_iter().chain(upper).reduce(|both, upper| format!("{both} && {upper}"))?;
            Some(if is_for_all(id) {
                format!("all({name} in {}: {condition})", spec.name(id))
            } else {
                condition
            })
        });
    // In a timed spec, an assumption on two inputs says nothing of the events that have only one.
    let joint = if spec.is_timed { "` and `assume " } else { " && " };
    conditions.reduce(|all, next| all + joint + &next).map(|all| format!("`assume {all}`"))
}
