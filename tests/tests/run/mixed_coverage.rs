//! The specs that `mixed` tests with hold every construct that they are there for, in each kind of spec.

use lola_tests::model::{Binary, Expr, Kind, Over, Pattern, Read, Reduction, Role, Unary};
use lola_tests::{Spec, Type, random};

type Test = fn(&Expr) -> bool;

fn is_array(expr: &Expr) -> bool {
    matches!(expr.ty, Type::Array(..))
}

fn is_enum(expr: &Expr) -> bool {
    matches!(expr.ty, Type::Enum(_))
}

fn has(expr: &Expr, test: Test) -> bool {
    expr.parts().into_iter().any(test)
}

fn is_local(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Local(_) | Kind::Counter(_))
}

fn is_generator_with(expr: &Expr, test: Test) -> bool {
    let body = match &expr.kind {
        Kind::OverRange { body, .. } => body,
        Kind::OverElements(parts) => &parts[1],
        _ => return false,
    };
    body.parts().into_iter().any(|part| test(part) && has(part, is_local))
}

fn reads_part(expr: &Expr, test: fn(Read) -> bool) -> bool {
    matches!(&expr.kind, Kind::Read { path, how, .. } if !path.is_empty() && test(*how))
}

fn is_window_on_part(expr: &Expr, test: fn(Over) -> bool) -> bool {
    matches!(&expr.kind, Kind::Read { path, how: Read::Window(window), .. } if !path.is_empty() && test(window.over))
}

fn operands(expr: &Expr, of_comparison: bool, test: fn(&Expr, &Expr) -> bool) -> bool {
    matches!(&expr.kind, Kind::Binary(op, both)
        if Binary::COMPARISONS.contains(op) == of_comparison && test(&both[0], &both[1]))
}

fn subject(expr: &Expr) -> Option<Type> {
    if let Kind::Match(subject, _) = &expr.kind { Some(subject.ty) } else { None }
}

const IN_ANY_SPEC: &[(&str, Test)] = &[
    ("a struct", |expr| matches!(expr.kind, Kind::Struct(_))),
    ("a field", |expr| matches!(&expr.kind, Kind::Field(whole, _) if matches!(whole.ty, Type::Struct(_)))),
    ("an array", |expr| matches!(expr.kind, Kind::Array(_))),
    (
        "an array of structs or arrays",
        |expr| matches!(expr.ty, Type::Array(element, _) if element.has_parts()),
    ),
    ("[e; n]", |expr| matches!(expr.kind, Kind::Repeat(_))),
    ("a generator over a range", |expr| matches!(expr.kind, Kind::OverRange { .. })),
    ("a generator over elements", |expr| matches!(expr.kind, Kind::OverElements(_))),
    ("a temporal operator for each element", |expr| {
        is_generator_with(expr, |part| matches!(part.kind, Kind::Temporal(..)))
    }),
    ("a call for each element", |expr| is_generator_with(expr, |part| matches!(part.kind, Kind::Call(..)))),
    ("an offset for each element", |expr| {
        is_generator_with(expr, |part| matches!(part.kind, Kind::Access { offset: ..0, .. }))
    }),
    (
        "a constant index",
        |expr| matches!(&expr.kind, Kind::Index(both) if matches!(both[1].kind, Kind::Literal(_))),
    ),
    (
        "a computed index",
        |expr| matches!(&expr.kind, Kind::Index(both) if both[1].accesses().next().is_some()),
    ),
    ("arithmetic on two arrays", |expr| {
        operands(expr, false, |left, right| is_array(left) && is_array(right))
    }),
    ("an array and a number", |expr| operands(expr, false, |left, right| is_array(left) != is_array(right))),
    ("a comparison of arrays", |expr| operands(expr, true, |left, _| is_array(left))),
    ("a comparison of structs", |expr| operands(expr, true, |left, _| matches!(left.ty, Type::Struct(_)))),
    ("a comparison of enums", |expr| operands(expr, true, |left, _| is_enum(left))),
    ("len", |expr| matches!(expr.kind, Kind::Length(_))),
    (
        "an offset on a part",
        |expr| matches!(&expr.kind, Kind::Access { path, offset: ..0, .. } if !path.is_empty()),
    ),
    ("a discrete window on a part", |expr| is_window_on_part(expr, |over| matches!(over, Over::Values(_)))),
    ("the index of a `for`", |expr| matches!(expr.kind, Kind::LoopIndex(1..))),
    ("a cast to an enum", |expr| matches!(expr.kind, Kind::Unary(Unary::Cast, _)) && is_enum(expr)),
    ("a cast from an enum", |expr| matches!(&expr.kind, Kind::Unary(Unary::Cast, from) if is_enum(from))),
    ("an enum with `= _`", |expr| matches!(expr.ty, Type::Enum(declared) if declared.is_open)),
    ("an enum in a list", |expr| matches!(&expr.kind, Kind::InList(all) if is_enum(&all[0]))),
    ("a match on an enum", |expr| matches!(subject(expr), Some(Type::Enum(_)))),
    ("a match on an integer", |expr| subject(expr).is_some_and(Type::is_integer)),
    ("a match on a Bool", |expr| subject(expr) == Some(Type::Bool)),
    (
        "a range as a pattern",
        |expr| matches!(&expr.kind, Kind::Match(_, arms) if arms.iter().any(|arm| matches!(arm.0[0], Pattern::Range(..)))),
    ),
    ("a block", |expr| matches!(&expr.kind, Kind::Let(parts) if has(&parts[1], is_local))),
    ("in a..b", |expr| matches!(expr.kind, Kind::InRange { is_inclusive: false, .. })),
    ("in a..=b", |expr| matches!(expr.kind, Kind::InRange { is_inclusive: true, .. })),
    ("a parameter", |expr| matches!(expr.kind, Kind::Tunable(_))),
    ("a parameter with parts", |expr| matches!(expr.kind, Kind::Tunable(_)) && expr.ty.has_parts()),
];

