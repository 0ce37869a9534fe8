//! An open log, which hands out its rows.

use crate::blanks::Blanks;
use crate::clock::Clock;
use crate::csv;
use crate::error::{Error, Problem, Result};
use crate::file::{self, LogFile};
use crate::loader::Loader;
use crate::merged::Merged;
use crate::options::Options;
use crate::parameter::{Change, PendingChanges};
use crate::query::Query;
use crate::remarks::{Remark, Remarks};
use crate::row::{Next, Row};
use crate::time::{self, Nanos};
use crate::timeline::{Admission, Order, Stop, Timeline};
use crate::value::{Value, Word};
use crate::wording::{counted, shown};
use std::path::Path;

enum Source<'a> {
    /// One CSV file, row by row.
    Csv(Box<csv::CsvReader<'a>>),
    Merged(Box<Merged>),
}

impl<'a> Source<'a> {
    #[inline]
    fn remarks(&mut self) -> &mut Remarks {
        match self {
            Self::Csv(reader) => &mut reader.remarks,
            Self::Merged(merged) => &mut merged.remarks,
        }
    }

    #[inline]
    fn notation(&self) -> (time::Form, time::Unit) {
        match self {
            Self::Csv(reader) => reader.notation(),
            Self::Merged(merged) => merged.notation,
        }
    }

    #[inline]
    fn changes(&mut self) -> &mut PendingChanges {
        match self {
            Self::Csv(reader) => &mut reader.parameters.changes,
            Self::Merged(merged) => &mut merged.changes,
        }
    }

    fn reader(&mut self) -> Option<&mut csv::CsvReader<'a>> {
        if let Self::Csv(reader) = self { Some(reader) } else { None }
    }
}

/// An open log. The *run* is the part of it that is handed out, from `--start` to `--end`.
pub struct Log<'a> {
    name: String,
    query: &'a Query,
    options: &'a Options,
    source: Source<'a>,
    /// `None` if the rows are steps.
    timeline: Option<Timeline<'a>>,
    /// With `--hold`, each input's latest value.
    held: Option<Vec<Option<Word>>>,
    /// The number of steps that came before every input had a value, and the line of the first.
    incomplete: Option<(u64, u64)>,
    blanks: Blanks<'a>,
    end: u64,
    /// The time on the log's own clock up to which changes are handed out.
    reached: Nanos,
    row: Row,
}

impl<'a> Log<'a> {
    /// Opens one log. Each path is a file, a folder of files such as a ROS 2 bag, or `-` for standard input.
    ///
    /// # Errors
    /// If a file cannot be read, an option does not fit, or an input has no column or field, or several.
    pub fn open(paths: &[impl AsRef<Path>], query: &'a Query, options: &'a Options) -> Result<Self, Error> {
        Self::open_with_progress(paths, query, options, |_, _| {})
    }

    /// As [`Self::open`], which reads all of a log that must be sorted. `progress` takes the bytes read and the bytes in all.
    pub fn open_with_progress(
        paths: &[impl AsRef<Path>],
        query: &'a Query,
        options: &'a Options,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Self, Error> {
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        Self::open_paths(&paths, query, options, &mut progress)
    }

