//! The division in an average of integers.
//!
//! On a Cortex-M4, the compiler's division of 128 bits takes up to 2,000 instructions, and more the
//! larger the total. A longer window must not take longer, so this one uses that an average is small.

use crate::checked::rarely;

/// `total / count` toward zero, if that fits an integer type of so many `bits`. Unspecified for a count of 0.
#[inline(always)]
pub(super) fn mean(total: i128, count: u64, bits: u32) -> i128 {
    if usize::BITS >= 64 {
        if let (Ok(total), Ok(count)) = (i64::try_from(total), i64::try_from(count)) {
            return total.checked_div(count).unwrap_or(0).into();
        }
    } else if let Ok(count) = u32::try_from(count) {
        return mean_by_words(total, count, bits);
    }
    rarely();
    total.checked_div(count.into()).unwrap_or(0)
}

#[inline(always)]
fn mean_by_words(total: i128, count: u32, bits: u32) -> i128 {
    let size = total.unsigned_abs();
    let (high, rest) = if bits > 32 { divide((size >> 32) as u64, count) } else { (0, (size >> 32) as u32) };
    let (low, _) = divide(u64::from(rest) << 32 | u64::from(size as u32), count);
    let size = i128::from(u64::from(high) << 32 | u64::from(low));
    if total < 0 { -size } else { size }
}

/// The quotient, if it fits 32 bits, and the remainder. This is long division with two digits of 16 bits.
#[inline]
fn divide(dividend: u64, divisor: u32) -> (u32, u32) {
    // With the divisor's top bit set, a guess from its upper half is at most 2 too large (Knuth, 4.3.1).
    let shift = (divisor | 1).leading_zeros();
    let dividend = dividend << shift;
    let divisor = divisor << shift | 1 << 31;
    let digit = |rest: u32, next: u16| {
        let mut guess = (rest / (divisor >> 16)).min(0xffff);
        let mut left = (i64::from(rest) << 16 | i64::from(next)) - i64::from(guess) * i64::from(divisor);
        for _ in 0..2 {
            if left < 0 {
                guess = guess.wrapping_sub(1);
                left += i64::from(divisor);
            }
        }
        (guess, left as u32)
    };
    let (high, rest) = digit((dividend >> 32) as u32, (dividend >> 16) as u16);
    let (low, rest) = digit(rest, dividend as u16);
    (high << 16 | low, rest >> shift)
}

#[cfg(test)]
mod tests {
    use super::mean_by_words;
    use proptest::prelude::*;

    /// Every size of count, and those for which a guess is furthest off.
    fn count() -> impl Strategy<Value = u32> {
        let bits = prop_oneof![any::<u32>(), 0x8000_ff00..=0x8000_ffff_u32, Just(u32::MAX)];
        (bits, prop_oneof![Just(0), 0..32]).prop_map(|(bits, shift)| (bits >> shift).max(1))
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5_000))]

        #[test]
        fn words_divide_as_the_compiler_does(
            count in count(),
            mean in prop_oneof![any::<u64>(), Just(u64::MAX), Just(0)],
            rest in prop_oneof![any::<u32>(), Just(0)],
            sign in prop_oneof![Just(-1), Just(1)],
        ) {
            for (mean, bits) in [(mean, 64), (mean >> 32, 32)] {
                for rest in [rest % count, count - 1] {
                    let total = sign * (i128::from(mean) * i128::from(count) + i128::from(rest));
                    prop_assert_eq!(mean_by_words(total, count, bits), total / i128::from(count));
                }
            }
        }
    }

    #[test]
    fn no_values_are_no_panic() {
        assert_eq!([32, 64].map(|bits| mean_by_words(0, 0, bits)), [0; 2]);
    }
}
