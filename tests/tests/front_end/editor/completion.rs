//! Completions, mostly in declarations that do not parse yet.

use super::{Snippet, assert_answers};
use lola_build::internal::editor::{Completion, CompletionKind};

const TYPES: &str = "struct Point { x, y: Int8 } struct Leg { ends: [Point; 2] } enum Mode { Hold, Land }
input p: Point, leg: Leg, pair: (Point, Bool), mode: Mode\n";

fn offered(snippet: &Snippet, is_wanted: impl Fn(&Completion) -> bool) -> String {
    let (_, all) = snippet.workspace.completions(&snippet.path, snippet.cursor).unwrap_or_default();
    Vec::from_iter(all.into_iter().filter(is_wanted).map(|completion| completion.text)).join(" ")
}

fn declared(snippet: &mut Snippet) -> String {
    offered(snippet, |completion| {
        matches!(completion.kind, CompletionKind::Declared(_)) && completion.text != "PI"
    })
}

#[test]
fn fields_and_variants_follow_from_what_stands_before() {
    let cases = [
        ("trigger p.$", "x y"),
        ("trigger p.x$ > 0", "x y"),
        ("trigger p.$\ntrigger true", "x y"),
        ("trigger abs(leg.$", "ends"),
        ("trigger leg.ends[1].$", "x y"),
        ("trigger leg.ends[-1, leg.ends][0].$", "x y"),
        ("trigger pair.$", "0 1"),
        ("trigger pair.0.$", "x y"),
        ("trigger p.hold(or: p).$", "x y"),
        ("trigger (p).$", "x y"),
        ("trigger any(e in leg.ends: e.$", "x y"),
        ("trigger { let q = leg.ends[0]; let r: Point = q; r.$", "x y"),
        ("trigger { let p = leg; p.$", "ends"),
        ("output copy := leg trigger copy.$", "ends"),
        ("function f(p) := p.$", "x y ends"),
        ("test \"t\" { at 0: leg.ends[0].$", "x y"),
        ("trigger mode.$", ""),
        ("trigger 1.$", ""),
        ("trigger mode == Mode::$", "Hold Land"),
        ("trigger mode == Mode::H$", "Hold Land"),
        ("output o := Point { $", "x y"),
        ("output o := Point { x: 1, $ }", "x y"),
        ("input q: $", "Point Leg Mode"),
        ("input q: (Bool, [$", "Point Leg Mode"),
        ("struct S { a: $", "Point Leg Mode"),
        ("output o := cast<$", "Point Leg Mode"),
        ("output o @$", "p leg pair mode"),
    ];
    let snippets = cases.map(|(text, _)| format!("{TYPES}{text}"));
    let cases = Vec::from_iter(
        snippets.iter().zip(cases).map(|(snippet, (_, expected))| (snippet.as_str(), expected)),
    );
    assert_answers(&cases, declared);
}

#[test]
fn the_names_in_scope_are_offered_with_the_nearest_first() {
    let cases = [
        ("input a: Int8 enum E { V } function f(x) := x\noutput b := $", "a E::V b f"),
        ("input a: Int8 function f(x, y) := $", "y x a f"),
        ("input a: Int8 output b := { let c = a; let d = $", "c a b"),
        ("input a: Int8 output b := { let c = a; c } + $", "a b"),
        ("input a: [Int8; 2] trigger any(c in a: $", "c a"),
        ("input a: [Int8; 2] trigger any(c in a: c > 0) && $", "a"),
        ("input a: Int8 output s(id: Int8) spawn with a eval with $", "id a s"),
        ("input a: Int8 trigger s.aggregate(over_instances: all(where: (k, l) => $", "l k a"),
        ("input a: Int8 for i in 0..2 {\ntrigger $\n}", "i a"),
        ("input a: Int8 trigger late: $", "a"),
        ("input gps::fix, gps::time: Int8 trigger gps::$", "fix time"),
        ("include \"p.lola\" input a: Int8\n//- p.lola\n#[id=\"1\"]\ntrigger $", "a"),
        ("input a: Bool require r: a test \"t\" {\nat 0\nexpect $\n}", "r a"),
        ("input a: Bool parameter p: Int8 := 1 test \"t\" { set $ }", "p"),
        ("input a: Int8 output $", ""),
        ("input a: Int8, $", ""),
        ("input a: Int8 // $", ""),
        ("input a: Int8 trigger a > /* $ */ 0", ""),
        ("input a: Int8 trigger a > 0 \"too $\"", ""),
    ];
    assert_answers(&cases, declared);
}

#[test]
fn built_in_words_are_offered_where_they_fit() {
    let cases = [
        ("$", "input", "sqrt"),
        ("input a: Int8\nreq$", "require", "hold"),
        ("input a: Int8 trigger $", "sqrt", "input"),
        ("input a: Int8 trigger $", "held", "hold"),
        ("input a: Int8 trigger a.$", "hold", "sum"),
        ("input a: Int8 trigger a.$", "abs", "held"),
        ("input a: Bool trigger a.$", "aggregate", "abs"),
        ("input a: [Int8; 2] trigger a.$", "argmax", "rise"),
        ("input a: $", "Float32", "sqrt"),
        ("input a: Int8 trigger a.aggregate(over: 1s, using: $", "median", "a"),
        ("input a: Bool require r $", "upon", "eval"),
        ("include \"std\" trigger $", "debounce", "signal"),
        ("test \"t\" {\nat 0: a = 1\n$\n}", "expect", "input"),
        ("test \"t\" { at 0 }\n$", "input", "expect"),
        ("#[$", "severity", "input"),
    ];
    for (snippet, present, absent) in cases {
        let all = offered(&Snippet::new(snippet), |_| true);
        let has = |word| all.split(' ').any(|offered| offered == word);
        assert!(has(present) && !has(absent), "{snippet}: {all}");
    }
}

#[test]
fn a_completion_replaces_what_is_typed_of_its_word() {
    super::assert_marks(
        &["input höhe: Int8 trigger /* 🚁 */ «hö$»", "enum E { Land } trigger E::«La$»", "trigger a.«$»"],
        |snippet| {
            vec![(
                snippet.path.clone(),
                snippet.workspace.completions(&snippet.path, snippet.cursor).unwrap().0,
            )]
        },
    );
}
