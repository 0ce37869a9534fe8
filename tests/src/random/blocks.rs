//! Specs whose alarms are rare on inputs from 0 to 99, so that `scan` skips nearly every step.

use super::seed::{Rng, pick};
use crate::{Spec, Trace, Type, Value};

/// Around the ages at which values move from variables to columns, and from columns to rings.
const AGES: [i64; 16] = [1, 1, 2, 2, 3, 4, 5, 15, 16, 17, 40, 127, 129, 255, 256, 300];

/// Every number stream stays near 0 to 99, and every alarm needs three unlikely things at once.
pub fn quiet(rng: &mut Rng) -> String {
    let ty = pick(rng, &["Int16", "Int32", "Int32", "UInt32", "Int64", "Float32", "Float64"]);
    let mut text = format!("input a, b: {ty}\n");
    let mut streams = vec!["a".to_owned(), "b".to_owned()];
    for name in (0..rng.usize(1..=4)).map(|number| format!("s{number}")) {
        let [x, y] = [(); 2].map(|()| access(rng, &streams));
        let own = format!("{name}[-{}, {}]", pick(rng, &AGES), pick(rng, &[0, 0, 7]));
        text += &match rng.u8(..6) {
            0 => format!("output {name} := ({x} + {y}) / 2\n"),
            1 => format!("output {name} := if {x} > {y} then {x} - {y} else {y} - {x}\n"),
            2 => format!("output {name}: {ty} := if {x} < 30 then {own} else {y}\n"),
            3 => format!("output {name}: {ty} := if {x} < 8 then 0 else {name}[-1, 0] + 3\n"),
            4 => format!(
                "output {name} := max({x}, {name}_echo[-1, 0] / 2)\noutput {name}_echo: {ty} := min({own}, {y})\n"
            ),
            _ => format!("output {name} := max(min({x}, 90), {y}) + 1\n"),
        };
        streams.push(name);
    }
    for _ in 0..rng.usize(1..=3) {
        let [x, y] = [(); 2].map(|()| streams[rng.usize(..streams.len())].clone());
        let test =
            pick(rng, &["X > 75", "X < 20", "X > Y + 25", "(X + Y) / 3 + X / 7 > 53", "X > 50 && Y < 40"]);
        let (first, skew) = (pick(rng, &[2, 0, 0, -1, -13, -254]), rng.i64(0..=1));
        let shifted = [0, rng.i64(1..=2), pick(rng, &[3, 4, 20])].map(|shift| {
            // A skew that differs makes two tests look alike that are not.
            let (at, skew) = (first - shift, if rng.u8(..5) == 0 { 1 - skew } else { skew });
            format!(
                "({})",
                test.replace('X', &format!("{x}[{at}, 0]")).replace('Y', &format!("{y}[{}, 0]", at - skew))
            )
        });
        text += &format!("trigger {} && b > 40\n", shifted.join(" && "));
    }
    text
}

fn access(rng: &mut Rng, streams: &[String]) -> String {
    let stream = &streams[rng.usize(..streams.len())];
    match rng.u8(..5) {
        0 | 1 => stream.clone(),
        2 => format!("{stream}[{}, 1]", rng.i64(1..=3)),
        _ => format!("{stream}[-{}, {}]", pick(rng, &AGES), pick(rng, &[0, 5])),
    }
}

/// `channels` filters, each with heavy layers before and after its cycle, a ring, a fault and an alarm.
pub fn heavy(channels: usize) -> String {
    let mut text = "input x: Float64, n: Int32\noutput base: Float64 := 0.5 * base[-1, 1.0] + x\n".to_owned();
    for k in 0..channels {
        let age = AGES[k % AGES.len()];
        text += &format!(
            "output wave{k} := sin(x * {k}.5) + cos(x[-1, 0.0] + {k}.0) * exp(x / -{k}.5) + sin(x) + arctan(tan(x + {k}.25))
             output count{k}: Int32 := cast(sin(x + {k}.125) * cos(x - {k}.125) * 9.0) + n
             output slow{k}: Float64 := 0.5 * slow{k}[-{age}, 0.0] + wave{k} + cos(base)
             output peak{k} := sin(slow{k}) * cos(slow{k}[-1, 0.0]) * sin(wave{k}) * cos(wave{k} + 1.0) * sin(wave{k} + 2.0)
             trigger peak{k} > 0.55 && count{k} > 95\n"
        );
    }
    text
}

/// Values from 0 to 99, and about `outliers` at the edges of their types.
pub fn trace(rng: &mut Rng, spec: &Spec, length: usize, outliers: usize) -> Trace {
    let mut value = |ty: Type| match ty.range() {
        Some((least, greatest)) if rng.usize(..length) < outliers => {
            Value::Int(pick(rng, &[least, greatest]))
        }
        _ => ty.nearest(rng.i128(0..100)),
    };
    (0..length).map(|_| spec.inputs().map(|input| value(input.ty)).collect()).collect()
}
