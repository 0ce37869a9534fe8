//! Arrays and structs in logs and in reports. Their values are checked in agreement.rs.

use crate::plot::plot;
use crate::writers::{self, Log, Packing};
use crate::{Folder, Outcome, log_of, run};
use serde_json::json;

const POINT: &str = "struct Point { lat: Float64, cm: [Int16; 2] }";

/// Runs a spec that repeats the input `v`, and prints its values.
fn echo(declaration: &str, log: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
    run(&format!("{POINT} {declaration} output o := v"), log, &[&["--format", "csv"], options].concat())
}

/// The values in each row, without its position or time.
#[track_caller]
fn rows(outcome: &Outcome) -> Vec<&str> {
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    outcome.stdout.lines().skip(1).map(|row| row.split_once(',').unwrap().1).collect()
}

#[track_caller]
fn assert_notes(outcome: &Outcome, note: &str) {
    assert_eq!(outcome.stderr.matches(note).count(), 1, "{outcome:#?}");
}

#[test]
fn a_csv_file_has_an_array_in_columns_or_in_one_cell() {
    let array = "input v: [Int8; 3]";
    let from = "#[from=\"a\"] input v: [Int8; 3]";
    for (declaration, log, options) in [
        (array, "v[2],v[0],v[1]\n3,1,2\n", &[][..]),
        (array, "v\n[1, 2, 3]\n", &[]),
        (array, "n,v\n0,\"[1,2,3]\"\n", &[]),
        (from, "a[0],a[1],a[2]\n1,2,3\n", &[]),
        (from, "v[0],v[1],v[2]\n1,2,3\n", &[]),
        (from, "b\n[1 2 3]\n", &["--map", "v=b"]),
        (from, "x,y,z\n1,2,3\n", &["--map", "v=x,y,z"]),
        (from, "a[0],y,a[2]\n1,2,3\n", &["--map", "v[1]=y"]),
    ] {
        let outcome = echo(declaration, log, options);
        assert_eq!(outcome.stdout, "position,o[0],o[1],o[2]\n0,1,2,3\n", "{outcome:#?}");
        assert!(!outcome.stderr.contains("note"), "{outcome:#?}");
    }
    assert_eq!(rows(&echo(array, "v[0],v[1],v[2]\n1,A,7f\n", &["--hex", "v"])), ["1,10,127"]);
}

#[test]
fn structs_and_arrays_nest() {
    let points = "input v: [Point; 2]";
    let in_cells = "v[0].lat,v[0].cm,v[1].lat,v[1].cm\n0.5,[1, 2],1.5,[3, 4]\n";
    assert_eq!(rows(&echo(points, in_cells, &[])), ["0.5,1,2,1.5,3,4"]);
    let renamed = in_cells.replace("v[1]", "end");
    assert_eq!(rows(&echo(points, renamed, &["--map", "v[1]=end"])), ["0.5,1,2,1.5,3,4"]);
    echo("input v: Point", "v.cm[0],v.cm[1]\n1,2\n", &[]).assert_fails_with(&["no column `v.lat`"]);
}

#[test]
fn an_array_of_arrays_is_read_row_by_row() {
    let matrix = "input v: [[Int8; 3]; 2]";
    for log in [
        "v[0][0],v[0][1],v[0][2],v[1][0],v[1][1],v[1][2]\n1,2,3,4,5,6\n",
        "v[0],v[1],v[2],v[3],v[4],v[5]\n1,2,3,4,5,6\n",
        "v\n[1, 2, 3, 4, 5, 6]\n",
        "v\n[[1, 2, 3], [4, 5, 6]]\n",
    ] {
        assert_eq!(rows(&echo(matrix, log, &[])), ["1,2,3,4,5,6"]);
    }
    echo(matrix, "v\n[[1, 2], [3, 4], [5, 6]]\n", &[]).assert_fails_with(&["other rows", "2 by 3"]);
    echo(matrix, "v\n[1, 2, 3, 4, 5, 6, 7]\n", &[]).assert_fails_with(&["7 elements", "2 by 3"]);
    let nine = Vec::from_iter((0..9).map(|index| format!("v[{index}]"))).join(",");
    echo(matrix, format!("{nine}\n1,2,3,4,5,6,7,8,9\n"), &[]).assert_fails_with(&["9 elements", "2 by 3"]);
}

