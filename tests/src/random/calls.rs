//! Random calls of a timed monitor.

use super::seed::{Rng, pick};
use super::trace::{calm_trace, trace};
use crate::model::Period;
use crate::timed::Call;
use crate::{Spec, Value};

/// `events` events, with calls of the other methods between them. Events come at 0, on and beside
/// deadlines, at one time, in bursts, late, after long gaps, and without any value.
pub fn calls(rng: &mut Rng, spec: &Spec, events: usize) -> Vec<Call> {
    let mut periods = spec.periods();
    periods.extend(periods.is_empty().then_some(Period::new(1_000_000_000, 1)));
    let shortest = periods.iter().map(|period| (period.nanos / period.parts) as u64).min().expect("a period");
    let mut rows = if rng.bool() { trace(rng, spec, events) } else { calm_trace(rng, spec, events) };
    // Most boundary values of floats hide all others in a sum.
    let is_gentle = rng.bool();
    for value in rows.iter_mut().flatten().filter(|_| is_gentle) {
        match value {
            Value::Float32(float) => *float = rng.f32() * 200.0 - 50.0,
            Value::Float64(float) => *float = rng.f64() * 200.0 - 50.0,
            _ => {}
        }
    }
    let percent_present = pick(rng, &[40, 70, 70, 95]);
    let stride = pick(rng, &[shortest / 8 + 1, shortest, 3 * shortest]);
    let mut calls = Vec::new();
    let mut clock = 0_u64;
    for row in rows {
        let mut later = |rng: &mut Rng| {
            let Period { nanos, parts } = pick(rng, &periods);
            let deadline = (((u128::from(clock) + 1) * parts).div_ceil(nanos) * nanos / parts) as u64;
            clock = match rng.u8(..60) {
                0..12 => clock,
                12..20 if stride >= shortest || rng.u8(..4) == 0 => deadline,
                20..24 if stride >= shortest => deadline + rng.u64(0..=2) - 1,
                24 => clock + shortest * rng.u64(10..150),
                _ => clock + rng.u64(..=stride),
            };
            match rng.u8(..30) {
                0 => clock.saturating_sub(1),
                1 => clock.saturating_sub(rng.u64(..=4 * shortest)),
                _ => clock,
            }
        };
        let mut time = if calls.is_empty() && rng.bool() { 0 } else { later(rng) };
        while rng.u8(..5) == 0 {
            calls
                .push(pick(rng, &[Call::Advance, Call::Advance, Call::AdvanceOnce, Call::CatchUpOnce])(time));
            time = if rng.bool() { time } else { later(rng) };
        }
        let is_empty = rng.u8(..20) == 0;
        let event =
            row.into_iter().map(|value| (!is_empty && rng.u8(..100) < percent_present).then_some(value));
        calls.push(Call::Accept(time, event.collect()));
    }
    calls.push(Call::Advance(clock + shortest * rng.u64(..50)));
    calls
}

/// The calls that a log makes whose time starts at 0: only events, and then an `advance` to the latest.
/// [`crate::timed::csv`] writes that log.
pub fn log(rng: &mut Rng, spec: &Spec, events: usize) -> Vec<Call> {
    let mut calls = calls(rng, spec, events);
    calls.retain(|call| matches!(call, Call::Accept(..)));
    let times =
        calls.iter().filter_map(|call| if let Call::Accept(time, _) = call { Some(*time) } else { None });
    calls.extend(times.max().map(Call::Advance));
    calls
}
