//! Hover and inlay hints.

use super::{EVERYWHERE, assert_answers, insertion};
use lola_build::internal::editor::{Edits, Hover};

#[test]
fn a_hover_has_the_type_the_pacing_the_memory_and_the_description() {
    let cases = [
        (
            "/// In cm.\ninput a: Int8 output b := $a[-3, 0]",
            "input a: Int8 | pacing: every step | delay: 0 steps | memory: 3 earlier values | In cm.",
        ),
        (
            "input a: Int8 output $b := a[2, 0]",
            "output b: Int8 | pacing: every step | delay: 2 steps | memory: 0 earlier values",
        ),
        (
            "input a: Int8 output $b @10Hz := b[-1, 0] + a.hold(or: 0)",
            "output b: Int8 | pacing: `@10Hz` | memory: 1 earlier value",
        ),
        (
            "input $a: (Int8, Bool) output b @a := a[-2, a]",
            "input a: (Int8, Bool) | pacing: `@a` | memory: 2 earlier values",
        ),
        (
            "input a: Int8 signal $s := held(a > 0, 1s)",
            "signal s: Bool | pacing: a signal, which follows the latest values | memory: 0 earlier values",
        ),
        (
            "input a: UInt8 output $s(id) spawn with a eval @1Hz with id",
            "output s(id: UInt8): UInt8 | pacing: `@Local(1Hz)` | spawn: `@a` | memory: 0 earlier values | capacity: 16 instances",
        ),
        ("input a: Bool $trigger @a a", "trigger @a a | pacing: `@a` | memory: 0 earlier values"),
        (
            "input a: Int8 output c @a := a output $b := c\noutput broken := +",
            "output b: Int8 | pacing: `@a`",
        ),
        ("input a: Int8 output $b := unknown", "output b"),
        ("input a: Int8 constant c := 2 + 1 trigger a > $c", "constant c: Int8 := 2 + 1"),
        ("/// A limit.\nparameter $p: Int8 in 0..9 := 1", "parameter p: Int8 in 0..9 := 1 | A limit."),
        ("input a: [Int8; 2] output b := { let $c = a; c + c }", "c: [Int8; 2]"),
        ("input a: [Int8; 2] output b := sum(c in a: $c)", "c: Int8"),
        ("struct S {\n    /// North.\n    x, y: Int8\n} input s: S output b := s.$x", "S.x: Int8 | North."),
        ("enum E { V } output e := E::$V", "E::V"),
        ("/// Twice.\nfunction f(a) := 2 * a output b := $f(1)", "function f(a) := 2 * a | Twice."),
        (
            "include \"std\" output b := $dot([1], [2])",
            "function dot(a, b) := sum(a * b) | The scalar product of two arrays of one length.",
        ),
        ("output b := $sqrt(2.0)", "sqrt(x) | The square root of a float."),
        (
            "input a: Int8 output b := a.$is_fresh()",
            "is_fresh() | Whether the stream has a value at this instant.",
        ),
        ("output b := 1 $+ 2", ""),
    ];
    assert_answers(&cases, |snippet| {
        let hover = snippet.workspace.hover(&snippet.path, snippet.cursor);
        let parts = hover.map(|Hover { signature, facts, description, .. }| {
            [vec![signature], facts, Vec::from_iter(description)].concat()
        });
        parts.unwrap_or_default().join(" | ")
    });
}

#[test]
fn hints_stand_where_the_spec_could_say_the_same() {
    let cases = [
        "input a: Int8 constant c«: Int8» := 1 output b«: Int8» := a + c output d: Int8 := a",
        "input a: Int8 output b«: Bool» := { let c«: Int8» = a; let d: Int8 = a; c > d }",
        "input a, b: Int8 output c«: Int8» @a := a output d«: Int8»«@(a && b)» := c + b output e: Int8«@a» := c",
        "input a: Int8 output c«: Int8» @1Hz := a.hold(or: 0) trigger«@1Hz» c > 0 trigger high:«@1Hz» c > 1",
        "input a: Int8 output s(id«: Int8»)«: Bool» spawn«@a» with a eval @1Hz with true close«@a» when a == id",
        "input a: Int8 signal s«: Bool» := held(a > 0, 1s) output t«: Bool»«signal» := !s require r: s",
        "input a: Int8 output b«: Int8» @a := a\noutput broken := +\noutput c«: Int8»«@a» := b output d := broken",
        "function f(a) := { let b = a; b } output c«: Bool» := f(true) output d«: Int64» := f(1)",
    ];
    let plain = |marked: &str| String::from_iter(marked.split(['«', '»']).step_by(2));
    let snippets = cases.map(plain);
    let cases = Vec::from_iter(snippets.iter().map(String::as_str).zip(cases));
    assert_answers(&cases, |snippet| {
        let hints = snippet.workspace.hints(&snippet.path, EVERYWHERE).into_iter();
        let edits = hints.map(|hint| insertion(hint.position, &format!("«{}»", hint.text)));
        snippet.edited(&Edits::from([(snippet.path.clone(), edits.collect())]))
    });
}
