//! Random values, traces, and ways to feed a trace to a monitor.

use super::seed::{Rng, pick};
use crate::harness::Feed;
use crate::model::Kind;
use crate::{Spec, Trace, Type, Value};

/// A small value, one at or next to the edge of some type, or any at all.
pub fn value(rng: &mut Rng, ty: Type) -> Value {
    if let Some(parts) = ty.parts() {
        return ty.assemble(parts.into_iter().map(|part| value(rng, part)));
    } else if let Type::Enum(declared) = ty {
        return pick(rng, &Vec::from_iter(declared.values()));
    }
    let (least, greatest) = pick(rng, &Type::INTEGERS).range().expect("an integer type");
    let edge = pick(rng, &[least, greatest]) + rng.i128(-1..=1);
    match (rng.u8(..10), ty.range()) {
        _ if ty == Type::Bool => Value::Bool(rng.bool()),
        (0..4, _) => ty.nearest(rng.i128(-4..=9)),
        (4, _) => ty.nearest(edge),
        (5..8, Some((least, greatest))) => ty.nearest(pick(rng, &[least, greatest]) + rng.i128(-2..=2)),
        (8, Some(_)) => ty.nearest(rng.i128(-70..=70)),
        (_, Some((least, greatest))) => Value::Int(rng.i128(least..=greatest)),
        (5, None) => {
            let special = [f64::NAN, f64::INFINITY, 0.0, f64::MAX, f32::MAX.into(), 5e-324, 1e-45, 0.1];
            float(ty, pick(rng, &special) * pick(rng, &[1.0, -1.0]))
        }
        (6, None) => float(ty, edge as f64 + pick(rng, &[-0.5, 0.5])),
        (7, None) if ty == Type::Float32 => Value::Float32(f32::from_bits(rng.u32(..))),
        (7, None) => Value::Float64(f64::from_bits(rng.u64(..))),
        (_, None) => float(ty, f64::from(rng.i32(-300..=300)) / 100.0),
    }
}

fn float(ty: Type, value: f64) -> Value {
    if ty == Type::Float32 { Value::Float32(value as f32) } else { Value::Float64(value) }
}

/// A trace of boundary values, the spec's own numbers and their neighbours among them. FloatValues often
/// stay for a while, so that counters get somewhere.
pub fn trace(rng: &mut Rng, spec: &Spec, length: usize) -> Trace {
    let numbers = spec.parts().filter_map(|part| match part.kind {
        Kind::Literal(Value::Int(number)) => Some(number),
        Kind::Literal(Value::Float32(number)) => Some(number as i64 as i128),
        Kind::Literal(Value::Float64(number)) => Some(number as i64 as i128),
        _ => None,
    });
    let numbers: Vec<i128> = numbers.collect();
    let percent_kept = pick(rng, &[0, 0, 50, 90]);
    let mut trace = Trace::new();
    for _ in 0..length {
        let row =
            spec.inputs().enumerate().map(|(column, input)| match (trace.last(), rng.choice(&numbers)) {
                (Some(before), _) if rng.u8(..100) < percent_kept => before[column],
                (_, Some(number)) if input.ty != Type::Bool && rng.u8(..4) == 0 => {
                    input.ty.nearest(number + rng.i128(-1..=1))
                }
                _ => value(rng, input.ty),
            });
        trace.push(row.collect());
    }
    trace
}

/// A trace in which each input keeps a value for up to `stretch` rows, so that far bounds make a difference.
pub fn slow_trace(rng: &mut Rng, spec: &Spec, length: usize, stretch: usize) -> Trace {
    let mut rows = trace(rng, spec, length);
    for column in 0..spec.inputs().count() {
        let mut start = 0;
        while start < length {
            let kept = if rng.bool() { rng.usize(1..=stretch.max(1)) } else { 1 };
            let value = rows[start][column];
            rows.iter_mut().skip(start).take(kept).for_each(|row| row[column] = value);
            start += kept;
        }
    }
    rows
}

pub(super) fn calm_row(rng: &mut Rng, spec: &Spec) -> Vec<Value> {
    let calm =
        |ty: Type| if ty == Type::Bool { Value::Bool(rng.bool()) } else { ty.nearest(rng.i128(2..=5)) };
    spec.inputs().map(|input| input.ty).map(calm).collect()
}

/// Long stretches of small positive numbers, with short bursts of boundary values between them.
pub fn calm_trace(rng: &mut Rng, spec: &Spec, length: usize) -> Trace {
    let mut rows = Trace::new();
    while rows.len() < length {
        let stretch = rng.usize(..=length / 2);
        let burst = pick(rng, &[1, 1, 1, 2, 10]);
        rows.extend((0..stretch).map(|_| calm_row(rng, spec)));
        rows.extend(trace(rng, spec, burst));
    }
    rows.truncate(length);
    rows
}

/// Cuts a trace of `length` rows into scans of all sizes, empty ones too, and runs of steps.
pub fn feeds(rng: &mut Rng, length: usize) -> Vec<Feed> {
    let mut feeds = Vec::new();
    let mut left = length;
    while left > 0 {
        let around_a_power_of_two = (1 << rng.u32(3..=10)) + rng.usize(0..=2) - 1;
        let feed = match rng.u8(..6) {
            0 | 1 => Feed::Step(rng.usize(1..=5).min(left)),
            2 => Feed::Scan(rng.usize(0..=5).min(left)),
            3 => Feed::Scan(left.min(around_a_power_of_two)),
            _ => Feed::Scan(rng.usize(..=left)),
        };
        left -= feed.length();
        feeds.push(feed);
    }
    feeds
}
