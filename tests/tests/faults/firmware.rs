//! Specs as a firmware engineer writes them, in tests/specs/faults. Each is wholly decided.

use crate::{Checked, options, read};
use lola_build::Mission;
use lola_build::internal::faults::{Answer, Consistency, Firing, Options};
use lola_tests::Spec;

/// Each spec with its mission, if it has an endless counter, and the streams that can fault.
const SPECS: [(&str, Option<&str>, &[&str]); 14] = [
    ("attitude", None, &[]),
    ("battery", Some("1e9"), &[]),
    ("charger", None, &["restarts"]),
    ("chatter", None, &["cnt"]),
    ("gps", Some("10h"), &["losses"]),
    ("link", None, &["deferred"]),
    ("motor", None, &[]),
    ("navigation", None, &[]),
    ("odometer", Some("1e8"), &[]),
    ("pump", None, &[]),
    ("sliding_sum", None, &[]),
    ("supply", Some("2h"), &[]),
    ("thermistor", None, &[]),
    ("vibration", None, &[]),
];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn every_operation_and_trigger_is_decided() {
    for (name, mission, faulty) in SPECS {
        let mission = mission.map_or(Mission::default(), |mission| mission.parse().unwrap());
        let spec = Spec::parse(&read(&format!("tests/specs/faults/{name}.lola")));
        let checked = Checked::with(&spec, &Options { mission, ..options("z3", 16) });
        checked.expect_unproved(faulty);
        let findings = &checked.findings;
        let is_decided =
            findings.operations.iter().all(|each| !matches!(each.answer, Answer::Undecided { .. }))
                && checked.firings().iter().all(|&firing| firing == Firing::Sometimes)
                && matches!(findings.assumptions, Consistency::NoAssumptions | Consistency::Hold { .. });
        assert!(is_decided, "{name}:\n{}", checked.report());
        if name == "chatter" {
            checked.expect(&[("cnt", "256")]);
            checked.expect_words("reset `cnt`, or stop it as in `min(cnt[-1, 0], LIMIT) + 1`");
        }
    }
}
