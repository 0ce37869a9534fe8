//! Values as untagged words, and the operations on them. The arithmetic is lola-core's.

use super::{BinaryOp, IntType, Type, Value};
use lola_core::Checked;

/// A Bool as 0 or 1, an integer with its sign extended, or the bits of a float.
pub type Word = u64;

impl Value {
    pub fn word(self) -> Word {
        self.bits() as Word
    }

    #[inline]
    pub fn of_word(ty: Type, word: Word) -> Self {
        match ty {
            Type::Bool => Self::Bool(word != 0),
            Type::Int(int) if int.is_signed() => Self::Int(int, (word as i64).into()),
            Type::Int(int) => Self::Int(int, word.into()),
            Type::Float32 => Self::Float32(f32_of(word)),
            Type::Float64 => Self::Float64(f64::from_bits(word)),
        }
    }
}

fn f32_of(word: Word) -> f32 {
    f32::from_bits(word as u32)
}

/// A binary operation on words, compiled for one type of operands.
pub trait Shortcut: Send + Sync {
    fn apply(&self, left: Word, right: Word) -> Checked<Word>;

    /// Replaces each left operand by the result, and sets the entries of `faults` where that faults.
    #[cfg(feature = "faults")]
    fn apply_to_columns(&self, left: &mut [Word], right: &[Word], faults: &mut [bool]) {
        for ((left, &right), fault) in left.iter_mut().zip(right).zip(faults) {
            let result = self.apply(*left, right);
            *left = result.value;
            *fault |= result.fault;
        }
    }
}

impl<F: Fn(Word, Word) -> Checked<Word> + Send + Sync> Shortcut for F {
    #[inline]
    fn apply(&self, left: Word, right: Word) -> Checked<Word> {
        self(left, right)
    }
}

fn faultless(value: impl Into<Word>) -> Checked<Word> {
    Checked { value: value.into(), fault: false }
}

macro_rules! comparison {
    ($op:expr, $read:expr) => {
        match $op {
            BinaryOp::Eq => Box::new(|a: Word, b: Word| faultless($read(a) == $read(b))),
            BinaryOp::Ne => Box::new(|a: Word, b: Word| faultless($read(a) != $read(b))),
            BinaryOp::Lt => Box::new(|a: Word, b: Word| faultless($read(a) < $read(b))),
            BinaryOp::Le => Box::new(|a: Word, b: Word| faultless($read(a) <= $read(b))),
            BinaryOp::Gt => Box::new(|a: Word, b: Word| faultless($read(a) > $read(b))),
            BinaryOp::Ge => Box::new(|a: Word, b: Word| faultless($read(a) >= $read(b))),
            _ => return None,
        }
    };
}

macro_rules! integer {
    ($op:expr, $core:ident, $int:ty) => {{
        fn widen(result: Checked<$int>) -> Checked<Word> {
            Checked { value: result.value as Word, fault: result.fault }
        }
        match $op {
            BinaryOp::Add => Box::new(|a: Word, b: Word| widen(lola_core::$core::add(a as $int, b as $int))),
            BinaryOp::Sub => Box::new(|a: Word, b: Word| widen(lola_core::$core::sub(a as $int, b as $int))),
            BinaryOp::Mul => Box::new(|a: Word, b: Word| widen(lola_core::$core::mul(a as $int, b as $int))),
            op => comparison!(op, |word| word as $int),
        }
    }};
}

macro_rules! float {
    ($op:expr, $read:expr) => {
        match $op {
            BinaryOp::Add => Box::new(|a: Word, b: Word| faultless(($read(a) + $read(b)).to_bits())),
            BinaryOp::Sub => Box::new(|a: Word, b: Word| faultless(($read(a) - $read(b)).to_bits())),
            BinaryOp::Mul => Box::new(|a: Word, b: Word| faultless(($read(a) * $read(b)).to_bits())),
            op => comparison!(op, $read),
        }
    };
}

/// For the commonest operations, a function that does what `Value::binary` does on operands of type `ty`.
/// Every other operator takes the general way.
pub fn shortcut(op: BinaryOp, ty: Type) -> Option<Box<dyn Shortcut>> {
    Some(match ty {
        Type::Bool => comparison!(op, |word: Word| word),
        Type::Int(IntType::Int8) => integer!(op, int8, i8),
        Type::Int(IntType::Int16) => integer!(op, int16, i16),
        Type::Int(IntType::Int32) => integer!(op, int32, i32),
        Type::Int(IntType::Int64) => integer!(op, int64, i64),
        Type::Int(IntType::UInt8) => integer!(op, uint8, u8),
        Type::Int(IntType::UInt16) => integer!(op, uint16, u16),
        Type::Int(IntType::UInt32) => integer!(op, uint32, u32),
        Type::Int(IntType::UInt64) => integer!(op, uint64, u64),
        Type::Float32 => float!(op, f32_of),
        Type::Float64 => float!(op, f64::from_bits),
    })
}
