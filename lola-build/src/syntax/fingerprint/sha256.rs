//! SHA-256, as FIPS 180-4 defines it. A crate for it would lengthen every user's first build.

const BLOCK_BYTES: usize = 64;

/// The first 32 bits of the fractions of the square roots of the first 8 primes.
const START: [u32; 8] =
    [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

/// The same of the cube roots of the first 64 primes.
const ROUND_CONSTANTS: [u32; 64] = [
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
];

pub fn sha256(message: &[u8]) -> [u8; 32] {
    let (blocks, rest) = message.as_chunks::<BLOCK_BYTES>();
    // The message ends with a one bit, zeros, and its length in bits.
    let length = (message.len() as u64 * 8).to_be_bytes();
    let mut ending = [rest, &[0x80]].concat();
    ending.resize((ending.len() + length.len()).next_multiple_of(BLOCK_BYTES) - length.len(), 0);
    ending.extend(length);

    let state = blocks.iter().chain(ending.as_chunks().0).fold(START, compress);
    std::array::from_fn(|place| state[place / 4].to_be_bytes()[place % 4])
}

/// Mixes one block into the state. The letters are those of the standard.
fn compress(state: [u32; 8], block: &[u8; BLOCK_BYTES]) -> [u32; 8] {
    let mut working = state;
    for (constant, word) in ROUND_CONSTANTS.into_iter().zip(schedule(block)) {
        let [a, b, c, d, e, f, g, h] = working;
        let choice = (e & f) ^ (!e & g);
        let majority = (a & b) ^ (a & c) ^ (b & c);
        let mixed_a = a.rotate_right(2) ^ a.rotate_right(13) ^ a.rotate_right(22);
        let mixed_e = e.rotate_right(6) ^ e.rotate_right(11) ^ e.rotate_right(25);
        let carried = sum([h, mixed_e, choice, constant, word]);
        working = [sum([carried, mixed_a, majority]), a, b, c, sum([d, carried]), e, f, g];
    }
    std::array::from_fn(|place| sum([state[place], working[place]]))
}

/// One word for each round, from the 16 of the block.
fn schedule(block: &[u8; BLOCK_BYTES]) -> [u32; 64] {
    let mut words = [0; 64];
    for (word, bytes) in words.iter_mut().zip(block.as_chunks().0) {
        *word = u32::from_be_bytes(*bytes);
    }
    for round in 16..words.len() {
        let far = words[round - 15];
        let near = words[round - 2];
        let mixed_far = far.rotate_right(7) ^ far.rotate_right(18) ^ (far >> 3);
        let mixed_near = near.rotate_right(17) ^ near.rotate_right(19) ^ (near >> 10);
        words[round] = sum([words[round - 16], mixed_far, words[round - 7], mixed_near]);
    }
    words
}

fn sum<const N: usize>(words: [u32; N]) -> u32 {
    words.into_iter().fold(0, u32::wrapping_add)
}

#[cfg(test)]
mod tests {
    use super::super::Fingerprint;
    use super::sha256;

    /// The lengths lie on both sides of where the ending needs a second block. The digests are those of `sha256sum`.
    #[test]
    fn digests_are_the_standards() {
        let digests = [
            (0, "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"),
            (3, "ae4b3280e56e2faf83f414a6e3dabe9d5fbe18976544c05fed121accb85b53fc"),
            (55, "463eb28e72f82e0a96c0a4cc53690c571281131f672aa229e0d45ae59b598b59"),
            (56, "da2ae4d6b36748f2a318f23e7ab1dfdf45acdc9d049bd80e59de82a60895f562"),
            (64, "fdeab9acf3710362bd2658cdc9a29e8f9c757fcf9811603a8c447cd1d9151108"),
            (1000, "a8af099bf2e878609558dbf69d8f88f4a31040a8cf84b549a0cfa912f12ffc3f"),
        ];
        for (length, digest) in digests {
            let message = Vec::from_iter((0..length).map(|place: usize| place as u8));
            assert_eq!(Fingerprint(sha256(&message)).to_string(), digest, "{length} bytes");
        }
    }
}
