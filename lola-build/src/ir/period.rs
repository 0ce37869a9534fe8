//! Exact lengths of time.

use std::fmt;

/// The plainest spelling of each unit with its nanoseconds, the longest first.
pub const DURATION_UNITS: [(&str, u64); 7] = [
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("min", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

/// A positive length of time below 2^64 ns, as a fraction of nanoseconds in lowest terms. Its `Ord` is for sets, and
/// does not compare lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Period {
    numerator: u128,
    denominator: u64,
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Period {
    /// The most parts of a nanosecond. Three such fractions still add up within a `u64`.
    pub const MOST_PARTS: u64 = 1 << 62;

    pub fn new(numerator: u128, denominator: u128) -> Option<Self> {
        u64::try_from(numerator.checked_div(denominator)?).ok().filter(|_| numerator > 0)?;
        let common = gcd(numerator, denominator);
        let denominator =
            u64::try_from(denominator / common).ok().filter(|&parts| parts <= Self::MOST_PARTS)?;
        Some(Self { numerator: numerator / common, denominator })
    }

    /// Its nanoseconds as a numerator and a denominator, in lowest terms.
    pub fn as_fraction(self) -> (u128, u64) {
        (self.numerator, self.denominator)
    }

    pub fn whole_nanos(self) -> u64 {
        (self.numerator / u128::from(self.denominator)) as u64
    }

    /// The least multiple of `parts` such that this is a whole number of so many parts of a nanosecond.
    pub fn refine(self, parts: u64) -> Option<u64> {
        let factor = self.denominator / gcd(parts.into(), self.denominator.into()) as u64;
        parts.checked_mul(factor).filter(|&parts| parts <= Self::MOST_PARTS)
    }

    /// Its length, where a nanosecond has `parts` parts that come from [`Self::refine`].
    pub fn in_parts(self, parts: u64) -> u128 {
        self.numerator * u128::from(parts / self.denominator)
    }

    pub fn is_multiple_of(self, other: Self) -> bool {
        self.numerator.is_multiple_of(other.numerator) && other.denominator.is_multiple_of(self.denominator)
    }

    /// The least common multiple, unless it is too long.
    pub fn lcm(self, other: Self) -> Option<Self> {
        let numerator =
            (self.numerator / gcd(self.numerator, other.numerator)).checked_mul(other.numerator)?;
        Self::new(numerator, gcd(self.denominator.into(), other.denominator.into()))
    }

    /// How often it fits into `nanos`, and what is then left over. It must be at least 1 ns.
    pub fn divide(self, nanos: u64) -> (u64, Option<Self>) {
        let whole = u128::from(nanos) * u128::from(self.denominator);
        ((whole / self.numerator) as u64, Self::new(whole % self.numerator, self.denominator.into()))
    }
}

/// A duration as a spec would write it, in the longest unit that leaves it whole.
pub fn written_duration(nanos: u64) -> String {
    let (unit, length) =
        DURATION_UNITS.into_iter().find(|(_, length)| nanos.is_multiple_of(*length)).unwrap_or(("ns", 1));
    format!("{}{unit}", nanos / length)
}

/// As a spec would write it: as a frequency where that is whole, or where the period is not.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (cycles, rest) = self.divide(1_000_000_000);
        match (rest, self.denominator) {
            (None, _) => write!(f, "{cycles}Hz"),
            (_, 1) => f.write_str(&written_duration(self.whole_nanos())),
            _ => write!(f, "{}Hz", 1e9 * self.denominator as f64 / self.numerator as f64),
        }
    }
}
