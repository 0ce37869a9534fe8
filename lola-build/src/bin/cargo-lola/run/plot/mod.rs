//! `--plot`: gathers what the page shows, in memory that does not grow with the log.
//!
//! Each stream is kept twice: coarsely over the whole log, and exactly in an *excerpt* around the start of each alarm.

mod chart;
mod envelope;
mod marks;
mod page;
mod strip;

pub use page::Caption;

use super::requirements::{Change, SpanEdge, SpanKind};
use chart::{Chart, Spread};
use envelope::Bucket;
use lola_build::Error;
use lola_build::internal::eval::{Finding, RingBuffer, Run};
use lola_build::internal::ir::StreamId;
use lola_build::internal::plan::Analysis;
use lola_log::{Location, Seconds};
use marks::Marks;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use strip::Strip;

/// The rows that are kept exactly before and after the start of an alarm.
pub const ROWS_BEFORE: u64 = 32;
const ROWS_AFTER: u64 = 32;
const MOST_STREAMS: usize = 200;
/// These two are shared among the streams, and bound the size of the page.
const MOST_BUCKETS: usize = 60_000;
const MOST_EXACT_BYTES: u64 = 2_000_000;
/// About what a time label takes on the page.
const LABEL_BYTES: u64 = 12;

struct PlottedStream {
    chart: Chart,
    buckets: Vec<Bucket>,
    /// A value for each row of the excerpts, unless the stream has none there or the log broke off before it was known.
    /// A chart that spans several values has no exact ones.
    exact: Vec<Option<f64>>,
}

pub struct Plot<'a> {
    path: &'a Path,
    analysis: &'a Analysis,
    series: Vec<PlottedStream>,
    /// The number of inputs and outputs that there was no room for.
    left_out: usize,
    marks: Marks,
    /// One for each requirement, in the order of the spec.
    strips: Vec<Strip>,
    /// The number of positions that have been taken in.
    length: u64,
    bucket_width: u64,
    most_buckets: usize,
    /// The time of each bucket's first row.
    bucket_times: Vec<String>,
    /// The positions of the alarms whose excerpts are still to come.
    excerpt_centres: BTreeSet<u64>,
    /// The first position and the one past the last of each excerpt.
    excerpts: Vec<[u64; 2]>,
    excerpt_times: Vec<String>,
    excerpt_end: u64,
    excerpts_left: u64,
    /// A reserve of excerpts, for the first ranges of each finding.
    spare_excerpts_left: u64,
}

impl<'a> Plot<'a> {
    pub fn new(
        path: &'a Path,
        logs: &[PathBuf],
        analysis: &'a Analysis,
        names: &[String],
    ) -> Result<Self, Error> {
        check_target(path, logs)?;
        let mut streams = chart::choose(&analysis.spec, names)?;
        let left_out =
            if names.is_empty() { streams.drain(MOST_STREAMS.min(streams.len())..).count() } else { 0 };
        let shares = streams.len() + 1;
        let digits: u64 =
            streams.iter().map(|chart| 2 + 2 * analysis.spec[chart.streams[0]].ty.bytes()).sum();
        let excerpts = MOST_EXACT_BYTES / (digits + LABEL_BYTES) / (ROWS_BEFORE + ROWS_AFTER);
        let series =
            streams.into_iter().map(|chart| PlottedStream { chart, buckets: Vec::new(), exact: Vec::new() });
        let requirements = analysis.spec.requirements();
        let strips = requirements.clone().count();
        Ok(Self {
            path,
            analysis,
            series: series.collect(),
            left_out,
            marks: Marks::new(analysis.spec.streams.len()),
            strips: requirements.map(|(id, _)| Strip::new(id, strips)).collect(),
            length: 0,
            bucket_width: 1,
            most_buckets: 2 * (MOST_BUCKETS / shares / 2).clamp(256, 8192),
            bucket_times: Vec::new(),
            excerpt_centres: BTreeSet::new(),
            excerpts: Vec::new(),
            excerpt_times: Vec::new(),
            excerpt_end: 0,
            excerpts_left: excerpts - excerpts / 10,
            spare_excerpts_left: (excerpts / 10).max(10),
        })
    }

    /// Fails if `--plot-streams` has a wrong name.
    pub fn check_streams(analysis: &Analysis, names: &[String]) -> Result<(), Error> {
        chart::choose(&analysis.spec, names).map(drop)
    }

    pub fn streams(&self) -> impl Iterator<Item = StreamId> {
        self.series.iter().flat_map(|series| &series.chart.streams).copied()
    }

