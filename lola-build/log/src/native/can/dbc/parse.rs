//! Parses the statements of a DBC file that decoding needs. All others are passed over.

use super::statement::{Tokens, statements};
use crate::native::can::signal::{ByteOrder, Ranges, RawType, ValueTable};
use crate::number::Number;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

/// A message's id as the file writes it, where the highest bit marks an extended one.
pub type WrittenId = u32;

pub struct WrittenMessage<'a> {
    pub id: WrittenId,
    pub name: &'a str,
    pub length: usize,
    pub signals: Vec<WrittenSignal<'a>>,
}

pub struct WrittenSignal<'a> {
    pub name: &'a str,
    pub is_multiplexer: bool,
    /// The value of the multiplexer with which it is in a frame.
    pub multiplexed_at: Option<u64>,
    pub start: u16,
    pub bit_count: u32,
    pub order: ByteOrder,
    pub raw_type: RawType,
    pub factor: f64,
    pub offset: f64,
    pub unit: String,
}

/// What later statements add to a signal.
#[derive(Default)]
pub struct SignalDetails<'a> {
    pub long_name: Option<String>,
    pub is_float: bool,
    pub value_table: ValueTable,
    /// The name of its multiplexer, and the values of that with which it is in a frame.
    pub multiplexing: Option<(&'a str, Ranges)>,
}

/// What attributes add to a message.
#[derive(Default)]
pub struct MessageDetails {
    pub long_name: Option<String>,
    /// An index into [`WrittenFile::frame_formats`].
    frame_format: Option<usize>,
}

#[derive(Default)]
pub struct WrittenFile<'a> {
    pub messages: Vec<WrittenMessage<'a>>,
    pub message_details: HashMap<WrittenId, MessageDetails>,
    pub signal_details: HashMap<(WrittenId, &'a str), SignalDetails<'a>>,
    named_tables: HashMap<&'a str, ValueTable>,
    /// The values of the attribute `VFrameFormat`, and its default.
    frame_formats: Vec<String>,
    default_frame_format: Option<String>,
    protocol: Option<String>,
}

/// A statement that cannot be parsed.
pub struct Flaw {
    pub line: usize,
    /// A sound statement of its kind.
    pub example: &'static str,
}

