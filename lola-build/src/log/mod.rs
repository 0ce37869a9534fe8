//! Files in, events out. It knows nothing of a spec but its inputs, and whether it is timed.

mod bag;
mod blanks;
mod bytes;
mod clock;
mod coverage;
mod csv;
mod flights;
mod foreign;
mod gather;
mod input;
mod listing;
mod merged;
mod native;
mod number;
mod options;
mod outskirts;
mod problem;
mod reading;
mod remarks;
mod request;
mod sorter;
mod stamps;
mod time;
mod timeline;
mod zstd;

pub use clock::Clock;
pub use listing::{FieldInfo, Listing, TopicInfo, list};
pub use options::Options;
pub use remarks::Remark;
pub use request::{Request, requests};
pub use time::Seconds;
pub use timeline::Arrival;

use crate::diagnostic::{Error, counted, quoted};
use crate::ir::{Pacing, Spec, Whole, Word};
use blanks::Blanks;
use input::Input;
use merged::{Merged, Needs, Reach};
use problem::{Problem, Result};
use reading::Reading;
use remarks::Remarks;
use std::borrow::Cow;
use std::path::PathBuf;
use time::Nanos;
use timeline::{Admission, Order, Timeline};

/// Where a step or an instant is in the log.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// From 1. A deadline has 0, and so has what is merged.
    pub line: u64,
    /// For a spec that is not timed, its cell in the column of `--time`.
    pub time: String,
    /// In place of that, the nanoseconds by which it was merged.
    pub stamp: Option<i64>,
    /// For a timed spec, its time since the start.
    pub nanos: u64,
}

impl Place {
    pub fn label(&self) -> Cow<'_, str> {
        self.stamp.map_or(self.time.as_str().into(), |nanos| Seconds(nanos.into()).to_string().into())
    }

    /// As `clone_from`, without allocating.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        (self.line, self.stamp, self.nanos) = (other.line, other.stamp, other.nanos);
        if !other.time.is_empty() {
            self.time.clone_from(&other.time);
        }
    }
}

pub enum Next {
    Row,
    /// A pipe has nothing yet. The next call waits for it.
    Stalled,
    End,
}

/// What a file holds for one moment.
pub struct Row {
    /// For each input.
    pub values: Vec<Option<Word>>,
    nanos: Nanos,
    pub place: Place,
}

impl Row {
    fn new(inputs: usize) -> Self {
        Self { values: vec![None; inputs], nanos: 0, place: Place::default() }
    }
}

enum Source<'a> {
    /// One CSV file, row by row.
    Table(Box<csv::Table<'a>>),
    Merged(Box<Merged>),
}

impl<'a> Source<'a> {
    #[inline]
    fn remarks(&mut self) -> &mut Remarks {
        match self {
            Self::Table(table) => &mut table.remarks,
            Self::Merged(merged) => &mut merged.remarks,
        }
    }

    #[inline]
    fn notation(&self) -> (time::Form, time::Unit) {
        match self {
            Self::Table(table) => table.notation(),
            Self::Merged(merged) => merged.notation,
        }
    }

    fn table(&mut self) -> Option<&mut csv::Table<'a>> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }
}

pub struct Log<'a> {
    pub name: String,
    spec: &'a Spec,
    whole_inputs: Vec<Whole>,
    options: &'a Options,
    source: Source<'a>,
    /// Only for a timed spec.
    timeline: Option<Timeline<'a>>,
    /// With `--hold`, each input's latest value.
    held: Option<Vec<Option<Word>>>,
    /// The rows that came before every input had a value, and the line of the first.
    incomplete: Option<(u64, u64)>,
    blanks: Blanks<'a>,
    /// Once a timed log has ended, the time since the start up to which the run goes on without events.
    pub end: u64,
    /// The latest row. It has every value unless the spec is timed, and then it has `arrival`.
    pub row: Row,
    pub arrival: Arrival,
}

