//! Doubts the stamps that the order of the file cannot refute: old ones at its start, and future ones at its end.
//!
//! Such a stamp looks just like a real outage, so it takes good evidence to doubt it.

use super::parts::{LONG_SILENCE, Part, parts};
use super::recorder::{Recorder, Series};
use super::span::{SECOND, SLACK, Span};
use std::collections::BTreeSet;

/// A sample that was taken this long before logging began is still fresh.
const FRESH: i64 = SECOND / 50;
/// So many topics show when logging began, by when most of them start.
const LEAST_TOPICS_TO_AGREE: usize = 8;
/// A topic whose mean step is no longer than this shows that logging is under way.
const FAST_STEP: i64 = SECOND / 20;
/// A log with fewer messages does not show what is usual for it.
const LEAST_USUAL_MESSAGES: u64 = 20;
/// A gap is unusual if it is so many times a topic's mean step.
const UNUSUAL_STEPS: i64 = 20;
const MOST_STRAY_MESSAGES: u64 = 16;

/// The earliest stamp to believe, if logging began at `began`.
pub fn earliest_fresh(began: i64) -> i64 {
    began.saturating_sub(FRESH)
}

/// When logging began, if that is known and the stamps bear it out.
pub fn beginning(recorder: &Recorder) -> Option<i64> {
    let stated = recorder.began.filter(|&began| began > 0);
    if stated.is_none() && !recorder.is_csv {
        return None;
    }
    let began = stated.max(usual_first_stamp(recorder, stated.map_or(i64::MIN, earliest_fresh)))?;
    let fresh = earliest_fresh(began);
    // A logger starts with the latest sample of each topic, however old. So it is the second that tells.
    let mut early = 0;
    let mut punctual = 0;
    for series in recorder.series.iter().filter(|series| is_running(series)) {
        match series.second {
            Some(second) if second >= fresh => {
                punctual += u32::from(second.saturating_sub(began) <= LONG_SILENCE)
            }
            _ => early += u32::from(recorder.is_csv || series.span.end >= fresh.saturating_sub(SLACK)),
        }
    }
    let most_early = if recorder.is_csv { 0 } else { punctual };
    (punctual > 0 && early <= most_early).then_some(began)
}

fn is_running(series: &Series) -> bool {
    series.advances() && series.count > 2
}

/// When the logger wrote its first sample of each topic. On a slow card, that is well after the time in the header.
fn usual_first_stamp(recorder: &Recorder, earliest: i64) -> Option<i64> {
    let running = recorder.series.iter().filter(|series| is_running(series));
    let under_way = running.filter_map(|series| series.second).filter(|&second| second >= earliest).min()?;
    let has_fast_topic = recorder.series.iter().any(|other| {
        is_running(other)
            && other.span.length() / other.count as i64 <= FAST_STEP
            && other.span.start <= under_way.saturating_add(FAST_STEP)
    });
    let mut seen = BTreeSet::new();
    let firsts = recorder.series.iter().filter(|series| seen.insert(series.topic));
    let mut stamps: Vec<i64> =
        firsts.map(|series| series.first.nanos).filter(|&first| first <= under_way).collect();
    stamps.sort_unstable();
    (has_fast_topic && stamps.len() >= LEAST_TOPICS_TO_AGREE).then(|| stamps[stamps.len() * 3 / 4])
}

/// Whether the log starts so long after 0 that a stamp of 0 was never set.
pub fn is_zero_unset(all: &[Series]) -> bool {
    let others = || all.iter().filter(|series| !series.is_zero());
    let Some(start) = others().map(|series| series.span.start).min() else { return false };
    let steps: u64 = others().map(|series| series.count - 1).sum();
    let length = others().map(|series| series.span.length()).fold(0, i64::saturating_add);
    steps >= LEAST_USUAL_MESSAGES && start > SLACK && start / UNUSUAL_STEPS > length / steps as i64
}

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
        strays.len() as u64 <= MOST_STRAY_MESSAGES && are_strays(all, strays, rest, edge)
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Start,
    End,
}

/// Whether the parts at an edge are too few messages, too far from the rest of the log, to be believed.
fn are_strays(all: &[Series], strays: &[Part], rest: &[Part], edge: Edge) -> bool {
    let span_of = |parts: &[Part]| parts.iter().map(|part| part.span).reduce(Span::join);
    let (Some(stray_span), Some(span)) = (span_of(strays), span_of(rest)) else { return false };
    let gap = stray_span.distance(span);
    let messages: u64 = strays.iter().map(|part| part.messages).sum();
    let topics: BTreeSet<usize> = strays.iter().flat_map(|part| &part.topics).copied().collect();
    let usual = || rest.iter().flat_map(|part| &part.series).map(|&number| &all[number]);
    let is_gap_unusual_for = |topic: &usize| {
        let count: u64 = usual().filter(|series| series.topic == *topic).map(|series| series.count).sum();
        count < 2 || gap / UNUSUAL_STEPS > span.length() / count as i64
    };
    if usual().map(|series| series.count).sum::<u64>() < LEAST_USUAL_MESSAGES
        || !topics.iter().all(is_gap_unusual_for)
    {
        return false;
    }
    let advancing: BTreeSet<usize> = rest.iter().flat_map(|part| &part.advancing).copied().collect();
    let is_longer_than_log = gap > span.length();
    if advancing.is_subset(&topics) && advancing.len() < 2 {
        return messages == 1 && is_longer_than_log;
    }
    // Topics that agree on a time after an outage confirm it. Old samples may all date from the boot.
    let is_unconfirmed = strays.iter().all(|part| part.topics.len() == 1);
    let is_one_of_each = messages == topics.len() as u64;
    (is_one_of_each && (is_unconfirmed || edge == Edge::Start))
        || (is_unconfirmed && messages <= MOST_STRAY_MESSAGES && is_longer_than_log)
}
