//! The parts of a monitor of requirements that is written by hand: timers, and the state of each form.

/// A condition on values that may not have come yet.
pub type Truth = Option<bool>;

#[inline(always)]
pub fn both(left: Truth, right: Truth) -> Truth {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

const STOPPED: u64 = u64::MAX;

/// When each timer runs out, and a time before which none does.
pub struct Timers<const N: usize> {
    ends: [u64; N],
    bound: u64,
}

impl<const N: usize> Timers<N> {
    pub const STOPPED: Self = Self { ends: [STOPPED; N], bound: STOPPED };

    #[inline(always)]
    pub fn start(&mut self, timer: usize, now: u64, duration: u64) {
        self.ends[timer] = now.saturating_add(duration);
        self.bound = self.bound.min(self.ends[timer]);
    }

    #[inline(always)]
    pub fn stop(&mut self, timer: usize) {
        self.ends[timer] = STOPPED;
    }

    #[inline(always)]
    pub fn is_running(&self, timer: usize) -> bool {
        self.ends[timer] != STOPPED
    }

    #[inline(always)]
    pub fn may_run_out_before(&self, time: u64) -> bool {
        self.bound < time
    }

    /// Stops the first timers to run out, if that is before `time`, and returns when they did.
    pub fn run_out_before(&mut self, time: u64) -> Option<u64> {
        let first = self.ends.into_iter().fold(STOPPED, u64::min);
        self.bound = first;
        (first < time).then(|| {
            self.ends.iter_mut().filter(|end| **end == first).for_each(|end| *end = STOPPED);
            first
        })
    }
}

/// Whether a condition has been true for `DURATION`, by the timer with the number `TIMER`.
#[derive(Default)]
pub struct Held<const TIMER: usize, const DURATION: u64> {
    was_true: bool,
}

impl<const TIMER: usize, const DURATION: u64> Held<TIMER, DURATION> {
    #[inline(always)]
    pub fn update<const N: usize>(&mut self, timers: &mut Timers<N>, now: u64, is_true: bool) -> bool {
        if is_true != self.was_true {
            self.was_true = is_true;
            if is_true { timers.start(TIMER, now, DURATION) } else { timers.stop(TIMER) }
        }
        is_true && !timers.is_running(TIMER)
    }
}

/// Whether a condition has just turned true.
#[derive(Default)]
pub struct Rise {
    was_true: bool,
}

impl Rise {
    #[inline(always)]
    pub fn update(&mut self, is_true: bool) -> bool {
        !std::mem::replace(&mut self.was_true, is_true) && is_true
    }
}

/// Whether an answer has been awaited for `DURATION`.
#[derive(Default)]
pub struct Within<const TIMER: usize, const DURATION: u64> {
    asked: Rise,
    waiting: Held<TIMER, DURATION>,
}

impl<const TIMER: usize, const DURATION: u64> Within<TIMER, DURATION> {
    #[inline(always)]
    pub fn update<const N: usize>(
        &mut self,
        timers: &mut Timers<N>,
        now: u64,
        [is_in_scope, asks, is_answered]: [bool; 3],
    ) -> bool {
        let is_asked = self.asked.update(is_in_scope && asks);
        let waits = is_in_scope && !is_answered && (is_asked || self.waiting.was_true);
        self.waiting.update(timers, now, waits)
    }
}
