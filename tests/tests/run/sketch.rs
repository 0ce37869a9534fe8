//! Logs in every format from a list of messages, for the tests about time.

use crate::{Folder, Outcome};
use std::collections::BTreeMap;
use std::ops::Range;

/// Each has one field, `x`.
const TOPICS: [&str; 4] = ["gyro", "cpu", "gps", "plan"];

pub const WATCHDOG: &str = r#"#[from="gyro.x"] input x: Float32
    trigger @1Hz x.aggregate(over: 1s, using: count) == 0 "Silent."
"#;

#[derive(Clone, Copy)]
pub struct Message {
    pub topic: &'static str,
    pub millis: u64,
    pub x: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// Its header says that logging began at this many milliseconds.
    Ulog(u64),
    DataFlash,
    Mcap,
    /// A folder with a CSV file for each topic.
    Tables,
}

/// For logs that begin at 100 s. One ULog does not say so.
pub const NATIVE: [Format; 4] = [Format::Ulog(100_000), Format::Ulog(0), Format::DataFlash, Format::Mcap];
pub const ALL: [Format; 5] = [NATIVE[0], NATIVE[1], NATIVE[2], NATIVE[3], Format::Tables];

/// A message for each `period` within `millis`.
pub fn every(topic: &'static str, period: usize, millis: Range<u64>) -> Vec<Message> {
    millis.step_by(period).map(|millis| Message { topic, millis, x: 0.0 }).collect()
}

/// In order of time, with the place in the file as each value.
pub fn flight(topics: &[Vec<Message>]) -> Vec<Message> {
    let mut messages = topics.concat();
    messages.sort_by_key(|message| message.millis);
    messages.iter_mut().enumerate().for_each(|(place, message)| message.x = place as f32);
    messages
}

/// Three topics from 100 s to 120 s.
pub fn sound_flight() -> Vec<Message> {
    let whole = 100_000..120_001;
    flight(&[every("gyro", 100, whole.clone()), every("cpu", 500, whole.clone()), every("gps", 1000, whole)])
}

fn number(message: &Message) -> u8 {
    TOPICS.iter().position(|topic| *topic == message.topic).unwrap() as u8
}

fn ulog(began: u64, messages: &[Message]) -> Vec<u8> {
    let record = |letter: u8, body: &[u8]| [&(body.len() as u16).to_le_bytes()[..], &[letter], body].concat();
    let mut log = [&b"ULog\x01\x12\x35\x01"[..], &(1000 * began).to_le_bytes()].concat();
    for topic in TOPICS {
        log.extend(record(b'F', format!("{topic}:uint64_t timestamp;float x;").as_bytes()));
    }
    for (id, topic) in (0..).zip(TOPICS) {
        log.extend(record(b'A', &[&[0, id, 0], topic.as_bytes()].concat()));
    }
    for message in messages {
        let stamp = (1000 * message.millis).to_le_bytes();
        log.extend(record(b'D', &[&[number(message), 0][..], &stamp, &message.x.to_le_bytes()].concat()));
    }
    log
}

fn dataflash(messages: &[Message]) -> Vec<u8> {
    let define = |id: u8, length: u8, name: &str, letters: &str, columns: &str| {
        let texts = format!("{name:\0<4}{letters:\0<16}{columns:\0<64}");
        [&[0xa3, 0x95, 0x80, id, length], texts.as_bytes()].concat()
    };
    let mut log = define(0x80, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns");
    for (id, topic) in (1..).zip(TOPICS) {
        log.extend(define(id, 15, topic, "Qf", "TimeUS,x"));
    }
    for message in messages {
        log.extend([0xa3, 0x95, 1 + number(message)]);
        log.extend((1000 * message.millis).to_le_bytes());
        log.extend(message.x.to_le_bytes());
    }
    log
}

fn mcap(messages: &[Message]) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x89MCAP0\r\n";
    let record = |opcode: u8, parts: &[&[u8]]| {
        let body = parts.concat();
        [&[opcode][..], &(body.len() as u64).to_le_bytes(), &body].concat()
    };
    let text = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let mut log = MAGIC.to_vec();
    log.extend(record(1, &[&text("ros2"), &text("tests")]));
    log.extend(record(3, &[&[1, 0], &text("demo/msg/X"), &text("ros2msg"), &text("float32 x")]));
    for (id, topic) in (0..).zip(TOPICS) {
        log.extend(record(4, &[&[id, 0, 1, 0], &text(topic), &text("cdr"), &[0; 4]]));
    }
    for message in messages {
        let stamp = (1_000_000 * message.millis).to_le_bytes();
        let head = [number(message), 0, 0, 0, 0, 0];
        log.extend(record(5, &[&head, &stamp, &stamp, &[0, 1, 0, 0], &message.x.to_le_bytes()]));
    }
    log.extend(record(0x0f, &[&[0; 4]]));
    log.extend(record(2, &[&[0; 20]]));
    log.extend(MAGIC);
    log
}

impl Format {
    pub fn write(self, folder: &Folder, name: &str, messages: &[Message]) {
        match self {
            Self::Ulog(began) => folder.write(name, ulog(began, messages)),
            Self::DataFlash => folder.write(name, dataflash(messages)),
            Self::Mcap => folder.write(name, mcap(messages)),
            Self::Tables => {
                let mut rows = BTreeMap::from([("gyro", String::new())]);
                for Message { topic, millis, x } in messages {
                    *rows.entry(topic).or_default() += &format!("{millis}e-3,{x}\n");
                }
                for (topic, rows) in rows {
                    folder.write(&format!("{name}/{topic}.csv"), format!("time,x\n{rows}"));
                }
            }
        }
    }

    pub fn run(self, spec: &str, messages: &[Message], options: &[&str]) -> Outcome {
        let folder = Folder::new(spec, "");
        self.write(&folder, "flight", messages);
        Outcome::of(folder.lola(&["run", "spec.lola", "flight"]).args(options))
    }

    /// The seconds at which the watchdog fires, and how long the run lasts.
    #[track_caller]
    pub fn watch(self, messages: &[Message], options: &[&str]) -> (Vec<u64>, String) {
        let outcome = self.run(WATCHDOG, messages, &[&["--format", "jsonl"], options].concat());
        assert_ne!(outcome.status, Some(2), "{self:?}: {}", outcome.stderr);
        let length = outcome.stderr.split_once("deadlines in ").and_then(|(_, rest)| rest.split_once(','));
        (alarm_seconds(&outcome), length.map_or(outcome.stderr.clone(), |(length, _)| length.to_owned()))
    }
}

/// Of an outcome in `jsonl`.
pub fn alarm_seconds(outcome: &Outcome) -> Vec<u64> {
    let alarms = outcome.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    alarms.map(|alarm| alarm["at"].as_u64().unwrap() / 1_000_000_000).collect()
}

/// What [`Format::watch`] gives for these alarms in a run of this many seconds.
pub fn watched(alarms: impl IntoIterator<Item = u64>, seconds: u64) -> (Vec<u64>, String) {
    (alarms.into_iter().collect(), format!("{seconds} s"))
}
