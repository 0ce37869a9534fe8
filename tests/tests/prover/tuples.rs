//! Tuples are proved up to the API, where their fields come apart and together.

use crate::proofs::assert_all_proved;
use crate::{analyse, edited, ghost_code, prove_alone, viper};
use lola_tests::random;

const UNTIMED: &str = "input a: (Int8, Int8), u: () output t := (a.0 + 1, (a[-1, (0, 0)].1 * 2, u))";
const TIMED: &str = "input a: (Int8, Int8) output t @a := (a.0 + 1, a.1 * 2)";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs_and_awkward_names() {
    let names =
        "input self: (Int8, Bool), self__0, t_0: Int8 output t := (self, self__0 + t_0) output t_1 := t.0";
    let specs = (0..random::sweep(4, 12))
        .map(random::tuple_spec)
        .chain((0..random::sweep(3, 8)).map(random::timed_tuple_spec));
    assert_all_proved(&Vec::from_iter(specs.map(|spec| spec.text).chain([names.to_owned()])));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn swapped_fields_are_refused_by_the_proof_alone() {
    let swap =
        |text: &str, a: &str, b: &str| edited(text, a, a).replace(a, "\0").replace(b, a).replace('\0', b);
    let [untimed, timed] = [UNTIMED, TIMED].map(analyse);
    let [steps, events] = [&untimed, &timed].map(ghost_code);
    let first = "&event.a { whole.0 }";
    let second = "&event.a { whole.1 }";
    let cases = [
        (&untimed, edited(&steps, "now.a_0 = inputs.a.0", "now.a_0 = inputs.a.1"), "`a.0`"),
        (
            &untimed,
            edited(
                &steps,
                "Some((now.t_0.value, (now.t_1_0.value,",
                "Some((now.t_1_0.value, (now.t_0.value,",
            ),
            "`t.0`",
        ),
        (
            &timed,
            edited(&events, "Some((now.t_0.value, now.t_1.value))", "Some((now.t_1.value, now.t_0.value))"),
            "`t.0`",
        ),
        // The code and its contracts are wrong in the same way.
        (&untimed, swap(&steps, "inputs.a.0", "inputs.a.1"), "does not promise"),
        (&timed, swap(&events, first, second), "does not promise"),
        (&untimed, edited(&steps, "self.faults.joined(&[(0, 1)])", "self.faults"), "given.rs:"),
        (&timed, edited(&events, "pub t: Option<(i8, i8)>", "pub t: Option<(i8, i8, ())>"), "given.rs:"),
    ];
    for (number, (analysis, text, expected)) in cases.into_iter().enumerate() {
        let refusal =
            prove_alone(analysis, &text).err().unwrap_or_else(|| panic!("{number} is proved")).to_string();
        assert!(refusal.contains(expected), "{number}: {refusal}");
    }
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_tells_the_fields_apart() {
    let analysis = analyse(TIMED);
    let text = ghost_code(&analysis);
    viper::prove(&analysis, &text).unwrap();
    let swapped =
        edited(&text, "Some((now.t_0.value, now.t_1.value))", "Some((now.t_1.value, now.t_0.value))");
    assert!(viper::prove(&analysis, &swapped).unwrap_err().to_string().contains("Viper says"));
}
