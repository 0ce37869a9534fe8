//! The declaration of a parameter.

use lola_tests::analyse;

#[test]
fn the_word_is_still_a_name() {
    let text = "input parameter, x: Int8
        output a := parameter
        output b: Bool := x + parameter in [1, 2]
        output c := parameter parameter limit: Int8 := 1
        parameter in: Int8 in 0..=1 := 0
        trigger a + c > limit + in && b";
    let spec = analyse(text).unwrap().spec;
    assert_eq!(Vec::from_iter(spec.whole_inputs().into_iter().map(|input| input.name)), ["parameter", "x"]);
    assert_eq!(Vec::from_iter(spec.tunables.into_iter().map(|tunable| tunable.name)), ["limit", "in"]);
}

#[test]
fn the_default_of_a_bool_may_be_a_test() {
    let spec = analyse("parameter flag: Bool := 3 in 0..5  trigger flag").unwrap().spec;
    assert_eq!(spec.tunables[0].default.to_string(), "true");
}

#[test]
fn a_parameter_does_not_make_a_spec_timed() {
    let text = r#"#[from="parameters.MAX"] parameter limit: Int8 in 0..10 := 1  trigger rise(limit > 3)"#;
    let analysis = analyse(text).unwrap();
    assert!(!analysis.spec.is_timed && analysis.warnings.is_empty());
}