#[test]
fn a_shorter_array_is_an_error_and_a_longer_one_a_note() {
    let array = "input v: [Int8; 3]";
    let shorter = "has 2 elements, but the input `v` has 3";
    echo(array, "v[0],v[1]\n1,2\n", &[]).assert_fails_with(&[shorter]);
    for options in [&[][..], &["--hold"], &["--timed"]] {
        echo(array, "time,v\n0,[1, 2, 3]\n1,[1, 2]\n", options).assert_fails_with(&["line 3", shorter]);
    }
    echo(array, "v[0],v[2]\n1,2\n", &[]).assert_fails_with(&["no column `v[1]`"]);
    for log in ["v[0],v[1],v[2],v[3]\n1,2,3,4\n1,2,3,4\n", "v\n[1, 2, 3, 4]\n[1, 2, 3, 4]\n"] {
        let outcome = echo(array, log, &[]);
        assert_eq!(rows(&outcome), ["1,2,3"; 2]);
        assert_notes(&outcome, "has 4 elements, but the input `v` has 3, so the others are not read");
    }
    assert_eq!(rows(&echo(array, "time,v\n0,[1, 2, 3]\n1,[]\n", &["--timed"])), ["1,2,3", ",,"]);
}

#[test]
fn a_native_log_fills_an_input_from_one_name() {
    let ulog = writers::ulog(1).bytes;
    let fence = "47.1,-3,0,-8.25,-3,0";
    assert_eq!(rows(&echo("#[from=\"gps.fence\"] input v: [Point; 2]", &ulog, &[])), [fence]);
    assert_eq!(rows(&echo("#[from=\"gps.fence[1]\"] input v: Point", &ulog, &[])), ["-8.25,-3,0"]);
    let whole_topic = "struct Imu { z: Float32, count: UInt32 } #[from=\"imu[1]\"] input v: Imu";
    assert_eq!(rows(&echo(whole_topic, &ulog, &[])), ["-0.0,4294967295"]);

    let by_name =
        run(&format!("{POINT} input fence: [Point; 2] output o := fence"), &ulog, &["--format", "csv"]);
    assert_eq!(rows(&by_name), [fence]);
    assert_notes(&by_name, "note:");
    run("input xy: [Float32; 2]", &ulog, &[]).assert_fails_with(&["`--map xy=imu.xy`", "#[from=\"imu.xy\"]"]);

    echo("#[from=\"gps.fence\"] input v: [Point; 3]", &ulog, &[])
        .assert_fails_with(&["`gps.fence` in the log has 2 elements, but the input `v` has 3"]);
    let longer = echo("#[from=\"gps.fence\"] input v: [Point; 1]", &ulog, &[]);
    assert_notes(&longer, "`gps.fence` has 2 elements, but the input `v` has 1");
    echo("#[from=\"imu\"] input v: Point", &ulog, &[]).assert_fails_with(&["no field `imu.lat`"]);

    let dataflash = writers::dataflash(2).bytes;
    let words = (190..254_u8).step_by(2).map(|low| i16::from_le_bytes([low, low + 1]).to_string());
    let words = Vec::from_iter(words).join(",");
    assert_eq!(rows(&echo("#[from=\"MISC.a\"] input v: [Int16; 32]", &dataflash, &[])), [&words]);
    assert_eq!(rows(&echo("#[from=\"MISC.a\"] input v: [[Int16; 8]; 4]", &dataflash, &[])), [&words]);
    let listed = "#[from=\"MISC.b, MISC.h\"] input v: [Int16; 2]";
    assert_eq!(rows(&echo(listed, &dataflash, &[])), ["-5,-6"]);
}

#[test]
fn each_message_of_a_ros_sequence_is_measured() {
    // In step k, `extra` has k % 3 elements.
    let bag = |steps| writers::mcap(steps, Packing::Loose).bytes;
    let one = echo("#[from=\"imu.extra\"] input v: [Float64; 1]", bag(0..6), &["--timed"]);
    assert_eq!(rows(&one), ["", "2.5", "2.5", "", "2.5", "2.5"]);
    assert_notes(&one, "at the time 1.02 s, `/imu.extra` has 2 elements, but the input `v` has 1");
    let two = "#[from=\"imu.extra\"] input v: [Float64; 2]";
    assert_eq!(rows(&echo(two, bag(2..4), &["--timed"])), ["2.5,2.5", ","]);
    echo(two, bag(2..6), &["--hold"])
        .assert_fails_with(&["at the time 1.04 s, `/imu.extra` has 1 element, but the input `v` has 2"]);
}

#[test]
fn fields_offers_arrays_and_structs_that_read_the_log() {
    let table = "time,q[0],q[1],at.x,at.y,gps.fix,gps.age,gap[1],cells\n0,0,0.5,1,2,,1,1,[1, 2, 3]\n1,0,1,1,2,true,,1,[1, 2]\n";
    let cases: [(Vec<u8>, &[&str]); 4] = [
        (
            writers::ulog(9).bytes,
            &["struct Fence { lat: Float64, cm: [Int16; 2], tilt: Int8 }", "input gps_fence: [Fence; 2]"],
        ),
        (writers::dataflash(9).bytes, &["#[from=\"MISC.a\"] input MISC_a: [Int16; 32]"]),
        (
            writers::mcap(0..9, Packing::Loose).bytes,
            &[
                "struct Header { stamp: Stamp }",
                "input imu_extra: [Float64; 1]",
                "input gps_fence: [Fence; 2]",
            ],
        ),
        (
            table.into(),
            &[
                "input q: [Float64; 2]",
                "input at: At",
                "input gps_fix: Bool",
                "input gap_1: Int64",
                "input cells: [Int64; 2]",
            ],
        ),
    ];
    for (log, expected) in cases {
        let folder = Folder::new("", log);
        let inputs = Outcome::of(&mut folder.lola(&["fields", "log.csv", "--inputs"])).stdout;
        expected.iter().for_each(|part| assert_eq!(inputs.matches(part).count(), 1, "{part} in\n{inputs}"));
        folder.write("spec.lola", inputs);
        let outcome = folder.run(&["--timed"]);
        assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    }
}

