//! The specs and traces of `random_signals` hold what they are there for.

use crate::random_signals::steps;
use lola_tests::model::{Binary, Bounds, Expr, Form, Kind, Over, Read, Role, Stream, Temporal, Window};
use lola_tests::random::{self, Rng};
use lola_tests::timed::{Call, Reply};
use lola_tests::{Spec, Type, Value, reference};
use std::collections::{BTreeSet, HashSet};

type Test = fn(&Spec, &Expr) -> bool;

fn lasts(expr: &Expr, test: fn(i128) -> bool) -> bool {
    expr.duration().is_some_and(|length| matches!(length.kind, Kind::Literal(value) if test(value.integer())))
}

fn names(spec: &Spec, expr: &Expr, test: fn(&Stream) -> bool) -> bool {
    matches!(expr.kind, Kind::Access { stream, offset: 0, .. } if test(&spec.streams[stream]))
}

fn is_periodic(stream: &Stream) -> bool {
    stream.clauses.iter().filter_map(|clause| clause.pacing.as_ref()).any(|pacing| pacing.period().is_some())
}

fn has_fractional_period(stream: &Stream) -> bool {
    stream.clauses.iter().filter_map(|clause| clause.pacing.as_ref()?.period()).any(|period| period.parts > 1)
}

fn reads_signal(spec: &Spec, expr: &Expr, test: fn(Read) -> bool) -> bool {
    matches!(expr.kind, Kind::Read { stream, how, .. } if spec.streams[stream].is_signal && test(how))
}

fn has_timer_inside(expr: &Expr) -> bool {
    expr.parts().into_iter().skip(1).any(Expr::is_timer)
}

const IN_ANY_SIGNAL: &[(&str, Test)] = &[
    ("held", |_, expr| matches!(expr.kind, Kind::Held(_))),
    ("a timer in a `held`", |_, expr| matches!(expr.kind, Kind::Held(_)) && has_timer_inside(expr)),
    ("a timer in a past operator", |_, expr| {
        matches!(expr.kind, Kind::Temporal(..)) && has_timer_inside(expr)
    }),
    (
        "a timer in a function",
        |spec, expr| matches!(expr.kind, Kind::Call(function, _) if spec.functions[function].body.parts().into_iter().any(Expr::is_timer)),
    ),
    ("a duration of 0", |_, expr| lasts(expr, |length| length == 0)),
    ("a duration of 1", |_, expr| lasts(expr, |length| length == 1)),
    ("a parameter as a duration", |_, expr| expr.duration().is_some_and(Expr::reads_tunable)),
    ("a scope", |_, expr| matches!(expr.kind, Kind::Require { scope: Some(_), .. })),
    ("the name of a signal", |spec, expr| names(spec, expr, |stream| stream.is_signal)),
    ("an offset", |_, expr| matches!(expr.kind, Kind::Access { offset: ..0, .. })),
    ("->", |_, expr| matches!(expr.kind, Kind::Binary(Binary::Implies, _))),
    ("a division", |_, expr| matches!(expr.kind, Kind::Binary(Binary::Div, _)) && expr.ty.is_integer()),
    ("if", |_, expr| matches!(expr.kind, Kind::If(_))),
    ("match", |_, expr| matches!(expr.kind, Kind::Match(..))),
    ("a block", |_, expr| matches!(expr.kind, Kind::Let(_))),
    ("a reduction", |_, expr| matches!(expr.kind, Kind::Reduce(..))),
    ("since", |_, expr| matches!(expr.kind, Kind::Temporal(Temporal::Since, ..))),
    ("a discrete window", |_, expr| matches!(expr.kind, Kind::Read { how: Read::Window(_), .. })),
    ("a tuple", |_, expr| matches!(expr.ty, Type::Tuple(_))),
    ("an array", |_, expr| matches!(expr.ty, Type::Array(..))),
    ("a struct", |_, expr| matches!(expr.ty, Type::Struct(_))),
    ("an enum", |_, expr| matches!(expr.ty, Type::Enum(_))),
    ("the index of a `for`", |_, expr| matches!(expr.kind, Kind::LoopIndex(1..))),
];

