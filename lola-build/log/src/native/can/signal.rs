//! One signal of a CAN message: which bits of a frame it is, when it is there, and what its raw value stands for.

use crate::value::{IntType, Type, Value};
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ByteOrder {
    /// Intel's. A DBC file gives the place of the least significant bit.
    Little,
    /// Motorola's. A DBC file gives the place of the most significant bit.
    Big,
}

/// Up to 64 bits of a frame.
#[derive(Clone, Copy, Hash)]
pub struct Bits {
    order: ByteOrder,
    first_byte: usize,
    end_byte: usize,
    /// The number of less significant bits in those bytes.
    shift: u32,
    count: u32,
}

impl Bits {
    /// `start` is 8 times a byte's index, plus a bit's index from the least significant one.
    pub fn new(start: u16, count: u32, order: ByteOrder) -> Option<Self> {
        let within_byte = u32::from(start % 8);
        let before = if order == ByteOrder::Little { within_byte } else { 7 - within_byte };
        let spanned = before + Some(count).filter(|count| (1..=64).contains(count))?;
        let bytes = spanned.div_ceil(8);
        let first_byte = usize::from(start / 8);
        let shift = if order == ByteOrder::Little { before } else { 8 * bytes - spanned };
        Some(Self { order, first_byte, end_byte: first_byte + bytes as usize, shift, count })
    }

    /// The bits as a number without a sign, unless the frame ends before them.
    #[inline]
    fn read(&self, frame: &[u8]) -> Option<u64> {
        let bytes = frame.get(self.first_byte..self.end_byte)?.iter();
        let append = |number: u128, byte: &u8| number << 8 | u128::from(*byte);
        let number = match self.order {
            ByteOrder::Little => bytes.rev().fold(0, append),
            ByteOrder::Big => bytes.fold(0, append),
        };
        Some((number >> self.shift) as u64 & (u64::MAX >> (64 - self.count)))
    }
}

/// What kind of number the bits are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RawType {
    Unsigned,
    Signed,
    /// Of 32 or of 64 bits.
    Float,
}

/// Raw values of a multiplexer. The signals below a nested multiplexer share its own.
pub type Ranges = Rc<Vec<RangeInclusive<u64>>>;

/// The values that a multiplexer must have for a signal to be in a frame.
#[derive(Clone, Hash)]
pub struct Condition {
    pub multiplexer: Bits,
    pub values: Ranges,
}

/// How a raw value becomes a physical one.
#[derive(Clone, Copy)]
enum Scaling {
    /// Every result is exact, and fits the type.
    Whole {
        factor: i128,
        offset: i128,
        ty: IntType,
    },
    Fractional {
        factor: f64,
        offset: f64,
    },
    /// A float that is taken as it is.
    Unscaled,
}

/// The names of raw values, in the order of those values.
pub type ValueTable = Rc<[(i128, String)]>;

pub struct Signal {
    bits: Bits,
    raw_type: RawType,
    scaling: Scaling,
    pub conditions: Vec<Condition>,
    pub value_table: ValueTable,
    pub unit: String,
}

impl Hash for Signal {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let scaled = [0, 1].map(|raw| self.physical(raw).word());
        (self.bits, self.raw_type, scaled, &self.conditions, &self.value_table).hash(hasher);
    }
}

impl Scaling {
    fn whole(bits: Bits, raw_type: RawType, factor: f64, offset: f64) -> Option<Self> {
        use IntType::*;
        let exact = |number: f64| (number.fract() == 0.0 && number.abs() < 1e19).then_some(number as i128);
        let factor = exact(factor)?;
        let offset = exact(offset)?;
        let ends: [i128; 2] = match raw_type {
            RawType::Unsigned => [0, (1 << bits.count) - 1],
            RawType::Signed => [-(1 << (bits.count - 1)), (1 << (bits.count - 1)) - 1],
            RawType::Float => return None,
        };
        let holds = |ty: IntType, raw: i128| {
            raw.checked_mul(factor)
                .and_then(|product| product.checked_add(offset))
                .is_some_and(|end| ty.holds(end))
        };
        let types = [UInt8, Int8, UInt16, Int16, UInt32, Int32, UInt64, Int64];
        let ty = types.into_iter().find(|&ty| ends.iter().all(|&raw| holds(ty, raw)))?;
        Some(Self::Whole { factor, offset, ty })
    }
}

