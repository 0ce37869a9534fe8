//! Compares the arrays of a CSV file, in columns or in one cell, with those of the inputs.

use super::array;
use super::header::Header;
use crate::error::{Problem, Result};
use crate::part::{Element, without_end};
use crate::query::Request;
use crate::remarks::Remarks;
use crate::wording::shown;
use std::collections::HashSet;

/// Notes each array that has more columns than its input has elements. One with fewer has left an input without a column.
#[cold]
pub fn compare_columns(header: &Header, inputs: &[(usize, &Request)], remarks: &mut Remarks) -> Result<()> {
    let mut compared = HashSet::new();
    for (index, (_, request)) in inputs.iter().enumerate() {
        let in_cell = header.elements[index].map_or(String::new(), |element| format!("[{element}]"));
        let first = &header.names[header.bound[index]];
        for array in request.part.arrays_begun().filter(|array| compared.insert(&array.array)) {
            let Some(rest) = array.rest.strip_suffix(&in_cell) else { continue };
            let Some(mut name) = without_end(first, rest) else { continue };
            for _ in &array.lengths {
                name = name.strip_suffix("[0]").unwrap_or(name);
            }
            let indices =
                header.names.iter().filter_map(|other| without_end(other.strip_prefix(name)?, rest));
            let found = indices.filter(|indices| are_indices(indices)).collect::<HashSet<_>>().len() as u64;
            // `--map` may have given some elements other columns.
            if found > array.length() {
                let note = array.compare(&format!("{} in the log", shown(name)), found);
                note.map_err(|problem| problem.on_line(header.line))?
                    .into_iter()
                    .for_each(|note| remarks.note(note));
            }
        }
    }
    Ok(())
}

/// Whether `text` is like `[3]` or `[1][2]`.
fn are_indices(text: &str) -> bool {
    let inside = text.strip_prefix('[').and_then(|text| text.strip_suffix(']'));
    inside.is_some_and(|inside| inside.split("][").all(|index| index.parse::<u32>().is_ok()))
}

/// Compares a cell that has `found` elements with `array`. A longer cell gives a note.
pub fn compare_cell(array: &Element, cell: &str, found: usize) -> Result<Option<String>> {
    let note = array.compare(&shown(cell), found as u64)?;
    if array.lengths.len() > 1 && cell.matches('[').count() > 1 && !has_rows(cell, &array.lengths) {
        let input = shown(&array.array);
        let cause = format!(
            "{} has other rows than the input {input}, which is {}",
            shown(cell),
            array.written_length()
        );
        return Err(Problem::new(cause, format!("give {input} the log's rows and columns")));
    }
    Ok(note)
}

/// Whether each pair of brackets in `cell` has as many elements as an array of arrays with `lengths` has there.
fn has_rows(cell: &str, lengths: &[u32]) -> bool {
    let mut starts = Vec::new();
    cell.match_indices(['[', ']']).all(|(at, bracket)| {
        if bracket == "[" {
            starts.push(at);
            return starts.len() <= lengths.len();
        }
        let Some(start) = starts.pop() else { return false };
        let expected: u64 = lengths[starts.len()..].iter().map(|&length| u64::from(length)).product();
        array::elements(&cell.as_bytes()[start..=at])
            .is_some_and(|elements| elements.count() as u64 == expected)
    })
}
