//! Optimised monitors with columns report what the reference does.

use crate::{NARROW_COLUMNS, emit};
use lola_build::internal::emit::Options;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng, blocks};
use lola_tests::{Spec, Trace, Value};

const OPTIMISED: Build = Build { ghost: false, parallel: false, optimised: true };
const QUIET_SPECS: usize = 24;

/// One scan; random pieces; and scans with single steps between them, which show the state they leave.
pub fn ways(rng: &mut Rng, length: usize) -> Vec<Vec<Feed>> {
    let (mut stepped, mut left) = (Vec::new(), length);
    while left > 0 {
        let scan = rng.usize(60..700).min(left - 1);
        stepped.extend([Feed::Scan(scan), Feed::Step(1)]);
        left -= scan + 1;
    }
    vec![vec![Feed::Scan(length)], random::feeds(rng, length), stepped]
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn rare_alarms_are_all_found() {
    let mut rng = Rng::with_seed(1);
    let texts = std::iter::repeat_with(|| blocks::quiet(&mut rng)).take(3 * QUIET_SPECS);
    let coded = texts.map(|text| (Spec::parse(&text), emit(&text, Options::default())));
    let (specs, codes): (Vec<_>, Vec<_>) =
        coded.filter(|(_, code)| code.contains(NARROW_COLUMNS)).take(QUIET_SPECS).unzip();
    assert_eq!(specs.len(), QUIET_SPECS, "most of these specs get columns");
    for part in [
        "any_in_lanes(",
        ".foresee(",
        ".recall(",
        ".include(",
        "= faultless(",
        "= noting(",
        "ago2_",
        "for back in",
    ] {
        assert!(codes.iter().any(|code| code.contains(part)), "no monitor has {part}");
    }

    let monitors = Monitors::build("scan-quiet", &specs, OPTIMISED);
    let (mut sparse, mut faulting) = (0, 0);
    for (index, spec) in specs.iter().enumerate() {
        let trace = blocks::trace(&mut rng, spec, 3000, 0);
        let verdicts = monitors.check(index, &trace, &ways(&mut rng, trace.len()));
        let loud = verdicts.iter().filter(|verdict| !verdict.is_quiet()).count();
        sparse += usize::from((3..trace.len() / 16).contains(&loud));

        let trace = blocks::trace(&mut rng, spec, 2000, 1);
        let verdicts = monitors.check(index, &trace, &ways(&mut rng, trace.len()));
        faulting += usize::from(verdicts.iter().any(|verdict| !verdict.faults.is_empty()));
    }
    assert!(
        sparse >= QUIET_SPECS / 2,
        "only {sparse} traces have alarms that are rare enough to be filtered"
    );
    assert!(faulting >= QUIET_SPECS / 6, "only {faulting} traces have a fault");
}

/// A spec's only input is read from the trace: by a vector pass, a cycle, a repeated test and a repeated term.
const LOOKING_BACK: [&str; 4] = [
    "trigger x > 80 && x[-1, 0] < 20 && x[-4, 0] > 70",
    "output held: Int32 := if x[-2, 0] > 90 then x else held[-1, 0]
     trigger held > 70 && x > 60 && x[-1, 0] > 65 && x[-2, 0] > 70 && x[-3, 0] > 75 && x[-4, 0] != x + 1",
    "trigger x[-1, 0] > 70 && x > 70 && x[1, 0] > 70 && x[2, 0] > 70",
    "trigger ((x ^ x[-1, 0] ^ 5 | x & 3) ^ (x[-1, 0] & 12 | x & 64)) > 100
        && ((x[-2, 0] ^ x[-3, 0] ^ 5 | x[-2, 0] & 3) ^ (x[-3, 0] & 12 | x[-2, 0] & 64)) < 20",
];

#[test]
fn the_past_of_a_single_input_comes_from_the_trace() {
    let texts = LOOKING_BACK.map(|rest| format!("input x: Int32\n{rest}"));
    let codes = texts.each_ref().map(|text| emit(text, Options::default()));
    for (text, code) in texts.iter().zip(&codes) {
        assert!(code.contains(NARROW_COLUMNS) && code.contains("const LOOKBACK"), "{text}");
    }
    assert!(codes.iter().any(|code| code.contains("LOOKBACK.wrapping_sub(back + 1)")));
    let specs = texts.map(|text| Spec::parse(&text));
    let (monitors, mut rng) = (Monitors::build("scan-lookback", &specs, OPTIMISED), Rng::with_seed(2));
    for (index, spec) in specs.iter().enumerate() {
        let trace = blocks::trace(&mut rng, spec, 8000, 0);
        let mut ways = ways(&mut rng, trace.len());
        // Each length of the lead, in calls so short that many alarms are near their starts.
        ways.extend((64..70).map(|steps| trace.chunks(steps).map(|part| Feed::Scan(part.len())).collect()));
        let loud = monitors.check(index, &trace, &ways).iter().filter(|verdict| !verdict.is_quiet()).count();
        assert!((3..trace.len() / 16).contains(&loud), "spec {index} has {loud} alarms");
    }
}

#[test]
fn roots_in_columns_are_those_of_a_step() {
    assert!(emit(crate::ROOTS, Options::default()).contains("f64::sqrt("));
    let (specs, mut rng) = ([Spec::parse(crate::ROOTS)], Rng::with_seed(3));
    let trace = blocks::trace(&mut rng, &specs[0], 4000, 0);
    let verdicts =
        Monitors::build("scan-root-values", &specs, OPTIMISED).check(0, &trace, &ways(&mut rng, trace.len()));
    assert!((3..trace.len() / 16).contains(&verdicts.iter().filter(|verdict| !verdict.is_quiet()).count()));
}

/// An alarm for 1 and a fault for 2, and both again from memory of each kind.
const EDGES: &str = "input x: Int32
    output big := x + 2147483646
    trigger x == 1 || x[-2, 0] == 1 || x[-5, 0] == 1 || x[-256, 0] == 1
    output late := x[-255, 0] + 2147483646";

/// Each counter starts so near an edge that it passes it in the middle of a block, unless `x` is 0.
const COUNTERS: &str = "input x: Int32
    output up: Int32 := up[-1, 2147483500] + int(x == 1)
    output down: Int64 := if x == 2 then down[-2, -9223372036854775000] - 9 else down[-1, -9223372036854775000]
    output far: UInt32 := if x != 3 then far[-6, 4294967200] else 5 + far[-6, 4294967200]
    output back: Int32 := if x == 4 then back[-1, -2147483000] + -3 else back[-1, -2147483000]
    trigger x > 9 || x[-1, 0] > 9 || x[-2, 0] > 9 || x[-3, 0] > 9";

/// Nothing feeds memory, an alarm or a fault, so every step is skipped.
const NO_PASSES: &str = "input x: Int32\noutput y := sin(cast<Float64>(x))";

#[test]
fn events_at_the_edges_of_blocks_and_types_are_found() {
    let specs = [EDGES, COUNTERS, NO_PASSES].map(Spec::parse);
    assert!(emit(NO_PASSES, Options::default()).contains(NARROW_COLUMNS));
    assert!(emit(EDGES, Options::default()).contains("const STEPS: usize = 256;"));
    assert_eq!(emit(COUNTERS, Options::default()).matches("= faultless(").count(), 4);
    let monitors = Monitors::build("scan-edges", &specs, OPTIMISED);
    let row = |x: usize| vec![Value::Int(x as i128)];
    monitors.check(2, &(0..300).map(row).collect(), &[vec![Feed::Scan(299), Feed::Step(1)]]);

    let places =
        [0, 16, 256, 272, 512, 784].into_iter().flat_map(|edge: usize| edge.saturating_sub(2)..edge + 2);
    for (place, event) in places.flat_map(|place| [(place, 1), (place, 2)]) {
        let trace: Trace = (0..800).map(|at| row(if at == place { event } else { 0 })).collect();
        let ways = [vec![Feed::Scan(800)], vec![Feed::Scan(257), Feed::Scan(512), Feed::Step(31)]];
        assert!(!monitors.check(0, &trace, &ways)[place].is_quiet());
    }

    for (counter, name) in (1..).zip(["up", "down", "far", "back"]) {
        // The pause at the end makes a fault a block's last, with no later one to give it away.
        let moving = |steps| (0..700).map(|at| row(if at < steps { counter } else { 0 })).collect::<Trace>();
        let verdicts = monitors.check(1, &moving(700), &[vec![Feed::Scan(700)]]);
        let first = verdicts.iter().position(|verdict| !verdict.is_quiet()).expect(name);
        assert!(first > 64, "{name} faults at {first}, perhaps before the first block");
        monitors.check(
            1,
            &moving(first + 1),
            &[vec![Feed::Scan(700)], vec![Feed::Scan(first + 1), Feed::Scan(699 - first)]],
        );
    }
}
