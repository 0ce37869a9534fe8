//! Reads native logs and several files to their end, and prepares their events for merging.

use crate::coverage::{self, Files, Recorded};
use crate::csv::{self, Table};
use crate::error::{Error, Problem, Result};
use crate::gather::{Fit, Gather, LACKING};
use crate::input::{Input, Native};
use crate::merged::{Merged, choose_part};
use crate::native::{self, Catalog, Selection};
use crate::options::{Options, SpanOf};
use crate::query::{Mode, Query, Request};
use crate::remarks::{Remark, Remarks};
use crate::row::{Next, Row};
use crate::stamps::{Moved, Recorder, Recording};
use crate::time::{self, Form, Unit};
use crate::topic::Tally;
use crate::wording::{counted, listed, shown};
use crate::{flights, listing, timeline};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// What reading the files has come to so far.
pub struct Reading<'a, 'b> {
    options: &'a Options,
    catalog: Catalog<'a>,
    /// The native files that are read.
    recorded: Vec<Recorded>,
    tables: Tables,
    /// How the first file writes times.
    notation: Option<(Form, Unit)>,
    remarks: Remarks,
    damage: Vec<String>,
    /// Takes the bytes that are read of the current file.
    progress: &'b mut dyn FnMut(u64),
}

/// The CSV files of a log.
struct Tables {
    /// They are opened again to explain a wrong name.
    paths: Vec<PathBuf>,
    /// The name of each that no input reads, and its path if it can be opened again.
    unread: Vec<(String, Option<PathBuf>)>,
    stamps: Recorder,
    /// The name, the topic and the tally of each file in `stamps`.
    names: Vec<String>,
    topics: Vec<String>,
    tallies: Vec<Tally>,
}

impl Tables {
    /// Returns the number of its topic.
    fn begin(&mut self, input: &Input) -> usize {
        self.names.push(input.name.clone());
        self.topics.push(input.stem());
        self.topics.len() - 1
    }
}

fn judged(stamps: Recorder, options: &Options) -> Recording {
    if options.keep_stamps { stamps.believe_all() } else { stamps.judge() }
}

impl<'a, 'b> Reading<'a, 'b> {
    pub fn new(
        name: &str,
        requests: &'a [Request],
        options: &'a Options,
        damage: Vec<String>,
        progress: &'b mut dyn FnMut(u64),
    ) -> Self {
        let tables = Tables {
            paths: Vec::new(),
            unread: Vec::new(),
            stamps: Recorder::new(0),
            names: Vec::new(),
            topics: Vec::new(),
            tallies: Vec::new(),
        };
        Self {
            options,
            catalog: Catalog::new(Some(Selection::new(Gather::new(requests), options))),
            recorded: Vec::new(),
            tables,
            notation: None,
            remarks: Remarks::new(name),
            damage,
            progress,
        }
    }

    pub fn add(&mut self, input: Input) -> Result<(), Error> {
        let name = input.name.clone();
        match input.format() {
            Some(format) => self.add_native(input, format),
            None => self.add_table(input),
        }
        .map_err(|problem| problem.error(&name))
    }

