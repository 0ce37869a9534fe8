//! What the random specs do not write: each monitor does what the reference says of a spec without it.

use lola_build::internal::emit::Options;
use lola_tests::Spec;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng};

const INPUTS: &str = "input a, b: Int8, x: Float32, p, q: Bool\n";

/// Each with the same in plain words.
const PAIRS: &[(&str, &str)] = &[
    // Each call is typed on its own.
    (
        "function twice(v) := v + v output m := twice(a) output n := twice(x) output o: UInt8 := twice(100)",
        "output m := a + a output n := x + x output o: UInt8 := 200",
    ),
    // A parameter hides a stream, but not from an argument, nor from a function that is called.
    ("function f(a, b) := a - b + g() function g() := a output m := f(b, a)", "output m := b - a + a"),
    (
        "function f(v) := g(v + 1) function g(v) := v * 2 output m := f(f(a))",
        "output m := ((a + 1) * 2 + 1) * 2",
    ),
    (
        "function m(v) := v - m[-1, 0] output m := m(a) output n := m",
        "output m := a - m[-1, 0] output n := m",
    ),
    // An argument is evaluated only where it is used.
    (
        "function guarded(c, v) := if c then v else 0 output m := guarded(b > 0, a / b)",
        "output m := if b > 0 then a / b else 0",
    ),
    ("function first(v, w) := v output m := first(a, 1 / b[3, 0])", "output m := a"),
    (
        "function sum(v, n) := v.aggregate(over_discrete: n + 1, using: max) output m := sum(a / 2, 2)",
        "output m := max(a / 2, max(a[-1, -128] / 2, a[-2, -128] / 2))",
    ),
    ("function step(v) := delta(v, or: 0) output m := step(a / 2)", "output m := a / 2 - a[-1, 0] / 2"),
    (
        "constant n := 0 constant back := -2 output m := a[n, 1] & a[back, 1] & a[-back, 1]",
        "output m := a & a[-2, 1] & a[2, 1]",
    ),
    ("function square(v) := v * v constant n := square(2) output m := a[-n, 0]", "output m := a[-4, 0]"),
    (
        "output m := (a[-1, 1])[-2, 2] output n := (a).prev(or: 5)",
        "output m := if (true)[-2, false] then a[-3, 1] else 2 output n := a[-1, 5]",
    ),
    (
        "include \"std\" function run_length(v) := 7 output m := stuck(a, 2) output n := run_length(a)",
        "output m := a == a[-1, ~a] output n := 7",
    ),
    ("output m := p -> q <-> q -> p <-> a < -1", "output m := ((p -> q) == (q -> p)) == (a < -1)"),
    // In a timed spec.
    (
        "function held(v) := v.hold(or: 0) function rate(v) := v.aggregate(over: 2s, using: count) \
         output m @1Hz := held(a) output n @1Hz := rate(b)",
        "output m @1Hz := a.hold(or: 0) output n @1Hz := b.aggregate(over: 2s, using: count)",
    ),
    (
        "function good(v) := v > 0 && v < 9 output m eval when good(a) with a output n eval when a < 9 && good(a) with m",
        "output m eval when a > 0 && a < 9 with a output n eval when a > 0 && a < 9 with a",
    ),
    (
        "output m eval when rise(p) with a output n eval when rise(p) with m trigger rise(p) && m > 0 \"t\"",
        "output m eval when rise(p) with a output n eval when rise(p) with a trigger rise(p) && a > 0 \"t\"",
    ),
    (
        "include \"std\" output m eval when debounce(p, 2) with a output n eval when debounce(p, 2) with m",
        "include \"std\" output m eval when debounce(p, 2) with a output n eval when debounce(p, 2) with a",
    ),
    (
        "constant long := 2s function lately(v, d) := once[0s, d](v) output m := lately(p, long + 500ms)",
        "output m := once[0s, 2500ms](p)",
    ),
];

#[test]
fn each_means_what_its_plain_form_does() {
    let specs: Vec<Spec> = PAIRS.iter().map(|(_, plain)| Spec::parse(&format!("{INPUTS}{plain}"))).collect();
    let monitors = Monitors::build_from("temporal-functions", &specs, Build::default(), |index, _| {
        lola_tests::emit(&format!("{INPUTS}{}", PAIRS[index].0), Options::default()).unwrap()
    });
    let rng = &mut Rng::with_seed(0);
    for (index, spec) in specs.iter().enumerate() {
        for length in [1, 2, 200] {
            if spec.is_timed {
                monitors.check_calls(index, &random::calls(rng, spec, length));
            } else {
                monitors.check(index, &random::trace(rng, spec, length), &[vec![Feed::Step(length)]]);
            }
        }
    }
}
