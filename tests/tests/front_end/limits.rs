//! Each limit at its edge and just past it, in every shape, and texts made to be slow. A test here
//! that hangs has failed.

use crate::{assert_refused, compile};
use lola_tests::analyse;

const TEXT_BYTES: usize = 4 << 20;
const STREAMS: usize = 20_000;
const INPUTS: &str = "input a, b: Int32, f: Float64, p: Bool\n";

/// What opens a level, what lies innermost, and what closes a level.
const NESTINGS: [(&str, &str, &str); 20] = [
    ("(", "a", ")"),
    ("a + (", "a", ")"),
    ("abs(", "a", ")"),
    ("min<Int32>(a, ", "a", ")"),
    ("ite(p, a, ", "a", ")"),
    ("a[-1, ", "a", "]"),
    ("a.prev(or: ", "a", ")"),
    ("if p then a else ", "a", ""),
    ("if p then ", "a", " else a"),
    ("if ", "p", " then p else p"),
    ("p in [p, ", "p", "]"),
    ("{ let v = a; ", "a", "}"),
    ("{ let v = ", "a", "; a }"),
    ("match a { _ => ", "a", "}"),
    ("sum(i in 0..1: ", "a", ")"),
    ("[", "a", "]"),
    ("-", "a", ""),
    ("not ", "p", ""),
    ("f ** ", "f", ""),
    ("p -> p || p && p | p ^ p & p == a < a << a + a * -int(if p then p else ", "p", ")"),
];

fn nested((open, inner, close): (&str, &str, &str), levels: usize) -> String {
    format!("{INPUTS}output s := {}{inner}{}", open.repeat(levels), close.repeat(levels))
}

/// As many `unit`s between `head` and `tail` as a spec has room for.
fn filled(head: &str, unit: &str, tail: &str) -> String {
    format!("{head}{}{tail}", unit.repeat((TEXT_BYTES - head.len() - tail.len()) / unit.len()))
}

#[test]
fn nesting() {
    for shape in NESTINGS {
        compile(nested(shape, 200)).unwrap();
        assert_refused(nested(shape, 201), "limit of 200 levels");
        assert_refused(nested(shape, 3000), "limit of 200 levels");
    }
}

/// How many operators and operands the signal `s` becomes.
fn size_as_signal(text: &str) -> usize {
    let analysis = lola_tests::analyse_as(&text.replace("output s", "signal s"), true).unwrap();
    let mut nodes = 0;
    for expr in analysis.spec.streams.iter().flat_map(|stream| stream.expressions()) {
        expr.walk(&mut |_| nodes += 1);
    }
    nodes
}

#[test]
fn a_signal_grows_in_step_with_its_text() {
    let with_unknowns = [
        ("(a / b > 0 || ", "p", ") == p"),
        ("if (", "p", ") && a / b > 0 then f > 0.0 else p"),
        ("if p then a / b else b / a + (", "a", ")"),
        ("a.hold(or: b / ", "a", ")"),
        ("any([a + 1 > 0, !", "p", "])"),
    ];
    let without_offsets =
        NESTINGS.into_iter().filter(|(open, ..)| !matches!(*open, "a[-1, " | "a.prev(or: "));
    for shape in without_offsets.chain(with_unknowns) {
        let [half, whole] = [30, 60].map(|levels| size_as_signal(&nested(shape, levels)));
        assert!(whole < half * 22 / 10, "{shape:?}: from {half} to {whole}");
    }
    for link in ["a / b > 0 -> ", "a / b > 0 || p && ", "(a / b > 0) == "] {
        let [half, whole] =
            [100, 200].map(|links| size_as_signal(&format!("{INPUTS}output s := {}p", link.repeat(links))));
        assert!(whole < half * 22 / 10, "{link}: from {half} to {whole}");
    }
}

#[test]
fn a_flat_chain_is_not_nesting() {
    for link in
        ["p -> ", "p && !p || ", "(p) == ", "p[-1, p] ^ ", "(if p then p else p) | ", "f ** f < -f && "]
    {
        compile(format!("{INPUTS}trigger {}p", link.repeat(500))).unwrap();
    }
}

#[test]
fn a_mistake_deep_inside_is_found_at_once() {
    let rereadable = [("a < b > (", ")"), ("if p then a else a + (", ")"), ("if p then a else a[-1, ", "]")];
    for (open, close) in NESTINGS.map(|(open, _, close)| (open, close)).into_iter().chain(rereadable) {
        assert_refused(nested((open, "?", close), 199), "expected an expression, found `?`");
        assert_refused(nested((open, "", ""), 199), "expected an expression after");
    }
}

#[test]
fn offsets() {
    for offset in ["1000000", "-1_000_000"] {
        compile(format!("input a: Int8 output s := a[{offset}, 0]")).unwrap();
    }
    for offset in ["1000001", "-1000001", "-9223372036854775808", &"9".repeat(100)] {
        assert_refused(format!("input a: Int8 output s := a[{offset}, 0]"), "limit of 1,000,000");
    }
}

