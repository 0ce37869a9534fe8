//! Arrays, structs, enums, blocks and `match` mean what their written-out forms do.

use crate::{assert_refused, compile};
use lola_build::internal::eval::{Finding, Machine, Run};
use lola_build::internal::ir::{Role, Value, Word};
use lola_tests::analyse;

const HEADER: &str = "
include \"std\"
struct Point { x, y: Int8 }
enum Mode { Ground, Hold = 2, Return }
enum Known: Int8 { Two = 2, Other = _ }
input a, b, c: Int8
constant N := 3
output cells := [a, b, c]
output here := Point { x: a, y: b }
function scaled(v, by) := v * by
";

/// The value of the output `result` at each position, and whether anything faults there.
fn outcome(text: &str, trace: &[Vec<Word>]) -> Vec<(String, bool)> {
    let analysis = analyse(text).unwrap_or_else(|error| panic!("{error}"));
    let (result, _) = analysis.spec.outputs().find(|(_, stream)| stream.name == "result").unwrap();
    let mut machine = Machine::keeping_all(&analysis);
    let mut has_fault = vec![false; trace.len()];
    let mut note_faults = |machine: &Machine| {
        for each in machine.occurrences().iter().filter(|each| matches!(each.finding, Finding::Fault(..))) {
            has_fault[each.position as usize] = true;
        }
    };
    for inputs in trace {
        machine.step(inputs);
        note_faults(&machine);
    }
    while machine.finishing_step() {
        note_faults(&machine);
    }
    (0..)
        .zip(has_fault)
        .map(|(position, has_fault)| (machine.value(result, position).unwrap().to_string(), has_fault))
        .collect()
}

/// Every choice of three of `values`.
fn triples<T: Copy>(values: &[T]) -> Vec<[T; 3]> {
    let mut all = Vec::new();
    for &a in values {
        for &b in values {
            all.extend(values.iter().map(|&c| [a, b, c]));
        }
    }
    all
}

fn words<T: Copy>(rows: &[[T; 3]], value: impl Fn(T) -> Value) -> Vec<Vec<Word>> {
    rows.iter().map(|row| row.iter().map(|&each| value(each).word()).collect()).collect()
}

#[track_caller]
fn assert_same(pairs: &[(&str, &str)]) {
    let int8 = |number| Value::Int(lola_build::internal::ir::IntType::Int8, number);
    let trace = words(&triples(&[-128, -1, 0, 1, 2, 3, 127]), int8);
    for (sugar, written_out) in pairs {
        let [found, expected] =
            [sugar, written_out].map(|expr| outcome(&format!("{HEADER}output result := {expr}"), &trace));
        let difference =
            found.iter().zip(&expected).zip(&trace).find(|((found, expected), _)| found != expected);
        assert_eq!(difference, None, "{sugar}");
    }
}

#[test]
fn an_index_is_told_from_an_offset() {
    assert_same(&[
        ("cells[1]", "b"),
        ("cells[N - 1]", "c"),
        ("cells[len(cells) - 1]", "c"),
        ("a[0]", "a"),
        ("a[1].defaults(to: 5)", "a[1, 5]"),
        ("cells[1][-1, 5]", "b[-1, 5]"),
        ("cells[1][1].defaults(to: 5)", "b[1, 5]"),
        ("cells[-1][1].defaults(to: 5)", "b[-1, 5]"),
        ("cells.offset(by: -1)[2].defaults(to: 5)", "c[-1, 5]"),
        ("cells[1].defaults(to: [4, 5, 6])[2]", "c[1, 6]"),
        ("cells[-1, [4; N]][0]", "a[-1, 4]"),
        ("(-cells)[-1][0].defaults(to: 5) + 0 * (-b) + 0 * (-c)", "(-a)[-1, 5] + 0 * (-b) + 0 * (-c)"),
        ("(if a > 0 then b[1] else c).defaults(to: 5)", "if a > 0 then b[1, 5] else c"),
        ("cells[a & 1][-1, 5]", "(if (a & 1) == 0 then a else b)[-1, 5]"),
        ("cells.max()[-1, 5]", "max(max(a, b), c)[-1, 5]"),
        ("here.y[-1, 5]", "b[-1, 5]"),
        ("here[-1].y.defaults(to: 5)", "b[-1, 5]"),
        ("cells[2].aggregate(over_discrete: 2, using: max)", "c.aggregate(over_discrete: 2, using: max)"),
    ]);
}

