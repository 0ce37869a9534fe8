//! A ring against a vector that forgets nothing.

use crate::seeded;
use lola_core::Ring;
use proptest::collection::vec;
use proptest::prelude::*;

/// Each batch is pushed value by value, or as a block if its flag says so.
fn check<const N: usize>(fill: u16, batches: &[(bool, Vec<u16>)]) {
    let (mut ring, mut all) = (Ring::<u16, N>::new(fill), vec![fill; N]);
    let agree = |ring: &Ring<u16, N>, all: &[u16]| {
        for age in 1..=N {
            assert_eq!(ring.get(age), all[all.len() - age], "age {age} of {N}");
            let mut copied = vec![0; age.div_ceil(2)];
            ring.copy_to(age, &mut copied);
            assert_eq!(copied, all[all.len() - age..][..copied.len()], "from age {age} of {N}");
        }
        for age in [0, N + 1, 2 * N, usize::MAX] {
            assert!(all[all.len() - N..].contains(&ring.get(age)), "any other age gives a value of the ring");
        }
    };
    agree(&ring, &all);
    for (as_block, values) in batches {
        if *as_block {
            ring.extend(values);
        } else {
            values.iter().for_each(|&value| ring.push(value));
        }
        all.extend(values);
        agree(&ring, &all);
    }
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
}

#[test]
fn a_ring_is_its_values_and_one_index() {
    assert_eq!(size_of::<Ring<u64, 100>>(), (800 + size_of::<usize>()).next_multiple_of(align_of::<u64>()));
}
