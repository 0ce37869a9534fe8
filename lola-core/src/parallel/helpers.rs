//! The pool's threads, and how a caller hands one of them work.
//!
//! A step takes microseconds, and so does waking a thread. So the caller does its own share of the
//! work, hands the rest only to a helper that is free, and helpers stay awake between steps.
//!
//! A scheduler, or the host of a virtual machine, often wakes a thread on the core of its waker,
//! and parts the two only if both then want to run. So neither sleeps as soon as the other is late.

use super::account::{Account, FORGIVEN, Timing};
use core::cell::Cell;
use core::num::NonZeroUsize;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::time::Duration;
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};
use std::sync::{LazyLock, Mutex, OnceLock};
use std::time::Instant;

/// How long a helper looks for work before it sleeps, unless a caller is still in a join.
const PATIENCE: Duration = Duration::from_micros(200);
/// After this many looks a thread offers its core to others, which may include the one it waits for.
const LOOKS_PER_YIELD: usize = 128;

/// The pool. `None` on one core, or if the system gives no threads.
static HELPERS: LazyLock<Option<Helpers>> = LazyLock::new(Helpers::start);

std::thread_local! {
    static IS_HELPER: Cell<bool> = const { Cell::new(false) };
    static IS_OCCUPIED: Cell<bool> = const { Cell::new(false) };
}

/// Marks this helper as being in a task or in [`Helpers::stay_awake`], until it is dropped.
struct Occupation;

impl Occupation {
    /// Marks this helper. `None` if it is marked already.
    fn outermost() -> Option<Self> {
        (!IS_OCCUPIED.replace(true)).then(|| Self)
    }
}

impl Drop for Occupation {
    fn drop(&mut self) {
        IS_OCCUPIED.set(false);
    }
}

struct Helpers {
    pool: ThreadPool,
    /// The helpers that have been given work.
    busy: AtomicUsize,
    /// The calls of [`Helpers::share`] that are under way.
    shares: AtomicUsize,
    account: Mutex<Account>,
}

/// Adds one to a counter, until it is dropped.
struct CountGuard<'a>(&'a AtomicUsize);

impl<'a> CountGuard<'a> {
    fn within(most: usize, count: &'a AtomicUsize) -> Option<Self> {
        count
            .fetch_update(Relaxed, Relaxed, |count| (count < most).then(|| count + 1))
            .ok()
            .map(|_| Self(count))
    }
}

impl Drop for CountGuard<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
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
        let account = Mutex::new(Account::new(Instant::now()));
        Some(Self { pool, busy: AtomicUsize::new(0), shares: AtomicUsize::new(0), account })
    }

    /// Reserves one helper. `None` if all are busy, or sharing has lost too much time.
    fn claim(&self) -> Option<CountGuard<'_>> {
        let claim = CountGuard::within(self.pool.current_num_threads(), &self.busy)?;
        self.account.lock().ok()?.allows_sharing(Instant::now()).then_some(claim)
    }

    /// Runs `own` here, and `other` on a helper unless none has begun it by then.
    fn share(&'static self, claim: CountGuard, own: &mut dyn FnMut(), other: &mut (dyn FnMut() + Send)) {
        let _under_way = CountGuard::within(usize::MAX, &self.shares);
        let other = Mutex::new(Some(other));
        let take_other = || other.lock().ok()?.take();
        let helper = OnceLock::new();
        let start = Instant::now();
        let own = self.pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let occupation = Occupation::outermost();
                let worked = take_other().map(timed).unwrap_or_default();
                if occupation.is_some() {
                    rayon::spawn(move || self.stay_awake());
                }
                drop(claim);
                helper.get_or_init(|| worked);
            });
            let worked = timed(own) + take_other().map(timed).unwrap_or_default();
            // The end of the scope waits too, but asleep.
            spin_until(FORGIVEN, || helper.get().is_some());
            worked
        });
        let helper = helper.into_inner().unwrap_or_default();
        let now = Instant::now();
        if let Ok(mut account) = self.account.lock() {
            account.book(Timing { own, helper, whole: now - start }, now);
        }
    }

    /// Runs the pool's jobs for as long as they keep coming. A task that waits runs jobs too, but
    /// inside it this one would wait for the very join that waits for the task.
    fn stay_awake(&self) {
        if let Some(_occupation) = Occupation::outermost() {
            let runs_a_job = || rayon::yield_now() == Some(Yield::Executed);
            while spin_until(PATIENCE, runs_a_job) || self.shares.load(Relaxed) > 0 {}
        }
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// Whether `condition` came true within `patience`.
fn spin_until(patience: Duration, mut condition: impl FnMut() -> bool) -> bool {
    let mut start = None;
    while start.is_none_or(|start: Instant| start.elapsed() < patience) {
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

/// Calls `a` and `b` once each. It is not generic, so that a monitor's many joins share one copy of rayon's code.
pub fn run_both(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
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