#[test]
fn state() {
    // A counter, and three rings with an index each.
    let spec = |bytes: usize| {
        let rest = bytes - 8 - 3 * 8 - 16_000_000;
        format!("input a, b: Int64, c: UInt8 trigger a[-1000000, 0] > b[-1000000, 0] && c[-{rest}, 1] > 0")
    };
    compile(spec(16 << 20)).unwrap();
    assert_refused(spec((16 << 20) + 1), "limit of 16 MiB");
}

#[test]
fn text() {
    let fits = filled("input a: Bool trigger a //", " ", "");
    compile(&fits).unwrap();
    assert_refused(format!("{fits} "), "limit of 4 MiB");
    let utf16: Vec<u8> = format!("\u{feff}{fits} ").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(utf16, "limit of 4 MiB");
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn four_mebibytes_of_one_token() {
    let after_ifs = format!("{INPUTS}trigger {}p /*", "if p then p else ".repeat(200));
    for (head, unit, tail) in [(after_ifs.as_str(), "x", "*/ \"m\""), ("trigger true \"", "ä", "\"")] {
        compile(filled(head, unit, tail)).unwrap();
    }
    assert_refused(filled("output s := ", "9", ""), "does not fit Int64");
    assert_refused(filled("input a: Bool trigger ", "a", ""), "there is no stream");
    assert_refused(filled("trigger true \"", "\\\"", ""), "no closing quote");
    assert_refused(filled("", "/* ", ""), "never closed");
}

#[test]
fn four_mebibytes_of_mistakes() {
    for unit in ["input ", "output\n", "x\n", "#\n"] {
        assert_refused(filled("", unit, ""), "… and 900 more");
    }
    assert_refused(filled("", "trigger true\n", ""), "limit of 20,000 streams");
}

#[test]
fn many_unknown_names_among_many_streams() {
    let inputs: String = (0..2000).map(|at| format!("input name_{at}: Bool\n")).collect();
    let uses: String = (0..20_000).map(|at| format!("nome_{at} || ")).collect();
    assert_refused(
        format!("{}{inputs}trigger {uses}true", "trigger true\n".repeat(10_000)),
        "… and 19900 more",
    );
}

/// Each of `count` streams reads the next at offset `step`, and the last is `last`.
fn chain(count: usize, step: i64, last: &str) -> String {
    let links: String =
        (1..count).map(|next| format!("output s{} := s{next}[{step}, 0]\n", next - 1)).collect();
    format!("{links}output s{} := {last}", count - 1)
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn streams_in_a_long_chain() {
    assert!(compile(chain(STREAMS, 0, "1")).unwrap().contains("pub s19999: Option<i64>"));
    assert_refused(chain(STREAMS + 1, 0, "1"), "limit of 20,000 streams");
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn streams_in_a_long_cycle() {
    let plan = analyse(&chain(STREAMS, 1, "s0[-20000, 0]")).unwrap().plan;
    assert_eq!(plan.postfix_len, 19_999);
    assert_refused(chain(STREAMS, 1, "s0[-19999, 0]"), "offsets sum to 0");
    assert_refused(chain(STREAMS, -1, "s0[20000, 0]"), "offsets sum to 1");
}

#[test]
fn constants_that_double_take_no_doubling_time() {
    let constants: String = (0..5000).map(|at| format!("constant c{at} := c{0} & c{0}\n", at + 1)).collect();
    assert!(compile(format!("{constants}constant c5000 := 77 output s := c0")).unwrap().contains("77_i64"));
}

#[test]
fn tuples_cannot_grow_without_bound() {
    let doubling: String = (1..60).map(|at| format!("output t{at} := (t{0}, t{0})\n", at - 1)).collect();
    assert_refused(format!("input t0: Int8 {doubling}"), "limit of 256 nested fields");
    let nested = (0..60).fold("t".to_owned(), |inner, _| format!("if ({inner}) == t then t else (0, 0)"));
    assert_refused(format!("input t: (Int8, Int8) output u := {nested}"), "limit of 500,000 operators");
    assert_refused(format!("input t: Int8 output u := t{}", ".0".repeat(100_000)), "levels of nesting");
    assert_refused(format!("input p: Bool trigger p{}", " < p".repeat(100_000)), "comparisons do not chain");
}

#[test]
fn a_chain_of_mirrors_has_no_limit() {
    let mirrors = (1..300).rev().map(|at| format!("output m{at} mirrors m{} when key > 0\n", at - 1));
    let first = "input a: Int8 output m0(key) spawn with a eval with a";
    lola_tests::analyse(&format!("{}{first}", mirrors.collect::<String>())).unwrap();
    assert_refused("output x mirrors y when true output y mirrors x when true", "cycle");
}