    fn open_paths(
        paths: &[&Path],
        query: &'a Query,
        options: &'a Options,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Result<Self, Error> {
        options.check(query)?;
        if let Some((tuple, _)) =
            query.tuples.iter().find(|(_, inputs)| query.requests.get(inputs.clone()).is_none())
        {
            return Err(Error::new(format!("the tuple {} has inputs that the query lacks", shown(tuple))));
        }
        if paths.is_empty() {
            return Err(Error::new("no file is given as the log".to_owned()));
        }
        let name = Self::name_of(paths);

        let mut damage = Vec::new();
        let mut remarks = Vec::new();
        let files = file::files(paths, &mut remarks, &mut damage)?;
        let mut opened = files.iter().map(|path| LogFile::open(path)).peekable();
        let is_only_csv = |first: &Result<LogFile, Error>| {
            files.len() == 1 && first.as_ref().is_ok_and(|first| first.format().is_none())
        };
        let mut source = if let Some(only) = opened.next_if(is_only_csv) {
            let reader = csv::CsvReader::open(only?, query, csv::Share::AllInputs, options);
            Source::Csv(Box::new(reader.map_err(|problem| problem.error(&name))?))
        } else {
            let sizes: Vec<u64> =
                files.iter().map(|path| path.metadata().map_or(0, |file| file.len())).collect();
            let all_bytes = sizes.iter().sum();
            let mut bytes_before = 0;
            let query = query.with_each_alternative();
            let mut loader = Loader::new(&name, &query, options, damage);
            for (file, size) in opened.zip(&sizes) {
                loader.add(file?, &mut |done| progress(bytes_before + done, all_bytes))?;
                bytes_before += size;
            }
            Source::Merged(Box::new(loader.finish()?))
        };
        source.remarks().ready.splice(..0, remarks);
        let (log_span, silent) = match &source {
            Source::Csv(_) => (None, &[][..]),
            Source::Merged(merged) => (merged.log_span, &merged.silent[..]),
        };
        let order = match &source {
            Source::Csv(reader) if reader.progress().is_some() => Order::File,
            Source::Csv(_) => Order::Pipe,
            Source::Merged(_) => Order::Sorted,
        };
        Ok(Self {
            blanks: Blanks::new(&query.requests, silent),
            end: 0,
            reached: Nanos::MIN,
            source,
            options,
            name,
            query,
            timeline: query.is_timed().then(|| Timeline::new(options, log_span, order)),
            held: options.hold.then(|| vec![None; query.requests.len()]),
            incomplete: None,
            row: Row::new(query.requests.len()),
        })
    }

    /// Moves on to the next row.
    ///
    /// # Errors
    /// If that row cannot be read, or the log has ended and the run had nothing in it.
    #[inline]
    pub fn read(&mut self) -> Result<Next, Error> {
        self.next_row().or_else(|problem| self.excuse(problem)).map_err(|problem| problem.error(&self.name))
    }

    /// A flaw in the rows after `--end` only ends the search for more rows before it.
    #[cold]
    fn excuse(&mut self, problem: Box<Problem>) -> Result<Next> {
        if !self.timeline.as_ref().is_some_and(Timeline::is_past_end) {
            return Err(problem);
        }
        let next = self.finish(Stop::EndOption)?;
        let line = self.row.location.line;
        self.source
            .remarks()
            .note(format!("the file cannot be read beyond line {line}, which is after `--end`"));
        Ok(next)
    }

    /// The latest row.
    #[inline]
    pub fn row(&self) -> &Row {
        &self.row
    }

    /// The value that the input with this number has in the latest row.
    #[inline]
    pub fn value(&self, input: usize) -> Option<Value> {
        Some(Value::of_word(self.query.requests.get(input)?.ty, self.row.values[input]?))
    }

    /// The next change of a parameter that comes before the latest row, or once the rows have ended, before [`Self::end`].
    /// Take them all after each [`Self::read`].
    #[inline]
    pub fn next_change(&mut self) -> Option<Change> {
        let start = self.timeline.as_ref().and_then(|timeline| timeline.start);
        self.source.changes().next(self.reached, start)
    }

    /// What messages call the log.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What messages call the log of these paths.
    pub fn name_of(paths: &[impl AsRef<Path>]) -> String {
        match paths {
            [] => String::new(),
            [only] => file::name_of(only.as_ref()),
            [first, others @ ..] => format!("{} and {} more", file::name_of(first.as_ref()), others.len()),
        }
    }

    /// The numbers of the inputs that have had no value so far, or only NaN.
    pub fn blank_inputs(&self) -> Vec<usize> {
        self.blanks.inputs()
    }

    /// Once the events have ended, the nanoseconds since the start up to which the run goes on without any.
    pub fn end(&self) -> u64 {
        self.end
    }

