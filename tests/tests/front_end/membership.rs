//! `x in [a, b]` means what its written-out form does, takes no word away, and stays within the limits.

use crate::{assert_refused, compile};
use lola_tests::{Spec, Value, reference};

/// A spec with the one output `expr`, and every choice of a few values for its inputs.
fn spec_and_trace(expr: &str) -> (Spec, Vec<Vec<Value>>) {
    let header = "input x, a: Int8, f: Float64\nconstant K := 2\nfunction among(v, w) := v in [w, 1]";
    let integers = [0, 1, 2, 127].map(Value::Int);
    let mut trace = Vec::new();
    for x in &integers {
        for a in &integers {
            for f in [f64::NAN, -0.0, 1.5] {
                trace.push(vec![*x, *a, Value::Float64(f)]);
            }
        }
    }
    (Spec::parse(&format!("{header}\noutput result := {expr}")), trace)
}

#[test]
fn values_and_faults_are_those_of_the_written_out_form() {
    let pairs = [
        ("x in [a]", "x == a"),
        ("x in [a, K, 127,]", "x == a || x == 2 || x == 127"),
        ("1 in [x, a]", "x == 1 || a == 1"),
        ("f in [f, 0.0]", "!is_nan(f)"),
        ("f in [0.0, 0.0 / 0.0]", "f == 0.0"),
        ("(x, a) in [(0, 1), (a, 2)]", "x == 0 && a == 1 || x == 2 && a == 2"),
        ("x[-1, 0] in [a[1, 0], a[-1, 1]]", "x[-1, 0] == a[1, 0] || x[-1, 0] == a[-1, 1]"),
        ("among(x, a)", "x == a || x == 1"),
        // It binds like `<`.
        ("x + 1 in [a, 2]", "x + 1 == a || x + 1 == 2"),
        ("a > 0 == x in [1, 2]", "(a > 0) == (x == 1 || x == 2)"),
        ("x < a in [false]", "x >= a"),
        ("x in [1, 2] < (a > 0)", "x != 1 && x != 2 && a > 0"),
        ("x in [1, 2] in [false]", "x != 1 && x != 2"),
        ("x in [0] || a in [1, 2] && x in [1]", "x == 0 || (a == 1 || a == 2) && x == 1"),
        // An element faults even after a match, but not where the whole test is skipped.
        ("x in [1, 2 / a]", "x == 2 / a || x == 1"),
        ("(x, 1) in [(1, 1), (2 / a, 1)]", "x == 2 / a || x == 1"),
        ("among(x, 2 / a)", "x == 2 / a || x == 1"),
        ("a != 0 && x in [1, 2 / a]", "a != 0 && (x == 1 || x == 2 / a)"),
        // Line breaks are only white space.
        ("x\nin [a, 1]", "x == a || x == 1"),
        ("(x)\nin\n[\na,\n1\n]", "x == a || x == 1"),
    ];
    for (sugar, written_out) in pairs {
        let [found, expected] = [sugar, written_out].map(|expr| {
            let (spec, trace) = spec_and_trace(expr);
            let outcome = reference::evaluate(&spec, &trace);
            (outcome.values.last().cloned(), outcome.faults.last().cloned())
        });
        assert_eq!(found, expected, "{sugar}");
    }
}

#[test]
fn in_is_still_a_name() {
    crate::timed::assert_is_a_name("in");
    let texts = [
        "input in: Bool trigger in in [in, in [-1, in]]",
        "input in: Bool\ntrigger in [-1, false]\ntrigger\nin [1, true]\nassume in\nassume in [-1, true]",
        "input in: Bool\ntrigger @in in [-1, false]\ntrigger @in\nin [-1, false]",
        "input in: Bool\noutput y eval when in with\n  in [-1, false]",
        "function in(v) := v input x: Bool trigger in(x) in [in(x)]",
    ];
    for text in texts {
        compile(text).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn it_stands_in_constants_filters_and_conditions_on_instances() {
    let texts = [
        "constant C := 2 in [1, 1 + 1] trigger C",
        "input x: Int8 output y eval when x in [1, 2] with x output z eval when x in [1, 2] with y",
        "input x: Int8 output s(id) spawn with x eval when id in [x, x + 1] with x\n\
         output n @x := s.aggregate(over_instances: all(where: id => id in [1, 2]), using: count)",
    ];
    for text in texts {
        compile(text).unwrap_or_else(|error| panic!("{error}"));
    }
}

/// A test here that hangs has failed.
#[test]
fn no_list_makes_the_compiler_blow_up() {
    let trigger = |condition: String| format!("input p: Bool trigger {condition}");
    compile(trigger(format!("p in [{}]", "p, !p, ".repeat(1000)))).unwrap();
    compile(trigger(format!("{}p", "p in [p] && ".repeat(500)))).unwrap();
    assert_refused(trigger(format!("p{}", " in [p]".repeat(10_000))), "levels of nesting");
    assert_refused(trigger(format!("p{}", " in [p] < p".repeat(10_000))), "levels of nesting");
    assert_refused(trigger(format!("p{}", " in [p, p]".repeat(100))), "limit of 500,000");
    let wide = format!("({}p) in [{}]", "p ^ ".repeat(10_000), "p, ".repeat(10_000));
    assert_refused(trigger(wide), "limit of 500,000");
}
