//! The thread pool of monitors compiled with `Config::parallel`.
//!
//! A step takes microseconds, and so does waking a thread. So the caller does its own share of the
//! work, hands the rest only to a helper that is free, and helpers stay awake between steps.
//! Where they come late all the same, as on a busy machine, the caller works alone for a while.

use core::cell::Cell;
use core::num::NonZeroUsize;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use core::time::Duration;
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};
use std::sync::{LazyLock, Mutex};
use std::time::Instant;

/// Holds a column on the heap. A `no_std` monitor cannot name `Box` itself.
pub type Heap<T> = std::boxed::Box<T>;

/// How long a thread looks for work, or for a result, before it sleeps.
const PATIENCE: Duration = Duration::from_micros(200);
/// After this many looks a thread offers its core to others, which may include the one it waits for.
const LOOKS_PER_YIELD: usize = 128;

/// Waiting in vain for helpers may take one part in this many of the time.
const PARTS_PER_LOSS: u32 = 16;
/// So much more may be lost at once, so that one hiccup does not stop the sharing.
const FORGIVEN: Duration = Duration::from_millis(2);
/// No single wait counts for more.
const MOST_LOSS: Duration = Duration::from_millis(50);
/// A helper's share is taken to be at most this many times the caller's. Longer waits are losses.
const MOST_IMBALANCE: u32 = 4;

/// `None` on one core, or if the system gives no threads.
static HELPERS: LazyLock<Option<Helpers>> = LazyLock::new(Helpers::start);

std::thread_local! {
    static IS_HELPER: Cell<bool> = const { Cell::new(false) };
    /// Whether this helper is inside [`stay_awake`].
    static IS_AWAKE: Cell<bool> = const { Cell::new(false) };
}

struct Helpers {
    pool: ThreadPool,
    free: AtomicUsize,
    /// When the time lost so far will be a small enough part of all time.
    repaid: Mutex<Instant>,
}

/// The right to one helper, until it is dropped.
struct Claim<'a>(&'a AtomicUsize);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

impl Helpers {
    fn start() -> Option<Self> {
        let chosen: Option<NonZeroUsize> =
            std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
        let threads = chosen.or_else(|| std::thread::available_parallelism().ok())?;
        // The caller is one of the threads.
        let helpers = Some(threads.get() - 1).filter(|&helpers| helpers > 0)?;
        let builder = ThreadPoolBuilder::new().thread_name(|number| std::format!("lola-{number}"));
        let pool = builder.num_threads(helpers).start_handler(|_| IS_HELPER.set(true)).build().ok()?;
        Some(Self {
            free: AtomicUsize::new(pool.current_num_threads()),
            repaid: Mutex::new(Instant::now()),
            pool,
        })
    }

    fn claim(&self) -> Option<Claim<'_>> {
        let taken = self.free.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |free| free.checked_sub(1));
        let claim = taken.ok().map(|_| Claim(&self.free))?;
        let debt = self.repaid.lock().ok()?.saturating_duration_since(Instant::now());
        (debt <= FORGIVEN * PARTS_PER_LOSS).then_some(claim)
    }

    fn lose(&self, time: Duration) {
        if let (false, Ok(mut repaid)) = (time.is_zero(), self.repaid.lock()) {
            let from = Instant::now().max(*repaid);
            // A process that was stopped for hours has not lost them to its helpers.
            *repaid = from.checked_add(time.min(MOST_LOSS) * PARTS_PER_LOSS).unwrap_or(from);
        }
    }

    /// Runs `own` here, and `other` on a helper unless none has begun it by then.
    fn share(&self, claim: Claim, own: &mut dyn FnMut(), other: &mut (dyn FnMut() + Send)) {
        let other = Mutex::new(Some(other));
        let run_other = || other.lock().ok().and_then(|mut other| other.take()).map(|other| other());
        let is_done = AtomicBool::new(false);
        let (finished, fair_wait) = self.pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                run_other();
                if !IS_AWAKE.get() {
                    rayon::spawn(stay_awake);
                }
                drop(claim);
                is_done.store(true, Ordering::Relaxed);
            });
            let start = Instant::now();
            own();
            let is_helped = run_other().is_none();
            let finished = Instant::now();
            // The end of the scope waits too, but asleep.
            spin_until(|| is_done.load(Ordering::Relaxed));
            (
                finished,
                if is_helped { (finished - start).saturating_mul(MOST_IMBALANCE) } else { Duration::ZERO },
            )
        });
        self.lose(finished.elapsed().saturating_sub(fair_wait));
    }
}

/// Whether `condition` came true within [`PATIENCE`].
fn spin_until(mut condition: impl FnMut() -> bool) -> bool {
    let mut start = None;
    while start.is_none_or(|start: Instant| start.elapsed() < PATIENCE) {
        for _ in 0..LOOKS_PER_YIELD {
            if condition() {
                return true;
            }
            core::hint::spin_loop();
        }
        start.get_or_insert_with(Instant::now);
        std::thread::yield_now();
    }
    false
}

/// Runs the pool's jobs for as long as they keep coming.
fn stay_awake() {
    if !IS_AWAKE.replace(true) {
        while spin_until(|| rayon::yield_now() == Some(Yield::Executed)) {}
        IS_AWAKE.set(false);
    }
}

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
    let (mut first, mut second) = (None, None);
    run_both(&mut || first = Some(a()), &mut || second = Some(b()));
    (first.unwrap_or_else(a), second.unwrap_or_else(b))
}

/// Runs `a` and `b` as [`join`] does, and returns whether one of them returned `true`.
#[inline]
pub fn either(mut a: impl FnMut() -> bool + Send, mut b: impl FnMut() -> bool + Send) -> bool {
    let (mut first, mut second) = (false, false);
    run_both(&mut || first = a(), &mut || second = b());
    first | second
}

/// Calls each once. It is not generic, so that a monitor's many joins share one copy of rayon's code.
fn run_both(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    let is_in_other_pool = rayon::current_thread_index().is_some() && !IS_HELPER.get();
    if is_in_other_pool {
        rayon::join(a, b);
    } else if let Some((helpers, claim)) = HELPERS.as_ref().and_then(|all| Some((all, all.claim()?))) {
        helpers.share(claim, a, b);
    } else {
        a();
        b();
    }
}
