//! Random triggers, held against the reference evaluator: if a number in place of a NaN brings an alarm, the trigger is listed.

use crate::{Checked, options};
use lola_build::internal::faults::Options;
use lola_tests::random::{self, Rng, seeds};
use lola_tests::timed::Call;
use lola_tests::{Spec, Value, reference};
use std::collections::BTreeSet;
use std::time::Duration;

const TRIGGERS: usize = 40;
const STEPS: u64 = 8;
const TRACES: usize = 60;
const NUMBERS: [f32; 7] = [-2.0, 0.0, 1.0, 2.0, 5.0, f32::INFINITY, f32::NEG_INFINITY];

/// In these forms, `B`, `F` and `N` each stand for an expression: a Bool, a float and an integer. `V` is the first float.
const BOOLS: &str = "F < F; F >= F; F == F; F != F; !(F <= 1.0); !(F > 1.0); is_nan(F); is_finite(F); !B; B && B; B || B; B || B; \
    B -> B; if B then B else B; N > 0; N < 2; N == 0; B == B; is_nan(V) || B";
const FLOATS: &str = "F + F; F - 1.0; F * -2.0; F * F; F / F; -F; abs(F); sqrt(F); min(F, F); max(F, 1.0); F ** 2.0; \
    hypot(F, F); atan2(F, F); clamp(F, -1.0, 2.0); clamp(F, V, F); if B then F else F; if B then 2.0 else 0.0";
const INTEGERS: &str = "int(B); N + N; 1 - N; if B then 3 else 0; max(N, N); cast<Int32>(F)";

/// How a trigger reads the streams, by the type of the result.
struct Accesses {
    head: &'static str,
    trigger: &'static [&'static str],
    bools: &'static str,
    floats: &'static str,
    integers: &'static str,
}

const UNTIMED: Accesses = Accesses {
    head: "input v, w: Float32
        output p := !(v >= 1.0)
        output q := w < 2.0
        output c: Int32 := if p then min(c[-1, 0], 2) + 1 else 0
        output m := max(v, m[-1, 0.0])",
    trigger: &["trigger"],
    bools: "p; p; q; p[-1, false]; q[1, true]; once[0, 2](p); historically(p); until[0, 4](p, !q); since[1, 2](p, q); \
        p.aggregate(over_discrete: 2, using: exists)",
    floats: "v; v; v; w; 1.0; m; v[-1, 0.0]; v[-1, w]; v.aggregate(over_discrete: 2, using: median); \
        v.aggregate(over_discrete: 3, using: min); w.aggregate(over_discrete: 3, using: max)",
    integers: "c; c[-1, 0]; 1; c.aggregate(over_discrete: 2, using: sum)",
};

const TIMED: Accesses = Accesses {
    head: "input v, w: Float32
        output p eval when !(v >= 1.0) with w.hold(or: 0.0) < 2.0
        output f eval when w < 2.0 with w
        output seen eval when v >= 1.0 with now()
        output s @1s := v.aggregate(over: 2s, using: last, or: 0.0)
        output many: Int32 @1s := p.aggregate(over: 2s, using: count)
        output any @1s := p.aggregate(over: 2s, using: exists)
        output each(k: Bool) spawn with w > 1.0 eval @v with v close when w == 0.0",
    trigger: &["trigger @v", "trigger @(v || w)", "trigger @1s"],
    bools: "p.hold(or: false); any.hold(or: false); (now() - seen.hold(or: 0) > 1s); once[0s, 1s](!(v.hold(or: 0.0) > 1.0))",
    floats: "v.hold(or: 0.0); v.hold(or: 0.0); w.hold(or: 1.0); 1.0; f.hold(or: 0.0); s.hold(or: 0.0); \
        each(true).hold(or: 0.0); each.aggregate(over_instances: all, using: max, or: 0.0)",
    integers: "many.hold(or: 0); 1",
};

fn expression(rng: &mut Rng, accesses: &Accesses, ty: char, depth: u32) -> String {
    let (forms, leaves) = match ty {
        'B' => (BOOLS, accesses.bools),
        'F' => (FLOATS, accesses.floats),
        _ => (INTEGERS, accesses.integers),
    };
    let is_leaf = depth == 0 || (ty != 'B' && rng.bool());
    let choices = Vec::from_iter(if is_leaf { leaves } else { forms }.split("; "));
    let form = choices[rng.usize(..choices.len())];
    let filled = form.chars().map(|part| match part {
        'B' | 'F' | 'N' => format!("({})", expression(rng, accesses, part, depth - 1)),
        'V' => accesses.floats.split(';').next().unwrap().to_owned(),
        other => other.to_string(),
    });
    // The literals get their type from a stream.
    match (form, filled.collect::<String>()) {
        ("1.0", _) => "cast<Float32>(1)".to_owned(),
        ("1", _) => "cast<Int32>(1)".to_owned(),
        (_, text) => text,
    }
}

fn random_spec(rng: &mut Rng, accesses: &Accesses) -> Spec {
    let triggers = (0..TRIGGERS).map(|_| {
        let start = accesses.trigger[rng.usize(..accesses.trigger.len())];
        let depth = rng.u32(1..=3);
        format!("\n{start} ({})", expression(rng, accesses, 'B', depth))
    });
    Spec::parse(&format!("{}{}", accesses.head, triggers.collect::<String>()))
}

