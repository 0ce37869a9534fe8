//! Each aggregation, computed anew from all the values in its window.
//!
//! A monitor may group the terms of a float sum in any way. Where that can change the result, the result
//! has some slack: a bound on the rounding errors of every grouping. Only an output that nothing reads
//! may have slack, so that all else is compared exactly.

use crate::model::{Binary, Using};
use crate::{Type, Value, arithmetic};

/// The values in a window, the oldest first.
#[derive(Default)]
pub struct Samples {
    pub values: Vec<Value>,
    /// The seconds from each value to the next, in a timed spec.
    pub gaps: Vec<f64>,
    /// Some value's time lies between two nanoseconds, and a monitor may round it.
    pub has_fractional_times: bool,
    pub is_full: bool,
}

/// A value, and how far from it a monitor's result may lie.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: Value,
    /// Infinite where some grouping may overflow.
    pub slack: f64,
}

impl From<Value> for Estimate {
    fn from(value: Value) -> Self {
        Self { value, slack: 0.0 }
    }
}

impl Estimate {
    pub fn exact(self) -> Value {
        assert!(self.slack == 0.0, "the spec reads a value that depends on how floats are grouped");
        self.value
    }

    pub fn admits(self, found: Value) -> bool {
        let is_near = || (float(self.value) - float(found)).abs() <= self.slack;
        self.value == found || self.slack == f64::INFINITY || self.slack > 0.0 && is_near()
    }
}

fn float(value: Value) -> f64 {
    match value {
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value,
        _ => panic!("{value:?} is no float"),
    }
}

fn integer(value: &Value) -> i128 {
    let Value::Int(value) = value else { panic!("{value:?} is no integer") };
    *value
}

/// The aggregate of `samples` as a value of `ty`, or `None` if it needs a value and there is none.
pub fn aggregate(using: Using, samples: &Samples, ty: Type, fault: &mut bool) -> Option<Estimate> {
    let values = &samples.values;
    let mut clamped = |exact| {
        *fault |= ty.nearest(exact) != Value::Int(exact);
        ty.nearest(exact)
    };
    let reduced = |op| values.iter().copied().reduce(|a, b| arithmetic::binary(op, a, b, ty).0);
    let value = match using {
        Using::Count => clamped(values.len() as i128),
        Using::Exists => Value::Bool(values.contains(&Value::Bool(true))),
        Using::Forall => Value::Bool(!values.contains(&Value::Bool(false))),
        Using::Last => *values.last()?,
        Using::Min => reduced(Binary::Min)?,
        Using::Max => reduced(Binary::Max)?,
        Using::Average | Using::Variance | Using::Deviation | Using::Median if values.is_empty() => {
            return None;
        }
        Using::Median => median(values, ty),
        Using::Sum if ty.is_integer() => clamped(values.iter().map(integer).sum()),
        Using::Average if ty.is_integer() => {
            Value::Int(values.iter().map(integer).sum::<i128>() / values.len() as i128)
        }
        Using::Sum => return Some(Floats::new(values, ty).sum_over(1.0)),
        Using::Average => return Some(Floats::new(values, ty).sum_over(values.len() as f64)),
        Using::Integral => return Some(Floats::new(values, ty).integral(samples)),
        Using::Variance | Using::Deviation => return Some(Floats::new(values, ty).spread(using)),
    };
    Some(value.into())
}

fn median(values: &[Value], ty: Type) -> Value {
    let mut sorted = values.to_vec();
    if ty.is_integer() {
        sorted.sort_by_key(integer);
    } else if let Some(nan) = values.iter().find(|value| float(**value).is_nan()) {
        return *nan;
    } else {
        sorted.sort_by(|a, b| float(*a).total_cmp(&float(*b)));
    }
    match (sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2]) {
        (middle, _) if sorted.len() % 2 == 1 => middle,
        (Value::Float32(a), Value::Float32(b)) => Value::Float32((0.0 + a + b) / 2.0),
        (Value::Float64(a), Value::Float64(b)) => Value::Float64((0.0 + a + b) / 2.0),
        (a, b) => Value::Int((integer(&a) + integer(&b)) / 2),
    }
}

