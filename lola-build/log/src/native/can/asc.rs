//! Vector's ASC: a header, and then a line for each event, as in `1.5 1 123 Rx d 2 11 22`.

use super::START_BYTES;
use super::frame::{Event, FrameId, MOST_CLASSIC_BYTES, Payload, Words, nanos, unsigned};
use super::network::Network;
use crate::error::Result;
use crate::native::file_cursor::FileCursor;
use crate::native::findings::Findings;
use crate::native::lines::{Line, Reading, first_lines, read_lines};
use crate::native::topic::Stamp;

/// The words with which the lines start that are no events.
const HEADER_WORDS: [&[u8]; 6] = [b"date", b"base", b"internal", b"no", b"begin", b"end"];

/// What a line such as `base hex  timestamps absolute` says.
#[derive(Clone, Copy)]
struct Notation {
    /// The base of ids and bytes.
    base: u32,
    /// Whether a time counts from the event before, and not from the start.
    has_steps: bool,
}

impl Notation {
    fn parse(line: &[u8]) -> Option<Self> {
        let line = line.to_ascii_lowercase();
        let mut words = Words(&line);
        let base = match (words.next()?, words.next()?) {
            (b"base", b"hex") => 16,
            (b"base", b"dec") => 10,
            _ => return None,
        };
        Some(Self { base, has_steps: words.any(|word| word == b"relative") })
    }
}

/// The time of an event's line, and the words after it.
#[inline]
fn timed(line: &[u8]) -> Option<(i64, Words<'_>)> {
    let mut words = Words(line);
    let nanos = words.next().filter(|word| word.contains(&b'.')).and_then(nanos)?;
    Some((nanos, words)).filter(|_| !words.0.is_empty())
}

/// Whether `words` go on with the time and the start of another frame, as where a line end was lost.
#[inline]
fn has_another_frame(words: Words) -> bool {
    memchr::memchr_iter(b'.', words.0).any(|point| {
        let mut rest = Words(&words.0[point + 1..]);
        rest.next().is_some_and(|fraction| fraction.iter().all(u8::is_ascii_digit))
            && rest.nth(2).is_some_and(is_direction)
    })
}

fn is_header(line: &[u8]) -> bool {
    let first = Words(line).next().unwrap_or_default();
    first.starts_with(b"//") || HEADER_WORDS.iter().any(|word| first.eq_ignore_ascii_case(word))
}

/// Whether a file starts with the line that names the base, and goes on with events. Otherwise that is the title of a table.
pub fn is_asc(start: &[u8]) -> bool {
    const MOST_HEADER_LINES: usize = 20;
    const MOST_LINES: usize = 100;
    let mut body = first_lines(start).take(MOST_LINES).filter(|line| !is_header(line)).peekable();
    first_lines(start).take(MOST_HEADER_LINES).any(|line| Notation::parse(line).is_some())
        && (body.peek().is_none() || body.filter_map(timed).any(|(_, words)| words.count() > 1))
}

/// Whether the times of the first events grow too steadily to be steps. Some programs call the times since the start relative.
fn grow_steadily(start: &[u8]) -> bool {
    const LEAST_DIFFERENT_TIMES: usize = 12;
    let mut times: Vec<i64> = first_lines(start).filter_map(|line| Some(timed(line)?.0)).collect();
    // The last line may be cut off.
    times.pop();
    times.dedup();
    times.len() >= LEAST_DIFFERENT_TIMES && times.is_sorted()
}

pub fn read(cursor: &mut FileCursor, network: &mut Network, findings: &mut Findings) -> Result<()> {
    let mut asc = Asc {
        network,
        notation: Notation { base: 16, has_steps: false },
        grow_steadily: grow_steadily(cursor.fill(START_BYTES)?),
        latest: None,
        payload: Payload::EMPTY,
    };
    read_lines(cursor, findings, |line, findings| asc.take(line, findings))
}

struct Asc<'a, 'b, 'c> {
    network: &'a mut Network<'b, 'c>,
    notation: Notation,
    grow_steadily: bool,
    /// The time of the latest event.
    latest: Option<i64>,
    payload: Payload,
}

