//! Definitions and references.

use super::{Snippet, assert_marks};
use lola_build::internal::editor::{Location, Range};
use std::path::PathBuf;

fn places(locations: Vec<Location>) -> Vec<(PathBuf, Range)> {
    locations.into_iter().map(|location| (location.path, location.range)).collect()
}

#[test]
fn a_name_leads_to_its_definition() {
    let cases = [
        "input «a»: Bool trigger $a",
        "input «a»: Bool trigger a$",
        "input /* 🚁 */ «höhe»: Bool\r\ntrigger /* 🚁 */ hö$he",
        "\u{feff}input «a»: Bool trigger $a",
        "input «a»: Bool\routput broken := +\rtrigger $a",
        "include \"missing.lola\"\ninput «a»: Bool trigger $a",
        "enum «Mode» { Hold } trigger Mo$de::Hold == Mode::Hold",
        "enum Mode { «Hold» } trigger Mode::$Hold == Mode::Hold",
        "struct A { x: Int8 } struct B { «x»: Int8 } input b: B trigger b.$x > 0",
        "struct A { «x»: Int8 } input x: Int8 output a := A { $x: x }",
        "struct A { x: Int8 } input «x»: Int8 output a := A { $x }",
        "input a: Int8 output b := { let «a» = a; $a }",
        "include \"part.lola\" trigger $a\n//- part.lola\ninput «a»: Bool",
        "include \"part.lola\" input «a»: Bool\n//- part.lola\ntrigger $a",
        "include \"pa$rt.lola\"\n//- part.lola\n«»input a: Bool",
        "include \"std\" trigger $latch(true, true)",
        "trigger $unknown",
        "input a: Bool // $a",
    ];
    assert_marks(&cases, |Snippet { workspace, path, cursor, .. }| {
        places(workspace.definitions(path, *cursor))
    });
}

#[test]
fn references_are_found_in_every_spec_that_shares_the_name() {
    let cases = [
        "input «$a», b: Bool output c @«a» := «a».hold(or: b.hold(or: «a»)) trigger c \"{}\".format(«a»)",
        "constant «$n» := 2 input a: [Int8; «n»] enum E { V = «n» } for i in 0..«n» { trigger a[i] > «n» }",
        "input a: Int8 function f(«$a») := «a» + «a»[-1, 0] output b := f(a)",
        "input f: Int8 function «$f»(a) := a + «f»[-1, 0] output b := «f»(f)",
        "enum «$E» { V } input e: «E» output f := cast<«E»>(0) == «E»::V",
        "input a: Int8 output s(«$id») spawn with a eval with «id» output m mirrors s when «id» > 0",
        "input a: [Int8; 2] for «$i» in 0..2 { trigger a[«i»] > 0 } trigger any(i in 0..2: a[i] > 0)",
        "include \"p.lola\" trigger «$a»\n//- p.lola\ninput «a»: Bool\n//- other.lola\ninclude \"p.lola\" trigger !«a»",
        "include \"p.lola\" input «$a»: Bool\n//- p.lola\ntrigger «a»\n//- other.lola\ninclude \"p.lola\" input «a»: Bool",
        "include \"p.lola\" input «$a»: Bool\n//- p.lola\ntrigger true\n//- other.lola\ninclude \"p.lola\" input a: Bool",
    ];
    assert_marks(&cases, |Snippet { workspace, path, cursor, .. }| {
        places(workspace.references(path, *cursor, true))
    });
}

#[test]
fn a_field_is_told_from_its_namesake_by_the_type_before_it() {
    let uses = [
        "a.«x» + b.x",
        "a[-1, a].«x» + a.«x»[-1, b.x] + a.offset(by: -1).«x».defaults(to: b.x)",
        "a.hold(or: a).«x» + (a).«x» + (if true then a else a).«x»",
        "many[0].«x» + many[b.x].«x» + many[-1, many][1].«x» + sum(m in many: m.«x»)",
        "pair.0.«x» + pair.1.x + outer.x.«x»",
        "{ let c = a; let d = b; c.«x» + d.x + c.«x»[-1, 0] }",
        "A { «x»: b.x }.«x» + B { x: 1 }.x",
        "f(a) + g(b) function f(p) := p.«x»[-1, 0] function g(p) := p.x",
        "same(a).«x» + same(b).x function same(p) := p",
        "late.«x» output late := a",
    ];
    let head = "struct A { «$x»: Int8 } struct B { x: Int8 } struct C { x: A }
        input a: A, b: B, many: [A; 2], pair: (A, B), outer: C output result := ";
    let cases = uses.map(|text| format!("{head}{text}"));
    assert_marks(&cases.each_ref().map(String::as_str), |Snippet { workspace, path, cursor, .. }| {
        assert!(
            workspace.problems()[path].iter().all(|problem| problem.lint.is_some()),
            "{:?}",
            workspace.problems()
        );
        places(workspace.references(path, *cursor, true))
    });
}

#[test]
fn references_can_leave_out_the_definition() {
    assert_marks(&["input a: Bool trigger «$a»"], |Snippet { workspace, path, cursor, .. }| {
        places(workspace.references(path, *cursor, false))
    });
}
