//! Reads native logs and several files to their end, and prepares their events for merging.

use crate::collector::{Collector, Fit, LACKING, Slot};
use crate::coverage::{self, Files, JudgedSource};
use crate::csv::{self, CsvReader};
use crate::error::{Error, Problem, Result};
use crate::file::{LogFile, NativeFormat};
use crate::merged::{Merged, choose_part};
use crate::native::{self, Catalog, LoggedParameters, MessageFiles, Selection};
use crate::options::{Options, SpanOf};
use crate::query::{Mode, Period, Query};
use crate::remarks::{Remark, Remarks};
use crate::row::{Next, Row};
use crate::stamps::{Moved, Recorder, Verdict};
use crate::time::{self, Form, Unit};
use crate::topic::Tally;
use crate::wording::{MOST_LISTED, counted, listed, shown};
use crate::{flights, listing, outskirts, timeline};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// Reads the files of a log one by one, and then judges and sorts all that they hold.
pub struct Loader<'a> {
    query: &'a Query,
    options: &'a Options,
    catalog: Catalog<'a>,
    /// The native files that are read.
    sources: Vec<JudgedSource>,
    csv_files: CsvFiles,
    /// How the first file writes times.
    notation: Option<(Form, Unit)>,
    remarks: Remarks,
    damage: Vec<String>,
}

/// The CSV files of a log.
struct CsvFiles {
    /// The files that can be opened again, to explain a wrong name.
    paths: Vec<PathBuf>,
    /// The name of each file that no input reads, and its path if it can be opened again.
    unread: Vec<(String, Option<PathBuf>)>,
    stamps: Recorder,
    /// The name, the topic and the tally of each file in `stamps`.
    names: Vec<String>,
    topics: Vec<String>,
    tallies: Vec<Tally>,
}

impl CsvFiles {
    /// Adds a file, and returns the number of its topic.
    fn begin(&mut self, file: &LogFile) -> usize {
        self.names.push(file.name.clone());
        self.topics.push(file.stem());
        self.topics.len() - 1
    }
}

fn judged(stamps: Recorder, options: &Options) -> Verdict {
    if options.keep_stamps { stamps.believe_all() } else { stamps.judge() }
}

impl<'a> Loader<'a> {
    pub fn new(name: &str, query: &'a Query, options: &'a Options, damage: Vec<String>) -> Self {
        let csv_files = CsvFiles {
            paths: Vec::new(),
            unread: Vec::new(),
            stamps: Recorder::for_csv(),
            names: Vec::new(),
            topics: Vec::new(),
            tallies: Vec::new(),
        };
        let mut catalog = Catalog::new(Some(Selection::new(Collector::new(&query.requests), options)));
        catalog.message_files = MessageFiles::new(&options.msg);
        catalog.parameters = LoggedParameters::new(&query.parameters);
        Self {
            query,
            options,
            catalog,
            sources: Vec::new(),
            csv_files,
            notation: None,
            remarks: Remarks::new(name),
            damage,
        }
    }

    /// Reads one file. `progress` takes the number of its bytes that are read.
    pub fn add(&mut self, file: LogFile, progress: &mut dyn FnMut(u64)) -> Result<(), Error> {
        let name = file.name.clone();
        match file.format() {
            Some(format) => self.add_native(file, format, progress),
            None => self.add_csv(file, progress),
        }
        .map_err(|problem| problem.error(&name))
    }

    fn add_native(
        &mut self,
        file: LogFile,
        format: NativeFormat,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        let name = file.name.clone();
        native::read(file, format, self.options, &mut self.catalog, progress)?
            .append_to(&mut self.remarks.ready, &mut self.damage);
        if let Some(collector) = self.catalog.collector() {
            let stamps = std::mem::replace(&mut collector.stamps, Recorder::for_file(self.sources.len() + 2));
            self.sources.push(JudgedSource {
                verdict: judged(stamps, self.options),
                labels: self.catalog.tallies().map(|(label, _)| label.to_owned()).collect(),
                files: if format.is_bag() { Files::Bag(name) } else { Files::Flight(name) },
            });
        }
        self.compare_notation((Form::Count, self.options.time_unit.unwrap_or(Unit::SECONDS)))
    }

    fn compare_notation(&mut self, own: (Form, Unit)) -> Result<()> {
        match self.notation.get_or_insert(own).0 {
            first if first.is_comparable(own.0) => Ok(()),
            first => Err(Problem::new(
                format!("its time is {}, but that of the first file is {}", own.0.name(), first.name()),
                "write the times of all files alike",
            )),
        }
    }

