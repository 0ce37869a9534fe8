//! Text in columns.

use std::fmt::Write;

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

/// Indented columns under their titles.
pub fn table<const N: usize>(columns: [(&str, Align); N], rows: &[[String; N]]) -> String {
    // One very long name must not push every row off the screen.
    const WIDEST: usize = 60;
    let titles = columns.map(|(title, _)| title.to_owned());
    let rows = || std::iter::once(&titles).chain(rows);
    let widths: [usize; N] =
        std::array::from_fn(|at| rows().map(|row| row[at].chars().count()).max().unwrap_or(0).min(WIDEST));
    let mut text = String::new();
    for row in rows() {
        for ((cell, width), (_, align)) in row.iter().zip(widths).zip(columns) {
            _ = match align {
                Align::Left => write!(text, "  {cell:<width$}"),
                Align::Right => write!(text, "  {cell:>width$}"),
            };
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
