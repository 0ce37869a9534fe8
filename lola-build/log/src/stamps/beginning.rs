//! Finds when logging began. Stamps from before that are bad.

use super::parts::LONG_SILENCE;
use super::recorder::{Recorder, Series};
use super::span::{SECOND, SLACK};
use super::{LEAST_USUAL_MESSAGES, UNUSUAL_STEPS};
use std::collections::BTreeSet;

/// A sample that was taken this long before logging began is still fresh.
const FRESH: i64 = SECOND / 50;
/// So many topics show when logging began, by when most of them start.
const LEAST_TOPICS_TO_AGREE: usize = 8;
/// A topic whose mean step is no longer than this shows that logging is under way.
const FAST_STEP: i64 = SECOND / 20;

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
    let earliest = stated.map_or(i64::MIN, earliest_fresh);
    let began = stated.max(usual_first_stamp(recorder, earliest))?;
    is_borne_out(recorder, began).then_some(began)
}

fn is_borne_out(recorder: &Recorder, began: i64) -> bool {
    let running = || recorder.series.iter().filter(|series| is_running(series));
    let punctual = running().filter(|series| starts_punctually(series, began)).count();
    let early = || running().filter(|series| starts_early(series, began));
    let is_refuted = if recorder.is_csv {
        // No header states the time, so one file is enough to refute it.
        early().next().is_some()
    } else {
        early().filter(|series| lasts_until(series, began)).count() > punctual
    };
    punctual > 0 && !is_refuted
}

/// A logger starts with the latest sample of each topic, however old. So it is the second that tells.
fn starts_early(series: &Series, began: i64) -> bool {
    series.second.is_none_or(|second| second < earliest_fresh(began))
}

fn starts_punctually(series: &Series, began: i64) -> bool {
    let is_soon = series.second.is_some_and(|second| second.saturating_sub(began) <= LONG_SILENCE);
    is_soon && !starts_early(series, began)
}

fn lasts_until(series: &Series, began: i64) -> bool {
    series.span.end >= earliest_fresh(began).saturating_sub(SLACK)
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
