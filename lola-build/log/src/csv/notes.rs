//! Counts what a log has in many rows, for one note on each.

use crate::remarks::Remarks;
use crate::wording::counted;

/// How often something happened, and first on which line.
#[derive(Clone, Copy, Default)]
pub struct Occurrences {
    count: u64,
    first_line: u64,
}

impl Occurrences {
    pub fn add(&mut self, line: u64) {
        self.first_line = if self.count == 0 { line } else { self.first_line };
        self.count += 1;
    }
}

#[derive(Default)]
pub struct Notes {
    /// Skipped lines that may have been meant as rows without values.
    pub empty_rows: Occurrences,
    /// The empty rows that another row follows. The others are the file's tail, and shift no position.
    pub inner_empty_rows: Occurrences,
    pub wholly_held_rows: Occurrences,
    pub multiline_rows: Occurrences,
    pub nans: Occurrences,
    pub preamble: Occurrences,
    pub short_rows: Occurrences,
    pub maybe_hex: Occurrences,
}

impl Notes {
    /// Adds the notes that count things, once reading is over.
    pub fn sum_up(&self, remarks: &mut Remarks) {
        let counts = [
            (
                self.inner_empty_rows,
                "empty row",
                "skipped; to repeat the last values, write `#` and pass `--hold`",
            ),
            (self.wholly_held_rows, "empty row", "filled by `--hold`"),
            (self.multiline_rows, "row", "with a quoted cell that spans several lines"),
            (self.preamble, "line", "skipped above the header"),
            (self.short_rows, "row", "without the last columns, which no input reads"),
            (
                self.maybe_hex,
                "integer",
                "like `0130` or `3e2` read as decimal; for hexadecimal, pass `--hex INPUT`",
            ),
            (self.nans, "cell", "with NaN, for which every comparison but `!=` is false"),
        ];
        for (Occurrences { count, first_line }, noun, rest) in counts {
            if count > 0 {
                remarks.note(format!("{} (first on line {first_line}) {rest}", counted(count, noun)));
            }
        }
    }
}