/// Events with any of `v` and `w`, a quarter of whose values are NaN. Without time, each has both.
fn random_calls(rng: &mut Rng, spec: &Spec) -> Vec<Call> {
    let mut value = || {
        let number = if rng.u8(..4) == 0 { f32::NAN } else { NUMBERS[rng.usize(..NUMBERS.len())] };
        (!spec.is_timed || rng.u8(..3) > 0).then_some(Value::Float32(number))
    };
    (0..STEPS).map(|step| Call::Accept(step * 700_000_000 + 1, vec![value(), value()])).collect()
}

/// `calls` with each float replaced.
fn replaced(calls: &[Call], mut new: impl FnMut(f64) -> Option<f32>) -> Vec<Call> {
    let mut calls = calls.to_vec();
    for call in &mut calls {
        let Call::Accept(_, event) = call else { continue };
        for value in event.iter_mut().flatten() {
            match value {
                Value::Float32(float) => *float = new(f64::from(*float)).unwrap_or(*float),
                Value::Float64(float) => *float = new(*float).map_or(*float, f64::from),
                _ => {}
            }
        }
    }
    calls
}

/// Each alarm, as its time or position and its trigger.
fn alarms(spec: &Spec, calls: &[Call]) -> BTreeSet<(u64, usize)> {
    if spec.is_timed {
        let replies = reference::timed::replies(spec, calls);
        let each =
            replies.verdicts().map(|verdict| verdict.alarms.iter().map(|alarm| (verdict.time, alarm.0)));
        return each.flatten().collect();
    }
    let rows = calls.iter().filter_map(|call| match call {
        Call::Accept(_, event) => Some(event.iter().flatten().copied().collect()),
        _ => None,
    });
    let alarms = reference::verdicts(spec, &rows.collect()).into_iter().flat_map(|verdict| verdict.alarms);
    alarms.map(|alarm| (alarm.position as u64, alarm.trigger)).collect()
}

/// The indices of the triggers that are listed. Less time only makes the list longer.
fn listed(spec: &Spec, time_limit: Duration) -> BTreeSet<usize> {
    let checked = Checked::with(spec, &Options { time_limit: Some(time_limit), ..options("z3", 1) });
    let triggers = checked.analysis.spec.triggers();
    let silenced =
        triggers.filter(|(id, _)| checked.findings.silenced.iter().any(|each| each.trigger == *id));
    silenced.map(|(_, trigger)| trigger.index).collect()
}

/// Puts numbers for most NaNs, and counts the alarms that this brings. Their triggers must be `listed`.
fn confront(rng: &mut Rng, spec: &Spec, listed: &BTreeSet<usize>, with_nans: &[Call]) -> usize {
    let with_fewer = replaced(with_nans, |old| {
        (old.is_nan() && rng.u8(..4) > 0).then(|| NUMBERS[rng.usize(..NUMBERS.len())])
    });
    let silenced = &alarms(spec, &with_fewer) - &alarms(spec, with_nans);
    for (at, trigger) in &silenced {
        assert!(
            listed.contains(trigger),
            "trigger#{trigger} fires at {at} on {with_fewer:?}\nbut not on {with_nans:?}\nin {}",
            spec.text
        );
    }
    silenced.len()
}

fn check(accesses: &Accesses) {
    let mut silenced = 0;
    let mut cleared = 0;
    for seed in seeds(0..5) {
        let mut rng = Rng::with_seed(seed);
        let spec = random_spec(&mut rng, accesses);
        let listed = listed(&spec, Duration::from_secs(1));
        cleared += TRIGGERS - listed.len();
        for _ in 0..TRACES {
            let calls = random_calls(&mut rng, &spec);
            silenced += confront(&mut rng, &spec, &listed, &calls);
        }
    }
    println!("{silenced} alarms were silenced, and {cleared} triggers were not listed");
    assert!(silenced > 100 && cleared > 5);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_silenced_trigger_is_left_out_without_time() {
    check(&UNTIMED);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_silenced_trigger_is_left_out_with_time() {
    check(&TIMED);
}

/// These have every construct, but seldom a trigger that a NaN makes fire.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_silenced_trigger_is_left_out_of_any_timed_spec() {
    let generators = [random::timed_spec, random::timed_temporal_spec, random::instance_spec];
    let mut silenced = 0;
    for seed in seeds(0..150) {
        let spec = generators[seed as usize % generators.len()](seed);
        // A `rise` that a NaN brings forward is not listed.
        if !spec.text.contains("Float") || spec.text.contains("rise") {
            continue;
        }
        let listed = listed(&spec, Duration::ZERO);
        let mut rng = Rng::with_seed(seed);
        for _ in 0..10 {
            let calls = random::calls(&mut rng, &spec, 15);
            let with_nans = replaced(&calls, |_| (rng.u8(..3) == 0).then_some(f32::NAN));
            silenced += confront(&mut rng, &spec, &listed, &with_nans);
        }
    }
    println!("{silenced} alarms were silenced");
    assert!(silenced > 0);
}
