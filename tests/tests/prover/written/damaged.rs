//! Bugs in rewrites whose results no text can say. Each is planted in the typed spec.

use super::{REFUSAL, compare};
use crate::analyse;
use lola_build::internal::ir::{Access, Expr, ExprKind, Spec, Stream, StreamId, Value, WindowClock};

/// The spec `text` must be proved as it is, and refused after `damage`.
fn assert_refused(text: &str, damage: impl FnOnce(&mut Spec)) {
    let mut analysis = analyse(text);
    assert_eq!(compare(&analysis).unwrap().trusted, [""; 0]);
    damage(&mut analysis.spec);
    let refusal = compare(&analysis).expect_err(text).to_string();
    assert!(refusal.contains(REFUSAL), "{refusal}");
}

fn first_hidden(spec: &mut Spec) -> &mut Stream {
    spec.streams.iter_mut().find(|stream| stream.owner().is_some()).unwrap()
}

/// Puts the first operand of a chain in its place.
fn keep_first_operand(chain: &mut Expr) {
    let ExprKind::Chain(first, _) = &mut chain.kind else { panic!("it is no chain") };
    chain.kind = std::mem::replace(&mut first.kind, ExprKind::Literal(Value::Bool(true)));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_operand_that_ignores_the_filter_of_its_clause() {
    assert_refused("input a: Int32 output d eval @a when a < 5 with (a > 0)[-1, false]", |spec| {
        keep_first_operand(&mut first_hidden(spec).clock.as_mut().unwrap().condition);
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_reader_that_does_not_wait_for_its_instance() {
    let text = "input a: UInt8
        #[capacity=\"2\"] output x(k) spawn with a eval @a with a
        #[capacity=\"1\"] output y(k) spawn with a eval @a with x(k)";
    assert_refused(text, |spec| {
        let reader = spec.streams.iter_mut().find(|stream| stream.name == "y" && stream.owner().is_none());
        keep_first_operand(&mut reader.unwrap().clock.as_mut().unwrap().condition);
    });
}

/// A window from a local clock gives only a note, as the prover cannot tell that the two tables differ.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_window_that_keeps_the_values_of_a_closed_instance_is_not_proved() {
    let with_close = |condition| {
        analyse(&format!(
            "input a, b: UInt8
            output x(k) spawn with a eval @a with a close @b when b == k
            output y(k) spawn with a eval @1s with x(k).aggregate(over: 3s, using: count) close @b when {condition}"
        ))
    };
    assert_eq!(compare(&with_close("b == k")).unwrap().trusted, [""; 0]);
    let mut analysis = with_close("b > k");
    assert_eq!(compare(&analysis).unwrap().trusted, [""; 0]);
    analysis.spec.windows[0].clock = WindowClock::Local { cleared_by: None };
    assert!(compare(&analysis).unwrap().trusted.concat().starts_with("the rewrite of `y`"));
}

/// The monitor stores the opposite of the condition there, so the arguments were never computed.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_message_that_asks_its_assumption_for_the_condition() {
    assert_refused("input a: Int32 assume a > 0 \"Got {}.\".format(a)", |spec| {
        let (assumption, trigger) = spec.triggers().next().unwrap();
        let argument = trigger.arguments[0];
        let mut expr = &mut spec.streams[argument.0].clock.as_mut().unwrap().condition;
        // The last operand of that clock is the negated condition.
        loop {
            expr = match &mut expr.kind {
                ExprKind::Chain(_, links) => &mut links.last_mut().unwrap().operand,
                ExprKind::Unary(_, operand) => operand,
                ExprKind::Access(read, _) => return *read = assumption,
                other => panic!("{other:?}"),
            };
        }
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_operator_in_a_close_that_goes_on_without_its_instance() {
    let text = "input key: UInt8, value: Int8
        output x(id) spawn with key eval when key == id with value
        output y(id) spawn with key eval @value with value close when since(value > 0, x(id) > 50)";
    assert_refused(text, |spec| {
        let result = spec.patterns[0].result;
        spec.streams[result.0].clock.as_mut().unwrap().condition.kind = ExprKind::Literal(Value::Bool(true));
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_sum_in_a_window_that_saturates_without_a_fault() {
    assert_refused("input a: Int8 output d := a.aggregate(over_discrete: 3, using: sum)", |spec| {
        keep_first_operand(spec.streams[1].expr.as_mut().unwrap());
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_field_without_the_instants_of_its_tuple() {
    assert_refused("input a, b: Int8 output t eval @a when a > 0 with (a, 1)", |spec| {
        let field = spec.streams.iter_mut().find(|stream| stream.name == "t.1").unwrap();
        let input = StreamId(0);
        field.clock.as_mut().unwrap().condition.kind = ExprKind::Access(input, Access::IsFresh);
    });
}
