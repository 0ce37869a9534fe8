//! One run, from the log's header to the summary.

use super::coverage;
use super::engine::Engine;
use super::judge::Evidence;
use super::outcome::Outcome;
use super::plot;
use super::report::{Format, Report, Summary, unevaluated};
use super::requirements::{Progress, Requirements, warnings};
use super::runner::{Job, Runner};
use super::tuning::Tuning;
use super::watchers::Watchers;
use crate::shell::log_error;
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, quoted};
use lola_build::internal::eval::{Blocks, RingBuffer, Run};
use lola_build::internal::evidence::coverage::{Coverage, Meter};
use lola_build::internal::ir::Timer;
use lola_build::internal::plan::Analysis;
use lola_log::{Log, Next};
use tempfile::SpooledTempFile;

/// Output and the progress bar are brought up to date after about this many values.
const VALUES_BETWEEN_UPDATES: usize = 1 << 16;

/// What is left of a run when it is over.
pub struct Finished {
    pub outcome: Outcome,
    /// Why the log could not be read, or not all of it. The outcome has its text.
    pub log_error: Option<Error>,
    /// Why the plot or the findings could not be written.
    pub output_error: Option<Error>,
    /// What a captured console has kept in place of standard output.
    pub printed: Option<SpooledTempFile>,
    /// What the log has covered, if that was asked for and the log could be opened.
    pub coverage: Option<Coverage>,
}

pub struct Session<'a, E> {
    analysis: &'a Analysis,
    format: Option<Format>,
    log: Log<'a>,
    tuning: Tuning<'a>,
    engine: E,
    watchers: Watchers<'a>,
    meter: Option<Meter<'a>>,
}

impl<'a, E: Engine> Session<'a, E> {
    pub fn new(runner: &'a Runner, job: Job<'a>, engine: E) -> Result<Self, Error> {
        let analysis = runner.analysis;
        let spec = &analysis.spec;
        let margin = job.margin();
        let mut console = job.console;
        let opened = runner.open(job.paths, |done, all| console.show_progress(done, all));
        console.end_progress();
        let (log, tuning) = opened?;
        // Only the timer of a `silent` runs from the start.
        if let Some(timer) =
            spec.timers.iter().find(|timer| timer.first != Timer::NEVER && log.options().hold)
        {
            console.warn(format!(
                "`--hold` repeats each input at every event, which hides a silence from {}\n  \
                 help: leave it out, since a signal takes the latest values anyway",
                quoted(analysis.source.slice(timer.span))
            ));
        }
        let time_name = log.time_name(job.format == Some(Format::Text));
        let mut report = Report::new(job.format, spec, time_name, &mut console);
        if job.names_log {
            report.name_log(log.name());
        }
        // A violation's last position is known to be that only at the next one.
        let locations = RingBuffer::new(analysis.plan.postfix_len + margin + Blocks::rows(analysis) + 2);
        let watchers = Watchers {
            locations,
            console,
            requirements: Requirements::new(spec),
            report,
            summary: Summary::new(spec),
            plot: job.plot,
            uses_log_clock: job.uses_log_clock,
            must_finish: job.must_finish,
        };
        let meter = job.probes.map(|probes| coverage::meter(probes, &tuning));
        Ok(Self { analysis, format: job.format, log, tuning, engine, watchers, meter })
    }

    pub fn run(mut self) -> Finished {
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
        let coverage =
            self.meter.take().map(|meter| coverage::end(meter, reading.is_ok().then_some(end_nanos)));
        coverage
            .iter()
            .for_each(|coverage| coverage::print(coverage, self.format, &mut self.watchers.console));
        let errors = reading.err().into_iter().chain(self.log.damage().map(log_error));
        let log_error = errors.chain(self.tuning.refusal(self.log.name())).reduce(Error::and);
        let outcome = self.outcome(log_error.as_ref());
        let plotting = self.write_plot(end_nanos, log_error.as_ref());
        let output_error =
            plotting.err().into_iter().chain(self.watchers.console.result().err()).reduce(Error::and);
        Finished {
            outcome,
            log_error,
            output_error,
            printed: self.watchers.console.into_captured(),
            coverage,
        }
    }

    fn outcome(&mut self, error: Option<&Error>) -> Outcome {
        let Self { analysis, log, engine, watchers, .. } = self;
        let spec = &analysis.spec;
        let clock = spec.is_timed.then_some(watchers.summary.clock);
        let inputs = Vec::from_iter(spec.whole_inputs().iter().flat_map(|input| input.streams()));
        let evidence = Evidence {
            spec,
            summary: &watchers.summary,
            requirements: &watchers.requirements.all,
            evaluations: &|trigger| engine.evaluations(trigger),
            doubts: &|each: &Progress| warnings::doubts(spec, each, |input| engine.has_come(input), clock),
            blank_inputs: log.blank_inputs().into_iter().map(|input| inputs[input]).collect(),
            has_run: engine.run().length() > 0,
            error,
        };
        let outcome = evidence.outcome(log.name(), engine.extent(log));
        let (warnings, notes) = watchers.console.take_remarks();
        Outcome { warnings, notes, ..outcome }
    }

    fn read(&mut self) -> Result<(), Error> {
        let Self { analysis, log, tuning, engine, watchers, meter, .. } = self;
        let rows_between_updates = (VALUES_BETWEEN_UPDATES / (analysis.spec.streams.len() + 1)).max(1);
        while watchers.has_audience() {
            for _ in 0..rows_between_updates {
                let next = log.read().map_err(log_error)?;
                while let Some((nanos, id)) = tuning.next_change(log) {
                    engine.tune(id, tuning.values[id.0], nanos, log, watchers)?;
                    meter.iter_mut().for_each(|meter| meter.set_tunable(nanos, id, tuning.values[id.0]));
                }
                match next {
                    Next::Row if watchers.has_audience() => {
                        engine.take_row(log, tuning, watchers)?;
                        meter
                            .iter_mut()
                            .for_each(|meter| meter.row(log.row().location.nanos, &log.row().values));
                    }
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
            let of_requirements =
                requirements.all.iter().flat_map(|each| warnings::of(spec, each, has_come, clock));
            of_triggers.chain(of_requirements).for_each(|warning| console.warn(warning));
        }
        if console.is_captured() {
            return;
        }
        let headline = summary.headline(&self.engine.extent(&self.log));
        let tables = summary.tables(spec, &requirements.all, |trigger| self.engine.evaluations(trigger));
        let bold = anstyle::Style::new().bold();
        if self.format == Some(Format::Text) {
            let gap = if summary.is_quiet() { "" } else { "\n" };
            let bold = console.style(bold);
            console.buffer += &format!("{gap}{bold}{headline}{bold:#}\n{tables}");
            console.flush();
        } else {
            console.eprint(&format!("{bold}{headline}{bold:#}\n{tables}"));
        }
    }

    fn note_undecided(&mut self) {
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
