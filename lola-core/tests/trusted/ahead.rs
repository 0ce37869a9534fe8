//! The future operators against a search through all their positions.

use crate::seeded;
use lola_core::Ring;
use lola_core::ahead::{CONDITION, Eventually, GOAL, Until};
use proptest::collection::vec;
use proptest::prelude::*;

fn check<const N: usize, const WORDS: usize>(positions: &[u8]) {
    let (mut eventually, mut until) =
        (Ring::<bool, N, Eventually<N>>::packed(), Ring::<u8, N, Until<N, WORDS>>::broken());
    let all = [&[0; N], positions, &[0; N]].concat();
    for seen in all.windows(N + 1) {
        let (goals, newest) = (|| (0..=N).filter(|&at| seen[at] & GOAL != 0), seen[N]);
        assert_eq!(eventually.holds(newest & GOAL != 0), goals().next().is_some(), "{seen:?}");
        let is_reached = goals().any(|goal| seen[..goal].iter().all(|each| each & CONDITION != 0));
        assert_eq!(until.holds(newest), is_reached, "{seen:?} in {positions:?}");
        eventually.push(newest & GOAL != 0);
        until.push(newest);
    }
}

#[test]
fn short_bounds_are_right_on_all_short_traces() {
    for number in 0..4_u32.pow(7) {
        let positions: [u8; 7] = std::array::from_fn(|place| (number >> (2 * place) & 3) as u8);
        check::<1, 0>(&positions);
        check::<2, 0>(&positions);
        check::<5, 0>(&positions);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Runs of the condition of every length, so that some just reach the bound.
    #[test]
    fn long_bounds_are_right_as_the_bits_wrap(runs in vec((prop_oneof![0_usize..3, 28_usize..34, 62_usize..68, 92_usize..98, 157_usize..162, 0_usize..200], any::<u8>()), 0..20)) {
        let positions: Vec<u8> = runs.iter().flat_map(|&(length, end)| [vec![CONDITION; length], vec![end]].concat()).collect();
        check::<30, 1>(&positions);
        check::<31, 0>(&positions);
        check::<64, 0>(&positions);
        check::<65, 1>(&positions);
        check::<96, 1>(&positions);
        check::<94, 3>(&positions);
        check::<159, 3>(&positions);
    }
}