const IN_TIMED_SPECS: &[(&str, Test)] = &[
    ("hold on a part", |expr| reads_part(expr, |how| how == Read::Hold)),
    ("a window over time on a part", |expr| is_window_on_part(expr, |over| matches!(over, Over::Nanos(_)))),
];

const WITH_INSTANCES: &[(&str, Test)] = &[
    ("an array as a key", |expr| matches!(expr.kind, Kind::Key(_)) && is_array(expr)),
    ("an enum as a key", |expr| matches!(expr.kind, Kind::Key(_)) && is_enum(expr)),
    ("a struct as a key", |expr| matches!(expr.kind, Kind::Key(_)) && matches!(expr.ty, Type::Struct(_))),
    ("a part of all instances", |expr| is_window_on_part(expr, |over| over == Over::AllInstances)),
];

/// The names of those `constructs` that none of `specs` has.
fn missing(specs: &[&Spec], constructs: &[(&'static str, Test)]) -> Vec<&'static str> {
    let parts = Vec::from_iter(specs.iter().flat_map(|spec| spec.parts()));
    let lacking = constructs.iter().filter(|(_, test)| !parts.iter().any(|part| test(part)));
    lacking.map(|(name, _)| *name).collect()
}

#[test]
fn the_specs_of_the_long_sweep_hold_every_construct() {
    let specs = Vec::from_iter((0..300).map(random::mixed_spec));
    let (with_instances, others): (Vec<&Spec>, Vec<&Spec>) =
        specs.iter().partition(|spec| spec.streams.iter().any(|stream| stream.is_spawned()));
    let (timed, untimed): (Vec<&Spec>, Vec<&Spec>) = others.into_iter().partition(|spec| spec.is_timed);
    let kinds = [
        ("untimed specs", untimed, IN_ANY_SPEC.to_vec()),
        ("timed specs", timed, [IN_ANY_SPEC, IN_TIMED_SPECS].concat()),
        ("specs with instances", with_instances, [IN_ANY_SPEC, IN_TIMED_SPECS, WITH_INSTANCES].concat()),
    ];
    for (kind, specs, constructs) in kinds {
        assert_eq!(missing(&specs, &constructs), [""; 0], "are in none of the {kind}");
        for reduction in Reduction::ALL {
            let mut parts = specs.iter().flat_map(|spec| spec.parts());
            let is_there = parts.any(|part| matches!(part.kind, Kind::Reduce(each, _) if each == reduction));
            assert!(is_there, "`{}` is in none of the {kind}", reduction.name());
        }
        for role in [Role::Input, Role::Output] {
            let streams = specs.iter().flat_map(|spec| &spec.streams).filter(|stream| stream.role == role);
            let types = Vec::from_iter(streams.map(|stream| stream.ty));
            assert!(types.iter().any(|ty| matches!(ty, Type::Array(..))), "{role:?} in {kind}");
            assert!(types.iter().any(|ty| matches!(ty, Type::Struct(_))), "{role:?} in {kind}");
            assert!(types.iter().any(|ty| matches!(ty, Type::Enum(_))), "{role:?} in {kind}");
        }
    }
}
