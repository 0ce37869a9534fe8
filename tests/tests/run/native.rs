//! Native logs and several files: naming fields, merging by time, and `cargo lola fields`.
//!
//! Formats are told apart by content, so most of these logs are named `log.csv`.

use crate::writers::{self, Packing};
use crate::{Folder, Outcome, log_of, run};

const BOTH: &str = r#"#[from="imu.z"] input z: Float64
    input height: Int16
    output oz := z  output oh := height"#;
const MERGED: &str =
    "time,oz,oh\n0,,100\n0.015,0.0,\n0.025,1.0,\n0.035,2.0,\n0.04,,104\n0.045,3.0,\n0.055,4.0,\n";

/// The values that an input of type `ty` gets from `source`.
#[track_caller]
pub fn values(log: &[u8], ty: &str, source: &str) -> Vec<String> {
    let outcome = run(
        &format!("input v: {ty} output o := v"),
        log,
        &["--map", &format!("v={source}"), "--timed", "--format", "csv"],
    );
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    outcome.stdout.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().to_owned()).collect()
}

#[test]
fn every_format_gives_its_topics_in_order_of_time() {
    for (name, log) in writers::all(5) {
        let folder = Folder::new(BOTH, log.bytes);
        let outcome = folder.run(&["--timed", "--format", "csv"]);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), MERGED), "{name}: {}", outcome.stderr);
        assert!(
            outcome.stderr.contains("gps.height`") && !outcome.stderr.contains("warning"),
            "{}",
            outcome.stderr
        );

        folder.run(&[]).assert_fails_with(&["gps`", "imu`", "--hold", "--timed"]);
        let held = folder.run(&["--hold", "--format", "csv"]);
        assert_eq!(
            held.stdout,
            "position,oz,oh\n0,0.0,100\n1,1.0,100\n2,2.0,100\n3,2.0,104\n4,3.0,104\n5,4.0,104\n"
        );
        assert!(held.stderr.contains("passed over 1 message"), "{}", held.stderr);

        let file = std::fs::File::open(folder.0.path().join("log.csv")).unwrap();
        let piped =
            Outcome::of(folder.lola(&["run", "spec.lola", "-", "--timed", "--format", "csv"]).stdin(file));
        assert_eq!(piped.stdout, MERGED);
    }
}

