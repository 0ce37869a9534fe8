//! Reads a field of an element that is picked by name.

use super::field::{Encoding, Field, Malformed};
use super::message_cursor::MessageCursor;
use crate::collector::{Slot, Subject};
use crate::error::Problem;
use crate::query::Request;
use crate::time::Seconds;
use crate::value::{IntType, Type, Value};
use crate::wording::shown;

/// Keeps track in `slot` of the names that a message has in place of those on the way to `field`, or has twice.
#[inline(never)]
pub fn watch(
    field: &Field,
    slot: &mut Slot,
    message: &[u8],
    encoding: Encoding,
    nanos: i64,
) -> Result<(), Malformed> {
    let cursor = MessageCursor::over(message, encoding)?;
    for (level, key) in field.keys().enumerate() {
        let mut count = 0;
        for name in key.names(cursor, &field.root)? {
            count += usize::from(key.fits(name?));
        }
        if count == 0 {
            let names = key.names(cursor, &field.root)?.map_while(Result::ok);
            slot.name_search.miss(level, &key.wanted, names);
            return Ok(());
        }
        if count > 1 && !slot.notes.contains_key(&Subject::RepeatedName) {
            let note = format!(
                "at the time {} s, a message of {} has {count} elements named {}; only the first is read",
                Seconds(nanos.into()),
                shown(&slot.topic),
                shown(&key.wanted)
            );
            slot.notes.insert(Subject::RepeatedName, note);
        }
    }
    slot.name_search.is_found = true;
    Ok(())
}

/// The number or the Bool that a text holds, as the values of ROS's diagnostics do.
/// `None` if it is empty, or holds something else, which `slot` then has a problem for.
#[inline(never)]
pub fn read_spelt(
    field: &Field,
    request: &Request,
    slot: &mut Slot,
    message: &[u8],
    encoding: Encoding,
    nanos: i64,
) -> Result<Option<Value>, Malformed> {
    let text = field.read_text(message, encoding)?.unwrap_or_default();
    let value = spelt(text.trim(), request.ty);
    if value.is_none() && !text.trim().is_empty() && slot.problem.is_none() {
        let cause = format!(
            "{} is {} at the time {} s, which is no {}",
            shown(&slot.name()),
            shown(&text),
            Seconds(nanos.into()),
            request.ty
        );
        let remedy = format!("give the input {} a type that holds it, or an enum", shown(&request.input));
        slot.problem = Some(Problem::new(cause, remedy));
    }
    Ok(value)
}

fn spelt(text: &str, ty: Type) -> Option<Value> {
    let value = match text.parse::<i128>() {
        _ if text.eq_ignore_ascii_case("true") => Value::Bool(true),
        _ if text.eq_ignore_ascii_case("false") => Value::Bool(false),
        Ok(whole) if IntType::Int64.holds(whole) => Value::Int(IntType::Int64, whole),
        Ok(whole) if IntType::UInt64.holds(whole) => Value::Int(IntType::UInt64, whole),
        _ => Value::Float64(text.parse().ok()?),
    };
    super::field::convert(value, ty)
}
