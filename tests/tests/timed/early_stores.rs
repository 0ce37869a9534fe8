//! In a spec with signals, a history moves on in the middle of an instant. That must come after its own new value, and
//! after all that read its past.

use lola_tests::harness::{Build, run_program};

/// The past of `x` is read only in the default of a lookup.
const LOOKUP: &str = "input x: Int8, id: UInt8
    output seen(k) spawn with id eval when id == k with x.hold(or: 0)
    output before @x := seen(7).hold(or: x[-1, 0])
    require heard: !silent(x, 1s)";

/// A stream that marks the values of the offset's operand says whether there were two. `late` makes that operand come
/// after its reader.
const MARKS: &str = "input x: Int8, never: Bool
    parameter limit: Int8 := 1
    struct Leg { value: UInt32, x: Int32 }
    function earlier(p) := max(Leg { value: 1, x: p[-1, 0] }.x, -7) * 3
    function own_past(p, q) := (own_past[-1, Leg { value: 1, x: 1 }])[-2, Leg { x: 1, value: 1 }]
    function is_low(p, q) := p <= 99 & true <-> limit >= 0
    output late: Leg
        eval @never with {
            let unused = ite(never.aggregate(over_discrete: 33, using: forall), late[-2, Leg { value: 0, x: 4 }], late[-1, Leg { x: 8, value: 1 }]);
            own_past(cast<Int32, Int32>(1), Leg { x: 8, value: 0 })
        }
        eval @x with Leg { x: earlier(cast<Int8, Int32>(limit)), value: 0 }
    require older: is_low(late.x, Leg { x: 0, value: 0 })[-2, never]";

const MAIN: &str = r#"
use lola_core::Time;

fn main() {
    let mut lookup = lookup::Monitor::new();
    let mut marks = marks::Monitor::new();
    let mut before = Vec::new();
    let mut waiting = Vec::new();
    for x in [10, 20, 30, 40] {
        let time = Time::from_millis(x as u64);
        lookup.accept_sample(time, lookup::Sample::X(x), |verdict| before.extend(verdict.outputs.before));
        marks.accept_sample(time, marks::Sample::X(x), |_| {});
        waiting.push(marks.waiting().count());
    }
    assert_eq!((before, waiting), (vec![0, 10, 20, 30], vec![1, 1, 0, 0]));
}"#;

#[test]
fn a_history_moves_on_after_its_value_and_its_readers() {
    run_program("early-stores", &[("lookup", LOOKUP), ("marks", MARKS)], MAIN, Build::default());
}
