//! The table of a spec's windows.

use crate::table::Title::{Left, Right};
use crate::table::table;
use lola_build::internal::ir::{Spec, StreamId, WindowClock};
use lola_build::internal::plan::{Analysis, Fold};
use std::collections::{BTreeSet, HashMap};

/// A row names no more streams that read it.
const MOST_READERS: usize = 12;

/// The folds of one written window. There are several where it is copied for each element of an array.
struct Row<'a> {
    folds: Vec<&'a Fold>,
    readers: BTreeSet<StreamId>,
}

/// Windows that cover the same values share a fold, and so a row.
pub fn describe(Analysis { spec, plan, .. }: &Analysis) -> String {
    let mut rows: Vec<Row> = Vec::new();
    let mut known = HashMap::new();
    let mut row_of_fold = Vec::new();
    for fold in &plan.folds {
        let window = &spec.windows[fold.window.0];
        let key = (window.span, cells(spec, fold, spec.name(spec.windowed(window))));
        let number = *known.entry(key).or_insert(rows.len());
        if number == rows.len() {
            rows.push(Row { folds: Vec::new(), readers: BTreeSet::new() });
        }
        rows[number].folds.push(fold);
        row_of_fold.push(number);
    }
    for (&reader, &fold) in plan.reader_of.iter().zip(&plan.fold_of) {
        rows[row_of_fold[fold]].readers.insert(spec.shown_as(reader));
    }
    let titles = [Left("window"), Left("moves"), Right("panes"), Right("bytes"), Left("read by")];
    if rows.is_empty() { String::new() } else { table(titles, rows.iter().map(|row| row.cells(spec))) + "\n" }
}

impl Row<'_> {
    fn cells(&self, spec: &Spec) -> [String; 5] {
        let first = self.folds[0];
        let stream = spec.windowed(&spec.windows[first.window.0]);
        let has_copies = self.folds.len() > 1;
        let [mut window, moves, panes] =
            cells(spec, first, if has_copies { spec.name(stream) } else { &spec[stream].name });
        if has_copies {
            window += &format!(", {} times", self.folds.len());
        }
        let bytes: u64 = self.folds.iter().map(|fold| fold.bytes()).sum();
        let mut readers = Vec::from_iter(
            self.readers.iter().take(MOST_READERS).map(|&id| spec.name_in_faults(id).to_owned()),
        );
        if self.readers.len() > MOST_READERS {
            readers.push(format!("and {} more", self.readers.len() - MOST_READERS));
        }
        [window, moves, panes, bytes.to_string(), readers.join(", ")]
    }
}

/// What a fold over the stream `name` covers, when it moves, and its panes.
fn cells(spec: &Spec, fold: &Fold, name: &str) -> [String; 3] {
    let described = spec.windows[fold.window.0].describe(name).replacen("the ", "", 1).replace('`', "");
    [
        described + if spec[fold.stream].table.is_some() { ", in each instance" } else { "" },
        match (fold.shape.period(), fold.clock) {
            (None, _) => "each value".to_owned(),
            (Some(period), WindowClock::Global) => format!("@{period}"),
            (Some(period), WindowClock::Local { .. }) => format!("@Local({period})"),
        },
        fold.shape.panes().to_string(),
    ]
}