#[test]
fn a_computed_index_outside_faults_and_gives_the_nearest_element() {
    assert_same(&[
        ("cells[a]", "(if a <= 0 then a else if a == 1 then b else c) + 0 / int(a >= 0 && a < 3)"),
        ("[here, Point { x: 7, ..here }][c].x", "(if c <= 0 then a else 7) + 0 / int(c == 0 || c == 1)"),
        (
            "[[a, b], [b, c]][a & 1][b & 1]",
            "if (a & 1) + (b & 1) == 0 then a else if (a & b & 1) == 0 then b else c",
        ),
        ("[a, b / c][0]", "a + 0 * (b / c)"),
        ("[a, b / c][a & 0]", "a + 0 * (b / c)"),
        ("[for i in 0..200: cast<Int16>(i)][a]", "cast<Int16>(max(a, 0) + 0 / int(a >= 0))"),
    ]);
}

#[test]
fn arithmetic_goes_element_by_element() {
    assert_same(&[
        ("(cells + [1, 2, 3] * 2)[1]", "b + 4 + 0 * (a + 2) + 0 * (c + 6)"),
        ("(1 - cells)[0]", "1 - a + 0 * (1 - b) + 0 * (1 - c)"),
        ("cells / 2 == [0, 0, 0]", "a / 2 == 0 && b / 2 == 0 && c / 2 == 0"),
        (
            "max(abs(cast<Int16>(cells)))",
            "max(max(abs(cast<Int16>(a)), abs(cast<Int16>(b))), abs(cast<Int16>(c)))",
        ),
        ("scaled([[a], [b]], 0)[1][0]", "0"),
        ("min(cells, 1)[2]", "min(c, 1)"),
        ("((if a > 0 then cells else [0; 3]) / 2)[1]", "if a > 0 then b / 2 else 0"),
        ("cells < [b, c, a]", "(a, b, c) < (b, c, a)"),
        ("[a, b, c, a, b] >= [b, b, a, c, c]", "(a, b, c, a, b) >= (b, b, a, c, c)"),
        ("here <= Point { y: a, x: c }", "(a, b) <= (c, a)"),
    ]);
}

#[test]
fn a_generator_evaluates_every_element_with_a_past_of_its_own() {
    assert_same(&[
        ("any(x in cells: 1 / x > 0)", "int(1 / a > 0) + int(1 / b > 0) + int(1 / c > 0) > 0"),
        ("all(x in [a, b / c]: true)", "b / c == 0 || true"),
        ("count(x in cells: rise(x > 0))", "int(rise(a > 0)) + int(rise(b > 0)) + int(rise(c > 0))"),
        ("count(x in cells: x > x[-1, 0])", "int(a > a[-1, 0]) + int(b > b[-1, 0]) + int(c > c[-1, 0])"),
        ("[for x in cells: debounce(x > 0, 2)][1]", "debounce(b > 0, 2)"),
        ("max(i in 1..=2: a[-i, 0])", "max(a[-1, 0], a[-2, 0])"),
        ("max(p in [here, here[-1, here]]: p.x)", "max(a, a[-1, a])"),
        ("any(i in 0..N: any(j in 0..i: cells[i] == cells[j]))", "a == b || a == c || b == c"),
        ("any(x in [a, 100]: x + 100 < 0)", "0 / 0 > 0 || a + 100 < 0"),
        (
            "cast<Int8, Int8>(count(i in 0..200: i > cast<Int16>(a)))",
            "cast<Int8>(199 - cast<Int16>(max(a, -1)))",
        ),
    ]);
}

#[test]
fn a_let_is_evaluated_once_where_its_block_is() {
    assert_same(&[
        ("{ let d = a - b; d * d }", "(a - b) * (a - b)"),
        ("{ let _unused = a / b; c }", "c + 0 * (a / b)"),
        ("if b != 0 then { let q = 1 / b; c } else c", "c"),
        ("{ let a = a / 2; let a = a / 2; a }", "a / 2 / 2"),
        (
            "{ let k = 100; let twice = k + k; if a > 0 then k + 0 * a else 0 }",
            "(if a > 0 then 100 + 0 * a else 0) + 0 / 0",
        ),
        ("{ let v: [Int8; 2] = [100, 1]; (v * 2)[1] }", "2 + 0 / 0"),
        ("{ let q = 1 / a; [b, c] }[1]", "c + 0 * (1 / a)"),
        ("{ let x = here.x; x[-1, 5] }", "a[-1, 5]"),
    ]);
}