const IN_UNTIMED_SIGNALS: &[(&str, Test)] = &[
    ("a future offset", |_, expr| matches!(expr.kind, Kind::Access { offset: 1.., .. })),
    ("a future operator", |_, expr| matches!(expr.kind, Kind::Temporal(op, ..) if op.looks_ahead())),
];

const IN_TIMED_SIGNALS: &[(&str, Test)] = &[
    ("silent", |_, expr| matches!(expr.kind, Kind::Silent(_))),
    (
        "a silent signal",
        |spec, expr| matches!(&expr.kind, Kind::Silent(parts) if names(spec, &parts[0], |stream| stream.is_signal)),
    ),
    (
        "silent for a parameter",
        |_, expr| matches!(&expr.kind, Kind::Silent(parts) if parts[1].reads_tunable()),
    ),
    ("a duration of days", |_, expr| lasts(expr, |nanos| nanos >= 86_400_000_000_000)),
    ("the name of a periodic stream", |spec, expr| names(spec, expr, is_periodic)),
    ("a fractional period", |spec, expr| names(spec, expr, has_fractional_period)),
    ("bounds of time", |_, expr| matches!(expr.kind, Kind::Temporal(_, Bounds::Nanos(_), _))),
    ("hold", |_, expr| matches!(expr.kind, Kind::Read { how: Read::Hold, .. })),
    ("get", |_, expr| matches!(expr.kind, Kind::Read { how: Read::Get, .. })),
    ("is_fresh", |_, expr| matches!(expr.kind, Kind::Read { how: Read::IsFresh, .. })),
    ("now", |_, expr| expr.kind == Kind::Now),
];

const IN_PACED_STREAMS: &[(&str, Test)] = &[
    ("hold on a signal", |spec, expr| reads_signal(spec, expr, |how| how == Read::Hold)),
    ("a discrete window on a signal", |spec, expr| {
        reads_signal(spec, expr, |how| matches!(how, Read::Window(Window { over: Over::Values(_), .. })))
    }),
    ("a window on a signal", |spec, expr| {
        reads_signal(spec, expr, |how| matches!(how, Read::Window(Window { over: Over::Nanos(_), .. })))
    }),
];

