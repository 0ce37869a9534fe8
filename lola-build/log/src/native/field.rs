//! One field in a topic's messages: finding it by name, and reading it.

use super::can::Signal;
use super::key::Key;
use super::layout::{Kind, Scalar, Struct};
use super::message_cursor::{MessageCursor, Step, bits};
use crate::value::{IntType, Type, Value};
use std::borrow::Cow;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// Little-endian, without alignment, and every length is fixed.
    Packed,
    /// ROS 1's: the same, but a text or a sequence starts with its length.
    Ros1,
    /// ROS 2's: a header gives the byte order, and each number is aligned to its size.
    Cdr,
}

pub struct Field {
    pub root: Kind,
    /// The member or the element to take at each level.
    path: Vec<Step>,
    /// Whether it lies in an element that is picked by name, and so at no fixed offset.
    pub is_by_name: bool,
    content: Content,
    /// How to decode it, if it is a CAN signal.
    signal: Option<Rc<Signal>>,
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

    /// Finds the field that `text` names, which is like `pose.position.x`, `points[2].x` or `position[elbow]`.
    /// A name in another case counts where none is exact.
    fn locate(layout: &Rc<Struct>, text: &str) -> Option<Self> {
        let root = Kind::Struct(Rc::clone(layout));
        let mut kind = &root;
        let mut path = Vec::new();
        let mut enclosing = Vec::new();
        let mut offset = 0_u64;
        let mut names = Vec::new();
        for part in crate::source::split_outside_brackets(text, '.') {
            let Kind::Struct(outer) = kind else { return None };
            let (place, selector) = match outer.position(part) {
                Some(place) => (place, None),
                None => {
                    let (name, selector) = part.strip_suffix(']')?.split_once('[')?;
                    (outer.position(name)?, Some(selector))
                }
            };
            let before = outer.members[..place].iter().map(|(_, kind)| kind.packed_bytes());
            offset = before.fold(offset, u64::saturating_add);
            enclosing.push((&**outer, path.len()));
            path.push(Step::At(place as u32));
            let name = &outer.members[place].0;
            kind = &outer.members[place].1;
            let Some(selector) = selector else {
                names.push(name.clone());
                continue;
            };
            let Kind::Array(element, length) = kind else { return None };
            match selector.parse::<u32>() {
                Ok(index) if length.is_some_and(|length| index >= length) => return None,
                Ok(index) => {
                    offset = offset.saturating_add(element.packed_bytes().saturating_mul(index.into()));
                    path.push(Step::At(index));
                    names.push(format!("{name}[{index}]"));
                }
                Err(_) => {
                    path.push(Step::Named(Rc::new(Key::new(selector, kind, &path, &enclosing)?)));
                    names.push(format!("{name}[{selector}]"));
                }
            }
            kind = element;
        }
        let content = match *kind {
            Kind::Scalar(scalar) => Content::Number(scalar),
            Kind::Text(length) => Content::Text(length),
            Kind::Array(_, length) => Content::Array(length),
            Kind::Signal(ref signal) => Content::Number(Scalar::Plain(signal.ty())),
            Kind::Struct(_) => return None,
        };
        let signal = if let Kind::Signal(signal) = kind { Some(Rc::clone(signal)) } else { None };
        let is_by_name = path.iter().any(|step| matches!(step, Step::Named(_)));
        Some(Self {
            root,
            path,
            is_by_name,
            content,
            signal,
            offset: offset.try_into().ok()?,
            name: names.join("."),
        })
    }

    /// The names that pick elements on the way to it, the outermost first.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.path.iter().filter_map(|step| if let Step::Named(key) = step { Some(&**key) } else { None })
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

    #[inline]
    pub fn signal(&self) -> Option<&Signal> {
        self.signal.as_deref()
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
        let text = self.cursor(message, encoding)?.map(|mut cursor| cursor.text(fixed)).transpose()?;
        Ok(text.map(String::from_utf8_lossy))
    }

    /// The number of elements that the array has in `message`.
    pub fn read_length(&self, message: &[u8], encoding: Encoding) -> Result<u64, Malformed> {
        match self.content {
            Content::Array(Some(length)) => Ok(length.into()),
            Content::Array(None) => {
                self.cursor(message, encoding)?.map_or(Ok(0), |mut cursor| cursor.length(None))
            }
            Content::Number(_) | Content::Text(_) => Ok(0),
        }
    }

    /// Where it starts in `message`, unless a sequence lacks its element.
    #[inline]
    fn cursor<'m>(
        &self,
        message: &'m [u8],
        encoding: Encoding,
    ) -> Result<Option<MessageCursor<'m>>, Malformed> {
        let mut cursor = MessageCursor::over(message, encoding)?;
        Ok(cursor.seek(&self.root, &self.path)?.then_some(cursor))
    }

    /// Its value in `message`. `None` for an element that its sequence lacks.
    #[inline]
    pub fn read(&self, message: &[u8], encoding: Encoding) -> Result<Option<Value>, Malformed> {
        if let Some(signal) = &self.signal {
            return Ok(signal.read(message));
        }
        let bits = if encoding == Encoding::Packed && !self.is_by_name {
            bits(message, self.offset, self.scalar().bytes(), false)?
        } else {
            let Some(mut cursor) = self.cursor(message, encoding)? else { return Ok(None) };
            cursor.number(self.scalar().bytes())?
        };
        Ok(Some(match self.scalar() {
            Scalar::Plain(ty) => value_of(ty, bits),
            Scalar::Half => Value::Float32(half(bits as u16)),
            Scalar::Scaled(int, divisor) => {
                Value::Float64(value_of(Type::Int(int), bits).to_f64() / f64::from(divisor))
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

/// The value that a field of type `ty` has with these bits.
#[inline]
pub fn value_of(ty: Type, bits: u64) -> Value {
    let spare = 64 - 8 * ty.bytes() as u32;
    let is_signed = ty.as_int().is_some_and(|int| int.is_signed());
    Value::of_word(ty, if is_signed { ((bits << spare) as i64 >> spare) as u64 } else { bits })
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
