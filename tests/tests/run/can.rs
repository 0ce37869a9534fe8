//! CAN logs: the forms of `candump` and of Vector's ASC, and what a DBC file makes of their frames.

use crate::mavlink::read;
use crate::{Folder, Outcome};

pub const CAR: &[u8] = include_bytes!("car.dbc");
const DBC: [&str; 2] = ["--dbc", "car.dbc"];

/// The same frames in each form: `Engine` at 1000 rpm, a remote and an error frame, `Wide` as CAN FD, and `Engine` at 1 rpm.
pub const FORMS: [&str; 7] = [
    "(10.000000) can0 100#A00F7D0BFFF01C00\n(10.25) can0 100#R8\n(10.5) can0 20000004#0004000000000000\n\
     (10.75) can0 18FEF1FE##1000000000000F83F00000000 R\n(11.0) can0 100#04.00.00.00.00.00.00.00_9\n",
    "# A comment\r\n (000.000000)  can0  100   [8]  A0 0F 7D 0B FF F0 1C 00   '..}... .'\r\n (000.250000)  can0  100   [8]  remote request\r\n\
     (000.500000)  can0  20000004   [8]  00 04 00 00 00 00 00 00   ERRORFRAME\r\n\tcontroller-problem{rx-error-warning}\r\n\
     (000.750000)  can0  18FEF1FE  [12]  00 00 00 00 00 00 F8 3F 00 00 00 00\r\n (001.000000)  can0  100   {9}  04 00 00 00 00 00 00 00",
    "(2024-02-29 23:59:59.500000)  can0  RX - -  100   [8]  A0 0F 7D 0B FF F0 1C 00\n(2024-02-29 23:59:59.750000)  can0  TX - -  100   [0]  remote request\n\
     (2024-03-01 00:00:00.000000)  can0  RX - -  20000004   [1]  00   ERRORFRAME\n\
     (2024-03-01 00:00:00.250000)  can0  RX B -  18FEF1FE  [08]  00 00 00 00 00 00 F8 3F\n\
     (2024-03-01 00:00:00.500000)  can0  RX - -  100   [2]  00000100 00000000\n",
    "(000.000000) can0 100 [8] A0 0F 7D 0B FF F0 1C 00\n(000.250000) can0 100 [8] remote request\n(000.250000) can0 20000004 [1] 00 ERRORFRAME\n\
     (000.250000) can0 18FEF1FE [08] 00 00 00 00 00 00 F8 3F\n(000.250000) can0 100 [2] 04 00\n",
    "\u{feff}date Sam Sep 30 15:06:13.191 2017\nbase hex  timestamps absolute\ninternal events logged\n// version 9.0.0\n\
     Begin Triggerblock Sam Sep 30 15:06:13.191 2017\n 0.000000 Start of measurement\n\
     2.000000 1  100  Rx   d 8 A0 0F 7D 0B FF F0 1C 00  Length = 240015 BitCount = 124 ID = 256\n 2.25 1 100 Tx r 8\n\
     2.3 1 100 TxRq d 2 FF FF\n 2.4 1  Statistic: D 0 R 0 XD 0\n 2.5 1 ErrorFrame ECC: 10100010\n\
     2.75 CANFD 1 Rx 18FEF1FEx Wide 1 0 9 12 00 00 00 00 00 00 f8 3f 00 00 00 00 102203 133 303000 e0006659\n\
     3.0 1 100 Rx d F 04 00 00 00 00 00 00 00\nEnd TriggerBlock\n",
    "base dec  timestamps relative\n 2.0 1 256 Rx d 8 160 15 125 11 255 240 28 0\n 0.25 CANFD 1 Tx 256 0 0 5 0 140000 73 200050 7a60\n\
     0.125 CAN 1 Status:chip status error active\n 0.125 CANFD 1 Tx ErrorFrame Stuff Error\n\
     0.25 CANFD 1 Rx 419361278x 1 0 8 8 0 0 0 0 0 0 248 63\n 0.25 1 256 Rx d 2 4 0\n",
    "base hex  timestamps absolute\r 2.0 1 Engine Rx d 8 A0 0F 7D 0B FF F0 1C 00\r 2.25 1 Renamed Rx r Length = 1 BitCount = 1 ID = 256\r\
     2.5 1 ErrorFrame\r 2.75 CANFD 1 Rx Wide 1 0 8 8 00 00 00 00 00 00 f8 3f\r 3.0 1 Engine Rx d 2 04 00\r",
];

fn folder(log: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new("", log);
    folder.write("car.dbc", CAR);
    folder
}

/// A candump log with a frame each second. A frame is like `can0 100#00`.
fn candump(frames: &[&str]) -> String {
    (1..).zip(frames).map(|(second, frame)| format!("({second}.0) {frame}\n")).collect()
}

