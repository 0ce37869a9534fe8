//! One field in a topic's messages: finding it by name, and reading it.

use super::layout::{Kind, Scalar, Struct};
use crate::query::indexed;
use crate::value::{IntType, Type, Value};
use std::borrow::Cow;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// Little-endian, without alignment.
    Packed,
    /// ROS 2's: a header gives the byte order, and each number is aligned to its size.
    Cdr,
}

pub struct Field {
    root: Kind,
    /// The member or the element to take at each level.
    path: Vec<u32>,
    content: Content,
    /// Where it starts in a packed message.
    offset: usize,
    /// Its name as the log spells it.
    pub name: String,
}

/// What a field holds.
#[derive(Clone, Copy)]
enum Content {
    Number(Scalar),
    /// Text or an array, with its length if that is fixed.
    Text(Option<u32>),
    Array(Option<u32>),
}

/// The message ends before the field, or its header is unknown.
pub struct Malformed;

impl Field {
    /// Finds the number that `text` names.
    pub fn find(layout: &Rc<Struct>, text: &str) -> Option<Self> {
        Self::locate(layout, text).filter(|field| matches!(field.content, Content::Number(_)))
    }

    /// Finds the text that `text` names. ULog has it as an array of `char`, which is also an array of Int8.
    pub fn find_text(layout: &Rc<Struct>, text: &str) -> Option<Self> {
        let field = Self::locate(layout, text)?;
        let has_chars = || {
            Self::find(layout, &format!("{text}[0]"))
                .is_some_and(|first| first.ty() == Type::Int(IntType::Int8))
        };
        match field.content {
            Content::Text(_) => Some(field),
            Content::Array(length @ Some(_)) if has_chars() => {
                Some(Self { content: Content::Text(length), ..field })
            }
            Content::Array(_) | Content::Number(_) => None,
        }
    }

    pub fn find_array(layout: &Rc<Struct>, text: &str) -> Option<Self> {
        Self::locate(layout, text).filter(|field| matches!(field.content, Content::Array(_)))
    }

    /// Finds the field that `text` names, which is like `pose.position.x` or `points[2].x`. A name in another case
    /// counts where none is exact.
    fn locate(layout: &Rc<Struct>, text: &str) -> Option<Self> {
        let root = Kind::Struct(Rc::clone(layout));
        let mut kind = &root;
        let mut path = Vec::new();
        let mut offset = 0_u64;
        let mut names = Vec::new();
        for part in text.split('.') {
            let Kind::Struct(outer) = kind else { return None };
            let (name, index) = indexed(part).map_or((part, None), |(name, index)| (name, Some(index)));
            let members = || outer.members.iter();
            let place = members().position(|(own, _)| own == name);
            let place = place.or_else(|| members().position(|(own, _)| own.eq_ignore_ascii_case(name)))?;
            offset =
                members().take(place).map(|(_, kind)| kind.packed_bytes()).fold(offset, u64::saturating_add);
            let (name, inner) = &outer.members[place];
            path.push(place as u32);
            path.extend(index);
            names.push(index.map_or(name.clone(), |index| format!("{name}[{index}]")));
            kind = match (inner, index) {
                (_, None) => inner,
                (Kind::Array(element, length), Some(index)) if length.is_none_or(|length| index < length) => {
                    offset = offset.saturating_add(element.packed_bytes().saturating_mul(index.into()));
                    element
                }
                _ => return None,
            };
        }
        let content = match *kind {
            Kind::Scalar(scalar) => Content::Number(scalar),
            Kind::Text(length) => Content::Text(length),
            Kind::Array(_, length) => Content::Array(length),
            Kind::Struct(_) => return None,
        };
        Some(Self { root, path, content, offset: offset.try_into().ok()?, name: names.join(".") })
    }

    /// A number's encoding. Text and arrays are not read as numbers, so for them it is that of a byte.
    #[inline]
    fn scalar(&self) -> Scalar {
        match self.content {
            Content::Number(scalar) => scalar,
            Content::Text(_) | Content::Array(_) => Scalar::Plain(Type::Int(IntType::UInt8)),
        }
    }

    pub fn ty(&self) -> Type {
        self.scalar().ty()
    }

    pub fn is_text(&self) -> bool {
        matches!(self.content, Content::Text(_))
    }

