//! A monitor that really shares its layers and its columns reports what the reference does.

use crate::{PARALLEL, SHARED_COLUMNS, SHARED_LAYER, columns, emit};
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::Rng;
use lola_tests::random::blocks;
use lola_tests::{Spec, Value};

#[test]
#[ignore = "slow; tests/all runs it"]
fn a_heavy_monitor_agrees_with_the_reference() {
    let specs = [Spec::parse(&blocks::heavy(128))];
    let code = emit(&specs[0].text, PARALLEL);
    assert!(
        code.contains(SHARED_COLUMNS)
            && code.matches(SHARED_LAYER).count() > 2
            && code.contains("parts.1.0.")
    );

    let mut rng = Rng::with_seed(2);
    let mut trace = blocks::trace(&mut rng, &specs[0], 1200, 0);
    trace[900][1] = Value::Int(i32::MAX.into());
    let mut ways = columns::ways(&mut rng, trace.len());
    ways.push(vec![Feed::Step(trace.len())]);
    let monitors = Monitors::build("scan-heavy", &specs, Build { parallel: true, ..Build::default() });
    let verdicts = monitors.check(0, &trace, &ways);
    let alarms = verdicts.iter().filter(|verdict| !verdict.alarms.is_empty()).count();
    let faults = verdicts.iter().filter(|verdict| !verdict.faults.is_empty()).count();
    assert!((5..100).contains(&alarms) && faults == 1, "{alarms} alarms, {faults} faults");
}
