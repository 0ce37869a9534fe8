//! Episodes as lines of text or of JSON.

use super::episodes::{Completeness, Episode};
use crate::run::console::Console;
use anstyle::AnsiColor;
use lola_build::internal::diagnostic::printable;
use lola_build::internal::eval::{AlarmDetails, Finding};
use lola_build::internal::ir::{Enums, Guards, Role, Shown, Spec, Value};
use lola_log::Clock;
use serde_json::Value as Json;
use std::collections::HashMap;
use std::fmt::Write;

/// The cause of the fault `time`.
pub const LATE: &str = "late event";

pub struct Lines {
    is_json: bool,
    is_timed: bool,
    /// By stream.
    wordings: Vec<StreamWording>,
    guards: Guards,
    time_name: Option<String>,
    pub log_clock: Option<Clock>,
}

/// What a line says of a stream, ready to print.
struct StreamWording {
    alarm: String,
    fault: String,
    /// The two parts of `alarm`, for an alarm with arguments to fill in. The attribution says which trigger it is,
    /// and stands before the message in JSON and after it in text.
    message: String,
    attribution: String,
}

impl Lines {
    pub fn text(spec: &Spec, time_name: Option<&str>) -> Self {
        let mut triggers_by_message: HashMap<&str, usize> = HashMap::new();
        spec.triggers()
            .for_each(|(_, trigger)| *triggers_by_message.entry(&trigger.message).or_default() += 1);
        let wordings = spec.streams.iter().map(|stream| {
            let (message, attribution) = match &stream.role {
                Role::Trigger(trigger) if trigger.message.is_empty() => (String::new(), stream.name.clone()),
                Role::Trigger(trigger) if triggers_by_message[trigger.message.as_str()] > 1 => {
                    (trigger.message.clone(), format!(" ({})", stream.name))
                }
                Role::Trigger(trigger) => (trigger.message.clone(), String::new()),
                _ => <_>::default(),
            };
            let alarm = format!("{}{attribution}", printable(&message));
            StreamWording { alarm, fault: stream.name.clone(), message, attribution }
        });
        Self {
            is_json: false,
            is_timed: spec.is_timed,
            wordings: wordings.collect(),
            guards: spec.guards.clone(),
            time_name: time_name.map(|name| printable(name).into_owned()),
            log_clock: None,
        }
    }

