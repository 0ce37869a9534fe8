//! Decides whether a log's decimal mark is the point or the comma.
//!
//! Thousands separators are refused, so the one way to misread a number is to take the separator in
//! `1,234` or `1.234` for a decimal mark. Such a cell is read only when something else shows the mark.

use super::encoding::decode;
use super::header::Header;
use super::records::Records;
use crate::error::{Problem, Result};
use crate::number::{DecimalMark, Number};
use crate::remarks::Remarks;
use crate::value::Type;
use crate::wording::shown;

impl DecimalMark {
    /// The mark in `text`, if it cannot be a thousands separator.
    fn shown_by(text: &[u8]) -> Option<Self> {
        let number = Number::parse(text)?;
        let may_group = matches!(number.whole, [b'1'..=b'9', rest @ ..] if rest.len() < 3)
            && number.fraction.len() == 3
            && number.exponent.is_none();
        number.mark.filter(|_| !may_group)
    }
}

/// For each mark, the first cell that shows it.
#[derive(Default)]
struct Evidence([Option<String>; 2]);

impl Evidence {
    fn agreed(&self) -> Option<(DecimalMark, &str)> {
        match &self.0 {
            [Some(cell), None] => Some((DecimalMark::Point, cell)),
            [None, Some(cell)] => Some((DecimalMark::Comma, cell)),
            _ => None,
        }
    }
}

/// The log's mark, given that its first cell with one is `text`, which has `own` and is read as `ty`.
/// `inputs` are the columns that are read as values.
pub fn decide(
    records: &mut Records,
    header: &Header,
    inputs: &[usize],
    text: &str,
    own: DecimalMark,
    ty: Type,
    remarks: &mut Remarks,
) -> Result<DecimalMark> {
    if DecimalMark::shown_by(text.as_bytes()).is_some() {
        return Ok(own);
    }
    let mut is_input = vec![false; header.names.len()];
    inputs.iter().for_each(|&column| is_input[column] = true);
    let mut in_inputs = Evidence::default();
    let mut elsewhere = Evidence::default();
    records.look_ahead(header.delimiter, |record, cells| {
        for (cell, &is_input) in cells.iter().zip(&is_input) {
            if let Some(mark) = DecimalMark::shown_by(cell.bytes(record)) {
                let evidence = if is_input { &mut in_inputs } else { &mut elsewhere };
                evidence.0[mark as usize].get_or_insert_with(|| decode(cell.bytes(record)).into_owned());
            }
        }
    })?;
    if let Some((mark, _)) = in_inputs.agreed() {
        return Ok(mark);
    }
    // Where points group thousands, spreadsheets separate cells with semicolons.
    let is_customary = own == DecimalMark::Point
        && (header.delimiter == Some(b',') || (header.delimiter != Some(b';') && ty.is_float()));
    if is_customary
        && in_inputs.0[DecimalMark::Comma as usize].is_none()
        && elsewhere.0[DecimalMark::Comma as usize].is_none()
    {
        return Ok(own);
    }
    // A column that is not read may hold versions or dates, so relying on it is said aloud.
    if let Some((mark, example)) =
        elsewhere.agreed().filter(|(mark, _)| *mark == own && in_inputs.0[own.other() as usize].is_none())
    {
        let text = shown(text);
        let name = mark.name();
        let example = shown(example);
        remarks.note(format!(
            "line {}: {text} is read with a decimal {name}, as another column has {example}",
            records.line
        ));
        return Ok(mark);
    }
    let name = own.name();
    Err(Problem::new(
        format!("{} is ambiguous: its {name} may be a decimal mark or a thousands separator", shown(text)),
        format!(
            "pass `--decimal {name}` if it is a decimal mark, and else export the log without thousands separators"
        ),
    ))
}