impl<'a> Log<'a> {
    /// Reads up to the first row, which for a merged log is all of it. `progress` takes the bytes read and the bytes in all.
    pub fn open(
        paths: &[PathBuf],
        (spec, requests): (&'a Spec, &'a [Request]),
        options: &'a Options,
        mut progress: impl FnMut(u64, u64),
    ) -> std::result::Result<Self, Error> {
        for (option, time) in [("--start", &options.start), ("--end", &options.end)] {
            if !spec.is_timed && time.is_some() {
                let cause = format!("`{option}` is for timed specs; drop it, or pass `--timed`");
                return Err(Error::environment(cause));
            }
        }
        let name = match paths {
            [only] => input::name_of(only),
            _ => format!(
                "{} and {} more",
                paths.first().map(|first| input::name_of(first)).unwrap_or_default(),
                paths.len().saturating_sub(1)
            ),
        };
        let mut damage = Vec::new();
        let mut remarks = Vec::new();
        let files = input::files(paths, &mut remarks, &mut damage)?;
        let mut inputs = files.iter().map(|path| Input::open(path)).peekable();
        let mut source = match inputs
            .next_if(|first| files.len() == 1 && first.as_ref().is_ok_and(|first| first.format().is_none()))
        {
            Some(only) => {
                let table = csv::Table::open(only?, requests, spec.is_timed, options);
                Source::Table(Box::new(table.map_err(|problem| problem.error(&name))?))
            }
            None => {
                let sizes: Vec<u64> =
                    files.iter().map(|path| path.metadata().map_or(0, |file| file.len())).collect();
                let (before, all) = (std::cell::Cell::new(0), sizes.iter().sum());
                let mut progress = |done: u64| progress(before.get() + done, all);
                let mut reading = Reading::new(&name, requests, options, damage, &mut progress);
                for (input, size) in inputs.zip(&sizes) {
                    reading.add(input?)?;
                    before.set(before.get() + size);
                }
                let needs = Needs { is_timed: spec.is_timed, reach: reach(spec, options) };
                Source::Merged(Box::new(reading.finish(needs)?))
            }
        };
        source.remarks().ready.splice(..0, remarks);
        let (log_span, silent) = match &source {
            Source::Table(_) => (None, &[][..]),
            Source::Merged(merged) => (merged.log_span, &merged.silent[..]),
        };
        let order = match &source {
            Source::Table(table) if table.progress().is_some() => Order::File,
            Source::Table(_) => Order::Pipe,
            Source::Merged(_) => Order::Sorted,
        };
        Ok(Self {
            blanks: Blanks::new(requests, silent),
            end: 0,
            source,
            options,
            name,
            spec,
            whole_inputs: spec.whole_inputs(),
            timeline: spec.is_timed.then(|| Timeline::new(options, log_span, order)),
            held: options.hold.then(|| vec![None; requests.len()]),
            incomplete: None,
            row: Row::new(requests.len()),
            arrival: Arrival::default(),
        })
    }

    #[inline]
    pub fn read(&mut self) -> std::result::Result<Next, Error> {
        self.next_row().or_else(|problem| self.excuse(problem)).map_err(|problem| problem.error(&self.name))
    }

    /// A flaw in the rows after `--end` only ends the search for more rows before it.
    #[cold]
    fn excuse(&mut self, problem: Box<Problem>) -> Result<Next> {
        if !self.timeline.as_ref().is_some_and(Timeline::is_past_end) {
            return Err(problem);
        }
        let next = self.finish(true)?;
        let line = self.row.place.line;
        self.source
            .remarks()
            .note(format!("the file cannot be read beyond line {line}, which is after `--end`"));
        Ok(next)
    }

    #[inline]
    fn next_row(&mut self) -> Result<Next> {
        loop {
            let next = match &mut self.source {
                Source::Table(table) => table.read(&mut self.row),
                Source::Merged(merged) => merged.read(&mut self.row),
            };
            match next? {
                Next::Row => match self.admit_row()? {
                    Admission::PassedOver => {}
                    Admission::Within(arrival) => {
                        self.arrival = arrival;
                        self.blanks.add(&self.row.values);
                        return Ok(Next::Row);
                    }
                    Admission::After => return self.finish(true),
                },
                Next::Stalled => return self.stall(),
                Next::End => return self.finish(false),
            }
        }
    }