impl Signal {
    /// A signal that is in every frame. `None` for a float of neither 32 nor 64 bits.
    pub fn new(bits: Bits, raw_type: RawType, factor: f64, offset: f64) -> Option<Self> {
        let scaling = match raw_type {
            RawType::Float if !matches!(bits.count, 32 | 64) => return None,
            RawType::Float if factor == 1.0 && offset == 0.0 => Scaling::Unscaled,
            _ => Scaling::whole(bits, raw_type, factor, offset)
                .unwrap_or(Scaling::Fractional { factor, offset }),
        };
        Some(Self {
            bits,
            raw_type,
            scaling,
            conditions: Vec::new(),
            value_table: Rc::default(),
            unit: String::new(),
        })
    }

    /// The type that holds all its values.
    #[inline]
    pub fn ty(&self) -> Type {
        match self.scaling {
            Scaling::Whole { ty, .. } => Type::Int(ty),
            Scaling::Unscaled if self.bits.count == 32 => Type::Float32,
            Scaling::Unscaled | Scaling::Fractional { .. } => Type::Float64,
        }
    }

    /// Its value, unless the frame is too short for it or a multiplexer chooses other signals.
    #[inline]
    pub fn read(&self, frame: &[u8]) -> Option<Value> {
        self.bits_in(frame).map(|bits| self.physical(bits))
    }

    #[inline]
    fn bits_in(&self, frame: &[u8]) -> Option<u64> {
        for Condition { multiplexer, values } in &self.conditions {
            let value = multiplexer.read(frame)?;
            values.iter().find(|range| range.contains(&value))?;
        }
        self.bits.read(frame)
    }

    #[inline]
    fn raw(&self, bits: u64) -> Value {
        let spare = 64 - self.bits.count;
        match self.raw_type {
            RawType::Unsigned => Value::Int(IntType::UInt64, bits.into()),
            RawType::Signed => Value::Int(IntType::Int64, ((bits << spare) as i64 >> spare).into()),
            RawType::Float if spare == 0 => Value::Float64(f64::from_bits(bits)),
            RawType::Float => Value::Float32(f32::from_bits(bits as u32)),
        }
    }

    #[inline]
    fn physical(&self, bits: u64) -> Value {
        match (self.scaling, self.raw(bits)) {
            (Scaling::Whole { factor, offset, ty }, Value::Int(_, raw)) => {
                Value::Int(ty, raw * factor + offset)
            }
            (Scaling::Fractional { factor, offset }, raw) => Value::Float64(raw.to_f64() * factor + offset),
            (_, raw) => raw,
        }
    }

    /// The name that the value table has for its value in `frame`.
    pub fn value_name(&self, frame: &[u8]) -> Option<&str> {
        let raw = self.raw(self.bits_in(frame)?).whole()?;
        let place = self.value_table.binary_search_by_key(&raw, |(value, _)| *value).ok()?;
        Some(&self.value_table[place].1)
    }

    /// Each name of the value table with the physical value that it stands for.
    pub fn named_values(&self) -> impl Iterator<Item = (&str, f64)> {
        let (factor, offset) = match self.scaling {
            Scaling::Whole { factor, offset, .. } => (factor as f64, offset as f64),
            Scaling::Fractional { factor, offset } => (factor, offset),
            Scaling::Unscaled => (1.0, 0.0),
        };
        self.value_table.iter().map(move |(raw, name)| (name.as_str(), *raw as f64 * factor + offset))
    }

    /// Its unit and the start of its value table, for a list of fields.
    pub fn remark(&self) -> String {
        const MOST_NAMES: usize = 8;
        let unit = Some(format!("in {}", self.unit)).filter(|_| !self.unit.is_empty());
        let multiplexed = self.conditions.first().map(|_| "multiplexed".to_owned());
        let names = self.named_values().take(MOST_NAMES).map(|(name, value)| format!("{name} = {value}"));
        let more = self.value_table.get(MOST_NAMES).map(|_| "and more".to_owned());
        unit.into_iter().chain(multiplexed).chain(names).chain(more).collect::<Vec<_>>().join(", ")
    }
}
