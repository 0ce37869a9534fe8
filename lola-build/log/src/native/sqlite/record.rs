//! The values of one row: a header with the type of each, and then their bytes.

/// The value of one column in a row.
#[derive(Clone, Copy)]
pub enum Datum<'a> {
    /// Also the column that is the table's `INTEGER PRIMARY KEY`, whose value is the row's id.
    Null,
    Integer(i64),
    Float,
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

/// The number of one to nine bytes with which `bytes` start, and the bytes after it.
#[inline]
pub fn varint(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let mut number = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        if index == 8 {
            return Some((number << 8 | u64::from(byte), &bytes[9..]));
        }
        number = number << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some((number, &bytes[index + 1..]));
        }
    }
    None
}

/// The values in `record`. If it is only the start of one, or is damaged, they end early.
#[inline]
pub fn data(record: &[u8]) -> impl Iterator<Item = Datum<'_>> {
    let split = || {
        let (header_bytes, _) = varint(record)?;
        let (header, body) = record.split_at_checked(header_bytes.try_into().ok()?)?;
        Some((varint(header)?.1, body))
    };
    let (mut types, mut body) = split().unwrap_or_default();
    std::iter::from_fn(move || {
        let (serial_type, later_types) = varint(types)?;
        let length = match serial_type {
            0 | 8 | 9 => 0,
            1..=4 => serial_type,
            5 => 6,
            6 | 7 => 8,
            10 | 11 => return None,
            _ => (serial_type - 12) / 2,
        };
        let (bytes, later_body) = body.split_at_checked(length.try_into().ok()?)?;
        types = later_types;
        body = later_body;
        Some(match serial_type {
            0 => Datum::Null,
            1..=6 => {
                let sign = i64::from(bytes[0] as i8) >> 8;
                Datum::Integer(bytes.iter().fold(sign, |number, &byte| number << 8 | i64::from(byte)))
            }
            7 => Datum::Float,
            8 | 9 => Datum::Integer(serial_type as i64 - 8),
            _ if serial_type % 2 == 0 => Datum::Blob(bytes),
            _ => Datum::Text(bytes),
        })
    })
}
