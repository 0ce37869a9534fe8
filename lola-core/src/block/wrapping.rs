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
    ($($module:ident: $int:ident $double:ident),*) => {$(
        #[doc = concat!("The twin of [`crate::", stringify!($module), "`].")]
        pub mod $module {
            use crate::Checked;
            pub use crate::$module::*;

            const IS_SIGNED: bool = $int::MIN != 0;
            /// Whether vectors do so in one instruction.
            const CAN_SATURATE: bool = $int::BITS <= 16;

            #[inline(always)]
            fn top_bit(a: $int) -> bool {
                a.leading_zeros() == 0
            }

            /// `a + b`, unless it faults.
            #[inline(always)]
            pub fn add(a: $int, b: $int) -> Checked<$int> {
                let value = a.wrapping_add(b);
                let fault = if IS_SIGNED { top_bit((a ^ value) & (b ^ value)) } else { value < a };
                Checked { value, fault: if CAN_SATURATE { value != a.saturating_add(b) } else { fault } }
            }

            /// `a - b`, unless it faults.
            #[inline(always)]
            pub fn sub(a: $int, b: $int) -> Checked<$int> {
                let value = a.wrapping_sub(b);
                let fault = if IS_SIGNED { top_bit((a ^ b) & (a ^ value)) } else { a < b };
                Checked { value, fault: if CAN_SATURATE { value != a.saturating_sub(b) } else { fault } }
            }

            /// `a * b`, unless it faults.
            #[inline(always)]
            pub fn mul(a: $int, b: $int) -> Checked<$int> {
                let exact = $double::from(a).wrapping_mul(b.into());
                Checked { value: a.wrapping_mul(b), fault: $int::try_from(exact).is_err() }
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

twin_modules!(int8: i8 i16, int16: i16 i32, int32: i32 i64, int64: i64 i128);
twin_modules!(uint8: u8 u16, uint16: u16 u32, uint32: u32 u64, uint64: u64 u128);

macro_rules! float_twins {
    ($($module:ident: $float:ident),*) => {$(
        #[doc = concat!("The twin of [`crate::", stringify!($module), "`].")]
        #[cfg(all(feature = "simd", target_arch = "x86_64"))]
        pub mod $module {
            pub use crate::$module::*;

            /// The square root. `libm` has the same instruction as assembly, which no loop vectorises.
            #[inline(always)]
            pub fn sqrt(a: $float) -> $float {
                a.sqrt()
            }
        }
    )*};
}

float_twins!(float32: f32, float64: f64);
