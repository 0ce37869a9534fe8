//! The remainder of floats. It is exact, so it equals `libm`'s, but that one links a panic path.

macro_rules! remainder {
    ($module:ident, $float:ident, $bits:ident) => {
        pub(crate) mod $module {
            use core::num::NonZero;

            const FRACTION_BITS: u32 = $float::MANTISSA_DIGITS - 1;
            /// How far a significand can be shifted left.
            const HEADROOM: u32 = $bits::BITS - $float::MANTISSA_DIGITS;

            /// The significand and the biased exponent of `x`.
            fn split(x: $float) -> ($bits, u32) {
                let bits = x.abs().to_bits();
                let exponent = (bits >> FRACTION_BITS).max(1);
                (bits - ((exponent - 1) << FRACTION_BITS), exponent as u32)
            }

            pub(crate) fn rem(a: $float, b: $float) -> $float {
                let (dividend, mut exponent) = split(a);
                let (divisor, lowest) = split(b);
                let Some(divisor) = NonZero::new(divisor).filter(|_| a.is_finite() && !b.is_nan()) else {
                    return $float::NAN;
                };
                if a.abs() < b.abs() {
                    return a;
                }
                let mut rest = dividend;
                loop {
                    let shift = (exponent - lowest).min(HEADROOM);
                    rest = (rest << shift) % divisor;
                    exponent -= shift;
                    if exponent == lowest {
                        break;
                    }
                }
                // The value of `b`'s last bit. Neither product rounds.
                let unit = $float::from_bits($bits::from(lowest) << FRACTION_BITS) * $float::EPSILON;
                (rest as $float * unit).copysign(a)
            }

            #[test]
            fn equals_libm() {
                use $float as Float;
                let least = Float::from_bits(1);
                let edges = [0.0, least, Float::MIN_POSITIVE - least, Float::MIN_POSITIVE, 0.1, 1.0, 3.0];
                let edges = edges.into_iter().chain([Float::MAX, Float::INFINITY, Float::NAN]);
                // Multiples of an odd number spread over all exponents; shifted, over the subnormals.
                let spread = (1..150).map(|n: $bits| n.wrapping_mul(0x9e37_79b9_7f4a_7c15_u64 as $bits));
                let spread = spread.flat_map(|bits| [bits, bits >> HEADROOM]).map(Float::from_bits);
                let values = edges.chain(spread).flat_map(|x| [x, -x]);
                for (a, b) in values.clone().flat_map(|a| values.clone().map(move |b| (a, b))) {
                    let (ours, theirs) = (rem(a, b), libm::Libm::<Float>::fmod(a, b));
                    let both_nan = ours.is_nan() && theirs.is_nan();
                    assert!(both_nan || ours.to_bits() == theirs.to_bits(), "{a:e} % {b:e} gave {ours:e}");
                }
            }
        }
    };
}

remainder!(float32, f32, u32);
remainder!(float64, f64, u64);
