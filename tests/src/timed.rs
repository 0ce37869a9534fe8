//! What goes into a timed monitor, and what comes out. Times are nanoseconds.

use crate::{Spec, Value};

/// For each input in the order written, its value if it has one.
pub type Event = Vec<Option<Value>>;

/// A call of one of the monitor's methods.
#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    Accept(u64, Event),
    Advance(u64),
    CatchUpOnce(u64),
    AdvanceOnce(u64),
}

/// What one call reported, and what `next_deadline` said after it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply {
    pub verdicts: Vec<Verdict>,
    pub next_deadline: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    pub time: u64,
    /// The value of each output without parameters, in the order written.
    pub outputs: Vec<Option<Value>>,
    /// For each output with parameters, the key and the value of each instance that has one, the oldest first.
    pub instances: Vec<Vec<(Vec<Value>, Value)>>,
    /// Each trigger's number and message, which is formatted. That of an instance starts as in `for 7, true: `.
    pub alarms: Vec<(usize, String)>,
    /// The names of the streams that faulted, and then `time` for a late event.
    pub faults: Vec<String>,
}

/// The events among `calls` as CSV: the column `time` in exact seconds, and one for each input, which is
/// empty where that has no value.
pub fn csv(spec: &Spec, calls: &[Call]) -> String {
    let columns = spec.inputs().flat_map(|input| input.ty.columns(&input.name));
    let mut text = Vec::from_iter(std::iter::once("time".to_owned()).chain(columns)).join(",") + "\n";
    for call in calls {
        if let Call::Accept(time, event) = call {
            text += &format!("{}.{:09}", time / 1_000_000_000, time % 1_000_000_000);
            for (input, value) in spec.inputs().zip(event) {
                match value {
                    Some(value) => text.extend(value.scalars().iter().map(|cell| format!(",{cell}"))),
                    None => text += &",".repeat(input.ty.columns("").len()),
                }
            }
            text.push('\n');
        }
    }
    text
}
