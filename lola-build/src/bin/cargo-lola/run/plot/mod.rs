//! `--plot`: gathers what the page shows, in memory that does not grow with the log.
//!
//! Each stream is kept twice: coarsely over the whole log, and exactly around the start of each alarm.

mod envelope;
mod marks;
mod page;

use envelope::Bucket;
use lola_build::Error;
use lola_build::internal::diagnostic::{Suggester, quoted};
use lola_build::internal::eval::{History, Progress};
use lola_build::internal::ir::{Spec, StreamId, Value};
use lola_build::internal::plan::Analysis;
use lola_log::{Location, Seconds};
use marks::Marks;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The rows that are kept exactly before and after the start of an alarm.
pub const ROWS_BEFORE: u64 = 32;
const ROWS_AFTER: u64 = 32;
const MOST_STREAMS: usize = 200;
/// These two are shared among the streams, and bound the size of the page.
const MOST_BUCKETS: usize = 60_000;
const MOST_EXACT_BYTES: u64 = 2_000_000;
/// About what a time label takes on the page.
const LABEL_BYTES: u64 = 12;

struct Series {
    id: StreamId,
    /// Then its buckets span the values of all instances, and it has no exact ones.
    has_parameters: bool,
    buckets: Vec<Bucket>,
    /// A value for each row of the windows, unless the stream has none there or the log broke off before it was known.
    exact: Vec<Option<f64>>,
}

/// What the page says about the run.
pub struct Caption<'a> {
    pub log: &'a str,
    pub time_name: Option<&'a str>,
    pub headline: String,
    /// Why the log was not read to its end.
    pub failure: Option<String>,
}

pub struct Plot<'a> {
    path: &'a Path,
    analysis: &'a Analysis,
    series: Vec<Series>,
    /// Inputs and outputs that there was no room for.
    left_out: usize,
    marks: Marks,
    /// The positions that have been taken in.
    length: u64,
    bucket_width: u64,
    most_buckets: usize,
    /// The time of each bucket's first row.
    bucket_times: Vec<String>,
    /// The positions of alarms whose rows are still to come.
    foci: BTreeSet<u64>,
    /// The first position and the one past the last of each stretch that is kept exactly.
    windows: Vec<[u64; 2]>,
    window_times: Vec<String>,
    keeps_until: u64,
    windows_left: u64,
    /// More windows, for the first alarms of each kind.
    spare_windows_left: u64,
}

impl<'a> Plot<'a> {
    pub fn new(
        path: &'a Path,
        logs: &[PathBuf],
        analysis: &'a Analysis,
        names: &[String],
    ) -> Result<Self, Error> {
        check_target(path, logs)?;
        let mut streams = choose(&analysis.spec, names)?;
        let left_out =
            if names.is_empty() { streams.drain(MOST_STREAMS.min(streams.len())..).count() } else { 0 };
        let shares = streams.len() + 1;
        let digits: u64 = streams.iter().map(|&id| 2 + 2 * analysis.spec[id].ty.bytes()).sum();
        let windows = MOST_EXACT_BYTES / (digits + LABEL_BYTES) / (ROWS_BEFORE + ROWS_AFTER);
        Ok(Self {
            path,
            analysis,
            series: streams
                .into_iter()
                .map(|id| Series {
                    id,
                    has_parameters: !analysis.spec.parameters(id).is_empty(),
                    buckets: Vec::new(),
                    exact: Vec::new(),
                })
                .collect(),
            left_out,
            marks: Marks::new(analysis.spec.streams.len()),
            length: 0,
            bucket_width: 1,
            most_buckets: 2 * (MOST_BUCKETS / shares / 2).clamp(256, 8192),
            bucket_times: Vec::new(),
            foci: BTreeSet::new(),
            windows: Vec::new(),
            window_times: Vec::new(),
            keeps_until: 0,
            windows_left: windows - windows / 10,
            spare_windows_left: (windows / 10).max(10),
        })
    }

    pub fn streams(&self) -> impl Iterator<Item = StreamId> {
        self.series.iter().map(|series| series.id)
    }

    /// Takes the machine's latest step.
    pub fn step(&mut self, machine: &impl Progress, places: &History<Location>) {
        for event in machine.events() {
            let earlier = self.marks.add(event, places.get(event.position));
            earlier.into_iter().for_each(|earlier| self.focus(event.position, earlier));
        }
        for alarm in machine.raised() {
            let earlier = self.marks.add_raised(alarm, places.get(alarm.position));
            earlier.into_iter().for_each(|earlier| self.focus(alarm.position, earlier));
        }
        self.take_rows(machine.settled(), machine, places);
    }

