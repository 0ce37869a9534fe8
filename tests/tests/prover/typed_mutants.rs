//! A bug in the rewrite of a temporal operator, a timer, a signal or a requirement makes `verify` fail. So does one in
//! the delays or in the check of pacing.

use crate::typed_mutation::{Change, Part, plant, replanned};
use crate::typed_spec::prove_typed;
use crate::{analyse, on_all_cores, patient, verify};
use lola_build::internal::ir::{
    Access, BinaryOp, ExprKind, Pacing, PatternKind, RequirementForm, TimerLength,
};
use lola_build::internal::plan::{Analysis, Compilable};
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::threads;
use lola_build::{Error, ErrorKind};
use std::fmt::Debug;

const OPERATOR: &str = "its hidden streams may not compute this operator";
const REQUIREMENT: &str = "its hidden streams may not compute this requirement";
const DEADLINE: &str = "its timer may not run out just when the language says";
const EVALUATIONS: &str = "it may be evaluated at other instants than the language says";
const MISSING: &str = "it may read a stream or a window at an instant at which that has no value";

/// The declarations after the inputs `p`, `q` and `r`, a bug at the first place that it fits, and the words of the refusal.
type Bug = (&'static str, Part, Change, &'static str);

fn with_inputs(declarations: &str) -> Analysis {
    analyse(&format!("input p, q, r: Bool\n{declarations}"))
}

fn assert_refuted<T: Debug>(result: Result<T, Error>, words: &str, what: &str) {
    let refusal = result.expect_err(what);
    assert!(refusal.kind() == ErrorKind::Finding && refusal.to_string().contains(words), "{what}: {refusal}");
}

