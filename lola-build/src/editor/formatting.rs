//! Formats an open file.

use super::position::{Edit, Range};
use super::rename::Refusal;
use super::workspace::Workspace;
use std::path::Path;

impl Workspace {
    /// The edit of the lines that change, if any do.
    pub fn format(&self, path: &Path) -> Result<Option<Edit>, Refusal> {
        let old = self.text(path).ok_or_else(|| Refusal(format!("{} is not open", path.display())))?;
        let body = old.trim_start_matches('\u{feff}');
        let formatted = crate::format::format(body).map_err(|cause| Refusal(cause.to_string()))?;
        let new = old[..old.len() - body.len()].to_owned() + &formatted;
        if new == old {
            return Ok(None);
        }
        let start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
        let end =
            common_length(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
        let range = Range {
            start: self.encoding.end_of(&old[..start]),
            end: self.encoding.end_of(&old[..old.len() - end]),
        };
        Ok(Some(Edit { range, text: new[start..new.len() - end].to_owned() }))
    }
}

/// The bytes of the lines with which both begin.
fn common_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
