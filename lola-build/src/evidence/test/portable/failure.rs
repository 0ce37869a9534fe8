//! Says why a test fails. Only a test that fails is run again, to find a late alarm and the values that led there.

use super::judge::Judge;
use super::script::{Claim, Finding, Script, Sources, Subject};
use super::wording;
use std::fmt;

/// Any further failures of a test are only counted.
const MOST_SHOWN: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The `expect` that is not met, or else the test.
    pub place: String,
    /// The name of the trigger or the stream that it is about, if it is about one.
    pub subject: Option<String>,
    pub headline: String,
    /// For each stream and parameter that led to it, a line with the latest values.
    pub values: Vec<String>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.headline)?;
        self.values.iter().try_for_each(|line| write!(f, "\n    {line}"))
    }
}

/// A failure whose values are still to be found.
struct Mismatch<'a> {
    time: u64,
    subject: &'a Subject,
    place: &'a str,
    headline: String,
}

/// The failures of a test, the earliest first. `play` runs it on a new monitor each time, and hands the judge back.
pub fn find<'a, E>(
    script: &'a Script,
    mut play: impl FnMut(Judge<'a>) -> Result<Judge<'a>, E>,
    sources: impl Fn(&Subject) -> Sources,
) -> Result<Vec<Failure>, E> {
    let plain =
        |headline| Failure { place: script.place.clone(), subject: None, headline, values: Vec::new() };
    let questions =
        script.claims.iter().filter_map(|claim| Some((claim.value.as_ref()?.0.clone(), claim.to)));
    let judge = play(Judge::new(script, questions.collect()))?;
    if judge.is_cut_short {
        return Ok(vec![plain(format!("the test is past the limit of {} deadlines", script.most_deadlines))]);
    }
    let is_absent = |number: usize| {
        script.claims[number].value.is_none() && !judge.is_met[number] && judge.nearest[number].is_none()
    };
    let mut late = vec![None; script.claims.len()];
    if (0..script.claims.len()).any(is_absent) {
        let mut overtime = Judge::new(script, Vec::new());
        overtime.has_overtime = true;
        late = play(overtime)?.nearest;
    }
    let mut mismatches = mismatches(&judge, &late);
    if mismatches.is_empty() {
        return Ok(Vec::new());
    }
    mismatches.sort_by_key(|mismatch| (mismatch.time, mismatch.subject));
    let unshown = mismatches.split_off(mismatches.len().min(MOST_SHOWN)).len();
    let questions_about = |mismatch: &Mismatch| {
        let Sources { probes, lookahead } = sources(mismatch.subject);
        let time = mismatch.time.saturating_add(lookahead);
        probes.into_iter().map(move |probe| (probe, time))
    };
    let rerun = play(Judge::new(script, mismatches.iter().flat_map(&questions_about).collect()))?;
    let failures = mismatches.iter().map(|mismatch| {
        let answer =
            |(probe, time): (String, u64)| wording::recent(&probe, rerun.histories[&probe].at(time), script);
        let values = questions_about(mismatch).map(answer).collect();
        Failure {
            place: mismatch.place.to_owned(),
            subject: Some(mismatch.subject.name.clone()),
            headline: mismatch.headline.clone(),
            values,
        }
    });
    Ok(failures.chain((unshown > 0).then(|| plain(format!("and {unshown} more")))).collect())
}

/// `late` has for each claim the time of the nearest finding in a run that went on past the end.
fn mismatches<'j>(judge: &'j Judge, late: &[Option<u64>]) -> Vec<Mismatch<'j>> {
    let script = judge.script;
    let unmet = || script.claims.iter().enumerate().filter(|(number, _)| !judge.is_met[*number]);
    let mut all = Vec::new();
    for (number, claim) in unmet() {
        let headline = match &claim.value {
            Some((probe, value)) => wrong_value(judge, claim, probe, value),
            None => Some(missing(judge, claim, judge.nearest[number], late[number])),
        };
        let Claim { subject, place, .. } = claim;
        all.extend(headline.map(|headline| Mismatch { time: claim.to, subject, place, headline }));
    }
    for (subject, (first, last)) in &judge.unexpected {
        // One alarm at the wrong time is one failure.
        let is_named = |(number, claim): (usize, &Claim)| {
            claim.subject.covers(subject) && judge.nearest[number] == Some(*last)
        };
        if first.time != *last || !unmet().any(is_named) {
            let headline = unexpected(script, first, *last);
            all.push(Mismatch { time: first.time, subject, place: &script.place, headline });
        }
    }
    all
}

fn wrong_value(judge: &Judge, claim: &Claim, probe: &str, value: &str) -> Option<String> {
    let at = wording::times(claim.to, claim.to, judge.script.is_timed);
    let expected = format!("expected `{probe}` to be {} {at}", wording::shown(value));
    match judge.histories[probe].at(claim.to).stretches.last() {
        None => Some(format!("{expected}, but it has had no value")),
        Some(latest) if wording::words(&latest.value).eq(wording::words(value)) => None,
        Some(latest) => {
            let difference = wording::first_difference(value, &latest.value);
            Some(format!("{expected}, but it is {}{difference}", wording::shown(&latest.value)))
        }
    }
}

fn missing(judge: &Judge, claim: &Claim, nearest: Option<u64>, late: Option<u64>) -> String {
    let script = judge.script;
    let when = |time: u64| {
        format!(
            "{}, at {}",
            wording::offset(time, claim.from, claim.to, script),
            wording::time(time, script.is_timed)
        )
    };
    let outcome = match (nearest, late.filter(|&time| time > judge.end)) {
        (Some(time), _) => format!("it came {}", when(time)),
        (None, Some(time)) => format!("it did not come; if the test went on, it would come {}", when(time)),
        (None, None) => "it did not come".to_owned(),
    };
    let times = wording::times(claim.from, claim.to, script.is_timed);
    format!("expected {} {times}, but {outcome}", wording::subject(&claim.subject))
}

fn unexpected(script: &Script, first: &Finding, last: u64) -> String {
    let time = |time| wording::time(time, script.is_timed);
    let mut headline = format!("did not expect {} at {}", wording::subject(&first.subject), time(first.time));
    if last != first.time {
        headline += &format!(", nor later ones up to {}", time(last));
    }
    if !first.detail.is_empty() {
        headline += &format!(": {}", wording::shown(&first.detail));
    }
    headline
}
