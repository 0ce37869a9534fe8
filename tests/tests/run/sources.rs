//! Several sources for one input, a message's arrival, and `--time` for each topic.

use crate::sketch::{ALL, Format, NATIVE, alarm_seconds, every, flight, sound_flight};
use crate::writers::Log;
use crate::{Folder, Outcome, parameters, run};

/// The rows of `--format csv`, without the header.
#[track_caller]
fn rows(outcome: &Outcome) -> Vec<&str> {
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    outcome.stdout.lines().skip(1).collect()
}

fn copy_of(sources: &str) -> String {
    format!("#[from=\"{sources}\"] input x: Float32\noutput y @x := x")
}

#[test]
fn the_first_source_with_values_is_read_wherever_its_messages_are() {
    // `cpu` has the values 0, 1 and 3, `gps` has 2 and 4, and `plan` is defined but silent.
    let messages = flight(&[every("cpu", 1000, 100_000..102_001), every("gps", 1000, 101_500..102_501)]);
    for format in ALL {
        for sources in ["gps.x | cpu.x", "gone.x|plan.x|gps.x|cpu.x", "cpu.gone | gps.x"] {
            let outcome = format.run(&copy_of(sources), &messages, &["--format", "csv", "--span", "inputs"]);
            assert_eq!(rows(&outcome), ["0,2.0", "1,4.0"], "{format:?} {sources}");
            assert!(outcome.stderr.contains("the input `x` is `gps.x`"), "{}", outcome.stderr);
        }
        let outcome =
            format.run(&copy_of("gps.x"), &messages, &["--format", "csv", "--map", "x=cpu.x | gps.x"]);
        assert_eq!(rows(&outcome), ["0,0.0", "1,1.0", "2,3.0"], "{format:?}");
    }
}

#[test]
fn a_log_with_none_of_the_sources_is_an_error_that_names_them() {
    for format in ALL {
        let outcome = format.run(&copy_of("old.z | new.z"), &sound_flight(), &[]);
        outcome.assert_fails_with(&["no field `old.z | new.z` (for the input `x`)"]);
    }
    run(&copy_of("a | b"), "time,c\n0,1\n", &[]).assert_fails_with(&["no column `a | b`"]);
}

#[test]
fn a_value_that_does_not_fit_is_no_reason_to_take_the_next_source() {
    let mut messages = sound_flight();
    messages.iter_mut().for_each(|message| message.x = if message.topic == "gps" { 0.5 } else { 1.0 });
    let spec = "#[from=\"gps.x | cpu.x\"] input x: UInt8\noutput y @x := x";
    Format::Mcap.run(spec, &messages, &[]).assert_fails_with(&["`gps.x` is 0.5"]);
}

#[test]
fn a_column_may_still_have_a_bar_in_its_name() {
    for (sources, value) in [("|v|", "0,1.0"), ("a|b", "0,2.0"), ("gone | b | a", "0,4.0")] {
        let outcome = run(&copy_of(sources), "time,|v|,a|b,a,b\n0,1,2,3,4\n", &["--format", "csv"]);
        assert_eq!(rows(&outcome), [value]);
        assert_eq!(outcome.stderr.contains("the input `x` is the column `b`"), sources.starts_with("gone"));
    }
}

/// `old` has `a`, and `new` has `a` and `b`. Both have a second time, which is 0.25 s or 0.5 s earlier.
fn two_versions() -> Folder {
    let mut log = Log::default();
    log.bytes.extend([&b"ULog\x01\x12\x35\x01"[..], &0_u64.to_le_bytes()].concat());
    log.add_ulog(b'F', &[b"old:uint64_t timestamp;uint64_t sampled;uint8_t a;"]);
    log.add_ulog(b'F', &[b"new:uint64_t timestamp;uint64_t taken;uint8_t a;uint8_t b;"]);
    log.add_ulog(b'A', &[b"\0\0\0old"]);
    log.add_ulog(b'A', &[b"\0\x01\0new"]);
    for micros in [10_000_000_u64, 11_000_000] {
        log.add_ulog(b'D', &[&[0, 0], &micros.to_le_bytes(), &(micros - 250_000).to_le_bytes(), &[1]]);
        log.add_ulog(b'D', &[&[1, 0], &micros.to_le_bytes(), &(micros - 500_000).to_le_bytes(), &[2, 3]]);
    }
    let folder = Folder::new("", "time,old.a,new.a,new.b\n10,1,2,3\n11,1,2,3\n");
    folder.write("flight.ulg", log.bytes);
    folder.write("tables/f_old_0.csv", "timestamp,sampled,a\n10,9.75,1\n11,10.75,1\n");
    folder.write("tables/f_new_0.csv", "timestamp,taken,a,b\n10,9.5,2,3\n11,10.5,2,3\n");
    folder
}

fn values(folder: &Folder, spec: &str, arguments: &[&str]) -> Outcome {
    folder.write("spec.lola", spec);
    Outcome::of(folder.lola(&["run", "spec.lola", "--format", "csv", "--log-clock"]).args(arguments))
}