/// The values of a window, and the limits of their type.
struct Floats {
    values: Vec<f64>,
    ty: Type,
    /// A bound on the relative error of as many roundings as a window of this length takes.
    error: f64,
    least: f64,
    greatest: f64,
}

impl Floats {
    fn new(values: &[Value], ty: Type) -> Self {
        let (epsilon, least, greatest) = match ty {
            Type::Float32 => (f32::EPSILON.into(), f32::MIN_POSITIVE.into(), f32::MAX.into()),
            _ => (f64::EPSILON, f64::MIN_POSITIVE, f64::MAX),
        };
        let error = epsilon * 2.0 * (values.len() + 4) as f64;
        Self { values: values.iter().copied().map(float).collect(), ty, error, least, greatest }
    }

    /// The sum of the sizes of the finite values.
    fn size(&self) -> f64 {
        self.values.iter().filter(|value| value.is_finite()).map(|value| value.abs()).sum()
    }

    /// `result` with its `slack`, which is unbounded if `peak`, a bound on every intermediate result, may overflow.
    fn estimate(&self, result: f64, slack: f64, peak: f64) -> Estimate {
        let value =
            if self.ty == Type::Float32 { Value::Float32(result as f32) } else { Value::Float64(result) };
        let slack = match result.is_finite() {
            _ if self.values.iter().any(|value| value.is_nan()) => 0.0,
            _ if peak > self.greatest / 4.0 => f64::INFINITY,
            true => slack,
            false => 0.0,
        };
        Estimate { value, slack }
    }

    fn sum_over(&self, count: f64) -> Estimate {
        let sum = self.values.iter().fold(0.0, |sum, value| sum + value);
        // Every partial sum is then a whole number of quarters that a Float32 holds.
        let is_exact = self.size() < 4e6 && self.values.iter().all(|value| (value * 4.0).fract() == 0.0);
        let slack = if is_exact { 0.0 } else { self.error * self.size() / count + self.least };
        self.estimate(sum / count, slack, self.size())
    }

    fn integral(&self, samples: &Samples) -> Estimate {
        if self.values.len() < 2 {
            return self.ty.nearest(0).into();
        }
        let mut area = 0.0;
        let mut size = 0.0;
        for (pair, seconds) in self.values.windows(2).zip(&samples.gaps) {
            area += (pair[0] + pair[1]) / 2.0 * seconds;
            size += (pair[0].abs() + pair[1].abs()) / 2.0 * seconds;
        }
        let seconds = 1.0 + samples.gaps.iter().sum::<f64>();
        let rounded_times = if samples.has_fractional_times { 1e-9 * self.size() } else { 0.0 };
        self.estimate(area, self.error * size + rounded_times + self.least * seconds, self.size() * seconds)
    }

    /// The variance or the deviation. The slack is that of a stable method, and far too little for one that subtracts squares.
    fn spread(&self, using: Using) -> Estimate {
        if self.values.iter().any(|value| !value.is_finite()) {
            return self.estimate(f64::NAN, 0.0, 0.0);
        }
        let count = self.values.len() as f64;
        let mean = self.values.iter().sum::<f64>() / count;
        let variance = self.values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count;
        let largest = self.values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let drift = self.error * largest;
        let slack = self.error * variance + drift * (2.0 * variance.sqrt() + drift) + self.least;
        let peak = (2.0 * largest * count).powi(2);
        match using {
            Using::Variance => self.estimate(variance, slack, peak),
            _ => self.estimate(
                variance.sqrt(),
                (variance + slack).sqrt() - (variance - slack).max(0.0).sqrt(),
                peak,
            ),
        }
    }
}
