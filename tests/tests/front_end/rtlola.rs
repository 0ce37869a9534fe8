//! RTLola's other spellings. timed/rtlola.rs has the values of its functions and aggregations.

use crate::timed::assert_is_a_name;
use crate::{assert_refused, compile};
use lola_tests::random::{self, Rng};
use lola_tests::{Spec, analyse, reference};

const INPUTS: &str = "input a, b: Int32, p, q: Bool, f: Float64, t: (Int8, (Bool, Int8))\n";

#[test]
fn they_mean_what_plain_ones_do() {
    let pairs = [
        ("output x @1Hz := a.sum(2s)", "output x @1Hz := a.aggregate(over: 2s, using: sum)"),
        (
            "output x @1Hz := a.max(over: 0.5Hz).defaults(to: 0)",
            "output x @1Hz := a.aggregate(over: 2s, using: max, or: 0)",
        ),
        ("output x := p.aggregate(over_discrete: 2, using: ∧)", "output x := p && p[-1, true]"),
        (
            "output x := a.aggregate(over_discrete: 4, using: pctl50)",
            "output x := a.aggregate(over_discrete: 4, using: µ)",
        ),
        ("output x := (f + 1.).abs().sqrt() * +f", "output x := sqrt(abs(f + 1.0)) * f"),
        ("output x @+1Hz := f.hold(or: 1.e3) * 2.e-1", "output x @1Hz := f.hold(or: 1000.0) * 0.2"),
        ("output x := p.aggregate(over_discrete: 2, using: min)", "output x := p && p[-1, true]"),
        (
            "output x @1Hz := p.aggregate(over: 2s, using: max).defaults(to: true)",
            "output x @1Hz := p.aggregate(over: 2s, using: exists) || p.count(2s) == 0",
        ),
        (
            "output y(k) spawn with a eval when a == k with p output x @q := y.aggregate(over_instances: all, using: min, or: false)",
            "output y(k) spawn with a eval when a == k with p output x @q := y.aggregate(over_instances: all, using: forall) && y.aggregate(over_instances: all, using: count) > 0",
        ),
        ("output x := widen<Int64>(a) + b.widen<Int64>()", "output x := cast<Int64>(a) + cast<Int64>(b)"),
        ("output x := delta(a, default: 0) + a.offset(by: 0s)", "output x := a - a[-1, 0] + a"),
        ("output x := (a.offset(by: -1)).defaults(to: b)", "output x := a[-1, b]"),
        (
            "output x := (if p then a[-1] else b.hold()).defaults(to: 3)",
            "output x := if p then a[-1, 3] else b.hold(or: 3)",
        ),
        (
            "import regex type P { x: Int8, y: (Bool, Bool) } #![k] # [k] output x := 2 ** 3",
            "output x := 8.0",
        ),
        (
            "output assume := a output x := 1 + assume assume x > assume \"m\"",
            "output y := a output x := 1 + y assume x > y \"m\"",
        ),
        ("trigger: String eval when p with \"two\nlines \\d\"", "trigger p \"two\\nlines \\\\d\""),
        (
            "output x(k) spawn when k > 0 with a eval @b with k",
            "output x(k) spawn when a > 0 with a eval @b with k",
        ),
        (
            "output x eval when p || q || a > 0 with b output y eval when q || p with x",
            "output x eval when p || q || a > 0 with b output y eval @a&b&p&q when q || p with b",
        ),
        (
            "output x eval @p&q when p with 1 eval @p&q when q with 2 output y eval when p || q with x",
            "output x eval when p || q with if p then 1 else 2 output y mirrors x when p || q",
        ),
    ];
    for (theirs, plain) in pairs {
        let [theirs, plain] = [theirs, plain].map(|text| Spec::parse_timed(&format!("{INPUTS}{text}")));
        let calls = random::calls(&mut Rng::with_seed(1), &plain, 60);
        let [found, expected] = [&theirs, &plain].map(|spec| reference::timed::replies(spec, &calls).replies);
        assert!(found == expected, "{}", theirs.text);
    }
}

#[test]
fn a_default_may_follow_the_fields_of_what_has_no_value_yet() {
    let code = |value| {
        let code = compile(format!("{INPUTS}output x := {value}")).unwrap();
        let is_shared = |line: &&str| !line.contains("//") && !line.contains("SPEC_HASH");
        Vec::from_iter(code.lines().filter(is_shared).map(str::to_owned))
    };
    assert_eq!(code("t.offset(by: -1).1.1.defaults(to: 7)"), code("t.1.1[-1, 7]"));
    assert_ne!(code("t.offset(by: -1).1.1.defaults(to: 7)"), code("t.0[-1, 7]"));
    assert_eq!(code("t.hold().1.defaults(to: (true, 7)).1"), code("t.1.1.hold(or: 7)"));
}

#[test]
fn what_may_be_missing_is_still_refused() {
    let cases = [
        ("output x eval when p || q with a output y eval when p || b > 0 with x", "has a filter"),
        ("output x eval @a when a > 0 with a eval @b with b output y @a := x", "has a filter"),
        ("output x close when p eval with a output y := x", "may be closed"),
        ("output x close when p || q eval with a output y close when p eval with x", "may be closed"),
        (
            "output x(k) spawn with a eval with a close when p output y(k) spawn with a eval with x(k)",
            "no such instance",
        ),
        (
            "output x(k) spawn when p with a eval with a output y(k) spawn with a eval with x(k)",
            "no such instance",
        ),
        (
            "output x(k) spawn with a eval with a output y(k, l) spawn with (a, b) eval with x(l)",
            "no such instance",
        ),
        ("output x(k, l) spawn with (a, b) eval @a with x(l, k).last(or: 0)", "no such instance"),
        (
            "output x(k) spawn with a eval @1Hz with k output y(k, l) spawn with (a, b) eval with x(k)",
            "no such instance",
        ),
        (
            "output x(k) spawn with a eval when k > 0 with a output y(l, k) spawn with (b, a) eval when l > 0 with x(k)",
            "has a filter",
        ),
    ];
    cases.iter().for_each(|(text, cause)| assert_refused(format!("{INPUTS}{text}"), cause));
}

#[test]
fn no_word_is_reserved_and_a_specs_own_function_comes_first() {
    "type widen round prob regex matches cov pctl5 Σ σ θ' höhe".split(' ').for_each(assert_is_a_name);
    let spec = analyse(
        "function round(x) := x function widen(x) := x function prob(x) := x trigger round(widen(prob(true)))",
    );
    assert!(spec.unwrap().warnings.is_empty());
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn powers_and_rounding_cannot_grow_without_bound() {
    let nested = |wrap: fn(String) -> String| {
        format!("{INPUTS}output x := {}", (0..40).fold("a".to_owned(), |inner, _| wrap(inner)))
    };
    assert_refused(nested(|inner| format!("({inner}) ** b")), "limit of 500,000 operators");
    assert_refused(nested(|inner| format!("round({inner}, 1)")), "limit of 500,000 operators");
    assert_refused(format!("{INPUTS}output x := f{}", ".abs()".repeat(100_000)), "levels of nesting");
}