    /// On the wall clock, time goes on while no row comes, and so `--end` may come.
    fn stall(&mut self) -> Result<Next> {
        let notation = self.source.notation();
        if let (Some(timeline), Some(table)) = (&mut self.timeline, self.source.table())
            && let Some(now) = table.wall_clock()
        {
            if !timeline.is_settled() {
                timeline.settle(notation)?;
            }
            match timeline.end {
                Some(end) if end <= now => return self.finish(true),
                Some(end) => table.wake_at(end),
                None => {}
            }
        }
        Ok(Next::Stalled)
    }

    #[inline]
    fn admit_row(&mut self) -> Result<Admission> {
        for (held, value) in self.held.iter_mut().flatten().zip(&mut self.row.values) {
            *held = value.or(*held);
            *value = *held;
        }
        if self.spec.is_timed && !self.spec.tuples.is_empty() {
            self.complete_tuples()?;
        }
        if let Some(timeline) = &mut self.timeline {
            if !timeline.is_settled() {
                timeline.settle(self.source.notation())?;
            }
            let admission = timeline.admit(self.row.nanos, self.source.remarks());
            return admission.map_err(|problem| problem.on_line(self.row.place.line));
        }
        if let Some(lacking) = self.row.values.iter().position(Option::is_none) {
            if self.held.is_none() {
                let input =
                    self.spec.inputs().nth(lacking).map(|(_, input)| quoted(&input.name)).unwrap_or_default();
                let cause = format!("{input} has no value at the time {}", self.row.place.label());
                return Err(Problem::new(cause, "pass `--hold` to repeat its last value, or `--timed`"));
            }
            self.incomplete.get_or_insert((0, self.row.place.line)).0 += 1;
            return Ok(Admission::PassedOver);
        }
        if let Some((count, line)) = self.incomplete.take() {
            let rows = match line {
                0 => counted(count, "message"),
                _ => format!("{} (first on line {line})", counted(count, "row")),
            };
            self.source.remarks().note(format!("passed over {rows}, until every input had a value"));
        }
        Ok(Admission::Within(self.arrival))
    }

