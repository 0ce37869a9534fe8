//! Inputs at which arithmetic is most likely to differ between machines.

/// A seeded xorshift generator, the same on every machine.
pub struct Random(u64);

impl Random {
    /// Always from the same seed.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self(0x9e37_79b9_7f4a_7c15)
    }

    pub(crate) fn bits(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    /// A number from 0 to before `bound`.
    pub fn below(&mut self, bound: u32) -> u32 {
        (self.bits() >> 32) as u32 % bound
    }
}

/// The type of an input stream.
pub trait Input: Copy + 'static {
    /// Its boundary values.
    const BOUNDARY: &[Self];
    /// Any value, of any magnitude.
    fn random(random: &mut Random) -> Self;

    /// A value that leaves a window's result open: sums of floats stay finite, and round.
    fn moderate(random: &mut Random) -> Self {
        Self::random(random)
    }
}

impl Input for bool {
    const BOUNDARY: &[Self] = &[false, true];

    fn random(random: &mut Random) -> Self {
        random.below(2) == 0
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Input for $type {
            const BOUNDARY: &[Self] = {
                let (bits, root) = (Self::BITS as Self, Self::MAX.isqrt());
                &[
                    0, 1, 2, 3, !0, !1, Self::MIN, Self::MIN + 1, Self::MAX, Self::MAX - 1,
                    Self::MAX / 2, Self::MAX / 2 + 1, Self::MIN / 2, root, root + 1, !root,
                    bits - 1, bits, bits + 1,
                ]
            };

            /// Every other one lies next to a power of two, where casts begin to round or saturate.
            fn random(random: &mut Random) -> Self {
                let shift = random.below(Self::BITS);
                let near_power = (1 as Self).wrapping_shl(shift).wrapping_add(random.below(3) as Self);
                match random.below(4) {
                    0 => near_power.wrapping_sub(1),
                    1 => near_power.wrapping_sub(1).wrapping_neg(),
                    _ => random.bits() as Self >> shift,
                }
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! floats {
    ($($type:ident)*) => {$(
        impl Input for $type {
            const BOUNDARY: &[Self] = {
                use core::$type::consts::{FRAC_PI_2, PI};
                &[
                    0.0, -0.0, 1.0, -1.0, 0.5, -0.5, 0.1, 2.0, -3.0, 1.0 + Self::EPSILON,
                    1.0 - Self::EPSILON / 2.0, Self::from_bits(1), -Self::from_bits(1), Self::MIN_POSITIVE,
                    Self::MIN_POSITIVE.next_down(), Self::MAX, Self::MIN, Self::INFINITY, Self::NEG_INFINITY,
                    Self::NAN, -Self::NAN, PI, FRAC_PI_2, 1e22, 88.7, 709.7, -745.1, 127.5, -128.5,
                    i32::MAX as Self, i32::MIN as Self, u32::MAX as Self, i64::MAX as Self, i64::MIN as Self,
                    u64::MAX as Self,
                ]
            };

            fn random(random: &mut Random) -> Self {
                match random.below(3) {
                    0 => Self::from_bits(random.bits() as _),
                    1 => i64::random(random) as Self,
                    _ => Self::moderate(random),
                }
            }

            fn moderate(random: &mut Random) -> Self {
                (random.bits() as i32) as Self / (1 << 29) as Self
            }
        }
    )*};
}
floats!(f32 f64);

/// Makes a trace: every pair of boundary values in the first two inputs, then random steps.
pub struct Picker {
    random: Random,
    step: usize,
    /// How many inputs of this step are picked.
    picked: usize,
    /// How many combinations of boundary values the first two of them have.
    combinations: usize,
    /// The step at which the combinations ran out.
    random_from: Option<usize>,
}

impl Picker {
    const RANDOM_STEPS: usize = 1_000;

    pub(crate) const fn new() -> Self {
        Self { random: Random::new(), step: 0, picked: 0, combinations: 1, random_from: None }
    }

    /// The value of this step's next input.
    #[inline(never)]
    pub(crate) fn pick<T: Input>(&mut self) -> T {
        let count = T::BOUNDARY.len();
        self.picked += 1;
        if self.picked <= 2 && self.random_from.is_none() {
            let index = self.step / self.combinations % count;
            self.combinations *= count;
            T::BOUNDARY[index]
        } else if self.random.below(4) == 0 {
            T::BOUNDARY[self.random.below(count as u32) as usize]
        } else {
            T::random(&mut self.random)
        }
    }

    /// Ends a step, and tells whether the trace goes on.
    pub(crate) fn advance(&mut self) -> bool {
        self.step += 1;
        if self.step == self.combinations {
            self.random_from.get_or_insert(self.step);
        }
        (self.picked, self.combinations) = (0, 1);
        self.random_from.is_none_or(|from| self.step < from + Self::RANDOM_STEPS)
    }
}
