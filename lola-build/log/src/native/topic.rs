//! One topic of a native log, and what is read from its messages.

use super::definitions::Layout;
use super::field::{Encoding, Field, Malformed};
use super::findings::Findings;
use super::message_cursor::spare_bytes;
use super::sender::Sender;
use super::sequences::Sequences;
use crate::error::{Problem, Result};
use crate::options::Options;
use crate::source::topic_and_instance;
use crate::topic::Tally;
use crate::value::Value;
use crate::wording::shown;

pub struct Topic {
    pub name: String,
    /// Tells several sensors of one kind apart.
    pub instance: u32,
    /// The name with the instance, as `--map` takes it.
    pub label: String,
    /// If a name or an id tells it from others of its kind, the name that they share.
    pub family: Option<String>,
    /// The MAVLink component or the CAN bus that its messages are from.
    pub sender: Option<Sender>,
    pub layout: Layout,
    pub encoding: Encoding,
    pub tally: Tally,
    /// What to read from its messages. It is decided at the first one.
    pub binding: Option<Binding>,
    /// If the log is only listed, the topic's sequences. They are found at the first message.
    pub sequences: Sequences,
}

impl Topic {
    /// Whether a name as a user writes it, such as `/imu[1]`, means just this topic.
    pub fn is_named(&self, name: &str) -> bool {
        topic_and_instance(name) == (self.name.trim_start_matches('/'), self.instance)
            || self.name_with_sender().is_some_and(|own| own == name)
    }

    /// Its name with its sender in brackets, even if its label leaves that out.
    pub fn name_with_sender(&self) -> Option<String> {
        let key = format!("[{}]", self.sender.as_ref()?.key);
        Some(if self.name.ends_with(&key) { self.name.clone() } else { format!("{}{key}", self.name) })
    }

    /// Whether `name` is the one that it shares with its other instances.
    pub fn is_of_kind(&self, name: &str) -> bool {
        self.family.as_deref().unwrap_or(&self.name).trim_start_matches('/') == name.trim_start_matches('/')
    }

    /// The field that `--time TOPIC=FIELD` names for it.
    pub fn own_time<'a>(&self, options: &'a Options) -> Option<&'a str> {
        options.own_time_of(|name| self.is_named(name), |name| self.is_of_kind(name))
    }

    /// The field in `origin`, if that names this topic's family and leaves out which of them it means.
    pub fn field_without_key<'a>(&self, origin: &'a str) -> Option<&'a str> {
        origin.strip_prefix(self.family.as_deref()?)?.strip_prefix('.')
    }

    /// Warns if a message does not fit its definition.
    ///
    /// A ROS message has no names, so the definition of another version of a type gives wrong values. Only the length can show it.
    #[cold]
    pub fn compare_with_definition(&self, message: &[u8], findings: &mut Findings) -> Result<()> {
        /// A writer may round the length up to a multiple of four or eight.
        const MOST_SPARE_BYTES: usize = 7;
        let (Encoding::Cdr | Encoding::Ros1, Ok(layout)) = (self.encoding, &self.layout) else {
            return Ok(());
        };
        let topic = shown(&self.label);
        if let (Encoding::Cdr, [0, 2 | 3 | 6..=0x0b, ..]) = (self.encoding, message) {
            let cause =
                format!("the topic {topic} has messages in extended CDR, and only plain CDR can be read");
            return Err(Problem::new(cause, "take the input from another topic"));
        }
        let comparison = match spare_bytes(layout, message, self.encoding) {
            Ok(..=MOST_SPARE_BYTES) => return Ok(()),
            Ok(_) => "is longer than its definition",
            Err(_) => "does not fit its definition",
        };
        findings.remarks.warn(format!(
            "the first message of {topic} {comparison}; if the recorder had another version of the type, its values are wrong"
        ));
        Ok(())
    }
}

pub type TopicId = usize;

/// The time of a message.
#[derive(Clone, Copy)]
pub struct Stamp {
    pub nanos: i64,
    /// False if the message has no time, so that `nanos` is that of the message before it.
    pub is_own: bool,
}

impl Stamp {
    #[inline]
    pub fn from_micros(micros: u64, is_own: bool) -> Self {
        Self { nanos: micros.saturating_mul(1000).try_into().unwrap_or(i64::MAX), is_own }
    }
}

/// What to read from one topic's messages.
pub struct Binding {
    /// The fields that inputs may get, each with its slot. There are none if only the time of `--time` is read.
    pub fields: Vec<(Field, u32)>,
    /// The slots of the inputs that each message makes true.
    pub arrivals: Vec<u32>,
    /// The arrays that inputs read whole.
    pub arrays: Vec<BoundArray>,
    /// For `--time`, the fields whose sum is the time, each with the nanoseconds of its unit.
    pub time: Vec<(Field, u64)>,
}

/// An array whose length must be that of an input's.
pub struct BoundArray {
    pub field: Field,
    /// The slot of its first value.
    pub slot: u32,
    /// Which of the arrays around that value it is, counted from the innermost.
    pub level: usize,
}

impl Binding {
    /// The time that `--time` gives a message. `None` if it lies in an element that the message lacks.
    #[inline]
    pub fn time_in(&self, message: &[u8], encoding: Encoding) -> Result<Option<i64>, Malformed> {
        let mut nanos = 0_i64;
        for (field, unit) in &self.time {
            nanos = nanos.saturating_add(match field.read(message, encoding)? {
                None => return Ok(None),
                Some(Value::Int(_, count)) => {
                    (count * i128::from(*unit)).clamp(i64::MIN.into(), i64::MAX.into()) as i64
                }
                Some(value) => (value.to_f64() * *unit as f64).round() as i64,
            });
        }
        Ok(Some(nanos))
    }

    /// Whether an input reads the topic.
    pub fn is_read(&self) -> bool {
        !self.fields.is_empty() || !self.arrivals.is_empty()
    }

    /// Whether the fields are CAN signals. A frame in which a multiplexer chooses none of them is no event.
    #[inline]
    pub fn has_signals(&self) -> bool {
        self.fields.first().is_some_and(|(field, _)| field.signal().is_some())
    }
}
