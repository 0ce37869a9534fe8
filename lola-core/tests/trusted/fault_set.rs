//! A set of faults against an array of flags.

use lola_core::{FaultSet, FaultSource, Faults};

fn check_every_pair<const N: usize, const WORDS: usize>() {
    // A source's delay stands for its slot.
    let sources: &[FaultSource; N] = Box::leak(Box::new(std::array::from_fn(|slot| ("", slot as u64))));
    // The slot `N` is no stream's.
    for (first, second) in (0..=N).flat_map(|first| (0..=N).map(move |second| (first, second))) {
        let mut set = FaultSet::<N, WORDS>::new();
        set.note(first, true);
        let mut twin = set;
        (0..=N).for_each(|slot| set.note(slot, slot == second));
        (0..=N).for_each(|slot| twin.note_without_jump(slot, slot == second));
        assert_eq!(twin, set);

        let flags: [bool; N] = std::array::from_fn(|slot| slot == first || slot == second);
        assert_eq!(std::array::from_fn(|slot| set.has(slot)), flags);
        assert_eq!(format!("{set:?}"), format!("{flags:?}"));
        assert_eq!(set.is_empty(), !flags.contains(&true));
        assert!(!set.has(N) && !set.has(usize::MAX));

        let mut faults = Faults::new(&set, sources, 1000);
        let slots = faults.by_ref().map(|fault| 1000 - fault.position as usize);
        assert!(slots.eq((0..N).filter(|&slot| flags[slot])), "{first} and {second} of {N}");
        assert_eq!(faults.next(), None);
    }
}

#[test]
fn a_set_gives_back_what_was_noted_in_order_across_words() {
    check_every_pair::<0, 0>();
    check_every_pair::<1, 1>();
    check_every_pair::<32, 1>();
    check_every_pair::<33, 2>();
    check_every_pair::<97, 4>();
}
