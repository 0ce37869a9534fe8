//! Lola's float functions, one module for each type.
//!
//! `+ - * /`, negation and comparisons are Rust's own. The rest comes from `libm`, so that every
//! target computes the same bits.

/// Defines functions that Prusti takes on trust.
macro_rules! trusted_functions {
    ($($(#[$doc:meta])* fn $name:ident $params:tt -> $ty:ty $body:block)*) => {$(
        $(#[$doc])*
        #[cfg_attr(feature = "ghost", prusti_contracts::pure, prusti_contracts::trusted)]
        #[inline(always)]
        pub fn $name $params -> $ty $body
    )*};
}

macro_rules! float_module {
    ($(#[$doc:meta])* $module:ident, $float:ident) => {
        $(#[$doc])*
        pub mod $module {
            type Float = $float;
            type Libm = libm::Libm<Float>;

            trusted_functions! {
                /// `a % b`, with the sign of `a`.
                fn rem(a: Float, b: Float) -> Float { crate::remainder::$module::rem(a, b) }
                /// `a ** b`.
                fn pow(a: Float, b: Float) -> Float { Libm::pow(a, b) }
                /// `b` if `a` is NaN or `b < a`, else `a`.
                fn min(a: Float, b: Float) -> Float { if a.is_nan() | (b < a) { b } else { a } }
                /// `b` if `a` is NaN or `b > a`, else `a`.
                fn max(a: Float, b: Float) -> Float { if a.is_nan() | (b > a) { b } else { a } }
                /// `low` if `a < low`, else `a`. Unlike [`max`], it keeps a NaN.
                fn at_least(a: Float, low: Float) -> Float { if a < low { low } else { a } }
                /// `high` if `a > high`, else `a`. Unlike [`min`], it keeps a NaN.
                fn at_most(a: Float, high: Float) -> Float { if a > high { high } else { a } }
                /// `a` without its sign.
                fn abs(a: Float) -> Float { a.abs() }
                /// Whether `a` is not a number.
                fn is_nan(a: Float) -> bool { a.is_nan() }
                /// The greatest whole number that is at most `a`.
                fn floor(a: Float) -> Float { Libm::floor(a) }
                /// The least whole number that is at least `a`.
                fn ceil(a: Float) -> Float { Libm::ceil(a) }
                /// The square root.
                fn sqrt(a: Float) -> Float { Libm::sqrt(a) }
                /// Euler's number to the power of `a`.
                fn exp(a: Float) -> Float { Libm::exp(a) }
                /// The natural logarithm.
                fn ln(a: Float) -> Float { Libm::log(a) }
                /// The logarithm to the base 2.
                fn log2(a: Float) -> Float { Libm::log2(a) }
                /// The logarithm to the base 10.
                fn log10(a: Float) -> Float { Libm::log10(a) }
                /// The sine of `a` radians.
                fn sin(a: Float) -> Float { Libm::sin(a) }
                /// The cosine of `a` radians.
                fn cos(a: Float) -> Float { Libm::cos(a) }
                /// The tangent of `a` radians.
                fn tan(a: Float) -> Float { Libm::tan(a) }
                /// The inverse sine, in radians.
                fn arcsin(a: Float) -> Float { Libm::asin(a) }
                /// The inverse cosine, in radians.
                fn arccos(a: Float) -> Float { Libm::acos(a) }
                /// The inverse tangent, in radians.
                fn arctan(a: Float) -> Float { Libm::atan(a) }
                /// The angle of the point `(x, y)`, in radians from -π to π.
                fn atan2(y: Float, x: Float) -> Float { Libm::atan2(y, x) }
                /// The distance of the point `(a, b)` from the origin, with no overflow on the way.
                fn hypot(a: Float, b: Float) -> Float { Libm::hypot(a, b) }
                /// A cast from any integer type, rounding to nearest.
                fn from_int(a: i128) -> Float { a as Float }
                /// A cast from `Float32`.
                fn from_f32(a: f32) -> Float { a as Float }
                /// A cast from `Float64`, rounding to nearest.
                fn from_f64(a: f64) -> Float { a as Float }
            }
        }
    };
}

float_module!(
    /// The functions of `Float32`.
    float32, f32
);
float_module!(
    /// The functions of `Float64`.
    float64, f64
);
