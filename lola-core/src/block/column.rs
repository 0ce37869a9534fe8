//! The values of one stream throughout a block, and the loops that fill them.
//!
//! No access can panic. One outside a column does nothing, and the optimiser sees that none is.

use crate::checked::rarely;
use crate::slots::Slots;
use crate::{Checked, Ring};

/// A block's length is a multiple of this: the Bool values in one 128-bit vector.
pub const LANES: usize = 16;

/// `PAST` values from before a block, then one for each of its steps: `LEN` in all.
#[derive(Debug)]
pub struct Column<T, const PAST: usize, const LEN: usize> {
    values: [T; LEN],
}

impl<T: Copy + Default, const PAST: usize, const LEN: usize> Default for Column<T, PAST, LEN> {
    #[inline]
    fn default() -> Self {
        Self { values: [T::default(); LEN] }
    }
}

impl<T: Copy + Default, const PAST: usize, const LEN: usize> Column<T, PAST, LEN> {
    /// The value from `age` steps before step `i` of the block.
    #[inline(always)]
    pub fn get(&self, i: usize, age: usize) -> T {
        match self.values.get(i.wrapping_add(PAST.wrapping_sub(age))) {
            Some(value) => *value,
            None => T::default(),
        }
    }

    /// Sets the value of step `i`.
    #[inline(always)]
    pub fn set(&mut self, i: usize, value: T) {
        if let Some(slot) = self.values.get_mut(i.wrapping_add(PAST)) {
            *slot = value;
        }
    }

    /// Sets the value from `age` steps before the block.
    #[inline(always)]
    pub fn set_past(&mut self, age: usize, value: T) {
        self.set(age.wrapping_neg(), value);
    }

    /// The values of the block's steps.
    #[inline(always)]
    pub fn steps(&self) -> &[T] {
        self.values.get(PAST..).unwrap_or_default()
    }

    /// Takes all values from before the block out of `ring`.
    #[inline]
    pub fn recall<const N: usize>(&mut self, ring: &Ring<T, N, impl Slots<T, N>>) {
        ring.copy_to(PAST, self.values.get_mut(..PAST).unwrap_or_default());
    }

    /// Gives each of `steps` steps what it will find in `ring` at `age`, which is at least `steps`.
    #[inline]
    pub fn foresee<const N: usize>(&mut self, ring: &Ring<T, N, impl Slots<T, N>>, age: usize, steps: usize) {
        ring.copy_to(age, self.values.get_mut(PAST..PAST.wrapping_add(steps)).unwrap_or_default());
    }

    /// Pushes the values of the steps `from..to` onto `ring`.
    #[inline]
    pub fn push_onto<const N: usize>(&self, ring: &mut Ring<T, N, impl Slots<T, N>>, from: usize, to: usize) {
        ring.extend(self.steps().get(from..to).unwrap_or_default());
    }
}

/// The [`Marks`](super::Marks) of a monitor of the first release.
impl<const LEN: usize> Column<u8, 0, LEN> {
    /// Marks every step that `other` marks.
    #[inline]
    pub fn include(&mut self, other: &Self) {
        self.values.iter_mut().zip(&other.values).for_each(|(mark, other)| *mark |= other);
    }
}

/// The value of `result` unless it faulted, for [`Block::until_fault`].
#[inline(always)]
pub fn faultless<T>(result: Checked<T>) -> Option<T> {
    if result.fault {
        rarely();
        return None;
    }
    Some(result.value)
}

/// The inputs of a block: at most `STEPS`, and a multiple of [`LANES`].
#[derive(Clone, Copy, Debug)]
pub struct Block<'a, I, const STEPS: usize>(pub &'a [I]);

impl<'a, I, const STEPS: usize> Block<'a, I, STEPS> {
    /// For each step, the inputs from `age` steps before it. `trace` ends with the block.
    #[inline(always)]
    pub fn earlier(&self, trace: &'a [I], age: usize) -> Option<&'a [I]> {
        // With the very length of the block, the optimiser drops each test of an index.
        trace.get(trace.len().checked_sub(self.0.len().checked_add(age)?)?..)?.get(..self.0.len())
    }

    /// Calls `step` for one step after another. Stops and returns `true` if it yields `None`, for a fault.
    #[inline(always)]
    pub fn until_fault(self, mut step: impl FnMut(usize, &I) -> Option<()>) -> bool {
        for i in 0..self.0.len().min(STEPS) {
            let Some(inputs) = self.0.get(i) else { break };
            if step(i, inputs).is_none() {
                return true;
            }
        }
        false
    }

    /// Calls `faults` for each step, in a loop that the compiler vectorises where it can. Returns
    /// whether a call returned `true`.
    #[inline(always)]
    pub fn any(self, mut faults: impl FnMut(usize, &I) -> bool) -> bool {
        let mut any = false;
        for i in 0..self.0.len().min(STEPS) {
            let Some(inputs) = self.0.get(i) else { break };
            any |= faults(i, inputs);
        }
        any
    }

    /// As [`Self::any`], in groups that fill a vector with Bool results. A plain loop takes only as
    /// many steps at once as fit a vector of the widest type.
    #[inline(always)]
    pub fn any_in_lanes(self, mut faults: impl FnMut(usize, &I) -> bool) -> bool {
        let groups = self.0.as_chunks::<LANES>().0;
        let mut any = false;
        for number in 0..groups.len().min(STEPS / LANES) {
            let Some(group) = groups.get(number) else { break };
            #[expect(clippy::needless_range_loop, reason = "the optimiser needs the lane's range")]
            for lane in 0..LANES {
                any |= faults(number * LANES + lane, &group[lane]);
            }
        }
        any
    }
}
