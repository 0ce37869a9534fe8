//! The steps of a block in which a pass raises an alarm.

use super::Block;

/// The steps in one part of a block. Only a part with an alarm or a fault gets marks.
const PART: usize = 64;

/// 1 for each of up to `STEPS` steps that raises an alarm.
#[derive(Debug)]
pub struct Marks<const STEPS: usize> {
    marks: [u8; STEPS],
    /// Whether `marks` is of this block. Otherwise no step is marked, and `marks` is left over from an earlier one.
    is_filled: bool,
}

impl<const STEPS: usize> Default for Marks<STEPS> {
    #[inline]
    fn default() -> Self {
        Self { marks: [0; STEPS], is_filled: false }
    }
}

impl<const STEPS: usize> Marks<STEPS> {
    /// Calls `step` for each step, which returns whether it faults and whether it raises an alarm.
    /// Returns whether one faults. `step` may be called twice for a step.
    #[inline(always)]
    pub fn in_vectors<I: Copy>(
        &mut self,
        block: Block<'_, I, STEPS>,
        mut step: impl FnMut(usize, &I) -> (bool, bool),
    ) -> bool {
        // Packing comparisons into bytes costs more than making them, and most blocks need no marks.
        // With large inputs each loop can end with some steps outside vectors, so one loop is better.
        let part = const { if STEPS < PART || size_of::<I>() > 8 { STEPS } else { PART } };
        const { assert!(0 < STEPS && STEPS <= 64 * PART, "each part needs a bit") };
        let mut loud_parts = u64::MAX >> (64 - STEPS.div_ceil(part));
        // With the length known, a part is a loop without a remainder and without a test of an index.
        if block.0.len() == STEPS && STEPS.is_multiple_of(part) {
            loud_parts = 0;
            for number in 0..STEPS / part {
                let mut any = false;
                for lane in 0..part {
                    let i = number * part + lane;
                    let (fault, alarm) = step(i, &block.0[i]);
                    any |= fault | alarm;
                }
                loud_parts |= u64::from(any) << number;
            }
        }
        self.is_filled = loud_parts != 0;
        if self.is_filled {
            self.marks = [0; STEPS];
        }
        let mut faults = false;
        while loud_parts != 0 {
            let start = loud_parts.trailing_zeros() as usize * part;
            loud_parts &= loud_parts - 1;
            for i in start..block.0.len().min(STEPS).min(start + part) {
                let Some(inputs) = block.0.get(i) else { break };
                let (fault, alarm) = step(i, inputs);
                self.set(i, alarm);
                faults |= fault;
            }
        }
        faults
    }

    /// Calls `step` for one step after another, which returns whether it raises an alarm. Stops and
    /// returns `true` if it yields `None`, for a fault.
    #[inline(always)]
    pub fn in_sequence<I>(
        &mut self,
        block: Block<'_, I, STEPS>,
        mut step: impl FnMut(usize, &I) -> Option<bool>,
    ) -> bool {
        self.is_filled = true;
        block.until_fault(
            #[inline(always)]
            |i, inputs| step(i, inputs).map(|alarm| self.set(i, alarm)),
        )
    }

    #[inline(always)]
    fn set(&mut self, i: usize, alarm: bool) {
        if let Some(mark) = self.marks.get_mut(i) {
            *mark = alarm.into();
        }
    }

    /// Marks every step that `other` marks.
    #[inline]
    pub fn include(&mut self, other: &Self) {
        if other.is_filled {
            let mask = u8::from(self.is_filled);
            self.marks.iter_mut().zip(&other.marks).for_each(|(mark, other)| *mark = *mark & mask | other);
            self.is_filled = true;
        }
    }

    /// As [`Filter::marks`](super::Filter::marks).
    #[inline(always)]
    pub fn steps(&self) -> &[u8] {
        if self.is_filled { &self.marks } else { &[] }
    }
}

#[cfg(test)]
mod tests {
    use super::{Block, Marks};

    /// Marks the steps whose input is 1, and faults at a 2.
    fn fill(marks: &mut Marks<4>, inputs: [u8; 4]) -> bool {
        marks.in_vectors(Block(&inputs), |_, input| (*input == 2, *input == 1))
    }

    #[test]
    fn every_part_of_a_whole_block_and_of_a_short_one_is_tested() {
        let mut marks = Marks::<256>::default();
        for (length, place) in
            [256, 208].into_iter().flat_map(|length| (0..length).map(move |at| (length, at)))
        {
            let block = Block(&[(); 256][..length]);
            assert!(!marks.in_vectors(block, |i, ()| (false, i == place || i == 70)));
            assert!(marks.steps().iter().copied().eq((0..256).map(|i| u8::from(i == place || i == 70))));
            assert!(marks.in_vectors(block, |i, ()| (i == place, false)));
        }
    }

    #[test]
    fn no_mark_outlives_its_block() {
        let mut first = Marks::default();
        let mut second = Marks::default();
        assert!(!fill(&mut first, [1, 0, 0, 0]));
        assert_eq!(first.steps(), [1, 0, 0, 0]);
        assert!(!fill(&mut first, [0; 4]) && !fill(&mut second, [0, 0, 1, 0]));
        assert_eq!(first.steps(), []);
        first.include(&second);
        assert_eq!(first.steps(), [0, 0, 1, 0]);
        assert!(!fill(&mut first, [0, 1, 0, 0]));
        first.include(&second);
        assert_eq!(first.steps(), [0, 1, 1, 0]);
        assert!(!fill(&mut second, [0; 4]) && !fill(&mut first, [0, 0, 0, 1]));
        first.include(&second);
        assert_eq!(first.steps(), [0, 0, 0, 1]);
        assert!(fill(&mut first, [0, 0, 0, 2]));
    }
}
