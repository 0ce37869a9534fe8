//! What a compiled monitor does at the edges of time, stated by hand. The reference must say the same.

use lola_tests::harness::{Build, Monitors};
use lola_tests::timed::{Call, Reply};
use lola_tests::{Spec, Value};
use std::sync::LazyLock;

const MS: u64 = 1_000_000;
const SECOND: u64 = 1000 * MS;
const END: u64 = u64::MAX;

#[derive(Clone, Copy)]
enum Subject {
    Watch,
    Thirds,
    Halves,
    Fifths,
    Events,
    Close,
}

static SPECS: LazyLock<[Spec; 6]> = LazyLock::new(|| {
    [
        "output seen @x := now() output n @1Hz := x.aggregate(over: 2s, using: count)",
        "output third @3Hz := now() output second @1Hz := third.aggregate(over: 1s, using: count)",
        "output n @9223372036854775807ns := x.aggregate(over: 18446744073709551615ns, using: count) output seen @x := now()",
        // Five of these end at 2^64 - 1 ns.
        "output n @3689348814741910323ns := x.aggregate(over: 18446744073709551614ns, using: count)",
        "output seen @x := now()",
        "output a @10.25ns := now() output b @10.5ns := now() output seen @x := now()",
    ]
    .map(|text| Spec::parse(&format!("input x: Bool {text}")))
});
static MONITORS: LazyLock<Monitors> =
    LazyLock::new(|| Monitors::build("timed-edges", &*SPECS, Build::default()));

fn event(time: u64) -> Call {
    Call::Accept(time, vec![Some(Value::Bool(true))])
}

fn replies(subject: Subject, calls: &[Call]) -> Vec<Reply> {
    MONITORS.check_calls(subject as usize, calls)
}

/// Each verdict as its time, its values and its faults.
fn told(subject: Subject, calls: &[Call]) -> Vec<String> {
    let verdicts = replies(subject, calls).into_iter().flat_map(|reply| reply.verdicts);
    let lines = verdicts.map(|verdict| {
        let outputs = SPECS[subject as usize].outputs().zip(verdict.outputs);
        let values = outputs.filter_map(|(output, value)| Some(format!(" {}={}", output.name, value?)));
        let faults = verdict.faults.iter().map(|fault| format!(" !{fault}"));
        format!("{}{}", verdict.time, values.chain(faults).collect::<String>())
    });
    lines.collect()
}

#[test]
fn a_clock_that_runs_backwards_is_a_fault_and_time_stands_still() {
    let calls = [event(50), event(20), event(50), Call::Advance(0), event(0), event(60)];
    assert_eq!(
        told(Subject::Watch, &calls),
        ["50 seen=50", "50 seen=50 !time", "50 seen=50", "50 seen=50 !time", "60 seen=60"]
    );
}

#[test]
fn an_event_on_a_deadline_comes_before_it_unless_that_is_taken() {
    let calls = [
        event(SECOND),
        Call::Advance(SECOND),
        event(SECOND),
        Call::Advance(2 * SECOND),
        event(5),
        Call::Advance(4 * SECOND),
    ];
    let expected = [
        "1000000000 seen=1000000000",
        "1000000000 n=1",
        "1000000001 seen=1000000001",
        "2000000000 n=2",
        "2000000001 seen=2000000001 !time",
        "3000000000 n=2",
        "4000000000 n=1",
    ];
    assert_eq!(told(Subject::Watch, &calls), expected);
}

#[test]
fn a_late_event_waits_for_every_deadline_within_the_same_nanosecond() {
    let calls = [Call::AdvanceOnce(11), event(10), event(3)];
    assert_eq!(told(Subject::Close, &calls), ["10 a=10", "10 b=10", "11 seen=11", "11 seen=11 !time"]);
}

#[test]
fn after_a_long_pause_every_deadline_comes_and_they_can_be_taken_singly() {
    let later = 3 * 3600 * SECOND;
    let calls = [
        event(MS),
        Call::CatchUpOnce(later),
        Call::AdvanceOnce(later),
        event(later),
        Call::CatchUpOnce(later),
        Call::AdvanceOnce(later),
    ];
    let counts: Vec<usize> =
        replies(Subject::Watch, &calls).iter().map(|reply| reply.verdicts.len()).collect();
    assert_eq!(counts, [1, 1, 1, 10_798, 0, 1]);
    let told = told(Subject::Watch, &calls);
    assert_eq!(told[2..4], ["2000000000 n=1", "3000000000 n=0"]);
    assert_eq!(
        told[10_799..],
        ["10799000000000 n=0", "10800000000000 seen=10800000000000", "10800000000000 n=1"]
    );
}

#[test]
fn periods_never_drift() {
    let replies = replies(Subject::Thirds, &[Call::Advance(333_333_333), Call::Advance(3600 * SECOND)]);
    assert_eq!(replies[0], Reply { next_deadline: Some(333_333_334), ..Reply::default() });
    assert_eq!(replies[1].verdicts.len(), 3 * 3600);
    for (second, three) in (0..).zip(replies[1].verdicts.chunks(3)) {
        let found: Vec<_> =
            three.iter().map(|verdict| (verdict.time - second * SECOND, verdict.outputs[1])).collect();
        assert_eq!(found, [(333_333_333, None), (666_666_666, None), (SECOND, Some(Value::Int(3)))]);
    }
}

#[test]
fn events_go_on_at_the_end_of_time() {
    let calls = [event(END - 1), event(END), Call::Advance(END), event(END), event(0)];
    let last = format!("{END} seen={END}");
    assert_eq!(
        told(Subject::Events, &calls),
        [format!("{0} seen={0}", END - 1), last.clone(), last.clone(), format!("{last} !time")]
    );
}

#[test]
fn the_last_deadline_lies_before_the_end_of_time() {
    let calls = [event(0), Call::Advance(END), event(END - 1), event(END), Call::Advance(END)];
    let expected = [
        "0 seen=0".to_owned(),
        format!("{} n=1", END / 2),
        format!("{} n=1", END - 1),
        format!("{END} seen={END}"),
        format!("{END} seen={END}"),
    ];
    assert_eq!(told(Subject::Halves, &calls), expected);
    let replies =
        replies(Subject::Fifths, &[event(1), Call::AdvanceOnce(END), Call::Advance(END), event(END)]);
    let found: Vec<_> = replies.iter().map(|reply| (reply.verdicts.len(), reply.next_deadline)).collect();
    assert_eq!(found, [(1, Some(END / 5)), (1, Some(END / 5 * 2)), (3, None), (1, None)]);
}
