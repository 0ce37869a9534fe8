//! A test without its types: when something is given, and what is claimed. Times are nanoseconds, or else positions.

pub struct Script {
    pub is_timed: bool,
    /// The file and the line of the test.
    pub place: String,
    pub end: u64,
    /// The most deadlines that it may take.
    pub most_deadlines: u64,
    /// Those of one time come in this order.
    pub cues: Vec<Cue>,
    pub claims: Vec<Claim>,
    /// The triggers whose alarms must be claimed, if not all.
    pub only: Option<Vec<String>>,
}

/// The times at which a line gives its values. Only the player knows those.
pub struct Cue {
    pub first: u64,
    pub last: u64,
    pub period: u64,
    /// Otherwise it sets a parameter.
    pub is_event: bool,
}

/// An `expect`.
pub struct Claim {
    pub subject: Subject,
    pub from: u64,
    pub to: u64,
    pub place: String,
    /// For a stream, the probe that reads it and the value that this must give.
    pub value: Option<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subject {
    pub kind: Kind,
    /// The name of the trigger or the stream.
    pub name: String,
    /// The numbers in the key of an instance. In a claim, no key fits every instance.
    pub key: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Alarm,
    Fault,
    Value,
}

/// An alarm or a fault that a monitor has reported.
#[derive(Clone)]
pub struct Finding {
    pub subject: Subject,
    pub time: u64,
    /// The message of an alarm, or the cause of a fault where that is known.
    pub detail: String,
}

/// What a trigger or a stream is computed from.
#[derive(Default)]
pub struct Sources {
    /// A probe is a name under which a player gives a value, such as `speed` or `heard(7).x`.
    pub probes: Vec<String>,
    /// How many later positions count for it.
    pub lookahead: u64,
}

impl Subject {
    pub fn new(kind: Kind, name: &str, key: &str) -> Self {
        Self { kind, name: name.to_owned(), key: key.to_owned() }
    }

    pub fn covers(&self, found: &Self) -> bool {
        self.kind == found.kind && self.name == found.name && (self.key.is_empty() || self.key == found.key)
    }
}