#[test]
fn an_index_outside_its_array_is_told_with_its_value() {
    let spec = "input a: [Int8; 2], i: Int8 output at := a[i]";
    let folder = Folder::new(spec, "a,i\n[1, 2],1\n[1, 2],2\n[1, 2],2\n[1, 2],-1\n");
    assert_eq!(
        folder.run(&[]).events(),
        [
            "fault at positions 1-2 (lines 3-4): index 2 outside an array of 2 in at",
            "fault at position 3 (line 5): index -1 outside an array of 2 in at"
        ]
    );
    let last = r#"{"position":3,"stream":"at","fault":"index outside its array","value":-1}"#;
    assert_eq!(folder.run(&["--format", "jsonl"]).stdout.lines().last(), Some(last));
    let (_, data) = plot(&folder, &[]);
    assert_eq!(data["lanes"].as_array().unwrap().len(), 1);
    assert_eq!(data["lanes"][0]["text"], "index outside its array in at");
}

#[test]
fn a_long_array_stays_readable() {
    let spec = "input a: [Int8; 1000]
        output peaks := [for x in a: x.aggregate(over_discrete: 3, using: max)]
        output risen := any(x in a: rise(x * 2 > 100))";
    let cell = |row: u64| format!("{:?}", Vec::from_iter((0..1000).map(|index| row * 64 + index % 7)));
    let folder = Folder::new(spec, log_of("a", 2, cell));
    let outcome = folder.run(&[]);
    assert_eq!(outcome.events(), ["fault at position 1 (line 3): overflow in risen"], "{}", outcome.stderr);
    assert!(outcome.stdout.contains("2 positions, 0 alarms, 1 fault\n"), "{}", outcome.stdout);

    let (_, data) = plot(&folder, &["--plot-streams", "a,peaks[3]"]);
    let charts = data["streams"].as_array().unwrap();
    assert_eq!(Vec::from_iter(charts.iter().map(|chart| &chart["name"])), ["a[..]", "peaks[3]"]);
    assert_eq!([&charts[0]["least"], &charts[0]["greatest"]], [&json!([0, 64]), &json!([6, 70])]);

    let explained = Outcome::of(&mut folder.lola(&["explain", "spec.lola"])).stdout;
    assert!(explained.lines().count() < 30 && explained.contains("1000 times"), "{explained}");
}

#[test]
fn a_rule_over_an_array_follows_a_parameter_of_the_log() {
    let mut log = Log::default();
    log.bytes.extend([&b"ULog\x01\x12\x35\x01"[..], &1_000_000_u64.to_le_bytes()].concat());
    log.add_ulog(b'F', &[b"sensor_combined:uint64_t timestamp;float[3] gyro_rad;"]);
    let set_limit = |log: &mut Log, degrees: f32| {
        log.add_ulog(b'P', &[b"\x15float MC_ROLLRATE_MAX", &degrees.to_le_bytes()])
    };
    set_limit(&mut log, 90.0);
    log.add_ulog(b'A', &[&[0, 0, 0], b"sensor_combined"]);
    let rates: [[f32; 3]; 5] =
        [[1.5, 0.0, 0.0], [0.0, 0.0, -1.6], [0.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.7, 0.7, 0.7]];
    for (step, rate) in (0_u64..).zip(rates) {
        if step == 3 {
            set_limit(&mut log, 45.0);
        }
        let micros = 1_000_000 + 10_000 * step;
        log.add_ulog(b'D', &[&[0, 0], &micros.to_le_bytes(), rate.map(f32::to_le_bytes).as_flattened()]);
    }
    let spec = r#"#[from="sensor_combined.gyro_rad"] input gyro: [Float32; 3]
        #[from="parameters.MC_ROLLRATE_MAX"] parameter limit: Float32 := 1000.0
        trigger any(rate in gyro: abs(rate) > radians(limit)) "Too fast.""#;
    assert_eq!(
        run(spec, log.bytes, &[]).events(),
        ["alarm at position 1 (time 1.01): Too fast.", "alarm at position 3 (time 1.03): Too fast."]
    );
}