#[test]
fn all_parts_of_an_input_come_from_one_source() {
    let folder = two_versions();
    for sources in ["old | new", "old.a, old.b | new", "old | new.a, new.b"] {
        let spec = format!(
            "struct Pair {{ a, b: UInt8 }}\n#[from=\"{sources}\"] input pair: Pair\noutput y @pair := pair.a * 10 + pair.b"
        );
        for log in ["flight.ulg", "tables", "log.csv"] {
            assert_eq!(rows(&values(&folder, &spec, &[log])), ["10,23", "11,23"], "{sources} in {log}");
        }
    }
}

#[test]
fn a_parameter_follows_the_first_of_its_names_that_the_log_has() {
    let spec = r#"#[from="imu.z"] input z: Float32
        #[from="parameters.GONE | parameters.TILT_MAX | parameters.ARMED"] parameter limit: Float32 := 5.0
        output y @z := limit"#;
    let outcome = run(spec, parameters::ulog(30.0), &["--format", "csv"]);
    assert_eq!([rows(&outcome)[0], rows(&outcome)[3]], ["0,20.0", "1.5,30.0"]);
}

#[test]
fn each_topic_has_the_time_that_is_named_for_it() {
    let folder = two_versions();
    let spec = "#[from=\"old.a\"] input a: UInt8\n#[from=\"new.b\"] input b: UInt8\noutput x @a := a\noutput y @b := b";
    for log in ["flight.ulg", "tables"] {
        let both = ["9.5,,3", "9.75,1,", "10.5,,3", "10.75,1,"];
        assert_eq!(
            rows(&values(&folder, spec, &[log, "--time", "old=sampled", "--time", "/new[0]=taken"])),
            both
        );
        assert_eq!(rows(&values(&folder, spec, &[log, "--time", "taken", "--time", "old=sampled"])), both);
        let one = values(&folder, spec, &[log, "--time", "new=taken", "--time", "gone=t"]);
        assert_eq!(rows(&one), ["9.5,,3", "10,1,", "10.5,,3", "11,1,"]);
        assert!(one.stderr.contains("names the topic `gone`"), "{}", one.stderr);
        assert!(!one.stderr.contains("names the topic `new`"), "{}", one.stderr);
    }
    let refusals = [
        (["old=taken", "new=taken"], "the topic `old` has no field `taken`"),
        (["old=a", "/old=b"], "two fields for `/old`"),
        (["sampled", "taken"], "two fields for all topics"),
    ];
    for ([first, second], cause) in refusals {
        values(&folder, spec, &["flight.ulg", "--time", first, "--time", second]).assert_fails_with(&[cause]);
    }
}

#[test]
fn a_source_that_is_not_taken_needs_no_field_for_the_time() {
    let spec = "#[from=\"new.a | old.a\"] input a: UInt8\noutput x @a := a";
    assert_eq!(rows(&values(&two_versions(), spec, &["flight.ulg", "--time", "taken"])), ["9.5,2", "10.5,2"]);
}

fn heartbeat(source: &str) -> String {
    format!("#[from=\"{source}\"] input beat: Bool\nrequire is_alive: !silent(beat, 2s) && beat \"Dead.\"")
}

#[test]
fn an_arrival_is_true_at_each_message() {
    let messages = flight(&[every("gyro", 100, 100_000..120_001), every("cpu", 1000, 100_000..105_001)]);
    for format in ALL {
        for source in ["arrival(cpu)", "arrival(gone) | arrival(plan) | arrival(/cpu[0])"] {
            let outcome = format.run(&heartbeat(source), &messages, &["--format", "jsonl"]);
            assert_eq!(alarm_seconds(&outcome), [7], "{format:?}: {}", outcome.stderr);
        }
        format
            .run(&heartbeat("arrival(gone)"), &messages, &[])
            .assert_fails_with(&["no topic `gone`", "`gyro`"]);
    }
    for format in NATIVE {
        let outcome = format.run(&heartbeat("arrival(plan)"), &messages, &["--format", "jsonl"]);
        assert_eq!(alarm_seconds(&outcome), [2], "{format:?}: {}", outcome.stderr);
    }
}

#[test]
fn a_single_csv_file_has_arrivals_by_its_name_or_in_the_inputs_own_column() {
    let by_name = run(&heartbeat("arrival(log)"), "time\n0\n1\n5\n", &["--format", "jsonl"]);
    assert_eq!(alarm_seconds(&by_name), [3]);
    let by_column =
        run(&heartbeat("arrival(cpu)"), "time,beat\n0,true\n1,\n5,true\n", &["--format", "jsonl"]);
    assert_eq!(alarm_seconds(&by_column), [2]);
}

#[test]
fn an_arrival_is_never_taken_for_a_value() {
    run(&copy_of("arrival(log)"), "time\n0\n", &[])
        .assert_fails_with(&["`x` is Float32", "declare it as Bool"]);
    run(&heartbeat("ok | arrival(log)"), "time,ok\n0,0\n", &[])
        .assert_fails_with(&["an `arrival` and a field"]);
}
