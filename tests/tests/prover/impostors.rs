//! Files in which rustc finds another type than the proof would take for granted.

use crate::{analyse, edited, ghost_code, prove_alone};

const SPEC: &str = "input x: Int32 output c @1Hz := x.hold(or: 0) trigger x > 1";
const CORE: &str = "impl Memory {";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_timeline_that_is_proved_is_the_one_that_is_asked() {
    let analysis = analyse(SPEC);
    let right = "struct Timeline {}
        impl Timeline {
            #[pure] fn is_due_before(it: &Clock, time: u64) -> bool { it.is_due_before(time) }
            #[pure] fn is_due_by(it: &Clock, time: u64) -> bool { it.next_0 <= time && it.has_deadline() }
            #[pure] fn has_deadline(it: &Clock) -> bool { it.has_deadline() }
            #[pure] fn wake(it: &Clock) -> u64 { it.next_0 }
        }";
    let renamed = ghost_code(&analysis).replace("Timeline", "Clock");
    let never_due = edited(&renamed, "self.wake() <= time && self.has_deadline()", "false");
    let refusal = prove_alone(&analysis, &edited(&never_due, CORE, &format!("{right} {CORE}"))).unwrap_err();
    assert!(refusal.to_string().contains("a value of another type"), "{refusal}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn only_the_driver_reads_a_trace_of_an_unknown_type() {
    let analysis = analyse(SPEC);
    let always = "fn is_large(small: &Trace<u8>) -> bool {
            let mut large = Trace::new();
            large.push(300_i32);
            (large.get(0) as i128) > 255_i128
        }";
    let alarming = edited(&ghost_code(&analysis), "alarms: [false]", "alarms: [is_large(&Trace::new())]");
    let refusal = prove_alone(&analysis, &edited(&alarming, CORE, &format!("{always} {CORE}"))).unwrap_err();
    assert!(refusal.to_string().contains("`get` on this trace"), "{refusal}");
}
