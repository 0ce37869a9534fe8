//! Decodes a spec's bytes, as UTF-8, UTF-16 or Windows-1252. encoding_rs does the same, but would be a
//! tenth of a user's first build.

use super::limits;

/// The characters of the bytes from 0x80 to 0x9f in Windows-1252. Any other byte is its own code point.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Text with U+FFFD in the place of all bytes that are no character.
struct Decoded {
    text: String,
    is_damaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
}

impl Encoding {
    pub(super) fn of(bytes: &[u8]) -> Self {
        let mut marked = [Self::Utf8WithMark, Self::Utf16LittleEndian, Self::Utf16BigEndian].into_iter();
        let unmarked = || if is_meant_as_utf8(bytes) { Self::Utf8 } else { Self::Windows1252 };
        marked.find(|encoding| bytes.starts_with(encoding.byte_order_mark())).unwrap_or_else(unmarked)
    }

    fn byte_order_mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 | Self::Windows1252 => &[],
            Self::Utf8WithMark => &[0xef, 0xbb, 0xbf],
            Self::Utf16LittleEndian => &[0xff, 0xfe],
            Self::Utf16BigEndian => &[0xfe, 0xff],
        }
    }

    /// The text of a spec's file, or why it has none.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<String, String> {
        let rest = bytes.strip_prefix(self.byte_order_mark()).unwrap_or(bytes);
        let (claim, Decoded { text, is_damaged }) = match self {
            Self::Utf8WithMark => ("its byte-order mark says UTF-8", utf8(rest)),
            Self::Utf16LittleEndian => ("its byte-order mark says UTF-16LE", utf16(rest, u16::from_le_bytes)),
            Self::Utf16BigEndian => ("its byte-order mark says UTF-16BE", utf16(rest, u16::from_be_bytes)),
            Self::Utf8 => ("most of it is UTF-8", utf8(rest)),
            Self::Windows1252 => ("it is Windows-1252", windows_1252(rest)),
        };
        if text.len() > limits::TEXT_BYTES {
            return Err("the spec is past the limit of 4 MiB of text; split it into several specs".into());
        }
        if is_damaged {
            let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
            return Err(format!("{claim}, but line {line} is not; save it again as UTF-8"));
        }
        if text.chars().take(2).any(|c| c == '\0') {
            return Err(
                "it looks like UTF-16 without a byte-order mark, UTF-32 or a binary file; save it as UTF-8"
                    .into(),
            );
        }
        Ok(text)
    }

    /// The bytes of `text`, which must have only characters that this encoding has.
    #[cfg(feature = "cli")]
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut bytes = self.byte_order_mark().to_vec();
        match self {
            Self::Utf8 | Self::Utf8WithMark => bytes.extend(text.bytes()),
            Self::Utf16LittleEndian => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Self::Utf16BigEndian => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Self::Windows1252 => bytes.extend(text.chars().map(|character| {
                let special = (0x80..).zip(WINDOWS_1252).find(|&(_, special)| special == character);
                special.map_or(character as u8, |(byte, _)| byte)
            })),
        }
        bytes
    }
}

/// UTF-8 with a stray byte pasted in must not be read as Windows-1252, which would garble all its other
/// accents. Real Windows-1252 forms a character of UTF-8 only by rare chance.
fn is_meant_as_utf8(bytes: &[u8]) -> bool {
    if str::from_utf8(bytes).is_ok() {
        return true;
    }
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    wide.count() > bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

fn utf8(bytes: &[u8]) -> Decoded {
    Decoded { text: String::from_utf8_lossy(bytes).into_owned(), is_damaged: str::from_utf8(bytes).is_err() }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
    let is_damaged = !odd_byte.is_empty() || String::from_utf16(&units).is_err();
    Decoded { text: String::from_utf16_lossy(&units), is_damaged }
}

fn windows_1252(bytes: &[u8]) -> Decoded {
    let characters = bytes.iter().map(|&byte| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    });
    Decoded { text: characters.collect(), is_damaged: false }
}

#[cfg(test)]
mod tests {
    use super::Encoding;

    fn decode(bytes: &[u8]) -> Result<String, String> {
        Encoding::of(bytes).decode(bytes)
    }

    #[test]
    fn every_byte_of_windows_1252_is_read_as_encoding_rs_reads_it() {
        for byte in 1..=u8::MAX {
            let bytes = [b'a', byte];
            assert_eq!(decode(&bytes).unwrap(), encoding_rs::WINDOWS_1252.decode(&bytes).0);
        }
    }

    #[test]
    fn utf16_may_hold_pairs_of_surrogates_but_no_half_of_one() {
        assert_eq!(decode(b"\xff\xfea\0\x3d\xd8\x81\xde").unwrap(), "a🚁");
        let lone_surrogate = decode(b"\xfe\xff\0\n\xd8\x3d\0a").unwrap_err();
        assert!(lone_surrogate.contains("says UTF-16BE, but line 2 is not"), "{lone_surrogate}");
        let odd_byte = decode(b"\xff\xfe\n\0\n\0a").unwrap_err();
        assert!(odd_byte.contains("says UTF-16LE, but line 3 is not"), "{odd_byte}");
    }
}