#[test]
fn the_first_arm_that_fits_is_evaluated() {
    let many_arms = String::from_iter((0..40).map(|number| format!("{number} => {}, ", number + 1)));
    assert_same(&[
        (
            "match a { 0 | N => b, -128..1 => 1 / b, _ => c }",
            "if a == 0 || a == 3 then b else if a < 1 then 1 / b else c",
        ),
        ("match a { ..=0 => b, 1.. => c }", "if a <= 0 then b else c"),
        ("match a > b { true => { a } false => b }", "max(a, b)"),
        ("match (a / b) { _ => c }", "c + 0 * (a / b)"),
        ("match -a { 1 if b > c => b, 1 => c, _ => 0 }", "if -a == 1 then max(b, c) else 0"),
        (&format!("match a {{ {many_arms} _ => 0 }}"), "if a >= 0 && a < 40 then a + 1 else 0"),
        ("a in 0..3", "a >= 0 && a < 3"),
        ("a in b..=c", "b <= a && a <= c"),
        ("a in 0..1 / b", "a < 1 / b && a >= 0"),
        ("1 in cells", "a == 1 || b == 1 || c == 1"),
    ]);
}

#[test]
fn a_number_without_a_variant_gives_the_open_one_or_faults() {
    assert_same(&[
        ("cast<Int8>(cast<Mode>(a))", "if a == 0 || a == 2 || a == 3 then a else a / 0"),
        ("cast<Int8>(cast<Known>(a))", "if a == 2 then 2 else 3"),
        ("cast<Mode>(a & 2) in [Mode::Hold, Mode::Return]", "(a & 2) != 0"),
        ("match cast<Known>(a) { Known::Other => b, Known::Two => c }", "if a == 2 then c else b"),
        ("(cast<Known>(a), 1) == (Known::Two, 1)", "a == 2"),
    ]);
}

#[test]
fn a_cast_may_name_both_its_types() {
    assert_same(&[
        ("cast<Known, Int8>(cast<Int8, Known>(a))", "cast<Int8>(if a == 2 then 2 else 3)"),
        ("cast<UInt8, Mode>(1 - 2) == Mode::Ground", "cast<UInt8, UInt8>(1 - 2) == 0"),
    ]);
    assert_refused(format!("{HEADER}output m := cast<UInt8, Mode>(a)"), "UInt8");
    assert_refused(format!("{HEADER}output n := cast<Known, Int8>(Mode::Hold)"), "Known");
}

#[test]
fn the_extremes_of_bools_are_those_of_a_window() {
    assert_same(&[
        ("min([a > 0, b > 0])", "a > 0 && b > 0"),
        ("max([a > 0, b / c > 0])", "(int(a > 0) | int(b / c > 0)) != 0"),
    ]);
}