    fn add_csv(&mut self, file: LogFile, progress: &mut dyn FnMut(u64)) -> Result<()> {
        let Some(collector) = self.catalog.collector() else { return Ok(()) };
        let name = file.name.clone();
        let topic = file.stem();
        let path = file.path.clone().filter(|path| path.is_file());
        self.csv_files.paths.extend(path.clone());
        let number = self.csv_files.begin(&file);
        self.csv_files.tallies.push(Tally::default());
        let mut reader = match CsvReader::open(file, self.query, csv::Share::SomeInputs, self.options) {
            Err(problem) if problem.is_no_header => {
                self.csv_files.unread.push((name, path));
                return Ok(());
            }
            reader => reader?,
        };
        let offers = reader
            .columns()
            .map(|(input, column)| Some((input, collector.offer(input, &topic, &column, Fit::Exact)?)));
        let slots: Vec<(usize, u32)> = offers.flatten().collect();
        let mut row = Row::new(self.query.requests.len());
        let mut values = Vec::new();
        let mut tally = Tally::default();
        loop {
            match reader.read(&mut row) {
                Ok(Next::Row) => {}
                Ok(Next::Stalled) => continue,
                Ok(Next::End) => break,
                Err(problem) if tally.count == 0 => return Err(problem),
                Err(problem) => {
                    let error = problem.or("the rest of this file was skipped").error(&name);
                    self.damage.push(error.to_string());
                    break;
                }
            }
            let nanos = i64::try_from(row.nanos).map_err(|_| {
                Problem::new(
                    format!("the time is {}, past the limit of 292 years", time::about(row.nanos.abs())),
                    "check `--time-unit`",
                )
                .on_line(row.location.line)
            })?;
            values.clear();
            values.extend(
                slots
                    .iter()
                    .map(|&(input, slot)| row.values[input].map_or((0, slot | LACKING), |word| (word, slot))),
            );
            collector.add(nanos, self.csv_files.stamps.add(number, nanos, true), &values)?;
            tally.add(nanos);
            if let Some((done, _)) = reader.progress().filter(|_| tally.count.is_multiple_of(1 << 14)) {
                progress(done);
            }
        }
        reader.close();
        self.remarks.ready.append(&mut reader.remarks.ready);
        self.csv_files.tallies[number] = tally;
        if tally.count > 0 { self.compare_notation(reader.notation()) } else { Ok(()) }
    }

    /// Takes the times of the CSV files that no input reads, as they belong to the span of the log.
    fn add_unread_times(&mut self) {
        let mut without_times = Vec::new();
        for (name, path) in std::mem::take(&mut self.csv_files.unread) {
            let has_times = path.and_then(|path| LogFile::open(&path).ok()).is_some_and(|file| {
                let topic = self.csv_files.begin(&file);
                let take = |nanos| _ = self.csv_files.stamps.add(topic, nanos, false);
                csv::times(file, self.options, &mut self.notation, take)
            });
            without_times.extend((!has_times).then_some(name));
        }
        if let Some(first) = without_times.first() {
            let files = counted(without_times.len(), "file");
            self.remarks.note(format!(
                "the run does not span {files} without times like the others', such as {first}"
            ));
        }
    }

    pub fn finish(mut self) -> Result<Merged, Error> {
        let name = self.remarks.file.clone();
        let damage = Error::of_damage(&self.damage);
        // What was lost may be why a name is not found.
        let fail = |problem: Box<Problem>| problem.error(&name).with_damage(damage);
        match self.choose_slots() {
            Ok(chosen) => self.into_merged(&chosen).map_err(fail),
            Err(problem) => Err(fail(problem)),
        }
    }