/// The names of those `constructs` that no stream has which `is_chosen` accepts.
fn missing(
    specs: &[Spec],
    is_chosen: fn(&Stream) -> bool,
    constructs: &[(&'static str, Test)],
) -> Vec<&'static str> {
    let mut lacking = constructs.to_vec();
    for spec in specs {
        for stream in spec.streams.iter().filter(|stream| is_chosen(stream)) {
            for part in stream.exprs().flat_map(Expr::parts) {
                lacking.retain(|(_, test)| !test(spec, part));
            }
        }
    }
    lacking.into_iter().map(|(name, _)| name).collect()
}

#[test]
fn the_specs_of_the_long_sweep_hold_every_construct() {
    let (timed, untimed): (Vec<Spec>, Vec<Spec>) =
        (0..300).map(random::signal_spec).partition(|spec| spec.is_timed);
    let is_signal = |stream: &Stream| stream.is_signal;
    assert_eq!(missing(&untimed, is_signal, &[IN_ANY_SIGNAL, IN_UNTIMED_SIGNALS].concat()), [""; 0]);
    assert_eq!(missing(&timed, is_signal, &[IN_ANY_SIGNAL, IN_TIMED_SIGNALS].concat()), [""; 0]);
    assert_eq!(
        missing(&timed, |stream| !stream.is_signal && !stream.is_spawned(), IN_PACED_STREAMS),
        [""; 0]
    );
    assert_eq!(missing(&timed, Stream::is_spawned, IN_PACED_STREAMS), [""; 0]);
    let streams = Vec::from_iter(timed.iter().flat_map(|spec| &spec.streams));
    let signals = Vec::from_iter(streams.iter().filter(|stream| stream.is_signal && stream.form().is_none()));
    assert!(signals.iter().any(|stream| stream.ty.has_parts()), "no signal has parts");
    assert!(signals.iter().any(|stream| stream.role != Role::Output), "no trigger is a signal");
    assert!(signals.iter().any(|stream| stream.label.is_some()), "no trigger has a name");
    assert!(streams.iter().any(|stream| !stream.arguments.is_empty()), "no signal formats its message");
    for word in [".format(", "\nassert ", "#[severity=", "#[id=", "/// "] {
        assert!(timed.iter().any(|spec| spec.text.contains(word)), "no spec has {word:?}");
    }
}

/// `spec` with `false` as the condition of each requirement, so that it is violated wherever it demands anything.
fn impossible(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    for expr in spec.streams.iter_mut().flat_map(Stream::exprs_mut) {
        if let Kind::Require { condition, .. } = &mut expr.kind {
            **condition = Expr::literal(Type::Bool, Value::Bool(false));
        }
    }
    spec
}

/// The number and the time or position of each alarm on a random trace, of `spec` and of [`impossible`].
fn alarms(spec: &Spec, rng: &mut Rng) -> [BTreeSet<(usize, u64)>; 2] {
    let specs = [spec, &impossible(spec)];
    if !spec.is_timed {
        let trace = steps(rng, spec, 40);
        return specs.map(|spec| {
            let alarms = reference::verdicts(spec, &trace).into_iter().flat_map(|verdict| verdict.alarms);
            alarms.map(|alarm| (alarm.trigger, alarm.position as u64)).collect()
        });
    }
    let calls = random::signal_calls(rng, spec, 25);
    specs.map(|spec| {
        let expected = reference::timed::replies(spec, &calls);
        expected.verdicts().flat_map(|each| each.alarms.iter().map(|alarm| (alarm.0, each.time))).collect()
    })
}

#[test]
fn each_form_of_requirement_is_violated_and_met() {
    let mut violated = HashSet::new();
    let mut met = HashSet::new();
    for seed in 0..300 {
        if violated.len().min(met.len()) == 2 * Form::ALL.len() {
            break;
        }
        let spec = random::signal_spec(seed);
        let [raised, demanded] = alarms(&spec, &mut Rng::with_seed(seed));
        for (number, stream) in spec.requirements() {
            let kind = (spec.is_timed, spec.streams[stream].form());
            violated.extend(raised.iter().any(|alarm| alarm.0 == number).then_some(kind));
            met.extend(demanded.difference(&raised).any(|alarm| alarm.0 == number).then_some(kind));
        }
    }
    assert_eq!(violated.len(), 2 * Form::ALL.len(), "only {violated:?} are violated");
    assert_eq!(met.len(), 2 * Form::ALL.len(), "only {met:?} are met");
}

/// The corners that `call` hits, with the reply to the call before it and its own.
fn corners(call: &Call, before: &Reply, reply: &Reply) -> Vec<&'static str> {
    let Call::Accept(time, event) = call else { return Vec::new() };
    let verdict = reply.verdicts.last().expect("the event's verdict");
    let corners = [
        ("at a timer's end", before.next_deadline == Some(*time)),
        ("1 ns before it", before.next_deadline == Some(time + 1)),
        ("1 ns after it", before.next_deadline.is_some_and(|end| end + 1 == *time)),
        (
            "at the time of the last instant",
            before.verdicts.last().is_some_and(|last| last.time == verdict.time),
        ),
        ("late", verdict.faults.contains(&"time".to_owned())),
        ("empty", event.iter().all(Option::is_none)),
        ("while a requirement is violated", !before.standing.active.is_empty()),
        ("while a requirement waits", !before.standing.waiting.is_empty()),
    ];
    corners.into_iter().filter_map(|(name, is_hit)| is_hit.then_some(name)).collect()
}

#[test]
fn the_events_hit_the_corners() {
    let mut hit = BTreeSet::new();
    // Without periods, each deadline is a timer's.
    for spec in (0..24).map(random::signal_spec).filter(|spec| spec.is_timed && spec.periods().is_empty()) {
        let calls = random::signal_calls(&mut Rng::with_seed(hit.len() as u64), &spec, 40);
        let replies = reference::timed::replies(&spec, &calls).replies;
        for (call, pair) in calls[1..].iter().zip(replies.windows(2)) {
            hit.extend(corners(call, &pair[0], &pair[1]));
        }
    }
    assert_eq!(hit.len(), 8, "{hit:?}");
}
