//! MAVLink's checksum, CRC-16/MCRF4XX.

#[derive(Clone, Copy)]
pub struct Checksum(u16);

/// The remainder of each byte.
static TABLE: [u16; 256] = {
    const POLYNOMIAL: u16 = 0x8408;
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        let mut remainder = byte as u16;
        let mut bit = 0;
        while bit < 8 {
            remainder = (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
            bit += 1;
        }
        table[byte] = remainder;
        byte += 1;
    }
    table
};

impl Checksum {
    pub const START: Self = Self(0xffff);

    #[inline]
    pub fn add(self, bytes: &[u8]) -> Self {
        Self(bytes.iter().fold(self.0, |sum, byte| (sum >> 8) ^ TABLE[usize::from(sum as u8 ^ byte)]))
    }

    #[inline]
    pub fn value(self) -> u16 {
        self.0
    }
}
