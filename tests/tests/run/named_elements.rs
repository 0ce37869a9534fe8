//! An element that is picked by name, in the messages of `robot` in tests/logs/ros/write.py.

use crate::bag_formats::bag;
use crate::native::values;
use crate::{Folder, Outcome, run, writers};

const BAGS: [&str; 2] = ["robot.bag", "robot.db3"];
const PACK: &str = "/diagnostics.status[power: pack 1.2, left]";

/// `expected` has a cell for each message in which the input has a value.
#[track_caller]
fn assert_reads(ty: &str, source: &str, expected: &[&str]) {
    for name in BAGS {
        let mut found = values(&bag(name), ty, source);
        found.retain(|cell| !cell.is_empty());
        assert_eq!(found, expected, "{name}");
    }
}

fn read(ty: &str, source: &str) -> Outcome {
    let spec = format!("#[from={source:?}] input v: {ty} output o := v");
    run(&spec, bag("robot.db3"), &["--timed", "--format", "csv"])
}

#[test]
fn a_joint_is_found_wherever_it_stands() {
    assert_reads("Int8", "/joint_states.position[elbow]", &["1", "2", "4"]);
    assert_reads("Int8", "position[name = 'wrist']", &["10", "20", "30"]);
    assert_reads("Int8", "joint_states::position['7']", &["70"]);
    assert_reads("Int8", "position[knee] | position[elbow]", &["1", "2", "4"]);
}

#[test]
fn a_transform_is_found_by_its_child_or_by_any_other_field() {
    assert_reads("Int8", "/tf.transforms[base].transform.translation.x", &["1", "2", "3"]);
    assert_reads("Int8", "/tf.transforms[header.frame_id=map].transform.translation.x", &["9", "8"]);
    assert_reads("Int8", "/tf.transforms[header.stamp.sec=51].transform.translation.x", &["9"]);
    let twice = read("Int8", "/tf.transforms[base].transform.translation.x");
    assert!(twice.stderr.contains("at the time 1.02 s, a message of `/tf` has 2 elements named `base`"));
}

#[test]
fn a_whole_struct_and_a_list_of_sources_may_go_by_name() {
    let spec = format!(
        r#"struct Flat {{ x, y: Int8 }}
        #[from="/tf.transforms[odom].transform.translation"] input at: Flat
        #[from="{PACK}.level, /diagnostics.status[ns::cpu].level"] input levels: [UInt8; 2]
        output y := at.y  output sum := levels[0] + levels[1]"#
    );
    let outcome = run(&spec, bag("robot.bag"), &["--timed", "--format", "csv"]);
    let rows = Vec::from_iter(outcome.stdout.lines().filter(|row| !row.ends_with(",,")));
    assert_eq!(rows, ["time,y,sum", "0,,0", "0.01,-9,", "0.01,,1", "0.02,,2", "0.03,,3"], "{outcome:#?}");
}

#[test]
fn the_text_of_a_diagnostic_is_a_number_a_bool_or_a_variant() {
    let value = |key: &str| format!("{PACK}.values[{key}].value");
    assert_reads("Float32", &value("Voltage [V]"), &["12.5", "12.0", "11.5"]);
    assert_reads("Bool", &value("Present"), &["true"; 4]);
    read("Int8", &value("Voltage [V]")).assert_fails_with(&["is `12.5` at the time 1 s, which is no Int8"]);
    read("Float32", &value("Mode")).assert_fails_with(&["is `Charging`"]);
    let spec = format!(
        "enum Mode {{ Idle, Charging }} #[from={:?}] input mode: Mode trigger mode == Mode::Charging",
        value("Mode")
    );
    assert!(run(&spec, bag("robot.db3"), &[]).stdout.contains("4 alarms"));
}

#[test]
fn a_name_that_no_message_has_is_an_error() {
    read("Float64", "/joint_states.position[elbo]").assert_fails_with(&[
        "no message of `/joint_states` has an element named `elbo`",
        "`7`, `elbow`, `wrist`",
        "mean `elbow`",
    ]);
    read("Float64", &format!("{PACK}.values[Current].value"))
        .assert_fails_with(&["named `Current`", "`Mode`, `Present`"]);
    read("Float64", "/joint_states.effort[elbow]").assert_fails_with(&["no input has a value"]);
    read("Float64", "/joint_states.position[colour=red]").assert_fails_with(&["has no field"]);
}

#[test]
fn a_transform_may_give_the_time_unless_that_loses_a_value() {
    let with_time_of = |frame: &str| {
        let spec = r#"#[from="/tf.transforms[odom].transform.translation.x"] input x: Int8 output o := x"#;
        let time = format!("transforms[{frame}].header.stamp");
        run(spec, bag("robot.db3"), &["--timed", "--start", "0", "--time", &time, "--format", "csv"])
    };
    let outcome = with_time_of("odom");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(0), "time,o\n51,9\n"), "{outcome:#?}");
    with_time_of("wheel").assert_fails_with(&["recorded at 1.01 s, which lacks `transforms[wheel]"]);
}

#[test]
fn fields_lists_the_names() {
    let listed = Outcome::of(&mut Folder::new("", bag("robot.bag")).lola(&["fields", "log.csv"])).stdout;
    let lines = [
        "/joint_states.name[0]\n",
        "/joint_states.position[0]  of any number of elements, by name ['7'] [elbow] [wrist]\n",
        "/diagnostics.status[0].level  of any number of elements, by name [ns::cpu] [power: pack 1.2, left]\n",
        "by name [Mode] [Present] [Voltage [V]]\n",
    ];
    assert!(lines.iter().all(|line| listed.contains(line)), "{listed}");
}

#[test]
fn an_element_of_a_ulog_may_be_picked_by_an_integer() {
    assert_eq!(values(&writers::ulog(5).bytes, "Float64", "gps.fence[tilt=-7].lat"), ["47.1", "47.1"]);
}
