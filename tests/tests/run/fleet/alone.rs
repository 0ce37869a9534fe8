//! A fleet gives exactly what each of its logs gives alone: on any number of threads, in shards, and after a kill.

use super::text;
use crate::sketch::{NATIVE, every, flight};
use crate::{Folder, Outcome};
use lola_tests::random::sweep;
use serde_json::Value as Json;
use std::collections::BTreeSet;
use std::fs;

const SPEC: &str = r#"#[from="gyro.x"] input x: Float32
#[from="gps.x | cpu.x"] input y: Float32
#[severity="critical"] require has_gyro: !silent(x, 1s) "Silent."
require stays_low while y > 20.0: x < 70.0 "High."
#[severity="info"] trigger is_late: y > 80.0 "Late at {}.".format(y)
output ratio @x := 100 / (cast<Float32, Int32>(x) - 95)
"#;

/// Writes a flight of random length, in which the gyro may die early. One in three is broken, or lacks a topic.
fn write_log(folder: &Folder, number: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(number);
    let end = 100_000 + rng.u64(1000..9000);
    let gyro_end = if rng.u8(..4) == 0 { end.saturating_sub(2000).max(100_100) } else { end };
    let other = ["gps", "cpu", "gps", "plan"][number as usize % 4];
    let messages = flight(&[every("gyro", 100, 100_000..gyro_end), every(other, 500, 100_000..end)]);
    let extension = ["ulg", "ulg", "bin", "mcap", "csv"].get(number as usize % 5).unwrap();
    let name = format!("logs/{}/{number:04}.{extension}", number % 7);
    match NATIVE.get(number as usize % 5) {
        Some(format) => format.write(folder, &name, &messages),
        None => {
            let rows = messages.iter().map(|message| match message.topic {
                "gyro" => format!("{}e-3,{},\n", message.millis, message.x),
                _ => format!("{}e-3,,{}\n", message.millis, message.x),
            });
            folder.write(&name, format!("time,gyro.x,{other}.x\n{}", String::from_iter(rows)));
        }
    }
    let mut bytes = fs::read(folder.path(&name)).unwrap();
    let place = rng.usize(..bytes.len() - 20);
    match number % 13 {
        3 => bytes.truncate(place),
        7 => bytes[place..place + 20].fill(b'?'),
        11 => bytes = Vec::from_iter((0..rng.usize(..3) * 300).map(|_| rng.u8(..))),
        _ => {}
    }
    folder.write(&name, bytes);
    name
}

fn fleet() -> (Folder, Vec<String>) {
    let folder = Folder::new(SPEC, "");
    let mut names = Vec::from_iter((0..sweep(30, 1000)).map(|number| write_log(&folder, number)));
    names.sort();
    (folder, names)
}

/// What a run of the log alone would print to standard error before and after its summary, by its closing line.
fn remarks(closing: &Json) -> Vec<String> {
    let of_kind = |member: &str, word: &str| {
        Vec::from_iter(
            closing[member].as_array().unwrap().iter().map(|remark| format!("{word}: {}\n", text(remark))),
        )
    };
    let error = closing["error"].as_str().map(|error| format!("error: {error}\n"));
    of_kind("warnings", "warning").into_iter().chain(of_kind("notes", "note")).chain(error).collect()
}

fn compare_with_run_alone(folder: &Folder, name: &str, lines: &[Json]) {
    let alone = Outcome::of(&mut folder.lola(&["run", "spec.lola", name, "--format", "jsonl"]));
    assert!(lines.iter().all(|line| line["log"] == name), "{name}: {lines:?}");
    let (closing, findings) = lines.split_last().unwrap();
    let mut findings = findings.to_vec();
    findings.iter_mut().for_each(|line| _ = line.as_object_mut().unwrap().remove("log"));
    assert_eq!(findings, alone.objects(), "{name}");
    let status = match text(&closing["result"]) {
        "passed" | "undecided" => 0,
        "failed" => 1,
        _ => 2,
    };
    assert_eq!(alone.status, Some(status), "{name}");
    let mut rest = alone.stderr.clone();
    for remark in remarks(closing) {
        assert!(rest.contains(&remark), "{name}: no {remark:?} in {rest}");
        rest = rest.replacen(&remark, "", 1);
    }
    assert!(!["note: ", "warning: ", "error: "].iter().any(|word| rest.contains(word)), "{name}: {rest}");
    if status < 2 {
        assert!(
            rest.starts_with(&format!("{}, {} alarm", text(&closing["extent"]), closing["alarms"])),
            "{rest}"
        );
    }
    for (index, requirement) in closing["requirements"].as_array().unwrap().iter().enumerate() {
        let alarms = findings.iter().filter(|line| line["trigger"] == index).count();
        assert_eq!(requirement["alarms"], alarms, "{name}");
    }
}

#[test]
fn each_log_gives_what_it_gives_alone_on_any_threads_and_in_shards() {
    let (folder, names) = fleet();
    let whole = folder.each_as_json(&["logs", "--jobs", "4"]);
    let lines = whole.objects();
    let by_log = Vec::from_iter(lines.split_inclusive(|line| line.get("result").is_some()));
    assert_eq!(by_log.len(), names.len());
    names.iter().zip(by_log).for_each(|(name, lines)| compare_with_run_alone(&folder, name, lines));
    let kinds =
        BTreeSet::from_iter(whole.closing_lines().iter().map(|line| text(&line["result"]).to_owned()));
    assert_eq!(Vec::from_iter(kinds), ["error", "failed", "passed", "undecided"]);

    assert_eq!(folder.each_as_json(&["logs", "--jobs", "1"]).stdout, whole.stdout);
    let shards =
        ["1/3", "2/3", "3/3"].map(|shard| folder.each_as_json(&["logs", "--shard", shard]).objects());
    assert!(shards.iter().all(|shard| !shard.is_empty()));
    let mut joined = shards.concat();
    joined.sort_by(|one, other| text(&one["log"]).cmp(text(&other["log"])));
    assert!(joined == lines);
}

/// One log is at first a pipe that never ends, so the run is killed with work done and work left.
#[cfg(unix)]
#[test]
fn a_run_that_was_killed_resumes_to_the_same() {
    use std::process::Stdio;
    let (folder, names) = fleet();
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let whole = folder.each_as_json(&names);
    let with_results = [&names[..], &["--results", "results"]].concat();
    let mut done_before = 0;
    for done in [names.len() / 3, 2 * names.len() / 3] {
        let stalling = folder.path(names[done]);
        fs::rename(&stalling, folder.path("aside")).unwrap();
        std::os::unix::fs::symlink("/dev/stdin", &stalling).unwrap();
        let mut command = folder.lola(&["run", "spec.lola", "--each", "--format", "jsonl", "--jobs", "1"]);
        let command =
            command.args(&with_results).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let results = || fs::read_to_string(folder.path("results/shard-1-of-1.jsonl")).unwrap_or_default();
        while results().matches('\n').count() <= done {
            assert!(child.try_wait().unwrap().is_none(), "the run has ended before its kill");
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        fs::rename(folder.path("aside"), &stalling).unwrap();
        done_before = done;
    }
    let resumed = folder.each_as_json(&with_results);
    resumed.assert_says(&format!("{done_before} logs done, {} to run", names.len() - done_before));
    assert!(resumed.stdout == whole.stdout);
    assert_eq!(resumed.status, whole.status);
}