#[test]
fn every_form_gives_the_same_events() {
    let spec = r#"#[from="Engine.speed"] input speed: Float32  #[from="Wide.distance"] input distance: Float64
        #[from="RemoteFrame.id"] input asked: UInt32  #[from="arrival(ErrorFrame)"] input error: Bool
        output s := speed  output a := asked  output e := error  output d := distance"#;
    for log in FORMS {
        let folder = folder(log);
        folder.write("spec.lola", spec);
        let outcome = folder.run(&["--dbc", "car.dbc", "--timed", "--format", "csv"]);
        let rows = "time,s,a,e,d\n0,1000.0,,,\n0.25,,256,,\n0.5,,,true,\n0.75,,,,1.5\n1,1.0,,,\n";
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), rows), "{log}\n{}", outcome.stderr);
    }
}

#[test]
fn signals_have_their_order_sign_scale_and_type() {
    let folder = folder(candump(&["can0 100#A00F7D0BFFE01CE0", "can0 00000200#0000C03F3FC00000"]));
    for (source, ty, value) in [
        ("coolant", "Int16", "85"),
        ("running", "Bool", "true"),
        ("torque", "Float64", "9.0"),
        ("slip", "Int16", "7"),
        ("Motion.yaw", "Float32", "1.5"),
        ("Motion.pitch", "Float64", "3.5"),
    ] {
        assert_eq!(read(&folder, ty, source, &DBC).0, [value], "{source}");
    }
    let listed = Outcome::of(folder.lola(&["fields", "log.csv"]).args(DBC)).stdout;
    for line in
        ["Int16    Engine.coolant  in °C", "Engine.gear  Park = 0, Reverse = 1", "Float32  Motion.yaw"]
    {
        assert!(listed.contains(line), "{listed}");
    }
}

#[test]
fn a_multiplexed_signal_is_an_event_only_in_its_own_frames() {
    let folder = folder(candump(&[
        "can0 300#00E80301",
        "can0 300#01D00702",
        "can0 300#02092A03",
        "can0 300#02042B04",
        "can0 300#03B80B05",
    ]));
    assert_eq!(read(&folder, "Float32", "second", &DBC).0, ["2.0", "3.0"]);
    assert_eq!(read(&folder, "UInt8", "fault", &DBC).0, ["42"]);
    folder.write("spec.lola", "input first: Float32 output o := first");
    assert_eq!(folder.run(&["--dbc", "car.dbc", "--format", "csv"]).stdout, "position,o\n0,1.0\n");
}

#[test]
fn a_value_table_names_the_variants_of_an_enum() {
    let folder = folder(candump(&[
        "can0 100#00000000",
        "can0 100#00000001",
        "can0 100#00000003",
        "can0 100#00000007",
        "can0 100#00000002",
    ]));
    let gears = |variants: &str| {
        folder.write("spec.lola", format!("enum Gear {{ {variants} }} input gear: Gear output o := gear"));
        folder.run(&["--dbc", "car.dbc", "--format", "csv"])
    };
    assert_eq!(
        gears("Drive, Sport, Low, Other = _").stdout,
        "position,o\n0,Other\n1,Other\n2,Drive\n3,Other\n4,Other\n"
    );
    let by_number = gears("Park, R, Neutral, Drive, Unknown = 7");
    assert_eq!(by_number.stdout, "position,o\n0,Park\n1,R\n2,Drive\n3,Unknown\n4,Neutral\n");
    assert!(by_number.stderr.contains("`Reverse`, a value of `Engine[can0].gear`"), "{by_number:#?}");
    gears("Drive, Park").assert_fails_with(&["`Reverse (1)`", "no variant of `Gear`"]);
}

#[test]
fn a_message_on_several_buses_needs_its_bus() {
    let folder = folder(candump(&["can0 100#0400", "can1 100#0800"]));
    read(&folder, "Float32", "Engine.speed", &DBC)
        .1
        .assert_fails_with(&["`Engine[can0].speed`, `Engine[can1].speed`"]);
    assert_eq!(read(&folder, "Float32", "Engine[can1].speed", &DBC).0, ["2.0"]);

    folder.write("body.dbc", "BO_ 256 Door: 1 Ecu\n SG_ open : 3|1@1+ (1,0) [0|1] \"\" Ecu\n");
    let apart = ["--dbc", "can0=car.dbc", "--dbc", "can1=body.dbc"];
    assert_eq!(read(&folder, "Float32", "Engine.speed", &apart).0, ["1.0"]);
    assert_eq!(read(&folder, "Bool", "Door.open", &apart).0, ["true"]);
    let (_, together) = read(&folder, "Bool", "Door[can1].open", &["--dbc", "car.dbc", "--dbc", "body.dbc"]);
    assert!(together.stderr.contains("are read as each of `Door`, `Engine`"), "{together:#?}");

    assert_eq!(read(&folder, "Float32", "Engine[can0].speed", &[DBC, DBC].concat()).0, ["1.0"]);
    folder.write("old.dbc", "BO_ 256 Engine: 2 Ecu\n SG_ speed : 0|16@1+ (1,0) [0|0] \"\" Ecu\n");
    let (_, versions) = read(&folder, "Float32", "speed", &["--dbc", "car.dbc", "--dbc", "old.dbc"]);
    versions.assert_fails_with(&["car.dbc and old.dbc give the message `Engine` different signals"]);
}

