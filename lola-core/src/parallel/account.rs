//! Keeps what sharing loses to a small part of all time. It loses on a busy machine, where helpers
//! come late, and between cores that are too far apart for the size of the tasks.

use core::time::Duration;
use std::time::Instant;

/// Losses may take one part in this many of all time.
const PARTS_PER_LOSS: u32 = 16;
/// The further time that may be lost at once: a few time slices, in which a scheduler parts two threads that it began
/// on one core.
pub const FORGIVEN: Duration = Duration::from_millis(20);
/// The greatest loss that one join counts for. A process that was stopped for hours has not lost them to its helpers.
const MOST_LOSS: Duration = Duration::from_millis(50);
/// A helper's task is taken to be at most this many times the caller's. Beyond that it was interrupted.
const MOST_IMBALANCE: u32 = 4;

/// The times of one join.
#[derive(Clone, Copy)]
pub struct Timing {
    /// The time that the caller worked.
    pub own: Duration,
    /// The time that the helper worked, which is zero if it came too late.
    pub helper: Duration,
    pub whole: Duration,
}

pub struct Account {
    /// When the time lost so far will be a small enough part of all time.
    repaid: Instant,
    /// Nothing is shared until all is repaid, so that the next try has all of [`FORGIVEN`] again.
    is_overdrawn: bool,
}

impl Account {
    pub fn new(now: Instant) -> Self {
        Self { repaid: now, is_overdrawn: false }
    }

    pub fn allows_sharing(&self, now: Instant) -> bool {
        !self.is_overdrawn || now >= self.repaid
    }

    /// Sets what a join cost against what it saved.
    pub fn book(&mut self, Timing { own, helper, whole }: Timing, now: Instant) {
        let helper = helper.min(own.saturating_mul(MOST_IMBALANCE));
        let saved = own.min(helper);
        let meeting = whole.saturating_sub(own.max(helper));
        // Moving values between the cores hides in the work, and takes about as long again as meeting.
        let cost = meeting.saturating_add(meeting.min(saved));
        let [loss, gain] = [cost.saturating_sub(saved), saved.saturating_sub(cost)]
            .map(|time| time.min(MOST_LOSS) * PARTS_PER_LOSS);

        let debt = (self.repaid.saturating_duration_since(now) + loss).saturating_sub(gain);
        self.is_overdrawn = !self.allows_sharing(now) || debt > FORGIVEN * PARTS_PER_LOSS;
        self.repaid = now.checked_add(debt).unwrap_or(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    const MINUTE: Duration = Duration::from_secs(60);

    fn milliseconds(own: u64, helper: u64, whole: u64) -> Timing {
        let [own, helper, whole] = [own, helper, whole].map(Duration::from_millis);
        Timing { own, helper, whole }
    }

    /// Joins for a simulated minute. Returns how many were shared between one pause and the next.
    fn runs(timing: impl Fn(usize) -> Timing) -> Vec<usize> {
        let start = Instant::now();
        let mut account = Account::new(start);
        let mut now = start;
        let mut runs = std::vec![0];
        while now - start < MINUTE {
            let run = runs.pop().unwrap();
            if account.allows_sharing(now) {
                now += timing(run).whole;
                account.book(timing(run), now);
                runs.push(run + 1);
            } else {
                now += Duration::from_millis(1);
                runs.extend((run > 0).then_some(run).into_iter().chain([0]));
            }
        }
        runs
    }

    #[test]
    fn helpers_that_are_always_late_cost_a_small_part_and_get_several_tries_in_a_row() {
        let runs = runs(|_| milliseconds(1, 0, 5));
        let lost = 4 * runs.iter().sum::<usize>();
        assert!((3000..4200).contains(&lost), "{lost} ms of a minute");
        assert!(runs[..runs.len() - 1].iter().all(|&run| run > 5), "{runs:?}");
    }

    #[test]
    fn sharing_stops_where_meeting_takes_about_as_long_as_a_task() {
        assert!(runs(|_| milliseconds(3, 3, 6)).len() > 50);
        assert_eq!(runs(|_| milliseconds(3, 3, 4)).len(), 1);
    }

    #[test]
    fn gains_make_up_for_hiccups() {
        assert_eq!(runs(|join| milliseconds(1, 1, if join % 20 == 0 { 16 } else { 1 })).len(), 1);
    }

    #[test]
    fn an_interrupted_helper_is_a_loss_and_a_stop_of_hours_is_forgotten_within_a_second() {
        let now = Instant::now();
        let mut account = Account::new(now);
        account.book(milliseconds(1, 36_000_000, 36_000_000), now);
        assert!(!account.allows_sharing(now) && account.allows_sharing(now + Duration::from_secs(1)));
    }
}
