//! Monitors with so many signals and timers that their gates are nested, their timers lie in groups, and their causes
//! and alarms take several words. The checks are in `gates.rs.in`.

use lola_tests::analyse;
use lola_tests::harness::{Build, run_program};

const SENSORS: usize = 35;

/// Sensor `n` has the requirements `2 n` and `2 n + 1`.
fn sensors() -> String {
    let each = (0..SENSORS).map(|n| {
        let next = (n + 1) % SENSORS;
        let patience = 10 * (n + 1);
        format!(
            "input p{n}: Bool
            require alive{n}: !silent(p{n}, {patience}ns)
            require calm{n} while p{next}: !p{n}\n"
        )
    });
    each.collect()
}

#[test]
fn each_of_many_requirements_has_its_alarms_and_deadlines() {
    let returned = sensors();
    // With a formatted message the monitor keeps its verdict.
    let kept = format!("{returned} trigger p0 && !p0 \"{{}}\".format(p0)");
    let [returned_bytes, kept_bytes] = [&returned, &kept].map(|text| {
        let analysis = analyse(text).unwrap();
        analysis.plan.monitor_bytes(&analysis.spec)
    });
    let fields = String::from_iter((0..SENSORS).map(|n| format!("p{n}: values[{n}],")));
    let main = include_str!("gates.rs.in")
        .replace("SENSORS_OF_THE_SPEC", &SENSORS.to_string())
        .replace("FIELDS", &fields)
        .replace("PLANNED_BYTES", &format!("[{returned_bytes}, {kept_bytes}]"));
    run_program("gates", &[("returned", &returned), ("kept", &kept)], &main, Build::default());
}
