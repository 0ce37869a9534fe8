//! Keeps the latest values of a probe at the times that are asked for.

use std::collections::BTreeMap;

const MOST_STRETCHES: usize = 3;

/// A value that came at `first`, and again each time until `last`.
#[derive(Clone)]
pub struct Stretch {
    pub value: String,
    pub first: u64,
    pub last: u64,
}

/// The latest values of a probe, the oldest first.
#[derive(Clone, Default)]
pub struct Recent {
    pub stretches: Vec<Stretch>,
    pub has_earlier: bool,
}

#[derive(Default)]
pub struct History {
    recent: Recent,
    /// The times that are asked for and still to come, the earliest last.
    pending: Vec<u64>,
    answers: BTreeMap<u64, Recent>,
}

impl History {
    pub fn asked_at(mut times: Vec<u64>) -> Self {
        times.sort_unstable_by(|first, second| second.cmp(first));
        Self { pending: times, ..Self::default() }
    }

    pub fn is_waiting(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn add(&mut self, time: u64, value: String) {
        while let Some(&asked) = self.pending.last().filter(|&&asked| asked < time) {
            self.answers.insert(asked, self.recent.clone());
            self.pending.pop();
        }
        let stretches = &mut self.recent.stretches;
        match stretches.last_mut() {
            Some(latest) if latest.value == value => latest.last = time,
            _ => stretches.push(Stretch { value, first: time, last: time }),
        }
        if stretches.len() > MOST_STRETCHES {
            stretches.remove(0);
            self.recent.has_earlier = true;
        }
    }

    /// The values after all instants of a time that was asked for.
    pub fn at(&self, time: u64) -> &Recent {
        self.answers.get(&time).unwrap_or(&self.recent)
    }
}
