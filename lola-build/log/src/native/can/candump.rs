//! What `candump` writes: `(1.5) can0 123#1122` in its logs, and `(1.5) can0 123 [2] 11 22` when it prints.

use super::START_BYTES;
use super::frame::{Event, FrameId, MOST_CLASSIC_BYTES, Payload, Words, nanos, unsigned};
use super::network::Network;
use crate::error::Result;
use crate::native::file_cursor::FileCursor;
use crate::native::findings::Findings;
use crate::native::lines::{Reading, first_lines, read_lines};
use crate::native::topic::Stamp;
use crate::time::{self, Unit};

/// SocketCAN marks an error frame with this bit of its id.
const ERROR_FLAG: u32 = 0x2000_0000;

struct Entry<'a> {
    nanos: Option<i64>,
    bus: &'a [u8],
    event: Event,
}

/// Whether a file starts with frames. One frame among other lines may be the title of a table.
pub fn is_candump(start: &[u8]) -> bool {
    const MOST_LINES: usize = 100;
    let lines = || first_lines(start).take(MOST_LINES).filter(|line| !is_comment(line));
    let mut payload = Payload::EMPTY;
    let frames = lines().filter(|line| parse(line, &mut payload).is_some()).count();
    frames > 1 || (frames == 1 && lines().count() <= 2)
}

fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b"#")
}

pub fn read(cursor: &mut FileCursor, network: &mut Network, findings: &mut Findings) -> Result<()> {
    let mut payload = Payload::EMPTY;
    let start = cursor.fill(START_BYTES)?;
    let times: Vec<i64> = first_lines(start).filter_map(|line| parse(line, &mut payload)?.nanos).collect();
    let are_steps = are_steps(&times);
    if times.is_empty() {
        network.catalog.lacks_times = Some("`candump` writes them with `-l` or `-ta`");
        findings.remarks.note("its messages have no time, and keep their order in the file");
    } else if are_steps {
        findings.remarks.warn("its times do not grow, so each is read as the time since the frame before, as `candump -td` prints it");
    }
    let mut latest = 0_i64;
    let mut is_title = true;
    read_lines(cursor, findings, |line, findings| {
        let entry = parse(line.text, &mut payload).filter(|entry| entry.nanos.is_none() == times.is_empty());
        let Some(Entry { nanos, bus, event }) = entry else {
            return Ok(match line.text {
                text if is_comment(text) || is_explanation(text) => Reading::Understood,
                text if is_title && !text.starts_with(b"(") => Reading::Title,
                _ => Reading::Unreadable,
            });
        };
        is_title = false;
        latest = nanos.map_or(0, |nanos| if are_steps { latest.saturating_add(nanos) } else { nanos });
        let stamp = Stamp { nanos: latest, is_own: nanos.is_some() };
        network.take(bus, event, stamp, payload.bytes(), line.offset, findings)?;
        Ok(Reading::Understood)
    })
}

/// Whether `line` is like `bus-off` or `controller-problem{rx-overflow}`, with which `candump -e` explains an error frame.
fn is_explanation(line: &[u8]) -> bool {
    let class = line.split(|&byte| byte == b'{').next().unwrap_or_default();
    class.contains(&b'-') && class.iter().all(|byte| matches!(byte, b'a'..=b'z' | b'-'))
}

/// Whether the times are those between frames. `candump -td` prints them just as `-tz` prints those since the start.
///
/// Both start at 0. Steps then often fail to grow, both from one frame to the next and over half of the frames.
fn are_steps(times: &[i64]) -> bool {
    const LEAST_FRAMES: usize = 4;
    let often_fail_to_grow = |distance: usize| {
        let pairs = times.iter().zip(&times[distance..]).filter(|(earlier, _)| **earlier > 0);
        4 * pairs.clone().filter(|(earlier, later)| later <= earlier).count() > pairs.count()
    };
    times.len() >= LEAST_FRAMES
        && times[0] == 0
        && often_fail_to_grow(1)
        && often_fail_to_grow(times.len() / 2)
}