#[test]
fn a_watchdog_fires_on_a_message_that_never_comes() {
    let folder = folder(candump(&["can0 7FF#00", "can0 100#R", "can0 00000100#0400"]));
    folder.write(
        "spec.lola",
        r#"#[from="Engine.speed"] input speed: Float32 require alive: !silent(speed, 1s) "Lost.""#,
    );
    let outcome = folder.run(&DBC);
    assert_eq!(
        (outcome.status, outcome.stdout.matches("violation from").count()),
        (Some(1), 1),
        "{outcome:#?}"
    );
    assert!(outcome.stderr.contains("only one of the two ids is extended"), "{outcome:#?}");
}

#[test]
fn frames_without_a_definition_are_bytes() {
    let folder = folder(candump(&["can0 100#0405", "can0 100#06"]));
    assert_eq!(read(&folder, "UInt8", "0x100.byte1", &[]).0, ["5"]);
    read(&folder, "Float32", "Engine.speed", &[]).1.assert_fails_with(&["--dbc FILE"]);
    let (speeds, outcome) = read(&folder, "Float32", "Engine.speed", &DBC);
    assert_eq!(speeds, ["321.0"]);
    assert!(outcome.stderr.contains("has 2 frames of fewer than its 8 bytes"), "{outcome:#?}");
}

#[test]
fn j1939_matches_by_parameter_group() {
    let message =
        |id: u32, name| format!("BO_ {} {name}: 1 Ecu\n SG_ v : 0|8@1+ (1,0) [0|0] \"\" Ecu\n", id | 1 << 31);
    let dbc = [
        message(0x0cf0_04fe, "EEC1"),
        message(0x0c00_00fe, "TSC1"),
        message(0x18ff_0010, "Own"),
        message(0x18fe_f100, "CCVS"),
    ];
    let folder = folder(candump(&[
        "can0 18F00400#01",
        "can0 0CF00401#02",
        "can0 0C000F03#03",
        "can0 18FF0011#04",
        "can0 0CFF0010#05",
        "can0 18FEF131#06",
    ]));
    folder.write("car.dbc", dbc.concat() + "BA_ \"ProtocolType\" \"J1939\";\n");
    read(&folder, "UInt8", "EEC1.v", &DBC).1.assert_fails_with(&["`EEC1[can0:0].v`, `EEC1[can0:1].v`"]);
    assert_eq!(read(&folder, "UInt8", "EEC1[can0:1].v", &DBC).0, ["2"]);
    read(&folder, "UInt8", "EEC1[can0].v", &DBC).1.assert_fails_with(&["no field `EEC1[can0].v`"]);
    assert_eq!(read(&folder, "UInt8", "TSC1.v", &DBC).0, ["3"]);
    assert_eq!(read(&folder, "UInt8", "Own.v", &DBC).0, ["5"]);
    assert!(
        read(&folder, "UInt8", "CCVS.v", &DBC).1.stderr.contains("`CCVS[can0:49].v`, since the address 0")
    );
}

#[test]
fn times_that_belie_their_form_get_a_warning() {
    let events: String = (1..20).map(|second| format!("{second}.0 1 100 Rx d 1 00\n")).collect();
    let (_, outcome) =
        read(&folder(format!("base hex timestamps relative\n{events}")), "UInt8", "byte0", &[]);
    assert!(
        outcome.stdout.ends_with("\n18,0\n") && outcome.stderr.contains("they only grow"),
        "{outcome:#?}"
    );
    assert!(read(&folder(FORMS[3]), "Float32", "speed", &DBC).1.stderr.contains("candump -td"));

    let without_times = folder("  can0  100   [1]  07\n  can0  100   [1]  08\n");
    read(&without_times, "UInt8", "byte0", &[]).1.assert_fails_with(&["have no time", "-ta"]);
    assert_eq!(without_times.run(&["--format", "csv"]).stdout, "position,o\n0,7\n1,8\n");
}