    #[inline]
    fn next_row(&mut self) -> Result<Next> {
        loop {
            let next = match &mut self.source {
                Source::Csv(reader) => reader.read(&mut self.row),
                Source::Merged(merged) => merged.read(&mut self.row),
            };
            match next? {
                Next::Row if self.only_sets_parameters() => match self.admit_time()? {
                    Admission::PassedOver => {}
                    Admission::Within => self.end = self.end.max(self.row.location.nanos),
                    Admission::After => return self.finish(Stop::EndOption),
                },
                Next::Row => match self.admit_row()? {
                    Admission::PassedOver => {}
                    Admission::Within => {
                        self.blanks.add(&self.row.values);
                        return Ok(Next::Row);
                    }
                    Admission::After => return self.finish(Stop::EndOption),
                },
                Next::Stalled => return self.stall(),
                Next::End => return self.finish(Stop::EndOfLog),
            }
        }
    }

    /// Whether the latest row is among events but is none itself.
    #[inline]
    fn only_sets_parameters(&self) -> bool {
        matches!(&self.source, Source::Csv(reader) if reader.parameters.has_value)
            && self.timeline.is_some()
            && self.row.values.iter().all(Option::is_none)
    }

    /// Decides by its time whether the latest row is within the run. A step always is.
    #[inline]
    fn admit_time(&mut self) -> Result<Admission> {
        let Some(timeline) = &mut self.timeline else {
            self.reached = self.row.nanos;
            return Ok(Admission::Within);
        };
        if !timeline.is_settled() {
            timeline.settle(self.source.notation())?;
        }
        let admission = timeline.admit(&mut self.row, self.source.remarks());
        let admission = admission.map_err(|problem| problem.on_line(self.row.location.line))?;
        if matches!(admission, Admission::Within) {
            self.reached = self.reached.max(self.row.nanos);
            if let Source::Csv(reader) = &mut self.source {
                reader.parameters.changes.bring_forward(self.row.nanos);
            }
        }
        Ok(admission)
    }