impl Asc<'_, '_, '_> {
    #[inline]
    fn take(&mut self, line: Line, findings: &mut Findings) -> Result<Reading> {
        let Some((time, words)) = timed(line.text) else { return Ok(self.take_header(line.text, findings)) };
        let nanos =
            if self.notation.has_steps { time.saturating_add(self.latest.unwrap_or(0)) } else { time };
        self.latest = Some(nanos);
        self.payload.clear();
        let Some((bus, event)) =
            self.parse(words).filter(|_| line.has_end || self.ends_in_whole_byte(line.text))
        else {
            return Ok(Reading::Unreadable);
        };
        // `Start of measurement` has the time 0 even where logging began much later.
        if event != Event::Other || nanos != 0 {
            let stamp = Stamp { nanos, is_own: true };
            self.network.take(bus, event, stamp, self.payload.bytes(), line.offset, findings)?;
        }
        Ok(Reading::Understood)
    }

    #[cold]
    fn take_header(&mut self, line: &[u8], findings: &mut Findings) -> Reading {
        if let Some(notation) = Notation::parse(line) {
            self.notation = Notation { has_steps: notation.has_steps && !self.grow_steadily, ..notation };
            if notation.has_steps && self.grow_steadily && self.latest.is_none() {
                findings.remarks.warn(
                    "its header says that times count from the event before, but they only grow, so they are read as times since the start",
                );
            }
        }
        match self.latest {
            _ if is_header(line) => Reading::Understood,
            None => Reading::Title,
            Some(_) => Reading::Unreadable,
        }
    }

    /// Whether the last word of a line cannot be the first digits of a byte.
    fn ends_in_whole_byte(&self, line: &[u8]) -> bool {
        let last = Words(line).last().unwrap_or_default();
        last.len() >= if self.notation.base == 16 { 2 } else { 3 }
    }

    /// The bus and the event of a line. `None` if it starts like a frame and is none.
    #[inline]
    fn parse<'l>(&mut self, mut words: Words<'l>) -> Option<(&'l [u8], Event)> {
        let is_channel = |word: &&[u8]| word.len() <= 3 && unsigned(word, 10).is_some();
        if has_another_frame(words) {
            return None;
        }
        let first = words.next()?;
        // A frame that has lost its channel or its id must not pass for another kind of event.
        if first[0].is_ascii_digit() && words.clone().next().is_some_and(is_direction) {
            return None;
        }
        let (bus, event) = if is_channel(&first) {
            (first, self.classic(words)?)
        } else if first == b"CANFD" {
            (words.next().filter(is_channel)?, self.fd(words)?)
        } else {
            (first, Event::Other)
        };
        Some((bus, event))
    }

    /// Parses `ID DIRECTION d LENGTH BYTES`, `ID DIRECTION r` or `ErrorFrame`.
    #[inline]
    fn classic(&mut self, mut words: Words) -> Option<Event> {
        let name = words.next()?;
        if name.eq_ignore_ascii_case(b"ErrorFrame") {
            return Some(Event::Error);
        }
        match words.next() {
            Some(direction) if is_direction(direction) => {}
            // A request to send is followed by the frame itself.
            Some(b"TxRq") => return Some(Event::Other),
            _ => return self.number_as_id(name).is_none().then_some(Event::Other),
        }
        let id = self.id(name, words)?;
        match words.next()? {
            b"r" | b"R" => return Some(Event::Remote(id)),
            b"d" | b"D" => {}
            _ => return None,
        }
        let length = unsigned(words.next()?, self.notation.base)?;
        self.read_bytes(length.min(MOST_CLASSIC_BYTES as u32), &mut words)?;
        Some(Event::Data(id))
    }

    /// Parses `DIRECTION ID NAME BRS ESI CODE LENGTH BYTES`, where the name may be missing, or `DIRECTION ErrorFrame`.
    fn fd(&mut self, mut words: Words) -> Option<Event> {
        match words.next()? {
            direction if is_direction(direction) => {}
            direction => return (direction == b"TxRq").then_some(Event::Other),
        }
        let name = words.next()?;
        if name.eq_ignore_ascii_case(b"ErrorFrame") {
            return Some(Event::Error);
        }
        let id = self.id(name, words)?;
        let is_flag = |word: &&[u8]| matches!(*word, b"0" | b"1");
        words.next().filter(is_flag).or_else(|| words.next().filter(is_flag))?;
        words.next().filter(is_flag)?;
        let code = unsigned(words.next()?, 16)?;
        let length = unsigned(words.next()?, 10)?;
        self.read_bytes(length, &mut words)?;
        // Such lines also hold classic frames. After the duration and the number of bits, a flag marks a remote one.
        const REMOTE_FLAG: u32 = 0x10;
        let mut has_remote_flag = || {
            words.nth(2).and_then(|flags| unsigned(flags, 16)).is_some_and(|flags| flags & REMOTE_FLAG != 0)
        };
        let is_remote = length == 0 && (code > 0 || has_remote_flag());
        Some(if is_remote { Event::Remote(id) } else { Event::Data(id) })
    }

    #[inline]
    fn read_bytes(&mut self, length: u32, words: &mut Words) -> Option<()> {
        (0..length).try_for_each(|_| {
            self.payload.push(unsigned(words.next()?, self.notation.base)?.try_into().ok()?)
        })
    }

    #[inline]
    fn number_as_id(&self, word: &[u8]) -> Option<FrameId> {
        id_in_base(word, self.notation.base)
    }

    /// The id for which `name` stands. A log may have a message's name there, and then `ID = 100` in the `rest` of the line.
    #[inline]
    fn id(&self, name: &[u8], mut rest: Words) -> Option<FrameId> {
        let number = self.number_as_id(name);
        // A name such as `ACC` is a number too, but an extended id without its `x` is rare.
        if number.is_some_and(|id| !id.is_extended || matches!(name, [.., b'x' | b'X'])) {
            return number;
        }
        let appended = rest.find(|word| *word == b"ID").and_then(|_| id_in_base(rest.nth(1)?, 10));
        appended.or_else(|| self.network.id_of_name(name)).or(number)
    }
}

#[inline]
fn is_direction(word: &[u8]) -> bool {
    matches!(word, [b'R' | b'T' | b'r' | b't', b'x' | b'X'])
}

/// Parses an id, which ends in `x` if it is extended.
#[inline]
fn id_in_base(word: &[u8], base: u32) -> Option<FrameId> {
    match word {
        [digits @ .., b'x' | b'X'] => FrameId::new(unsigned(digits, base)?, true),
        digits => FrameId::new(unsigned(digits, base)?, false),
    }
}
