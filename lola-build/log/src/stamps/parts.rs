//! Groups series into the parts of a log: stretches of time with long silences between them.

use super::recorder::Series;
use super::span::{SECOND, Span};
use std::collections::BTreeSet;

/// A silence of all topics that is longer than this begins a new part.
pub const LONG_SILENCE: i64 = 10 * SECOND;

pub struct Part {
    pub span: Span,
    /// The numbers of its series.
    pub series: Vec<usize>,
    pub messages: u64,
    pub topics: BTreeSet<usize>,
    /// The topics whose stamps advance in it. Each shows that the clock really ran there.
    pub advancing: BTreeSet<usize>,
    /// Whether an input reads one of the advancing topics.
    pub is_read: bool,
}

/// The parts that the `chosen` series form, in order of time.
pub fn parts(all: &[Series], chosen: impl Iterator<Item = usize>) -> Vec<Part> {
    let mut chosen: Vec<usize> = chosen.collect();
    chosen.sort_by_key(|&number| all[number].span.start);
    let mut parts: Vec<Part> = Vec::new();
    for number in chosen {
        let series = &all[number];
        match parts.last_mut().filter(|part| part.span.distance(series.span) <= LONG_SILENCE) {
            Some(part) => part.add(number, series),
            None => parts.push(Part::new(number, series)),
        }
    }
    parts
}

impl Part {
    fn new(number: usize, series: &Series) -> Self {
        let mut part = Self {
            span: series.span,
            series: Vec::new(),
            messages: 0,
            topics: BTreeSet::new(),
            advancing: BTreeSet::new(),
            is_read: false,
        };
        part.add(number, series);
        part
    }

    fn add(&mut self, number: usize, series: &Series) {
        self.span = self.span.join(series.span);
        self.series.push(number);
        self.messages += series.count;
        self.topics.insert(series.topic);
        if series.advances() {
            self.advancing.insert(series.topic);
            self.is_read |= series.is_read;
        }
    }

    /// The greater this is, the likelier the part is on the log's true clock.
    pub fn weight(&self) -> (usize, bool, u64) {
        (self.advancing.len(), self.is_read, self.messages)
    }
}
