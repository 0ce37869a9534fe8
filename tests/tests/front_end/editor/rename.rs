//! A rename changes every use, and no meaning.

use super::{ENCODING, Snippet, assert_answers};
use lola_build::internal::editor::Refusal;
use lola_tests::random::{self, Rng, sweep};

fn renamed(snippet: &mut Snippet, new_name: &str) -> String {
    match snippet.workspace.rename(&snippet.path, snippet.cursor, new_name) {
        Ok(edits) => snippet.edited(&edits),
        Err(Refusal(reason)) => format!("refused: {reason}"),
    }
}

#[test]
fn every_kind_of_name_can_be_renamed() {
    let cases = [
        ("input $a: Bool // a\ntrigger a \"a\"", "input z: Bool // a\ntrigger z \"a\""),
        (
            "input /* 🚁 */ $ä: Bool\r\ntrigger /* 🚁 */ ä && ä",
            "input /* 🚁 */ z: Bool\r\ntrigger /* 🚁 */ z && z",
        ),
        ("parameter $p: Int8 := 1 output o := p", "parameter z: Int8 := 1 output o := z"),
        ("function $f(a) := f[-1, a] output o := f(1)", "function z(a) := z[-1, a] output o := z(1)"),
        (
            "input a: Int8 function f(a) := $a output o := f(a)",
            "input a: Int8 function f(z) := z output o := f(a)",
        ),
        ("output o := { let a = 1; let a = $a; a }", "output o := { let z = 1; let a = z; a }"),
        ("enum E { $V } output o := E::V", "enum E { z } output o := E::z"),
        ("enum E { V } output o: E := $E::V", "enum z { V } output o: z := z::V"),
        ("struct $S { x: Int8 } output o: S := S { x: 1 }", "struct z { x: Int8 } output o: z := z { x: 1 }"),
        (
            "struct S { $x: Int8 } input x: Int8 output o := S { x }.x",
            "struct S { z: Int8 } input x: Int8 output o := S { z: x }.z",
        ),
        (
            "struct S { x: Int8 } input $x: Int8 output o := S { x }.x",
            "struct S { x: Int8 } input z: Int8 output o := S { x: z }.x",
        ),
        ("input a: Bool require $r: a", "input a: Bool require z: a"),
        ("input $a: Bool trigger a\noutput broken := +", "input z: Bool trigger z\noutput broken := +"),
        (
            "input z: Int8 function f($a) := a output o := f(z)",
            "input z: Int8 function f(z) := z output o := f(z)",
        ),
        (
            "include \"p.lola\" trigger $a\n//- p.lola\ninput a: Bool\n//- other.lola\ninclude \"p.lola\" trigger !a",
            "include \"p.lola\" trigger z\n//- p.lola\ninput z: Bool\n//- other.lola\ninclude \"p.lola\" trigger !z",
        ),
    ];
    assert_answers(&cases, |snippet| renamed(snippet, "z"));
}

#[test]
fn a_rename_reaches_into_tests() {
    let text = "struct Vec { east: Int8 } enum Mode { Land } parameter top: Int8 := 1
        input wind: Vec, mode: Mode output gust := wind.east
        require calm: gust < top || mode == Mode::Land
        for i in -1..1 { trigger gale: gust > i }
        test \"t\" {
            set top = 2
            at 0: wind.east = 3, mode = Mode::Land
            at 1: wind = Vec { east: 1 }
            expect gust == 3 at 0
            expect fault gust at 0
            expect calm at 1
            only calm, gale_0, gale_minus_1
        }";
    for name in ["Vec", "east", "Mode", "Land", "top", "wind", "gust", "calm", "gale"] {
        let (before, after) = text.split_at(text.rfind(name).unwrap());
        let mut snippet = Snippet::new(&format!("{before}${after}"));
        assert_eq!(snippet.workspace.problems()[&snippet.path], []);
        assert_eq!(renamed(&mut snippet, "z"), text.replace(name, "z"));
    }
}

