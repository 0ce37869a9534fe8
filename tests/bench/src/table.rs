//! Markdown tables, and figures with three significant digits.

use std::fmt;

pub struct Table {
    /// The name of its place in the document.
    pub name: &'static str,
    rows: Vec<String>,
}

impl Table {
    /// The first column is text and the others are figures.
    pub fn new(name: &'static str, header: &[&str]) -> Self {
        let rule = format!("---{}", " | ---:".repeat(header.len() - 1));
        Self { name, rows: vec![header.join(" | "), rule] }
    }

    pub fn row(&mut self, label: &str, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().fold(label.to_owned(), |row, cell| format!("{row} | {cell}")));
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(f, "| {row} |"))
    }
}

pub fn figure(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => {
            let unit = 10_f64.powi((value.log10().floor() as i32 - 2).max(0));
            count(((value / unit).round() * unit) as usize)
        }
    }
}

/// The figure of a monitor that may not have taken part.
pub fn measured(value: Option<f64>) -> String {
    value.map_or("not run".to_owned(), figure)
}

pub fn count(value: usize) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", count(value / 1000), value % 1000) }
}

#[test]
fn figures_have_three_digits() {
    let shown = [0.284, 9.996, 25.04, 99.96, 1234.0, 1_006_000.0].map(figure);
    assert_eq!(shown, ["0.28", "10.0", "25.0", "100", "1,230", "1,010,000"]);
}
