//! Windows over a duration, which are read once in each period.
//!
//! Period `k` holds the times in `((k - 1) P, k P]`. So period 0 holds the time 0 alone, and nobody reads at its end.

use super::panes::{FEW, exchange, shift};
use super::{Pane, Panes};
use crate::checked::rarely;

/// A window over a whole number of periods, as many as `S` has slots.
#[derive(Clone, Debug)]
pub struct Periodic<P, S> {
    closed: Panes<P, S>,
    open: P,
}

impl<P: Pane, const N: usize> Periodic<P, [P; N]> {
    /// A window without values.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self::within([P::EMPTY; N])
    }
}

impl<P: Pane, S: AsMut<[P]>> Periodic<P, S> {
    /// A window in `slots`, each of which must be empty.
    pub const fn within(slots: S) -> Self {
        Self { closed: Panes::within(slots), open: P::EMPTY }
    }

    /// Takes a value that came at `nanos`: at 0, or in the period that the next [`Self::close`] ends.
    #[inline(always)]
    pub fn add(&mut self, value: P::Value, nanos: u64) {
        if nanos == 0 {
            rarely();
            self.closed.prepend(P::of(value, nanos));
        } else {
            self.open = self.open.with(value, nanos);
        }
    }

    /// Ends a period, and gives the pane of the window that ends with it.
    #[inline(always)]
    pub fn close(&mut self) -> P {
        self.closed.push(core::mem::replace(&mut self.open, P::EMPTY))
    }
}

/// A [`Periodic`] window of `N` periods, at most [`FEW`], that gives the same bits from just `N` panes.
///
/// The last is that of the open period. It is aligned as the others are, which keeps a monitor's size simple to tell.
#[derive(Clone, Debug)]
#[repr(align(8))]
pub struct Brief<P, const N: usize>([P; N]);

impl<P: Pane, const N: usize> Brief<P, N> {
    /// A window without values.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        const { assert!(N <= FEW, "a longer window is `Periodic`") };
        Self([P::EMPTY; N])
    }

    /// As [`Periodic::add`].
    #[inline(always)]
    pub fn add(&mut self, value: P::Value, nanos: u64) {
        let [closed @ .., open] = self.0.as_mut_slice() else { return };
        if nanos == 0 {
            rarely();
            if let [.., first] = closed {
                *first = first.then(P::of(value, nanos));
            }
        } else {
            *open = open.with(value, nanos);
        }
    }

    /// As [`Periodic::close`].
    #[inline(always)]
    pub fn close(&mut self) -> P {
        let [closed @ .., open] = self.0.as_mut_slice() else { return P::EMPTY };
        shift(closed, core::mem::replace(open, P::EMPTY))
    }
}

/// A window over as many periods as `S` has slots, and the *tail* of the period before them.
///
/// Two panes for each period serve every duration. Panes of equal width would have to be as narrow
/// as the greatest common divisor, and one deadline could have to pass any number of them.
#[derive(Clone, Debug)]
pub struct Staggered<P, S> {
    closed: Panes<P, S>,
    tails: S,
    cursor: usize,
    /// The open period before its tail, and its tail.
    head: P,
    tail: P,
}

impl<P: Pane, const N: usize> Staggered<P, [P; N]> {
    /// A window without values.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self::within([P::EMPTY; N], [P::EMPTY; N])
    }
}

impl<P: Pane, S: AsMut<[P]>> Staggered<P, S> {
    /// A window in these two stores, which must have equally many slots, all empty.
    pub const fn within(slots: S, tails: S) -> Self {
        Self { closed: Panes::within(slots), tails, cursor: 0, head: P::EMPTY, tail: P::EMPTY }
    }

    /// As [`Periodic::add`]. The time 0 lies in its period's tail, whatever `is_in_tail` says.
    #[inline(always)]
    pub fn add(&mut self, value: P::Value, nanos: u64, is_in_tail: bool) {
        if nanos == 0 {
            rarely();
            let pane = P::of(value, nanos);
            self.closed.prepend(pane);
            if let Some(tail) = self.tails.as_mut().last_mut() {
                *tail = tail.then(pane);
            }
        } else if is_in_tail {
            self.tail = self.tail.with(value, nanos);
        } else {
            self.head = self.head.with(value, nanos);
        }
    }

    /// As [`Periodic::close`].
    #[inline(always)]
    pub fn close(&mut self) -> P {
        let head = self.head;
        let tail = self.tail;
        self.head = P::EMPTY;
        self.tail = P::EMPTY;
        exchange(self.tails.as_mut(), &mut self.cursor, tail).then(self.closed.push(head.then(tail)))
    }
}
