//! Finds the bounds that lie behind arithmetic, by halving: between two values that give other alarms there are two
//! neighbours that do.

use super::samples::Samples;
use super::scenario::Scenario;
use crate::faults::range;
use crate::ir::{Type, Value};

/// Of a longer scenario, only the last cells are varied.
const MOST_CELLS: usize = 8;

/// Variations of `scenario` in which a number lies right at a bound. `verdict` sums up the alarms of a scenario.
pub fn at_bounds(
    scenario: &Scenario,
    samples: &Samples,
    is_enum: impl Fn(usize) -> bool,
    verdict: impl Fn(&Scenario) -> u64,
) -> Vec<Scenario> {
    let own = verdict(scenario);
    let mut cells = scenario.filled_cells();
    cells.retain(|&(_, column)| samples.own_columns.contains(&column) && !is_enum(column));
    let mut sharpened = Vec::new();
    for &(event, column) in cells.iter().rev().take(MOST_CELLS) {
        let Some(value) = scenario.events[event].cells[column].filter(|value| value.ty() != Type::Bool)
        else {
            continue;
        };
        let with = |ordinal| scenario.with_cell(event, column, range::value(value.ty(), ordinal));
        for far in far_values(value, &samples.values[column]) {
            if verdict(&with(far)) == own {
                continue;
            }
            let mut same = range::ordinal(value);
            let mut other = far;
            while same.abs_diff(other) > 1 {
                // Most scenarios are at the bound already.
                let middle = if other == far && same == range::ordinal(value) {
                    same + (far - same).signum()
                } else {
                    same.midpoint(other)
                };
                *(if verdict(&with(middle)) == own { &mut same } else { &mut other }) = middle;
            }
            sharpened.extend([with(same), with(other)]);
        }
    }
    sharpened
}

/// The ordinals of a value far below `value` and of one far above it.
fn far_values(value: Value, samples: &[Value]) -> [i128; 2] {
    let greatest =
        samples.iter().chain([&value]).fold(1.0, |all: f64, &each| all.max(range::approximate(each).abs()));
    [-1e3, 1e3].map(|factor| range::nearest_ordinal(value.ty(), factor * greatest))
}
