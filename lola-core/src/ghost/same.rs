//! Equality as contracts need it, in a form that also executes.

use alloc::format;
use core::fmt::Debug;
use prusti_contracts::{ensures, pure, trusted};

/// The types that [`same`] compares.
pub trait Same: Copy {
    /// Whether no Lola expression can tell the two apart.
    fn is_same(self, other: Self) -> bool;
}

macro_rules! same_if_equal {
    ($($ty:ty)*) => {$(
        impl Same for $ty {
            fn is_same(self, other: Self) -> bool {
                self == other
            }
        }
    )*};
}
same_if_equal!(bool i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! same_if_equal_bits {
    ($($ty:ty)*) => {$(
        impl Same for $ty {
            fn is_same(self, other: Self) -> bool {
                self.to_bits() == other.to_bits() || (self.is_nan() && other.is_nan())
            }
        }
    )*};
}
same_if_equal_bits!(f32 f64);

impl<T: Same> Same for Option<T> {
    fn is_same(self, other: Self) -> bool {
        match (self, other) {
            (Some(a), Some(b)) => a.is_same(b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

/// Prusti's `===`: unlike `==`, it tells `0.0` from `-0.0` and takes every NaN for the same value.
#[pure]
#[trusted]
#[ensures(result == (a === b))]
pub fn same<T: Same>(a: T, b: T) -> bool {
    a.is_same(b)
}

/// Whether two values print alike. Unlike `==`, this tells `0.0` from `-0.0` and takes every NaN for the same value.
#[trusted]
pub(super) fn is_same_state<T: Debug>(a: &T, b: &T) -> bool {
    format!("{a:?}") == format!("{b:?}")
}
