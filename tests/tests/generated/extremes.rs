//! The largest expressions and offsets that a spec may have go through rustc, and mean the right thing.

use crate::assert_right_in_both_profiles;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::{Spec, Value};

const INPUTS: &str = "input a, b: Int16, f: Float32, p: Bool\n";

#[test]
#[ignore = "slow; tests/all runs it"]
fn a_flat_sum_of_5000_terms() {
    let terms: Vec<&str> = ["a", "b[-1, 1]", "3", "a[1, 0]"].into_iter().cycle().take(5000).collect();
    assert_right_in_both_profiles(
        "sum",
        &[Spec::parse(&format!("{INPUTS}output s := {}", terms.join(" + ")))],
    );
}

#[test]
fn long_chains_of_other_operators() {
    let chain = |op: &str, term: fn(usize) -> String| (1..=600).map(term).collect::<Vec<_>>().join(op);
    let chains = [
        chain(" || ", |at| format!("a + b == {at}")),
        chain(" -> ", |at| format!("a != {at}")),
        chain(" - ", |at| format!("f * {at}")),
    ];
    assert_right_in_both_profiles(
        "chains",
        &chains.map(|expr| Spec::parse(&format!("{INPUTS}output s := {expr}"))),
    );
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn nestings_200_deep() {
    let nestings = [
        ("a - (", "b", ")"),
        ("max(b, 1 + ", "a", ")"),
        ("if a == # then b / a else ", "a", ""),
        ("if a > # then ", "a * b", " else #"),
        ("if ", "p", " then a > # else b < a + #"),
        ("a * b > # && (p || ", "b / a > 0", ")"),
        ("a[-1, # + ", "b", "]"),
        ("b[1, a - ", "a", "]"),
        ("-", "a", ""),
        ("f ** ", "f", ""),
    ];
    let specs = nestings.map(|(open, inner, close)| {
        let levels =
            |part: &str| (0..200).map(|level| part.replace('#', &level.to_string())).collect::<String>();
        Spec::parse(&format!("{INPUTS}output s := {}{inner}{}", levels(open), levels(close)))
    });
    assert_right_in_both_profiles("nestings", &specs);
}

#[test]
fn the_greatest_offset() {
    let specs = [Spec::parse("input x: Int8 trigger x[-1_000_000, 0] > 0")];
    let mut trace = vec![vec![Value::Int(0)]; 1_000_003];
    trace[1][0] = Value::Int(1);
    let feeds = [Feed::Scan(999_990), Feed::Step(13)];
    let verdicts = Monitors::build("far", &specs, Build::default()).run(0, &trace, &feeds);
    let positions: Vec<usize> =
        verdicts.iter().flat_map(|each| &each.alarms).map(|alarm| alarm.position).collect();
    assert_eq!(positions, [1_000_001]);
}
