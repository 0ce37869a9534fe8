//! A ring in `Bits`.

const WORDS: usize = any();
type S = Bits<WORDS>;

fn is_valid(bits: S) -> bool {
    if WORDS == 0 { bits.newest == 0 } else { bits.newest < 32 * WORDS }
}
