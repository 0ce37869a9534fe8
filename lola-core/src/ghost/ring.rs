//! What contracts say of a ring.

use super::{Same, Trace};
use crate::Ring;
use crate::slots::Slots;
use prusti_contracts::{ensures, pure, trusted};

impl<T: Same, const N: usize, S: Slots<T, N>> Ring<T, N, S> {
    /// Whether this ring is `earlier` after a push of `newest`.
    #[pure]
    #[trusted]
    #[ensures(result == (self.get(1) === newest
        && forall(|age: usize| 2 <= age && age <= N ==> self.get(age) === earlier.get(age - 1))))]
    pub fn follows(&self, earlier: &Self, newest: T) -> bool {
        self.get(1).is_same(newest) && (2..=N).all(|age| self.get(age).is_same(earlier.get(age - 1)))
    }

    /// Whether this ring [follows](Self::follows) `earlier` if `condition` holds, and else is the same.
    #[pure]
    #[trusted]
    #[ensures(result == if condition { self.follows(earlier, newest) } else {
        forall(|age: usize| 1 <= age && age <= N ==> self.get(age) === earlier.get(age)) })]
    pub fn follows_if(&self, earlier: &Self, condition: bool, newest: T) -> bool {
        match condition {
            true => self.follows(earlier, newest),
            false => (1..=N).all(|age| self.get(age).is_same(earlier.get(age))),
        }
    }

    /// Whether each of its values is `fill`.
    #[pure]
    #[trusted]
    #[ensures(result == (forall(|age: usize| 1 <= age && age <= N ==> self.get(age) === fill)))]
    pub fn is_filled(&self, fill: T) -> bool {
        (1..=N).all(|age| self.get(age).is_same(fill))
    }

    /// Whether this ring holds the end of `trace`, for a stream with `delay` after `steps` steps.
    /// Ages that fall outside the trace must hold `fill`.
    #[pure]
    #[trusted]
    #[ensures(result == (forall(|age: usize| 1 <= age && age <= N
        ==> self.get(age) === if delay <= steps { trace.before(steps - delay, age as u64, fill) } else { fill })))]
    pub fn mirrors(&self, trace: &Trace<T>, steps: u64, delay: u64, fill: T) -> bool {
        let expected =
            |age| if delay <= steps { trace.before(steps - delay, age as u64, fill) } else { fill };
        (1..=N).all(|age| self.get(age).is_same(expected(age)))
    }
}
