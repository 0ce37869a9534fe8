//! Finds the records of a file, and finds them again after damage.
//!
//! No length is trusted by itself. A record counts if another follows it, or else if no others start inside it.

use super::ending;
use super::ending::Tail;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::format::{Format, Trust};
use crate::error::Result;
use crate::wording::counted;

/// The limit on one record, and on a chunk once it is unpacked.
pub const MOST_RECORD_BYTES: usize = 128 << 20;
/// A format tells from this many bytes whether a record starts.
const HEAD_BYTES: usize = 512;

/// Hands every readable record to `format`.
pub fn read_records(
    cursor: &mut FileCursor,
    format: &mut impl Format,
    findings: &mut Findings,
) -> Result<()> {
    let mut known = None;
    loop {
        let offset = cursor.offset;
        let end = format.boundary(cursor.offset);
        let head = cursor.fill_until(HEAD_BYTES, end)?;
        if head.is_empty() {
            return Ok(());
        }
        let (length, trust) = match known.take().or_else(|| format.frame(head)) {
            Some((length, Trust::Opaque)) => {
                pass_over(cursor, format, length, findings)?;
                continue;
            }
            Some(record @ (..=MOST_RECORD_BYTES, _)) => record,
            _ => {
                recover(cursor, format, 1, findings)?;
                continue;
            }
        };
        let bytes = cursor.fill_until(length + HEAD_BYTES, end)?;
        let next = bytes.get(length..).and_then(|rest| format.frame(rest));
        let is_followed = next.is_some() || bytes.len() == length;
        if !is_followed {
            if !settle_unfollowed(cursor, format, length, trust, findings)? {
                continue;
            }
        } else if matches!(trust, Trust::Elastic | Trust::Doubtful)
            && let Some(inside) = swallowed(format, &bytes[..length])
        {
            recover(cursor, format, inside, findings)?;
            continue;
        }
        format.take(&cursor.fill(length)?[..length], offset, findings)?;
        cursor.skip(length);
        // Any other record may have changed what the next one is.
        known = next.filter(|&(_, next)| {
            trust == Trust::Likely && next == Trust::Likely && format.boundary(cursor.offset) == end
        });
    }
}

/// Whether a record that no other follows is whole. If it is not, the window moves past it.
#[cold]
fn settle_unfollowed(
    cursor: &mut FileCursor,
    format: &mut impl Format,
    length: usize,
    trust: Trust,
    findings: &mut Findings,
) -> Result<bool> {
    let offset = cursor.offset;
    let end = format.boundary(offset);
    let available = cursor.fill_until(length + HEAD_BYTES, end)?.len().min(length + HEAD_BYTES);
    let held = available.min(length);
    let least = if trust == Trust::Certain { trust } else { Trust::Likely };
    if let Some(inside) = first_start(cursor, format, 1..held, least, end)? {
        recover(cursor, format, inside, findings)?;
        return Ok(false);
    }
    if held < length && !format.may_end() {
        findings.damage(offset, format!("cut off after {held} of a record's {length} bytes"));
        format.take_start(&cursor.fill(held)?[..held], offset, findings)?;
        cursor.skip(held);
        return Ok(false);
    }
    let (earlier, bytes) = cursor.behind_and_ahead();
    let (record, after) = bytes[..available].split_at(held);
    let is_last = || {
        let written = &after[..ending::unpadded_length(after)];
        format.may_end() && (written.is_empty() || format.is_cut_head(written))
    };
    let is_whole = match trust {
        _ if held < length => false,
        Trust::Certain | Trust::Opaque => true,
        Trust::Doubtful if !is_last() => false,
        _ => !(format.may_end() && ending::may_be_filled_up(format, record, after, earlier)),
    };
    if !is_whole {
        recover(cursor, format, held, findings)?;
    }
    Ok(is_whole)
}

