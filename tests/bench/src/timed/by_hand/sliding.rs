//! The two containers of panes.

use std::mem::replace;

/// The last `N` panes. A short window folds them all, and an integer total subtracts the oldest.
pub struct Ring<T, const N: usize> {
    pub panes: [T; N],
    oldest: usize,
}

impl<T: Copy, const N: usize> Ring<T, N> {
    pub const fn of(empty: T) -> Self {
        Self { panes: [empty; N], oldest: 0 }
    }

    /// Adds a pane, and returns the oldest, which it replaces.
    #[inline(always)]
    pub fn push(&mut self, pane: T) -> T {
        let place = self.oldest;
        self.oldest = if place + 1 == N { 0 } else { place + 1 };
        replace(&mut self.panes[place], pane)
    }
}

pub trait Pane: Copy {
    const EMPTY: Self;

    fn join(self, later: Self) -> Self;
}

/// The last `2 * HALF` panes in two blocks. While one fills, the other turns into its suffixes.
pub struct Blocks<T, const HALF: usize> {
    blocks: [[T; HALF]; 2],
    filling: bool,
    place: usize,
    previous: T,
    current: T,
}

impl<T: Pane, const HALF: usize> Blocks<T, HALF> {
    pub const EMPTY: Self = Self {
        blocks: [[T::EMPTY; HALF]; 2],
        filling: false,
        place: 0,
        previous: T::EMPTY,
        current: T::EMPTY,
    };

    /// Gives the join of the window that ends with `pane`.
    #[inline(always)]
    pub fn push(&mut self, pane: T) -> T {
        let filling = usize::from(self.filling);
        let place = self.place;
        self.current = self.current.join(pane);
        let recent = self.previous.join(self.current);
        if place < HALF - 1 {
            self.blocks[filling][place] = pane;
            let other = &mut self.blocks[1 - filling];
            let mirror = HALF - 2 - place;
            other[mirror] = other[mirror].join(other[mirror + 1]);
            self.place += 1;
            self.blocks[filling][place + 1].join(recent)
        } else {
            self.blocks[filling][HALF - 1] = pane;
            self.previous = replace(&mut self.current, T::EMPTY);
            self.filling = !self.filling;
            self.place = 0;
            recent
        }
    }
}

/// The sum of some floats, and their number.
#[derive(Clone, Copy)]
pub struct Total {
    pub sum: f64,
    pub count: u64,
}

impl Total {
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        *self = self.join(Self { sum: value, count: 1 });
    }

    /// The mean, or 0 without values.
    #[inline(always)]
    pub fn mean(self) -> f64 {
        if self.count == 0 { 0.0 } else { self.sum / self.count as i64 as f64 }
    }
}

impl Pane for Total {
    const EMPTY: Self = Self { sum: 0.0, count: 0 };

    #[inline(always)]
    fn join(self, later: Self) -> Self {
        Self { sum: self.sum + later.sum, count: self.count + later.count }
    }
}

impl Pane for f64 {
    const EMPTY: Self = 0.0;

    #[inline(always)]
    fn join(self, later: Self) -> Self {
        self + later
    }
}
