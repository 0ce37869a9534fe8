//! The definition of a MAVLink message: where its fields are in a payload, and the seed of its checksum.

use super::checksum::Checksum;
use crate::native::layout::{Kind, Struct};
use crate::value::{IntType, Type};
use crate::wording::shown;
use std::cmp::Reverse;
use std::rc::Rc;

pub const MOST_PAYLOAD_BYTES: usize = 255;

/// A field as a dialect writes it.
pub struct WrittenField<'a> {
    /// Such as `uint8_t` or `float[4]`.
    pub ty: &'a str,
    pub name: &'a str,
    pub is_extension: bool,
}

pub struct Message {
    pub id: u32,
    pub name: String,
    pub layout: Rc<Struct>,
    /// MAVLink's CRC_EXTRA: a hash of the name and the base fields, with which each checksum ends.
    pub seed: u8,
}

/// A field with its type taken apart.
struct TypedField<'a> {
    written: &'a WrittenField<'a>,
    element_name: &'a str,
    /// `None` for `char`.
    element: Option<Type>,
    length: Option<u8>,
}

impl<'a> TypedField<'a> {
    fn parse(written: &'a WrittenField) -> Option<Self> {
        let (element_name, length) = match written.ty.split_once('[') {
            Some((name, rest)) => {
                (name, Some(rest.strip_suffix(']')?.parse().ok().filter(|&count| count > 0)?))
            }
            None => (written.ty.trim_end_matches("_mavlink_version"), None),
        };
        let element = match element_name {
            "char" => None,
            "float" => Some(Type::Float32),
            "double" => Some(Type::Float64),
            name => Some(Type::Int(IntType::from_lowercase(name.strip_suffix("_t")?)?)),
        };
        Some(Self { written, element_name, element, length })
    }

    fn kind(&self) -> Kind {
        match (self.element, self.length) {
            (None, length) => Kind::Text(Some(length.unwrap_or(1).into())),
            (Some(ty), None) => Kind::plain(ty),
            (Some(ty), Some(length)) => Kind::Array(Box::new(Kind::plain(ty)), Some(length.into())),
        }
    }
}

impl Message {
    /// Fails with words that follow the message's name.
    pub fn new(id: u32, name: &str, written: &[WrittenField]) -> Result<Self, String> {
        let unknown = |field: &WrittenField| format!("has a field of the unknown type {}", shown(field.ty));
        let fields = written.iter().map(|field| TypedField::parse(field).ok_or_else(|| unknown(field)));
        let mut fields = fields.collect::<Result<Vec<_>, _>>()?;
        // A payload has the base fields with the widest elements first, and then the extensions as they are written.
        let base_count = written.iter().take_while(|field| !field.is_extension).count();
        fields[..base_count].sort_by_key(|field| Reverse(field.element.map_or(1, Type::bytes)));
        let layout =
            Struct::new(fields.iter().map(|field| (field.written.name.to_owned(), field.kind())).collect());
        if layout.packed_bytes > MOST_PAYLOAD_BYTES as u64 {
            return Err(format!(
                "has {} bytes, but a payload holds {MOST_PAYLOAD_BYTES}",
                layout.packed_bytes
            ));
        }
        Ok(Self { id, name: name.to_owned(), layout, seed: seed(name, &fields[..base_count]) })
    }
}

fn seed(name: &str, base_fields: &[TypedField]) -> u8 {
    let add_word = |sum: Checksum, word: &str| sum.add(word.as_bytes()).add(b" ");
    let mut sum = add_word(Checksum::START, name);
    for field in base_fields {
        sum = add_word(add_word(sum, field.element_name), field.written.name).add(field.length.as_slice());
    }
    let [low, high] = sum.value().to_le_bytes();
    low ^ high
}
