//! Casts between floats and integers, worked out from the bits.

use crate::{edges, for_each_integer, seeded};
use lola_core::{Checked, float32, float64};
use proptest::prelude::*;

/// The whole part of `float`, or something past every integer type. `None` for NaN.
fn whole_part(float: f64) -> Option<i128> {
    let bits = float.to_bits();
    let exponent = (bits >> 52 & 0x7ff) as i32 - 1075;
    let mantissa = i128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let size = if exponent < 0 { mantissa >> (-exponent).min(60) } else { mantissa << exponent.min(60) };
    (!float.is_nan()).then_some(if bits >> 63 == 1 { -size } else { size })
}

macro_rules! around_edges {
    ($float:ident) => {{
        let special = [$float::NAN, $float::INFINITY, $float::MAX, $float::MIN_POSITIVE, 0.0];
        let near = edges().flat_map(|edge| [-0.5, 0.0, 0.5].map(|part| edge as $float + part));
        near.chain(special).flat_map(|x| [x.next_down(), x, x.next_up(), -x])
    }};
}

macro_rules! cast_tests {
    ($module:ident, $int:ident) => {
        mod $module {
            use super::*;
            use lola_core::$module::{from_f32, from_f64};

            fn expected(float: f64) -> Checked<$int> {
                let Some(whole) = whole_part(float) else { return Checked { value: 0, fault: true } };
                let value = whole.clamp($int::MIN.into(), $int::MAX.into());
                Checked { value: value as $int, fault: value != whole }
            }

            #[test]
            fn floats_at_the_edges() {
                around_edges!(f32).for_each(|x| assert_eq!(from_f32(x), expected(x.into()), "{x:?}"));
                around_edges!(f64).for_each(|x| assert_eq!(from_f64(x), expected(x), "{x:?}"));
            }

            proptest! {
                #![proptest_config(seeded(3000))]

                #[test]
                fn any_float(bits: u32, scale in 0.5..2.0_f64) {
                    let narrow = f32::from_bits(bits);
                    let wide = f64::from(narrow) * scale;
                    assert_eq!((from_f32(narrow), from_f64(wide)), (expected(narrow.into()), expected(wide)));
                }
            }
        }
    };
}

for_each_integer!(cast_tests);

/// Rust's parser rounds a decimal correctly, by other means than a cast does.
fn check_integer(integer: i128) {
    assert_eq!(float32::from_int(integer), integer.to_string().parse::<f32>().unwrap());
    assert_eq!(float64::from_int(integer), integer.to_string().parse::<f64>().unwrap());
}

#[test]
fn integers_round_once_to_the_nearest_float() {
    edges().for_each(check_integer);
    // Next to a tie, where rounding by way of Float64 would go wrong.
    (25..64)
        .flat_map(|bit| (-1..=1).map(move |step| (1 << bit) + (1 << (bit - 24)) + step))
        .for_each(check_integer);
}

#[test]
fn floats_change_width_as_ieee_says() {
    for x in around_edges!(f32).filter(|x| !x.is_nan()) {
        assert_eq!(float32::from_f64(float64::from_f32(x)).to_bits(), x.to_bits());
        assert_eq!(float32::from_f32(x).to_bits(), x.to_bits());
    }
    for x in around_edges!(f64).filter(|x| !x.is_nan()) {
        assert_eq!(float64::from_f64(x).to_bits(), x.to_bits());
        assert_eq!(float32::from_f64(x).to_bits(), format!("{x:.80e}").parse::<f32>().unwrap().to_bits());
    }
    assert!(float32::from_f64(f64::NAN).is_nan() && float64::from_f32(f32::NAN).is_nan());
}
