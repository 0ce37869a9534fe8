//! Does with the generated tests what a user will: appends their text to the spec, runs them and measures them.

use crate::diagnostic::{Error, Source};
use crate::evidence::coverage::{Coverage, Probes};
use crate::evidence::test::{self, NoLogs};
use crate::ir::{StreamId, Test};
use crate::plan::{Analysis, Options};

/// The text of `tests`, and what each covers of the trigger that it is for. It is an error if one does not pass.
pub fn replay(
    analysis: &Analysis,
    probes: &Probes,
    tests: &[(StreamId, Test)],
) -> Result<(String, Coverage), Error> {
    let text =
        String::from_iter(tests.iter().map(|(_, each)| format!("\n{}", test::written(&analysis.spec, each))));
    let mut coverage = probes.nothing();
    if tests.is_empty() {
        return Ok((text, coverage));
    }
    let bug = || Error::environment("a generated test does not pass, which is a bug in `cargo lola`");
    let own_text = analysis.source.slice(analysis.source.file_span(0));
    let source = Source::new(analysis.source.name(), &format!("{own_text}{text}"));
    let options = Options { max_state_bytes: u64::MAX, is_timed: analysis.spec.is_timed };
    let appended = Analysis::of_source(source, options).map_err(|cause| bug().and(cause))?;
    for (trigger, generated) in tests {
        let read_back = appended.tests.iter().find(|each| each.name == generated.name).ok_or_else(bug)?;
        let (outcome, covered) =
            probes.run_test_for(|each| each == *trigger, &appended, read_back, &mut NoLogs)?;
        if !outcome.has_passed() {
            return Err(bug()
                .and(Error::environment(format!("{}{outcome}", test::written(&analysis.spec, generated)))));
        }
        coverage.merge(&covered);
    }
    Ok((text, coverage))
}
