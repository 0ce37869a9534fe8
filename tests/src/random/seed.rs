//! Which seeds a test takes, and how many.

pub use fastrand::Rng;
use std::ops::Range;

/// The seeds in `range`, or other seeds if `LOLA_SEED=N` is set, or `N` of them with `LOLA_SPECS=N`.
/// `LOLA_SKIP=N` starts so many later.
pub fn seeds(range: Range<u64>) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().expect("a number"));
    let start = setting("LOLA_SEED").unwrap_or(0) * 10_000 + setting("LOLA_SKIP").unwrap_or(0) + range.start;
    start..start + setting("LOLA_SPECS").unwrap_or(range.end - range.start)
}

/// The size of a random sweep: `quick`, or `long` if `LOLA_LONG` is set, as `tests/all --long` does.
pub fn sweep<T>(quick: T, long: T) -> T {
    if std::env::var_os("LOLA_LONG").is_some_and(|value| !value.is_empty()) { long } else { quick }
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
