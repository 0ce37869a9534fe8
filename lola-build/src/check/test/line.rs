//! Puts each line of a test into the typed test, and refuses lines that do not go together.

use super::Checker;
use crate::diagnostic::{Diagnosed, Diagnostic, Span, limits, quoted};
use crate::ir::{Assignment, Events, Expectation, Expected, Pacing, Role, Setting, Test};
use crate::syntax::{self, Expr, TestLine, TestLineKind, Times};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;

pub struct TestBuilder<'a> {
    checker: &'a Checker<'a>,
    written: &'a syntax::Test,
    test: Test,
    /// The first and the last time that each line names, and the line.
    times: Vec<(RangeInclusive<u64>, Span)>,
    events: u64,
    /// The parts of parameters that are set, by the time and the parameter.
    set_parts: GivenParts<(u64, usize)>,
}

/// The parts of inputs or parameters that have got a value, each with the place of that.
struct GivenParts<Whole>(BTreeMap<(Whole, Vec<usize>), Span>);

impl<Whole: Copy + Ord> GivenParts<Whole> {
    /// Refuses a part that lies in an earlier one, or holds one. Its first value would have no effect.
    fn add(&mut self, whole: Whole, path: &[usize], span: Span) -> Diagnosed<()> {
        let key = (whole, path.to_vec());
        let neighbours = [self.0.range(..&key).next_back(), self.0.range(&key..).next()];
        for ((other, other_path), &first) in neighbours.into_iter().flatten() {
            if *other == whole && (path.starts_with(other_path) || other_path.starts_with(path)) {
                let error = Diagnostic::error(span, "this gets two values at once").label("again here");
                return error.also(first, "first here").help("keep one of them").into();
            }
        }
        self.0.insert(key, span);
        Ok(())
    }
}

impl<'a> TestBuilder<'a> {
    pub fn new(checker: &'a Checker<'a>, written: &'a syntax::Test) -> Self {
        let test = Test {
            name: written.name.value.clone(),
            description: written.description.clone(),
            span: written.span,
            ..Test::default()
        };
        Self { checker, written, test, times: Vec::new(), events: 0, set_parts: GivenParts(BTreeMap::new()) }
    }

    pub fn add(&mut self, line: &TestLine) -> Diagnosed<()> {
        let checker = self.checker;
        match &line.kind {
            TestLineKind::At(time, assignments) => {
                let events = Events::at(checker.time(time)?, self.assignments(assignments)?);
                self.add_events(events, line.span)
            }
            TestLineKind::Every { period, times, assignments } => {
                let period = checker.period(period)?;
                let (first, last) = self.ends(times)?;
                let assignments = self.assignments(assignments)?;
                self.add_events(Events { first, last, period, assignments }, line.span)
            }
            TestLineKind::ExpectAlarm(subject, times) => {
                self.expect(checker.alarm(subject)?, self.ends(times)?, line.span)
            }
            TestLineKind::ExpectFault(subject, times) => {
                self.expect(checker.fault(subject)?, self.ends(times)?, line.span)
            }
            TestLineKind::ExpectValue(comparison, time) => {
                let time = checker.time(time)?;
                self.expect(checker.expected_value(comparison)?, (time, time), line.span)
            }
            TestLineKind::Only(subjects) => subjects.iter().try_for_each(|subject| {
                let trigger = checker.watched_trigger(subject)?;
                self.test.only.get_or_insert_default().push(trigger);
                Ok(())
            }),
            TestLineKind::Until(time) => match self.test.until.replace(checker.time(time)?) {
                None => Ok(()),
                Some(_) => Diagnostic::error(line.span, "a test has one `until`").help("keep one").into(),
            },
            TestLineKind::Set(assignment, from) => self.set(assignment, from.as_ref(), line.span),
            TestLineKind::Log(file) => {
                let folder = checker.source.path_at(file.span.start).parent().unwrap_or(Path::new(""));
                if file.value.is_empty() {
                    Diagnostic::error(file.span, "this names no log")
                        .help("write `log \"flight.csv\"`")
                        .into()
                } else if self.test.log.replace(folder.join(&file.value)).is_some() {
                    let error = Diagnostic::error(line.span, "a test replays one log");
                    error
                        .help("name a folder for the files of one flight, or write a test for each log")
                        .into()
                } else {
                    Ok(())
                }
            }
        }
    }

    fn ends(&self, times: &Times) -> Diagnosed<(u64, u64)> {
        let first = self.checker.time(&times.first)?;
        let Some(written_last) = &times.last else { return Ok((first, first)) };
        let last = self.checker.time(written_last)?;
        if last < first {
            let error =
                Diagnostic::error(times.first.span.to(written_last.span), "this span ends before it starts");
            return error.help("write the earlier time first").into();
        }
        Ok((first, last))
    }