impl<'a> WrittenFile<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Flaw> {
        let mut file = Self::default();
        for (line, mut tokens) in statements(text) {
            let mut keyword = tokens.word();
            while let Some(own) = keyword {
                file.add(own, &mut tokens).map_err(|example| Flaw { line, example })?;
                keyword = tokens.next_keyword();
            }
        }
        Ok(file)
    }

    pub fn is_j1939(&self, id: WrittenId) -> bool {
        let own =
            self.message_details.get(&id).and_then(|details| self.frame_formats.get(details.frame_format?));
        let format = own.or(self.default_frame_format.as_ref()).or(self.protocol.as_ref());
        format.is_some_and(|format| format.starts_with("J1939"))
    }

    fn add(&mut self, keyword: &str, tokens: &mut Tokens<'a>) -> Result<(), &'static str> {
        // The section `NS_` lists keywords, each on a line by itself.
        if tokens.is_list_of_keywords() {
            return Ok(());
        }
        match keyword {
            "BO_" => self.add_message(tokens).ok_or("BO_ 100 Engine: 8 Ecu"),
            "SG_" => self.add_signal(tokens).ok_or(r#"SG_ speed : 0|16@1+ (0.25,0) [0|8000] "rpm" Ecu"#),
            "VAL_" => self.add_values(tokens).ok_or(r#"VAL_ 100 gear 0 "Park" 1 "Drive";"#),
            "SIG_VALTYPE_" => self.add_type(tokens).ok_or("SIG_VALTYPE_ 100 speed : 1;"),
            "SG_MUL_VAL_" => self.add_multiplexing(tokens).ok_or("SG_MUL_VAL_ 100 speed page 1-1, 4-6;"),
            // These need not be understood, as no number depends on them.
            _ => {
                match keyword {
                    "VAL_TABLE_" => self.add_named_table(tokens),
                    _ => self.add_attribute(keyword, tokens),
                };
                Ok(())
            }
        }
    }

    fn add_message(&mut self, tokens: &mut Tokens<'a>) -> Option<()> {
        let id = tokens.number()?;
        let name = tokens.word()?;
        tokens.mark(':')?;
        self.messages.push(WrittenMessage { id, name, length: tokens.number()?, signals: Vec::new() });
        (!tokens.has_word("SG_")).then_some(())
    }

    fn add_signal(&mut self, tokens: &mut Tokens<'a>) -> Option<()> {
        let name = tokens.word()?;
        // `M` marks a multiplexer, `m3` a signal that it chooses, and `m3M` one that is both.
        let role = tokens.word().unwrap_or_default();
        let is_multiplexer = role.ends_with('M') || role == "m";
        let multiplexed_at = match role.trim_end_matches('M') {
            "" | "m" => None,
            chosen => Some(chosen.strip_prefix('m')?.parse().ok()?),
        };
        tokens.mark(':')?;
        let start = tokens.number()?;
        tokens.mark('|')?;
        let bit_count = tokens.number()?;
        tokens.mark('@')?;
        let order = tokens
            .mark('0')
            .map(|()| ByteOrder::Big)
            .or_else(|| tokens.mark('1').map(|()| ByteOrder::Little))?;
        let raw_type = tokens
            .mark('+')
            .map(|()| RawType::Unsigned)
            .or_else(|| tokens.mark('-').map(|()| RawType::Signed))?;
        tokens.mark('(')?;
        let factor = tokens.number().filter(|factor: &f64| factor.is_finite())?;
        tokens.mark(',')?;
        let offset = tokens.number().filter(|offset: &f64| offset.is_finite())?;
        tokens.mark(')')?;
        // The least and the greatest value are not enforced, since a monitor must see a value that is out of range.
        tokens.mark('[')?;
        tokens.word()?;
        tokens.mark('|')?;
        tokens.word()?;
        tokens.mark(']')?;
        let unit = tokens.text()?;
        let signal = WrittenSignal {
            name,
            is_multiplexer,
            multiplexed_at,
            start,
            bit_count,
            order,
            raw_type,
            factor,
            offset,
            unit,
        };
        self.messages.last_mut()?.signals.push(signal);
        (!tokens.has_word("SG_") && !tokens.has_word("BO_")).then_some(())
    }

    /// Takes a message's id and a signal's name.
    fn details(&mut self, tokens: &mut Tokens<'a>) -> Option<&mut SignalDetails<'a>> {
        Some(self.signal_details.entry((tokens.number()?, tokens.word()?)).or_default())
    }

    fn add_values(&mut self, tokens: &mut Tokens<'a>) -> Option<()> {
        let mut ahead = *tokens;
        // Without a message's id, the values are those of an environment variable.
        let Some(id) = ahead.number() else { return Some(()) };
        let name = ahead.word()?;
        *tokens = ahead;
        let named = ahead.word().filter(|_| ahead.is_at_end()).and_then(|table| self.named_tables.get(table));
        let table = named.cloned().or_else(|| value_table(tokens))?;
        self.signal_details.entry((id, name)).or_default().value_table = table;
        Some(())
    }

    fn add_named_table(&mut self, tokens: &mut Tokens<'a>) -> Option<()> {
        self.named_tables.insert(tokens.word()?, value_table(tokens)?);
        Some(())
    }

    fn add_type(&mut self, tokens: &mut Tokens<'a>) -> Option<()> {
        let details = self.details(tokens)?;
        tokens.mark(':');
        details.is_float = tokens.number::<u8>().filter(|&ty| ty <= 2)? > 0;
        Some(())
    }

    fn add_multiplexing(&mut self, tokens: &mut Tokens<'a>) -> Option<()> {
        let details = self.details(tokens)?;
        let multiplexer = tokens.word()?;
        let (known, ranges) = details.multiplexing.get_or_insert((multiplexer, Ranges::default()));
        while !tokens.is_at_end() {
            let range: String = std::iter::from_fn(|| tokens.word()).collect();
            let (first, last) = range.split_once('-')?;
            Rc::make_mut(ranges).push(first.parse().ok()?..=last.parse().ok()?);
            tokens.mark(',');
        }
        (*known == multiplexer).then_some(())
    }

    /// Takes the attributes that hold names of over 32 characters, and those that mark J1939.
    fn add_attribute(&mut self, keyword: &str, tokens: &mut Tokens<'a>) -> Option<()> {
        if keyword == "BA_DEF_" {
            tokens.word();
        }
        match (keyword, tokens.text()?.as_str(), tokens.word()) {
            ("BA_", "SystemSignalLongSymbol", Some("SG_")) => {
                let details = self.details(tokens)?;
                details.long_name = tokens.text();
            }
            ("BA_", "SystemMessageLongSymbol", Some("BO_")) => {
                let details = self.message_details.entry(tokens.number()?).or_default();
                details.long_name = tokens.text();
            }
            ("BA_", "VFrameFormat", Some("BO_")) => {
                let details = self.message_details.entry(tokens.number()?).or_default();
                details.frame_format = tokens.number();
            }
            ("BA_", "ProtocolType", None) => self.protocol = tokens.text(),
            ("BA_DEF_DEF_", "VFrameFormat", None) => self.default_frame_format = tokens.text(),
            ("BA_DEF_", "VFrameFormat", Some("ENUM")) => {
                self.frame_formats =
                    std::iter::from_fn(|| tokens.text().inspect(|_| _ = tokens.mark(','))).collect();
            }
            _ => {}
        }
        Some(())
    }
}

/// Parses pairs of a raw value and its name. Of two names for one value, the later counts.
fn value_table(tokens: &mut Tokens) -> Option<ValueTable> {
    let mut names = BTreeMap::new();
    while !tokens.is_at_end() {
        let number = Number::parse(tokens.word()?.as_bytes())?;
        names.insert(number.times(1)?, tokens.text()?);
    }
    Some(Rc::from_iter(names))
}
