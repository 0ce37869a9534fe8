//! A spec whose long arrays are loops computes what it does with every element written out.

mod grammar;
mod replay;

use lola_build::internal::diagnostic::Source;
use lola_build::internal::plan::{Looped, Parsed};
use lola_build::internal::{syntax, threads};
use lola_tests::analyse;
use lola_tests::random::{self, Rng};

/// Arrays of 3 are long here, and those of 2 are not.
const HEADER: &str = "include \"std\"
struct Scan { ranges: [Int8; 3], start: Int8 }
struct Pair { x, y: Int8 }
input a, b: [Int8; 3], scan: Scan, pairs: [Pair; 3], rows: [[Int8; 3]; 2], f: [Float32; 3], wide: [Int64; 3], k: Int8
parameter limit: Int8 := 2
function lowest(v, w) := min(v, w[-1, v])
output level := level[-1, 0] / 2 + k / 2
";

fn looped(text: &str) -> Option<Looped> {
    let attempt = || {
        Ok(Looped::of_parsed(&Parsed::new(Source::new("spec.lola", text), &syntax::Disk), <_>::default(), 2))
    };
    threads::with_deep_stack(attempt).unwrap()
}

/// Whether the spec became loops. If it did, they must agree with it.
fn agrees(declarations: &str) -> bool {
    let text = format!("{HEADER}{declarations}");
    let Some(looped) = looped(&text) else { return false };
    let unrolled =
        analyse(&text).unwrap_or_else(|error| panic!("only loops accept\n{declarations}\n{error}"));
    let expected = replay::observations(&unrolled, &[]);
    let found = replay::observations(&looped.outer, &looped.loops);
    let differences: Vec<&String> = expected.symmetric_difference(&found).take(6).collect();
    assert!(differences.is_empty(), "{declarations}\n{differences:#?}");
    true
}

#[test]
fn what_goes_element_by_element_is_a_loop() {
    let specs = [
        "output s := a - a[-1, b] * 2",
        "output s := [for c in a: historically[0, 2](c > limit)] trigger any(s)",
        "trigger count(i in 0..3: rise(a[i] > b[i][-1, 0] + level)) > 1",
        "output s := (min(f), max(f), argmin(f), argmax(f), sum(f), avg(f), norm(f))",
        "output s := (sum(wide), avg(wide), sum(a), avg(a), argmin(a), argmax(a))",
        "output s := (min(c in a: c >= 0), max(c in a: c > 2))",
        "output s := count(c in a: c > avg(a)) output t := max(abs(a - min(a)))",
        "output s := if k > 0 then sum(c in a: 1 / c) else 0",
        "output s := a[k] + b[2] + (a / b)[0]",
        "output s := { let _q = a / b; k }",
        "output total := total[-1, [0; 3]] + a",
        "output s := Scan { ranges: scan.ranges + 1, start: max(p in pairs: p.x - p.y) }",
        "output s := [for row in rows: max(row)] output t := rows * 2",
        "output s := [for c in a: c.aggregate(over_discrete: 3, using: sum)]",
        "trigger max(a) > k[2, 0]",
        "output s := [for i in 0..3: cast<Float32>(a[i]) * i]",
        "trigger @a any(c in a: once[0s, 3ms](c > limit)) trigger @1ms k.hold(or: 0) > 0",
        "output s @a := a - a[-1, a] output m @(a && b) := max(a + b) trigger @1ms m.hold(or: 0) > 3",
        "output s eval when k > 0 with sum(c in a: 100 / c)",
    ];
    let not_looped: Vec<&str> = specs.into_iter().filter(|declarations| !agrees(declarations)).collect();
    assert_eq!(not_looped, [""; 0]);
}

#[test]
fn what_no_loop_can_do_stays_written_out() {
    let specs = [
        "trigger any(i in 0..3: a[i] > a[(i + 1) % 3])",
        "trigger any(c in a: count(d in a: d > c) > 1)",
        "trigger any(c in a: max(b - c) > 1)",
        "trigger any(c in a: always[0, 2](c > 0))",
        "trigger a == b",
        "trigger 1 in a",
        "trigger a[1][-1, 0] > 0",
        "output s := a + [1, 2, 3]",
        "output m := max(c in a: c + m[-1, 0])",
        "function first(v) := sum(i in 0..3: if i == 0 then v[i] else 0) output s := first(a / b)",
        "trigger @1ms any(c in a: c.hold(or: 0) > 0)",
        "trigger @(a && b) any(c in a: c > c[-1, 0])",
        "output s eval when k > 0 with count(c in a: rise(c > 0))",
        "output s @(a && k) := { let v = a[1]; v[-1, 0] }",
        "output s @(pairs && k) := sum(p in [pairs[1], pairs[2]]: p.x[-1, 0])",
        "input two: [Int8; 2] output s @(two && k) := sum(i in 0..3: two[i % 2][-1, 0])",
        "constant N: UInt8 := 2 output s := [for i in 0..3: [k, 1][(i - 1 + N) % N]]",
        "output s eval when k > 0 with a",
        "output s := [a; 3][k]",
        "output s := [scan; 3][1].ranges[2]",
        "trigger max(a) > 0 \"{}\".format(a)",
        "output s(id) spawn with k eval @a with max(a)",
    ];
    for declarations in specs {
        analyse(&format!("{HEADER}{declarations}")).unwrap_or_else(|error| panic!("{error}"));
        assert!(!agrees(declarations), "{declarations}");
    }
}

#[test]
fn an_error_in_a_later_element_is_no_loop() {
    for body in ["[k, 1][i * 2]", "clamp(k, i, 1)"] {
        let text = format!("{HEADER}output s := [for i in 0..3: {body}]");
        assert!(analyse(&text).is_err() && looped(&text).is_none(), "{body}");
    }
}

#[test]
fn random_specs_agree() {
    let seeds = Vec::from_iter(random::seeds(0..random::sweep(120, 5000)));
    let looped =
        seeds.iter().filter(|&&seed| agrees(&grammar::declarations(&mut Rng::with_seed(seed)))).count();
    assert!(looped > seeds.len() / 8, "only {looped} of {} became loops", seeds.len());
}
