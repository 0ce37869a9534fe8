//! The thread pool of monitors compiled with `Config::parallel`.

mod account;
mod helpers;

use helpers::run_both;

/// Holds a column on the heap. A `no_std` monitor cannot name `Box` itself.
pub type Heap<T> = std::boxed::Box<T>;

/// Runs `a` and `b`, at once if a thread is free, and returns both results.
///
/// Inside a rayon pool it uses that pool's threads. Elsewhere it uses a pool of its own, which
/// starts at the first call and makes one thread for each core, or `RAYON_NUM_THREADS`, with the caller.
///
/// ```
/// assert_eq!(lola_core::parallel::join(|| 1 + 1, || "b"), (2, "b"));
/// ```
#[inline]
pub fn join<A: Send, B: Send>(a: impl Fn() -> A + Sync, b: impl Fn() -> B + Sync) -> (A, B) {
    let mut first = None;
    let mut second = None;
    run_both(&mut || first = Some(a()), &mut || second = Some(b()));
    match (first, second) {
        (Some(first), Some(second)) => (first, second),
        _ => unreachable!("`run_both` calls each"),
    }
}

/// Runs `a` and `b` as [`join`] does, and returns whether one of them returned `true`.
#[inline]
pub fn either(mut a: impl FnMut() -> bool + Send, mut b: impl FnMut() -> bool + Send) -> bool {
    let mut first = false;
    let mut second = false;
    run_both(&mut || first = a(), &mut || second = b());
    first | second
}
