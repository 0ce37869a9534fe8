//! `cargo lola run --coverage`, and what the parts of a trigger mean.

use crate::run;
use lola_build::internal::eval::{Finding, TimedMachine};
use lola_build::internal::evidence::coverage::{PartKind, Probes};
use lola_build::internal::ir::Word;
use lola_build::internal::plan::Analysis;
use lola_build::internal::threads::with_deep_stack;
use lola_tests::{analyse, analyse_as, random};
use std::collections::BTreeSet;

/// What `log` leaves uncovered, without the places.
fn left(spec: &str, log: &str) -> Vec<String> {
    let options: &[&str] = if log.starts_with("time") { &["--time", "time", "--start", "0"] } else { &[] };
    let outcome = run(spec, log, &[options, &["--coverage"]].concat());
    assert!(outcome.stdout.contains("\ncoverage: "), "{outcome:#?}");
    let parts = outcome.stdout.lines().filter_map(|line| line.strip_prefix("    spec.lola:"));
    parts.map(|part| part.split_once(": ").unwrap().1.to_owned()).collect()
}

#[test]
fn it_lists_what_is_left_with_its_place_and_changes_nothing_else() {
    let spec = "input a: Int32, b: Bool\noutput high := a > 3\ntrigger both: high && b\ntrigger b\n";
    let log = "a,b\n4,true\n4,false\n0,false\n";
    let plain = run(spec, log, &[]);
    let measured = run(spec, log, &["--coverage"]);
    let listing = "
coverage: 9 of 10 parts; 1 of 2 triggers and requirements in full
  both: 5 of 6, not seen:
    spec.lola:2:16: `a > 3` decides by being false
";
    assert_eq!(measured.stdout, plain.stdout + listing);
    assert_eq!((measured.status, measured.stderr), (plain.status, plain.stderr));

    let as_json = run(spec, log, &["--coverage", "--format", "jsonl"]);
    assert_eq!(as_json.stdout, run(spec, log, &["--format", "jsonl"]).stdout);
    assert!(as_json.stderr.ends_with(listing), "{as_json:#?}");
}

#[test]
fn the_fields_of_a_struct_keep_their_types() {
    let spec = "struct P { v: Int8 }\nconstant c: P := P { v: 1 }\ninput x: UInt16
        output p := P { v: cast<UInt16, Int8>(x) }\ntrigger p[-1, c].v > 100 && P { v: cast(x) } == c";
    assert_eq!(left(spec, "x\n1\n101\n1\n101\n101\n"), [""; 0]);
}

#[test]
fn a_condition_under_a_timer_decides_only_once_the_time_has_passed() {
    let spec = "input motor, pack: Float32\nrequire cool: !held(motor > 100.0 || pack > 60.0, 2s)";
    assert_eq!(left(spec, "time,motor,pack\n0,20,20\n1,120,\n1.999,20,\n").len(), 5);
    assert_eq!(
        left(spec, "time,motor,pack\n0,20,20\n3,120,\n5,,20\n"),
        ["`pack > 60.0` decides by being true"]
    );
}

#[test]
fn a_requirement_is_met_only_where_all_that_was_asked_is_done() {
    let cases = [
        (": p", "0,,,\n1,true,,\n", "0,,false,\n1,,true,\n"),
        ("while c: p", "0,false,true,\n", "0,true,true,\n"),
        ("upon c: p", "0,true,false,\n1,,true,\n", "0,true,true,\n"),
        ("upon c within 1s: p", "0,true,false,\n1.1,,true,\n", "0,true,false,\n1,,true,\n"),
        ("upon c for 1s: p", "0,true,true,\n0.9,,true,\n", "0,true,true,\n1,,true,\n"),
        (
            "upon c for 1s: p",
            "0,true,true,\n0.2,,false,\n0.4,,true,\n2,,true,\n",
            "0,true,true,\n2,,false,\n",
        ),
        ("upon c until q: p", "0,true,true,false\n5,,true,\n", "0,true,true,false\n5,,false,true\n"),
    ];
    for (form, unmet, met) in cases {
        let spec = format!("input c, p, q: Bool\nrequire r {form}\nsignal timed := held(c && q, 1s)");
        let is_left =
            |rows| left(&spec, &format!("time,c,p,q\n{rows}")).iter().any(|part| part.ends_with(" met"));
        assert!(is_left(unmet) && !is_left(met), "{form}");
    }
}

#[test]
fn conditions_are_found_in_functions_arrays_instances_and_the_future() {
    let conditions = |spec: &str| {
        let analysis = analyse(spec).unwrap();
        let coverage = with_deep_stack(|| Probes::new(&analysis)).unwrap().nothing();
        let parts = coverage.triggers[0].parts.iter();
        Vec::from_iter(
            parts.filter_map(|part| Some(part.wording.strip_suffix(" decides by being true")?.to_owned())),
        )
    };
    assert_eq!(
        conditions("input a: [Int8; 3], n: Int8\ntrigger any(x in a: x > 3) && n in 1..5 && 2 > 1"),
        ["`x > 3`", "`n in 1..5`"]
    );
    assert_eq!(
        conditions(
            "input p, q: Bool\nfunction both(x, y) := x && y\ntrigger both(p, q) || eventually[0, 9](q)"
        ),
        ["`p`", "`q`", "`q`"]
    );
    assert_eq!(
        conditions("include \"std\"\ninput p: Bool, x: Int8\ntrigger debounce(p, 3) && latch(x > 1, x < 0)"),
        ["`p` in `debounce(p, 3)`", "`x > 1`", "`x < 0`"]
    );
    assert_eq!(
        conditions("input id, x: UInt8\ntrigger(k) spawn when x > 0 with id eval when id == k && x > 9"),
        ["`x > 0`", "`id == k`", "`x > 9`"]
    );
    assert_eq!(left("input p: Bool\ntrigger eventually[2, 2](p)", "p\nfalse\nfalse\nfalse\ntrue\n"), [""; 0]);
}

