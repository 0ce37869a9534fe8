//! The description of one topic: a kind of message in a native log, or the rows of one CSV file.

use crate::value::Type;

/// One topic of a [`Listing`](crate::Listing).
#[derive(Clone, Debug)]
pub struct TopicInfo {
    /// Its name, as [`Request::from`](crate::Request::from) takes it before a field's.
    pub name: String,
    /// The number and the rate of its messages.
    pub tally: Tally,
    /// Its fields, or why they cannot be read, in words that follow the topic's name.
    pub fields: Result<Vec<FieldInfo>, String>,
    /// Whether it is a CSV file.
    pub is_csv: bool,
    /// For a CSV file whose times are numbers, the unit that its rate assumes.
    pub unit: Option<&'static str>,
}

/// One field of a topic, or one column of a CSV file.
#[derive(Clone, Debug)]
pub struct FieldInfo {
    /// Its name, such as `pose.position.x` or `q[0]`.
    pub name: String,
    /// The type that holds its values. `None` for text.
    pub ty: Option<Type>,
    /// The length of a long array, of which only the first element is listed, and the names of its elements. It is empty for other fields.
    pub remark: String,
    /// The length of the array for each of the last indices in its name. It is empty where each element is a CSV column.
    pub lengths: Vec<Length>,
    /// A hash of the rows in which a CSV column has no value. Columns that differ in it do not always arrive together.
    pub gaps: u64,
}

/// The number of elements of an array in a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// Every message has this many.
    Fixed(u32),
    /// Each message or row has its own.
    Varying {
        /// The least that any has, apart from those that have none.
        shortest: Option<u32>,
    },
}

/// The count of a topic's messages, and the range of their times.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The number of messages.
    pub count: u64,
    earliest: i64,
    pub(crate) latest: i64,
    /// The number of messages that are earlier than the one before.
    pub(crate) steps_back: u64,
    previous: i64,
}

impl Tally {
    #[inline]
    pub(crate) fn add(&mut self, nanos: i64) {
        if self.count == 0 {
            *self = Self { earliest: nanos, latest: nanos, previous: nanos, ..*self };
        }
        self.count += 1;
        self.earliest = self.earliest.min(nanos);
        self.latest = self.latest.max(nanos);
        self.steps_back += u64::from(nanos < self.previous);
        self.previous = nanos;
    }

    /// The mean rate of the messages, if their times differ.
    pub fn hertz(&self) -> Option<f64> {
        (self.latest > self.earliest)
            .then(|| (self.count - 1) as f64 * 1e9 / self.latest.abs_diff(self.earliest) as f64)
    }
}