    /// Decides which field each input gets, and returns the slot of each.
    fn choose_slots(&mut self) -> Result<Vec<usize>> {
        if self.query.is_timed()
            && self.options.time_of_all().is_none()
            && let Some(where_expected) = self.catalog.lacks_times
        {
            return Err(Problem::new(
                format!("its messages have no time: {where_expected}"),
                "name a field that holds the time with `--time`",
            ));
        }
        let is_file = |name: &str| self.csv_files.topics.iter().any(|stem| csv::is_of_kind(stem, name));
        for warning in self.options.unused_times(|name| self.catalog.has_topic(name) || is_file(name)) {
            self.remarks.warn(warning);
        }
        if let Some(request) = self.catalog.first_unbound()? {
            if let Some(problem) = self.catalog.collector().and_then(|collector| collector.shortfall(request))
            {
                return Err(problem);
            }
            let paths = self.csv_files.paths.iter();
            let csv_files =
                paths.filter_map(|path| csv::survey(LogFile::open(path).ok()?, self.options, 100).ok());
            let problem = listing::missing(request, self.catalog.infos().chain(csv_files));
            return Err(self.catalog.hint.into_iter().fold(problem, Problem::or));
        }
        let Some(collector) = self.catalog.collector() else { return Ok(Vec::new()) };
        let chosen = collector.choose()?;
        let slots = || chosen.iter().map(|&slot| &collector.slots[slot]);
        let topics: BTreeSet<&str> = slots().map(|slot| slot.topic.as_str()).collect();
        if topics.len() > 1 && !self.query.is_timed() && !self.options.hold {
            let cause = format!(
                "the spec needs every input at each step, but they come from {}",
                listed(topics.into_iter())
            );
            return Err(Problem::new(
                cause,
                "pass `--hold` to step at each message with the latest values, or `--timed` to take each as it comes",
            ));
        }
        remark_on_slots(&Vec::from_iter(slots()), self.query, &mut self.remarks);
        self.catalog.check_senders(&chosen, &mut self.remarks)?;
        if let Some((first, _)) = self.csv_files.unread.first() {
            let files = counted(self.csv_files.unread.len(), "file");
            self.remarks.note(format!("no input reads {files}, such as {first}"));
        }
        Ok(chosen)
    }

    fn into_merged(mut self, chosen: &[usize]) -> Result<Merged> {
        let spans_log = self.query.is_timed() && self.options.span == SpanOf::Log;
        if spans_log {
            self.add_unread_times();
        }
        let changes = self.catalog.parameters.changes(&mut self.remarks)?;
        if self.options.has_time() && changes.0.iter().any(|change| change.from.is_some()) {
            self.remarks.warn("parameters change on the log's own clock, which may not be that of `--time`");
        }
        let Self { query, options, catalog, mut sources, csv_files, notation, mut remarks, damage } = self;
        let notation = notation.unwrap_or((Form::Count, Unit::SECONDS));
        let native_tallies = catalog.tallies().map(|(label, tally)| (label.to_owned(), *tally));
        let tallies: Vec<_> =
            native_tallies.chain(csv_files.topics.iter().cloned().zip(csv_files.tallies)).collect();
        let own_times = catalog.own_times(options);
        let mut collector = catalog.into_collector().unwrap_or_else(|| Collector::new(&[]));
        let verdict = judged(csv_files.stamps, options);
        sources.insert(
            0,
            JudgedSource { verdict, labels: csv_files.topics, files: Files::Csv(csv_files.names) },
        );
        if !options.allow_overlap {
            flights::check_one_flight(
                sources.iter().flat_map(JudgedSource::file_spans).collect(),
                &mut remarks,
            )?;
        }

        let is_chosen = |label: &str| chosen.iter().any(|&slot| collector.slots[slot].topic == label);
        let tallies: Vec<_> = tallies.into_iter().filter(|(label, _)| is_chosen(label)).collect();
        let moved = repair(&mut collector, &sources, &mut remarks)?;
        check_one_clock(&own_times, &tallies, &moved)?;
        // Each bad stamp explains one step back.
        let unexplained =
            |(label, tally): &&(String, Tally)| tally.steps_back > *moved.get(label).unwrap_or(&0);
        remarks
            .ready
            .extend(tallies.iter().filter(unexplained).map(|(label, tally)| steps_back(label, tally)));

        coverage::note_late_messages(&sources, &mut remarks);
        let mut pieces = coverage::pieces(&sources, &mut remarks);
        if spans_log {
            coverage::note_unread_bad_stamps(&sources, &mut remarks);
        } else {
            pieces.retain(|piece| piece.events > 0);
        }
        let bound = |option, text: &Option<String>| {
            timeline::argument(option, text.as_deref()?, notation).ok()?.try_into().ok()
        };
        let start = bound("--start", &options.start);
        let end = bound("--end", &options.end);
        let period = if let Mode::Events { period } = query.mode { period } else { None };
        let period_in_gaps = period.filter(|period| period.is_permanent || csv_files.paths.is_empty());
        let longest_gap = period_in_gaps.map_or(i64::MAX, |period| longest_gap(period, options));
        let part = choose_part(pieces.clone(), longest_gap, start, end, &mut remarks);
        if period.is_some() {
            pieces.retain(|piece| part.admitted.covers(piece.span));
            outskirts::remarks(pieces, notation.0, options).iter().for_each(|text| remarks.note(text));
        }
        let log_span = part.span.filter(|_| spans_log);

        let silent: Vec<usize> =
            (0..chosen.len()).filter(|&input| collector.slots[chosen[input]].values == 0).collect();
        let has_deadlines = period.is_some() && log_span.is_some_and(|span| span.length() > 0);
        if silent.len() == chosen.len() && !has_deadlines {
            return Err(Problem::new(
                "no input has a value in it, so nothing was checked",
                "`cargo lola fields LOG` lists what it has",
            ));
        }
        Ok(Merged {
            events_read: 0,
            event_count: collector.events,
            events: collector.into_events(chosen)?,
            changes,
            admitted: part.admitted,
            skipped: part.skipped,
            log_span,
            silent,
            is_timed: query.is_timed(),
            notation,
            remarks,
            damage,
        })
    }
}