#[test]
fn the_subject_of_a_match_is_any_expression() {
    assert_same(&[
        (
            "match (match a { 0 => b, _ => c }) { 1 => a, _ => 7 }",
            "if (if a == 0 then b else c) == 1 then a else 7",
        ),
        ("match ~a { 0 => b, _ => c }", "if a == -1 then b else c"),
        ("match ¬(a > 0) { ⊤ => b, _ => c }", "if a > 0 then c else b"),
        ("match -1 < cast<Int8, Int16>(a) { true => b, _ => c }", "if a >= 0 then b else c"),
    ]);
    let beside_a_stream = "struct S { n: Int8 } input match: Int8 output s := (match[-1, 0], S { n: 1 })";
    let in_a_filter = "input match: Bool output s eval when match[-1, true] with { 1 }";
    for text in [beside_a_stream, in_a_filter] {
        compile(text).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn a_filter_with_a_typed_let_can_be_repeated() {
    let with_reader = |ty: &str| {
        format!(
            "input x: Int8 output a eval when {{ let d: Int8 = 100; d + d > 127 }} with x
             output b eval when {{ let d: {ty} = 100; d + d > 127 }} with a"
        )
    };
    compile(with_reader("Int8")).unwrap_or_else(|error| panic!("{error}"));
    assert_refused(with_reader("Int16"), "`a`");
}

#[test]
fn an_integer_sum_and_average_are_exact_in_every_type() {
    for int in lola_build::internal::ir::Type::ALL.into_iter().filter_map(|ty| ty.as_int()) {
        let least = int.least();
        let greatest = int.greatest();
        let candidates = [
            least,
            least + 1,
            least / 2,
            -4,
            -1,
            0,
            1,
            5,
            (1 << 32) - 1,
            greatest / 2,
            greatest - 1,
            greatest,
        ];
        let rows = triples(&Vec::from_iter(candidates.into_iter().filter(|&value| int.holds(value))));
        let trace = words(&rows, |number| Value::Int(int, number));
        let sums = rows.iter().map(|row| row.iter().sum::<i128>());
        let spec = |function: &str| format!("input v: [{int:?}; 3] output result := {function}(v)");
        let saturated = sums.clone().map(|sum| (sum.clamp(least, greatest).to_string(), !int.holds(sum)));
        assert_eq!(outcome(&spec("sum"), &trace), Vec::from_iter(saturated), "{int:?}");
        assert_eq!(
            outcome(&spec("avg"), &trace),
            Vec::from_iter(sums.map(|sum| ((sum / 3).to_string(), false))),
            "{int:?}"
        );
    }
}

#[test]
fn floats_add_from_the_left_and_an_extreme_passes_over_nan() {
    let rows = triples(&[f64::NAN, -1e17, 0.25, 1.0, 1e17]);
    let trace = words(&rows, Value::Float64);
    let place = |row: [f64; 3], best: f64| row.iter().position(|&each| each == best).unwrap_or(0).to_string();
    let float = |value| Value::Float64(value).to_string();
    let line = |x: f64| {
        if x <= 0.0 {
            10.0
        } else if x >= 2.0 {
            0.0
        } else if x < 0.5 {
            10.0 + 20.0 * x
        } else {
            20.0 - 20.0 * (x - 0.5) / 1.5
        }
    };
    type Expected<'a> = &'a dyn Fn([f64; 3]) -> String;
    let cases: [(&str, Expected); 8] = [
        ("sum(v)", &|[a, b, c]| float(a + b + c)),
        ("v.avg()", &|[a, b, c]| float((a + b + c) / 3.0)),
        ("min(v)", &|[a, b, c]| float(a.min(b).min(c))),
        ("argmin(v)", &|row| place(row, row[0].min(row[1]).min(row[2]))),
        ("argmax(v)", &|row| place(row, row[0].max(row[1]).max(row[2]))),
        ("norm(v)", &|[a, b, c]| float((a * a + b * b + c * c).sqrt())),
        ("dot(cross(v, [0.0, 0.0, 1.0]), [1.0, 2.0, 0.0])", &|[a, b, c]| {
            float((b - c * 0.0) + 2.0 * (c * 0.0 - a) + (a * 0.0 - b * 0.0) * 0.0)
        }),
        ("interpolate(v[0], [0.0, 0.5, 2.0], [10.0, 20.0, 0.0])", &|[x, ..]| float(line(x))),
    ];
    for (expr, expected) in cases {
        let found =
            outcome(&format!("include \"std\" input v: [Float64; 3] output result := {expr}"), &trace);
        assert_eq!(found, Vec::from_iter(rows.iter().map(|&row| (expected(row), false))), "{expr}");
    }
}

#[test]
fn an_unsigned_curve_may_fall() {
    let text = "include \"std\" input x: UInt8 output result := interpolate(x, [10, 20, 30], [20, 0, 10])";
    let trace = [0, 10, 15, 19, 20, 25, 40].map(|x| vec![x]);
    let expected = [20, 20, 10, 2, 0, 5, 10].map(|y| (y.to_string(), false));
    assert_eq!(outcome(text, &trace), expected);
}

fn messages(text: &str) -> (Vec<String>, bool) {
    let spec = analyse(text).unwrap_or_else(|error| panic!("{error}")).spec;
    let triggers = spec.streams.iter().filter_map(|stream| match &stream.role {
        Role::Trigger(trigger) => Some(trigger.message.clone()),
        _ => None,
    });
    (triggers.collect(), spec.is_timed)
}

#[test]
fn a_for_repeats_its_triggers_in_order_and_makes_no_spec_timed() {
    let text = r#"
        trigger m == Mode::Hold "first"
        for i in 0..len(v) {
            trigger v[i] > 0 "Cell {} of {}.".format(i + 1, N)
            for j in 0..i { assume v[i] != v[j] }
        }
        trigger false "last"
        input v: [Int8; N], m: Mode
        constant N := 2
        enum Mode { Hold }"#;
    let expected = ["first", "Cell 1 of 2.", "Cell 2 of 2.", "v[1] != v[0]", "last"];
    assert_eq!(messages(text), (expected.map(String::from).to_vec(), false));
    let with_a_stream = r#"input v: [Int8; 1] for i in 0..1 { trigger v[i] > 0 "{}: {}".format(i, v[i]) }"#;
    assert_eq!(messages(with_a_stream), (vec!["{}: {}".to_owned()], true));
    let with_a_float =
        r#"constant F: Float32 := 7 / 2 input x: Float32 for i in 0..1 { trigger x > F "{}".format(F) }"#;
    assert_eq!(messages(with_a_float), (vec!["{}".to_owned()], true));
}

#[test]
fn a_constant_in_the_message_of_a_for_may_be_a_float() {
    let text = r#"constant LIMIT := 30 input v: [Float32; 1] for i in 0..1 { trigger v[i] > LIMIT "{} > {}".format(i, LIMIT) }"#;
    assert_eq!(messages(text), (vec!["0 > 30".to_owned()], false));
}

#[test]
fn an_error_in_a_generator_is_reported_once() {
    for text in [
        "input x: Int8 trigger any(i in 0..200: x > i)",
        "input v: [Int8; 2] trigger any(i in 0..9: v[i] > 0)",
    ] {
        assert_eq!(compile(text).unwrap_err().to_string().matches("error: ").count(), 1, "{text}");
    }
}

#[test]
fn a_length_may_come_from_a_later_declaration_or_from_a_default() {
    let texts = [
        "output doubled := later * 2 output later := [x; N] constant N := M + 1 constant M := 2 input x: Int8",
        "input x: [Int8; 2] output total := total[-1, [0; 2]] + x trigger max(total) > 0",
        "input x: Int8 output taps: [Int8; 4] := [for i in 0..len(taps): taps[(i + 3) % 4][-1, x]]",
        "output s := S { n: s.n[-1, 0] + 1 } struct S { n: Int8 }",
        "input k: [Int8; 2] output s(key) spawn with k eval @k with sum(key)",
        "input v: [Int8; 2] trigger @1Hz any(c in v: c.hold(or: 0) > c.aggregate(over: 1s, using: sum))",
        "struct S { v: [Int8; 2] } input s: S output a eval when max(s.v) > 0 with 1 output b eval when max(s.v) > 0 with a",
    ];
    for text in texts {
        compile(text).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn no_word_is_reserved() {
    for word in ["struct", "enum", "match", "let", "for", "len", "sum", "any", "count", "argmin"] {
        crate::timed::assert_is_a_name(word);
    }
    let texts = [
        "input match: Int8 output s := match - 1 + match[-1, 0] trigger match in [1] \"match {\"",
        "input match, let, for: Int8 output s := match match { 0 => { let let = let; let }, _ => [for][0] }",
        "function match(v) := v function sum(v) := v input x: Int8 trigger match(x) > sum(x)",
        "input count: [Bool; 2] output sum := count(c in count: c) trigger sum > 1",
        "include \"std\" function sum(v) := 0 function dot(v) := v input x: [Float32; 2] trigger norm(x) > dot(sum(1))",
    ];
    for text in texts {
        compile(text).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn what_is_past_a_limit_is_refused_with_it() {
    let doubling =
        String::from_iter((0..40).map(|level| format!("struct S{} {{ a, b: S{level} }}\n", level + 1)));
    let squares = String::from_iter((0..40).map(|_| "let x = x * x; "));
    let cases = [
        ("input a: [Int8; 4097]", "limit of 4,096"),
        ("input a: [[Int8; 4096]; 5]", "limit of 16,384"),
        ("input a: [Int8; 4096] output b := [a; 5]", "limit of 16,384"),
        ("input x: Int8 output a := [[[x; 4096]; 4096]; 4096]", "limit of 500,000"),
        ("input x: Int8 trigger any(i in 0..4096: any(j in 0..4096: x > 0))", "limit of 500,000"),
        ("input x: Int8 trigger any(i in 0..1_000_000_000_000: x > 0)", "limit of 4,096"),
        ("input p: Bool for i in 0..4096 { for j in 0..4096 { trigger p } }", "limit of 20,000"),
        ("for i in 0..4096 { for j in 0..4096 { for k in 0..4096 { } } }", "limit of 500,000"),
        (&format!("struct S0 {{ a: Int8 }}\n{doubling}"), "limit of 256 nested fields"),
        (&format!("input x: Float32 output s := {{ {squares} x }}"), "limit of 500,000"),
        (&format!("input a: {}Int8{}", "[".repeat(201), "; 1]".repeat(201)), "limit of 200 levels"),
        (&"for i in 0..1 { ".repeat(201), "limit of 200 levels"),
        ("input x: Int8 output a := [a[-1, [x]]]", "but its definition is"),
    ];
    for (text, cause) in cases {
        assert_refused(text, cause);
    }
}
