//! The corners of the folds that random specs seldom reach.

use lola_core::window::{Brief, Float, Max, Min, Pane, Periodic, Variance};

/// Its digits in base 64 are its values, so a lost, doubled or misplaced one shows.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Digits(u128, u32);

impl Pane for Digits {
    type Value = u8;
    const EMPTY: Self = Self(0, 0);

    fn of(value: u8, _: u64) -> Self {
        Self(value.into(), 6)
    }

    fn then(self, later: Self) -> Self {
        Self(self.0 << later.1 | later.0, self.1 + later.1)
    }
}

#[test]
fn windows_of_every_length_join_their_panes_in_order() {
    for length in 1..=20 {
        let mut window = Periodic::within(vec![Digits::EMPTY; length.into()]);
        window.add(0, 0);
        for period in 1..64_u8 {
            window.add(period, period.into());
            let covered = (period + 1).saturating_sub(length)..=period;
            let expected = covered.fold(Digits::EMPTY, |all, value| all.with(value, 0));
            assert_eq!(window.close(), expected, "{length} panes, period {period}");
        }
    }
}

fn brief_agrees_with_periodic<const N: usize>() {
    let (mut brief, mut periodic) =
        (Brief::<Variance<f32>, N>::new(), Periodic::<Variance<f32>, [_; N]>::new());
    for nanos in 0..100 {
        for value in [0.1, 7.3, 1e3].map(|step| (step * (nanos + 1) as f32) % 11.0) {
            brief.add(value, nanos);
            periodic.add(value, nanos);
        }
        if nanos > 0 {
            assert_eq!(brief.close().value(), periodic.close().value(), "{N} panes at {nanos}");
        }
    }
}

/// A monitor has the one where `cargo lola run` has the other.
#[test]
fn a_brief_window_rounds_as_a_periodic_one() {
    brief_agrees_with_periodic::<1>();
    brief_agrees_with_periodic::<2>();
    brief_agrees_with_periodic::<5>();
}

/// The pane of `values`, taken one by one and joined from panes of one value.
fn both_ways<P: Pane<Value = f64>>(values: &[f64]) -> [P; 2] {
    let joined = values.iter().fold(P::EMPTY, |all, &value| all.then(P::of(value, 1)));
    [values.iter().fold(P::EMPTY, |all, &value| all.with(value, 1)), joined]
}

#[test]
fn an_extreme_is_nan_only_if_all_values_are() {
    let (nan, infinity) = (f64::NAN, f64::INFINITY);
    assert_eq!(both_ways(&[nan, infinity, nan]).map(Min::value), [infinity; 2]);
    assert_eq!(both_ways(&[nan, -infinity, nan]).map(Max::value), [-infinity; 2]);
    assert!(both_ways::<Min<_>>(&[nan, nan]).iter().all(|pane| pane.has_values() && pane.value().is_nan()));
    assert!(both_ways::<Max<_>>(&[]).iter().all(|pane| !pane.has_values()));
}

#[test]
fn a_variance_is_stable_and_an_infinity_makes_it_nan() {
    assert_eq!(both_ways(&[1e300]).map(Variance::value), [0.0; 2]);
    assert_eq!(both_ways(&[1e15 + 1.0, 1e15 + 3.0]).map(Variance::value), [1.0; 2]);
    assert_eq!(both_ways(&[f64::MAX, f64::MIN]).map(Variance::value), [f64::INFINITY; 2]);
    for values in [&[f64::INFINITY][..], &[1.0, f64::INFINITY], &[f64::NEG_INFINITY, 1.0]] {
        assert!(both_ways(values).map(Variance::value).iter().all(|value| value.is_nan()), "{values:?}");
    }
}

#[test]
fn counts_of_every_size_become_the_nearest_float() {
    for count in (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]).chain([u64::MAX]) {
        assert_eq!((f32::of(count), f64::of(count)), (count as f32, count as f64));
    }
}
