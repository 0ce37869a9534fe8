//! What tells one instance from another.

/// The longest tuple that is a [`Key`].
pub const MOST_PARAMETERS: usize = 12;

/// The multiplier of the hash: 2^32 over the golden ratio, which spreads a run of keys evenly.
const SPREAD: u32 = 0x9e37_79b9;

/// A Bool, an integer, or a tuple of keys.
pub trait Key: Copy + Eq + Default {
    /// Mixes it into `state`, whose high bits choose a bucket.
    fn mixed(self, state: u32) -> u32;
}

macro_rules! narrow {
    ($($ty:ty)*) => {$(
        impl Key for $ty {
            #[inline(always)]
            fn mixed(self, state: u32) -> u32 {
                (state.rotate_left(13) ^ self as u32).wrapping_mul(SPREAD)
            }
        }
    )*};
}
narrow!(bool u8 u16 u32 i8 i16 i32);

macro_rules! wide {
    ($($ty:ty)*) => {$(
        impl Key for $ty {
            #[inline(always)]
            fn mixed(self, state: u32) -> u32 {
                (self as u32).mixed(((self >> 32) as u32).mixed(state))
            }
        }
    )*};
}
wide!(u64 i64);

macro_rules! tuples {
    () => {
        impl Key for () {
            #[inline(always)]
            fn mixed(self, state: u32) -> u32 {
                state
            }
        }
    };
    ($first:ident $($rest:ident)*) => {
        impl<$first: Key, $($rest: Key),*> Key for ($first, $($rest,)*) {
            #[inline(always)]
            #[allow(non_snake_case)]
            fn mixed(self, state: u32) -> u32 {
                let ($first, $($rest,)*) = self;
                ($($rest,)*).mixed($first.mixed(state))
            }
        }
        tuples!($($rest)*);
    };
}
tuples!(A B C D E F G H I J K L);
