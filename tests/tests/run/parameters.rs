//! `--set`, and parameters that follow the log.

use crate::writers::{self, Log};
use crate::{Folder, Outcome, run};

const SPEC: &str = "input x: Int32
    parameter limit: Int32 in 0..=100 := 12
    parameter gain: Float32 := 0.5
    parameter pair: (UInt8, Bool) := (1, true)
    output ahead := x[1, 0] + limit
    output scaled := if pair.1 then cast<Float32>(pair.0) * gain else 0.0";

const TIMED: &str = "input x: Int32
    parameter limit: Int32 in 0..=100 := 12
    output event @true := limit
    output deadline @1Hz := limit";

/// The values of a run, without their header.
#[track_caller]
fn rows(spec: &str, log: impl AsRef<[u8]>, options: &[&str]) -> Vec<String> {
    let outcome = run(spec, log, &[&["--format", "csv"], options].concat());
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    outcome.stdout.lines().skip(1).map(String::from).collect()
}

#[test]
fn set_replaces_the_default_and_the_log() {
    assert_eq!(rows(SPEC, "x\n1\n2\n", &[]), ["0,14,0.5", "1,12,0.5"]);
    let set = ["--set", "limit=100", "--set", "gain = -2", "--set", "pair.0=0x10"];
    assert_eq!(rows(SPEC, "x,limit\n1,5\n2,500\n", &set), ["0,102,-32.0", "1,100,-32.0"]);
    assert_eq!(rows(SPEC, "x\n1\n", &["--set", "pair=(4, true)"]), ["0,12,2.0"]);
    assert_eq!(rows(TIMED, "time,x\n0.5,1\n", &["--set", "limit=7", "--end", "1.5"]), ["0,7,", "1,,7"]);
}

#[test]
fn set_takes_a_duration() {
    let spec = "input x: Int8 parameter patience: UInt64 in 100ms..=5s := 500ms output shown @x := patience";
    assert_eq!(rows(spec, "time,x\n0,1\n", &["--set", "patience=1.5s"]), ["0,1500000000"]);
    run(spec, "time,x\n0,1\n", &["--set", "patience=5Hz"]).assert_fails_with(&["takes a whole number"]);
}

#[test]
fn a_wrong_setting_says_what_is_wrong() {
    let folder = Folder::new(SPEC, "x\n1\n");
    for (setting, message) in [
        ("limt=3", "`--set` names `limt`, which is no parameter\n  help: did you mean `limit`?"),
        ("x=3", "which is no parameter\n  help: the parameters are `limit`, `gain`, `pair`"),
        ("pair.2=3", "`--set` names `pair.2`, which is no parameter"),
        ("limit=101", "`--set` has `101` for `limit`, which is outside its range 0..=100"),
        ("limit=1.5", "`1.5` for `limit`, which takes a whole number from -2147483648 to 2147483647"),
        ("pair.0=256", "which takes a whole number from 0 to 255"),
        ("pair.1=yes", "which takes `true` or `false`"),
        ("gain=1e39", "which takes a number that Float32 holds"),
        ("pair=3", "which takes a list of 2 values"),
        ("limit", "expected NAME=VALUE"),
    ] {
        folder.run(&["--set", setting]).assert_fails_with(&[message]);
    }
    folder
        .run(&["--set", "pair=1,true", "--set", "pair.0=2"])
        .assert_fails_with(&["gives `pair.0` two values"]);
    run("parameter f: Float64 in 0.0..=1.0 := 0.0 trigger f > 0.5", "x\n1\n", &["--set", "f=NaN"])
        .assert_fails_with(&["outside its range 0.0..=1.0"]);
}

#[test]
fn arrays_structs_and_enums_are_set_whole_or_in_parts() {
    let spec = "enum Frame { Quad = 4, Hexa = 6 }  struct Band { low, high: Int8 }  input x: Int8
        parameter frame: Frame := Frame::Quad
        parameter band: Band := Band { low: 1, high: 2 }
        parameter gains: [Int8; 2] in 0..=9 := [3, 4]
        output a := frame  output b := band.high - band.low  output c := gains[x]";
    let log = "x\n0\n1\n";
    let whole = ["--set", "frame=Hexa", "--set", "band=-1,9", "--set", "gains=[7, 8]"];
    assert_eq!(rows(spec, log, &whole), ["0,Hexa,10,7", "1,Hexa,10,8"]);
    let parts = ["--set", "frame=6", "--set", "band.high=5", "--set", "gains[1]=0"];
    assert_eq!(rows(spec, log, &parts), ["0,Hexa,4,3", "1,Hexa,4,0"]);
    assert_eq!(rows(spec, "x,frame,gains[1]\n0,,\n1,Hexa,9\n", &[]), ["0,Quad,1,3", "1,Hexa,1,9"]);
    for (setting, message) in [
        ("frame=5", "which is no variant of `Frame`\n  help: its variants are `Quad`, `Hexa`"),
        ("gains=1,10", "`--set` has `10` for `gains[1]`, which is outside its range 0..=9"),
        ("band=Band { high: 1, low: 0 }", "or set one, as in `--set band.low=VALUE`"),
    ] {
        run(spec, log, &["--set", setting]).assert_fails_with(&[message]);
    }
}

