//! One run, from the log's header to the summary.

use super::Args;
use super::console::Console;
use super::plot::{self, Plot};
use super::report::{Format, Report, Summary};
use crate::shell::Status;
use lola_build::Error;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::eval::{History, Machine};
use lola_build::internal::ir::StreamId;
use lola_build::internal::log::{Log, Next, Place};
use lola_build::internal::plan::Analysis;

/// Output and the progress bar are brought up to date after about this many values.
const VALUES_BETWEEN_UPDATES: usize = 1 << 16;

pub struct Session<'a> {
    analysis: &'a Analysis,
    format: Format,
    log: Log<'a>,
    machine: Machine,
    /// By position, for the events that come later than their rows.
    places: History<Place>,
    console: Console,
    report: Report,
    summary: Summary,
    plot: Option<Plot<'a>>,
}

impl<'a> Session<'a> {
    pub fn new(analysis: &'a Analysis, args: &'a Args) -> Result<Self, Error> {
        let spec = &analysis.spec;
        let plot = args
            .plot
            .as_deref()
            .map(|path| Plot::new(path, &args.log, analysis, &args.plot_streams))
            .transpose()?;
        let mut kept: Vec<StreamId> = plot.iter().flat_map(Plot::streams).collect();
        if args.format == Format::Csv {
            kept.extend(spec.outputs().map(|(id, _)| id));
        }
        let margin = if plot.is_some() { plot::ROWS_BEFORE } else { 0 };
        let machine = Machine::new(analysis, &kept, margin)?;
        let log = Log::open(&args.log, spec, &args.log_options)?;
        let mut console = Console::new();
        let report = Report::new(args.format, spec, log.time_name(), &mut console);
        let places = History::new(analysis.plan.postfix_len + margin + 1);
        let summary = Summary::new(spec);
        Ok(Self { analysis, format: args.format, log, machine, places, console, report, summary, plot })
    }

    pub fn run(mut self) -> Result<Status, Error> {
        // A log that breaks off has not ended, so the defaults for its end do not apply.
        let reading = self.read();
        while reading.is_ok() && self.has_audience() && self.machine.finishing_step() {
            self.observe();
        }
        self.report.end(&self.places, &mut self.console);
        self.console.end_progress();
        self.console.flush();
        self.log.close();
        self.print_notes();
        match &reading {
            Ok(()) => self.print_summary(),
            Err(_) => self.note_undecided(),
        }
        let plotting = self.write_plot(reading.as_ref().err());
        let errors = [reading, plotting, self.console.result()].into_iter().filter_map(Result::err);
        let status = if self.summary.is_quiet() { Status::Fine } else { Status::Finding };
        Ok(errors.map(|error| Status::report(&error)).fold(status, Status::max))
    }

    /// The plot is finished even if standard output is closed, as by `| head`.
    fn has_audience(&self) -> bool {
        !self.console.is_closed() || self.plot.is_some()
    }

    fn read(&mut self) -> Result<(), Error> {
        let rows_between_updates = (VALUES_BETWEEN_UPDATES / (self.analysis.spec.streams.len() + 1)).max(1);
        while self.has_audience() {
            for _ in 0..rows_between_updates {
                match self.log.read()? {
                    Next::Row => self.step(),
                    Next::Stalled => {
                        self.report.catch_up(&mut self.console);
                        break;
                    }
                    Next::End => return Ok(()),
                }
            }
            self.print_notes();
            self.console.flush();
            if let Some((done, all)) = self.log.progress() {
                self.console.show_progress(done, all);
            }
        }
        Ok(())
    }

    #[inline]
    fn step(&mut self) {
        let place = self.places.next(self.machine.length());
        place.line = self.log.place.line;
        if !self.log.place.time.is_empty() {
            place.time.clone_from(&self.log.place.time);
        }
        self.machine.step(&self.log.values);
        self.observe();
    }

    #[inline]
    fn observe(&mut self) {
        self.machine.events().iter().for_each(|event| self.summary.add(event));
        self.report.step(&self.machine, &self.places, &mut self.console);
        if let Some(plot) = &mut self.plot {
            plot.step(&self.machine, &self.places);
        }
    }

    fn print_notes(&mut self) {
        self.log.take_notes().iter().for_each(|note| self.console.note(note));
    }

    fn print_summary(&mut self) {
        if self.machine.length() == 0 {
            self.console.note(&format!("{} has a header but no rows, so nothing was checked", self.log.name));
        }
        let (headline, tables) =
            (self.summary.headline(self.machine.length()), self.summary.tables(&self.analysis.spec));
        let bold = anstyle::Style::new().bold();
        if self.format == Format::Text {
            let (gap, bold) = (if self.summary.is_quiet() { "" } else { "\n" }, self.console.style(bold));
            self.console.buffer += &format!("{gap}{bold}{headline}{bold:#}\n{tables}");
            self.console.flush();
        } else {
            self.console.aside(&format!("{bold}{headline}{bold:#}\n{tables}"));
        }
    }

    fn note_undecided(&self) {
        let (length, settled) = (self.machine.length(), self.machine.settled());
        if settled < length {
            let rows = counted(length, "row");
            self.console.note(&format!("stopped after {rows}; from position {settled} on, streams that look ahead may lack their values"));
        }
    }

    fn write_plot(&mut self, failure: Option<&Error>) -> Result<(), Error> {
        let Some(plot) = self.plot.take() else { return Ok(()) };
        let caption = plot::Caption {
            log: &self.log.name,
            time_name: self.log.time_name(),
            headline: self.summary.headline(self.machine.length()),
            failure: failure.map(Error::to_string),
        };
        let note = plot.write(&self.machine, &self.places, caption)?;
        self.console.note(&note);
        Ok(())
    }
}
