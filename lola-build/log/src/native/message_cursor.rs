//! Walks through a message in which a field's place depends on the lengths before it.

use super::field::{Encoding, Malformed};
use super::key::Key;
use super::layout::{Kind, Struct};
use std::rc::Rc;

/// One level of the way from a message to a field.
#[derive(Clone)]
pub enum Step {
    /// The member or the element at this position.
    At(u32),
    /// The element that has a name.
    Named(Rc<Key>),
}

/// A place in a message. What it passes one by one takes at least a byte, so no length makes it loop past the end.
#[derive(Clone, Copy)]
pub struct MessageCursor<'a> {
    body: &'a [u8],
    at: usize,
    is_big_endian: bool,
    is_aligned: bool,
}

/// The number of bytes of a message that `layout` does not account for.
pub fn spare_bytes(layout: &Rc<Struct>, message: &[u8], encoding: Encoding) -> Result<usize, Malformed> {
    let mut cursor = MessageCursor::over(message, encoding)?;
    cursor.skip(&Kind::Struct(Rc::clone(layout)), 1)?;
    Ok(cursor.body.len() - cursor.at)
}

/// The number of `size` bytes that starts at `at`.
#[inline]
pub fn bits(bytes: &[u8], at: usize, size: usize, is_big_endian: bool) -> Result<u64, Malformed> {
    let bits = match *bytes.get(at..).and_then(|rest| rest.get(..size)).ok_or(Malformed)? {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
        _ => return Err(Malformed),
    };
    Ok(if is_big_endian { bits.swap_bytes() >> (64 - 8 * size) } else { bits })
}

impl<'a> MessageCursor<'a> {
    #[inline]
    pub fn over(message: &'a [u8], encoding: Encoding) -> Result<Self, Malformed> {
        match message.split_first_chunk() {
            _ if encoding != Encoding::Cdr => {
                Ok(Self { body: message, at: 0, is_big_endian: false, is_aligned: false })
            }
            Some(([0, order @ (0 | 1), _, _], body)) => {
                Ok(Self { body, at: 0, is_big_endian: *order == 0, is_aligned: true })
            }
            _ => Err(Malformed),
        }
    }

    /// Passes `count` numbers of `size` bytes, and returns where they start.
    #[inline]
    fn pass(&mut self, size: usize, count: u64) -> Result<usize, Malformed> {
        let start = if self.is_aligned && count > 0 { (self.at + size - 1) & !(size - 1) } else { self.at };
        let end = usize::try_from((size as u64 * count).saturating_add(start as u64)).ok();
        self.at = end.filter(|&end| end <= self.body.len()).ok_or(Malformed)?;
        Ok(start)
    }

    #[inline]
    pub fn number(&mut self, size: usize) -> Result<u64, Malformed> {
        let start = self.pass(size, 1)?;
        bits(self.body, start, size, self.is_big_endian)
    }

    /// The length of the text or the array that starts here.
    pub fn length(&mut self, fixed: Option<u32>) -> Result<u64, Malformed> {
        fixed.map_or_else(|| self.number(4), |length| Ok(length.into()))
    }

    /// The text that starts here, up to its first NUL.
    pub fn text(&mut self, fixed: Option<u32>) -> Result<&'a [u8], Malformed> {
        let length = self.length(fixed)?;
        let start = self.pass(1, length)?;
        Ok(self.body[start..self.at].split(|&byte| byte == 0).next().unwrap_or_default())
    }

    #[inline]
    pub fn skip(&mut self, kind: &Kind, count: u64) -> Result<(), Malformed> {
        match kind {
            Kind::Scalar(scalar) => self.pass(scalar.bytes(), count).map(drop),
            _ if !self.is_aligned && kind.has_fixed_length() => {
                self.pass(1, kind.packed_bytes().saturating_mul(count)).map(drop)
            }
            _ => (0..count).try_for_each(|_| self.skip_compound(kind)),
        }
    }

    fn skip_compound(&mut self, kind: &Kind) -> Result<(), Malformed> {
        match kind {
            Kind::Scalar(_) => self.skip(kind, 1),
            Kind::Signal(_) => Err(Malformed),
            Kind::Text(fixed) => self.length(*fixed).and_then(|length| self.pass(1, length)).map(drop),
            Kind::Struct(inner) => inner.members.iter().try_for_each(|(_, member)| self.skip(member, 1)),
            Kind::Array(element, fixed) => self.length(*fixed).and_then(|length| self.skip(element, length)),
        }
    }

    /// Moves from the start of `root` to the end of `path`, unless a sequence lacks an element on the way.
    pub fn seek(&mut self, root: &Kind, path: &[Step]) -> Result<bool, Malformed> {
        let start = *self;
        let mut kind = root;
        for step in path {
            let position = match step {
                Step::At(position) => *position,
                Step::Named(key) => match key.position(start, root)? {
                    Some(position) => position,
                    None => return Ok(false),
                },
            };
            kind = match kind {
                Kind::Struct(inner) => {
                    let before = &inner.members[..position as usize];
                    before.iter().try_for_each(|(_, member)| self.skip(member, 1))?;
                    &inner.members[position as usize].1
                }
                Kind::Array(element, fixed) if u64::from(position) < self.length(*fixed)? => {
                    self.skip(element, position.into())?;
                    element
                }
                _ => return Ok(false),
            };
        }
        Ok(true)
    }
}
