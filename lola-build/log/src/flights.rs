//! Tells the files of one log from those of two flights, which would fill each other's gaps if they were merged.

use crate::error::{Problem, Result};
use crate::remarks::Remarks;
use crate::stamps::{SECOND, Span};
use crate::time;
use crate::wording::shown;
use std::collections::BTreeSet;

/// The pieces of a split log may overlap by this much, or lie this far apart.
const SEAM: i64 = SECOND;

pub struct FileSpan<'a> {
    pub name: &'a str,
    pub span: Span,
    /// The topics that no other file of the same log has at the same time.
    pub topics: BTreeSet<&'a str>,
}

/// Refuses files that have the same topic at the same time, and warns of a pause between two that have it in turn.
pub fn check_one_flight(mut files: Vec<FileSpan>, remarks: &mut Remarks) -> Result<()> {
    files.sort_by_key(|file| file.span.start);
    let mut first_pause = None;
    for (index, file) in files.iter().enumerate() {
        let alike = files[..index]
            .iter()
            .filter_map(|earlier| Some((earlier, *earlier.topics.intersection(&file.topics).next()?)));
        let Some((before, topic)) = alike.max_by_key(|(earlier, _)| earlier.span.end) else { continue };
        let pause = before.span.distance(file.span);
        let overlap = pause.saturating_neg();
        let is_within = before.span.covers(file.span) && before.span.end.saturating_sub(file.span.end) > SEAM;
        if is_within || overlap > SEAM.min(before.span.length().max(file.span.length()) / 2) {
            let cause = format!(
                "{} and {} both have {} and overlap in time, so each would fill the other's gaps",
                before.name,
                file.name,
                shown(topic)
            );
            return Err(Problem::new(
                cause,
                "run each by itself, or if they are one log, pass `--allow-overlap`",
            ));
        }
        if pause > SEAM {
            first_pause.get_or_insert((before.name, file.name, pause));
        }
    }
    if let Some((before, after, pause)) = first_pause {
        remarks.warn(format!(
            "{after} starts {} after {before} ends, and that counts as a silence of all topics\n  help: if they are two flights, run each by itself",
            time::about(pause.into())
        ));
    }
    Ok(())
}