    /// Keeps the rows around the start of a range, after so many `earlier` ones of its kind, if there is room.
    fn focus(&mut self, position: u64, earlier: u64) {
        let is_spare = self.windows_left == 0 && earlier < 3;
        let left = if is_spare { &mut self.spare_windows_left } else { &mut self.windows_left };
        if *left > 0 && self.foci.insert(position) {
            *left -= 1;
        }
    }

    fn take_rows(&mut self, end: u64, machine: &impl Progress, places: &History<Location>) {
        for position in self.length..end {
            if position & (self.bucket_width - 1) == 0 {
                self.begin_bucket(self.label(places.get(position)));
            }
            for series in &mut self.series {
                let Some(bucket) = series.buckets.last_mut() else { continue };
                match series.has_parameters {
                    true => machine.instances(series.id).for_each(|(_, value)| bucket.add(number(value))),
                    false => machine
                        .value(series.id, position)
                        .into_iter()
                        .for_each(|value| bucket.add(number(value))),
                }
            }
            if self.foci.first() == Some(&position) {
                self.foci.pop_first();
                let start = position.saturating_sub(ROWS_BEFORE).max(self.keeps_until);
                (start..position).for_each(|earlier| self.keep_exactly(earlier, machine, places));
                self.keeps_until = position + ROWS_AFTER;
            }
            if position < self.keeps_until {
                self.keep_exactly(position, machine, places);
            }
        }
        self.length = end;
    }

    fn label(&self, place: &Location) -> String {
        if self.analysis.spec.is_timed {
            Seconds(place.nanos.into()).to_string()
        } else {
            place.label().into_owned()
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

    fn keep_exactly(&mut self, position: u64, machine: &impl Progress, places: &History<Location>) {
        match self.windows.last_mut() {
            Some([_, end]) if *end == position => *end += 1,
            _ => self.windows.push([position, position + 1]),
        }
        self.window_times.push(self.label(places.get(position)));
        for series in self.series.iter_mut().filter(|series| !series.has_parameters) {
            series.exact.push(machine.value(series.id, position).map(number));
        }
    }

    /// Writes the page, and returns a note that says so.
    pub fn write(
        mut self,
        machine: &impl Progress,
        places: &History<Location>,
        caption: Caption,
    ) -> Result<String, Error> {
        self.take_rows(machine.length(), machine, places);
        let last_time = self.length.checked_sub(1).map(|last| self.label(places.get(last)));
        fs::write(self.path, page::render(&self, &caption, last_time))
            .map_err(|cause| Error::unwritable(self.path, &cause))?;
        let path = self.path.display();
        Ok(match self.left_out {
            0 => format!("wrote {path}"),
            more => {
                format!("wrote {path} without {more} of the streams; choose others with `--plot-streams`")
            }
        })
    }
}

fn number(value: Value) -> f64 {
    match value {
        Value::Bool(value) => u8::from(value).into(),
        Value::Int(_, value) => {
            i64::try_from(value).map_or_else(|_| value as u64 as f64, |value| value as f64)
        }
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value,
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
    let attempt = match fs::File::create_new(path) {
        Err(cause) if cause.kind() == std::io::ErrorKind::AlreadyExists => {
            fs::File::options().append(true).open(path).map(drop)
        }
        created => created.map(drop).and_then(|()| fs::remove_file(path)),
    };
    attempt.map_err(|cause| Error::unwritable(path, &cause))
}

fn choose(spec: &Spec, names: &[String]) -> Result<Vec<StreamId>, Error> {
    let streams = spec.named();
    if names.is_empty() {
        return Ok(streams.map(|(id, _)| id).collect());
    }
    let find = |name: &str| {
        let named = streams.clone().filter(|(id, stream)| stream.name == name || spec.name(*id) == name);
        Some(named.map(|(id, _)| id).collect::<Vec<_>>()).filter(|found| !found.is_empty()).ok_or_else(|| {
            let closest =
                Suggester::default().closest(name, streams.clone().map(|(_, stream)| stream.name.as_str()));
            let help =
                closest.map(|known| format!("\n  help: did you mean {}?", quoted(known))).unwrap_or_default();
            Error::environment(format!(
                "`--plot-streams` names {}, which is no input or output{help}",
                quoted(name)
            ))
        })
    };
    names.iter().map(|name| find(name.trim())).collect::<Result<Vec<_>, _>>().map(|found| found.concat())
}
