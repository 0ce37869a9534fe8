//! Text in columns.

use std::fmt::Write;

/// The title of a column, and the side to which its cells are aligned.
#[derive(Clone, Copy)]
pub enum Title {
    Left(&'static str),
    Right(&'static str),
    /// The column is left out.
    Omitted,
}

impl Title {
    pub fn only_if(self, is_wanted: bool) -> Self {
        if is_wanted { self } else { Self::Omitted }
    }
}

/// Indented columns under their titles.
pub fn table<const N: usize>(titles: [Title; N], rows: impl Iterator<Item = [String; N]>) -> String {
    // One very long name must not push every row off the screen.
    const WIDEST: usize = 60;
    let header = titles.map(|title| match title {
        Title::Left(text) | Title::Right(text) => text.to_owned(),
        Title::Omitted => String::new(),
    });
    let rows: Vec<_> = std::iter::once(header).chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|at| {
        rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(WIDEST)
    });
    let mut text = String::new();
    for row in &rows {
        for ((cell, width), title) in row.iter().zip(widths).zip(titles) {
            _ = match title {
                Title::Left(_) => write!(text, "  {cell:<width$}"),
                Title::Right(_) => write!(text, "  {cell:>width$}"),
                Title::Omitted => Ok(()),
            };
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
