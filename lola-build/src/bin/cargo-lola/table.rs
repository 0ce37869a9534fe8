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

#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

/// Indented columns under their titles.
pub fn table<const N: usize>(titles: [Title; N], rows: impl Iterator<Item = [String; N]>) -> String {
    // One very long name must not push every row off the screen.
    const WIDEST: usize = 60;
    let titles = titles.map(|title| match title {
        Title::Left(text) => Some((text.to_owned(), Side::Left)),
        Title::Right(text) => Some((text.to_owned(), Side::Right)),
        Title::Omitted => None,
    });
    let shown = |row: [String; N]| {
        row.into_iter().zip(&titles).filter_map(|(cell, title)| title.as_ref().map(|_| cell)).collect()
    };
    wide_table(&Vec::from_iter(titles.iter().flatten().cloned()), rows.map(shown), WIDEST)
}

/// The same for any number of columns. A cell of over `widest` characters pushes the rest of its row aside.
pub fn wide_table(
    titles: &[(String, Side)],
    rows: impl Iterator<Item = Vec<String>>,
    widest: usize,
) -> String {
    let header = Vec::from_iter(titles.iter().map(|(text, _)| text.clone()));
    let rows: Vec<_> = std::iter::once(header).chain(rows).collect();
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(widest);
    let widths = Vec::from_iter((0..titles.len()).map(width));
    let mut text = String::new();
    for row in &rows {
        for ((cell, &width), (_, side)) in row.iter().zip(&widths).zip(titles) {
            _ = match side {
                Side::Left => write!(text, "  {cell:<width$}"),
                Side::Right => write!(text, "  {cell:>width$}"),
            };
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
