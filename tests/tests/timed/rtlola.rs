//! What `check` rewrites for RTLola's sake. The reference has none of it, so the values are worked out here.

use lola_build::internal::ir::{self, Tree};
use lola_tests::harness::{Build, Monitors};
use lola_tests::model::{Role, Stream};
use lola_tests::random::Rng;
use lola_tests::timed::{Call, Verdict};
use lola_tests::{Spec, Type, Value, analyse, workspace_dir};
use std::collections::BTreeMap;
use std::sync::LazyLock;

const SECOND: u64 = 1_000_000_000;
const NAMES: [&str; 3] = ["functions", "ending", "instances"];

/// Only with the names and types that the harness needs.
static SPECS: LazyLock<Vec<Spec>> = LazyLock::new(|| NAMES.map(interface).into());
static MONITORS: LazyLock<Monitors> =
    LazyLock::new(|| Monitors::build("timed-rtlola", &SPECS, Build::default()));

fn interface(name: &str) -> Spec {
    let text =
        std::fs::read_to_string(workspace_dir().join(format!("tests/specs/rtlola/{name}.lola"))).unwrap();
    let spec = analyse(&text).unwrap_or_else(|error| panic!("{error}")).spec;
    let streams = spec.whole_named().into_iter().map(|whole| {
        let role = if spec[whole.head].role == ir::Role::Input { Role::Input } else { Role::Output };
        let ty = |fields: &Tree<ir::StreamId>| {
            fields.fold(&mut |_, id, _| spec[id].ty.into(), &|_, parts| Type::tuple(parts))
        };
        let parameters = spec.parameters(whole.head).iter().map(|(_, key)| spec[*key].ty.into()).collect();
        Stream { parameters, ..Stream::new(whole.name.replace("höhe'", "huf6he_"), ty(&whole.fields), role) }
    });
    Spec { text, streams: streams.collect(), is_timed: true, ..Spec::default() }
}

/// The verdicts for an event at each second from 0.5 s on.
fn run(name: &str, events: impl IntoIterator<Item = Vec<Option<Value>>>) -> Vec<Verdict> {
    let calls = events.into_iter().zip(0..).map(|(event, at)| Call::Accept(at * SECOND + SECOND / 2, event));
    let replies =
        MONITORS.drive(NAMES.iter().position(|each| *each == name).unwrap(), &Vec::from_iter(calls));
    replies.into_iter().flat_map(|reply| reply.verdicts).collect()
}

fn column(verdicts: &[Verdict], output: usize) -> String {
    Vec::from_iter(verdicts.iter().filter_map(|verdict| Some(verdict.outputs[output]?.to_string()))).join(" ")
}

fn int(value: impl Into<i128>) -> Option<Value> {
    Some(Value::Int(value.into()))
}

fn float(value: f64) -> Option<Value> {
    Some(Value::Float64(value))
}

fn percentile(values: impl Iterator<Item = f64>, percent: usize) -> f64 {
    let mut sorted = Vec::from_iter(values);
    sorted.sort_by(f64::total_cmp);
    match (sorted.len() * percent / 100, sorted.len() * percent % 100) {
        _ if sorted.iter().any(|value| value.is_nan()) => f64::NAN,
        (place, 0) => (sorted[place - 1] + sorted[place]) / 2.0,
        (place, _) => sorted[place],
    }
}

