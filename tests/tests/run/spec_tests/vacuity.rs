//! A test without an `expect` is refused only if no values of its inputs raise an alarm.

use lola_build::internal::evidence::test::{self, NoLogs};
use lola_tests::{analyse, random};

const INPUTS: [&str; 3] = ["a", "b", "c"];

/// Events that take these inputs from each combination of values to each other, with a pause after every event.
fn events(inputs: &[&str]) -> String {
    let combinations = (0..8).flat_map(|first| (0..8).flat_map(move |second| [first, second]));
    let lines = combinations.enumerate().map(|(number, bits)| {
        let values = inputs.iter().enumerate().map(|(bit, name)| format!("{name} = {}", (bits >> bit) & 1));
        let colon = if inputs.is_empty() { "" } else { ":" };
        format!("at {}s{colon} {}\n", 2 * number, Vec::from_iter(values).join(", "))
    });
    lines.collect()
}

#[test]
fn a_test_needs_the_inputs_without_which_there_is_no_alarm() {
    let cases = [
        "require r: a + b < 2",
        "require r: a > 0 && b > 0",
        "require r: a > 0 || b > 0",
        "require r: a > 0 -> b > 0 && c > 0",
        "require r: if a > 0 then b > 0 else c > 0",
        "require r: a . hold(or: 1) + b < 2",
        "require r while a > 0: b > 0",
        "require r while a > 0: !silent(b, 1s)",
        "require r upon a > 0: b > 0",
        "require r while c > 0 upon a > 0 within 1s: b > 0",
        "require r upon a > 0 for 1s: b > 0",
        "require r upon a > 0 until c > 0: b > 0",
        "require r: !held(a > b, 1s)",
        "require r: !rise(a > b)",
        "signal s := a + b trigger r: s > 1",
        "signal s := a > 0 trigger r: s && held(b > 0, 1s)",
        "output sum := a + b require r: sum < 2",
    ];
    for declarations in cases.into_iter().step_by(random::sweep(3, 1)) {
        let spec = format!("input a, b, c: Int8 trigger @1s false {declarations}");
        for subset in 0..8 {
            let given = Vec::from_iter((0..3).filter(|bit| (subset >> bit) & 1 == 1).map(|bit| INPUTS[bit]));
            let with =
                |line: &str| analyse(&format!("{spec} test \"t\" {{ only r {} {line} }}", events(&given)));
            let expecting = with("expect r from 0s to 254s").unwrap();
            let outcome = test::run(&expecting, &expecting.tests[0], &mut NoLogs, &mut ()).unwrap();
            let is_refused = with("").is_err_and(|error| error.to_string().contains("could not fail"));
            let can_fire = outcome.has_passed();
            assert!(!(can_fire && is_refused), "{declarations} is refused with {given:?}");
            // One side can make these known, and the check does not see that they then hold.
            let is_lenient = declarations.contains("||") || declarations.contains("->");
            assert!(can_fire || is_refused || is_lenient, "{declarations} is accepted with {given:?}");
        }
    }
}
