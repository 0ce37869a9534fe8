//! Twins of the integer modules, for vector loops. They report the same faults, in a form that such
//! a loop can test, but the value of an operation that faults is arbitrary.

use crate::Checked;

/// The value of `result`. Sets `fault` if it is arbitrary.
#[inline(always)]
pub fn noting<T>(fault: &mut bool, result: Checked<T>) -> T {
    *fault |= result.fault;
    result.value
}

macro_rules! twin_modules {
    ($($module:ident: $int:ident),*) => {$(
        #[doc = concat!("The twin of [`crate::", stringify!($module), "`].")]
        pub mod $module {
            use crate::Checked;
            pub use crate::$module::*;

            const IS_SIGNED: bool = $int::MIN != 0;

            #[inline(always)]
            fn top_bit(a: $int) -> bool {
                a.leading_zeros() == 0
            }

            /// `a + b`, unless it faults.
            #[inline(always)]
            pub fn add(a: $int, b: $int) -> Checked<$int> {
                let value = a.wrapping_add(b);
                Checked { value, fault: if IS_SIGNED { top_bit((a ^ value) & (b ^ value)) } else { value < a } }
            }

            /// `a - b`, unless it faults.
            #[inline(always)]
            pub fn sub(a: $int, b: $int) -> Checked<$int> {
                let value = a.wrapping_sub(b);
                Checked { value, fault: if IS_SIGNED { top_bit((a ^ b) & (a ^ value)) } else { a < b } }
            }

            /// `a * b`, unless it faults.
            #[inline(always)]
            pub fn mul(a: $int, b: $int) -> Checked<$int> {
                let (value, fault) = a.overflowing_mul(b);
                Checked { value, fault }
            }

            /// `-a`, unless it faults.
            #[inline(always)]
            pub fn neg(a: $int) -> Checked<$int> {
                sub(0, a)
            }

            /// The magnitude of `a`, unless it faults.
            #[inline(always)]
            pub fn abs(a: $int) -> Checked<$int> {
                let value = if IS_SIGNED && top_bit(a) { a.wrapping_neg() } else { a };
                Checked { value, fault: IS_SIGNED && top_bit(value) }
            }
        }
    )*};
}

twin_modules!(int8: i8, int16: i16, int32: i32, int64: i64, uint8: u8, uint16: u16, uint32: u32, uint64: u64);
