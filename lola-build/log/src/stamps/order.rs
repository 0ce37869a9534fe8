//! Doubts the series whose stamps contradict their place in the file.
//!
//! The series are taken in turn, the most credible first. One is believed if its stamps lie between those of the
//! believed messages before and after it. A gap in time contradicts nothing, so an outage is always believed.

use super::parts::parts;
use super::recorder::{Mark, Recorder, Series};
use super::span::{SLACK, Span};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Where the time of a topic jumps back at one in so many messages, the file is in no order to judge by.
const MESSAGES_PER_JUMP_BACK: u64 = 5;
/// A topic that is written in blocks has at least so many messages in each.
const LEAST_BLOCK_MESSAGES: u64 = 4;
/// So many advancing stamps that stand by themselves in the file are a clock that was set, and no accident.
const LEAST_MESSAGES_OF_A_CLOCK: u64 = 20;

/// For each series, whether it is believed. `candidates` are the series that are not already known to be bad.
pub fn believed(recorder: &Recorder, candidates: &[usize], began: Option<i64>) -> Vec<bool> {
    let mut judge = Judge::new(recorder, began);
    if !recorder.is_csv {
        judge.judge_together(candidates);
    }
    let mut by_topic = vec![Vec::new(); recorder.topics.len()];
    for &number in candidates {
        by_topic[recorder.series[number].topic].push(number);
    }
    for (topic, own) in recorder.topics.iter().zip(&by_topic) {
        if recorder.is_csv || judge.is_written_in_blocks(own, topic.jumps_to_it) {
            judge.judge_together(own);
        }
    }
    judge.is_believed
}

struct Judge<'a> {
    series: &'a [Series],
    /// For each series, the messages whose place and stamp are known.
    marks: Vec<Vec<Mark>>,
    began: Option<i64>,
    is_believed: Vec<bool>,
}

/// The stamps of believed messages, by their position.
#[derive(Default)]
struct BelievedStamps(BTreeMap<u64, i64>);

impl BelievedStamps {
    fn agrees_with(&self, mark: &Mark) -> bool {
        let before = self.0.range(..mark.position).next_back();
        let after = self.0.range(mark.position..).next();
        before.is_none_or(|(_, nanos)| nanos.saturating_sub(SLACK) <= mark.nanos)
            && after.is_none_or(|(_, nanos)| mark.nanos <= nanos.saturating_add(SLACK))
    }

    /// Whether all of a series comes before or after all believed messages in the file.
    fn is_apart_from(&self, series: &Series) -> bool {
        self.0.range(series.first.position..).next().is_none()
            || self.0.range(..series.last.position).next().is_none()
    }
}

impl<'a> Judge<'a> {
    fn new(recorder: &'a Recorder, began: Option<i64>) -> Self {
        let series = &recorder.series[..];
        let mut marks: Vec<Vec<Mark>> = series.iter().map(|series| vec![series.first]).collect();
        for mark in recorder.marks.iter().chain(series.iter().map(|series| &series.last)) {
            marks[mark.series as usize].push(*mark);
        }
        marks.iter_mut().for_each(|own| own.dedup_by_key(|mark| mark.position));
        Self { series, marks, began, is_believed: vec![false; series.len()] }
    }

    /// Judges series against each other.
    fn judge_together(&mut self, chosen: &[usize]) {
        if self.is_in_no_order(chosen) {
            chosen.iter().for_each(|&number| self.is_believed[number] = true);
            return;
        }
        let mut clock = BelievedStamps::default();
        for number in self.by_credibility(chosen) {
            let marks = &self.marks[number];
            let agreeing: Vec<&Mark> = marks.iter().filter(|mark| clock.agrees_with(mark)).collect();
            let needed = if self.series[number].advances() { marks.len().div_ceil(2) } else { marks.len() };
            self.is_believed[number] = agreeing.len() >= needed;
            if self.is_believed[number] {
                clock.0.extend(agreeing.iter().map(|mark| (mark.position, mark.nanos)));
            }
        }
        for &number in chosen {
            let series = &self.series[number];
            let is_clock = series.count >= LEAST_MESSAGES_OF_A_CLOCK && series.span.length() > SLACK;
            self.is_believed[number] |= is_clock && clock.is_apart_from(series);
        }
    }

    fn is_in_no_order(&self, chosen: &[usize]) -> bool {
        let mut latest = BTreeMap::new();
        let mut jumps_back = 0;
        for series in chosen.iter().map(|&number| &self.series[number]) {
            let before = latest.insert(series.topic, series.last.nanos);
            jumps_back += u64::from(before.is_some_and(|before| series.first.nanos < before));
        }
        jumps_back * MESSAGES_PER_JUMP_BACK >= self.messages(chosen.iter())
    }

    /// Whether most of a topic is doubted only because the file has one topic after the other, as converters write it.
    fn is_written_in_blocks(&self, own: &[usize], jumps_to_it: u64) -> bool {
        let doubted = || own.iter().filter(|&&number| !self.is_believed[number]);
        let Some(span) = doubted().map(|&number| self.series[number].span).reduce(Span::join) else {
            return false;
        };
        let blocks = jumps_to_it.max(1);
        let messages = self.messages(own.iter());
        2 * self.messages(doubted()) > messages
            && messages / blocks >= LEAST_BLOCK_MESSAGES
            && span.length() / blocks as i64 > SLACK
    }

    fn messages<'b>(&self, chosen: impl Iterator<Item = &'b usize>) -> u64 {
        chosen.map(|&number| self.series[number].count).sum()
    }

    /// The `chosen` series, the most credible first.
    fn by_credibility(&self, chosen: &[usize]) -> Vec<usize> {
        let parts = parts(self.series, chosen.iter().copied());
        let median_start = self.median_start(chosen);
        let mut ranked = Vec::new();
        for part in &parts {
            let is_on_stated_clock = part.series.iter().any(|&number| self.starts_with_logging(number));
            for &number in &part.series {
                let series = &self.series[number];
                let credibility = Credibility {
                    is_on_stated_clock,
                    weight_of_part: part.weight(),
                    starts_with_logging: self.starts_with_logging(number),
                    advances: series.advances(),
                    messages: series.count,
                    nearness_to_median: Reverse(series.span.start.abs_diff(median_start)),
                };
                ranked.push((Reverse(credibility), number));
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, number)| number).collect()
    }

    fn starts_with_logging(&self, number: usize) -> bool {
        let series = &self.series[number];
        let is_near = |began: i64| series.span.start.abs_diff(began) <= SLACK.unsigned_abs();
        series.advances() && self.began.is_some_and(is_near)
    }

    fn median_start(&self, chosen: &[usize]) -> i64 {
        let mut starts: Vec<i64> = chosen.iter().map(|&number| self.series[number].span.start).collect();
        starts.sort_unstable();
        starts.get(starts.len().saturating_sub(1) / 2).copied().unwrap_or(0)
    }
}

/// What speaks for a series. An earlier field outweighs all later ones.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Credibility {
    /// Its part of the log is on the clock that a ULog's header names.
    is_on_stated_clock: bool,
    /// Above all, how many topics share its clock.
    weight_of_part: (usize, bool, u64),
    starts_with_logging: bool,
    advances: bool,
    messages: u64,
    nearness_to_median: Reverse<u64>,
}
