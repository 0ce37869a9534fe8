//! The verdict on the stamps of one native file, or of all CSV files together.

use super::recorder::{Mark, Recorder, Series};
use super::span::{SLACK, Span};
use super::{LEAST_MESSAGES_IN_STEP, beginning, edges, order};
use crate::sorter::Tag;

/// At most so many messages in a row are taken for an accident when their stamps lie within the log.
const MOST_ACCIDENTAL_MESSAGES: u64 = 16;

pub struct Verdict {
    is_csv: bool,
    /// The time that the believed stamps cover. `None` if no message has a stamp.
    pub span: Option<Span>,
    series: Vec<Series>,
    /// For each series, whether all its stamps are bad. Of the others, those outside the span are.
    is_bad: Vec<bool>,
    /// Believed messages in the order of the file. It is empty unless an input reads a bad stamp.
    clock: Vec<Mark>,
    unstamped: Option<Span>,
    /// What is known of each topic, by number.
    pub topics: Vec<TopicSpan>,
}

/// What is known of one topic's stamps.
#[derive(Clone, Copy, Default)]
pub struct TopicSpan {
    pub is_read: bool,
    pub messages: u64,
    /// The span of its good stamps.
    pub good: Option<Span>,
    /// Whether some of its stamps are bad.
    pub has_bad: bool,
    /// Whether that is for another reason than a first sample from before logging began, which is ordinary.
    pub has_unusual_bad: bool,
    /// Whether it has stamps that are believed although they are out of order.
    pub has_late: bool,
    earliest: Option<i64>,
}

/// A stretch of time in which a topic has messages.
#[derive(Clone, Copy)]
pub struct Piece {
    pub span: Span,
    /// The number of those messages that an input reads.
    pub events: u64,
    pub messages: u64,
}

impl Recorder {
    pub fn believe_all(mut self) -> Verdict {
        let span = self.series.iter().map(|series| series.span).reduce(Span::join);
        let is_bad = vec![false; self.series.len()];
        self.unstamped = None;
        Verdict::new(self, span, is_bad, None)
    }

    pub fn judge(self) -> Verdict {
        let began = beginning::beginning(&self);
        let fresh = began.map_or(i64::MIN, beginning::earliest_fresh);
        let is_zero_unset = beginning::is_zero_unset(&self.series);
        let is_candidate = |series: &Series| series.span.end >= fresh && !(is_zero_unset && series.is_zero());
        let candidates: Vec<usize> =
            (0..self.series.len()).filter(|&number| is_candidate(&self.series[number])).collect();
        let mut is_believed = order::believed(&self, &candidates, began);
        edges::doubt_strays(&self, began, &mut is_believed);

        let believed = self.series.iter().zip(&is_believed).filter(|(_, is_believed)| **is_believed);
        let fresh_spans = believed.map(|(series, _)| {
            let starts = [Some(series.span.start), series.second, began];
            let start = starts.into_iter().flatten().find(|&start| start >= fresh).unwrap_or(fresh);
            Span { start: start.min(series.span.end), end: series.span.end }
        });
        let Some(span) = fresh_spans.reduce(Span::join) else { return self.believe_all() };
        let mut clock: Vec<Mark> =
            self.series.iter().flat_map(|series| [series.first, series.last]).collect();
        clock.extend(&self.marks);
        clock.retain(|mark| is_believed[mark.series as usize] && span.contains(mark.nanos));
        clock.sort_by_key(|mark| mark.position);
        let is_bad = self.bad_series(span, &is_believed, &clock);
        let mut verdict = Verdict::new(self, Some(span), is_bad, began);
        for (number, series) in verdict.series.iter().enumerate() {
            verdict.topics[series.topic].has_late |= !is_believed[number] && !verdict.is_bad[number];
        }
        if verdict.needs_repair() {
            verdict.clock = clock;
        }
        verdict
    }

    /// For each series, whether all its stamps are bad.
    ///
    /// A doubted stamp within the span may belong to a message that was only written late, and then it stands.
    fn bad_series(&self, span: Span, is_believed: &[bool], clock: &[Mark]) -> Vec<bool> {
        let mut has_believed = vec![false; self.topics.len()];
        let mut leaves_span = vec![false; self.topics.len()];
        let wide = Span { start: span.start.saturating_sub(SLACK), end: span.end.saturating_add(SLACK) };
        let mut latest_believed = vec![i64::MIN; self.topics.len()];
        let mut goes_back = Vec::new();
        for (series, &is_believed) in self.series.iter().zip(is_believed) {
            goes_back.push(series.span.end.saturating_add(SLACK) < latest_believed[series.topic]);
            if is_believed {
                latest_believed[series.topic] = series.last.nanos;
            }
            has_believed[series.topic] |= is_believed;
            leaves_span[series.topic] |= !wide.covers(series.span);
        }
        let mut next_believed = vec![i64::MAX; self.topics.len()];
        let mut is_bad = vec![false; self.series.len()];
        for (number, series) in self.series.iter().enumerate().rev() {
            if is_believed[number] {
                next_believed[series.topic] = series.first.nanos;
                continue;
            }
            let is_on_other_clock = !has_believed[series.topic] && leaves_span[series.topic];
            let is_stuck = series.is_zero() || (series.count > 1 && !series.advances());
            // No message is written before its time.
            let is_ahead_of_topic = series.span.start > next_believed[series.topic];
            let is_ahead_of_file = !self.is_csv && is_ahead_of_its_place(series, clock);
            let is_ahead =
                series.count <= MOST_ACCIDENTAL_MESSAGES && (is_ahead_of_topic || is_ahead_of_file);
            let is_stale = series.count < LEAST_MESSAGES_IN_STEP && goes_back[number];
            let is_outside = span.distance(series.span) > 0;
            is_bad[number] = is_outside || is_on_other_clock || is_stuck || is_ahead || is_stale;
        }
        is_bad
    }
}