/// Says what is worth knowing of the field that each input has got. An array's elements share their remarks.
fn remark_on_slots(slots: &[&Slot], query: &Query, remarks: &mut Remarks) {
    let is_by_name = |slot: &Slot| query.requests[slot.input].origin == query.requests[slot.input].input;
    let are_alike = |a: &&Slot, b: &&Slot| {
        a.topic == b.topic
            && (a.values == 0) == (b.values == 0)
            && is_by_name(a) == is_by_name(b)
            && query.are_neighbours(a.input, b.input)
    };
    for alike in slots.chunk_by(are_alike) {
        let [first, last] = [alike[0], alike[alike.len() - 1]];
        let input = query.describe(first.input, last.input);
        let field = match alike {
            [only] => shown(&only.name()),
            _ => format!("its field from {} to {}", shown(&first.name()), shown(&last.name())),
        };
        match (first.values, alike.len()) {
            (0, 1) => remarks.warn(format!("{field} never has a value, so neither has {input}")),
            (0, _) => remarks.warn(format!("{input} never has a value, as {field} has none")),
            _ if is_by_name(first) || !query.requests[first.input].alternatives.is_empty() => {
                remarks.note(format!("{input} is {field}"))
            }
            _ => {}
        }
    }
    // The fields of an array's first element have the same notes, and an array of enums might have thousands.
    let mut seen = BTreeSet::new();
    let notes = slots.iter().flat_map(|slot| slot.notes.values()).filter(|&note| seen.insert(note));
    notes.take(MOST_LISTED).for_each(|note| remarks.note(note));
}

/// The longest gap that is taken for a pause. A clock that was set could otherwise cost years of deadlines.
fn longest_gap(period: Period, options: &Options) -> i64 {
    let nanos = period.nanos.saturating_mul(Options::MOST_DEADLINES_IN_GAP).max(options.max_gap_nanos());
    nanos.try_into().unwrap_or(i64::MAX)
}

/// Corrects the times of events with bad stamps, and returns their number in each topic.
fn repair(
    collector: &mut Collector,
    sources: &[JudgedSource],
    remarks: &mut Remarks,
) -> Result<BTreeMap<String, u64>> {
    let verdicts: Vec<&Verdict> = sources.iter().map(|each| &each.verdict).collect();
    let mut by_label = BTreeMap::new();
    if verdicts.iter().any(|verdict| verdict.needs_repair()) {
        for ((number, topic), moved) in collector.repair(&verdicts)? {
            let Some(topic) = topic else { continue };
            by_label
                .entry(&sources[number].labels[topic])
                .and_modify(|all: &mut Moved| all.count += moved.count)
                .or_insert(moved);
        }
    }
    for (label, moved) in &by_label {
        coverage::note_moved(label, *moved, remarks);
    }
    Ok(by_label.into_iter().map(|(label, moved)| (label.clone(), moved.count)).collect())
}

/// Refuses a field of `--time TOPIC=FIELD` whose times are mostly bad stamps, as the run would not be on those times.
fn check_one_clock(
    own_times: &BTreeMap<String, &str>,
    tallies: &[(String, Tally)],
    moved: &BTreeMap<String, u64>,
) -> Result<()> {
    for (label, tally) in tallies {
        let is_mostly_bad = moved.get(label).is_some_and(|&count| count > 1 && 2 * count > tally.count);
        if let Some(field) = own_times.get(label).filter(|_| is_mostly_bad) {
            let cause = format!(
                "{} of {} (for `--time`) is on another clock than the other topics",
                shown(field),
                shown(label)
            );
            let remedy = "put the whole run on that clock with a plain `--time FIELD`, which every topic that is read must have";
            return Err(Problem::new(cause, remedy).or("or drop `--time` for this topic"));
        }
    }
    Ok(())
}

fn steps_back(topic: &str, tally: &Tally) -> Remark {
    let topic = shown(topic);
    let times = counted(tally.steps_back, "time");
    Remark::Warning(format!("the time of {topic} goes back {times}, and its messages are put in order"))
}