    /// A tuple arrives whole. With `--hold`, that is from when each of its fields has had a value.
    fn complete_tuples(&mut self) -> Result<()> {
        let mut rest = &mut self.row.values[..];
        for whole in &self.whole_inputs {
            let Some(fields) = rest.split_off_mut(..whole.streams().count()) else { break };
            match fields.iter().position(Option::is_none) {
                Some(_) if self.held.is_some() => fields.fill(None),
                Some(lacking) if fields.iter().any(Option::is_some) => {
                    let field = &self.spec.streams[whole.head.0 + lacking].name;
                    let cause = format!(
                        "{} has no value, but the rest of {} has",
                        quoted(field),
                        quoted(&whole.name)
                    );
                    let problem =
                        Problem::new(cause, "a tuple arrives whole; make its fields inputs of their own");
                    return Err(problem.on_line(self.row.place.line));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `is_cut` is whether it is `--end` that ends the run, and not the log.
    #[cold]
    fn finish(&mut self, is_cut: bool) -> Result<Next> {
        let mut inputs = self.spec.inputs().zip(&self.row.values);
        if let Some(((_, input), _)) = inputs.find(|(_, value)| value.is_none() && self.incomplete.is_some())
        {
            let cause = format!("{} never has a value, so nothing was checked", quoted(&input.name));
            return Err(Problem::new(
                cause,
                "read it from elsewhere with `--map`, or take it out of the spec",
            ));
        }
        if let Some(timeline) = &mut self.timeline {
            if !timeline.is_settled() && matches!(self.source, Source::Merged(_)) {
                timeline.settle(self.source.notation())?;
            }
            if self.source.table().is_some_and(|table| table.wall_clock().is_some()) {
                timeline.trust_stamps();
            }
            self.end = timeline.finish(is_cut, self.source.remarks())?;
        }
        self.blanks.warn(self.source.remarks());
        Ok(Next::End)
    }

    /// Turns the times of the run back into those of the log. It is known from the first row on.
    pub fn clock(&self) -> Clock {
        self.timeline.as_ref().map_or(Clock::SINCE_START, Timeline::clock)
    }

    /// The error for a gap with too many deadlines, before the latest row or else before the end.
    pub fn gap_error(&self, gap: std::ops::Range<u64>, is_at_end: bool) -> Option<Error> {
        let line = if is_at_end { 0 } else { self.row.place.line };
        Some(self.timeline.as_ref()?.gap(gap, is_at_end).on_line(line).error(&self.name))
    }

    /// As [`Options::max_gap`].
    #[inline]
    pub fn max_gap(&self) -> u64 {
        self.options.max_gap()
    }

    /// If events are timed by the wall clock and that has started, the time up to which all have been read.
    pub fn wall_clock(&mut self) -> Option<u64> {
        u64::try_from(self.source.table().and_then(csv::Table::wall_clock)? - self.timeline.as_ref()?.start?)
            .ok()
    }

    /// On the wall clock, makes the next read wait no longer than until `nanos`.
    pub fn wake_at(&mut self, nanos: u64) {
        if let (Some(Timeline { start: Some(start), end, .. }), Some(table)) =
            (&self.timeline, self.source.table())
        {
            table.wake_at((start + Nanos::from(nanos)).min(end.unwrap_or(Nanos::MAX)));
        }
    }

    /// The name of [`Place::label`], if places have one. Output for programs has it only on request.
    pub fn time_name(&self, is_for_people: bool) -> Option<&str> {
        match &self.source {
            _ if self.spec.is_timed => None,
            Source::Table(table) => table.time_name(),
            Source::Merged(_) => (is_for_people || self.options.time.is_some()).then_some("time"),
        }
    }

    /// How far it is handed out and how long it is, in some unit. `None` for a pipe.
    pub fn progress(&self) -> Option<(u64, u64)> {
        match &self.source {
            Source::Table(table) => table.progress(),
            Source::Merged(merged) => Some(merged.progress),
        }
    }

    /// An error that says what was skipped, if the log is cut off or damaged, or its clock was set.
    pub fn damage(&self) -> Option<Error> {
        if let Source::Merged(merged) = &self.source { merged.losses() } else { None }
    }

    /// What the user should know about how the log was read, since the last call.
    pub fn take_remarks(&mut self) -> Vec<Remark> {
        std::mem::take(&mut self.source.remarks().ready)
    }

    #[inline]
    pub fn has_remarks(&mut self) -> bool {
        !self.source.remarks().ready.is_empty()
    }

    /// Call it once reading is over, for the last remarks.
    pub fn close(&mut self) {
        self.source.table().into_iter().for_each(csv::Table::close);
    }
}

/// `None` for a spec without periods.
fn reach(spec: &Spec, options: &Options) -> Option<Reach> {
    let periods = spec.streams.iter().filter_map(|stream| {
        let (periods, is_global) = match &stream.clock.as_ref()?.pacing {
            Pacing::Periods(periods) => (periods, true),
            Pacing::Local(periods) => (periods, false),
            Pacing::Events(_) => return None,
        };
        Some((periods.iter().map(|period| period.whole_nanos()).min()?, is_global))
    });
    let (shortest, is_certain) = periods.min_by_key(|&(period, is_global)| (period, !is_global))?;
    let nanos = shortest.saturating_mul(Options::MOST_DEADLINES_IN_GAP).max(options.max_gap());
    Some(Reach { nanos: nanos.try_into().unwrap_or(i64::MAX), is_certain })
}
