//! The panes of the aggregations that only floats have.

use super::{Float, Pane};

/// `integral`: the trapezoids between neighbouring values.
#[derive(Clone, Copy, Debug)]
pub struct Integral<T> {
    /// The times of the first and the last value.
    nanos: [u64; 2],
    values: [T; 2],
    area: T,
    has_values: bool,
}

impl<T: Float> Pane for Integral<T> {
    type Value = T;
    const EMPTY: Self = Self { nanos: [0; 2], values: [T::ZERO; 2], area: T::ZERO, has_values: false };

    #[inline(always)]
    fn of(value: T, nanos: u64) -> Self {
        Self { nanos: [nanos; 2], values: [value; 2], area: T::ZERO, has_values: true }
    }

    #[inline]
    fn then(self, later: Self) -> Self {
        if !(self.has_values && later.has_values) {
            return if self.has_values { self } else { later };
        }
        // Halving the width, and not the height, takes no operation of its own.
        let half_width = T::of(later.nanos[0].wrapping_sub(self.nanos[1])) / T::of(2_000_000_000);
        Self {
            nanos: [self.nanos[0], later.nanos[1]],
            values: [self.values[0], later.values[1]],
            area: self.area + (self.values[1] + later.values[0]) * half_width + later.area,
            has_values: true,
        }
    }
}

impl<T> Integral<T> {
    /// The area, over seconds.
    #[inline(always)]
    pub fn value(self) -> T {
        self.area
    }
}

/// `variance`, by the pairwise update of Chan, Golub and LeVeque, in which no large terms cancel.
#[derive(Clone, Copy, Debug)]
pub struct Variance<T> {
    count: u64,
    mean: T,
    /// The sum of the squared distances from the mean.
    squares: T,
}

impl<T: Float> Pane for Variance<T> {
    type Value = T;
    const EMPTY: Self = Self { count: 0, mean: T::ZERO, squares: T::ZERO };

    /// An infinity or a NaN has no distance from the mean, even alone.
    #[inline(always)]
    fn of(value: T, _: u64) -> Self {
        Self { count: 1, mean: value, squares: T::ZERO + value * T::ZERO }
    }

    /// Welford's update, in which the first value needs no case of its own. The division does not wait for the value.
    #[inline(always)]
    fn with(self, value: T, _: u64) -> Self {
        let count = self.count.wrapping_add(1);
        let distance = value - self.mean;
        let mean = self.mean + distance * (T::of(1) / T::of(count));
        // The product is negative only if the distance overflowed.
        Self { count, mean, squares: self.squares + (distance * (value - mean)).size() }
    }

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        if self.count == 0 || later.count == 0 {
            return if self.count == 0 { later } else { self };
        }
        let count = self.count.wrapping_add(later.count);
        let distance = later.mean - self.mean;
        let shift = distance * (T::of(later.count) / T::of(count));
        let squares = self.squares + later.squares + distance * shift * T::of(self.count);
        Self { count, mean: self.mean + shift, squares }
    }
}

impl<T: Float> Variance<T> {
    /// The variance of the population, if it has values.
    #[inline(always)]
    pub fn value(self) -> T {
        self.squares / T::of(self.count)
    }

    /// Whether there is any value.
    #[inline(always)]
    pub fn has_values(self) -> bool {
        self.count > 0
    }
}