/// Whether the believed messages on both sides of a series agree on an earlier time than its own.
fn is_ahead_of_its_place(series: &Series, clock: &[Mark]) -> bool {
    let (before, after) = clock.split_at(clock.partition_point(|mark| mark.position < series.first.position));
    let (Some(before), Some(after)) = (before.last(), after.first()) else { return false };
    let latest = after.nanos.saturating_add(SLACK);
    before.nanos <= latest && series.first.nanos > latest
}

impl Verdict {
    fn new(recorder: Recorder, span: Option<Span>, is_bad: Vec<bool>, began: Option<i64>) -> Self {
        let mut verdict = Self {
            is_csv: recorder.is_csv,
            span,
            series: recorder.series,
            is_bad,
            clock: Vec::new(),
            unstamped: recorder.unstamped,
            topics: Vec::new(),
        };
        let mut topics = vec![TopicSpan::default(); recorder.topics.len()];
        for (number, series) in verdict.series.iter().enumerate() {
            let topic = &mut topics[series.topic];
            let good = verdict.good_span(number);
            topic.is_read |= series.is_read;
            let has_bad = good != Some(series.span);
            let is_old_first_sample =
                began.is_some() && topic.messages == 0 && verdict.has_one_old_stamp(series);
            topic.messages += series.count;
            topic.has_bad |= has_bad;
            topic.has_unusual_bad |= has_bad && !is_old_first_sample;
            topic.good = topic.good.into_iter().chain(good).reduce(Span::join);
            topic.earliest = topic.earliest.into_iter().chain([series.span.start]).min();
        }
        verdict.topics = topics;
        verdict
    }

    /// Whether the first stamp of a series is before the span, and no other stamp is.
    fn has_one_old_stamp(&self, series: &Series) -> bool {
        let is_old = |nanos: i64| self.span.is_some_and(|span| nanos < span.start);
        is_old(series.first.nanos) && !(series.advances() && series.second.is_some_and(is_old))
    }

    fn good_span(&self, number: usize) -> Option<Span> {
        let span = self.span.filter(|_| !self.is_bad[number])?;
        let own = self.series[number].span;
        Some(Span { start: own.start.max(span.start), end: own.end.min(span.end) })
    }

    /// Where the good stamps are.
    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.series.iter().enumerate().filter_map(|(number, series)| {
            Some(Piece {
                span: self.good_span(number)?,
                events: if series.is_read { series.count } else { 0 },
                messages: series.count,
            })
        })
    }

    /// Whether an input reads a message whose time must change.
    pub fn needs_repair(&self) -> bool {
        self.topics.iter().any(|topic| topic.is_read && topic.has_bad)
            || self.span.zip(self.unstamped).is_some_and(|(span, unstamped)| !span.covers(unstamped))
    }

    /// The topic of a message, or `None` if it has no stamp.
    pub(super) fn topic_of(&self, tag: Tag) -> Option<usize> {
        self.series.get(tag.series as usize).map(|series| series.topic)
    }

    /// The time of a message's place in the file, if its stamp is bad.
    pub(super) fn correction(&self, tag: Tag, nanos: i64) -> Option<i64> {
        let span = self.span.filter(|_| !self.clock.is_empty())?;
        if span.contains(nanos) && self.is_bad.get(tag.series as usize) != Some(&true) {
            return None;
        }
        let before = self.clock[..self.clock.partition_point(|mark| mark.position < tag.position)].last();
        let Some(topic) = self.topic_of(tag).filter(|_| self.is_csv) else {
            return Some(before.map_or(span.start, |mark| mark.nanos));
        };
        // A row has no place among the rows of other files.
        Some(match self.topics[topic] {
            TopicSpan { good: None, earliest: Some(earliest), .. } => {
                span.start.saturating_add(nanos.saturating_sub(earliest)).min(span.end)
            }
            _ => before
                .filter(|mark| self.series[mark.series as usize].topic == topic)
                .map_or(span.start, |mark| mark.nanos),
        })
    }
}
