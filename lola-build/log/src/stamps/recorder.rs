//! Sums up the stamps of a file while it is read, in little memory.

use super::span::{SLACK, Span};
use crate::sorter::Tag;

/// After each so many series, the step that ends a series doubles.
const SERIES_BETWEEN_DOUBLINGS: usize = 1 << 14;
/// When there are so many marks, half of them go.
const MOST_MARKS: usize = 1 << 17;
/// The high bits of a position number its source.
pub(super) const POSITION_BITS: u32 = 40;

/// One message's stamp and place.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub position: u64,
    pub nanos: i64,
    pub series: u32,
}

/// Consecutive messages of one topic whose stamps do not jump. They are believed or doubted together.
#[derive(Clone, Copy)]
pub(super) struct Series {
    pub topic: usize,
    pub is_read: bool,
    pub count: u64,
    pub span: Span,
    pub first: Mark,
    pub last: Mark,
    /// The stamp of its second message.
    pub second: Option<i64>,
}

impl Series {
    pub fn advances(&self) -> bool {
        self.span.length() > 0
    }

    pub fn is_zero(&self) -> bool {
        self.span == Span::at(0)
    }
}

/// What the recorder remembers of one topic.
#[derive(Clone, Copy)]
pub(super) struct TopicState {
    /// The number of its latest series. Before its first message, this is past the end of the list.
    series: usize,
    /// How many long steps of about one length it has just taken, the last of them, and the position that it led to.
    steady_steps: u32,
    long_step: i64,
    long_step_position: u64,
    /// How often the time jumped from another topic's message to one of this topic.
    pub jumps_to_it: u64,
}

impl TopicState {
    const SILENT: Self =
        Self { series: usize::MAX, steady_steps: 0, long_step: 0, long_step_position: 0, jumps_to_it: 0 };

    /// Whether a long step after the message `last` is just the period of a slow topic.
    fn is_steady(&mut self, last: Mark, next: Mark) -> bool {
        let step = next.nanos.saturating_sub(last.nanos);
        let is_alike = step > 0 && step / 2 <= self.long_step && self.long_step / 2 <= step;
        let goes_on = is_alike && self.long_step_position == last.position;
        self.steady_steps = if goes_on { self.steady_steps.saturating_add(1) } else { 1 };
        self.long_step = step;
        self.long_step_position = next.position;
        self.steady_steps >= 3
    }
}

/// Takes the stamps of one native file, or those of all CSV files with each file as a topic.
pub struct Recorder {
    pub(super) is_csv: bool,
    pub(super) topics: Vec<TopicState>,
    pub(super) series: Vec<Series>,
    /// The messages on both sides of each jump in time, in the order of the file.
    pub(super) marks: Vec<Mark>,
    /// When logging began, if the file says so.
    pub began: Option<i64>,
    /// The times that messages without a stamp were given, if an input reads those.
    pub(super) unstamped: Option<Span>,
    latest: Mark,
    longest_step: u64,
    jumps: u64,
    /// Only one in so many jumps is marked.
    mark_stride: u64,
}

impl Recorder {
    /// For all CSV files together, which are the source 0.
    pub fn for_csv() -> Self {
        Self { is_csv: true, ..Self::for_file(0) }
    }

    /// For one file. The native files of a log are its sources from 1 on.
    pub fn for_file(number: usize) -> Self {
        Self {
            is_csv: false,
            topics: Vec::new(),
            series: Vec::new(),
            marks: Vec::new(),
            began: None,
            unstamped: None,
            latest: Mark { position: (number as u64) << POSITION_BITS, nanos: 0, series: Tag::UNSTAMPED },
            longest_step: SLACK.unsigned_abs(),
            jumps: 0,
            mark_stride: 1,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, topic: usize, nanos: i64, is_read: bool) -> Tag {
        let position = self.latest.position + 1;
        let number = self.topics.get(topic).map_or(usize::MAX, |topic| topic.series);
        match self.series.get_mut(number) {
            Some(series)
                if is_within(nanos, series.last.nanos, SLACK)
                    && is_within(nanos, self.latest.nanos, SLACK) =>
            {
                self.latest = Mark { position, nanos, series: number as u32 };
                extend(series, self.latest);
            }
            _ => self.add_after_jump(topic, Mark { position, nanos, series: number as u32 }, is_read),
        }
        Tag { position, series: self.latest.series }
    }

    /// Takes a message that is read, and has only the time of the message before it.
    pub fn add_unstamped(&mut self, nanos: i64) -> Tag {
        self.unstamped = Some(self.unstamped.map_or(Span::at(nanos), |span| span.join(Span::at(nanos))));
        self.latest.position += 1;
        Tag { position: self.latest.position, series: Tag::UNSTAMPED }
    }

    #[inline(never)]
    fn add_after_jump(&mut self, topic: usize, mut mark: Mark, is_read: bool) {
        if topic >= self.topics.len() {
            self.topics.resize(topic + 1, TopicState::SILENT);
        }
        let own = &mut self.topics[topic];
        let current = self.series.get_mut(own.series).and_then(|series| {
            let is_short = mark.nanos.abs_diff(series.last.nanos) <= self.longest_step;
            (is_short || own.is_steady(series.last, mark)).then_some(series)
        });
        match current {
            Some(series) => extend(series, mark),
            None => {
                own.series = self.series.len();
                mark.series = own.series as u32;
                let span = Span::at(mark.nanos);
                self.series.push(Series {
                    topic,
                    is_read,
                    count: 1,
                    span,
                    first: mark,
                    last: mark,
                    second: None,
                });
                if self.series.len().is_multiple_of(SERIES_BETWEEN_DOUBLINGS) {
                    self.longest_step = self.longest_step.saturating_mul(2);
                }
            }
        }
        let before = std::mem::replace(&mut self.latest, mark);
        if let Some(series_before) = self.series.get(before.series as usize)
            && !is_within(mark.nanos, before.nanos, SLACK)
        {
            own.jumps_to_it += u64::from(series_before.topic != topic);
            self.mark_jump([before, mark]);
        }
    }

    fn mark_jump(&mut self, sides: [Mark; 2]) {
        self.jumps += 1;
        if !self.jumps.is_multiple_of(self.mark_stride) {
            return;
        }
        self.marks.extend(sides);
        if self.marks.len() >= MOST_MARKS {
            self.marks = self.marks.chunks(2).step_by(2).flatten().copied().collect();
            self.mark_stride *= 2;
        }
    }
}

/// Whether two stamps differ by at most `slack`.
///
/// A difference that wraps around is one of over 290 years, and is not taken for a small one in a real log.
#[inline(always)]
fn is_within(nanos: i64, other: i64, slack: i64) -> bool {
    nanos.wrapping_sub(other).wrapping_add(slack) as u64 <= 2 * slack as u64
}

#[inline(always)]
fn extend(series: &mut Series, mark: Mark) {
    if series.count == 1 {
        series.second = Some(mark.nanos);
    }
    series.count += 1;
    series.last.position = mark.position;
    series.last.nanos = mark.nanos;
    if mark.nanos >= series.span.end {
        series.span.end = mark.nanos;
    } else {
        series.span.start = series.span.start.min(mark.nanos);
    }
}
