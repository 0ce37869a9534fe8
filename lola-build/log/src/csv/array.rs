//! Arrays in one cell, such as `[4000, 4000]`, which loggers write without quotes.

use super::encoding::decode;
use crate::number::looks_like_value;

/// The deepest nesting of arrays. Without a limit, a line of opening brackets would be searched once for each.
const MOST_DEPTH: usize = 8;

/// The length of the array of values with which `text` starts, if it does.
#[cold]
pub fn length(text: &[u8]) -> Option<usize> {
    let mut depth = 0_usize;
    let last = text.iter().position(|byte| {
        depth = (depth + usize::from(*byte == b'[')).saturating_sub(usize::from(*byte == b']'));
        depth == 0 || depth > MOST_DEPTH || matches!(byte, b'\n' | b'\r')
    })?;
    is_array(&text[..=last]).then_some(last + 1)
}

pub fn is_array(cell: &[u8]) -> bool {
    elements(cell).is_some_and(|mut all| all.all(|element| looks_like_value(&decode(element))))
}

/// The elements of `cell`, if it is in brackets. Nested arrays are read as one. Where semicolons separate the elements, a comma is a decimal mark.
pub fn elements(cell: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let inside = cell.strip_prefix(b"[")?.strip_suffix(b"]")?;
    let separator = if inside.contains(&b';') { b';' } else { b',' };
    let items = inside.split(move |byte| *byte == separator || b" \t[]".contains(byte));
    Some(items.filter(|item| !item.is_empty()))
}

/// A cell from which elements are read. It is split once, however many inputs read it.
#[derive(Default)]
pub struct ArrayCell {
    pub column: Option<usize>,
    pub text: String,
    /// `None` if it is not in brackets.
    pub elements: Option<Vec<String>>,
}

impl ArrayCell {
    pub fn new(column: usize, text: String) -> Self {
        let elements =
            elements(text.as_bytes()).map(|all| all.map(|element| decode(element).into_owned()).collect());
        Self { column: Some(column), text, elements }
    }
}