    /// On the wall clock, time goes on while no row comes, and so `--end` may come.
    fn stall(&mut self) -> Result<Next> {
        let notation = self.source.notation();
        if let (Some(timeline), Some(reader)) = (&mut self.timeline, self.source.reader())
            && let Some(now) = reader.wall_clock()
        {
            if !timeline.is_settled() {
                timeline.settle(notation)?;
            }
            match timeline.end {
                Some(end) if end <= now => return self.finish(Stop::EndOption),
                Some(end) => reader.wake_at(end),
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
        if self.timeline.is_some() && !self.query.tuples.is_empty() {
            self.complete_tuples()?;
        }
        let admission = self.admit_time()?;
        if self.timeline.is_some() {
            return Ok(admission);
        }
        if let Some(input) = self.lacking_input() {
            if self.held.is_none() {
                let cause =
                    format!("{} has no value at the time {}", shown(input), self.row.location.label());
                return Err(Problem::new(cause, "pass `--hold` to repeat its last value, or `--timed`"));
            }
            self.incomplete.get_or_insert((0, self.row.location.line)).0 += 1;
            return Ok(Admission::PassedOver);
        }
        if let Some((count, line)) = self.incomplete.take() {
            let rows = match line {
                0 => counted(count, "message"),
                _ => format!("{} (first on line {line})", counted(count, "row")),
            };
            self.source.remarks().note(format!("passed over {rows}, until every input had a value"));
        }
        Ok(Admission::Within)
    }

    /// Checks that each tuple arrives whole. With `--hold`, it arrives once each of its fields has had a value.
    fn complete_tuples(&mut self) -> Result<()> {
        for (tuple, inputs) in &self.query.tuples {
            let fields = &mut self.row.values[inputs.clone()];
            match fields.iter().position(Option::is_none) {
                Some(_) if self.held.is_some() => fields.fill(None),
                Some(lacking) if fields.iter().any(Option::is_some) => {
                    let field = shown(&self.query.requests[inputs.start + lacking].input);
                    let cause = format!("{field} has no value, but the rest of {} has", shown(tuple));
                    let remedy = "a tuple, an array or a struct arrives whole; make its parts inputs of their own, or pass `--hold`";
                    return Err(Problem::new(cause, remedy).on_line(self.row.location.line));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The name of the first input that has no value in the latest row.
    #[inline]
    fn lacking_input(&self) -> Option<&'a str> {
        let input = self.row.values.iter().position(Option::is_none)?;
        Some(&self.query.requests[input].input)
    }

    /// Ends the run.
    #[cold]
    fn finish(&mut self, stop: Stop) -> Result<Next> {
        if let Some(input) = self.lacking_input().filter(|_| self.incomplete.is_some()) {
            let cause = format!("{} never has a value, so nothing was checked", shown(input));
            return Err(Problem::new(
                cause,
                "read it from elsewhere with `--map`, or take it out of the spec",
            ));
        }
        if let Some(timeline) = &mut self.timeline {
            if !timeline.is_settled() && matches!(self.source, Source::Merged(_)) {
                timeline.settle(self.source.notation())?;
            }
            if self.source.reader().is_some_and(|reader| reader.wall_clock().is_some()) {
                timeline.trust_stamps();
            }
            self.end = self.end.max(timeline.finish(stop, self.source.remarks())?);
            self.reached = self.reached.max(timeline.start.unwrap_or(0) + Nanos::from(self.end));
        }
        self.blanks.warn(self.query, self.source.remarks());
        Ok(Next::End)
    }

    /// Turns the times of the run back into those of the log. It is known from the first row on.
    pub fn clock(&self) -> Clock {
        self.timeline.as_ref().map_or(Clock::SINCE_START, Timeline::clock)
    }

    /// The error for a `gap` with too many deadlines, before the latest row or, if `is_at_end`, before [`Self::end`].
    /// It is `None` for steps.
    pub fn gap_error(&self, gap: std::ops::Range<u64>, is_at_end: bool) -> Option<Error> {
        let line = if is_at_end { 0 } else { self.row.location.line };
        Some(self.timeline.as_ref()?.gap(gap, is_at_end).on_line(line).error(&self.name))
    }

    /// The options with which it was opened.
    #[inline]
    pub fn options(&self) -> &Options {
        self.options
    }

    /// The time since the start up to which all events have been read, if the wall clock times them.
    /// It does that for a pipe without a column of times.
    pub fn wall_clock(&mut self) -> Option<u64> {
        let now = self.source.reader()?.wall_clock()?;
        u64::try_from(now - self.timeline.as_ref()?.start?).ok()
    }

    /// On the wall clock, makes the next read wait no longer than until `nanos`.
    pub fn wake_at(&mut self, nanos: u64) {
        if let (Some(Timeline { start: Some(start), end, .. }), Some(reader)) =
            (&self.timeline, self.source.reader())
        {
            reader.wake_at((start + Nanos::from(nanos)).min(end.unwrap_or(Nanos::MAX)));
        }
    }

    /// The name of [`Location::label`](crate::Location::label), if steps have one.
    /// Those of a CSV file have one with `--time`. Those of a sorted log also have one if `is_for_people`.
    pub fn time_name(&self, is_for_people: bool) -> Option<&str> {
        match &self.source {
            _ if self.query.is_timed() => None,
            Source::Csv(reader) => reader.time_name(),
            Source::Merged(_) => (is_for_people || self.options.has_time()).then_some("time"),
        }
    }

    /// How much of the log is handed out, and how long the log is, in bytes or in events. `None` for a pipe.
    pub fn progress(&self) -> Option<(u64, u64)> {
        match &self.source {
            Source::Csv(reader) => reader.progress(),
            Source::Merged(merged) => Some((merged.events_read, merged.event_count)),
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

    /// Whether [`Self::take_remarks`] has any.
    #[inline]
    pub fn has_remarks(&mut self) -> bool {
        !self.source.remarks().ready.is_empty()
    }

    /// Adds the remarks that sum up the log. Call it once, when reading is over.
    pub fn close(&mut self) {
        self.source.reader().into_iter().for_each(csv::CsvReader::close);
    }
}
