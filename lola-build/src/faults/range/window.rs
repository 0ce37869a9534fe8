//! What a window can give, from the range of its values and their number.
//!
//! The rules for floats follow `lola_core::window`: values are added to a pane one by one, and panes to each other in
//! any grouping.

use super::ordinal::{finite_ends, nearest_ordinal, precision, whole};
use crate::ir::{Aggregation, Interval, Reading, Type, Value};

/// No window is taken to hold more values. lola-core's sums are exact up to there.
pub const MOST_VALUES: u64 = (1 << 63) - 1;
/// Covers what all roundings among the subnormal numbers add up to.
const SUBNORMAL_ERROR: f64 = 1e-20;

/// Limits on what a window can hold.
#[derive(Clone, Copy, Debug)]
pub struct Population {
    /// The most values.
    pub most: u64,
    pub panes: u64,
    /// The most time between two of its values.
    pub nanos: u64,
}

impl Population {
    /// The population of an aggregation over a table.
    pub fn of_instances(capacity: u64) -> Self {
        Self { most: capacity, panes: capacity, nanos: u64::MAX }
    }

    pub fn at_most(self, values: u64) -> Self {
        Self { most: self.most.min(values).max(1), ..self }
    }
}

/// The reading of an empty window, whose type is `ty`. `None` if that is unspecified.
pub fn of_no_values(aggregation: Aggregation, reading: Reading, ty: Type) -> Option<Value> {
    match reading {
        Reading::Value if aggregation.needs_values() => None,
        Reading::Value if aggregation == Aggregation::Forall => Some(Value::Bool(true)),
        Reading::Value | Reading::HasValues | Reading::Excess => Some(Value::zero(ty)),
    }
}

/// A range that covers each reading of a window that is not empty, where all values are of type `ty` and within
/// `values`.
pub fn of_window(
    aggregation: Aggregation,
    reading: Reading,
    ty: Type,
    values: Interval,
    population: Population,
) -> Interval {
    use Aggregation::*;
    let total = || values.hull(values.map(|end| end.saturating_mul(population.most.into())));
    match (reading, aggregation, ty.as_int()) {
        (Reading::HasValues, ..) => Interval::point(1),
        (Reading::Excess, Sum, Some(int)) => {
            total().map(|end| i128::from(end > int.greatest()) - i128::from(end < int.least()))
        }
        (Reading::Excess, ..) => Interval::point(0),
        (_, Count, _) => Interval::new(1, population.most.into()),
        (_, Sum, Some(int)) => total().saturated(int),
        (_, Min | Max | Last | Exists | Forall, _) | (_, Average | Median, Some(_)) => values,
        (_, Sum | Average | Median | Integral | Variance, _) => {
            of_floats(aggregation, ty, values, population).unwrap_or(whole(ty))
        }
    }
}

/// The range of an aggregation of floats. `None` if a value or a partial result may not be finite.
fn of_floats(
    aggregation: Aggregation,
    ty: Type,
    values: Interval,
    population: Population,
) -> Option<Interval> {
    let [low, high] = finite_ends(ty, values)?;
    let (epsilon, greatest) = precision(ty);
    let count = population.most as f64;
    let magnitude = low.abs().max(high.abs()).max(SUBNORMAL_ERROR);
    // The factors by which all values' roundings, and those of the panes alone, can change a sum of terms of one sign.
    let [by_values, by_panes] =
        [count, population.panes as f64].map(|terms| ((2.0 * terms + 16.0) * epsilon).exp());
    // However many terms a pane takes, each adds at most twice its size, or the next power of two.
    let growth = by_values.min(2.0 * by_panes);
    let per_value = |end: f64| {
        let end = end.max(SUBNORMAL_ERROR);
        let power = f64::from_bits(end.to_bits().next_multiple_of(1 << (f64::MANTISSA_DIGITS - 1)));
        (end * by_values).min(power * by_panes)
    };
    let both_ends = |upper: &dyn Fn(f64) -> f64| [-upper(-low), upper(high)];
    let seconds = population.nanos as f64 / 1e9;
    let (largest, [least, most]) = match aggregation {
        Aggregation::Sum => (
            count * per_value(magnitude),
            both_ends(&|end| if end > 0.0 { count * per_value(end) } else { end }),
        ),
        Aggregation::Average => (
            count * per_value(magnitude),
            both_ends(&|end| {
                if end > 0.0 { per_value(end) } else { (end / by_values + SUBNORMAL_ERROR).min(0.0) }
            }),
        ),
        Aggregation::Median => (2.0 * magnitude, [low, high]),
        Aggregation::Integral => (
            2.0 * magnitude * seconds.max(1.0) * growth,
            both_ends(&|end| if end > 0.0 { end * seconds * growth + SUBNORMAL_ERROR } else { 0.0 }),
        ),
        Aggregation::Variance => {
            // The weights of the squared distances add up to at most 32 for each value. With true means the
            // deviation is at most half the width, and each join moves a mean by at most 4 epsilon magnitude.
            // That counts 11.4 times, and the rest covers the rounding of the new mean in Welford's update.
            let width = high - low;
            let deviation = (5.7 * width).min(width / 2.0 + 48.0 * count * epsilon * magnitude);
            let variance = deviation * deviation * growth + SUBNORMAL_ERROR;
            ((count * variance).max(2.0 * magnitude), [0.0, variance])
        }
        _ => return None,
    };
    (largest < greatest / 2.0).then(|| Interval::new(nearest_ordinal(ty, least), nearest_ordinal(ty, most)))
}
