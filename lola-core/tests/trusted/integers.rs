//! Integer arithmetic against `i128`: for every pair of 8-bit values, and for wider types at their
//! edges and at random.

use crate::{edges, for_each_integer, seeded};
use lola_core::Checked;
use proptest::prelude::*;

macro_rules! integer_tests {
    ($module:ident, $int:ident) => {
        mod $module {
            use super::*;
            use lola_core::$module as core;

            const LEAST: i128 = $int::MIN as i128;
            const GREATEST: i128 = $int::MAX as i128;
            const UNDEFINED: Checked<$int> = Checked { value: 0, fault: true };

            fn nearest(exact: i128) -> Checked<$int> {
                Checked {
                    value: exact.clamp(LEAST, GREATEST) as $int,
                    fault: !(LEAST..=GREATEST).contains(&exact),
                }
            }

            /// All values of an 8-bit type. Of a wider one, the edges and where squares start to overflow.
            fn values() -> Vec<$int> {
                let root = GREATEST.isqrt();
                let roots = (-1..=2).flat_map(|step| [root + step, -root - step]);
                let all: Vec<i128> =
                    if $int::BITS == 8 { (-128..256).collect() } else { edges().chain(roots).collect() };
                all.into_iter().filter_map(|value| value.try_into().ok()).collect()
            }

            fn check_pair(a: $int, b: $int) {
                let (x, y) = (i128::from(a), i128::from(b));
                let (sum, difference, product) =
                    (nearest(x + y), nearest(x - y), nearest(x.saturating_mul(y)));
                assert_eq!(core::add(a, b), sum, "{a} + {b}");
                assert_eq!(core::sub(a, b), difference, "{a} - {b}");
                assert_eq!(core::add_without_jump(a, b), sum, "{a} + {b}");
                assert_eq!(core::sub_without_jump(a, b), difference, "{a} - {b}");
                assert_eq!(core::mul(a, b), product, "{a} * {b}");
                assert_eq!(core::div(a, b), x.checked_div(y).map_or(UNDEFINED, nearest), "{a} / {b}");
                assert_eq!(core::rem(a, b), x.checked_rem(y).map_or(UNDEFINED, nearest), "{a} % {b}");
                assert_eq!([core::min(a, b), core::max(a, b)], if x < y { [a, b] } else { [b, a] });
                assert_eq!(core::wrapping_add(a, b), (x + y) as $int, "{a} + {b}");
                assert_eq!(core::wrapping_sub(a, b), (x - y) as $int, "{a} - {b}");
                assert_eq!(core::modular_add(a, b), (x + y) as $int, "{a} + {b}");
                assert_eq!(core::modular_sub(a, b), (x - y) as $int, "{a} - {b}");
                assert_eq!(core::wrapping_mul(a, b), x.wrapping_mul(y) as $int, "{a} * {b}");
            }

            #[test]
            fn two_operands() {
                let values = values();
                values.iter().for_each(|&a| values.iter().for_each(|&b| check_pair(a, b)));
            }

            #[test]
            fn one_operand() {
                assert_eq!(core::ZERO, nearest(0));
                for a in values() {
                    assert_eq!(core::neg(a), nearest(-i128::from(a)), "-{a}");
                    assert_eq!(core::abs(a), nearest(i128::from(a).abs()), "abs({a})");
                    let ones = (0..$int::BITS).filter(|bit| a >> bit & 1 == 1).count();
                    assert_eq!(usize::from(core::count_ones(a)), ones, "count_ones({a})");
                }
            }

            #[test]
            fn shifts() {
                for a in values() {
                    for count in (-70..=70).chain(edges()) {
                        let factor =
                            (0..$int::BITS.into()).contains(&count).then(|| 2_i128.pow(count as u32));
                        let wrapped = |factor: i128| {
                            (i128::from(a) * factor - LEAST).rem_euclid(GREATEST - LEAST + 1) + LEAST
                        };
                        let floored = |factor| i128::from(a).div_euclid(factor);
                        assert_eq!(
                            core::shl(a, count),
                            factor.map(wrapped).map_or(UNDEFINED, nearest),
                            "{a} << {count}"
                        );
                        assert_eq!(
                            core::shr(a, count),
                            factor.map(floored).map_or(UNDEFINED, nearest),
                            "{a} >> {count}"
                        );
                    }
                }
            }

            #[test]
            fn casts_from_integers() {
                for exact in (-70_000..=70_000).chain(edges()) {
                    assert_eq!(core::from_int(exact), nearest(exact), "{exact}");
                }
            }

            #[cfg(feature = "ghost")]
            #[test]
            fn the_contracts_predicate_accepts_the_one_right_result() {
                for exact in edges() {
                    for (value, fault) in
                        values().into_iter().flat_map(|value| [(value, false), (value, true)])
                    {
                        let result = Checked { value, fault };
                        assert_eq!(
                            core::saturates(result, exact),
                            result == nearest(exact),
                            "{result:?}, {exact}"
                        );
                    }
                }
            }

            #[cfg(feature = "ghost")]
            #[test]
            fn the_contracts_product_never_overflows_and_saturates_like_the_true_one() {
                let factors = [values(), vec![i64::MAX as $int, i64::MIN as $int]].concat();
                for (&a, &b) in factors.iter().flat_map(|a| factors.iter().map(move |b| (a, b))) {
                    let exact = i128::from(a).saturating_mul(i128::from(b));
                    assert_eq!(nearest(core::product(a, b)), nearest(exact), "{a} * {b}");
                }
            }

            proptest! {
                #![proptest_config(seeded(3000))]

                #[test]
                fn operands_of_any_size(a: $int, b: $int, shorter in 0..$int::BITS, other in 0..$int::BITS) {
                    check_pair(a, b);
                    check_pair(a >> shorter, b >> other);
                }
            }
        }
    };
}

for_each_integer!(integer_tests);
