//! Reads a number or a text in a message as a variant of an enum.

use super::can::Signal;
use super::field::{Encoding, Field, Malformed};
use crate::collector::{Slot, Subject};
use crate::enumeration::{Enumeration, Spelling};
use crate::time::Seconds;
use crate::value::{Value, Word};
use crate::wording::shown;
use std::borrow::Cow;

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
    let mut text = field.read_text(message, encoding)?;
    let mut number = if field.is_text() { None } else { field.read(message, encoding)? };
    if let Some((signal, value)) = field.signal().zip(number)
        && let Some(name) = name_of_value(enumeration, signal, value, slot, message)
    {
        text = Some(name);
        number = None;
    }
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

/// The name by which a CAN signal's `value` is read, or `None` if it is read by its number.
///
/// An enum may list the names of a value table in any order. Its numbers count only if none of them contradicts the table.
fn name_of_value<'a>(
    enumeration: &Enumeration,
    signal: &'a Signal,
    value: Value,
    slot: &mut Slot,
    frame: &[u8],
) -> Option<Cow<'a, str>> {
    let variant = |name| enumeration.find(Spelling::Name(name));
    let name = signal.value_name(frame);
    if name.is_some_and(|name| variant(name).is_some()) {
        return name.map(Cow::from);
    }
    let agrees =
        |(name, number): (&'a str, f64)| variant(name).is_none_or(|word| word == number as i64 as Word);
    if !*slot.numbers_agree.get_or_insert_with(|| signal.named_values().all(agrees)) {
        // The parentheses keep it from being read as a number.
        return Some(format!("{} ({value})", name.unwrap_or("unnamed")).into());
    }
    let is_numbered =
        value.whole().is_some_and(|number| enumeration.find(Spelling::Number(number)).is_some());
    if let Some(name) = name.filter(|_| is_numbered && !slot.notes.contains_key(&Subject::OtherName)) {
        let note = format!(
            "{}, a value of {}, is no variant of {}, so such values are read by their numbers",
            shown(name),
            shown(&slot.name()),
            shown(&enumeration.name)
        );
        slot.notes.insert(Subject::OtherName, note);
    }
    None
}