    pub fn json(spec: &Spec, time_name: Option<&str>) -> Self {
        let wordings = spec.streams.iter().map(|stream| {
            let (message, attribution) = match &stream.role {
                Role::Trigger(trigger) => {
                    (trigger.message.clone(), format!(r#""trigger":{},"message":"#, trigger.index))
                }
                _ => <_>::default(),
            };
            let alarm = format!("{attribution}{}", Json::from(message.as_str()));
            let fault = format!(r#""stream":{}"#, Json::from(stream.name.as_str()));
            StreamWording { alarm, fault, message, attribution }
        });
        Self {
            is_json: true,
            is_timed: spec.is_timed,
            wordings: wordings.collect(),
            guards: spec.guards.clone(),
            time_name: time_name.map(str::to_owned),
            log_clock: None,
        }
    }

    pub fn print(&self, episode: &Episode, console: &mut Console) {
        // Writing to a string cannot fail.
        _ = if self.is_json {
            self.object(episode, &mut console.buffer)
        } else {
            self.sentence(episode, console)
        };
        console.flush_if_full();
    }

    fn sentence(&self, episode: &Episode, console: &mut Console) -> std::fmt::Result {
        let (word, colour) = match episode.finding {
            Finding::Alarm(_) => ("alarm", AnsiColor::Red),
            Finding::Fault(..) | Finding::Late => ("fault", AnsiColor::Yellow),
        };
        let style = console.style(colour.on_default().bold());
        let out = &mut console.buffer;
        let [first, last] = episode.positions;
        let [start, end] = &episode.locations;
        if style.is_plain() { out.write_str(word) } else { write!(out, "{style}{word}{style:#}") }?;
        let clock = self.log_clock.unwrap_or(Clock::SINCE_START);
        let [from, to] = [start, end].map(|location| clock.time_with_unit(location.nanos));
        match (self.is_timed, first == last) {
            (false, true) => write!(out, " at position {first}"),
            (false, false) => write!(out, " at positions {first}-{last}"),
            (true, true) => write!(out, " at {from}"),
            (true, false) => write!(out, " at {from} to {to}"),
        }?;
        out.extend(episode.details.as_deref().map(AlarmDetails::for_key));
        let mut has_details = false;
        let mut detail = |text: std::fmt::Arguments| {
            out.push_str(if std::mem::replace(&mut has_details, true) { ", " } else { " (" });
            out.write_fmt(text)
        };
        if self.is_timed && first != last {
            detail(format_args!("{} times", episode.count))?;
        }
        match start.line {
            0 => {}
            line if first == last => detail(format_args!("line {line}"))?,
            line => detail(format_args!("lines {line}-{}", end.line))?,
        }
        match &self.time_name {
            Some(name) if first == last => detail(format_args!("{name} {}", printable(&start.label())))?,
            Some(name) => {
                detail(format_args!("{name} {} to {}", printable(&start.label()), printable(&end.label())))?
            }
            None => {}
        }
        match episode.completeness {
            Completeness::Begun if first != last => detail(format_args!("so far"))?,
            Completeness::Ended => detail(format_args!("in all"))?,
            _ => {}
        }
        out.push_str(if has_details { "): " } else { ": " });
        match episode.finding {
            Finding::Alarm(stream) => match (&self.wordings[stream.0], &episode.details) {
                (StreamWording { message, attribution, .. }, Some(details)) => {
                    writeln!(out, "{}{attribution}", printable(&details.text(message)))
                }
                (StreamWording { alarm, .. }, None) => writeln!(out, "{alarm}"),
            },
            Finding::Fault(stream, cause) => {
                writeln!(out, "{} in {}", cause.describe(&self.guards), self.wordings[stream.0].fault)
            }
            Finding::Late => writeln!(out, "{LATE}"),
        }
    }

    fn object(&self, episode: &Episode, out: &mut String) -> std::fmt::Result {
        if self.is_timed {
            write!(out, r#"{{"at":{},"#, episode.locations[0].nanos)?;
            if let Some(clock) = self.log_clock {
                write!(out, r#""time":"{}","#, clock.time(episode.locations[0].nanos))?;
            }
        } else {
            write!(out, r#"{{"position":{},"#, episode.positions[0])?;
        }
        if self.time_name.is_some() {
            write!(out, r#""time":{},"#, Json::from(episode.locations[0].label()))?;
        }
        match episode.finding {
            Finding::Alarm(stream) => match (&self.wordings[stream.0], &episode.details) {
                (StreamWording { message, attribution, .. }, Some(details)) => {
                    let key = member("key", &details.key, &details.wording.key_enums);
                    let arguments = member("arguments", &details.arguments, &details.wording.argument_enums);
                    writeln!(out, "{attribution}{}{key}{arguments}}}", Json::from(details.text(message)))
                }
                (StreamWording { alarm, .. }, None) => writeln!(out, "{alarm}}}"),
            },
            Finding::Fault(stream, cause) => {
                write!(out, r#"{},"fault":"{}""#, self.wordings[stream.0].fault, cause.name())?;
                match cause.guarded_value() {
                    Some(refused) => writeln!(out, r#","value":{}}}"#, refused.value),
                    None => writeln!(out, "}}"),
                }
            }
            Finding::Late => writeln!(out, r#""stream":"time","fault":"{LATE}"}}"#),
        }
    }
}

/// A further member of an object, unless there are no values. A variant is a string, and so is what JSON has no number for.
fn member(name: &str, values: &[Value], enums: &Enums) -> String {
    let items = values.iter().zip(enums).map(|(&value, declared)| match value {
        _ if declared.is_some() => Json::from(Shown(value, declared.as_deref()).to_string()).to_string(),
        Value::Float32(float) if !float.is_finite() => format!(r#""{value}""#),
        Value::Float64(float) if !float.is_finite() => format!(r#""{value}""#),
        _ => value.to_string(),
    });
    if values.is_empty() {
        String::new()
    } else {
        format!(r#","{name}":[{}]"#, Vec::from_iter(items).join(","))
    }
}
