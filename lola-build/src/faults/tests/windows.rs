//! The ranges of windows, against lola-core's folds.

use super::value;
use crate::diagnostic::Source;
use crate::eval::TimedMachine;
use crate::faults::model::SpecModel;
use crate::faults::{range, replay};
use crate::ir::{Aggregation, Interval, Reading, StreamId, Type, Value, WindowId};
use crate::plan::{Analysis, Mission};
use fastrand::Rng;
use lola_core::window::{Average, Pane};

const MILLISECOND: u64 = 1_000_000;

fn analyse(ty: Type, aggregation: Aggregation, extent: &str) -> Option<Analysis> {
    let default = if aggregation.needs_values() {
        format!(".defaults(to: {})", Value::zero(ty))
    } else {
        String::new()
    };
    let pacing = if extent.contains("discrete") { "@x" } else { "@4ms" };
    let text = format!(
        "input x: {ty} output y {pacing} := x.aggregate({extent}, using: {}){default}",
        aggregation.symbol()
    );
    Analysis::of_source(Source::new("spec.lola", &text), Default::default()).ok()
}

#[test]
fn the_range_of_a_window_holds_every_result() {
    let mut rng = Rng::with_seed(6);
    let mut results = 0;
    let kinds = Type::ALL
        .into_iter()
        .flat_map(|ty| Aggregation::ALL.iter().map(move |&aggregation| (ty, aggregation)));
    for ((ty, aggregation), extent) in
        kinds.flat_map(|kind| ["over_discrete: 7", "over: 10ms"].map(|extent| (kind, extent)))
    {
        // An integral of integers is one of their casts, which the float types cover.
        let is_direct = |analysis: &Analysis| analysis.spec.windows[0].stream == StreamId(0);
        let Some(analysis) = analyse(ty, aggregation, extent).filter(is_direct) else { continue };
        let model = SpecModel::new(&analysis);
        let population = model.clocks.population(WindowId(0), Mission::default());
        for _ in 0..if ty.is_float() { 150 } else { 10 } {
            let first = range::ordinal(value(&mut rng, ty));
            let mut machine = TimedMachine::new(&analysis).unwrap();
            let second =
                if rng.bool() { value(&mut rng, ty) } else { range::value(ty, first + rng.i128(-3..=3)) };
            let values = Interval::point(first).hull(range::only(second));
            // Each event takes a millisecond, so no window holds more than ten.
            let populations = [population, population.at_most(10)];
            let [readings, excess] = [Reading::Value, Reading::Excess].map(|reading| {
                populations.map(|most| range::of_window(aggregation, reading, ty, values, most))
            });
            let choices = [values.least, values.greatest, rng.i128(values.least..=values.greatest)];
            let variety = rng.usize(1..=3);
            let shift = rng.usize(..3);
            for step in 1..=25 {
                let word = range::value(ty, choices[(shift + rng.usize(..variety)) % 3]).word();
                replay::accept(&model, &mut machine, step * MILLISECOND, &[Some(word)], |machine| {
                    let Some(result) = machine.value(StreamId(1)) else { return };
                    let is_covered = readings.iter().all(|interval| interval.holds(range::ordinal(result)));
                    let is_foreseen = machine.faults().is_empty() || !excess.contains(&Interval::point(0));
                    assert!(
                        is_covered && is_foreseen,
                        "{aggregation:?} {extent} of {ty} in {values:?} is {result}, outside {readings:?}"
                    );
                    results += 1;
                });
            }
        }
    }
    assert!(results > 50_000, "{results}");
}

/// Once the last bit of the sum is as large as a term, most of what each term adds is its rounding.
#[test]
fn the_range_of_a_mean_allows_for_the_rounding_of_millions_of_values() {
    let ty = Type::Float32;
    let term = 0.6_f32;
    let population = range::Population { most: range::MOST_VALUES, panes: 1, nanos: MILLISECOND };
    let interval = range::of_window(
        Aggregation::Average,
        Reading::Value,
        ty,
        range::only(Value::Float32(term)),
        population,
    );
    let mut pane = Average::<f32>::EMPTY;
    let mut means = Vec::new();
    for _ in 0..24 {
        (0..1 << 20).for_each(|_| pane = pane.with(term, 0));
        means.push(pane.value());
    }
    assert!(means.iter().any(|&mean| mean > 0.68) && means.iter().any(|&mean| mean < 0.56), "{means:?}");
    assert!(means.iter().all(|&mean| interval.holds(range::ordinal(Value::Float32(mean)))), "{means:?}");
    assert!(range::ends(ty, interval)[1] < 1.001);
}
