//! The float functions against the standard library's, and `select`.

use crate::seeded;
use lola_core::{Checked, in_full, select};
use proptest::prelude::*;

macro_rules! float_tests {
    ($module:ident, $float:ident) => {
        mod $module {
            use super::*;
            use lola_core::$module as core;

            type Function = fn($float) -> $float;

            fn special() -> impl Iterator<Item = $float> {
                let sizes = [0.0, $float::from_bits(1), 0.5, 1.0, 2.5, $float::MAX, $float::INFINITY, $float::NAN];
                sizes.into_iter().flat_map(|size| [size, -size])
            }

            fn is_same(a: $float, b: $float) -> bool {
                a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
            }

            /// Two maths libraries may differ in the last digits.
            fn is_close(a: $float, b: $float) -> bool {
                is_same(a, b) || (a - b).abs() <= 4.0 * $float::EPSILON * b.abs().max($float::MIN_POSITIVE)
            }

            fn check(a: $float, b: $float) {
                let exact: [(Function, Function); 4] = [
                    (core::abs, $float::abs),
                    (core::floor, $float::floor),
                    (core::ceil, $float::ceil),
                    (core::sqrt, $float::sqrt),
                ];
                let rounded: [(Function, Function); 10] = [
                    (core::exp, $float::exp),
                    (core::ln, $float::ln),
                    (core::log2, $float::log2),
                    (core::log10, $float::log10),
                    (core::sin, $float::sin),
                    (core::cos, $float::cos),
                    (core::tan, $float::tan),
                    (core::arcsin, $float::asin),
                    (core::arccos, $float::acos),
                    (core::arctan, $float::atan),
                ];
                assert_eq!(exact.iter().position(|(ours, std)| !is_same(ours(a), std(a))), None, "{a:?}");
                assert_eq!(rounded.iter().position(|(ours, std)| !is_close(ours(a), std(a))), None, "{a:?}");
                assert_eq!(core::is_nan(a), a.is_nan());
                assert!(is_same(core::rem(a, b), a % b), "{a:?} % {b:?}");
                assert!(is_close(core::pow(a, b), a.powf(b)), "{a:?} ** {b:?}");
                assert!(is_close(core::atan2(a, b), a.atan2(b)), "atan2({a:?}, {b:?})");
                assert!(is_close(core::hypot(a, b), a.hypot(b)), "hypot({a:?}, {b:?})");
                let (raised, lowered) =
                    if b.is_nan() { (a, a) } else { (a.clamp(b, $float::INFINITY), a.clamp($float::NEG_INFINITY, b)) };
                assert!(is_same(core::at_least(a, b), raised) && is_same(core::at_most(a, b), lowered), "{a:?}, {b:?}");
                // Of two that compare equal, such as 0.0 and -0.0, the first one wins.
                let (least, greatest) = if a == b { (a, a) } else { (a.min(b), a.max(b)) };
                assert!(is_same(core::min(a, b), least) && is_same(core::max(a, b), greatest), "{a:?}, {b:?}");
            }

            #[test]
            fn special_values() {
                special().for_each(|a| special().for_each(|b| check(a, b)));
            }

            proptest! {
                #![proptest_config(seeded(3000))]

                #[test]
                fn any_values(a: $float, b: $float, small in -3.0..(3.0 as $float), other in -3.0..(3.0 as $float)) {
                    check(a, b);
                    check(small, other);
                }
            }
        }
    };
}

float_tests!(float32, f32);
float_tests!(float64, f64);

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn select_keeps_every_bit_of_its_choice(a: u64, b: u64, fault: bool) {
        for (condition, chosen) in [(true, a), (false, b)] {
            assert_eq!(select(condition, a, b), chosen);
            assert_eq!(in_full(condition), condition);
            assert_eq!(select(condition, f64::from_bits(a), f64::from_bits(b)).to_bits(), chosen);
            let checked = select(condition, Checked { value: a, fault }, Checked { value: b, fault: !fault });
            assert_eq!(checked, Checked { value: chosen, fault: fault == condition });
        }
    }
}
