//! Windows over the last so many values.

use super::{Count, Pane, Panes};
use core::marker::PhantomData;

/// The last values of a stream, as many as `S` has slots.
#[derive(Clone, Debug)]
pub struct Counted<P, S>(Panes<P, S>);

impl<P: Pane, const N: usize> Counted<P, [P; N]> {
    /// A window without values.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self(Panes::new())
    }
}

impl<P: Pane, S: AsMut<[P]>> Counted<P, S> {
    /// A window in `slots`, each of which must be empty.
    pub const fn within(slots: S) -> Self {
        Self(Panes::within(slots))
    }

    /// Takes a value that came at `nanos`, and gives the pane of the window that ends with it.
    #[inline(always)]
    pub fn push(&mut self, value: P::Value, nanos: u64) -> P {
        self.0.push(P::of(value, nanos))
    }
}

/// A [`Counted`] window of `N` values for [`Count`], which needs no panes.
#[derive(Clone, Debug)]
pub struct Tally<T, const N: u64>(Count<T>);

impl<T: Copy, const N: u64> Tally<T, N> {
    /// A window without values.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self(Count::EMPTY)
    }

    /// As [`Counted::push`].
    #[inline(always)]
    pub fn push(&mut self, _value: T, _nanos: u64) -> Count<T> {
        self.0 = Count(self.0.value().wrapping_add(1).min(N), PhantomData);
        self.0
    }
}
