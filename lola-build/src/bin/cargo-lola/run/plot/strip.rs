//! The strip of a requirement: where it is in scope, and where it is violated.

use crate::run::requirements::{Change, SpanEdge, SpanKind};
use lola_build::internal::ir::StreamId;

/// The number of spans, which all strips share.
const MOST_SPANS: usize = 40_000;

/// The spans of one kind, in nanoseconds or in positions. An end is not part of its span.
pub struct Shading {
    pub spans: Vec<[u64; 2]>,
    /// Spans up to so far apart are joined, so that the page stays small.
    pub gap: u64,
    start: u64,
    most_spans: usize,
}

pub struct Strip {
    pub trigger: StreamId,
    pub scopes: Shading,
    pub violations: Shading,
}

impl Strip {
    /// A strip among so many `strips`.
    pub fn new(trigger: StreamId, strips: usize) -> Self {
        let most_spans = (MOST_SPANS / 2 / strips).clamp(4, 4096);
        let shading = || Shading { spans: Vec::new(), gap: 0, start: 0, most_spans };
        Self { trigger, scopes: shading(), violations: shading() }
    }

    pub fn add(&mut self, change: &Change) {
        let shading = match change.kind {
            SpanKind::InScope => &mut self.scopes,
            SpanKind::Violated => &mut self.violations,
        };
        match change.edge {
            SpanEdge::Begins => shading.start = change.at,
            SpanEdge::Ends | SpanEdge::LastsToEnd => shading.add([shading.start, change.at]),
        }
    }
}

impl Shading {
    fn add(&mut self, span: [u64; 2]) {
        self.push(span);
        while self.spans.len() > self.most_spans {
            self.gap = 2 * self.gap + 1;
            std::mem::take(&mut self.spans).into_iter().for_each(|span| self.push(span));
        }
    }

    fn push(&mut self, [start, end]: [u64; 2]) {
        match self.spans.last_mut() {
            Some([_, last_end]) if start - *last_end <= self.gap => *last_end = end,
            _ => self.spans.push([start, end]),
        }
    }
}