    /// Whether it is an array whose length varies.
    pub fn is_sequence(&self) -> bool {
        matches!(self.content, Content::Array(None))
    }

    /// The text in `message`, up to its first NUL. `None` for an element past the end of its sequence.
    pub fn read_text<'m>(
        &self,
        message: &'m [u8],
        encoding: Encoding,
    ) -> Result<Option<Cow<'m, str>>, Malformed> {
        let Content::Text(fixed) = self.content else { return Ok(None) };
        let bytes = match encoding {
            Encoding::Packed => {
                message.get(self.offset..).and_then(|rest| rest.get(..fixed? as usize)).ok_or(Malformed)?
            }
            Encoding::Cdr => {
                let Some(mut cursor) = self.cursor(message)? else { return Ok(None) };
                let length = cursor.length(fixed)?;
                let start = cursor.pass(1, length)?;
                &cursor.body[start..cursor.at]
            }
        };
        Ok(bytes.split(|&byte| byte == 0).next().map(String::from_utf8_lossy))
    }

    /// The number of elements that the array has in `message`. Only in CDR can that vary.
    pub fn read_length(&self, message: &[u8]) -> Result<u64, Malformed> {
        match self.content {
            Content::Array(Some(length)) => Ok(length.into()),
            Content::Array(None) => self.cursor(message)?.map_or(Ok(0), |mut cursor| cursor.length(None)),
            Content::Number(_) | Content::Text(_) => Ok(0),
        }
    }

    /// Where it starts in a CDR message, unless a sequence is too short for it.
    #[inline]
    fn cursor<'m>(&self, message: &'m [u8]) -> Result<Option<CdrCursor<'m>>, Malformed> {
        let mut cursor = CdrCursor::over(message)?;
        Ok(cursor.seek(&self.root, &self.path)?.then_some(cursor))
    }

    /// Its value in `message`. `None` for an element past the end of its sequence.
    #[inline]
    pub fn read(&self, message: &[u8], encoding: Encoding) -> Result<Option<Value>, Malformed> {
        let bits = match encoding {
            Encoding::Packed => bits(message, self.offset, self.scalar().bytes(), false)?,
            Encoding::Cdr => {
                let Some(mut cursor) = self.cursor(message)? else { return Ok(None) };
                cursor.number(self.scalar().bytes())?
            }
        };
        let integer = |ty: Type| {
            let spare = 64 - 8 * ty.bytes() as u32;
            let is_signed = ty.as_int().is_some_and(|int| int.is_signed());
            Value::of_word(ty, if is_signed { ((bits << spare) as i64 >> spare) as u64 } else { bits })
        };
        Ok(Some(match self.scalar() {
            Scalar::Plain(_) => integer(self.ty()),
            Scalar::Half => Value::Float32(half(bits as u16)),
            Scalar::Scaled(int, divisor) => {
                Value::Float64(integer(Type::Int(int)).to_f64() / f64::from(divisor))
            }
        }))
    }

    /// As [`Self::count`], for a clock of under 64 bits that wraps around: the count nearest to `near` that ends in the field's bits.
    #[inline]
    pub fn count_near(&self, message: &[u8], near: u64) -> u64 {
        let count = self.count(message);
        let spare = 64 - 8 * self.scalar().bytes();
        let step = (count.wrapping_sub(near) << spare) as i64 >> spare;
        near.checked_add_signed(step).unwrap_or(count)
    }

    /// The bits of an unsigned field in a packed message, or 0 if that is too short.
    #[inline]
    pub fn count(&self, message: &[u8]) -> u64 {
        bits(message, self.offset, self.scalar().bytes(), false).unwrap_or(0)
    }
}

#[inline]
fn bits(bytes: &[u8], at: usize, size: usize, is_big_endian: bool) -> Result<u64, Malformed> {
    let bits = match *bytes.get(at..).and_then(|rest| rest.get(..size)).ok_or(Malformed)? {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
        _ => return Err(Malformed),
    };
    Ok(if is_big_endian { bits.swap_bytes() >> (64 - 8 * size) } else { bits })
}

