//! A CAN frame as a line of a log has it, and the words that such lines are made of.

use crate::number::Number;
use crate::time::SECOND;
use std::fmt;

pub const MOST_CLASSIC_BYTES: usize = 8;
pub const MOST_FD_BYTES: usize = 64;

/// A frame's identifier. A standard and an extended one differ even where their numbers are the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FrameId {
    pub number: u32,
    pub is_extended: bool,
}

impl FrameId {
    pub const MOST_STANDARD: u32 = 0x7ff;
    pub const MOST_EXTENDED: u32 = 0x1fff_ffff;

    /// A number past 11 bits is extended, also where a writer has not marked it so.
    #[inline]
    pub fn new(number: u32, is_marked_extended: bool) -> Option<Self> {
        let is_extended = is_marked_extended || number > Self::MOST_STANDARD;
        (number <= Self::MOST_EXTENDED).then_some(Self { number, is_extended })
    }
}

impl fmt::Display for FrameId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = if self.is_extended { 8 } else { 3 };
        write!(f, "0x{:0digits$X}", self.number)
    }
}

/// What a line says has happened on a bus.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Data(FrameId),
    Remote(FrameId),
    Error,
    /// Such as the statistics of a bus. It shows only that logging went on.
    Other,
}

/// The bytes of a data frame.
pub struct Payload {
    bytes: [u8; MOST_FD_BYTES],
    length: usize,
}

impl Payload {
    pub const EMPTY: Self = Self { bytes: [0; MOST_FD_BYTES], length: 0 };

    #[inline]
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Fails if it is full.
    #[inline]
    pub fn push(&mut self, byte: u8) -> Option<()> {
        *self.bytes.get_mut(self.length)? = byte;
        self.length += 1;
        Some(())
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// The words of a line that are still to be read.
#[derive(Clone, Copy)]
pub struct Words<'a>(pub &'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = self.0.trim_ascii_start();
        let (word, rest) = text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
        self.0 = rest;
        (!word.is_empty()).then_some(word)
    }
}

/// The value of each digit up to base 16, and 255 for any other byte. A table is faster than a test on random data.
static DIGITS: [u8; 256] = {
    let mut digits = [u8::MAX; 256];
    let mut byte = 0;
    while byte < digits.len() {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            digits[byte] = digit as u8;
        }
        byte += 1;
    }
    digits
};

/// A number without a sign, in a base up to 16.
#[inline]
pub fn unsigned(word: &[u8], base: u32) -> Option<u32> {
    word.first()?;
    word.iter().try_fold(0_u32, |number, &byte| {
        let digit = Some(u32::from(DIGITS[usize::from(byte)])).filter(|&digit| digit < base)?;
        number.checked_mul(base)?.checked_add(digit)
    })
}

/// The nanoseconds in a decimal number of seconds.
#[inline]
pub fn nanos(word: &[u8]) -> Option<i64> {
    let number = Number::parse(word)?;
    // The usual times need no wide arithmetic.
    if !number.is_negative
        && number.exponent.is_none()
        && let Some(spare_digits) = 9_usize.checked_sub(number.fraction.len())
        && let Some(seconds) = unsigned(number.whole, 10)
        && let Some(fraction) = unsigned(number.fraction, 10)
    {
        return Some(
            i64::from(seconds) * SECOND as i64 + i64::from(fraction) * 10_i64.pow(spare_digits as u32),
        );
    }
    number.times(SECOND as u64)?.try_into().ok()
}