    fn add_native(&mut self, input: Input, format: Native) -> Result<()> {
        let name = input.name.clone();
        native::read(input, format, &mut self.catalog, self.progress)?
            .tell(&mut self.remarks.ready, &mut self.damage);
        if let Some(gather) = self.catalog.gather() {
            let stamps = std::mem::replace(&mut gather.stamps, Recorder::new(self.recorded.len() + 2));
            self.recorded.push(Recorded {
                recording: judged(stamps, self.options),
                labels: self.catalog.tallies().map(|(label, _)| label.to_owned()).collect(),
                files: if format == Native::Mcap { Files::Bag(name) } else { Files::Flight(name) },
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

    fn add_table(&mut self, input: Input) -> Result<()> {
        let Some(gather) = self.catalog.gather() else { return Ok(()) };
        let (name, topic, requests) = (input.name.clone(), input.stem(), gather.requests);
        let path = input.path.clone().filter(|path| path.is_file());
        self.tables.paths.extend(path.clone());
        let number = self.tables.begin(&input);
        self.tables.tallies.push(Tally::default());
        let Some(mut table) = Table::open_among_others(input, requests, self.options)? else {
            self.tables.unread.push((name, path));
            return Ok(());
        };
        let offers = table
            .columns()
            .map(|(input, column)| Some((input, gather.offer(input, &topic, &column, Fit::Exact)?)));
        let slots: Vec<(usize, u32)> = offers.flatten().collect();
        let (mut row, mut values, mut tally) = (Row::new(requests.len()), Vec::new(), Tally::default());
        loop {
            match table.read(&mut row) {
                Ok(Next::Row) => {}
                Ok(Next::Stalled) => continue,
                Ok(Next::End) => break,
                Err(problem) if tally.count == 0 => return Err(problem),
                Err(problem) => {
                    break self
                        .damage
                        .push(problem.or("the rest of this file was skipped").error(&name).to_string());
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
            gather.add(nanos, self.tables.stamps.add(number, nanos, true), &values)?;
            tally.add(nanos);
            if let Some((done, _)) = table.progress().filter(|_| tally.count.is_multiple_of(1 << 14)) {
                (self.progress)(done);
            }
        }
        table.close();
        self.remarks.ready.append(&mut table.remarks.ready);
        self.tables.tallies[number] = tally;
        if tally.count > 0 { self.compare_notation(table.notation()) } else { Ok(()) }
    }

    /// Takes the times of the CSV files that no input reads, as they belong to the span of the log.
    fn add_unread_times(&mut self) {
        let mut without_times = Vec::new();
        for (name, path) in std::mem::take(&mut self.tables.unread) {
            let has_times = path.and_then(|path| Input::open(&path).ok()).is_some_and(|input| {
                let topic = self.tables.begin(&input);
                let take = |nanos| _ = self.tables.stamps.add(topic, nanos, false);
                csv::times(input, self.options, &mut self.notation, take)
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

    pub fn finish(mut self, query: &Query) -> Result<Merged, Error> {
        let name = self.remarks.file.clone();
        let damage = Error::of_damage(&self.damage);
        // What was lost may be why a name is not found.
        let fail = |problem: Box<Problem>| problem.error(&name).with_damage(damage);
        match self.settle(query) {
            Ok(chosen) => self.into_merged(&chosen, query).map_err(fail),
            Err(problem) => Err(fail(problem)),
        }
    }

    /// The slot of each input.
    fn settle(&mut self, query: &Query) -> Result<Vec<usize>> {
        if query.is_timed() && self.options.time.is_none() {
            self.catalog.check_times()?;
        }
        if let Some(request) = self.catalog.first_unbound()? {
            let paths = self.tables.paths.iter();
            let tables =
                paths.filter_map(|path| csv::survey(Input::open(path).ok()?, self.options, 100).ok());
            return Err(listing::missing(request, self.catalog.infos().chain(tables)));
        }
        let Some(gather) = self.catalog.gather() else { return Ok(Vec::new()) };
        let chosen = gather.choose()?;
        let slots = || chosen.iter().map(|&slot| &gather.slots[slot]);
        let mut topics: Vec<&str> = slots().map(|slot| slot.topic.as_str()).collect();
        topics.sort();
        topics.dedup();
        if topics.len() > 1 && !query.is_timed() && !self.options.hold {
            let cause = format!(
                "the spec needs every input at each step, but they come from {}",
                listed(topics.into_iter())
            );
            return Err(Problem::new(
                cause,
                "pass `--hold` to step at each message with the latest values, or `--timed` to take each as it comes",
            ));
        }
        for (slot, request) in slots().zip(gather.requests) {
            let (input, field) = (shown(&request.input), shown(&slot.name()));
            if slot.values == 0 {
                self.remarks.warn(format!("{field} never has a value, so neither has the input {input}"));
            } else if request.origin == request.input {
                self.remarks.note(format!("the input {input} is {field}"));
            }
        }
        if let Some((first, _)) = self.tables.unread.first() {
            let files = counted(self.tables.unread.len(), "file");
            self.remarks.note(format!("no input reads {files}, such as {first}"));
        }
        Ok(chosen)
    }

    fn into_merged(mut self, chosen: &[usize], query: &Query) -> Result<Merged> {
        let spans_log = query.is_timed() && self.options.span == SpanOf::Log;
        if spans_log {
            self.add_unread_times();
        }
        let Self { options, catalog, mut recorded, tables, notation, mut remarks, mut damage, .. } = self;
        let notation = notation.unwrap_or((Form::Count, Unit::SECONDS));
        let native_tallies = catalog.tallies().map(|(label, tally)| (label.to_owned(), *tally));
        let tallies: Vec<_> =
            native_tallies.chain(tables.topics.iter().cloned().zip(tables.tallies)).collect();
        let mut gather = catalog.into_gather().unwrap_or_else(|| Gather::new(&[]));
        let recording = judged(tables.stamps, options);
        recorded.insert(0, Recorded { recording, labels: tables.topics, files: Files::Tables(tables.names) });
        if !options.allow_overlap {
            flights::check_one_flight(
                recorded.iter().flat_map(Recorded::file_spans).collect(),
                &mut remarks,
            )?;
        }

        let is_chosen = |label: &str| chosen.iter().any(|&slot| gather.slots[slot].topic == label);
        let tallies: Vec<_> = tallies.into_iter().filter(|(label, _)| is_chosen(label)).collect();
        let moved = repair(&mut gather, &recorded, &mut remarks)?;
        // Each bad stamp explains one step back.
        let unexplained =
            |(label, tally): &&(String, Tally)| tally.steps_back > *moved.get(label).unwrap_or(&0);
        remarks
            .ready
            .extend(tallies.iter().filter(unexplained).map(|(label, tally)| steps_back(label, tally)));

        let mut pieces = coverage::pieces(&recorded, &mut remarks);
        if spans_log {
            coverage::note_unread_bad_stamps(&recorded, &mut remarks);
        } else {
            pieces.retain(|piece| piece.events > 0);
        }
        let bound = |option, text: &Option<String>| {
            timeline::argument(option, text.as_deref()?, notation).ok()?.try_into().ok()
        };
        let wanted = (bound("--start", &options.start), bound("--end", &options.end));
        let period = if let Mode::Events { period } = query.mode { period } else { None };
        let longest_gap = period
            .filter(|period| period.is_permanent || tables.paths.is_empty())
            .map_or(u64::MAX, |period| {
                period.nanos.saturating_mul(Options::MOST_DEADLINES_IN_GAP).max(options.max_gap_nanos())
            });
        let part = choose_part(
            pieces,
            longest_gap.try_into().unwrap_or(i64::MAX),
            wanted,
            &mut remarks,
            &mut damage,
        );
        let log_span = part.span.filter(|_| spans_log);

        let silent: Vec<usize> =
            (0..chosen.len()).filter(|&input| gather.slots[chosen[input]].values == 0).collect();
        let has_deadlines = period.is_some() && log_span.is_some_and(|span| span.length() > 0);
        if silent.len() == chosen.len() && !has_deadlines {
            return Err(Problem::new(
                "no input has a value in it, so nothing was checked",
                "`cargo lola fields LOG` lists what it has",
            ));
        }
        Ok(Merged {
            progress: (0, gather.events),
            events: gather.into_events(chosen)?,
            kept: part.kept,
            log_span,
            silent,
            is_timed: query.is_timed(),
            notation,
            remarks,
            damage,
        })
    }
}

/// Corrects the times of events with bad stamps, and returns their number in each topic.
fn repair(
    gather: &mut Gather,
    recorded: &[Recorded],
    remarks: &mut Remarks,
) -> Result<BTreeMap<String, u64>> {
    let recordings: Vec<&Recording> = recorded.iter().map(|each| &each.recording).collect();
    let mut by_label = BTreeMap::new();
    if recordings.iter().any(|recording| recording.needs_repair()) {
        for ((number, topic), moved) in gather.repair(&recordings)? {
            let Some(topic) = topic else { continue };
            by_label
                .entry(&recorded[number].labels[topic])
                .and_modify(|all: &mut Moved| all.count += moved.count)
                .or_insert(moved);
        }
    }
    for (label, moved) in &by_label {
        coverage::note_moved(label, *moved, remarks);
    }
    Ok(by_label.into_iter().map(|(label, moved)| (label.clone(), moved.count)).collect())
}

fn steps_back(topic: &str, tally: &Tally) -> Remark {
    let (topic, times) = (shown(topic), counted(tally.steps_back, "time"));
    Remark::Warning(format!("the time of {topic} goes back {times}, and its messages are put in order"))
}
