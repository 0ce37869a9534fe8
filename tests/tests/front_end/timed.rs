//! Odd ways to write a timed spec, and specs that only look like timed ones.

use crate::{assert_refused, compile};
use lola_tests::random::{self, Rng};
use lola_tests::{Spec, analyse, reference};

const INPUTS: &str = "input a, b: Int32, p: Bool, f: Float64\n";

#[test]
fn odd_spellings_mean_what_plain_ones_do() {
    let pairs = [
        ("trigger @1Hz\na.hold(or: 0) > 0 \"m\"", "trigger @1s a.hold(or: 0) > 0 \"m\""),
        ("#[k=\"@\"]\nassume @(a && b)\nb > 0 \"m\"", "assume b > 0 \"m\""),
        ("trigger @a or\nb\np.hold(or: true) \"m\"", "trigger @(a || b) p.hold(or: true) \"m\""),
        ("output x\neval\n@a\nwhen\na > 0\nwith\na", "output x mirrors a when a > 0"),
        ("output x eval with a when a > 0", "output x mirrors a when a > 0"),
        ("output x @Global(1e3Hz): UInt64 := now()", "output x @1_000us := now()"),
        (
            "output x @1Hz := a.aggregate(using: #\n, over: 0.05min)",
            "output x @1Hz := a.aggregate(over: 3s, using: count)",
        ),
        (
            "output x eval when f > 1.0 & p with a\noutput y eval when (p) and f > 1.00 with x",
            "output x eval when p && f > 1.0 with a\noutput y eval when p && f > 1.0 with a",
        ),
    ];
    for (odd, plain) in pairs {
        let [odd, plain] = [odd, plain].map(|text| Spec::parse_timed(&format!("{INPUTS}{text}")));
        let calls = random::calls(&mut Rng::with_seed(1), &plain, 60);
        let [found, expected] = [&odd, &plain].map(|spec| reference::timed::replies(spec, &calls).replies);
        assert!(found == expected, "{}", odd.text);
    }
}

#[test]
fn filters_that_only_look_alike_are_told_apart() {
    let pairs = [
        ("f > 1.0e10", "f > 1.0e1"),
        ("f > 10.0", "f > 1.0"),
        ("a > 0 & p", "a > 0 | p"),
        ("p", "p && a > 0 || b > 0"),
        ("p", "p -> a > 0 -> b > 0"),
        ("a - (b - 1) > 0", "a - b - 1 > 0"),
        ("once[0, 3](p)", "once[0, 2](p)"),
        ("once[0, 3](p)", "once(p)"),
        ("rise(a > 0)", "rise(b > 0)"),
        ("once(prob(of: a > 0) > 0.5)", "once(prob(of: a > 1) > 0.5)"),
        ("since(p, a > 0)", "since(a > 0, p)"),
        ("(a + 1)[-1, 0] > 0", "(a + 2)[-1, 0] > 0"),
    ];
    for (first, second) in pairs {
        let text = format!("output x eval @a&b&p&f when {first} with a output y eval when {second} with x");
        assert_refused(format!("{INPUTS}{text}"), "has a filter that this stream lacks");
    }
    let same = "eval @a when once(prob(of: a > 0) > 0.5) with";
    analyse(&format!("{INPUTS}output x {same} a output y {same} x")).unwrap();
    // These operands have different instants.
    let text = "output x eval @p when rise(p) with 1 output y eval @a&p when rise(p) with x";
    assert_refused(format!("{INPUTS}{text}"), "has a filter that this stream lacks");
}

#[test]
fn any_of_many_disjunctions_may_imply_the_filter_of_a_stream() {
    let others: String = (1..=20).map(|bound| format!("(a > {bound} || b > {bound}) && ")).collect();
    let spec = |last: &str| {
        format!(
            "{INPUTS}output x eval @p when p with 1 eval @f when f > 1.0 with 2
             output y eval @a&b&p&f when {others}({last}) with x"
        )
    };
    analyse(&spec("p || f > 1.0")).unwrap_or_else(|error| panic!("{error}"));
    assert_refused(spec("p || f > 2.0"), "has a filter that this stream lacks");
}

#[test]
fn no_word_of_timed_specs_is_reserved() {
    let words = "eval when with mirrors spawn close filter now delta hold get is_fresh aggregate over using time \
                 Global Local Hz s ms count sum last";
    words.split_whitespace().for_each(assert_is_a_name);
}

pub fn assert_is_a_name(word: &str) {
    let texts = [
        "input W: Bool trigger W trigger W \"m\" assume W\ntrigger\nW\ntrigger W and W\nassume W or W[1, W]",
        "input x: Int8\noutput W := x\noutput y: Int8 := W\noutput z := if W < W then W else min(W, W.prev(or: W))",
        "constant W: Int8 := 0x1d trigger W - 1 > (W)",
        "input x: Bool,\nW: Bool\ntrigger x ||\nW \"m\"\ntrigger if x then\nW else\nW\ntrigger not\nW\n\"m\"",
    ];
    for text in texts.map(|text| text.replace('W', word)) {
        let analysis = analyse(&text).unwrap_or_else(|error| panic!("{error}"));
        assert!(!analysis.spec.is_timed, "{text}");
    }
}

#[test]
fn only_discrete_windows_and_delta_leave_a_spec_untimed() {
    let is_timed = |text: &str| analyse(&format!("{INPUTS}{text}")).unwrap().spec.is_timed;
    for text in ["output x := delta(a, dft: 0)", "output x := a.aggregate(over_discrete: 2, using: #)"] {
        assert!(!is_timed(text), "{text}");
    }
    let values = ["now()", "1s", "a.hold(or: 0)", "a.get(or: 0)", "a.is_fresh()"]
        .map(|value| format!("output x := {value}"));
    let others = [
        "output x @a := a",
        "output x eval with a",
        "output x mirrors a when p",
        "output x::y := a",
        "#[k=\"v\"] trigger p",
    ];
    for text in values.iter().map(String::as_str).chain(others) {
        assert!(is_timed(text), "{text}");
    }
}

#[test]
fn large_pacings_and_many_clauses_end_in_a_monitor_or_a_limit() {
    let inputs: String = (0..1200).map(|at| format!("input i{at}: Bool\n")).collect();
    let joined =
        |count: usize, op: &str, term: fn(usize) -> String| (0..count).map(term).collect::<Vec<_>>().join(op);
    compile(format!("{inputs}trigger @({}) true", joined(1200, " || ", |at| format!("i{at}")))).unwrap();
    assert_refused(
        format!("{inputs}trigger @({}) true", joined(40, " || ", |at| format!("i{at} && i{}", at + 40))),
        "limit",
    );
    let clauses = |count| joined(count, " ", |at| format!("eval @i{at} with {at}"));
    compile(format!("{inputs}output x {}", clauses(200))).unwrap();
    assert_refused(format!("{inputs}output x {}", clauses(201)), "limit of 200 clauses");
    assert_refused(format!("{inputs}trigger @{}i0{}\ni0", "(".repeat(50_000), ")".repeat(50_000)), "nesting");
}
