//! However an editor saved a spec, it gives the same monitor or an error that says why not.

use crate::{assert_refused, compile};

const TEXT: &str = "// Höhe\ninput h: Int32\n\ntrigger h < 0 \"Höhe – 5 €\" // low\ntrigger h > 9\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_monitor() {
    let expected = compile(TEXT).unwrap();
    assert!(expected.contains("Höhe – 5 €"));
    for line_end in ["\n", "\r\n", "\r"] {
        let text = TEXT.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let windows = text.chars().map(|c| match c {
            '–' => 0x96,
            '€' => 0x80,
            _ => u8::try_from(c).unwrap(),
        });
        let files = [
            windows.collect(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            text.trim_end().into(),
            marked.into_bytes(),
        ];
        for file in files {
            assert_eq!(compile(&file).unwrap(), expected, "{file:?}");
        }
    }
}

#[test]
fn windows_1252_may_happen_to_hold_a_character_of_utf8() {
    assert!(compile(b"trigger true \"\x84Fu\xdf\x93\"").unwrap().contains("„Fuß“"));
}

#[test]
fn what_is_no_text_is_refused_with_its_cause() {
    assert_refused(utf16(TEXT, u16::to_le_bytes), "UTF-16 without a byte-order mark");
    assert_refused(utf16(TEXT, u16::to_be_bytes), "UTF-16 without a byte-order mark");
    assert_refused(b"\xef\xbb\xbfinput a: Bool\ntrigger a \"\xf6\"", "says UTF-8, but line 2 is not");
    assert_refused([TEXT.as_bytes(), b"// \xf6"].concat(), "most of it is UTF-8, but line 6 is not");
    assert_refused("input a: Bool\ntrigger a\u{200b}", "U+200B");
}
