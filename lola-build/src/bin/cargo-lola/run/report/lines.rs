//! Episodes as lines of text or of JSON.

use super::episodes::{Episode, Stage};
use crate::run::console::Console;
use anstyle::AnsiColor;
use lola_build::internal::diagnostic::printable;
use lola_build::internal::eval::Kind;
use lola_build::internal::ir::{Role, Spec};
use serde_json::Value as Json;
use std::collections::HashMap;
use std::fmt::Write;

pub enum Lines {
    Text { subjects: Vec<Subject>, time_name: Option<String> },
    Json { subjects: Vec<Subject>, has_time: bool },
}

/// What a line says of a stream, ready to print.
pub struct Subject {
    alarm: String,
    fault: String,
}

impl Lines {
    pub fn text(spec: &Spec, time_name: Option<&str>) -> Self {
        let mut uses: HashMap<&str, usize> = HashMap::new();
        spec.triggers().for_each(|(_, trigger)| *uses.entry(&trigger.message).or_default() += 1);
        let subjects = spec.streams.iter().map(|stream| {
            let alarm = match &stream.role {
                Role::Trigger(trigger) if trigger.message.is_empty() => stream.name.clone(),
                Role::Trigger(trigger) if uses[trigger.message.as_str()] > 1 => {
                    format!("{} ({})", printable(&trigger.message), stream.name)
                }
                Role::Trigger(trigger) => printable(&trigger.message).into_owned(),
                _ => String::new(),
            };
            Subject { alarm, fault: stream.name.clone() }
        });
        Self::Text {
            subjects: subjects.collect(),
            time_name: time_name.map(|name| printable(name).into_owned()),
        }
    }

    pub fn json(spec: &Spec, has_time: bool) -> Self {
        let subjects = spec.streams.iter().map(|stream| {
            let alarm = match &stream.role {
                Role::Trigger(trigger) => {
                    format!(
                        r#""trigger":{},"message":{}"#,
                        trigger.index,
                        Json::from(trigger.message.as_str())
                    )
                }
                _ => String::new(),
            };
            Subject { alarm, fault: format!(r#""stream":{}"#, Json::from(stream.name.as_str())) }
        });
        Self::Json { subjects: subjects.collect(), has_time }
    }

    pub fn print(&self, episode: &Episode, console: &mut Console) {
        // Writing to a string cannot fail.
        _ = match self {
            Self::Text { subjects, time_name } => {
                text(episode, &subjects[episode.kind.stream().0], time_name.as_deref(), console)
            }
            Self::Json { subjects, has_time } => {
                json(episode, &subjects[episode.kind.stream().0], *has_time, &mut console.buffer)
            }
        };
        console.flush_if_full();
    }
}

fn text(
    episode: &Episode,
    subject: &Subject,
    time_name: Option<&str>,
    console: &mut Console,
) -> std::fmt::Result {
    let (word, colour) = match episode.kind {
        Kind::Alarm(_) => ("alarm", AnsiColor::Red),
        Kind::Fault(..) => ("fault", AnsiColor::Yellow),
    };
    let style = console.style(colour.on_default().bold());
    let (out, [first, last], [start, end]) = (&mut console.buffer, episode.positions, &episode.places);
    if style.is_plain() { out.write_str(word) } else { write!(out, "{style}{word}{style:#}") }?;
    if first == last {
        write!(out, " at position {first} (line {}", start.line)?;
    } else {
        write!(out, " at positions {first}-{last} (lines {}-{}", start.line, end.line)?;
    }
    if let Some(name) = time_name {
        write!(out, ", {name} {}", printable(&start.time))?;
        if first != last {
            write!(out, " to {}", printable(&end.time))?;
        }
    }
    out.push_str(match episode.stage {
        Stage::Begun if first != last => ", so far): ",
        Stage::Ended => ", in all): ",
        _ => "): ",
    });
    match episode.kind {
        Kind::Alarm(_) => writeln!(out, "{}", subject.alarm),
        Kind::Fault(_, cause) => writeln!(out, "{} in {}", cause.name(), subject.fault),
    }
}

fn json(episode: &Episode, subject: &Subject, has_time: bool, out: &mut String) -> std::fmt::Result {
    write!(out, r#"{{"position":{},"#, episode.positions[0])?;
    if has_time {
        write!(out, r#""time":{},"#, Json::from(episode.places[0].time.as_str()))?;
    }
    match episode.kind {
        Kind::Alarm(_) => writeln!(out, "{}}}", subject.alarm),
        Kind::Fault(_, cause) => writeln!(out, r#"{},"fault":"{}"}}"#, subject.fault, cause.name()),
    }
}
