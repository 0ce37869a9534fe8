//! Doubts the stamps that the order of the file cannot refute: old ones at its start, and future ones at its end.
//!
//! Such a stamp looks just like a real outage, so it takes good evidence to doubt it.

use super::parts::{LONG_SILENCE, Part, parts};
use super::recorder::{Recorder, Series};
use super::span::Span;
use super::{Edge, LEAST_MESSAGES_IN_STEP, LEAST_USUAL_MESSAGES, UNUSUAL_STEPS};
use std::collections::BTreeSet;

/// Only so many parts at each end can be strays.
const MOST_STRAY_PARTS: usize = 16;

/// Stops believing the stray parts at both ends of the log.
pub fn doubt_strays(recorder: &Recorder, began: Option<i64>, is_believed: &mut [bool]) {
    let all = &recorder.series[..];
    let mut parts = parts(all, (0..all.len()).filter(|&number| is_believed[number]));
    let mut doubt = |part: &Part| part.series.iter().for_each(|&number| is_believed[number] = false);
    if recorder.is_csv {
        let is_foreign = foreign_files(all, &parts);
        let mut is_foreign = is_foreign.into_iter();
        parts.extract_if(.., |_| is_foreign.next() == Some(true)).for_each(|part| doubt(&part));
    }
    let Some(main) = (0..parts.len()).rev().max_by_key(|&index| parts[index].weight()) else { return };
    let is_stray = |strays: &[Part], rest: &[Part], edge| {
        strays.len() <= MOST_STRAY_PARTS && !Gap::new(all, strays, rest, edge).is_outage()
    };
    let end = (main + 1..parts.len()).find(|&end| is_stray(&parts[end..], &parts[..end], Edge::End));
    let (parts, late) = parts.split_at(end.unwrap_or(parts.len()));
    late.iter().for_each(&mut doubt);
    if began.is_none() {
        let start = (1..=main).rev().find(|&start| is_stray(&parts[..start], &parts[start..], Edge::Start));
        parts[..start.unwrap_or(0)].iter().for_each(doubt);
    }
}

/// For each part, whether it consists of whole CSV files on another clock than the main part's.
fn foreign_files(all: &[Series], parts: &[Part]) -> Vec<bool> {
    let Some(main) = parts.iter().rev().max_by_key(|part| (part.is_read, part.weight())) else {
        return Vec::new();
    };
    // A file with long pauses ties the files in all its parts to the main one.
    let tied = parts.iter().filter(|part| !part.topics.is_disjoint(&main.topics));
    let span = tied.map(|part| part.span).fold(main.span, Span::join);
    let is_far = |part: &&Part| part.span.distance(span) > span.length().max(LONG_SILENCE);
    let near: BTreeSet<usize> =
        parts.iter().filter(|part| !is_far(part)).flat_map(|part| &part.topics).copied().collect();
    let is_foreign = |part: &Part| {
        let is_read = part.series.iter().any(|&number| all[number].is_read);
        let is_outnumbered = main.messages >= LEAST_USUAL_MESSAGES
            && main.advancing.len() >= 2 * part.advancing.len()
            && (main.advancing.len() >= 2 || part.messages > 1);
        part.topics.is_disjoint(&near) && (!is_read || is_outnumbered)
    };
    parts.iter().map(is_foreign).collect()
}

/// The parts on one side of a gap.
struct Side<'a> {
    all: &'a [Series],
    parts: &'a [Part],
    span: Span,
}

impl<'a> Side<'a> {
    fn new(all: &'a [Series], parts: &'a [Part]) -> Self {
        let span = parts.iter().map(|part| part.span).reduce(Span::join).unwrap_or(Span::at(0));
        Self { all, parts, span }
    }

    fn topics(&self) -> BTreeSet<usize> {
        self.parts.iter().flat_map(|part| &part.topics).copied().collect()
    }

    fn series_of(&self, topic: usize) -> impl Iterator<Item = &Series> {
        let series = self.parts.iter().flat_map(|part| &part.series).map(|&number| &self.all[number]);
        series.filter(move |series| series.topic == topic)
    }

    fn messages_of(&self, topic: usize) -> u64 {
        self.series_of(topic).map(|series| series.count).sum()
    }
}

/// A long silence of all topics near one end of the log.
struct Gap<'a> {
    /// What lies between the gap and that end.
    beyond: Side<'a>,
    rest: Side<'a>,
    edge: Edge,
}

impl<'a> Gap<'a> {
    fn new(all: &'a [Series], beyond: &'a [Part], rest: &'a [Part], edge: Edge) -> Self {
        Self { beyond: Side::new(all, beyond), rest: Side::new(all, rest), edge }
    }

    fn length(&self) -> i64 {
        self.beyond.span.distance(self.rest.span)
    }

    /// Whether the stamps beyond it are believed. Each reason is a row of the table in docs/replay.md.
    fn is_outage(&self) -> bool {
        let topics = self.beyond.topics();
        topics.iter().any(|&topic| self.clock_runs_beyond(topic) || self.is_usual_for(topic))
            || self.is_confirmed_by_two_topics()
            || self.is_short_in_log_of_one_topic()
            || self.is_in_short_log()
    }

    fn clock_runs_beyond(&self, topic: usize) -> bool {
        let span = self.beyond.series_of(topic).map(|series| series.span).reduce(Span::join);
        let messages = self.beyond.messages_of(topic) + self.rest.messages_of(topic);
        span.is_some_and(|span| span.length() > 0) && messages >= LEAST_MESSAGES_IN_STEP
    }

    fn is_usual_for(&self, topic: usize) -> bool {
        let messages = self.rest.messages_of(topic);
        if messages < 2 {
            return false;
        }
        let mean_step = self.rest.span.length() / messages as i64;
        self.length() / UNUSUAL_STEPS <= mean_step.max(self.long_step_beside(topic))
    }

    /// The topic's step next to the gap if that is a long one, as when the topic has slowed down. Otherwise 0.
    fn long_step_beside(&self, topic: usize) -> i64 {
        let mut nearest_first: Vec<&Series> = self.rest.series_of(topic).collect();
        nearest_first.sort_by_key(|series| series.span.distance(self.beyond.span));
        match nearest_first[..] {
            [nearest, next, ..] if nearest.count == 1 => nearest.span.distance(next.span),
            _ => 0,
        }
    }

    /// A topic that appears only beyond the gap is no witness. Nor is any at the start, where old samples may all
    /// date from the boot.
    fn is_confirmed_by_two_topics(&self) -> bool {
        let known = self.rest.topics();
        let is_confirmed = |part: &Part| part.topics.intersection(&known).count() >= 2;
        self.edge == Edge::End && self.beyond.parts.iter().any(is_confirmed)
    }

    fn is_short_in_log_of_one_topic(&self) -> bool {
        let running: BTreeSet<usize> =
            self.rest.parts.iter().flat_map(|part| &part.advancing).copied().collect();
        let has_one_topic = running.len() < 2 && running.is_subset(&self.beyond.topics());
        has_one_topic && self.length() <= self.rest.span.length()
    }

    fn is_in_short_log(&self) -> bool {
        self.rest.parts.iter().map(|part| part.messages).sum::<u64>() < LEAST_USUAL_MESSAGES
    }
}