    fn assignments(&self, written: &[syntax::Assignment]) -> Diagnosed<Vec<Assignment>> {
        let mut given = GivenParts(BTreeMap::new());
        let each = written.iter().map(|assignment| {
            let target = self.checker.stream_target(&assignment.target)?;
            if self.checker.spec[target.whole].role != Role::Input {
                let name = quoted(self.checker.spec.name(target.whole));
                let error = Diagnostic::error(assignment.target.span, format!("{name} is no input"));
                return error
                    .help("the spec computes it; check it with `expect STREAM == VALUE at T`")
                    .into();
            }
            given.add(target.whole, &target.path, assignment.target.span)?;
            let value = self.checker.value(&assignment.value, &target.ty)?;
            Ok(Assignment { input: target.whole, path: target.path, value })
        });
        each.collect()
    }

    fn add_events(&mut self, events: Events, line: Span) -> Diagnosed<()> {
        let count = self.events.saturating_add(events.count());
        if count > limits::TEST_INSTANTS {
            let error =
                Diagnostic::error(line, "with this line the test is past the limit of 10,000,000 events");
            return error.help("use a longer period or a shorter span").into();
        }
        self.events = count;
        self.times.push((events.first..=events.last, line));
        self.test.events.push(events);
        Ok(())
    }

    fn expect(&mut self, expected: Expected, (from, to): (u64, u64), span: Span) -> Diagnosed<()> {
        self.times.push((from..=to, span));
        self.test.expectations.push(Expectation { expected, from, to, span });
        Ok(())
    }

    fn set(&mut self, assignment: &syntax::Assignment, from: Option<&Expr>, line: Span) -> Diagnosed<()> {
        let spec = self.checker.spec;
        let target = self.checker.parameter_target(&assignment.target)?;
        let value = self.checker.value(&assignment.value, &target.ty)?;
        let whole = &spec.whole_tunables[target.whole];
        if let Some(range) = spec[whole.fields.first_leaf()].range
            && let Some(outside) = value.leaves().into_iter().find(|&each| !range.holds(each))
        {
            let message = format!("{outside} is outside the range of {}, {range}", quoted(&whole.name));
            return Diagnostic::error(assignment.value.span, message)
                .note("a monitor refuses such a value")
                .into();
        }
        let from = from.map_or(Ok(0), |time| self.checker.time(time))?;
        self.set_parts.add((from, target.whole), &target.path, assignment.target.span)?;
        self.times.push((from..=from, line));
        self.test.settings.push(Setting { parameter: target.whole, path: target.path, value, from });
        Ok(())
    }

    pub fn finish(mut self) -> Diagnosed<Test> {
        let end = self.test.end();
        let until = self.line_where(|kind| matches!(kind, TestLineKind::Until(_)));
        if let Some(&(_, line)) = self.times.iter().find(|(times, _)| *times.start() > end) {
            let error = Diagnostic::error(line, "this line starts after the end of the test");
            return error
                .also(until.unwrap_or(line), "the test ends here")
                .help("move one of the times")
                .into();
        }
        let is_written_input = |kind: &TestLineKind| {
            matches!(kind, TestLineKind::At(..) | TestLineKind::Every { .. } | TestLineKind::Set(_, Some(_)))
        };
        if let Some(line) = self.line_where(is_written_input).filter(|_| self.test.log.is_some()) {
            let error = Diagnostic::error(line, "a test with a `log` has no events or changes of its own");
            return error.help("remove this line, or the `log`").into();
        }
        if self.fewest_instants(end) > limits::TEST_INSTANTS {
            let last = self.times.iter().find(|(times, _)| *times.end() == end).map(|&(_, line)| line);
            let instants = if self.checker.spec.is_timed { "deadlines" } else { "positions" };
            let message = format!("to get this far, the test is past the limit of 10,000,000 {instants}");
            return Diagnostic::error(until.or(last).unwrap_or(self.written.name.span), message).into();
        }
        self.test.events.iter_mut().for_each(|events| events.last = events.last.min(end));
        self.test.expectations.iter_mut().for_each(|expectation| expectation.to = expectation.to.min(end));
        Ok(self.test)
    }

    fn line_where(&self, is_wanted: impl Fn(&TestLineKind) -> bool) -> Option<Span> {
        self.written.lines.iter().find(|line| is_wanted(&line.kind)).map(|line| line.span)
    }

    /// The positions up to `end`, or the deadlines that the shortest period has until then.
    fn fewest_instants(&self, end: u64) -> u64 {
        let spec = self.checker.spec;
        if !spec.is_timed {
            return end.saturating_add(1);
        }
        let periods = spec.streams.iter().filter_map(|stream| match &stream.clock.as_ref()?.pacing {
            Pacing::Periods(periods) => Some(periods),
            Pacing::Events(_) | Pacing::Local(_) | Pacing::Signal => None,
        });
        periods.flatten().map(|period| period.divide(end).0).max().unwrap_or(0)
    }
}
