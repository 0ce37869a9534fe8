//! Decides at the end of a run which requirements have passed. Silence alone is not enough for that.

use super::outcome::{LogResult, Outcome, RequirementOutcome, Verdict};
use super::report::Summary;
use super::requirements::warnings::Doubt;
use super::requirements::{Progress, streams_behind};
use crate::identity::Identity;
use crate::wording::{listed, message};
use lola_build::Error;
use lola_build::internal::diagnostic::quoted;
use lola_build::internal::ir::{Spec, StreamId, Trigger};
use std::collections::BTreeSet;

/// All that is known when a run has ended.
pub struct Evidence<'a> {
    pub spec: &'a Spec,
    pub summary: &'a Summary,
    pub requirements: &'a [Progress],
    /// How often a trigger was evaluated.
    pub evaluations: &'a dyn Fn(StreamId) -> u64,
    /// The doubts about a requirement.
    pub doubts: &'a dyn Fn(&Progress) -> Vec<Doubt>,
    /// The inputs that had no value, or only NaN.
    pub blank_inputs: Vec<StreamId>,
    /// Whether the run had a step or an instant.
    pub has_run: bool,
    pub error: Option<&'a Error>,
}

impl Evidence<'_> {
    pub fn outcome(&self, log: &str, extent: String) -> Outcome {
        let faulted = Vec::from_iter(self.summary.faulted_streams());
        let mut lacking = BTreeSet::new();
        let mut requirements = Vec::new();
        for (id, trigger) in self.spec.triggers() {
            let (blank, faulty) = self.flaws_behind(id, trigger, &faulted);
            let mut doubts = self.doubts_of(id);
            doubts.extend(self.doubt_naming(&blank, "had no value, or only NaN"));
            doubts.extend(self.doubt_naming(&faulty, "had a fault"));
            lacking.extend(blank);
            requirements.push(self.requirement(id, trigger, doubts));
        }
        let [alarms, faults] = self.summary.totals();
        let any_is = |verdict| requirements.iter().any(|each| each.verdict == verdict);
        let is_any_judged = any_is(Verdict::Passed) || (requirements.is_empty() && self.has_run);
        let result = if self.error.is_some() {
            LogResult::Error
        } else if !self.summary.is_quiet() {
            LogResult::Failed
        } else if any_is(Verdict::Undecided) || !lacking.is_empty() || !is_any_judged {
            LogResult::Undecided
        } else {
            LogResult::Passed
        };
        Outcome {
            log: log.to_owned(),
            result,
            extent: Some(extent),
            alarms,
            faults,
            requirements,
            faulted: self.summary.faulted(self.spec),
            lacking: lacking.into_iter().map(|input| self.spec.name(input).to_owned()).collect(),
            error: self.error.map(message),
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    fn progress(&self, id: StreamId) -> Option<&Progress> {
        let place = self.requirements.binary_search_by_key(&id, |progress| progress.trigger).ok()?;
        Some(&self.requirements[place])
    }

    /// The blank inputs and the streams with faults on which a trigger depends.
    fn flaws_behind(
        &self,
        id: StreamId,
        trigger: &Trigger,
        faulted: &[StreamId],
    ) -> (Vec<StreamId>, Vec<StreamId>) {
        if self.blank_inputs.is_empty() && faulted.is_empty() {
            return <_>::default();
        }
        let spec = self.spec;
        let parts = trigger.requirement.iter().flat_map(|parts| [parts.is_in_scope, parts.is_known]);
        let behind = streams_behind(spec, parts.chain([id]));
        // The fault of a hidden stream may count as its owner's.
        let written = behind.iter().filter(|&&stream| spec[stream].owner().is_none());
        let owners: BTreeSet<StreamId> = written.map(|&stream| spec.shown_as(stream)).collect();
        let blank = self.blank_inputs.iter().filter(|input| behind.contains(input));
        let faulty = faulted
            .iter()
            .filter(|&&stream| behind.contains(&stream) || owners.contains(&spec.shown_as(stream)));
        (blank.copied().collect(), faulty.map(|&stream| spec.shown_as(stream)).collect())
    }

    fn doubt_naming(&self, streams: &[StreamId], flaw: &str) -> Option<Doubt> {
        let mut names =
            Vec::from_iter(streams.iter().map(|&stream| quoted(self.spec.name_in_faults(stream))));
        names.dedup();
        let text = format!("depends on {}, which {flaw}", listed(&names, "and"));
        (!names.is_empty()).then(|| Doubt::undecided(text))
    }

    fn doubts_of(&self, id: StreamId) -> Vec<Doubt> {
        let mut doubts = match self.progress(id) {
            Some(progress) if self.has_run => (self.doubts)(progress),
            _ if (self.evaluations)(id) == 0 => vec![Doubt::not_judged("never was evaluated".to_owned())],
            _ => Vec::new(),
        };
        if self.error.is_some() {
            doubts.push(Doubt::undecided("was run on a log with an error".to_owned()));
        }
        doubts
    }

    fn requirement(&self, id: StreamId, trigger: &Trigger, doubts: Vec<Doubt>) -> RequirementOutcome {
        let (alarms, first) = self.summary.alarms_of(id);
        let progress = self.progress(id);
        // One that never applied is not judged, whatever other doubts there are.
        let doubted = doubts.iter().map(|doubt| doubt.verdict).min();
        RequirementOutcome {
            verdict: if alarms > 0 { Verdict::Violated } else { doubted.unwrap_or(Verdict::Passed) },
            alarms,
            first,
            violated: progress.map(|progress| progress.violations.length),
            in_scope: progress.map(|progress| progress.scopes.length),
            asked: progress.and_then(|progress| progress.streams.is_asked.map(|_| progress.times_asked)),
            evaluated: (self.evaluations)(id),
            reasons: doubts.into_iter().map(|doubt| doubt.text).collect(),
            ..unjudged(trigger)
        }
    }
}

/// The outcome of a log that could not be opened.
pub fn unread(spec: &Spec, log: &str, error: &Error) -> Outcome {
    Outcome {
        log: log.to_owned(),
        result: LogResult::Error,
        extent: None,
        alarms: 0,
        faults: 0,
        requirements: spec.triggers().map(|(_, trigger)| unjudged(trigger)).collect(),
        faulted: Vec::new(),
        lacking: Vec::new(),
        error: Some(message(error)),
        warnings: Vec::new(),
        notes: Vec::new(),
    }
}

fn unjudged(trigger: &Trigger) -> RequirementOutcome {
    let Identity { name, id, severity, .. } = Identity::of(trigger);
    RequirementOutcome {
        name,
        id,
        severity: severity.to_owned(),
        verdict: Verdict::NotJudged,
        alarms: 0,
        first: None,
        violated: None,
        in_scope: None,
        asked: None,
        evaluated: 0,
        reasons: Vec::new(),
    }
}