/// The Rust is proved first, so each refusal also shows that its proof alone would pass the bug.
fn assert_all_refuted(bugs: &[Bug]) {
    on_all_cores(bugs, |&(declarations, part, change, words)| {
        let what = format!("{change:?} in {part:?} of `{declarations}`");
        let mut analysis = with_inputs(declarations);
        assert!(plant(&mut analysis.spec, part, change, 0), "there is no place for {what}");
        assert_refuted(verify(&replanned(analysis).unwrap(), None), words, &what);
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_temporal_operator_is_refuted() {
    use Change::{DropNot, Number, Operator, Reach};
    let bugs = [
        ("output o := rise(p)", Reach(-1)),
        ("output o := fall(p)", DropNot),
        ("output o := once[0, 900000](p)", Number(1)),
        ("output o := historically(p)", DropNot),
        ("output o := since[2, 9](p, q)", Operator(BinaryOp::Gt, BinaryOp::Ge)),
        ("output o := since[0s, 2s](p, q)", Operator(BinaryOp::Ge, BinaryOp::Gt)),
        ("output o := eventually[0, 2](p)", Operator(BinaryOp::Or, BinaryOp::And)),
        ("output o := always[1, 900000](p)", DropNot),
        ("output o := until[2, 9](p, q)", Number(-1)),
    ];
    assert_all_refuted(&bugs.map(|(declarations, change)| (declarations, Part::Values, change, OPERATOR)));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_register_of_bits_in_a_loop_is_refuted() {
    let text = "input cells: [Bool; 100] output late := [for cell in cells: once[2, 5](cell)]";
    let Compilable::Looped(mut looped) = lola_tests::compilable(text, 64).unwrap() else {
        panic!("it has no loops")
    };
    let change = Change::Operator(BinaryOp::BitAnd, BinaryOp::BitOr);
    assert!(plant(&mut looped.unsplit, Part::Values, change, 0));
    let compilable = Compilable::Looped(looped);
    let result = threads::with_deep_stack(|| {
        prove::verify_compilable(&compilable, None, false, &Backend::Smt, &patient())
    });
    assert_refuted(result, OPERATOR, text);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_timer_is_refuted() {
    assert_all_refuted(&[
        ("output o := held(p, 2s)", Part::Values, Change::Number(1), DEADLINE),
        ("output o := silent(p, 2s)", Part::Values, Change::DropNot, "may not compute this `silent`"),
        ("output o := held(p, 5)", Part::Values, Change::Number(1), "may not compute this `held`"),
    ]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_requirement_is_refuted() {
    use Change::{DropNot, FlipLiteral, Number};
    assert_all_refuted(&[
        ("require a while p: q", Part::Values, DropNot, REQUIREMENT),
        ("require a upon p: q", Part::Values, FlipLiteral, REQUIREMENT),
        ("require a upon p until q: r", Part::Values, Change::Reach(-1), REQUIREMENT),
        ("require a upon p within 2s: q", Part::Values, Number(-1), DEADLINE),
        ("require a upon p for 2s: q", Part::Values, Number(1), DEADLINE),
    ]);
}

/// Here the hidden streams are right, and it is the compiler's claim about them that is wrong.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_requirement_of_another_form_or_length_is_refuted() {
    for other in [RequirementForm::For(TimerLength::Fixed(5)), RequirementForm::Within(TimerLength::Fixed(4))]
    {
        let what = format!("{other:?}");
        let mut analysis = with_inputs("require a upon p within 5: q");
        let PatternKind::Requirement { form, .. } = &mut analysis.spec.patterns[0].kind else {
            panic!("it has another pattern")
        };
        *form = other;
        assert_refuted(prove_typed(&analysis), REQUIREMENT, &what);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_signal_at_wrong_instants_is_refuted() {
    assert_all_refuted(&[
        ("signal s := p output t @1s := 1", Part::Evaluations, Change::Freshness(false), EVALUATIONS),
        ("signal s := p output t @1s := 1", Part::FirstInstant, Change::Reach(-1), EVALUATIONS),
    ]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_unknown_that_counts_as_a_value_is_refuted() {
    // Each clock says that the signal is evaluated and that the operand is known.
    let either = Change::Operator(BinaryOp::And, BinaryOp::Or);
    assert_all_refuted(&[
        ("require a: p output t @1s := 1", Part::Values, Change::Freshness(true), REQUIREMENT),
        ("signal s := held(p, 2s)", Part::Clocks, either, "may not compute this `held`"),
        ("signal s := once(p) output t @1s := 1", Part::Clocks, either, MISSING),
    ]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_pacing_is_refuted() {
    let filtered = "output f eval when p with q output o eval when p with !f";
    let in_message = r#"output f eval when p with q trigger eval when p && (q || r) with "{}".format(f)"#;
    assert_all_refuted(&[
        ("output o := p && q output t @1s := 1", Part::ClockOf("o"), Change::Freshness(true), MISSING),
        (filtered, Part::ClockOf("o"), Change::Operator(BinaryOp::And, BinaryOp::Or), MISSING),
        (in_message, Part::ClockOf("f"), Change::Always(false), MISSING),
    ]);
}

/// A signal is also evaluated between the values of the window's stream, where the window has no result.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_discrete_window_that_a_signal_reads_directly_is_refuted() {
    let mut analysis =
        with_inputs("signal s := q && p.aggregate(over_discrete: 2, using: exists)\ntrigger @1s false");
    let spec = &mut analysis.spec;
    let reads_window = |kind: &ExprKind| matches!(kind, ExprKind::Access(_, Access::Window(..)));
    let keeper =
        spec.streams.iter().position(|stream| stream.expr.iter().any(|expr| reads_window(&expr.kind)));
    // The stream that keeps the result now reads the window wherever the signal is evaluated.
    let evaluated = spec.signals.values().next().unwrap().evaluated;
    let clock = spec.streams[keeper.unwrap()].clock.as_mut().unwrap();
    clock.pacing = Pacing::Signal;
    clock.condition.kind = ExprKind::Access(evaluated, Access::IsFresh);
    assert_refuted(verify(&replanned(analysis).unwrap(), None), MISSING, "the window");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_delay_is_refuted() {
    // The plan stays that of the offset 2.
    let with_offset_moved = |by| {
        let mut analysis = with_inputs("output o := p[2, false] && p");
        assert!(plant(&mut analysis.spec, Part::ValueOf("o"), Change::Reach(by), 0));
        analysis
    };
    assert_refuted(
        verify(&with_offset_moved(-1), None),
        "its delay is longer than the language says",
        "long",
    );
    // The emitter cannot even write this one.
    assert_refuted(
        prove_typed(&with_offset_moved(1)),
        "may be evaluated before a value that it reads",
        "short",
    );

    let mut analysis = with_inputs("output o := eventually[0, 9](p)");
    let mut idle_read = 0;
    // The last offset of the result is in a branch that is never taken, and only counts for the delay.
    let result = analysis.spec.patterns[0].result;
    if let Some(ExprKind::If(parts)) =
        analysis.spec.streams[result.0].expr.as_mut().map(|expr| &mut expr.kind)
        && let ExprKind::Access(_, Access::Offset { offset, .. }) = &mut parts[2].kind
    {
        *offset += 1;
        idle_read = *offset;
    }
    assert_eq!(idle_read, 10);
    assert_refuted(verify(&replanned(analysis).unwrap(), None), "may give it another delay", "an operator");
}
