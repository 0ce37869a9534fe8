//! The quick printer for large specs must give the tokens that prettyplease does.

use crate::{GHOST, PARALLEL, SHIPPED};
use lola_build::internal::emit::{Options, Printer, emit_with};
use lola_build::internal::plan::Analysis;
use lola_build::internal::threads::with_deep_stack;
use lola_tests::{analyse, analyse_as, random, sample_specs, timed_sample_specs};

fn print(analysis: &Analysis, options: Options, printer: Printer) -> String {
    with_deep_stack(|| emit_with(analysis, options, printer)).unwrap()
}

fn assert_same_tokens(analysis: &Analysis, options: Options) {
    let plain = print(analysis, options, Printer::Plain);
    let pretty = print(analysis, options, Printer::Pretty);
    let [plain_file, pretty_file] = [&plain, &pretty].map(|text| syn::parse_file(text).unwrap());
    let [actual, expected] = [plain_file, pretty_file].map(|file| prettyplease::unparse(&file));
    let difference = actual.lines().zip(expected.lines()).find(|(actual, expected)| actual != expected);
    assert!(actual == expected, "{difference:?} for\n{}", analysis.source.text());
    let comments = |text: &str| text.lines().filter(|line| line.trim_start().starts_with("// ")).count();
    assert_eq!(comments(&plain), comments(&pretty));
}

#[test]
fn both_printers_give_the_same_program() {
    let untimed = sample_specs().into_iter().map(|(_, spec)| analyse(&spec.text).unwrap());
    let timed =
        timed_sample_specs().into_iter().map(|(_, spec)| spec).chain((0..4).map(random::instance_spec));
    for analysis in
        untimed.step_by(4).chain(timed.step_by(4).map(|spec| analyse_as(&spec.text, true).unwrap()))
    {
        assert_same_tokens(&analysis, GHOST);
    }
    assert_same_tokens(&analyse(include_str!("../../released/parallel.lola")).unwrap(), PARALLEL);
}

#[test]
fn a_large_monitor_is_laid_out_like_this() {
    let analysis = analyse(crate::snapshots::OFFSETS).unwrap();
    let code = print(&analysis, SHIPPED, Printer::Plain).replacen(env!("CARGO_PKG_VERSION"), "VERSION", 1);
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("plain_layout", code);
    });
}
