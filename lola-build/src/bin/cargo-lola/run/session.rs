//! One run, from the log's header to the summary.

use super::args::Args;
use super::console::Console;
use super::engine::Engine;
use super::plot::{self, Plot};
use super::report::{Format, Report, Summary, unevaluated, watched_for_csv};
use super::requirements::{self, Requirements};
use super::tuning::Tuning;
use super::watchers::Watchers;
use crate::shell::{Status, log_error};
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, quoted};
use lola_build::internal::eval::{Blocks, Instants, RingBuffer, Run};
use lola_build::internal::ir::{StreamId, Timer, TunableId};
use lola_build::internal::plan::Analysis;
use lola_log::{Log, Next, Query};

/// Output and the progress bar are brought up to date after about this many values.
const VALUES_BETWEEN_UPDATES: usize = 1 << 16;

pub fn run(analysis: &Analysis, args: &Args) -> Result<Status, Error> {
    if args.log_clock && !analysis.spec.is_timed {
        return Err(Error::environment(
            "`--log-clock` is for timed specs; `--time COLUMN` labels the rows of others",
        ));
    }
    let plot = args.plot.as_deref().map(|path| Plot::new(path, &args.logs, analysis, &args.plot_streams));
    let plot = plot.transpose()?;
    let mut watched: Vec<StreamId> = plot.iter().flat_map(Plot::streams).collect();
    if args.format == Format::Csv {
        watched.extend(watched_for_csv(&analysis.spec));
    }
    let margin = margin(plot.as_ref());
    let tuning = Tuning::new(&analysis.spec, &args.set)?;
    let query = tuning.add_to(args.log_args.query(&analysis.spec)?)?;
    match Instants::new(analysis, &watched, margin) {
        Some(mut instants) => {
            for (index, &value) in tuning.values.iter().enumerate() {
                instants.set_tunable(TunableId(index), value);
            }
            Session::new(analysis, args, &query, tuning, plot, instants)?.run()
        }
        None => Session::new(analysis, args, &query, tuning, plot, Blocks::new(analysis, &watched, margin)?)?
            .run(),
    }
}

/// The number of rows before the current one that must stay readable.
fn margin(plot: Option<&Plot>) -> u64 {
    if plot.is_some() { plot::ROWS_BEFORE } else { 0 }
}

struct Session<'a, E> {
    analysis: &'a Analysis,
    format: Format,
    log: Log<'a>,
    tuning: Tuning<'a>,
    engine: E,
    watchers: Watchers<'a>,
}

impl<'a, E: Engine> Session<'a, E> {
    fn new(
        analysis: &'a Analysis,
        args: &'a Args,
        query: &'a Query,
        tuning: Tuning<'a>,
        plot: Option<Plot<'a>>,
        engine: E,
    ) -> Result<Self, Error> {
        let spec = &analysis.spec;
        let mut console = Console::new();
        let log = Log::open_with_progress(&args.logs, query, &args.log_args.options, |done, all| {
            console.show_progress(done, all)
        });
        console.end_progress();
        let log = log.map_err(log_error)?;
        // Only the timer of a `silent` runs from the start.
        if let Some(timer) =
            spec.timers.iter().find(|timer| timer.first != Timer::NEVER && args.log_args.options.hold)
        {
            console.warn(format!(
                "`--hold` repeats each input at every event, which hides a silence from {}\n  \
                 help: leave it out, since a signal takes the latest values anyway",
                quoted(analysis.source.slice(timer.span))
            ));
        }
        let report = Report::new(args.format, spec, log.time_name(args.format == Format::Text), &mut console);
        // A violation's last position is known to be that only at the next one.
        let locations =
            RingBuffer::new(analysis.plan.postfix_len + margin(plot.as_ref()) + Blocks::rows(analysis) + 2);
        let watchers = Watchers {
            locations,
            console,
            requirements: Requirements::new(spec),
            report,
            summary: Summary::new(spec),
            plot,
            uses_log_clock: args.log_clock,
        };
        Ok(Self { analysis, format: args.format, log, tuning, engine, watchers })
    }