#[test]
fn a_meter_follows_the_parameters_of_the_run() {
    let spec = "input a: Int32\nparameter limit: Int32 := 3\ntrigger a > limit";
    let fires = |options: &[&str]| !run(spec, "a\n2\n", options).stdout.contains(": fires");
    assert!(!fires(&["--coverage"]) && fires(&["--coverage", "--set", "limit=1"]));
}

#[test]
fn a_deadline_of_another_stream_can_be_the_first_evaluation_of_a_signal() {
    let spec = "input p: Bool\noutput tick @1Hz := true\nrequire r: !held(!p.hold(or: false), 2s)";
    assert!(!left(spec, "time,p\n4,true\n").contains(&"is violated".to_owned()));
}

type Rows = Vec<(u64, Vec<Option<Word>>)>;

fn alarm_times(analysis: &Analysis, rows: &Rows, end: u64) -> BTreeSet<u64> {
    let mut machine = TimedMachine::new(analysis).unwrap();
    let mut times = BTreeSet::new();
    let mut look = |machine: &TimedMachine| {
        let is_alarm = |finding: &Finding| matches!(finding, Finding::Alarm(_));
        times.extend(machine.findings().iter().any(is_alarm).then_some(machine.time()));
    };
    for (time, cells) in rows {
        while machine.catch_up_once(*time) {
            look(&machine);
        }
        machine.event(*time, cells);
        look(&machine);
    }
    while machine.advance_once(end) {
        look(&machine);
    }
    times
}

/// Each capital is a condition, and they are named in the order of the alphabet.
const FORMS: [&str; 7] = [
    "require r while A upon B within 3ns: C || D",
    "require r upon A && B for 2ns: C -> D",
    "require r while !A upon B until C: held(D, 1ns)",
    "signal s := held(A || B, 2ns)\nrequire r: !(s && rise(C)) || D",
    "trigger since(A, B) != (C && once[0s, 2ns](D))",
    "output o @(a || b) := A.hold(or: true) && !B.hold(or: true)\ntrigger @2ns o.hold(or: false) && C.hold(or: true)",
    "trigger if A then held(B, 1ns) else C ^ D",
];

#[test]
fn a_condition_decides_exactly_where_a_constant_in_its_place_changes_the_alarms() {
    let rng = &mut fastrand::Rng::with_seed(28);
    for form in FORMS {
        let spec_of = |form: &str| {
            analyse_as(&format!("input a, b, c, d: Bool\n{}", form.to_lowercase()), true).unwrap()
        };
        let analysis = spec_of(form);
        let probes = with_deep_stack(|| Probes::new(&analysis)).unwrap();
        let mut mutants = Vec::new();
        for letter in ["A", "B", "C", "D"].into_iter().filter(|letter| form.contains(letter)) {
            let held = format!("{letter}.hold(or: true)");
            let condition = if form.contains(&held) { &held } else { letter };
            for value in [true, false] {
                let stuck = format!("(if {condition} then {0} else {0})", !value);
                mutants.push((value, spec_of(&form.replace(condition, &stuck))));
            }
        }
        let mut outcomes = BTreeSet::new();
        for _ in 0..60 {
            let mut time = 0;
            let rows = Rows::from_iter((0..6).map(|_| {
                time += rng.u64(0..3);
                (time, Vec::from_iter((0..4).map(|_| (rng.u8(..4) > 0).then(|| rng.u64(0..2)))))
            }));
            let mut meter = probes.meter();
            rows.iter().for_each(|(time, cells)| meter.row(*time, cells));
            let parts = meter.finish(time + 4).triggers.remove(0).parts;
            let own = alarm_times(&analysis, &rows, time + 4);
            assert_eq!((parts[0].is_covered, parts.len()), (!own.is_empty(), 2 + mutants.len()), "{form}");
            for (part, (value, mutant)) in parts[2..].iter().zip(&mutants) {
                let differs = alarm_times(mutant, &rows, time + 4) != own;
                let expected = (PartKind::Decides { value: *value }, differs);
                assert_eq!((part.kind, part.is_covered), expected, "{}, of {form} on {rows:?}", part.wording);
                outcomes.insert(differs);
            }
        }
        assert_eq!(outcomes.len(), 2, "{form}");
    }
}

#[test]
fn every_construct_of_the_language_can_be_measured() {
    for seed in random::seeds(0..random::sweep(12, 600)) {
        let text = random::full_spec(seed);
        let analysis = analyse(&text).unwrap();
        let probes =
            with_deep_stack(|| Probes::new(&analysis)).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let measured = analysis.spec.triggers().filter(|(_, trigger)| !trigger.is_assumption).count();
        assert_eq!(probes.meter().finish(0).triggers.len(), measured, "{text}");
    }
}