    /// Takes a change of a requirement, before the step that has made it.
    pub fn add_change(&mut self, change: &Change) {
        self.strips[change.number].add(change);
        match (change.kind, change.edge) {
            (SpanKind::InScope, _) => {}
            (SpanKind::Violated, SpanEdge::Begins) => {
                let earlier = self.marks.begin_violation(change);
                earlier.into_iter().for_each(|earlier| self.plan_excerpt(change.position, earlier));
            }
            (SpanKind::Violated, SpanEdge::Ends | SpanEdge::LastsToEnd) => self.marks.end_violation(change),
        }
    }

    /// Takes the latest step.
    pub fn step(&mut self, run: &impl Run, locations: &RingBuffer<Location>) {
        for occurrence in run.occurrences() {
            if matches!(occurrence.finding, Finding::Alarm(id) if self.is_requirement(id)) {
                continue;
            }
            let earlier = self.marks.add(occurrence, locations.get(occurrence.position));
            earlier.into_iter().for_each(|earlier| self.plan_excerpt(occurrence.position, earlier));
        }
        for alarm in run.detailed_alarms() {
            if self.is_requirement(alarm.trigger) {
                continue;
            }
            let earlier = self.marks.add_detailed(alarm, locations.get(alarm.position));
            earlier.into_iter().for_each(|earlier| self.plan_excerpt(alarm.position, earlier));
        }
        self.take_rows(run.settled(), run, locations);
    }

    /// The alarm of a requirement is marked as the violation that it begins.
    fn is_requirement(&self, trigger: StreamId) -> bool {
        self.analysis.spec[trigger].is_requirement()
    }

    /// Plans an excerpt around the start of a range, if there is room. Its finding has had `earlier` ranges before.
    fn plan_excerpt(&mut self, position: u64, earlier: u64) {
        let is_spare = self.excerpts_left == 0 && earlier < 3;
        let left = if is_spare { &mut self.spare_excerpts_left } else { &mut self.excerpts_left };
        if *left > 0 && self.excerpt_centres.insert(position) {
            *left -= 1;
        }
    }

    fn take_rows(&mut self, end: u64, run: &impl Run, locations: &RingBuffer<Location>) {
        for position in self.length..end {
            if position & (self.bucket_width - 1) == 0 {
                self.begin_bucket(self.label(locations.get(position)));
            }
            for series in &mut self.series {
                let Some(bucket) = series.buckets.last_mut() else { continue };
                let chart = &series.chart;
                for &id in &chart.streams {
                    if chart.spread == Some(Spread::Instances) {
                        run.instances(id).for_each(|(_, value)| bucket.add(chart.height(value)));
                    } else if let Some(value) = run.value(id, position) {
                        bucket.add(chart.height(value));
                    }
                }
            }
            if self.excerpt_centres.first() == Some(&position) {
                self.excerpt_centres.pop_first();
                let start = position.saturating_sub(ROWS_BEFORE).max(self.excerpt_end);
                (start..position).for_each(|earlier| self.add_to_excerpt(earlier, run, locations));
                self.excerpt_end = position + ROWS_AFTER;
            }
            if position < self.excerpt_end {
                self.add_to_excerpt(position, run, locations);
            }
        }
        self.length = end;
    }

    fn label(&self, location: &Location) -> String {
        if self.analysis.spec.is_timed {
            Seconds(location.nanos.into()).to_string()
        } else {
            location.label().into_owned()
        }
    }

    fn begin_bucket(&mut self, time: String) {
        if self.bucket_times.len() == self.most_buckets {
            self.bucket_width *= 2;
            self.bucket_times = self.bucket_times.drain(..).step_by(2).collect();
            self.series.iter_mut().for_each(|series| series.buckets = envelope::coarsen(&series.buckets));
        }
        self.bucket_times.push(time);
        self.series.iter_mut().for_each(|series| series.buckets.push(Bucket::EMPTY));
    }

    fn add_to_excerpt(&mut self, position: u64, run: &impl Run, locations: &RingBuffer<Location>) {
        match self.excerpts.last_mut() {
            Some([_, end]) if *end == position => *end += 1,
            _ => self.excerpts.push([position, position + 1]),
        }
        self.excerpt_times.push(self.label(locations.get(position)));
        for series in self.series.iter_mut().filter(|series| series.chart.spread.is_none()) {
            let value = run.value(series.chart.streams[0], position);
            series.exact.push(value.map(|value| series.chart.height(value)));
        }
    }
}

/// Fails before a long run and not after it, and keeps a slip of the hand from overwriting a log.
fn check_target(path: &Path, logs: &[PathBuf]) -> Result<(), Error> {
    let is_page = path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("html") || end.eq_ignore_ascii_case("htm"));
    let real_path = path.canonicalize().ok();
    if !is_page || (real_path.is_some() && logs.iter().any(|log| real_path == log.canonicalize().ok())) {
        let path = path.display();
        return Err(Error::environment(format!(
            "`--plot` would overwrite {path} with a page; name a new file that ends in `.html`"
        )));
    }
    crate::shell::check_writable(path)
}