#[test]
fn unreadable_lines_are_skipped_and_named() {
    let long = format!("can0 100#{}", "00".repeat(100_000));
    let log = candump(&[
        "can0 100#01",
        "can0 100#0",
        "can0 100#GG",
        "can0 100#02",
        &long,
        "can0 100#03",
        "can0 100#04",
    ]);
    let (bytes, outcome) = read(&folder(log + "(8.0) can0 10"), "UInt8", "byte0", &[]);
    assert_eq!(bytes, ["1", "2", "3", "4"]);
    outcome.assert_fails_with(&[
        "skipped lines 2 to 3",
        "`(2.0) can0 100#0`",
        "skipped line 5",
        "ends inside its last message",
    ]);

    let asc = "base hex\n1.0 1 100 Rx d 1 01\n2.0 1 100 Rx d 2 02\n3.0 1 100 Rx d 1 03\n4.0 1 100 Rx d 1 4";
    let (bytes, outcome) = read(&folder(asc), "UInt8", "byte0", &[]);
    assert_eq!(bytes, ["1", "3"]);
    outcome.assert_fails_with(&["skipped line 3", "ends inside its last message"]);
}

#[test]
fn a_dbc_file_is_read_in_spite_of_its_comments_or_refused_by_line() {
    let folder = folder(candump(&["can0 001#0000C03F"]));
    let signal = "BO_ 1 M: 4 Ecu\n SG_ v : 0|32@1+ (1,0) [0|0] \"\" Ecu\n";
    for comment in
        [r#"CM_ "A 7" screen";"#, r#"CM_ "In C:\";"#, r#"CM_ "No end""#, "// \"", r#"CM_ "a"; CM_ "b";"#]
    {
        folder.write("car.dbc", format!("{signal}{comment}\nSIG_VALTYPE_ 1 v : 1;"));
        assert_eq!(read(&folder, "Float32", "M.v", &DBC).0, ["1.5"], "{comment}");
    }
    folder.write("car.dbc", signal.replace("(1,0)", "(1;0)"));
    read(&folder, "Float32", "M.v", &DBC)
        .1
        .assert_fails_with(&["cannot read line 2 of car.dbc", "SG_ speed"]);
    read(&folder, "Float32", "M.v", &["--dbc", "spec.lola"])
        .1
        .assert_fails_with(&["spec.lola defines no messages"]);
    read(&folder, "Float32", "M.v", &["--dbc", "none.dbc"]).1.assert_fails_with(&["cannot read none.dbc"]);
}

#[test]
fn a_watchdog_fires_on_the_bus_that_lacks_its_message() {
    let by_name = candump(&["can0 100#0400", "can1 7FF#00", "can0 100#0400"]);
    let by_number = "base hex\n1.0 1 100 Rx d 2 04 00\n2.0 2 7FF Rx d 1 00\n3.0 1 100 Rx d 2 04 00\n";
    for (log, source, status) in [
        (&*by_name, "Engine[can1].running", 1),
        (&by_name, "arrival(Engine[can1])", 1),
        (&by_name, "arrival(Wide[can0])", 1),
        (&by_name, "arrival(Engine[can2])", 2),
        (by_number, "Engine[2].running", 1),
        (by_number, "arrival(Engine[2])", 1),
    ] {
        let folder = folder(log);
        folder.write(
            "spec.lola",
            format!(r#"#[from="{source}"] input v: Bool require alive: !silent(v, 1s) "Lost.""#),
        );
        let outcome = folder.run(&DBC);
        assert_eq!(outcome.status, Some(status), "{source}: {outcome:#?}");
        assert_eq!(outcome.stderr.contains("never has a value"), status == 1, "{source}: {outcome:#?}");
    }
}

#[test]
fn a_damaged_frame_does_not_pass_for_another_event() {
    for line in [
        "2.0 1100 Rx d 1 02",
        "2.0 1 Rx d 1 02",
        "2.0 1 7FF Rx d 1 00  2.5 1 100 Rx d 1 02",
        "2.0 1 Statistic: D 0 B 0.00%  2.5 CANFD 1 Rx 100 1 0 1 1 02",
    ] {
        let log = format!("base hex\n1.0 1 100 Rx d 1 01\n{line}\n3.0 1 100 Rx d 1 03\n");
        let (bytes, outcome) = read(&folder(log), "UInt8", "0x100.byte0", &[]);
        assert_eq!(bytes, ["1", "3"]);
        outcome.assert_fails_with(&["skipped line 3"]);
    }
}

#[test]
fn a_wrong_signal_lists_the_others_once() {
    let (_, outcome) = read(&folder(candump(&["can0 100#0400"])), "UInt8", "Engine.sped", &DBC);
    assert_eq!(outcome.stderr.matches("the numbers in that topic").count(), 1, "{outcome:#?}");
}
