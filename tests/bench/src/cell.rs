//! Input values, whatever their type.

/// One input value, in the widest type of its kind.
#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
}

/// The type of an input.
pub trait Scalar: Sized {
    const C_TYPE: &str;
    fn parse(text: &str) -> Option<Self>;
    fn from_cell(cell: Cell) -> Self;
    fn cell(self) -> Cell;
    fn append_to(self, bytes: &mut Vec<u8>);
}

impl Scalar for bool {
    const C_TYPE: &str = "bool";

    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().or_else(|| ["0", "1"].contains(&text).then_some(text == "1"))
    }

    fn from_cell(cell: Cell) -> Self {
        i32::from_cell(cell) != 0
    }

    fn cell(self) -> Cell {
        Cell::Bool(self)
    }

    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.push(self.into());
    }
}

macro_rules! numbers {
    ($($ty:ident $c_type:literal $variant:ident),*) => {$(
        impl Scalar for $ty {
            const C_TYPE: &str = $c_type;

            fn parse(text: &str) -> Option<Self> {
                text.parse().ok()
            }

            fn from_cell(cell: Cell) -> Self {
                match cell {
                    Cell::Bool(value) => value.into(),
                    Cell::Signed(value) => value as Self,
                    Cell::Unsigned(value) => value as Self,
                    Cell::Float(value) => value as Self,
                }
            }

            fn cell(self) -> Cell {
                Cell::$variant(self.into())
            }

            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_ne_bytes());
            }
        }
    )*};
}

numbers!(i8 "int8_t" Signed, i16 "int16_t" Signed, i32 "int32_t" Signed, i64 "int64_t" Signed);
numbers!(u8 "uint8_t" Unsigned, u16 "uint16_t" Unsigned, u32 "uint32_t" Unsigned, u64 "uint64_t" Unsigned);
numbers!(f32 "float" Float, f64 "double" Float);
