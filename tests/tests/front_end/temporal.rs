//! Temporal operators and functions take no word away, and stay within the limits.

use crate::{assert_refused, compile};
use lola_tests::{Spec, Value, reference};

#[test]
fn no_word_of_temporal_specs_is_reserved() {
    let words =
        "once historically since eventually always until rise fall function include std latch counter";
    for word in words.split_whitespace() {
        crate::timed::assert_is_a_name(word);
        // The word is a stream, an operator and a parameter at once.
        let text = "include \"std\" input W: Bool\nfunction f(W) := W[-1, W] && once[0, 1](W)\n\
                    trigger W[1, W] && f(W) && always[0, 1](W) && latch(W, false)\ntrigger W \"m\"\ntrigger\nW\n\"m\"";
        compile(text.replace('W', word)).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn a_comparison_with_a_negative_number_is_no_equivalence() {
    let spec = Spec::parse("constant a := -3 output x := a <-2 output y := a<-4 <-> false");
    assert_eq!(reference::evaluate(&spec, &vec![Vec::new()]).values, [[Value::Bool(true)]; 2]);
}

/// `f0` is `first`, and each further function is `next` with `F` for the one before.
fn tower(first: &str, next: &str, levels: usize) -> String {
    let functions = (1..=levels)
        .map(|at| format!("function f{at}(a) := {}\n", next.replace('F', &format!("f{}", at - 1))));
    format!("input x: Bool\nfunction f0(a) := {first}\n{}trigger f{levels}(x)", functions.collect::<String>())
}

/// A test here that hangs has failed.
#[test]
#[ignore = "slow; tests/all runs it"]
fn calls_that_expand_past_a_limit_are_refused_at_once() {
    let deep = format!("{}F(a){}", "!(".repeat(90), ")".repeat(90));
    let towers = [
        ("!a", "F(a) ^ F(!a)", 60),
        ("a ^ a", "F(F(a))", 60),
        ("a", "F(a ^ a)", 60),
        ("true", "F(F(a))", 60),
        ("once(a)", "F(a) ^ F(!a)", 60),
        ("a[-1, false]", "F(a) ^ F(!a)", 60),
        ("a", "F(a)", 5000),
        ("a", &deep, 150),
    ];
    for (first, next, levels) in towers {
        compile(tower(first, next, 2)).unwrap();
        assert_refused(tower(first, next, levels), "limit");
    }
    let nested = format!("{}x{}", "f(".repeat(100), ")".repeat(100));
    assert_refused(format!("input x: Bool function f(a) := a ^ a trigger {nested}"), "limit");
    assert_refused(format!("input x: Bool trigger x{}", "[-1, x]".repeat(100_000)), "cannot follow");
}

#[test]
fn operators_and_calls_nest_as_deeply_as_parentheses() {
    for (open, close) in [("once[1, 2](", ")"), ("until[0, 1](p, ", ")"), ("f(", ")"), ("(!", ")[-1, p]")] {
        let nested = |levels| {
            format!(
                "input p: Bool function f(a) := !a trigger {}p{}",
                open.repeat(levels),
                close.repeat(levels)
            )
        };
        compile(nested(60)).unwrap();
        assert_refused(nested(3000), "limit");
    }
}
