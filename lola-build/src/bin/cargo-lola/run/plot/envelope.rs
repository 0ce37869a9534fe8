//! A stream's least and greatest value in each bucket of positions, so that no spike is lost.

/// Flags for the values that have no place on an axis.
const HAS_NAN: u8 = 1;
const HAS_INFINITY: u8 = 2;
const HAS_NEGATIVE_INFINITY: u8 = 4;

#[derive(Clone, Copy)]
pub struct Bucket {
    /// The bounds of the finite values. Without any, `least` is above `greatest`.
    pub least: f64,
    pub greatest: f64,
    pub flags: u8,
}

impl Bucket {
    pub const EMPTY: Self = Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY, flags: 0 };

    #[inline]
    pub fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.least = self.least.min(value);
            self.greatest = self.greatest.max(value);
        } else if value.is_nan() {
            self.flags |= HAS_NAN;
        } else {
            self.flags |= if value > 0.0 { HAS_INFINITY } else { HAS_NEGATIVE_INFINITY };
        }
    }

    fn join(self, other: &Self) -> Self {
        let least = self.least.min(other.least);
        let greatest = self.greatest.max(other.greatest);
        Self { least, greatest, flags: self.flags | other.flags }
    }
}

/// Half as many buckets of twice the width.
pub fn coarsen(buckets: &[Bucket]) -> Vec<Bucket> {
    buckets.chunks(2).map(|pair| pair.iter().fold(Bucket::EMPTY, Bucket::join)).collect()
}
