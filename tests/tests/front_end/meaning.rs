//! Texts that could be read in two ways, and the reading that they get.

use lola_tests::{Spec, Type, Value, reference};

/// The type and the first value of `expr`.
fn first(expr: &str) -> (Type, Value) {
    let spec = Spec::parse(&format!("output x := {expr}\nconstant a := 1 constant b := 2 constant min := 3"));
    (spec.streams[0].ty, reference::evaluate(&spec, &vec![Vec::new()]).values[0][0])
}

#[test]
fn comparisons_between_arguments_are_no_types() {
    for expr in ["ite(a < b, b > (a), false)", "ite(min < b, false, b > (a))", "ite(a<b, b>(a), false)"] {
        assert_eq!(first(expr).1, Value::Bool(true), "{expr}");
    }
}

#[test]
fn operators_group_as_the_manual_says() {
    let integers =
        [("10 - 3 - 2", 5), ("2 * 7 % 4", 2), ("1 << 2 + 1", 8), ("6 & 3 ^ 1 | 8", 11), ("5 -3", 2)];
    let reaching = [("1 + if true then 1 else 2 + 10", 2), ("2 * if false then 1 else 2 + 10", 24)];
    for (expr, value) in integers.into_iter().chain(reaching) {
        assert_eq!(first(expr), (Type::Int(64), Value::Int(value)), "{expr}");
    }
    assert_eq!(first("2 ** 3 ** 2"), (Type::Float64, Value::Float64(512.0)));
    for expr in ["false -> true -> false", "true || true && false", "1 < 2 == 2 < 3", "!(not true and false)"]
    {
        assert_eq!(first(expr).1, Value::Bool(true), "{expr}");
    }
}

#[test]
fn a_literal_is_rounded_once_and_takes_its_sign_along() {
    assert_eq!(first("min<Int8>(-128, 0)").1, Value::Int(-128));
    assert_eq!(first("max<UInt64>(0xffff_ffff_ffff_ffff, 0)").1, Value::Int(u64::MAX.into()));
    assert_eq!(first("-0.0").1, Value::Float64(-0.0));
    // By way of Float64 this would become a tie, and then 1.0.
    assert_eq!(first("abs<Float32>(1.00000005960464478)").1, Value::Float32(1.000_000_1));
}

#[test]
fn the_manuals_specs_are_valid() {
    let pages = ["language", "build-script", "parameters", "real-time", "requirements", "temporal"]
        .map(|page| std::fs::read_to_string(lola_tests::workspace_dir().join(format!("docs/{page}.md"))));
    let manual = pages.map(Result::unwrap).concat();
    let specs: Vec<&str> =
        manual.split("```lola\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    assert!(specs.len() >= 3);
    for spec in specs {
        assert!(lola_tests::analyse(spec).unwrap().warnings.is_empty(), "{spec}");
    }
}

#[test]
fn a_declaration_may_go_on_in_the_first_column() {
    let text = "input\na\n,\nb\n:\nInt8\noutput\nc\n:=\nif\na\n>\nb\nand\nnot\ntrue\nthen\na\nelse\nb\n\
                .prev(\nor\n:\n0\n)\ntrigger\nc\n>\n0\n\"high\"";
    assert_eq!(Spec::parse(text).streams.len(), 4);
}
