//! Square roots that a loop can vectorise, where the monitor's crate has `std`.
//!
//! `libm` has the processor's instruction as assembly, which no loop vectorises, and `core` has none.
//! With [`Fallback`] in scope, `f32::sqrt` is `std`'s method if that exists, and else `libm`'s function.
//! Both give the same bits.

use crate::{float32, float64};

/// A root from `libm`.
#[derive(Clone, Copy, Debug)]
pub struct Scalar<T>(T);

/// Stands in for `std`'s method, which comes first where there is one.
pub trait Fallback: Sized {
    /// The square root.
    fn sqrt(self) -> Scalar<Self>;
}

/// What `f32::sqrt` or `f64::sqrt` gives, whichever it is.
pub trait Root {
    /// `f32` or `f64`.
    type Float;
    /// Whether it came from `std`.
    const IS_VECTORISED: bool;

    /// The number.
    fn value(self) -> Self::Float;
}

macro_rules! roots {
    ($($module:ident: $float:ident),*) => {$(
        impl Fallback for $float {
            #[inline(always)]
            fn sqrt(self) -> Scalar<Self> { Scalar($module::sqrt(self)) }
        }

        impl Root for $float {
            type Float = Self;
            const IS_VECTORISED: bool = true;

            #[inline(always)]
            fn value(self) -> Self { self }
        }
    )*};
}
roots!(float32: f32, float64: f64);

impl<T> Root for Scalar<T> {
    type Float = T;
    const IS_VECTORISED: bool = false;

    #[inline(always)]
    fn value(self) -> T {
        self.0
    }
}

/// Whether a loop can vectorise this `f32::sqrt`.
pub const fn is_vectorised<R: Root>(_sqrt: fn(f32) -> R) -> bool {
    R::IS_VECTORISED
}
