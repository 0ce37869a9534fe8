//! How long a monitor runs before it is started anew.

use crate::diagnostic::{Span, counted, quoted};
use crate::ir::written_duration;
use crate::syntax::quantity;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// The longest that a monitor runs: a number of steps, or for a timed spec a [`Duration`].
///
/// A step of a timed monitor is an event or a deadline. As text, a mission is `1_000_000`, `1e9` or `2h`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mission {
    #[doc(hidden)]
    pub steps: Option<u64>,
    #[doc(hidden)]
    pub nanos: Option<u64>,
}

impl Mission {
    /// The limits of `later`, and this one's where that has none.
    #[doc(hidden)]
    #[must_use]
    pub fn with(self, later: Self) -> Self {
        Self { steps: later.steps.or(self.steps), nanos: later.nanos.or(self.nanos) }
    }

    #[doc(hidden)]
    pub fn is_endless(self) -> bool {
        self == Self::default()
    }

    /// The latest time of an instant.
    #[doc(hidden)]
    pub fn end(self) -> u64 {
        self.nanos.unwrap_or(u64::MAX)
    }
}

impl From<u64> for Mission {
    fn from(steps: u64) -> Self {
        Self { steps: Some(steps), nanos: None }
    }
}

impl From<Duration> for Mission {
    fn from(duration: Duration) -> Self {
        Self { steps: None, nanos: Some(duration.as_nanos().try_into().unwrap_or(u64::MAX)) }
    }
}

impl FromStr for Mission {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.replace(' ', "");
        let nowhere = Span::default();
        // As nanoseconds, a plain number is read as exactly as a duration.
        let is_count = !word.ends_with(char::is_alphabetic);
        let word = if is_count { word + "ns" } else { word };
        let amount = quantity(&word, nowhere).ok().flatten().filter(|read| !read.is_frequency);
        let amount = amount.and_then(|read| read.nanos().ok());
        match amount.and_then(|amount| u64::try_from(amount).ok()) {
            Some(steps @ 1..) if is_count => Ok(steps.into()),
            Some(nanos @ 1..) => Ok(Duration::from_nanos(nanos).into()),
            _ => Err(format!(
                "{} is no whole number of steps or nanoseconds from 1 to 2^64 - 1; \
                 write steps as `1_000_000` or `1e9`, and a duration as `90min`, `2h` or `30d`",
                quoted(text)
            )),
        }
    }
}

impl fmt::Display for Mission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limits = [self.nanos.map(written_duration), self.steps.map(|steps| counted(steps, "step"))];
        f.write_str(&limits.into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