#[test]
fn a_column_sets_the_value_of_its_row_and_of_those_after_it() {
    let log = "x,limit,gain\n1,,\n2,20,1.5\n3,,\n4,40,\n";
    assert_eq!(rows(SPEC, log, &[]), ["0,14,0.5", "1,23,1.5", "2,24,1.5", "3,40,1.5"]);
    assert!(run(SPEC, log, &[]).stderr.contains("the parameter `limit` follows the column `limit`"));
    run(SPEC, "x,limit\n1,high\n", &[]).assert_fails_with(&["line 2", "`high`"]);
    run(SPEC, "x,limit,limit\n1,2,3\n", &[]).assert_fails_with(&["two columns are named `limit`"]);
}

#[test]
fn a_change_makes_no_instant_and_reaches_no_earlier_deadline() {
    let log = "time,x,limit\n0,1,\n1.5,,20\n2.5,1,30\n3,,40\n4.5,,50\n";
    assert_eq!(rows(TIMED, log, &[]), ["0,12,", "1,,12", "2,,20", "2.5,30,", "3,,40", "4,,40"]);
    assert_eq!(rows(TIMED, log, &["--hold"]), rows(TIMED, log, &[]));
    assert_eq!(rows(TIMED, log, &["--start", "1.75", "--end", "2.75"]), ["0.75,30,", "1,,30"]);
    assert_eq!(rows(TIMED, log, &["--start", "1.6", "--end", "2.4"]), Vec::<String>::new());
    // A row whose time is wrong holds up no later change.
    let log = "time,x,limit\n0,1,\n99,1,20\n0.5,1,30\n";
    assert_eq!(rows(TIMED, log, &["--end", "1"]), ["0,12,", "0.5,30,", "1,,30"]);
}

#[test]
fn a_value_outside_the_range_is_refused_and_reported() {
    let outcome = run(SPEC, "x,limit\n1,20\n2,101\n3,30\n", &["--format", "csv"]);
    outcome.assert_fails_with(&[
        "the parameter `limit` is 101 on line 3, outside its range 0..=100, so it stayed 20",
    ]);
    assert_eq!(outcome.stdout, "position,ahead,scaled\n0,22,0.5\n1,23,0.5\n2,30,0.5\n");
}

const FOLLOWER: &str = r#"#[from="imu.z"] input z: Float32
    #[from="parameters.TILT_MAX"] parameter tilt: Float32 in 0.0..=90.0 := 45.0
    #[from="parameters.ARMED"] parameter is_armed: Bool := false
    output limit := if is_armed then tilt + z else z"#;

/// A message at each half second from 10 s, with `z` counting from 0. `TILT_MAX` starts as 20 and is set to `later`
/// after the second message.
pub fn ulog(later: f32) -> Vec<u8> {
    let mut log = Log::default();
    log.bytes.extend([&b"ULog\x01\x12\x35\x01"[..], &10_000_000_u64.to_le_bytes()].concat());
    log.add_ulog(b'F', &[b"imu:uint64_t timestamp;float z;"]);
    log.add_ulog(b'F', &[b"stale:uint64_t timestamp;"]);
    log.add_ulog(b'P', &[b"\x0efloat TILT_MAX", &20_f32.to_le_bytes()]);
    log.add_ulog(b'P', &[b"\x0dint32_t ARMED", &1_i32.to_le_bytes()]);
    log.add_ulog(b'A', &[b"\0\0\0imu"]);
    log.add_ulog(b'A', &[b"\0\x01\0stale"]);
    for step in 0..4_u8 {
        let micros = 10_000_000 + 500_000 * u64::from(step);
        log.add_ulog(b'D', &[&[0, 0], &micros.to_le_bytes(), &f32::from(step).to_le_bytes()]);
        if step == 1 {
            // The stamp of the last message is not the time of the change.
            log.add_ulog(b'D', &[&[1, 0], &0_u64.to_le_bytes()]);
            log.add_ulog(b'P', &[b"\x0efloat TILT_MAX", &later.to_le_bytes()]);
        }
    }
    log.bytes
}

