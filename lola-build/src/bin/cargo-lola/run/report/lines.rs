//! Episodes as lines of text or of JSON.

use super::episodes::{Completeness, Episode};
use crate::identity::Identity;
use crate::run::console::Console;
use crate::run::requirements::SpanEdge;
use anstyle::AnsiColor;
use lola_build::internal::diagnostic::printable;
use lola_build::internal::eval::{AlarmDetails, Finding};
use lola_build::internal::ir::{Enums, Guards, Role, Shown, Spec, Value};
use lola_log::{Clock, Seconds};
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
    /// The members that each object starts with.
    first_members: String,
}

/// What a line says of a stream, ready to print.
struct StreamWording {
    alarm: String,
    fault: String,
    /// The three parts of `alarm`, for an alarm with arguments to fill in. The outer two say which trigger it is.
    before: String,
    message: String,
    after: String,
}

impl Lines {
    pub fn text(spec: &Spec, time_name: Option<&str>) -> Self {
        let mut triggers_by_message: HashMap<&str, usize> = HashMap::new();
        spec.triggers()
            .for_each(|(_, trigger)| *triggers_by_message.entry(&trigger.message).or_default() += 1);
        let wordings = spec.iter().map(|(id, stream)| {
            let message = stream.as_trigger().map_or("", |trigger| &trigger.message);
            let (before, after) = match Identity::if_labelled(spec, id) {
                Some(identity) if message.is_empty() => (identity.to_string(), String::new()),
                Some(identity) => (format!("{identity}: "), String::new()),
                None if message.is_empty() => (stream.name.clone(), String::new()),
                None if triggers_by_message[message] > 1 => (String::new(), format!(" ({})", stream.name)),
                None => <_>::default(),
            };
            let alarm = format!("{before}{}{after}", printable(message));
            let fault = spec.name_in_faults(id).to_owned();
            StreamWording { alarm, fault, before, message: message.to_owned(), after }
        });
        Self {
            is_json: false,
            is_timed: spec.is_timed,
            wordings: wordings.collect(),
            guards: spec.guards.clone(),
            time_name: time_name.map(|name| printable(name).into_owned()),
            log_clock: None,
            first_members: String::new(),
        }
    }

