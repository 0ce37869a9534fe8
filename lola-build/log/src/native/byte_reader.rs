//! Reads little-endian numbers and counted bytes off the front of a slice.

/// The bytes that are still to be read.
pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    #[inline]
    pub fn bytes(&mut self, count: u64) -> Option<&'a [u8]> {
        let (taken, rest) = self.0.split_at_checked(count.try_into().ok()?)?;
        self.0 = rest;
        Some(taken)
    }

    /// A number of `N` bytes.
    #[inline]
    pub fn number<const N: usize>(&mut self) -> Option<u64> {
        let mut word = [0; 8];
        word[..N].copy_from_slice(self.bytes(N as u64)?);
        Some(u64::from_le_bytes(word))
    }

    /// A count of four bytes, and then that many bytes.
    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.number::<4>()?;
        self.bytes(count)
    }
}