#[test]
fn functions_and_aggregations_have_their_definitions_values() {
    let mut rng = Rng::with_seed(1);
    let rows = Vec::from_iter((0..3000).map(|_| {
        let [n, e] = [(); 2].map(|()| if rng.u8(..4) == 0 { rng.i8(..) } else { rng.i8(-3..9) });
        (n, e, if rng.u8(..40) == 0 { f64::NAN } else { f64::from(rng.i8(..)) / 4.0 }, rng.bool())
    }));
    let events = rows.iter().map(|&(n, e, x, p)| vec![int(n), int(e), float(x), Some(Value::Bool(p))]);
    let (mut hits, mut trials) = (0.5, 2.0);
    for (at, verdict) in run("functions", events).iter().enumerate() {
        let (last, (n, e, x, p)) = (|count: usize| rows[..=at].iter().rev().take(count), rows[at]);
        (hits, trials) = (hits + f64::from(p && n > 0), trials + f64::from(n > 0));
        let power = u32::try_from(e).ok();
        let expected = [
            int(power.map_or(0, |e| n.saturating_pow(e))),
            int(n.saturating_pow(3)),
            float((x * 10.0).round() / 10.0),
            float(hits / trials),
            int(percentile(last(8).map(|row| row.0.into()), 25) as i8),
            float(if at < 4 { -1.0 } else { percentile(last(5).map(|row| row.2), 80) }),
            float(last(4).filter(|row| row.3).count() as f64 / last(4).count() as f64),
        ];
        assert_eq!(verdict.outputs[1..8], expected, "at {at}: {:?}", rows[at]);
        let faults = [("power", power.and_then(|e| n.checked_pow(e))), ("cube", n.checked_pow(3))];
        assert_eq!(
            verdict.faults,
            Vec::from_iter(faults.iter().filter(|fault| fault.1.is_none()).map(|fault| fault.0))
        );

        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            last(3).map(|row| of(row.2, row.0.into())).sum::<f64>() / last(3).count() as f64
        };
        let covariance = mean(&|x, n| x * n) - mean(&|x, _| x) * mean(&|_, n| n);
        let area = if at == 0 { 0.0 } else { last(2).map(|row| f64::from(row.0) / 2.0).sum() };
        for (found, expected) in verdict.outputs[8..].iter().zip([covariance, area]) {
            let Some(Value::Float64(found)) = *found else { panic!("{found:?}") };
            assert!(
                (found - expected).abs() < 1e-9 || found.is_nan() && expected.is_nan(),
                "at {at}: {found} for {expected}"
            );
        }
    }
}

#[test]
fn a_stream_without_a_spawn_closes_for_good_and_each_message_has_its_trigger() {
    let verdicts = run("ending", [1, 0, 2, 3, 4, 5, 1].map(|a| vec![int(a)]));
    let columns = [0, 1, 2, 3, 4].map(|output| column(&verdicts, output));
    assert_eq!(columns, ["1 2 3", "2 3", "1 1 2 3 -1 -1 -1", "1 0 0", "1 2"]);
    assert!(verdicts.iter().all(|verdict| verdict.faults.is_empty()));
    let alarms =
        verdicts.iter().flat_map(|verdict| &verdict.alarms).map(|(number, text)| (*number, text.as_str()));
    assert_eq!(Vec::from_iter(alarms), [(2, "a == 0"), (1, "four"), (0, "5 is large")]);
}

#[test]
fn an_instance_is_read_by_any_of_the_readers_parameters() {
    let rows = [(1, 7, 0.0), (2, 7, 0.0), (1, 8, -1.0), (1, 7, 0.0), (2, 7, 0.0), (3, 9, 0.0)];
    let verdicts = run("instances", rows.map(|(a, b, x)| vec![int(a), int(b), float(x)]));
    let listed = |output: usize| {
        let instances = verdicts.iter().flat_map(|verdict| &verdict.instances[output]);
        let shown = instances.map(|(key, value)| {
            format!("{}={value}", Vec::from_iter(key.iter().map(Value::to_string)).join(","))
        });
        Vec::from_iter(shown).join(" ")
    };
    assert_eq!(listed(2), "7,1=10 7,2=10 8,1=21 7,1=32 7,2=21 9,3=10");
    assert_eq!(listed(3), "1,7=10 2,7=10 1,8=21 1,7=32 2,7=21 3,9=10");
    assert_eq!(listed(4), "7,1=1 7,2=0 7,1=1 8,1=1");
    assert_eq!(listed(5), "1=2 1=3 2=2");
}

#[test]
fn a_percentile_takes_the_latest_value_of_each_instance() {
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let rows = Vec::from_iter(
            (0..40).map(|_| (rng.i8(0..9), if rng.u8(..30) == 0 { f64::NAN } else { rng.i8(0..6).into() })),
        );
        let verdicts = run("instances", rows.iter().map(|&(a, x)| vec![int(a), None, float(x)]));
        let mut instances = BTreeMap::<i8, (f64, f64)>::new();
        assert_eq!(verdicts.len(), rows.len());
        for (&(a, x), verdict) in rows.iter().zip(verdicts) {
            instances.insert(a, (x, instances.get(&a).map_or(1.0, |(_, count)| count + 1.0)));
            let counts = instances.range(1..).map(|(_, (_, count))| *count);
            let upper = if counts.clone().count() == 0 { -1 } else { percentile(counts, 75) as i8 };
            assert_eq!(
                verdict.outputs,
                [float(percentile(instances.values().map(|each| each.0), 50)), int(upper)]
            );
        }
    }
}