#[test]
fn a_spec_that_is_not_timed_steps_on_one_topic() {
    let folder = Folder::new("input height: Int32 trigger height > 100 \"High.\"", writers::ulog(9).bytes);
    assert_eq!(folder.run(&[]).events(), ["alarm at positions 1-2 (time 1.025 to 1.065): High."]);
    assert!(folder.run(&["--format", "jsonl"]).stdout.starts_with(r#"{"position":1,"trigger""#));
    assert!(
        folder
            .run(&["--format", "jsonl", "--time", "timestamp"])
            .stdout
            .starts_with(r#"{"position":1,"time":"1.025""#)
    );
}

#[test]
fn fields_are_named_by_instance_index_and_nesting() {
    let (ulog, dataflash, mcap) =
        (writers::ulog(3).bytes, writers::dataflash(3).bytes, writers::mcap(0..3, Packing::Loose).bytes);
    assert_eq!(values(&ulog, "Int8", "imu[1].z"), ["0", "-1", "-2"]);
    assert_eq!(values(&ulog, "Float32", "imu[0].xy[0]"), ["0.1"; 3]);
    assert_eq!(values(&ulog, "Float64", "gps.fence[1].lat"), ["-8.25"]);
    assert_eq!(values(&ulog, "Int64", "fence[1].cm[0]"), ["-3"]);
    assert_eq!(values(&ulog, "Bool", "OK"), ["false"]);
    assert_eq!(values(&dataflash, "Float32", "imu[1].z"), ["-0.0", "-1.0", "-2.0"]);
    assert_eq!(values(&dataflash, "Float64", "gps.Lat"), ["-35.3632621"]);
    assert_eq!(values(&dataflash, "Float64", "gps.C"), ["655.35"]);
    assert_eq!(values(&mcap, "Float64", "/imu.extra[1]"), ["", "", "2.5"]);
    assert_eq!(values(&mcap, "UInt32", "spare/imu.header.stamp.nanosec"), ["0", "1000", "2000"]);
    assert_eq!([values(&mcap, "UInt8", "status"), values(&mcap, "Int16", "status")], [["200"], ["200"]]);
    let stamped = run(
        "input imu::z: Float32 output o := imu::z",
        &mcap,
        &["--time", "header.stamp", "--start", "7", "--format", "csv"],
    );
    assert_eq!(stamped.stdout, "time,o\n0,0.0\n0.000001,1.0\n0.000002,2.0\n");
}

#[test]
fn a_wrong_name_or_type_is_explained() {
    let folder = Folder::new("input z: Int8 output o := z", writers::ulog(3).bytes);
    folder.run(&[]).assert_fails_with(&["any of `imu.z`, `imu[1].z`", "--map z=imu.z"]);
    let wrong = [
        ("gps.hieght", "did you mean `gps.height`"),
        ("gsp.height", "did you mean `gps.height`"),
        ("hieght", "did you mean `gps.height`"),
        ("imu.xy", "did you mean `imu.xy[0]`"),
        ("imu.xy[2]", "`xy[0]`, `xy[1]`, `z`"),
        ("imu[2].z", "did you mean `imu[1].z`"),
        ("nothing", "cargo lola fields"),
        ("imu.count", "is 4294967295 at the time 1 s, which does not fit Int8"),
        ("imu.xy[0]", "declare the input `z` as Float32"),
        ("baro.pressure", "nothing was checked"),
    ];
    for (source, help) in wrong {
        folder.run(&["--map", &format!("z={source}")]).assert_fails_with(&[help]);
    }
    folder.run(&["--map", "z=imu.z", "--time", "when"]).assert_fails_with(&["no field `when`"]);
    let short = Folder::new("input x: Float64 output o := x", writers::mcap(0..3, Packing::Loose).bytes);
    short.run(&["--map", "x=imu.extra[0]"]).assert_fails_with(&["`x` has no value at the time 1", "--hold"]);
}

#[test]
fn a_topic_that_stays_silent_raises_its_watchdog() {
    let spec = r#"input height: Int32  #[from="baro.pressure"] input p: Float32
        trigger @100ms p.aggregate(over: 100ms, using: count) == 0 && height.hold(or: 0) > 0 "No pressure.""#;
    let outcome = run(spec, writers::ulog(13).bytes, &[]);
    assert_eq!(outcome.events(), ["alarm at 0.1 s: No pressure."]);
    assert!(outcome.stderr.contains("`baro.pressure` never has a value"), "{}", outcome.stderr);
}

#[test]
fn from_is_for_one_input_and_yields_to_the_option() {
    let spec = r#"#[from="alt [m]"] input x: Int8 output o := x[1, 0]"#;
    for (log, options) in
        [("x,alt [m]\n0,1\n0,2\n", &[][..]), ("x\n1\n2\n", &[]), ("y,alt [m]\n1,0\n2,0\n", &["--map", "x=y"])]
    {
        assert_eq!(
            run(spec, log, &[options, &["--format", "csv"]].concat()).stdout,
            "position,o\n0,2\n1,0\n"
        );
    }
    for spec in [
        r#"#[from="a"] input x, y: Int8"#,
        r#"#[from="a"] output x := 1"#,
        "#[from] input x: Int8",
        r#"#[from="a", from="b"] input x: Int8"#,
    ] {
        let outcome = run(spec, "x,y\n1,1\n", &[]);
        assert!(outcome.status == Some(1) && outcome.stderr.contains("error: `from`"), "{outcome:#?}");
    }
}

#[test]
fn a_bag_is_its_files_together() {
    let folder = Folder::new(BOTH, "");
    folder.write("bag/bag_9.mcap", writers::mcap(0..4, Packing::Chunks("zstd")).bytes);
    folder.write("bag/bag_10.mcap", writers::mcap(4..5, Packing::Loose).bytes);
    let run = |folder_name| {
        Outcome::of(&mut folder.lola(&["run", "spec.lola", folder_name, "--timed", "--format", "csv"]))
    };
    assert_eq!((run("bag").status, &*run("bag").stdout), (Some(0), MERGED));
    folder.write(
        "bag/metadata.yaml",
        "info:\n  relative_file_paths:\n    - bag_9.mcap\n    - bag_11.mcap\n  version: 9\n",
    );
    run("bag").assert_fails_with(&["`bag_11.mcap`, which is missing"]);
    folder.write("old/old_0.db3", "SQLite format 3\0");
    run("old").assert_fails_with(&["old_0.db3, byte 0: skipped this SQLite file, whose header is cut off"]);
}

#[test]
fn several_csv_files_merge_as_topics_do() {
    let folder = Folder::new(BOTH, "");
    let imu = |sign: i64| {
        log_of("timestamp,z", 5, |step| format!("{},{}", 1_000_000 + 10_000 * step, sign * step as i64))
    };
    folder.write("out/f_imu_0.csv", imu(1));
    folder.write("out/f_imu_1.csv", imu(-1));
    folder.write("out/f_gps_0.csv", "A title\nheight;timestamp\n104;1025000\n100;985000\n");
    let run = |logs: &[&str]| {
        Outcome::of(
            folder.lola(&["run", "spec.lola", "--timed", "--time-unit", "us", "--format", "csv"]).args(logs),
        )
    };
    let outcome = run(&["out"]);
    assert_eq!((outcome.status, &*outcome.stdout), (Some(0), MERGED), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("goes back 1 time") && outcome.stderr.contains("no input reads 1 file"));
    assert!(run(&["out", "--map", "z=imu[1].z"]).stdout.ends_with(",-4.0,\n"));
    run(&["out", "--map", "z=z"]).assert_fails_with(&["any of `f_imu_0.z`, `f_imu_1.z`"]);
    run(&["out", "--map", "height=hieght"]).assert_fails_with(&["did you mean `f_gps_0.height`"]);

    folder.write("dated.csv", "time,height\n12:00:00,5\n");
    run(&["out/f_imu_0.csv", "dated.csv"]).assert_fails_with(&["a time of day", "first file is a number"]);
    folder.write("cut.csv", "time,height,more\n985000,100,0\n1025000,104,0\n10");
    let cut = run(&["out/f_imu_0.csv", "cut.csv"]);
    cut.assert_fails_with(&["cut.csv, line 4", "rest of this file was skipped"]);
    assert_eq!(cut.stdout, MERGED);
}

/// Wide events fill several of the sorter's batches.
#[test]
fn the_order_is_exact_however_far_the_file_is_from_it() {
    const MESSAGES: u64 = 30_011;
    let mut log = writers::ulog(0);
    for turn in 0..MESSAGES {
        let (rank, zeros) = (turn * 7919 % MESSAGES, [0; 12]);
        log.add_ulog(
            b'D',
            &[&[0, 0], &rank.to_le_bytes(), &zeros[..8], &(rank as f32).to_le_bytes(), &zeros],
        );
    }
    let inputs: String = (0..30).map(|index| format!("#[from=\"imu.z\"] input _z{index}: Int32\n")).collect();
    let outcome = run(&format!("{inputs} trigger _z29 != _z0[-1, -1] + 1"), log.bytes, &[]);
    assert!(
        outcome.stdout.starts_with("30011 positions, 0 alarms") && outcome.stderr.contains("goes back"),
        "{outcome:#?}"
    );
}

#[test]
fn fields_lists_a_log_and_writes_inputs_that_read_it() {
    let folder = Folder::new("", writers::mcap(0..9, Packing::Chunks("lz4")).bytes);
    let fields = |options: &[&str]| Outcome::of(folder.lola(&["fields", "log.csv"]).args(options));
    let expected = "/gps: 3 messages, 25.0 Hz
  UInt8    /gps.status
  Float64  /gps.fence[0].lat  of any number of elements
  Int32    /gps.height
";
    assert_eq!(fields(&["--topic", "gps"]).stdout, expected);
    fields(&["--topic", "/gsp"]).assert_fails_with(&["did you mean `/gps`"]);

    let table =
        "Bench\nRate,2\ntime,if,v [V],cells,note\n[s],-,[V],-,-\n0,true,1,[1, 2],a\n0.5,false,1.5,[3, 4],b\n";
    folder.write("log.csv", table);
    let expected = "log: 2 rows, 2.00 Hz if its time is in s\n  Float64  time\n  Bool     if\n  Float64  v [V]\n  Int64    cells[0]\n  Int64    cells[1]\n  text     note\n";
    assert_eq!(fields(&[]).stdout, expected);

    for log in writers::all(9).into_iter().map(|(_, log)| log.bytes).chain([table.into()]) {
        folder.write("log.csv", log);
        folder.write("spec.lola", fields(&["--inputs"]).stdout);
        let outcome = folder.run(&["--timed"]);
        assert!(
            outcome.status == Some(0) && folder.read("spec.lola").matches("input").count() >= 4,
            "{outcome:#?}"
        );
    }
}
