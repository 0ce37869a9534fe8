//! Reads a cell as the name or the number of an enum's variant.

use super::cell::{self, Flaw};
use super::{array, encoding};
use crate::enumeration::{Enumeration, Spelling};
use crate::error::Result;
use crate::number::Number;
use crate::query::Request;
use crate::remarks::Remarks;
use crate::value::Word;
use crate::wording::shown;
use std::collections::HashSet;

/// Reads the cells of enums. It knows which open ones have had their note on an unknown name.
#[derive(Default)]
pub struct VariantCells(HashSet<String>);

impl VariantCells {
    /// Reads a cell that has a value.
    pub fn read(
        &mut self,
        request: &Request,
        enumeration: &Enumeration,
        text: &str,
        line: u64,
        remarks: &mut Remarks,
    ) -> Result<Word> {
        let spelling = spelling(request, text)?;
        if let Some(word) = enumeration.find(spelling) {
            return Ok(word);
        }
        let other = enumeration.other().ok_or_else(|| enumeration.problem(&shown(text), spelling))?;
        if matches!(spelling, Spelling::Name(_)) && self.0.insert(enumeration.name.clone()) {
            remarks.note(enumeration.note_on_other(&format!("line {line}: {}", shown(text))));
        }
        Ok(other)
    }
}

/// Whether `request` is for an enum, and the cell or an element of it names a variant.
pub fn is_named_in(request: &Request, text: &str) -> bool {
    let Some(enumeration) = &request.enumeration else { return false };
    let is_variant = |name: &str| enumeration.find(Spelling::Name(name)).is_some();
    match array::elements(text.as_bytes()) {
        Some(mut elements) => elements.any(|element| is_variant(&encoding::decode(element))),
        None => is_variant(text),
    }
}

/// What a cell with a value says. A number may be one that the input's type does not hold, as an open enum takes all.
fn spelling<'a>(request: &Request, text: &'a str) -> Result<Spelling<'a>> {
    let problem = |flaw: Flaw| flaw.problem(text, request.ty, &request.input);
    if array::elements(text.as_bytes()).is_some() {
        return Err(problem(Flaw::Array));
    } else if is_named_in(request, text) {
        return Ok(Spelling::Name(text));
    } else if request.is_hex || text.starts_with("0x") || text.starts_with("0X") {
        return cell::hex_number(text.as_bytes()).map(Spelling::Number).map_err(problem);
    }
    let Some(number) = Number::parse(text.as_bytes()) else { return Ok(Spelling::Name(text)) };
    match (cell::to_integer(&number), &request.enumeration) {
        (Ok(number), _) => Ok(Spelling::Number(number)),
        (Err(Flaw::Fraction), Some(enumeration)) => Err(enumeration.fraction(&shown(text))),
        (Err(flaw), _) => Err(problem(flaw)),
    }
}
