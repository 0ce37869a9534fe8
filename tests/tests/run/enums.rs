//! Enums in logs and in reports.

use crate::plot::plot;
use crate::writers::{self, Log, Packing};
use crate::{Folder, Outcome, run};
use serde_json::json;

const CLOSED: &str = "enum Mode { Ground = 1, AutoHold = 4, Return }";
const OPEN: &str = "enum Mode { Ground = 1, AutoHold = 4, Other = _ }";

fn echo(declared: &str, source: &str, log: impl AsRef<[u8]>) -> Outcome {
    let spec = format!("{declared} #[from=\"{source}\"] input v: Mode output o := v");
    run(&spec, log, &["--format", "csv"])
}

#[track_caller]
fn names(outcome: &Outcome) -> Vec<&str> {
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    outcome.stdout.lines().skip(1).map(|row| row.split_once(',').unwrap().1).collect()
}

#[test]
fn a_cell_has_the_name_or_the_number() {
    let outcome = echo(CLOSED, "v", "v\nGround\nMode::AutoHold\n5\n4.0\n0x1\nAUTO_HOLD\n");
    assert_eq!(names(&outcome), ["Ground", "AutoHold", "Return", "AutoHold", "Ground", "AutoHold"]);
    let spec = format!("{CLOSED} input v: [Mode; 2] output o := v");
    assert_eq!(names(&run(&spec, "v\n\"[Return, Ground]\"\n", &["--format", "csv"])), ["Return,Ground"]);
}

#[test]
fn a_variant_with_the_name_of_its_column_is_no_header() {
    let outcome = echo("enum Mode { Armed, Safe }", "armed", "armed\nArmed\nSafe\nArmed\n");
    assert_eq!(names(&outcome), ["Armed", "Safe", "Armed"]);
}

#[test]
fn a_closed_enum_refuses_what_it_does_not_name() {
    let variants = "Ground = 1, AutoHold = 4, Return = 5";
    echo(CLOSED, "v", "v\n1\n0\n").assert_fails_with(&["line 3", "`0` is no variant of `Mode`", variants]);
    echo(CLOSED, "v", "v\n257\n").assert_fails_with(&["`257` is no variant"]);
    echo(CLOSED, "v", "v\nRetrun\n").assert_fails_with(&["`Retrun` is no variant", "did you mean `Return`"]);
    echo(CLOSED, "imu.z", writers::ulog(2).bytes)
        .assert_fails_with(&["0.0, which `imu.z` is at the time 1 s"]);
    echo(CLOSED, "MISC.n", writers::dataflash(2).bytes).assert_fails_with(&["`text`", "no variant"]);
}

#[test]
fn an_open_enum_takes_all_but_says_so_of_a_name() {
    let outcome = echo(OPEN, "v", "v\n4\n0\n-300\nLand\nFlip\n");
    assert_eq!(names(&outcome), ["AutoHold", "Other", "Other", "Other", "Other"]);
    assert_eq!(outcome.stderr.matches("note:").count(), 1, "{outcome:#?}");
    assert!(outcome.stderr.contains("line 5: `Land` is no variant of `Mode`, so it is read as `Other`"));
    echo(OPEN, "v", "v\n1.5\n").assert_fails_with(&["`1.5` is not a whole number"]);
    assert_eq!(names(&echo(OPEN, "imu.z", writers::ulog(3).bytes)), ["Other", "Ground", "Other"]);
}

#[test]
fn a_native_log_may_have_the_name_as_text() {
    let declared = "enum Mode { Base, Text, Other = _ }";
    assert_eq!(names(&echo(declared, "MISC.n", writers::dataflash(2).bytes)), ["Text"]);
    let frames = echo(declared, "imu.header.frame_id", writers::mcap(0..2, Packing::Loose).bytes);
    assert_eq!(names(&frames), ["Base", "Other"]);
    assert!(frames.stderr.contains("`ase`, which `/imu.header.frame_id` is"), "{frames:#?}");

    let mut ulog = Log::default();
    ulog.bytes.extend(b"ULog\x01\x12\x35\x01\0\0\0\0\0\0\0\0");
    ulog.add_ulog(b'F', &[b"state:uint64_t timestamp;char[6] name;"]);
    ulog.add_ulog(b'A', &[&[0, 0, 0], b"state"]);
    ulog.add_ulog(b'D', &[&[0, 0], &5_u64.to_le_bytes(), b"TEXT\0x"]);
    assert_eq!(names(&echo(declared, "state.name", ulog.bytes)), ["Text"]);
}

#[test]
fn a_parameter_follows_a_column_of_names() {
    let spec =
        format!("{CLOSED} input x: Bool parameter p: Mode := Mode::Ground output o := if x then p else p");
    assert_eq!(names(&run(&spec, "x,p\n1,\n1,Return\n", &["--format", "csv"])), ["Ground", "Return"]);
    run(&spec, "x,p\n1,2\n", &[]).assert_fails_with(&["`2` is no variant of `Mode`"]);
}

#[test]
fn every_report_shows_the_name() {
    let spec = format!(
        r#"{CLOSED} input mode: Mode
        output last(m: Mode) spawn with mode eval when mode == m with mode
        trigger(m: Mode) spawn with mode eval when mode == m && m == Mode::Return with "In {{}}.".format(mode)"#
    );
    let folder = Folder::new(&spec, "time,mode\n0,4\n1,5\n");
    assert_eq!(folder.run(&[]).events(), ["alarm at 1 s for Return (line 3): In Return."]);
    assert_eq!(
        folder.run(&["--format", "jsonl"]).stdout.trim(),
        r#"{"at":1000000000,"trigger":0,"message":"In Return.","key":["Return"],"arguments":["Return"]}"#
    );
    assert_eq!(folder.run(&["--format", "csv"]).stdout, "time,last\n0,AutoHold=AutoHold\n1,Return=Return\n");

    let (_, data) = plot(&folder, &[]);
    let chart = &data["streams"][0];
    assert_eq!(chart["type"], "Mode");
    assert_eq!(chart["variants"], json!(["Ground", "AutoHold", "Return"]));
    assert_eq!(chart["least"], json!([1, 2]));

    let explained = Outcome::of(&mut folder.lola(&["explain", "spec.lola"])).stdout;
    assert!(explained.contains("m: Mode") && !explained.contains("UInt8"), "{explained}");
}

#[test]
fn a_number_without_a_variant_is_told_with_its_value() {
    let spec = format!("{CLOSED} input n: UInt8 output mode := cast<Mode>(n)");
    let expected = "fault at position 1 (line 3): number 7 without a variant of Mode in mode";
    assert_eq!(run(&spec, "n\n4\n7\n", &[]).events(), [expected]);
    let constant = run(&format!("{CLOSED} constant m: Mode := cast<Mode>(3 + 4)"), "n\n1\n", &[]);
    assert!(constant.stderr.contains("number 7 without a variant of Mode"), "{constant:#?}");
}
