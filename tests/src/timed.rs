//! What goes into a timed monitor, and what comes out. Times are nanoseconds.

use crate::reference::Standing;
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
    /// `catch_up_once` until no deadline is left before the time, and then `set_parameters`.
    SetParameters(u64, Vec<Value>),
}

/// What one call reported, and what `next_deadline`, `active` and `waiting` said after it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reply {
    pub verdicts: Vec<Verdict>,
    pub next_deadline: Option<u64>,
    pub standing: Standing,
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
/// empty where that has no value. If parameters are set, they have columns too, in the row of the next event.
pub fn csv(spec: &Spec, calls: &[Call]) -> String {
    let has_changes = calls.iter().any(|call| matches!(call, Call::SetParameters(..)));
    let mut text = format!(
        "time{}\n",
        String::from_iter(spec.columns(has_changes).iter().map(|name| format!(",{name}")))
    );
    let mut settings = None;
    for (row, call) in calls.iter().enumerate() {
        match call {
            Call::SetParameters(_, values) => settings = Some(&values[..]),
            Call::Accept(time, event) => {
                text += &format!("{}.{:09}", time / 1_000_000_000, time % 1_000_000_000);
                let inputs = spec.inputs().zip(event).flat_map(|(input, value)| input.ty.cells(*value, row));
                let tunables = has_changes.then(|| spec.cells_of_tunables(settings.take(), row));
                text.extend(inputs.chain(tunables.into_iter().flatten()).map(|cell| format!(",{cell}")));
                text.push('\n');
            }
            Call::Advance(_) | Call::CatchUpOnce(_) | Call::AdvanceOnce(_) => {}
        }
    }
    text
}
