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

/// One operation, compiled for its type.
pub trait Shortcut {
    fn of(apply: impl Fn(Word, Word) -> Checked<Word> + Send + Sync + 'static) -> Self;
}

/// A [`Shortcut`] for one pair of operands at a time.
pub type Single = Box<dyn Fn(Word, Word) -> Checked<Word> + Send + Sync>;

impl Shortcut for Single {
    fn of(apply: impl Fn(Word, Word) -> Checked<Word> + Send + Sync + 'static) -> Self {
        Box::new(apply)
    }
}

fn faultless(value: impl Into<Word>) -> Checked<Word> {
    Checked { value: value.into(), fault: false }
}

macro_rules! comparison {
    ($op:expr, $read:expr) => {
        match $op {
            BinaryOp::Eq => S::of(|a, b| faultless($read(a) == $read(b))),
            BinaryOp::Ne => S::of(|a, b| faultless($read(a) != $read(b))),
            BinaryOp::Lt => S::of(|a, b| faultless($read(a) < $read(b))),
            BinaryOp::Le => S::of(|a, b| faultless($read(a) <= $read(b))),
            BinaryOp::Gt => S::of(|a, b| faultless($read(a) > $read(b))),
            BinaryOp::Ge => S::of(|a, b| faultless($read(a) >= $read(b))),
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
            BinaryOp::Add => S::of(|a, b| widen(lola_core::$core::add(a as $int, b as $int))),
            BinaryOp::Sub => S::of(|a, b| widen(lola_core::$core::sub(a as $int, b as $int))),
            BinaryOp::Mul => S::of(|a, b| widen(lola_core::$core::mul(a as $int, b as $int))),
            op => comparison!(op, |word| word as $int),
        }
    }};
}

macro_rules! float {
    ($op:expr, $read:expr) => {
        match $op {
            BinaryOp::Add => S::of(|a, b| faultless(($read(a) + $read(b)).to_bits())),
            BinaryOp::Sub => S::of(|a, b| faultless(($read(a) - $read(b)).to_bits())),
            BinaryOp::Mul => S::of(|a, b| faultless(($read(a) * $read(b)).to_bits())),
            op => comparison!(op, $read),
        }
    };
}

/// For the commonest operations, a function that does what `Value::binary` does on operands of type `ty`.
/// Every other operator takes the general way.
pub fn shortcut<S: Shortcut>(op: BinaryOp, ty: Type) -> Option<S> {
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
