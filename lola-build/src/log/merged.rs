//! Native logs and several files: all is read first, and then handed out in order of time.

use super::csv::{self, Table};
use super::gather::{Events, Fit, Gather, LACKING};
use super::input::{Input, Native};
use super::listing::{self, Tally};
use super::native::{self, Catalog, Selection};
use super::problem::{Problem, Result, listed, shown};
use super::request::Request;
use super::time::{self, DAY, Form, Nanos, Seconds, Unit};
use super::{Next, Options, Remark, Remarks, Row};
use crate::diagnostic::{Error, counted, quoted};
use crate::ir::{Pacing, Spec};
use std::path::PathBuf;

pub struct Merged {
    events: Events,
    is_timed: bool,
    pub notation: (Form, Unit),
    pub remarks: Remarks,
    pub damage: Vec<String>,
    /// The events handed out, and about how many there are.
    pub progress: (u64, u64),
}

/// What reading the files has come to so far.
pub struct Reading<'a, 'b> {
    options: &'a Options,
    catalog: Catalog<'a>,
    /// The CSV files, which are opened again to explain a wrong name.
    tables: Vec<PathBuf>,
    /// Those of them that no input reads.
    unread: Vec<String>,
    /// How the first file writes times.
    notation: Option<(Form, Unit)>,
    remarks: Remarks,
    damage: Vec<String>,
    /// Takes the bytes that are read of the current file.
    progress: &'b mut dyn FnMut(u64),
}

impl<'a, 'b> Reading<'a, 'b> {
    pub fn new(
        name: &str,
        requests: &'a [Request],
        options: &'a Options,
        damage: Vec<String>,
        progress: &'b mut dyn FnMut(u64),
    ) -> Self {
        let catalog = Catalog::new(Some(Selection::new(Gather::new(requests), options)));
        Self {
            options,
            catalog,
            tables: Vec::new(),
            unread: Vec::new(),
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
        native::read(input, format, &mut self.catalog, self.progress)?
            .tell(&mut self.remarks.ready, &mut self.damage);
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
        self.tables.extend(input.path.clone().filter(|path| path.is_file()));
        let Some(mut table) = Table::open_among_others(input, requests, self.options)? else {
            self.unread.push(name);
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
            gather.add(nanos, &values)?;
            tally.add(nanos);
            if let Some((done, _)) = table.progress().filter(|_| tally.count.is_multiple_of(1 << 14)) {
                (self.progress)(done);
            }
        }
        table.close();
        self.remarks.ready.append(&mut table.remarks.ready);
        self.remarks.ready.extend(steps_back(&name, &tally));
        if tally.count > 0 { self.compare_notation(table.notation()) } else { Ok(()) }
    }

    pub fn finish(mut self, spec: &Spec) -> std::result::Result<Merged, Error> {
        let name = self.remarks.file.clone();
        let damage = native::damage_error(&self.damage);
        // What was lost may be why a name is not found.
        let fail = |problem: Box<Problem>| damage.into_iter().fold(problem.error(&name), Error::and);
        match self.settle(spec.is_timed) {
            Ok(chosen) => self.into_merged(&chosen, spec).map_err(fail),
            Err(problem) => Err(fail(problem)),
        }
    }

    /// The slot of each input.
    fn settle(&mut self, is_timed: bool) -> Result<Vec<usize>> {
        if is_timed && self.options.time.is_none() {
            self.catalog.check_times()?;
        }
        if let Some(request) = self.catalog.first_unbound()? {
            let tables = self
                .tables
                .iter()
                .filter_map(|path| csv::survey(Input::open(path).ok()?, self.options, 100).ok());
            return Err(listing::missing(request, self.catalog.infos().chain(tables)));
        }
        let Some(gather) = self.catalog.gather() else { return Ok(Vec::new()) };
        let chosen = gather.choose()?;
        let slots = || chosen.iter().map(|&slot| &gather.slots[slot]);
        let mut topics: Vec<String> = slots().map(|slot| slot.topic.clone()).collect();
        topics.sort();
        topics.dedup();
        if topics.len() > 1 && !is_timed && !self.options.hold {
            let cause = format!(
                "the spec needs every input at each step, but they come from {}",
                listed(topics.iter().map(String::as_str))
            );
            return Err(Problem::new(
                cause,
                "pass `--hold` to step at each message with the latest values, or `--timed` to take each as it comes",
            ));
        }
        if slots().all(|slot| slot.values == 0) {
            return Err(Problem::new(
                "no input has a value in it, so nothing was checked",
                "`cargo lola fields LOG` lists what it has",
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
        let read = self.catalog.tallies().filter(|(topic, _)| topics.iter().any(|own| own == topic));
        self.remarks.ready.extend(read.filter_map(|(topic, tally)| steps_back(topic, tally)));
        if let Some(first) = self.unread.first() {
            self.remarks
                .note(format!("no input reads {}, such as {first}", counted(self.unread.len(), "file")));
        }
        Ok(chosen)
    }

    fn into_merged(mut self, chosen: &[usize], spec: &Spec) -> Result<Merged> {
        let mut gather = self.catalog.into_gather().unwrap_or_else(|| Gather::new(&[]));
        let notation = self.notation.unwrap_or((Form::Count, Unit::SECONDS));
        let start = self
            .options
            .start
            .as_deref()
            .and_then(|text| time::parse_argument(text, notation.1)?.0.try_into().ok());
        let reach = reach_in_days(spec).filter(|_| self.tables.is_empty());
        let (stray_days, strays) = reach.map(|reach| gather.strays(reach, start)).unwrap_or_default();
        if let Some(day) = stray_days.first() {
            let (file, messages, time) =
                (&self.remarks.file, counted(strays, "message"), Seconds(Nanos::from(*day) * DAY));
            self.damage.push(format!(
                "{file}: skipped {messages} whose time is days from the others, the first after {time} s; `--start` chooses another part"
            ));
        }
        let events = gather.events();
        Ok(Merged {
            events: gather.into_events(chosen, stray_days)?,
            is_timed: spec.is_timed,
            notation,
            remarks: self.remarks,
            damage: self.damage,
            progress: (0, events),
        })
    }
}

/// The longest gap that is taken for a pause. One damaged time could otherwise cost years of deadlines.
fn reach_in_days(spec: &Spec) -> Option<i64> {
    const DEADLINES: Nanos = 100_000;
    let periods = spec.streams.iter().filter_map(|stream| match &stream.clock.as_ref()?.pacing {
        Pacing::Periods(periods) | Pacing::Local(periods) => {
            periods.iter().map(|period| period.whole_nanos()).min()
        }
        Pacing::Events(_) => None,
    });
    periods.min().map(|shortest| 1 + (Nanos::from(shortest) * DEADLINES / DAY) as i64)
}

fn steps_back(topic: &str, tally: &Tally) -> Option<Remark> {
    let (topic, times) = (shown(topic), counted(tally.steps_back, "time"));
    (tally.steps_back > 0).then(|| {
        Remark::Warning(format!("the time of {topic} goes back {times}, and its messages are put in order"))
    })
}

impl Merged {
    #[inline]
    pub fn read(&mut self, row: &mut Row) -> Result<Next> {
        let Some(nanos) = self.events.next(&mut row.values)? else { return Ok(Next::End) };
        row.nanos = nanos;
        row.place.stamp = (!self.is_timed).then_some(nanos as i64);
        self.progress.0 += 1;
        Ok(Next::Row)
    }
}
