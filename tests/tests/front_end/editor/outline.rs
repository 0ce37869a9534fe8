//! The outline, and formatting.

use super::assert_answers;
use lola_build::internal::editor::{Edits, OutlineItem};

fn listed(items: &[OutlineItem]) -> String {
    let shown = |item: &OutlineItem| match &item.children[..] {
        [] => item.name.clone(),
        children => format!("{} ({})", item.name, listed(children)),
    };
    Vec::from_iter(items.iter().map(shown)).join(", ")
}

#[test]
fn the_outline_has_each_declaration_of_the_file_even_if_it_is_broken() {
    let cases = [
        ("input a, b: Int8 constant c := 1 output d := a function f(x) := x", "a, b, c, d, f"),
        ("struct S { x, y: Int8 } enum E { V }", "S (x, y), E (V)"),
        (
            "require r: true trigger true \"Why.\" assume 1 /* one */ > 0 trigger true \"\"",
            "r, Why., 1 > 0, trigger",
        ),
        ("for i in 0..2 { trigger t: true }", "i in 0..2 (t)"),
        ("include \"p.lola\" input a: Int8\n//- p.lola\ninput b: Int8", "p.lola, a"),
        ("include \"p.lola\" input a: Int8\n//- p.lola\n$input b: Int8", "b"),
        ("include \"missing.lola\" input a: Int8", "missing.lola, a"),
        (
            "input a, b: (Int8, Bool\noutput c := +\nrequire r while\ntrigger c >\nconstant d := 1",
            "a, b, c, r, c >, d",
        ),
        ("input a: Int8\n/*\noutput b := a\n/*\nsignal c := a", "a, b, c"),
        ("for i in {\ntrigger t: true\n}", "i in {, t"),
        ("test \"t\" { at 0 }\ntest \"open\" {\ninput a: Int8", "t, open, a"),
        ("", ""),
    ];
    assert_answers(&cases, |snippet| listed(&snippet.workspace.outline(&snippet.path)));
}

#[test]
fn formatting_keeps_the_line_ends_and_the_byte_order_mark() {
    let cases = [
        ("// 🚁\ninput  ä :Int8\ntrigger ä > 0\n", "// 🚁\ninput ä: Int8\ntrigger ä > 0\n"),
        ("\u{feff}input  ä :Int8\r\noutput b:=ä", "\u{feff}input ä: Int8\r\noutput b := ä\r\n"),
        ("input a: Int8\n", "input a: Int8\n"),
        ("input  a :", "it has a syntax error"),
    ];
    assert_answers(&cases, |snippet| match snippet.workspace.format(&snippet.path) {
        Ok(edit) => snippet.edited(&Edits::from([(snippet.path.clone(), Vec::from_iter(edit))])),
        Err(refusal) => refusal.0,
    });
}
