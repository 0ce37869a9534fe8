//! Lola's integer arithmetic, one module for each type.

macro_rules! integer_module {
    ($(#[$doc:meta])* $module:ident, $int:ident) => {
        $(#[$doc])*
        pub mod $module {
            use crate::Checked;
            #[cfg(feature = "ghost")]
            use prusti_contracts::{ensures, pure, trusted, verified};

            type Int = $int;

            /// Whether `result` is `exact` if that fits, and else the nearest value with a fault.
            #[cfg(feature = "ghost")]
            #[verified]
            #[pure]
            pub fn saturates(result: Checked<Int>, exact: i128) -> bool {
                if exact < Int::MIN as i128 {
                    result.fault && result.value == Int::MIN
                } else if exact > Int::MAX as i128 {
                    result.fault && result.value == Int::MAX
                } else {
                    !result.fault && result.value as i128 == exact
                }
            }

            /// `a * b`, or `i128::MAX` where both factors exceed `i64::MAX`, which saturates alike. A
            /// contract must not overflow, and the product of two such `u64` can.
            #[cfg(feature = "ghost")]
            #[verified]
            #[pure]
            pub fn product(a: Int, b: Int) -> i128 {
                let (a, b) = (a as i128, b as i128);
                if a > i64::MAX as i128 && b > i64::MAX as i128 { i128::MAX } else { a * b }
            }

            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn negative(a: Int) -> bool {
                (a as i128) < 0
            }

            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn saturate((wrapped, fault): (Int, bool), downward: bool) -> Checked<Int> {
                if fault {
                    // As a branch, the choice of an end is off the path of the value.
                    crate::checked::rarely();
                    return Checked { value: if downward { Int::MIN } else { Int::MAX }, fault };
                }
                Checked { value: wrapped, fault }
            }

            /// As `saturate`, with a flag that is set on the rare path alone. The optimiser would else copy the
            /// processor's flag in every step, wherever a condition masks the fault. No loop vectorises this.
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn saturate_with_cold_flag((wrapped, fault): (Int, bool), downward: bool) -> Checked<Int> {
                match saturate((wrapped, fault), downward) {
                    result if !cfg!(target_arch = "x86_64") => result,
                    result if fault => Checked { fault: core::hint::black_box(true), ..result },
                    _ => Checked { value: wrapped, fault: false },
                }
            }

            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn shift_count(count: i128) -> Option<u32> {
                (0..Int::BITS as i128).contains(&count).then_some(count as u32)
            }

            /// Zero without a fault.
            pub const ZERO: Checked<Int> = Checked { value: 0, fault: false };
            const UNDEFINED: Checked<Int> = Checked { value: 0, fault: true };

            /// `a + b`, saturating.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, a as i128 + b as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn add(a: Int, b: Int) -> Checked<Int> {
                saturate_with_cold_flag(a.overflowing_add(b), negative(b))
            }

            /// `a - b`, saturating.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, a as i128 - b as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn sub(a: Int, b: Int) -> Checked<Int> {
                saturate_with_cold_flag(a.overflowing_sub(b), !negative(b))
            }

            /// As [`add`], in a form that a loop can vectorise.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, a as i128 + b as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn add_without_jump(a: Int, b: Int) -> Checked<Int> {
                let value = a.saturating_add(b);
                Checked { value, fault: value != a.wrapping_add(b) }
            }

            /// As [`sub`], in a form that a loop can vectorise.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, a as i128 - b as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn sub_without_jump(a: Int, b: Int) -> Checked<Int> {
                let value = a.saturating_sub(b);
                Checked { value, fault: value != a.wrapping_sub(b) }
            }

            /// `a * b`, saturating.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, product(a, b))))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn mul(a: Int, b: Int) -> Checked<Int> {
                saturate_with_cold_flag(a.overflowing_mul(b), negative(a) != negative(b))
            }

            /// `a / b`, truncating toward zero and saturating; 0 with a fault if `b` is 0.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(b != 0 || (result.fault && result.value == 0)))]
            #[cfg_attr(feature = "ghost", ensures(b == 0 || saturates(result, a as i128 / b as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn div(a: Int, b: Int) -> Checked<Int> {
                match a.checked_div(b) {
                    Some(value) => Checked { value, fault: false },
                    None => Checked { value: if b == 0 { 0 } else { Int::MAX }, fault: true },
                }
            }

            /// `a % b`, with the sign of `a`; 0 with a fault if `b` is 0.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(b != 0 || (result.fault && result.value == 0)))]
            #[cfg_attr(feature = "ghost", ensures(b == 0 || saturates(result, a as i128 % b as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn rem(a: Int, b: Int) -> Checked<Int> {
                Checked { value: a.checked_rem(b).unwrap_or(0), fault: b == 0 }
            }

            /// `-a`, saturating.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, -(a as i128))))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn neg(a: Int) -> Checked<Int> {
                sub(0, a)
            }

            /// The magnitude of `a`, saturating.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, if (a as i128) < 0 { -(a as i128) } else { a as i128 })))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn abs(a: Int) -> Checked<Int> {
                let wrapped = crate::select(negative(a), a.wrapping_neg(), a);
                saturate((wrapped, negative(wrapped)), false)
            }

            /// `a << count`, dropping high bits; 0 with a fault unless `count` is below the width.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(result.fault == (count < 0 || count >= Int::BITS as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn shl(a: Int, count: i128) -> Checked<Int> {
                shift_count(count).map_or(UNDEFINED, |n| Checked { value: a.wrapping_shl(n), fault: false })
            }

            /// `a >> count`, keeping the sign; 0 with a fault unless `count` is below the width.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(result.fault == (count < 0 || count >= Int::BITS as i128)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn shr(a: Int, count: i128) -> Checked<Int> {
                shift_count(count).map_or(UNDEFINED, |n| Checked { value: a.wrapping_shr(n), fault: false })
            }

            /// The lesser of `a` and `b`.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(result == if b < a { b } else { a }))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn min(a: Int, b: Int) -> Int {
                a.min(b)
            }

            /// The greater of `a` and `b`.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(result == if b > a { b } else { a }))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn max(a: Int, b: Int) -> Int {
                a.max(b)
            }

            /// A spec's `wrapping_add`: `a + b` modulo the number of values of the type.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn modular_add(a: Int, b: Int) -> Int {
                a.wrapping_add(b)
            }

            /// A spec's `wrapping_sub`: `a - b` modulo the number of values of the type.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn modular_sub(a: Int, b: Int) -> Int {
                a.wrapping_sub(b)
            }

            /// How many bits of `a` are set, in two's complement.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn count_ones(a: Int) -> u8 {
                a.count_ones() as u8
            }

            /// A cast from any integer type, saturating.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(saturates(result, a)))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn from_int(a: i128) -> Checked<Int> {
                saturate((a as Int, a as Int as i128 != a), a < 0)
            }

            /// A cast from `Float32`, truncating toward zero and saturating; 0 with a fault for NaN.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn from_f32(a: f32) -> Checked<Int> {
                let (least, beyond) = const { (Int::MIN as f32, (Int::MAX as i128 + 1) as f32) };
                // `least - 1.0` rounds back to `least` for the wide types, hence the second test.
                let fits = (a > least - 1.0 || a == least) && a < beyond;
                Checked { value: a as Int, fault: !fits }
            }

            /// A cast from `Float64`, truncating toward zero and saturating; 0 with a fault for NaN.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn from_f64(a: f64) -> Checked<Int> {
                let (least, beyond) = const { (Int::MIN as f64, (Int::MAX as i128 + 1) as f64) };
                let fits = (a > least - 1.0 || a == least) && a < beyond;
                Checked { value: a as Int, fault: !fits }
            }

            /// `a + b` without a check, for operands whose ranges rule an overflow out.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(add(a, b).fault || result == add(a, b).value))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn wrapping_add(a: Int, b: Int) -> Int {
                a.wrapping_add(b)
            }

            /// `a - b` without a check, for operands whose ranges rule an overflow out.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(sub(a, b).fault || result == sub(a, b).value))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn wrapping_sub(a: Int, b: Int) -> Int {
                a.wrapping_sub(b)
            }

            /// `a * b` without a check, for operands whose ranges rule an overflow out.
            #[cfg_attr(feature = "ghost", pure, trusted)]
            #[cfg_attr(feature = "ghost", ensures(mul(a, b).fault || result == mul(a, b).value))]
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn wrapping_mul(a: Int, b: Int) -> Int {
                a.wrapping_mul(b)
            }
        }
    };
}

integer_module!(
    /// The arithmetic of `Int8`.
    int8, i8
);
integer_module!(
    /// The arithmetic of `Int16`.
    int16, i16
);
integer_module!(
    /// The arithmetic of `Int32`.
    int32, i32
);
integer_module!(
    /// The arithmetic of `Int64`.
    int64, i64
);
integer_module!(
    /// The arithmetic of `UInt8`.
    uint8, u8
);
integer_module!(
    /// The arithmetic of `UInt16`.
    uint16, u16
);
integer_module!(
    /// The arithmetic of `UInt32`.
    uint32, u32
);
integer_module!(
    /// The arithmetic of `UInt64`.
    uint64, u64
);
