//! The emitted code of one small spec for each feature, so that a change of it shows in review.
//!
//! After an intended change, `INSTA_UPDATE=always cargo test --test generated snapshots` writes them anew.

use crate::{GHOST, PARALLEL, SHIPPED};
use lola_build::internal::emit::Options;
use lola_tests::emit;

pub const OFFSETS: &str = "input altitude: Int32
output climb := altitude - altitude[-1, altitude]
trigger climb > 50 && altitude[1, 0] > 600 \"Climbing into the ceiling.\"";

const TIMED_WINDOWS: &str = "input speed: Int32
output peak @1Hz := speed.aggregate(over: 2500ms, using: max, or: 0)
output mean @1Hz := speed.aggregate(over: 1min, using: avg, or: 0)
trigger peak > mean \"Uneven.\"";

const INSTANCES: &str = "input sender: UInt8
output seen(id) spawn with sender eval when sender == id with seen(id).last(or: 0) + 1 close when seen(id).hold(or: 0) > 9
output peers @1Hz := seen.aggregate(over_instances: all, using: count)";

/// Compares the code for `spec` with the snapshot `name`. It must have `feature`, or the snapshot shows nothing of that.
fn assert_emits(name: &str, spec: &str, options: Options, feature: &str) {
    let code = emit(spec, options).unwrap();
    assert!(code.contains(feature), "the code for `{name}` has no `{feature}`");
    let code = code.replacen(env!("CARGO_PKG_VERSION"), "VERSION", 1);
    insta::with_settings!({ prepend_module_to_snapshot => false, description => spec, omit_expression => true }, {
        insta::assert_snapshot!(name, code);
    });
}

/// A test for each `name: options, feature, spec;`.
macro_rules! snapshots {
    ($($name:ident: $options:expr, $feature:expr, $spec:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_emits(stringify!($name), $spec, $options, $feature);
        }
    )*};
}

snapshots! {
    offsets: SHIPPED, "fn postfix_step", OFFSETS;
    offsets_ghost: GHOST, "fn spec_climb", OFFSETS;
    rings: SHIPPED, "Bits<", "input p: Bool, x: Int16\ntrigger p[-9, false] && p[-90, false] && x > x[-300, 0]";
    arithmetic: SHIPPED, "wrapping_add",
        "input a: UInt8, b: Int32\noutput safe := cast<UInt8, Int32>(a) + 1\noutput share := if b != 0 then safe / b else b << 2\nassume b < 100";
    shared_calls: SHIPPED, "fn shared_sin_0", "input x: Float32\noutput a := sin(x) + 1.0\noutput b := sin(x) * a[-1, 0.0]";
    columns: SHIPPED, "mod columns", "input x: Int32\ntrigger x < 200 && x[-1, 0] < 200 && x[-2, 0] < 200 \"Low.\"";
    tuples: SHIPPED, "(i8, bool)", "input pair: (Int8, Bool)\noutput swapped := (pair.1, pair.0 + 1)";
    types: SHIPPED, "pub mod types",
        "enum Mode { Ground, Hold = 4 }\nstruct Fix { mode: Mode, at: [Int16; 2] }\ninput fix: Fix\noutput before := fix[-1, fix]";
    worded_alarms: SHIPPED, "const WORDING_0",
        "enum Gear: Int8 { Back = -1, Other = _ }\ninput gears: [Gear; 2]\ntrigger eval when gears[0] != gears[1] with \"In {}.\".format(gears)";
    past_operators: SHIPPED, "fn eval_ready_once_p", "input p, q: Bool\noutput ready := once[0, 5](p) && since(p, q)";
    future_operators: SHIPPED, "ahead::Eventually", "input p: Bool\ntrigger !eventually[0, 50](p) \"No answer.\"";
    counted_windows: SHIPPED, "window_x_median_5",
        "input x: Int16\noutput sum := x.aggregate(over_discrete: 3, using: sum)\noutput middle := x.aggregate(over_discrete: 5, using: median)";
    pacing: SHIPPED, "fn clock_change",
        "input a, b: Int32\noutput change eval @a when a > 0 with a - a.last(or: 1)\noutput either @(a || b) := a.hold(or: 0) + b.get(or: 0)";
    periods: SHIPPED, "const PARTS", "input x: Int8\noutput fast @3Hz := x.hold(or: 0)\ntrigger @1Hz fast < 0";
    timed_windows: SHIPPED, "Staggered", TIMED_WINDOWS;
    timed_windows_ghost: GHOST, "fn holds_speed_max_2500ms", TIMED_WINDOWS;
    instances: SHIPPED, "fn clock_seen_close", INSTANCES;
    instances_ghost: GHOST, "struct Model", INSTANCES;
    local_periods: SHIPPED, "fn set_local",
        "input id: UInt8\noutput beats(k) spawn with id eval @Local(2s) with id.aggregate(over: 2s, using: count)";
    labels: SHIPPED, "const CODES",
        "input p, q: Bool\n/// An answer comes *soon*.\n#[id=\"A-1\", severity=\"critical\", code=17]\nrequire answers upon p within 3: q\ntrigger both: p && q";
    formatted_messages: SHIPPED, "struct Raised0",
        "input level: Int8\ntrigger eval when level > 9 with \"Level {} is high.\".format(level)";
}

/// Only a spec of some weight is shared among threads, so this shows the lines that start and join them.
#[test]
fn parallel() {
    let code = emit(include_str!("../../released/parallel.lola"), PARALLEL).unwrap();
    let words = ["task_", "Task", "given", "Given", "parts", "parallel", "either", "Heap"];
    let outline: Vec<&str> =
        code.lines().filter(|line| words.iter().any(|word| line.contains(word))).collect();
    assert!(outline.iter().any(|line| line.contains("parallel::join")));
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(outline.join("\n"));
    });
}