#[cold]
fn pass_over(
    cursor: &mut FileCursor,
    format: &mut impl Format,
    length: usize,
    findings: &mut Findings,
) -> Result<()> {
    let offset = cursor.offset;
    let mut passed = 0;
    while passed < length {
        let bytes = cursor.fill(1)?;
        let count = bytes.len().min(length - passed);
        if count == 0 {
            findings.damage(offset, format!("cut off after {passed} of a record's {length} bytes"));
            break;
        }
        format.pass(&bytes[..count]);
        cursor.skip(count);
        passed += count;
    }
    Ok(())
}

/// Where other records start inside `record`, as they do if a wrong length ends on a later record by chance.
fn swallowed(format: &impl Format, record: &[u8]) -> Option<usize> {
    const CONVINCING_RECORDS: usize = 4;
    let after = |&place: &usize| {
        let (length, trust) = format.frame(&record[place..])?;
        Some(place + length).filter(|&next| trust >= Trust::Likely && next <= record.len())
    };
    (format.free_bytes(record).max(1)..record.len()).find(|&place| {
        let mut ends = std::iter::successors(after(&place), after).enumerate();
        ends.any(|(before, end)| end == record.len() || before + 1 == CONVINCING_RECORDS)
    })
}

/// The first of `places` at which a record starts. It must have at least the trust `least`, and be certain or have another after it.
fn first_start(
    cursor: &mut FileCursor,
    format: &impl Format,
    places: std::ops::Range<usize>,
    least: Trust,
    end: u64,
) -> Result<Option<usize>> {
    for place in places {
        let head = cursor.fill_until(place + HEAD_BYTES, end)?.get(place..).unwrap_or_default();
        let length = match format.frame(head).filter(|&(_, trust)| trust >= least) {
            Some((_, Trust::Opaque) | (..=MOST_RECORD_BYTES, Trust::Certain)) => return Ok(Some(place)),
            Some((length @ ..=MOST_RECORD_BYTES, _)) => length,
            _ => continue,
        };
        let after = cursor.fill_until(place + length + HEAD_BYTES, end)?.get(place + length..);
        if after.is_some_and(|after| {
            after.is_empty() || format.frame(after).is_some_and(|(_, next)| next >= Trust::Likely)
        }) {
            return Ok(Some(place));
        }
    }
    Ok(None)
}

/// Skips at least `least` bytes, up to the next record.
#[cold]
fn recover(
    cursor: &mut FileCursor,
    format: &impl Format,
    least: usize,
    findings: &mut Findings,
) -> Result<()> {
    const SEARCH_BYTES: usize = 1 << 16;
    let from = cursor.offset;
    let end = format.boundary(from);
    let head = cursor.fill_until(HEAD_BYTES, end)?;
    let head = head[..head.len().min(HEAD_BYTES)].to_vec();
    // The number of skipped bytes before the padding with which they end.
    let mut written = 0;
    let mut count = least;
    let mut is_found = false;
    loop {
        if let unpadded @ 1.. = ending::unpadded_length(&cursor.fill(count)?[..count]) {
            written = cursor.offset - from + unpadded as u64;
        }
        cursor.skip(count);
        let held = cursor.fill_until(1, end)?.len().min(SEARCH_BYTES);
        if is_found || held == 0 {
            break;
        }
        let found = first_start(cursor, format, 0..held, Trust::Likely, end)?;
        is_found = found.is_some();
        count = found.unwrap_or(held);
    }
    let tail = Tail { head: &head, bytes: cursor.offset - from, written };
    let skipped = counted(tail.bytes, "byte");
    if format
        .frame(&head)
        .is_some_and(|(length, trust)| trust == Trust::Certain && length > MOST_RECORD_BYTES)
    {
        findings.damage(from, format!("skipped {skipped} of a record that is past the limit of 128 MiB"));
    } else if is_found {
        findings.damage(from, format!("skipped {skipped} of damaged records"));
    } else if let Some(ending) = tail.ending(format).filter(|_| format.may_end() && findings.nanos.is_some())
    {
        let part = if cursor.offset == end { "the part before the appended data" } else { "the log" };
        findings.remarks.ready.push(ending.remark(&findings.place(from), part));
    } else {
        findings.damage(from, format!("cut off, with {skipped} after the last whole record"));
    }
    Ok(())
}
