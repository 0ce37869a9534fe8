//! Reads a number or a text in a message as a variant of an enum.

use super::field::{Encoding, Field, Malformed};
use crate::collector::{Slot, Subject};
use crate::enumeration::{Enumeration, Spelling};
use crate::time::Seconds;
use crate::value::Word;
use crate::wording::shown;

/// The variant that a field names or numbers. `None` if it has no value, or one that `slot` then has a problem for.
#[inline(never)]
pub fn read(
    enumeration: &Enumeration,
    field: &Field,
    slot: &mut Slot,
    message: &[u8],
    encoding: Encoding,
    nanos: i64,
) -> Result<Option<Word>, Malformed> {
    let text = field.read_text(message, encoding)?;
    let number = if field.is_text() { None } else { field.read(message, encoding)? };
    let spelling = match (text.as_deref().map(str::trim), number) {
        (Some(""), _) | (None, None) => return Ok(None),
        (Some(text), _) => Some(text.parse().map_or(Spelling::Name(text), Spelling::Number)),
        (None, Some(number)) => number.whole().map(Spelling::Number),
    };
    if let Some(word) = spelling.and_then(|spelling| enumeration.find(spelling)) {
        return Ok(Some(word));
    }
    let name = || shown(&slot.name());
    let subject = || {
        let value =
            number.map_or_else(|| shown(text.as_deref().unwrap_or_default()), |number| number.to_string());
        format!("{value}, which {} is at the time {} s,", name(), Seconds(nanos.into()))
    };
    match (spelling, enumeration.other()) {
        (Some(Spelling::Name(_)), Some(other)) if !slot.notes.contains_key(&Subject::UnknownName) => {
            let note = enumeration.note_on_other(&subject());
            slot.notes.insert(Subject::UnknownName, note);
            return Ok(Some(other));
        }
        (Some(_), Some(other)) => return Ok(Some(other)),
        _ if slot.problem.is_some() => {}
        (Some(spelling), None) => slot.problem = Some(enumeration.problem(&subject(), spelling)),
        (None, _) => slot.problem = Some(enumeration.fraction(&subject())),
    }
    Ok(None)
}
