//! The vehicle's parameters, which it sends in PARAM_VALUE when it is asked for them and when one changes.

use crate::value::{IntType, Type, Value};

pub const PARAM_VALUE: u32 = 22;

/// The name and the value in a payload that has its full length.
///
/// The value's field is a float. ArduPilot converts an integer to that, and others put the integer's bytes there.
pub fn parse(payload: &[u8], is_ardupilot: bool) -> Option<(String, Value)> {
    let bytes = *payload.first_chunk::<4>()?;
    let name = payload.get(8..24)?.split(|&byte| byte == 0).next()?;
    let [low, high, ..] = bytes;
    let int = |ty, word: i64| Value::of_word(Type::Int(ty), word as u64);
    // These are the values of MAV_PARAM_TYPE.
    let value = match payload.get(24).filter(|_| !is_ardupilot) {
        Some(1) => int(IntType::UInt8, low.into()),
        Some(2) => int(IntType::Int8, low.cast_signed().into()),
        Some(3) => int(IntType::UInt16, u16::from_le_bytes([low, high]).into()),
        Some(4) => int(IntType::Int16, i16::from_le_bytes([low, high]).into()),
        Some(5) => int(IntType::UInt32, u32::from_le_bytes(bytes).into()),
        Some(6) => int(IntType::Int32, i32::from_le_bytes(bytes).into()),
        _ => Value::Float32(f32::from_le_bytes(bytes)),
    };
    Some((String::from_utf8_lossy(name).into_owned(), value))
}
