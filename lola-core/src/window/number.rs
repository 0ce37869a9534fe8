//! What the folds need of a number type.

use super::division::mean;
use crate::checked::rarely;
use core::cmp::Ordering;
use core::fmt::Debug;
use core::ops::{Add, Div, Mul, Sub};

/// One of Lola's number types.
pub trait Number: Copy + Debug {
    /// A sum of such numbers. For integers it is exact for up to 2^63 terms.
    type Total: Copy + Debug;
    /// Zero.
    const ZERO: Self;
    /// The sum of no terms.
    const NO_TOTAL: Self::Total;
    /// Whether a term can be taken out of a total without a trace.
    const IS_EXACT: bool;
    /// What every number replaces in [`Self::lesser`], and in [`Self::greater`].
    const NO_EXTREMES: (Self, Self);
    /// NaN, if the type has it.
    const NAN: Option<Self>;

    /// The sum of this term alone.
    fn total(self) -> Self::Total;
    /// `a + b`.
    fn plus(a: Self::Total, b: Self::Total) -> Self::Total;
    /// `a - b`.
    fn minus(a: Self::Total, b: Self::Total) -> Self::Total;
    /// The number that is nearest to `total`.
    fn nearest(total: Self::Total) -> Self;
    /// 1 if `total` lies above the type, -1 if below it, and else 0.
    fn excess(total: Self::Total) -> Self;
    /// `total / count`, for integers toward zero. Unspecified for a count of 0.
    fn mean(total: Self::Total, count: u64) -> Self;
    /// Lola's `min`, if neither is NaN.
    fn lesser(self, other: Self) -> Self;
    /// Lola's `max`, if neither is NaN.
    fn greater(self, other: Self) -> Self;
    /// A total order, in which NaNs lie at the ends.
    fn order(self, other: Self) -> Ordering;
    /// Whether it is not a number.
    fn is_nan(self) -> bool;
}

/// `f32` or `f64`.
pub trait Float:
    Number + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The nearest float.
    fn of(count: u64) -> Self;
    /// Without its sign.
    fn size(self) -> Self;
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        impl Number for $int {
            type Total = i128;
            const ZERO: Self = 0;
            const NO_TOTAL: i128 = 0;
            const IS_EXACT: bool = true;
            const NO_EXTREMES: (Self, Self) = (Self::MAX, Self::MIN);
            const NAN: Option<Self> = None;

            #[inline(always)]
            fn total(self) -> i128 { self.into() }
            #[inline(always)]
            fn plus(a: i128, b: i128) -> i128 { a.wrapping_add(b) }
            #[inline(always)]
            fn minus(a: i128, b: i128) -> i128 { a.wrapping_sub(b) }
            #[inline(always)]
            fn nearest(total: i128) -> Self {
                Self::try_from(total).unwrap_or(if total < 0 { Self::MIN } else { Self::MAX })
            }
            #[inline(always)]
            fn excess(total: i128) -> Self {
                if Self::try_from(total).is_ok() { 0 } else { total.signum() as Self }
            }
            #[inline(always)]
            fn mean(total: i128, count: u64) -> Self { mean(total, count, Self::BITS) as Self }
            #[inline(always)]
            fn lesser(self, other: Self) -> Self { self.min(other) }
            #[inline(always)]
            fn greater(self, other: Self) -> Self { self.max(other) }
            #[inline(always)]
            fn order(self, other: Self) -> Ordering { self.cmp(&other) }
            #[inline(always)]
            fn is_nan(self) -> bool { false }
        }
    )*};
}
integers!(i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! floats {
    ($($float:ident $module:ident)*) => {$(
        impl Number for $float {
            type Total = Self;
            const ZERO: Self = 0.0;
            const NO_TOTAL: Self = 0.0;
            const IS_EXACT: bool = false;
            const NO_EXTREMES: (Self, Self) = (Self::INFINITY, Self::NEG_INFINITY);
            const NAN: Option<Self> = Some($float::NAN);

            #[inline(always)]
            fn total(self) -> Self { self }
            #[inline(always)]
            fn plus(a: Self, b: Self) -> Self { a + b }
            #[inline(always)]
            fn minus(a: Self, b: Self) -> Self { a - b }
            // Whether a sum of zeros is `-0.0` would else depend on the empty panes among them.
            #[inline(always)]
            fn nearest(total: Self) -> Self { total + 0.0 }
            #[inline(always)]
            fn excess(_: Self) -> Self { 0.0 }
            #[inline(always)]
            fn mean(total: Self, count: u64) -> Self { Self::nearest(total) / Self::of(count) }
            #[inline(always)]
            fn lesser(self, other: Self) -> Self { if other < self { other } else { self } }
            #[inline(always)]
            fn greater(self, other: Self) -> Self { if other > self { other } else { self } }
            #[inline(always)]
            fn order(self, other: Self) -> Ordering { self.total_cmp(&other) }
            #[inline(always)]
            fn is_nan(self) -> bool { crate::$module::is_nan(self) }
        }

        impl Float for $float {
            // From an `isize` a processor converts in one instruction.
            #[inline(always)]
            fn of(count: u64) -> Self {
                let low = count as isize as Self;
                if isize::try_from(count).is_ok() {
                    return low;
                }
                rarely();
                // `low` is never the greater. Unless both paths use it, they are merged into the slow one.
                (count as Self).greater(low)
            }
            #[inline(always)]
            fn size(self) -> Self { self.abs() }
        }
    )*};
}
floats!(f32 float32 f64 float64);
