//! DBC files, which say what the frames of a CAN bus mean.
//!
//! The crate `can-dbc` is not used, since its parser generator brings in a crate that needs a C compiler.

mod parse;
mod statement;

use super::frame::FrameId;
use super::signal::{Bits, Condition, RawType, Signal};
use crate::error::{Problem, Result};
use crate::native::definition_file;
use crate::native::layout::{Kind, Struct};
use parse::{Flaw, SignalDetails, WrittenFile, WrittenMessage, WrittenSignal};
use std::collections::HashMap;
use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::str::FromStr;

/// A multiplexer may itself be multiplexed, up to this depth.
const MOST_MULTIPLEXERS: usize = 16;
const EXTENDED_FLAG: u32 = 1 << 31;

/// A DBC file, and the bus that it describes. It is parsed from text such as `car.dbc` or `can1=body.dbc`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DbcFile {
    /// The bus as the log names it, such as `can1` or `2`. With `None`, the file is for every bus.
    pub bus: Option<String>,
    /// Where the file is.
    pub path: PathBuf,
}

impl FromStr for DbcFile {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(match text.split_once('=').filter(|_| !Path::new(text).exists()) {
            Some((bus, path)) => Self { bus: Some(bus.to_owned()), path: path.into() },
            None => Self { bus: None, path: text.into() },
        })
    }
}

pub struct Message {
    pub id: FrameId,
    pub name: String,
    /// The number of bytes that its frames have.
    pub length: usize,
    pub layout: Rc<Struct>,
    pub is_j1939: bool,
    /// The names of the signals that cannot be decoded.
    pub undecodable: Vec<String>,
}

pub fn read(path: &Path) -> Result<Vec<Message>> {
    let text = definition_file::read(path, "--dbc")?;
    let name = path.display();
    let file = WrittenFile::parse(&text).map_err(|Flaw { line, example }| {
        Problem::new(
            format!("cannot read line {line} of {name}"),
            format!("such a line is written like `{example}`"),
        )
    })?;
    if file.messages.is_empty() {
        let remedy = "`--dbc` takes a DBC file; convert other formats with `cantools convert`";
        return Err(Problem::new(format!("{name} defines no messages"), remedy));
    }
    Ok(file.messages.iter().filter_map(|written| message(&file, written)).collect())
}

/// `None` for an id that no frame can have. Editors keep the signals that belong to no message under such an id.
fn message(file: &WrittenFile, written: &WrittenMessage) -> Option<Message> {
    let id = FrameId::new(written.id & !EXTENDED_FLAG, written.id & EXTENDED_FLAG != 0)?;
    let signals = Signals::new(file, written);
    let mut members = Vec::new();
    let mut undecodable = Vec::new();
    for signal in &written.signals {
        let long_name = signals.details(signal).and_then(|details| details.long_name.clone());
        let name = long_name.unwrap_or_else(|| signal.name.to_owned());
        match signals.decoder(signal) {
            Some(decoder) => members.push((name, Kind::Signal(Rc::new(decoder)))),
            None => undecodable.push(name),
        }
    }
    let long_name = file.message_details.get(&written.id).and_then(|details| details.long_name.clone());
    Some(Message {
        id,
        name: long_name.unwrap_or_else(|| written.name.to_owned()),
        length: written.length,
        layout: Struct::new(members),
        is_j1939: id.is_extended && file.is_j1939(written.id),
        undecodable,
    })
}

/// The signals of one message, which name each other as multiplexers.
struct Signals<'a> {
    file: &'a WrittenFile<'a>,
    message: &'a WrittenMessage<'a>,
    /// `None` for a name that several signals have.
    by_name: HashMap<&'a str, Option<&'a WrittenSignal<'a>>>,
    /// The multiplexer that `m3` means, if just one is in every frame.
    main_multiplexer: Option<&'a WrittenSignal<'a>>,
}

impl<'a> Signals<'a> {
    fn new(file: &'a WrittenFile<'a>, message: &'a WrittenMessage<'a>) -> Self {
        let mut by_name = HashMap::new();
        for signal in &message.signals {
            by_name.entry(signal.name).and_modify(|known| *known = None).or_insert(Some(signal));
        }
        let mut outermost =
            message.signals.iter().filter(|signal| signal.is_multiplexer && signal.multiplexed_at.is_none());
        let main_multiplexer = outermost.next().filter(|_| outermost.next().is_none());
        Self { file, message, by_name, main_multiplexer }
    }

    fn details(&self, signal: &WrittenSignal<'a>) -> Option<&'a SignalDetails<'a>> {
        self.file.signal_details.get(&(self.message.id, signal.name))
    }

    fn decoder(&self, written: &'a WrittenSignal<'a>) -> Option<Signal> {
        self.by_name[written.name]?;
        let details = self.details(written);
        let raw_type =
            if details.is_some_and(|details| details.is_float) { RawType::Float } else { written.raw_type };
        let mut signal = Signal::new(bits(written)?, raw_type, written.factor, written.offset)?;
        signal.conditions = self.conditions(written)?;
        signal.value_table = details.map(|details| Rc::clone(&details.value_table)).unwrap_or_default();
        signal.unit.clone_from(&written.unit);
        Some(signal)
    }

    /// The conditions of a signal and of each multiplexer above it. `None` if one is missing, or they form a cycle.
    fn conditions(&self, mut signal: &'a WrittenSignal<'a>) -> Option<Vec<Condition>> {
        let mut conditions = Vec::new();
        while conditions.len() <= MOST_MULTIPLEXERS {
            let listed = self.details(signal).and_then(|details| details.multiplexing.as_ref());
            let (multiplexer, values) = match (listed, signal.multiplexed_at) {
                (Some((name, ranges)), _) => ((*self.by_name.get(name)?)?, Rc::clone(ranges)),
                (None, Some(value)) => (self.main_multiplexer?, Rc::new(vec![value..=value])),
                (None, None) => return Some(conditions),
            };
            conditions.push(Condition { multiplexer: bits(multiplexer)?, values });
            signal = multiplexer;
        }
        None
    }
}

fn bits(signal: &WrittenSignal) -> Option<Bits> {
    Bits::new(signal.start, signal.bit_count, signal.order)
}
