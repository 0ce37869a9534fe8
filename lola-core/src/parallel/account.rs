//! Keeps the time that is lost to late helpers, as on a busy machine, to a small part of all time.

use core::time::Duration;
use std::time::Instant;

/// Waiting in vain may take one part in this many of the time.
const PARTS_PER_LOSS: u32 = 16;
/// So much more may be lost at once: a few time slices, in which a scheduler parts two threads
/// that it began on one core.
pub const FORGIVEN: Duration = Duration::from_millis(20);
/// No single wait counts for more. A process that was stopped for hours has not lost them to its helpers.
const MOST_LOSS: Duration = Duration::from_millis(50);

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

    pub fn lose(&mut self, time: Duration, now: Instant) {
        let is_still_overdrawn = !self.allows_sharing(now);
        let from = now.max(self.repaid);
        self.repaid = from.checked_add(time.min(MOST_LOSS) * PARTS_PER_LOSS).unwrap_or(from);
        self.is_overdrawn = is_still_overdrawn || self.repaid - now > FORGIVEN * PARTS_PER_LOSS;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLISECOND: Duration = Duration::from_millis(1);

    #[test]
    fn helpers_that_are_always_late_cost_a_small_part_and_get_several_tries_in_a_row() {
        let (start, loss) = (Instant::now(), 4 * MILLISECOND);
        let (mut account, mut now, mut tries) = (Account::new(start), start, std::vec![0]);
        while now - start < Duration::from_secs(60) {
            if account.allows_sharing(now) {
                now += loss;
                account.lose(loss, now);
                *tries.last_mut().unwrap() += 1;
            } else {
                now += MILLISECOND;
                tries.push(0);
            }
        }
        let lost = loss * tries.iter().sum();
        assert!((3.0..4.0).contains(&lost.as_secs_f64()), "{lost:?} of a minute");
        tries.pop();
        assert!(tries.iter().all(|&in_a_row| in_a_row == 0 || loss * in_a_row > FORGIVEN), "{tries:?}");
    }

    #[test]
    fn a_stop_of_hours_is_forgotten_within_a_second() {
        let now = Instant::now();
        let mut account = Account::new(now);
        account.lose(Duration::from_secs(36_000), now);
        assert!(!account.allows_sharing(now) && account.allows_sharing(now + Duration::from_secs(1)));
    }
}