    fn run(mut self) -> Result<Status, Error> {
        // A log that breaks off has not ended, so the defaults for its end do not apply.
        let mut reading = self.read();
        self.engine.flush(&mut self.watchers);
        if reading.is_ok() {
            reading = self.engine.finish(&self.log, &mut self.watchers);
        }
        let end_nanos = self.engine.duration(reading.is_ok().then_some(&self.log));
        self.watchers.end(self.engine.run(), end_nanos);
        self.watchers.console.end_progress();
        self.watchers.console.flush();
        self.log.close();
        self.watchers.print_remarks(&mut self.log);
        match &reading {
            Ok(()) => self.print_summary(),
            Err(_) => self.note_undecided(),
        }
        let reading = reading
            .err()
            .into_iter()
            .chain(self.log.damage().map(log_error))
            .chain(self.tuning.refusal(self.log.name()))
            .reduce(Error::and)
            .map_or(Ok(()), Err);
        let plotting = self.write_plot(end_nanos, reading.as_ref().err());
        let errors = [reading, plotting, self.watchers.console.result()].into_iter().filter_map(Result::err);
        let status = if self.watchers.summary.is_quiet() { Status::Fine } else { Status::Finding };
        Ok(errors.map(|error| Status::report(&error)).fold(status, Status::max))
    }

    fn read(&mut self) -> Result<(), Error> {
        let Self { analysis, log, tuning, engine, watchers, .. } = self;
        let rows_between_updates = (VALUES_BETWEEN_UPDATES / (analysis.spec.streams.len() + 1)).max(1);
        while watchers.has_audience() {
            for _ in 0..rows_between_updates {
                let next = log.read().map_err(log_error)?;
                while let Some((nanos, id)) = tuning.next_change(log) {
                    engine.tune(id, tuning.values[id.0], nanos, log, watchers)?;
                }
                match next {
                    Next::Row if watchers.has_audience() => engine.take_row(log, tuning, watchers)?,
                    Next::Stalled => {
                        engine.idle(log, watchers);
                        watchers.report.catch_up(&mut watchers.console);
                        break;
                    }
                    Next::Row | Next::End => return Ok(()),
                }
            }
            engine.flush(watchers);
            watchers.print_remarks(log);
            watchers.console.flush();
            if let Some((done, all)) = log.progress() {
                watchers.console.show_progress(done, all);
            }
        }
        Ok(())
    }

    fn print_summary(&mut self) {
        let Watchers { console, summary, requirements, .. } = &mut self.watchers;
        let spec = &self.analysis.spec;
        if self.engine.run().length() == 0 {
            let cause =
                if self.log.end() > 0 { "has no event in the run" } else { "has a header but no rows" };
            console.note(&format!("{} {cause}, so nothing was checked", self.log.name()));
        } else {
            let never_evaluated = spec.triggers().filter(|&(id, _)| self.engine.evaluations(id) == 0);
            let of_triggers = never_evaluated.map(|(id, trigger)| unevaluated::warning(spec, id, trigger));
            let has_come = |input| self.engine.has_come(input);
            let clock = spec.is_timed.then_some(summary.clock);
            let of_requirements = requirements
                .all
                .iter()
                .flat_map(|each| requirements::warnings::of(spec, each, has_come, clock));
            of_triggers.chain(of_requirements).for_each(|warning| console.warn(warning));
        }
        let headline = summary.headline(&self.engine.extent(&self.log));
        let tables = summary.tables(spec, &requirements.all, |trigger| self.engine.evaluations(trigger));
        let bold = anstyle::Style::new().bold();
        if self.format == Format::Text {
            let gap = if summary.is_quiet() { "" } else { "\n" };
            let bold = console.style(bold);
            console.buffer += &format!("{gap}{bold}{headline}{bold:#}\n{tables}");
            console.flush();
        } else {
            console.eprint(&format!("{bold}{headline}{bold:#}\n{tables}"));
        }
    }

    fn note_undecided(&self) {
        let length = self.engine.run().length();
        let settled = self.engine.run().settled();
        if settled < length {
            let rows = counted(length, "row");
            self.watchers.console.note(&format!("stopped after {rows}; from position {settled} on, streams that look ahead may lack their values"));
        }
    }

    fn write_plot(&mut self, end_nanos: u64, failure: Option<&Error>) -> Result<(), Error> {
        let Some(plot) = self.watchers.plot.take() else { return Ok(()) };
        let caption = plot::Caption {
            log: self.log.name(),
            time_name: self.log.time_name(true),
            headline: self.watchers.summary.headline(&self.engine.extent(&self.log)),
            end_nanos,
            failure: failure.map(Error::to_string),
        };
        let note = plot.write(self.engine.run(), &self.watchers.locations, caption)?;
        self.watchers.console.note(&note);
        Ok(())
    }
}