#[inline]
fn parse<'a>(line: &'a [u8], payload: &mut Payload) -> Option<Entry<'a>> {
    let (nanos, rest) = match line.strip_prefix(b"(") {
        Some(rest) => {
            let (time, rest) = rest.split_at(memchr::memchr(b')', rest)?);
            (Some(nanos(time).or_else(|| date(time))?), &rest[1..])
        }
        None => (None, line),
    };
    let mut words = Words(rest);
    let bus = words.next().filter(|bus| is_bus_name(bus))?;
    payload.clear();
    let mut word = words.next()?;
    let event = match word.iter().position(|&byte| byte == b'#') {
        Some(mark) => {
            // `candump -x` adds the direction.
            let is_whole = matches!(words.0.trim_ascii(), b"" | b"R" | b"T" | b"r" | b"t");
            logged(&word[..mark], &word[mark + 1..], payload).filter(|_| is_whole)?
        }
        None => {
            // Here `candump -x` prints the direction and two flags before the id.
            if matches!(word, b"RX" | b"TX") {
                word = words.nth(2)?;
            }
            printed(word, words, payload)?
        }
    };
    Some(Entry { nanos, bus, event })
}

#[inline]
fn is_bus_name(word: &[u8]) -> bool {
    const MOST_BYTES: usize = 64;
    word.len() <= MOST_BYTES && word.iter().all(|byte| byte.is_ascii_graphic() && !b",;()[]#".contains(byte))
}

/// A time that `candump -tA` prints. It has no zone, and counts as UTC.
#[cold]
fn date(text: &[u8]) -> Option<i64> {
    time::parse(text.trim_ascii(), Unit::SECONDS)?.0.try_into().ok()
}

/// The event for an id, which has eight digits if it is extended.
#[inline]
fn event(id: &[u8], is_remote: bool) -> Option<Event> {
    let number = unsigned(id, 16).filter(|_| id.len() <= 8)?;
    if number & ERROR_FLAG != 0 {
        return Some(Event::Error);
    }
    FrameId::new(number, id.len() > 3).map(if is_remote { Event::Remote } else { Event::Data })
}

/// Parses what follows the `#` of a logged frame: `R`, or the data, or for CAN FD `#`, a digit of flags and the data.
#[inline]
fn logged(id: &[u8], body: &[u8], payload: &mut Payload) -> Option<Event> {
    // A classic frame of 8 bytes may end in its raw length code, as in `_E`.
    let body = if let [body @ .., b'_', _] = body { body } else { body };
    let (mut digits, is_fd) = match body {
        [b'R' | b'r'] | [b'R' | b'r', b'0'..=b'8'] => return event(id, true),
        [b'#', flags, digits @ ..] if flags.is_ascii_hexdigit() => (digits, true),
        digits => (digits, false),
    };
    while let Some((pair, rest)) = digits.split_first_chunk::<2>() {
        payload.push(unsigned(pair, 16)? as u8)?;
        digits = rest.strip_prefix(b".").unwrap_or(rest);
    }
    event(id, false).filter(|_| digits.is_empty() && (is_fd || payload.bytes().len() <= MOST_CLASSIC_BYTES))
}

/// Parses what follows the id of a printed frame: the length in brackets, and `remote request` or the bytes.
fn printed(id: &[u8], mut words: Words, payload: &mut Payload) -> Option<Event> {
    let length = match words.next()? {
        [b'[', digits @ .., b']'] => unsigned(digits, 10)?,
        // `candump -8` prints the raw length code.
        [b'{', code @ .., b'}'] => unsigned(code, 16)?.min(MOST_CLASSIC_BYTES as u32),
        _ => return None,
    };
    if words.0.trim_ascii() == b"remote request" {
        return event(id, true);
    }
    for _ in 0..length {
        let byte = match words.next()? {
            digits @ [_, _] => unsigned(digits, 16)?,
            // `candump -i` prints bits.
            digits @ [_, _, _, _, _, _, _, _] => unsigned(digits, 2)?,
            _ => return None,
        };
        payload.push(byte as u8)?;
    }
    // `candump -a` adds the bytes as text in quotes.
    event(id, false).filter(|_| matches!(words.0.trim_ascii(), b"" | b"ERRORFRAME" | [b'\'', ..]))
}
