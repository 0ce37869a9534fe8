//! Grows timed specs in which every part of the language may occur, for the time of their proof.

use super::seed::{Rng, pick};
use super::shape::Shape;
use super::timed::{self, Extras};

const NUMBER_TYPES: [&str; 5] = ["UInt8", "Int16", "Int32", "UInt64", "Float64"];
const PERIODS: [&str; 10] = ["1s", "3Hz", "7Hz", "100ms", "250ms", "11Hz", "2s", "60Hz", "1min", "13ms"];
const PERCENTILES: [&str; 5] = ["median", "median", "pctl0", "pctl25", "pctl90"];

/// The text of a valid spec with signals and requirements. Half have instances and formatted messages, and half arrays,
/// structs, enums and parameters. A third end with a part that the tree of a random spec has no place for.
pub fn full_spec(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let shape = Shape {
        inputs: shape.inputs.clamp(2, 3),
        outputs: rng.usize(3..=5),
        triggers: rng.usize(1..=2),
        depth: 2,
        past: shape.past.min(5),
        ..shape
    };
    let composites = rng.bool();
    let extras = Extras {
        operands: true,
        instances: rng.bool(),
        tuples: !composites && rng.bool(),
        composites,
        percent_signals: Some(30),
    };
    let grown = timed::grow(rng, &shape, extras).text;
    let ending = match seed % 9 {
        0 => percentile(rng),
        3 => power(rng),
        6 => periods(rng),
        _ => String::new(),
    };
    format!("{grown}\n{ending}")
}

/// A percentile over instances, which is an output, closes those instances, or is an exponent.
fn percentile(rng: &mut Rng) -> String {
    let ty = pick(rng, &NUMBER_TYPES);
    let instances = pick(rng, &["all", "all", "fresh", "all(where: peer => peer > 3)"]);
    let using = pick(rng, &PERCENTILES);
    let read =
        format!("reading.aggregate(over_instances: {instances}, using: {using}).defaults(to: cast(2))");
    let (close, value) = match rng.u8(..4) {
        0 => (format!("close @sender when reading(peer).hold(or: cast(0)) > {read}"), read),
        1 => (String::new(), format!("sample ** {read}")),
        _ => (String::new(), read),
    };
    format!(
        "input sender: UInt8, sample: {ty}
output reading(peer: UInt8): {ty} spawn with sender eval when sender == peer with sample {close}
output typical: {ty} @(sender && sample) := {value}\n"
    )
}

fn power(rng: &mut Rng) -> String {
    let ty = pick(rng, &NUMBER_TYPES[..4]);
    let exponent = pick(rng, &["5", "exponent", "exponent - raised[-1, 1]", "exponent % 4"]);
    format!("input base, exponent: {ty}\noutput raised: {ty} @(base && exponent) := base ** ({exponent})\n")
}

/// From three to six more periods, each with a window.
fn periods(rng: &mut Rng) -> String {
    let mut periods = PERIODS;
    rng.shuffle(&mut periods);
    let streams = periods[..rng.usize(3..=6)].iter().enumerate().map(|(number, period)| {
        format!("output load_{number} @{period} := work.aggregate(over: 2s, using: sum)\n")
    });
    format!("input work: Int32\n{}", String::from_iter(streams))
}
