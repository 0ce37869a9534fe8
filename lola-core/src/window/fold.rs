//! The panes of the plain aggregations.

use super::Number;
use crate::checked::rarely;
use core::marker::PhantomData;

/// What an aggregation remembers of a run of values.
pub trait Pane: Copy {
    /// The type of the stream.
    type Value: Copy;
    /// The pane of no values.
    const EMPTY: Self;
    /// Whether [`Self::without`] works.
    const IS_REVERSIBLE: bool = false;

    /// The pane of one value, which came at `nanos`.
    fn of(value: Self::Value, nanos: u64) -> Self;

    /// The pane of this run followed by `later`. It is associative, but for the rounding of floats.
    fn then(self, later: Self) -> Self;

    /// The pane of this run followed by one value.
    #[inline(always)]
    fn with(self, value: Self::Value, nanos: u64) -> Self {
        self.then(Self::of(value, nanos))
    }

    /// What is left of this run after `earliest`, with which it starts.
    #[inline(always)]
    fn without(self, _earliest: Self) -> Self {
        self
    }
}

/// `count`.
#[derive(Clone, Copy, Debug)]
pub struct Count<T>(pub(super) u64, pub(super) PhantomData<T>);

impl<T: Copy> Pane for Count<T> {
    type Value = T;
    const EMPTY: Self = Self(0, PhantomData);
    const IS_REVERSIBLE: bool = true;

    #[inline(always)]
    fn of(_: T, _: u64) -> Self {
        Self(1, PhantomData)
    }

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        Self(self.0.wrapping_add(later.0), PhantomData)
    }

    #[inline(always)]
    fn without(self, earliest: Self) -> Self {
        Self(self.0.wrapping_sub(earliest.0), PhantomData)
    }
}

impl<T> Count<T> {
    /// The number of values.
    #[inline(always)]
    pub fn value(self) -> u64 {
        self.0
    }
}

/// `sum`.
#[derive(Clone, Copy, Debug)]
pub struct Sum<T: Number>(T::Total);

impl<T: Number> Pane for Sum<T> {
    type Value = T;
    const EMPTY: Self = Self(T::NO_TOTAL);
    const IS_REVERSIBLE: bool = T::IS_EXACT;

    #[inline(always)]
    fn of(value: T, _: u64) -> Self {
        Self(value.total())
    }

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        Self(T::plus(self.0, later.0))
    }

    #[inline(always)]
    fn without(self, earliest: Self) -> Self {
        Self(T::minus(self.0, earliest.0))
    }
}

impl<T: Number> Sum<T> {
    /// The sum, saturating.
    #[inline(always)]
    pub fn value(self) -> T {
        T::nearest(self.0)
    }

    /// 1 if the sum lies above the type, -1 if below it, and else 0. Adding it to [`Self::value`]
    /// changes nothing, and faults exactly if the sum does not fit.
    #[inline(always)]
    pub fn excess(self) -> T {
        T::excess(self.0)
    }

    /// The sum before it saturates.
    pub fn total(self) -> T::Total {
        self.0
    }
}

/// `avg`.
#[derive(Clone, Copy, Debug)]
pub struct Average<T: Number>(Sum<T>, Count<T>);

impl<T: Number> Pane for Average<T> {
    type Value = T;
    const EMPTY: Self = Self(Sum::EMPTY, Count::EMPTY);
    const IS_REVERSIBLE: bool = T::IS_EXACT;

    #[inline(always)]
    fn of(value: T, nanos: u64) -> Self {
        Self(Sum::of(value, nanos), Count::of(value, nanos))
    }

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        Self(self.0.then(later.0), self.1.then(later.1))
    }

    #[inline(always)]
    fn without(self, earliest: Self) -> Self {
        Self(self.0.without(earliest.0), self.1.without(earliest.1))
    }
}

impl<T: Number> Average<T> {
    /// The average, if it has values.
    #[inline(always)]
    pub fn value(self) -> T {
        T::mean(self.0.total(), self.1.value())
    }

    /// Whether there is any value.
    #[inline(always)]
    pub fn has_values(self) -> bool {
        self.1.value() > 0
    }
}

/// The bits of what an extreme has seen. NaNs stay out of its value, so that a join is one comparison.
const SEEN_VALUE: u8 = 1;
const SEEN_NUMBER: u8 = 2;

macro_rules! extremes {
    ($($(#[$doc:meta])* $name:ident $choice:ident $neutral:tt)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<T>(T, u8);

        impl<T: Number> Pane for $name<T> {
            type Value = T;
            const EMPTY: Self = Self(T::NO_EXTREMES.$neutral, 0);

            #[inline(always)]
            fn of(value: T, nanos: u64) -> Self { Self::EMPTY.with(value, nanos) }
            #[inline(always)]
            fn with(self, value: T, _: u64) -> Self {
                if value.is_nan() {
                    rarely();
                    return Self(self.0, self.1 | SEEN_VALUE);
                }
                Self(self.0.$choice(value), SEEN_VALUE | SEEN_NUMBER)
            }
            #[inline(always)]
            fn then(self, later: Self) -> Self { Self(self.0.$choice(later.0), self.1 | later.1) }
        }

        impl<T: Number> $name<T> {
            /// The extreme, if it has values. It is NaN only if all are.
            #[inline(always)]
            pub fn value(self) -> T { if self.1 & SEEN_NUMBER == 0 { T::NAN.unwrap_or(self.0) } else { self.0 } }
            /// Whether there is any value.
            #[inline(always)]
            pub fn has_values(self) -> bool { self.1 != 0 }
        }
    )*};
}
extremes! {
    /// `min`.
    Min lesser 0
    /// `max`.
    Max greater 1
}

/// `last`.
#[derive(Clone, Copy, Debug)]
pub struct Last<T>(Option<T>);

impl<T: Copy> Pane for Last<T> {
    type Value = T;
    const EMPTY: Self = Self(None);

    #[inline(always)]
    fn of(value: T, _: u64) -> Self {
        Self(Some(value))
    }

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        Self(later.0.or(self.0))
    }
}

impl<T: Default> Last<T> {
    /// The latest value, if it has values.
    #[inline(always)]
    pub fn value(self) -> T {
        self.0.unwrap_or_default()
    }

    /// Whether there is any value.
    #[inline(always)]
    pub fn has_values(self) -> bool {
        self.0.is_some()
    }
}

macro_rules! junctions {
    ($($(#[$doc:meta])* $name:ident $junction:tt $neutral:literal)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name(bool);

        impl Pane for $name {
            type Value = bool;
            const EMPTY: Self = Self($neutral);

            #[inline(always)]
            fn of(value: bool, _: u64) -> Self { Self(value) }
            #[inline(always)]
            fn then(self, later: Self) -> Self { Self(self.0 $junction later.0) }
        }

        impl $name {
            /// Whether it holds.
            #[inline(always)]
            pub fn value(self) -> bool { self.0 }
        }
    )*};
}
junctions! {
    /// `exists`.
    Exists | false
    /// `forall`.
    Forall & true
}