#[test]
fn a_rename_that_would_collide_is_refused() {
    let twice = "refused: with the name `z`, spec.lola:1 would have an error: `z` is declared twice";
    let captured = "refused: with the name `z`, a name at spec.lola:2 would stand for something else";
    let cases = [
        ("input $a, z: Bool", twice),
        ("struct S { $x, z: Int8 }", twice),
        ("enum E { $V, z }", twice),
        ("function f($a, z) := a", twice),
        ("input z: Int8\nfunction f($a) := a + z", captured),
        ("input $a: Int8\nfunction f(z) := a + z", captured),
        ("output o := { let $a = 1; let z = 2;\na }", captured),
        ("input $a: Bool\ntrigger z", captured),
        (
            "include \"p.lola\"\n//- p.lola\ninput $a: Bool\n//- other.lola\ninclude \"p.lola\"\ninput z: Bool",
            "refused: with the name `z`, other.lola:2 would have an error: `z` is declared twice",
        ),
        (
            "input $a: Bool\ntrigger a &&",
            "refused: `a` stands in a declaration with a syntax error, at spec.lola:2; mend that first",
        ),
        (
            "input $a: Bool\noutput z :=",
            "refused: `z` stands in a declaration with a syntax error, at spec.lola:2; mend that first",
        ),
        (
            "input $a: Bool include \"missing.lola\"",
            "refused: not all of spec.lola can be read; mend its errors first",
        ),
        ("include \"std\" trigger $latch(true, true)", "refused: `latch` belongs to the standard library"),
        ("output o := $abs(1)", "refused: there is no name here that the spec declares"),
        (
            "struct A { $x: Int8 } struct B { x: Int8 } input a: A, b: B\nfunction f(p) := p.x\noutput o := f(a) + f(b)",
            "refused: the `x` at spec.lola:2 may be a field of several structs",
        ),
        (
            "struct A { $x: Int8 } struct B { x: Int8 }\nfunction f(p) := p.x",
            "refused: the `x` at spec.lola:2 may be a field of several structs",
        ),
    ];
    assert_answers(&cases, |snippet| renamed(snippet, "z"));
}

#[test]
fn a_name_that_would_change_the_meaning_is_refused() {
    let cases = [
        ("input $a: Bool", "then", "is a keyword"),
        ("input $a: Bool trigger a test \"t\" { at 0: a = }", "b", "with a syntax error"),
        ("input a: Bool require $r: a test \"t\" { at 0 expect \"r\" at 0 }", "s", "no trigger has the id"),
        ("input $a: Bool", "", "is no name"),
        ("input $a: Bool", "b c", "is no name"),
        ("input $a: Bool", "1b", "is no name"),
        ("input $a: Bool trigger a", "gps::a", "would have another meaning"),
        ("constant $c := 3.0 output o := c * PI", "PI", "would stand for something else"),
        (
            "function $f(a, b) := a output o := f(1.0, 2.0) + hypot(3.0, 4.0)",
            "hypot",
            "would stand for something else",
        ),
        (
            "include \"std\" function $f(a, b) := a trigger latch(true, true)",
            "latch",
            "would stand for something else",
        ),
        ("function $f(a) := a", "abs", "is a built-in function"),
        ("struct $S { x: Int8 }", "Bool", "is a built-in type"),
        ("constant $c := 1 output o := match 2 { c => 1, _ => 2 }", "_", "would stand for something else"),
        ("input a: Bool require $r: a require s: !a", "s", "would have an error"),
    ];
    for (snippet, new_name, reason) in cases {
        let outcome = renamed(&mut Snippet::new(snippet), new_name);
        assert!(outcome.starts_with("refused") && outcome.contains(reason), "{snippet}: {outcome}");
    }
}

/// A use that the rename missed would be an error, and so be refused.
#[test]
fn any_name_of_a_random_spec_can_be_renamed_and_back() {
    let mut renames = 0;
    for seed in random::seeds(0..sweep(4, 300)) {
        let text = random::full_spec(seed);
        let rng = &mut Rng::with_seed(seed);
        let is_start = |&at: &usize| {
            text[at..].starts_with(char::is_alphabetic) && !text[..at].ends_with(char::is_alphanumeric)
        };
        let starts = Vec::from_iter(text.char_indices().map(|(at, _)| at).filter(is_start));
        let mut snippet = Snippet::new(&text);
        for at in rng.choose_multiple(starts, 8) {
            let Ok(range) = snippet.workspace.renamed_range(&snippet.path, ENCODING.end_of(&text[..at]))
            else {
                continue;
            };
            let old_name = &text[ENCODING.offset(&text, range.start)..ENCODING.offset(&text, range.end)];
            snippet.cursor = range.start;
            let new_text = renamed(&mut snippet, "renamed");
            if new_text.ends_with("may be a field of several structs") {
                continue;
            }
            assert!(!new_text.starts_with("refused"), "seed {seed}, `{old_name}`: {new_text}\n{text}");
            let back = renamed(&mut Snippet::new(&new_text.replacen("renamed", "$renamed", 1)), old_name);
            let spelt_out = format!("{old_name}: {old_name}");
            assert_eq!(back.replace(&spelt_out, old_name), text.replace(&spelt_out, old_name), "seed {seed}");
            renames += 1;
        }
    }
    assert!(renames > 4, "only {renames} names were renamed");
}