/// The same flight. ArduPilot writes its parameters after the first messages, and all as floats.
fn dataflash(later: f32) -> Vec<u8> {
    let mut log = writers::dataflash(0);
    log.add_fmt(90, 15, "IMUZ", "Qf", "TimeUS,z");
    log.add_fmt(91, 31, "PARM", "QNf", "TimeUS,Name,Value");
    for step in 0..4_u8 {
        let micros = 10_000_000 + 500_000 * u64::from(step);
        log.add_dataflash(90, &[&micros.to_le_bytes(), &f32::from(step).to_le_bytes()]);
        let changes = [("TILT_MAX", 20.0, 0), ("ARMED", 1.0, 0), ("TILT_MAX", later, 1)];
        for (name, value, _) in changes.into_iter().filter(|&(.., after)| after == step) {
            let name = format!("{name:\0<16}");
            log.add_dataflash(91, &[&(micros + 1).to_le_bytes(), name.as_bytes(), &value.to_le_bytes()]);
        }
    }
    log.bytes
}

#[test]
fn from_follows_the_parameters_of_an_autopilot() {
    for (log, topic) in [(ulog as fn(f32) -> Vec<u8>, "imu"), (dataflash, "IMUZ")] {
        let spec = FOLLOWER.replace("imu", topic);
        assert_eq!(rows(&spec, log(30.0), &[]), ["0,20.0", "1,21.0", "2,32.0", "3,33.0"]);
        assert_eq!(rows(&spec, log(30.0), &["--set", "tilt=5"]), ["0,5.0", "1,6.0", "2,7.0", "3,8.0"]);
        let timed = format!("{spec} output sampled @4Hz := tilt");
        let expected =
            ["0,20.0,", "0.25,,20.0", "0.5,21.0,", "0.5,,20.0", "0.75,,30.0", "1,32.0,", "1,,30.0"];
        assert_eq!(rows(&timed, log(30.0), &["--start", "10", "--end", "11"]), expected);
        assert_eq!(rows(&timed, log(30.0), &["--start", "11.4", "--end", "11.5"]), ["0.1,33.0,"]);

        let outcome = run(&spec, log(95.0), &[]);
        outcome
            .assert_fails_with(&["`tilt` is 95.0 at the time 10.5", "range 0.0..=90.0, so it stayed 20.0"]);
        outcome.assert_fails_with(&["is `parameters.TILT_MAX`, which starts as 20.0 and changes 1 time"]);
        run(&spec.replace("TILT_MAX", "TILT_MAXX"), log(30.0), &[]).assert_fails_with(&[
            "has no parameter `parameters.TILT_MAXX`",
            "did you mean `parameters.TILT_MAX`?",
        ]);
        run(&spec.replace("ARMED", "TILT_MAX"), log(30.0), &[])
            .assert_fails_with(&["`parameters.TILT_MAX` is 20.0 at the start, which does not fit Bool"]);
    }
}

#[test]
fn a_log_without_parameters_leaves_the_default_with_a_warning() {
    let bag = writers::mcap(0..2, writers::Packing::Loose).bytes;
    for log in [&b"z\n1\n"[..], &bag] {
        let outcome = run(FOLLOWER, log, &[]);
        let warning =
            "`parameters.TILT_MAX`, so `tilt` keeps its default; give it a value with `--set tilt=VALUE`";
        assert!(outcome.status == Some(0) && outcome.stderr.contains(warning), "{outcome:#?}");
    }
}

#[test]
fn explain_lists_the_parameters_and_draws_their_readers() {
    for options in [&[][..], &["--timed"]] {
        let folder = Folder::new(FOLLOWER, "");
        let explain =
            |more: &[&str]| Outcome::of(folder.lola(&["explain", "spec.lola"]).args(options).args(more));
        let text = Vec::from_iter(explain(&[]).stdout.split_whitespace()).join(" ");
        let table = "parameter type default range from read by \
            tilt Float32 45.0 0.0..=90.0 parameters.TILT_MAX limit is_armed Bool false any parameters.ARMED limit";
        assert!(text.contains(table) && text.matches("tilt").count() == 1, "{text}");
        let graph = explain(&["--graph", "dot"]).stdout;
        let arrows = Vec::from_iter(graph.lines().filter(|line| line.contains("->")).map(str::trim));
        assert_eq!(arrows, ["s1 -> s0 [label=\"0\"];", "s1 -> p0;", "s1 -> p1;"]);
    }
}