    pub fn json(spec: &Spec, time_name: Option<&str>) -> Self {
        let wordings = spec.iter().map(|(id, stream)| {
            let (message, before) = match &stream.role {
                Role::Trigger(trigger) => {
                    (trigger.message.clone(), format!(r#""trigger":{},"message":"#, trigger.index))
                }
                _ => <_>::default(),
            };
            let after = Identity::if_labelled(spec, id).map_or(String::new(), identity_members);
            let alarm = format!("{before}{}{after}", Json::from(message.as_str()));
            let fault = format!(r#""stream":{}"#, Json::from(spec.name_in_faults(id)));
            StreamWording { alarm, fault, before, message, after }
        });
        Self {
            is_json: true,
            is_timed: spec.is_timed,
            wordings: wordings.collect(),
            guards: spec.guards.clone(),
            time_name: time_name.map(str::to_owned),
            log_clock: None,
            first_members: String::new(),
        }
    }

    pub fn name_log(&mut self, name: &str) {
        self.first_members = format!(r#""log":{},"#, Json::from(name));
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
            Finding::Alarm(_) if episode.violation.is_some() => ("violation", AnsiColor::Red),
            Finding::Alarm(_) => ("alarm", AnsiColor::Red),
            Finding::Fault(..) | Finding::Late => ("fault", AnsiColor::Yellow),
        };
        let style = console.style(colour.on_default().bold());
        let out = &mut console.buffer;
        if style.is_plain() { out.write_str(word) } else { write!(out, "{style}{word}{style:#}") }?;
        self.write_extent(episode, out)?;
        out.extend(episode.details.as_deref().map(AlarmDetails::for_key));
        self.write_remarks(episode, out)?;
        match episode.finding {
            Finding::Alarm(stream) => match (&self.wordings[stream.0], &episode.details) {
                (StreamWording { before, message, after, .. }, Some(details)) => {
                    writeln!(out, "{before}{}{after}", printable(&details.text(message)))
                }
                (StreamWording { alarm, .. }, None) => writeln!(out, "{alarm}"),
            },
            Finding::Fault(stream, cause) => {
                writeln!(out, "{} in {}", cause.describe(&self.guards), self.wordings[stream.0].fault)
            }
            Finding::Late => writeln!(out, "{LATE}"),
        }
    }

    /// Writes the positions or the times of an episode.
    fn write_extent(&self, episode: &Episode, out: &mut String) -> std::fmt::Result {
        let [first, last] = episode.positions;
        let clock = self.log_clock.unwrap_or(Clock::SINCE_START);
        let [from, to] = episode.locations.each_ref().map(|location| clock.time_with_unit(location.nanos));
        match (self.is_timed, episode.violation) {
            (false, Some(SpanEdge::Begins)) => write!(out, " from position {first} on"),
            (false, Some(SpanEdge::LastsToEnd)) => write!(out, " from position {first} to the end at {last}"),
            (false, _) if first == last => write!(out, " at position {first}"),
            (false, _) => write!(out, " at positions {first}-{last}"),
            (true, Some(SpanEdge::Begins)) => write!(out, " from {from} on"),
            (true, Some(SpanEdge::Ends)) => write!(out, " from {from} to {to}"),
            (true, Some(SpanEdge::LastsToEnd)) => write!(out, " from {from} to the end at {to}"),
            (true, None) if first == last => write!(out, " at {from}"),
            (true, None) => write!(out, " at {from} to {to}"),
        }
    }

    /// Writes what stands in brackets, if anything does, and the colon.
    fn write_remarks(&self, episode: &Episode, out: &mut String) -> std::fmt::Result {
        let [first, last] = episode.positions;
        let [start, end] = &episode.locations;
        let mut has_details = false;
        let mut detail = |text: std::fmt::Arguments| {
            out.push_str(if std::mem::replace(&mut has_details, true) { ", " } else { " (" });
            out.write_fmt(text)
        };
        match episode.violation {
            _ if !self.is_timed || first == last => {}
            Some(_) => detail(format_args!("for {} s", Seconds((end.nanos - start.nanos).into())))?,
            None => detail(format_args!("{} times", episode.count))?,
        }
        match start.line {
            0 => {}
            // A violation may end at a deadline, which has no line.
            line if first == last || end.line == 0 => detail(format_args!("line {line}"))?,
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
        Ok(())
    }

    fn object(&self, episode: &Episode, out: &mut String) -> std::fmt::Result {
        out.push('{');
        out.push_str(&self.first_members);
        if self.is_timed {
            write!(out, r#""at":{},"#, episode.locations[0].nanos)?;
            if let Some(clock) = self.log_clock {
                write!(out, r#""time":"{}","#, clock.time(episode.locations[0].nanos))?;
            }
        } else {
            write!(out, r#""position":{},"#, episode.positions[0])?;
        }
        if self.time_name.is_some() {
            write!(out, r#""time":{},"#, Json::from(episode.locations[0].label()))?;
        }
        match episode.finding {
            Finding::Alarm(stream) => {
                let StreamWording { alarm, before, message, after, .. } = &self.wordings[stream.0];
                if let Some(details) = &episode.details {
                    let key = member("key", &details.key, &details.wording.key_enums);
                    let arguments = member("arguments", &details.arguments, &details.wording.argument_enums);
                    write!(out, "{before}{}{after}{key}{arguments}", Json::from(details.text(message)))?;
                } else {
                    out.push_str(alarm);
                }
                self.write_end_members(episode, out)?;
                writeln!(out, "}}")
            }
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

    /// Writes the members that say where a violation ends, once that is known.
    fn write_end_members(&self, episode: &Episode, out: &mut String) -> std::fmt::Result {
        let Some(edge @ (SpanEdge::Ends | SpanEdge::LastsToEnd)) = episode.violation else { return Ok(()) };
        let end = &episode.locations[1];
        write!(out, r#","end":{}"#, if self.is_timed { end.nanos } else { episode.positions[1] })?;
        if let Some(clock) = self.log_clock {
            write!(out, r#","end_time":"{}""#, clock.time(end.nanos))?;
        } else if self.time_name.is_some() {
            write!(out, r#","end_time":{}"#, Json::from(end.label()))?;
        }
        write!(out, r#","lasts_to_end":{}"#, edge == SpanEdge::LastsToEnd)?;
        if episode.completeness == Completeness::Ended {
            out.push_str(r#","repeated":true"#);
        }
        Ok(())
    }
}

fn identity_members(Identity { name, id, severity, code }: Identity) -> String {
    format!(r#","name":{},"id":{},"severity":"{severity}","code":{code}"#, Json::from(name), Json::from(id))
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
