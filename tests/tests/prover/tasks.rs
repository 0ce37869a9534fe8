//! The tasks of a parallel step must be independent and cover their layers.

use crate::{analyse, edited, on_all_cores, patient, prove_alone};
use lola_build::ErrorKind;
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::{self, Backend, Code};
use lola_build::internal::threads;

/// Two heavy channels of two layers, each with a shared value and a fault, and their ghost profile.
pub fn two_channels() -> (Analysis, String) {
    let channel = |name: &str, scale: u8| {
        let nested = |call| (0..102).fold(format!("x * {scale}.5"), |inner, _| format!("{call}({inner})"));
        let calls = ["sin", "cos"].map(nested).join(" + ");
        format!(
            "output {name} := {calls} + exp(x + {scale}.0)
             output {name}_count: Int32 := cast({name} * exp(x + {scale}.0)) + {name}_count[-1, 3]\n"
        )
    };
    let analysis = analyse(&format!("input x: Float64\n{}{}", channel("left", 1), channel("right", 2)));
    let text = threads::with_deep_stack(|| Code::emitted(&analysis, true)).unwrap().text;
    assert!(text.contains("// Layers 1 to 2") && text.contains("= parts.1.shared_"), "it is not one stage");
    (analysis, text)
}

/// The second task evaluates a stream before one that it reads.
pub fn out_of_order(text: &str) -> String {
    let (before, task) = text.split_once("fn task_0_1(").unwrap();
    let [first, second] =
        ["right", "right_count"].map(|name| format!("now.{name} = eval_{name}(memory, &now);"));
    let task = edited(&edited(task, &first, ""), &second, &format!("{second} {first}"));
    format!("{before}fn task_0_1({task}")
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn tasks_are_proved_and_wrong_ones_are_not() {
    let (analysis, text) = two_channels();
    threads::with_deep_stack(|| prove::verify(&analysis, None, true, &Backend::Smt, &patient())).unwrap();

    let wrong = [
        (edited(&text, "now.left = parts.0.left;", ""), "not proved: `left`"),
        (edited(&text, "now.x = given.x;", ""), "not proved: `left`"),
        (edited(&text, "now.x = given.x;", "now.x = given.right;"), "the field `right`"),
        (edited(&text, "right: now.right,", "right: now.left,"), "not proved: `right`"),
        (edited(&text, "|| task_0_1(memory", "|| task_0_0(memory"), "the field `shared_"),
        (edited(&text, "#[pure]\n    fn task_", "fn task_"), "not pure"),
        (out_of_order(&text), "not proved: `right_count`"),
    ];
    on_all_cores(&wrong, |(wrong, expected)| {
        let refusal = prove_alone(&analysis, wrong).unwrap_err();
        assert!(
            refusal.kind() == ErrorKind::Finding && refusal.to_string().contains(expected),
            "{expected}: {refusal}"
        );
    });
}
