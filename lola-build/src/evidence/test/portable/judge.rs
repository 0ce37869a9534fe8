//! Compares what a monitor reports with the claims of a test, as it comes.

use super::history::History;
use super::script::{Finding, Kind, Script, Subject};
use std::collections::BTreeMap;

/// The record of one run.
pub struct Judge<'a> {
    pub script: &'a Script,
    /// Whether the run goes on past the test's end, to look for an alarm that is late.
    pub has_overtime: bool,
    /// By claim, whether a finding has met it.
    pub is_met: Vec<bool>,
    /// By claim, the time of the nearest finding of its subject that no claim has.
    pub nearest: Vec<Option<u64>>,
    /// By subject, the first finding that fails the test, and the time of the last.
    pub unexpected: BTreeMap<Subject, (Finding, u64)>,
    pub histories: BTreeMap<String, History>,
    /// The time at which the test has ended.
    pub end: u64,
    /// The run has stopped at the limit on deadlines.
    pub is_cut_short: bool,
    claims_by_name: BTreeMap<&'a str, Vec<usize>>,
}

impl<'a> Judge<'a> {
    /// Each question is a probe, and a time at which its values are wanted.
    pub fn new(script: &'a Script, questions: Vec<(String, u64)>) -> Self {
        let mut times: BTreeMap<String, Vec<u64>> = BTreeMap::new();
        for (probe, time) in questions {
            times.entry(probe).or_default().push(time);
        }
        let mut claims_by_name: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (number, claim) in script.claims.iter().enumerate() {
            claims_by_name.entry(&claim.subject.name).or_default().push(number);
        }
        Self {
            script,
            has_overtime: false,
            is_met: vec![false; script.claims.len()],
            nearest: vec![None; script.claims.len()],
            unexpected: BTreeMap::new(),
            histories: times.into_iter().map(|(probe, times)| (probe, History::asked_at(times))).collect(),
            end: script.end,
            is_cut_short: false,
            claims_by_name,
        }
    }

    pub fn take(&mut self, finding: Finding) {
        let script = self.script;
        let Finding { subject, time, .. } = &finding;
        let numbers = self.claims_by_name.get(subject.name.as_str()).map_or(&[][..], Vec::as_slice);
        let numbers = numbers.iter().copied().filter(|&number| script.claims[number].subject.covers(subject));
        let distance = |number: usize, time: u64| {
            let claim = &script.claims[number];
            claim.from.saturating_sub(time).max(time.saturating_sub(claim.to))
        };
        let mut is_expected = false;
        for number in numbers.clone().filter(|&number| distance(number, *time) == 0) {
            self.is_met[number] = true;
            is_expected = true;
        }
        if is_expected {
            return;
        }
        for number in numbers {
            let times = self.nearest[number].into_iter().chain(Some(*time));
            self.nearest[number] = times.min_by_key(|&time| (distance(number, time), time));
        }
        if subject.kind == Kind::Fault || script.only.as_ref().is_none_or(|only| only.contains(&subject.name))
        {
            let (first, last) =
                self.unexpected.entry(subject.clone()).or_insert_with(|| (finding.clone(), *time));
            *last = (*last).max(*time);
            // The parts of a stream may have different delays, so its faults need not come in order.
            if *time < first.time {
                *first = finding;
            }
        }
    }
}
