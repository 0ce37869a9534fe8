//! Reads native logs and several files to their end, and prepares their events for merging.

use super::coverage::{self, Files, JudgedSource};
use super::csv::{self, Table};
use super::flights;
use super::gather::{Fit, Gather, LACKING};
use super::input::{Input, Native};
use super::listing::{self, Tally};
use super::merged::{Merged, Needs, choose_part};
use super::native::{self, Catalog, Selection};
use super::options::SpanOf;
use super::problem::{Problem, Result, listed, shown};
use super::request::Request;
use super::stamps::{Moved, Recorder, Verdict};
use super::time::{self, Form, Unit};
use super::{Next, Options, Remark, Remarks, Row, outskirts, timeline};
use crate::diagnostic::{Error, counted, quoted};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// What reading the files has come to so far.
pub struct Reading<'a, 'b> {
    options: &'a Options,
    catalog: Catalog<'a>,
    /// The native files that are read.
    sources: Vec<JudgedSource>,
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

fn judged(stamps: Recorder, options: &Options) -> Verdict {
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
            stamps: Recorder::for_tables(),
            names: Vec::new(),
            topics: Vec::new(),
            tallies: Vec::new(),
        };
        Self {
            options,
            catalog: Catalog::new(Some(Selection::new(Gather::new(requests), options))),
            sources: Vec::new(),
            tables,
            notation: None,
            remarks: Remarks::new(name),
            damage,
            progress,
        }
    }

    pub fn add(&mut self, input: Input) -> std::result::Result<(), Error> {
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
            let stamps = std::mem::replace(&mut gather.stamps, Recorder::for_file(self.sources.len() + 2));
            self.sources.push(JudgedSource {
                verdict: judged(stamps, self.options),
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
                    break self.damage.push(problem.or("the rest of this file was skipped").describe(&name));
                }
            }
            let nanos = i64::try_from(row.nanos).map_err(|_| {
                Problem::new(
                    format!("the time is {}, past the limit of 292 years", time::about(row.nanos.abs())),
                    "check `--time-unit`",
                )
                .on_line(row.place.line)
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

    pub fn finish(mut self, needs: Needs) -> std::result::Result<Merged, Error> {
        let name = self.remarks.file.clone();
        let damage = native::damage_error(&self.damage);
        // What was lost may be why a name is not found.
        let fail = |problem: Box<Problem>| damage.into_iter().fold(problem.error(&name), Error::and);
        match self.settle(needs) {
            Ok(chosen) => self.into_merged(&chosen, needs).map_err(fail),
            Err(problem) => Err(fail(problem)),
        }
    }

    /// The slot of each input.
    fn settle(&mut self, needs: Needs) -> Result<Vec<usize>> {
        if needs.is_timed && self.options.time.is_none() {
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
        if topics.len() > 1 && !needs.is_timed && !self.options.hold {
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
            let (input, field) = (quoted(&request.input), shown(&slot.name()));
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

    fn into_merged(mut self, chosen: &[usize], needs: Needs) -> Result<Merged> {
        let spans_log = needs.is_timed && self.options.span == SpanOf::Log;
        if spans_log {
            self.add_unread_times();
        }
        let Self { options, catalog, mut sources, tables, notation, mut remarks, damage, .. } = self;
        let notation = notation.unwrap_or((Form::Count, Unit::SECONDS));
        let native_tallies = catalog.tallies().map(|(label, tally)| (label.to_owned(), *tally));
        let tallies: Vec<_> =
            native_tallies.chain(tables.topics.iter().cloned().zip(tables.tallies)).collect();
        let mut gather = catalog.into_gather().unwrap_or_else(|| Gather::new(&[]));
        let verdict = judged(tables.stamps, options);
        sources
            .insert(0, JudgedSource { verdict, labels: tables.topics, files: Files::Tables(tables.names) });
        if !options.allow_overlap {
            flights::check_one_flight(
                sources.iter().flat_map(JudgedSource::file_spans).collect(),
                &mut remarks,
            )?;
        }

        let is_chosen = |label: &str| chosen.iter().any(|&slot| gather.slots[slot].topic == label);
        let tallies: Vec<_> = tallies.into_iter().filter(|(label, _)| is_chosen(label)).collect();
        let moved = repair(&mut gather, &sources, &mut remarks)?;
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
        let wanted = (bound("--start", &options.start), bound("--end", &options.end));
        let reach = needs.reach.filter(|reach| reach.is_certain || tables.paths.is_empty());
        let part = choose_part(pieces.clone(), reach, wanted, &mut remarks);
        if needs.reach.is_some() {
            pieces.retain(|piece| part.kept.covers(piece.span));
            outskirts::remarks(pieces, notation.0, options).iter().for_each(|text| remarks.note(text));
        }
        let log_span = part.span.filter(|_| spans_log);

        let silent: Vec<usize> =
            (0..chosen.len()).filter(|&input| gather.slots[chosen[input]].values == 0).collect();
        let has_deadlines = needs.reach.is_some() && log_span.is_some_and(|span| span.length() > 0);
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
            skipped: part.skipped,
            log_span,
            silent,
            is_timed: needs.is_timed,
            notation,
            remarks,
            damage,
        })
    }
}

/// Corrects the times of events with bad stamps, and returns their number in each topic.
fn repair(
    gather: &mut Gather,
    sources: &[JudgedSource],
    remarks: &mut Remarks,
) -> Result<BTreeMap<String, u64>> {
    let verdicts: Vec<&Verdict> = sources.iter().map(|each| &each.verdict).collect();
    let mut by_label = BTreeMap::new();
    if verdicts.iter().any(|verdict| verdict.needs_repair()) {
        for ((number, topic), moved) in gather.repair(&verdicts)? {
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

fn steps_back(topic: &str, tally: &Tally) -> Remark {
    let (topic, times) = (shown(topic), counted(tally.steps_back, "time"));
    Remark::Warning(format!("the time of {topic} goes back {times}, and its messages are put in order"))
}