fn half(bits: u16) -> f32 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f32::from(bits & 1023);
    let magnitude = match exponent {
        0 => fraction / (1 << 24) as f32,
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        _ => (1024.0 + fraction) * (1_u32 << exponent) as f32 / (1 << 25) as f32,
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// `value` as an input of type `ty` gets it, if that holds it. As with a cell, only a float type rounds.
#[inline]
pub fn convert(value: Value, ty: Type) -> Option<Value> {
    let whole = || value.whole();
    match (value, ty) {
        _ if value.ty() == ty => Some(value),
        (_, Type::Bool) => {
            whole().filter(|whole| (0..=1).contains(whole)).map(|whole| Value::Bool(whole == 1))
        }
        (_, Type::Int(int)) => whole().filter(|&whole| int.holds(whole)).map(|whole| Value::Int(int, whole)),
        (Value::Int(_, whole), Type::Float32) => Some(Value::Float32(whole as f32)),
        (_, Type::Float32) => {
            let narrow = value.to_f64() as f32;
            (narrow.is_finite() == value.to_f64().is_finite()).then_some(Value::Float32(narrow))
        }
        (_, Type::Float64) => Some(Value::Float64(value.to_f64())),
    }
}

/// A place in a CDR message. Everything takes at least a byte, so no length makes it loop past the end.
struct CdrCursor<'a> {
    body: &'a [u8],
    at: usize,
    is_big_endian: bool,
}

/// The number of bytes of a CDR message that `layout` does not account for.
pub fn spare_bytes(layout: &Rc<Struct>, message: &[u8]) -> Result<usize, Malformed> {
    let mut cursor = CdrCursor::over(message)?;
    cursor.skip(&Kind::Struct(Rc::clone(layout)), 1)?;
    Ok(cursor.body.len() - cursor.at)
}

impl<'a> CdrCursor<'a> {
    #[inline]
    fn over(message: &'a [u8]) -> Result<Self, Malformed> {
        match message.split_first_chunk() {
            Some(([0, order @ (0 | 1), _, _], body)) => Ok(Self { body, at: 0, is_big_endian: *order == 0 }),
            _ => Err(Malformed),
        }
    }

    /// Passes `count` numbers of `size` bytes, and returns where they start.
    #[inline]
    fn pass(&mut self, size: usize, count: u64) -> Result<usize, Malformed> {
        let start = if count > 0 { (self.at + size - 1) & !(size - 1) } else { self.at };
        let end = usize::try_from(start as u64 + size as u64 * count).ok();
        self.at = end.filter(|&end| end <= self.body.len()).ok_or(Malformed)?;
        Ok(start)
    }

    #[inline]
    fn number(&mut self, size: usize) -> Result<u64, Malformed> {
        let start = self.pass(size, 1)?;
        bits(self.body, start, size, self.is_big_endian)
    }

    fn length(&mut self, fixed: Option<u32>) -> Result<u64, Malformed> {
        fixed.map_or_else(|| self.number(4), |length| Ok(length.into()))
    }

    #[inline]
    fn skip(&mut self, kind: &Kind, count: u64) -> Result<(), Malformed> {
        match kind {
            Kind::Scalar(scalar) => self.pass(scalar.bytes(), count).map(drop),
            _ => (0..count).try_for_each(|_| self.skip_compound(kind)),
        }
    }

    fn skip_compound(&mut self, kind: &Kind) -> Result<(), Malformed> {
        match kind {
            Kind::Scalar(_) => self.skip(kind, 1),
            Kind::Text(fixed) => self.length(*fixed).and_then(|length| self.pass(1, length)).map(drop),
            Kind::Struct(inner) => inner.members.iter().try_for_each(|(_, member)| self.skip(member, 1)),
            Kind::Array(element, fixed) => self.length(*fixed).and_then(|length| self.skip(element, length)),
        }
    }

    /// Moves to the end of `path`, unless a sequence is too short for it.
    fn seek(&mut self, mut kind: &Kind, path: &[u32]) -> Result<bool, Malformed> {
        for &step in path {
            kind = match kind {
                Kind::Struct(inner) => {
                    inner.members[..step as usize].iter().try_for_each(|(_, member)| self.skip(member, 1))?;
                    &inner.members[step as usize].1
                }
                Kind::Array(element, fixed) if u64::from(step) < self.length(*fixed)? => {
                    self.skip(element, step.into())?;
                    element
                }
                _ => return Ok(false),
            };
        }
        Ok(true)
    }
}
