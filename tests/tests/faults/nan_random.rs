//! Random triggers, held against the reference evaluator: if a number in place of a NaN brings an alarm, the trigger is listed.

use crate::{Checked, options};
use lola_build::internal::faults::Options;
use lola_build::internal::ir::Role;
use lola_tests::random::{Rng, seeds};
use lola_tests::timed::Call;
use lola_tests::{Spec, Value, reference};
use std::collections::BTreeSet;
use std::time::Duration;

const TRIGGERS: usize = 40;
const STEPS: usize = 8;
const TRACES: usize = 60;
const NUMBERS: [f32; 7] = [-2.0, 0.0, 1.0, 2.0, 5.0, f32::INFINITY, f32::NEG_INFINITY];

/// In these forms, `B`, `F` and `N` each stand for an expression: a Bool, a float and an integer. `V` is the first float.
const BOOLS: &str = "F < F; F >= F; F == F; F != F; !(F <= 1.0); !(F > 1.0); is_nan(F); !B; B && B; B || B; B || B; \
    B -> B; if B then B else B; N > 0; N < 2; N == 0; B == B; is_nan(V) || B";
const FLOATS: &str = "F + F; F - 1.0; F * -2.0; F * F; F / F; -F; abs(F); sqrt(F); min(F, F); max(F, 1.0); F ** 2.0; \
    if B then F else F; if B then 2.0 else 0.0";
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

/// Each alarm, as its time or position and its trigger.
fn alarms(spec: &Spec, rows: &[[f32; 2]]) -> BTreeSet<(u64, usize)> {
    if !spec.is_timed {
        let trace = rows.iter().map(|row| row.map(Value::Float32).into()).collect();
        let alarms = reference::verdicts(spec, &trace).into_iter().flat_map(|verdict| verdict.alarms);
        return alarms.map(|alarm| (alarm.position as u64, alarm.trigger)).collect();
    }
    let calls = rows.iter().enumerate().map(|(step, &[v, w])| {
        let event = [(step % 3 != 0).then_some(v), (step % 3 != 1).then_some(w)];
        Call::Accept(step as u64 * 700_000_000 + 1, event.map(|value| value.map(Value::Float32)).into())
    });
    let replies = reference::timed::replies(spec, &Vec::from_iter(calls));
    replies
        .verdicts()
        .flat_map(|verdict| verdict.alarms.iter().map(|alarm| (verdict.time, alarm.0)))
        .collect()
}

fn check(accesses: &Accesses) {
    let mut silenced = 0;
    let mut cleared = 0;
    for seed in seeds(0..5) {
        let mut rng = Rng::with_seed(seed);
        let spec = random_spec(&mut rng, accesses);
        // Less time only makes the list longer.
        let checked =
            Checked::with(&spec, &Options { time_limit: Some(Duration::from_secs(1)), ..options("z3", 1) });
        let listed =
            checked.findings.silenced.iter().map(|each| match &checked.analysis.spec[each.trigger].role {
                Role::Trigger(trigger) => trigger.index,
                other => panic!("{other:?} is listed"),
            });
        let listed = BTreeSet::from_iter(listed);
        cleared += TRIGGERS - listed.len();
        for _ in 0..TRACES {
            let mut value = || if rng.u8(..4) == 0 { f32::NAN } else { NUMBERS[rng.usize(..NUMBERS.len())] };
            let with_nans = Vec::from_iter((0..STEPS).map(|_| [value(), value()]));
            let mut with_fewer = with_nans.clone();
            for cell in with_fewer.as_flattened_mut().iter_mut().filter(|cell| cell.is_nan()) {
                *cell = value();
            }
            for (at, trigger) in &alarms(&spec, &with_fewer) - &alarms(&spec, &with_nans) {
                let rule = spec.text.lines().rev().nth(TRIGGERS - 1 - trigger).unwrap();
                assert!(
                    listed.contains(&trigger),
                    "{rule}\nfires at {at} on {with_fewer:?}\nbut not on {with_nans:?}"
                );
                silenced += 1;
            }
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
