//! A ring against a vector that forgets nothing.

use crate::seeded;
use lola_core::{Bits, Ring};
use proptest::collection::vec;
use proptest::prelude::*;

/// Each batch is pushed value by value, or as a block if its flag says so. `$ring` starts full of `$fill`.
macro_rules! check {
    ($ring:expr, $n:expr, $fill:expr, $batches:expr) => {{
        let (mut ring, mut all) = ($ring, vec![$fill; $n]);
        for (as_block, values) in [(false, Vec::new())].iter().chain($batches) {
            if *as_block {
                ring.extend(values);
            } else {
                values.iter().for_each(|&value| ring.push(value));
            }
            all.extend(values);
            for age in 1..=$n {
                assert_eq!(ring.get(age), all[all.len() - age], "age {age} of {}", $n);
                let mut copied = vec![$fill; age.div_ceil(2)];
                ring.copy_to(age, &mut copied);
                assert_eq!(copied, all[all.len() - age..][..copied.len()], "from age {age} of {}", $n);
            }
            for age in [0, $n + 1, 2 * $n, usize::MAX] {
                assert!(
                    all[all.len() - $n..].contains(&ring.get(age)),
                    "any other age gives a value of the ring"
                );
            }
        }
    }};
}

fn check<const N: usize>(fill: u16, batches: &[(bool, Vec<u16>)]) {
    check!(Ring::<u16, N>::new(fill), N, fill, batches);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_ring_holds_the_last_values(
        fill: u16,
        batches in vec((any::<bool>(), prop_oneof![vec(any::<u16>(), 0..3), vec(any::<u16>(), 0..70)]), 0..16),
    ) {
        check::<1>(fill, &batches);
        check::<2>(fill, &batches);
        check::<5>(fill, &batches);
        check::<8>(fill, &batches);
        check::<33>(fill, &batches);
    }

    #[test]
    fn a_packed_ring_holds_the_last_values(batches in vec((any::<bool>(), vec(any::<bool>(), 0..110)), 0..8)) {
        check!(Ring::<bool, 5, u8>::packed(), 5, false, &batches);
        check!(Ring::<bool, 16, u16>::packed(), 16, false, &batches);
        check!(Ring::<bool, 17, u32>::packed(), 17, false, &batches);
        check!(Ring::<bool, 64, u64>::packed(), 64, false, &batches);
        check!(Ring::<bool, 64, Bits<0>>::packed(), 64, false, &batches);
        check!(Ring::<bool, 65, Bits<1>>::packed(), 65, false, &batches);
        check!(Ring::<bool, 65, Bits<3>>::packed(), 65, false, &batches);
        check!(Ring::<bool, 160, Bits<3>>::packed(), 160, false, &batches);
    }
}

#[test]
fn a_ring_is_its_values_and_one_index() {
    assert_eq!(size_of::<Ring<u64, 100>>(), (800 + size_of::<usize>()).next_multiple_of(align_of::<u64>()));
    assert_eq!([size_of::<Ring<bool, 16, u16>>(), size_of::<Ring<bool, 1000, Bits<30>>>()], [2, 136]);
}
