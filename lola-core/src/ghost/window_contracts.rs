//! The contracts of windows, which are trusted: one that mirrors some samples still does after each call,
//! and gives what [`Samples::over`] says of them.
//!
//! They stand apart because they need bounds that `cargo lola run`, with its vectors, does not meet.

// Without Prusti each `extern_spec` expands to nothing.
#![allow(unused_imports)]

use super::{Array, Same, Samples};
use crate::window::*;
use core::fmt::Debug;
use prusti_contracts::*;

#[extern_spec]
impl<P: Pane + Debug, const N: usize> Counted<P, [P; N]> {
    #[ensures(forall(|samples: &Samples<P>| samples.is_empty() ==> result.mirrors(samples, 0)))]
    fn new() -> Self;
}

#[extern_spec]
impl<P: Pane<Value: Same> + Debug, S: Array<P>> Counted<P, S> {
    #[ensures(forall(|earlier: &Samples<P>, later: &Samples<P>, count: u64|
        old(self.mirrors(earlier, count)) && later.follows(earlier, true, value, nanos, count + 1, false)
        ==> self.mirrors(later, count + 1) && result === later.over(count + 1, S::LEN, false)))]
    fn push(&mut self, value: P::Value, nanos: u64) -> P;
}

#[extern_spec]
impl<T: Copy + Debug, const N: u64> Tally<T, N> {
    #[ensures(forall(|samples: &Samples<Count<T>>| samples.is_empty() ==> result.mirrors(samples, 0)))]
    fn new() -> Self;
}

#[extern_spec]
impl<T: Same + Debug, const N: u64> Tally<T, N> {
    #[ensures(forall(|earlier: &Samples<Count<T>>, later: &Samples<Count<T>>, count: u64|
        old(self.mirrors(earlier, count)) && later.follows(earlier, true, value, nanos, count + 1, false)
        ==> self.mirrors(later, count + 1) && result === later.over(count + 1, N, false)))]
    fn push(&mut self, value: T, nanos: u64) -> Count<T>;
}

#[extern_spec]
impl<T: Number, const N: usize> Medians<[T; N]> {
    #[ensures(forall(|samples: &Samples<Median<T>>| samples.is_empty() ==> result.mirrors(samples, 0)))]
    fn new() -> Self;
}

#[extern_spec]
impl<S> Medians<S> {
    #[ensures(forall(|earlier: &Samples<Median<T>>, later: &Samples<Median<T>>, count: u64|
        old(self.mirrors(earlier, count)) && later.follows(earlier, true, value, nanos, count + 1, false)
        ==> self.mirrors(later, count + 1) && result === later.over(count + 1, S::LEN, false)))]
    fn push<T: Number + Same>(&mut self, value: T, nanos: u64) -> Median<T>
    where
        S: Array<T>;
}

#[extern_spec]
impl<P: Pane + Debug, const N: usize> Periodic<P, [P; N]> {
    #[ensures(forall(|samples: &Samples<P>| samples.is_empty() ==> result.mirrors(samples, 0)))]
    fn new() -> Self;
}

#[extern_spec]
impl<P: Pane<Value: Same> + Debug, S: Array<P>> Periodic<P, S> {
    #[ensures(forall(|earlier: &Samples<P>, later: &Samples<P>, closed: u64|
        old(self.mirrors(earlier, closed)) && (nanos > 0 || closed == 0)
        && later.follows(earlier, true, value, nanos, if nanos == 0 { 0 } else { closed + 1 }, false)
        ==> self.mirrors(later, closed)))]
    fn add(&mut self, value: P::Value, nanos: u64);

    #[ensures(forall(|samples: &Samples<P>, closed: u64| old(self.mirrors(samples, closed))
        ==> self.mirrors(samples, closed + 1) && result === samples.over(closed + 1, S::LEN, false)))]
    fn close(&mut self) -> P;
}

#[extern_spec]
impl<P: Pane + Debug, const N: usize> Brief<P, N> {
    #[ensures(forall(|samples: &Samples<P>| samples.is_empty() ==> result.mirrors(samples, 0)))]
    fn new() -> Self;
}

#[extern_spec]
impl<P: Pane<Value: Same> + Debug, const N: usize> Brief<P, N> {
    #[ensures(forall(|earlier: &Samples<P>, later: &Samples<P>, closed: u64|
        old(self.mirrors(earlier, closed)) && (nanos > 0 || closed == 0)
        && later.follows(earlier, true, value, nanos, if nanos == 0 { 0 } else { closed + 1 }, false)
        ==> self.mirrors(later, closed)))]
    fn add(&mut self, value: P::Value, nanos: u64);

    #[ensures(forall(|samples: &Samples<P>, closed: u64| old(self.mirrors(samples, closed))
        ==> self.mirrors(samples, closed + 1) && result === samples.over(closed + 1, N as u64, false)))]
    fn close(&mut self) -> P;
}

#[extern_spec]
impl<P: Pane + Debug, const N: usize> Staggered<P, [P; N]> {
    #[ensures(forall(|samples: &Samples<P>| samples.is_empty() ==> result.mirrors(samples, 0)))]
    fn new() -> Self;
}

#[extern_spec]
impl<P: Pane<Value: Same> + Debug, S: Array<P>> Staggered<P, S> {
    #[ensures(forall(|earlier: &Samples<P>, later: &Samples<P>, closed: u64|
        old(self.mirrors(earlier, closed)) && (nanos > 0 || closed == 0)
        && later.follows(earlier, true, value, nanos, if nanos == 0 { 0 } else { closed + 1 }, nanos == 0 || is_in_tail)
        ==> self.mirrors(later, closed)))]
    fn add(&mut self, value: P::Value, nanos: u64, is_in_tail: bool);

    #[ensures(forall(|samples: &Samples<P>, closed: u64| old(self.mirrors(samples, closed))
        ==> self.mirrors(samples, closed + 1) && result === samples.over(closed + 1, S::LEN, true)))]
    fn close(&mut self) -> P;
}

/// Each reading of a pane is a function of that pane.
macro_rules! readings {
    ($(impl$(<T: $bound:ident>)? for $pane:ty { $($reading:ident: $result:ty),* })*) => {$(
        #[extern_spec]
        impl$(<T: $bound>)? $pane {
            $(#[pure] fn $reading(self) -> $result;)*
        }
    )*};
}

readings! {
    impl<T: Copy> for Count<T> { value: u64 }
    impl<T: Number> for Sum<T> { value: T, excess: T }
    impl<T: Number> for Average<T> { value: T, has_values: bool }
    impl<T: Number> for Min<T> { value: T, has_values: bool }
    impl<T: Number> for Max<T> { value: T, has_values: bool }
    impl<T: Default> for Last<T> { value: T, has_values: bool }
    impl for Exists { value: bool }
    impl for Forall { value: bool }
    impl<T: Float> for Integral<T> { value: T }
    impl<T: Float> for Variance<T> { value: T, has_values: bool }
    impl<T: Number> for Median<T> { value: T }
}
