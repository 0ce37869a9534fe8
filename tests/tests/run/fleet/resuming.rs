//! `--results`: what a second run takes over from the first, and what it does not trust.

use super::{SPEC, heats, small_fleet};
use crate::{Folder, Outcome};
use std::fs;

const RESULTS: &str = "results/shard-1-of-1.jsonl";
const MARK: &str = "taken from the results";

fn resume(folder: &Folder, options: &[&str]) -> Outcome {
    folder.each_as_json(&[&["logs", "--results", "results"], options].concat())
}

/// A fleet that has run. Each stored result has a note that no run would give it.
fn marked_fleet(options: &[&str]) -> Folder {
    let folder = small_fleet();
    resume(&folder, options);
    let marked = folder.read(RESULTS).replace(r#""notes":["#, &format!(r#""notes":["{MARK}","#));
    folder.write(RESULTS, marked);
    folder
}

/// The first letters of the logs that were run, and not taken from the results.
fn redone(outcome: &Outcome) -> String {
    let closing = outcome.closing_lines();
    assert_eq!(closing.len(), 4, "{outcome:#?}");
    let fresh = closing.iter().filter(|line| line["notes"][0] != MARK);
    fresh.map(|line| &super::text(&line["log"]).rsplit('/').next().unwrap()[..1]).collect()
}

#[test]
fn finished_logs_are_not_run_again_and_print_the_same() {
    let folder = marked_fleet(&[]);
    folder.write("spec.lola", format!("// Only a comment is new.\n{SPEC}"));
    let resumed = resume(&folder, &["--jobs", "1", "--fail-on", "error"]);
    assert_eq!(redone(&resumed), "");
    resumed.assert_says("4 logs done, 0 to run");
    assert_eq!(resumed.stdout.replace(&format!("\"{MARK}\","), ""), folder.each_as_json(&["logs"]).stdout);
    assert_eq!(resumed.status, Some(2));
}

#[test]
fn results_of_another_spec_or_other_options_are_not_trusted() {
    let folder = marked_fleet(&[]);
    folder.write("spec.lola", SPEC.replace("50", "51"));
    let outcome = resume(&folder, &[]);
    assert_eq!(redone(&outcome), "abcd");
    outcome.assert_says("another spec");
    let others: [&[&str]; 4] =
        [&["--set", "limit=15"], &["--start", "1"], &["--log-clock"], &["--assertions"]];
    for options in others {
        let outcome = resume(&marked_fleet(&[]), options);
        assert_eq!(redone(&outcome), "abcd");
        outcome.assert_says("other options");
    }
}

#[test]
fn nor_are_those_of_other_definitions_wherever_these_lie() {
    let folder = Folder::new("#[from=\"Motor.Heat\"] input heat: Float64\ntrigger heat > 50.0", "");
    folder.write("logs/bus.log", "(1.0) can0 123#20\n(2.0) can0 123#21\n");
    let with = |path: &str, factor: u8| {
        let signal = format!(" SG_ Heat : 0|8@1+ ({factor},0) [0|0] \"\" Vector__XXX\n");
        folder.write(path, format!("VERSION \"\"\n\nBU_: Ecu\n\nBO_ 291 Motor: 1 Ecu\n{signal}"));
        resume(&folder, &["--dbc", path])
    };
    assert_eq!(with("car.dbc", 1).results(), ["logs/bus.log passed"]);
    with("elsewhere/car.dbc", 1).assert_says("1 log done");
    assert_eq!(with("elsewhere/car.dbc", 2).results(), ["logs/bus.log failed"]);
}

#[test]
fn a_log_that_has_changed_is_run_again_even_with_its_size_and_time() {
    let folder = marked_fleet(&[]);
    let path = folder.path("logs/a_fine.csv");
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    folder.write("logs/a_fine.csv", heats(&[10, 90]));
    if cfg!(unix) {
        fs::File::options().append(true).open(path).unwrap().set_modified(modified).unwrap();
    }
    let outcome = resume(&folder, &[]);
    assert_eq!(redone(&outcome), "a");
    assert_eq!(outcome.results()[0], "logs/a_fine.csv failed");
}

#[test]
fn a_line_that_is_cut_or_damaged_costs_only_its_log() {
    let folder = marked_fleet(&["--jobs", "1"]);
    let whole = folder.read(RESULTS);
    folder.write(RESULTS, &whole[..whole.len() - 40]);
    assert_eq!(redone(&resume(&folder, &[])), "d");
    resume(&folder, &[]).assert_says("4 logs done");
    folder.write(RESULTS, whole.replacen(r#""result":"failed""#, r#""result":"passed""#, 1));
    assert_eq!(redone(&resume(&folder, &[])), "c");
}

#[test]
fn a_log_is_run_again_for_findings_or_a_plot_that_are_not_there() {
    let folder = marked_fleet(&[]);
    fs::remove_dir_all(folder.path("results/shard-1-of-1-findings")).unwrap();
    assert_eq!(redone(&resume(&folder, &[])), "cd");
    assert_eq!(redone(&resume(&folder, &["--plot", "plots"])), "abcd");

    let folder = marked_fleet(&["--plot", "plots"]);
    let mut plots =
        Vec::from_iter(fs::read_dir(folder.path("plots")).unwrap().map(|plot| plot.unwrap().path()));
    plots.sort();
    fs::write(&plots[1], "<html>").unwrap();
    assert_eq!(redone(&resume(&folder, &["--plot", "plots"])), "b");
}

#[test]
fn a_file_that_is_not_ours_is_never_overwritten() {
    let later = r#"{"format":"lola-results","version":2}"#;
    for (contents, cause) in [("time,heat\n", "holds no results"), (later, "results of version 2")] {
        let folder = small_fleet();
        folder.write(RESULTS, contents);
        resume(&folder, &[]).assert_fails_with(&[RESULTS, cause]);
        assert_eq!(folder.read(RESULTS), contents);
    }
}

#[test]
fn results_of_other_paths_are_not_dropped_in_silence() {
    let folder = small_fleet();
    folder.each(&["logs/day", "--results", "results"]);
    assert!(!resume(&folder, &[]).stderr.contains("loses"));
    folder.each(&["logs/a_fine.csv", "--results", "results"]).assert_says("loses the results of 3 logs");
}

#[cfg(unix)]
#[test]
fn a_run_fails_if_another_has_replaced_its_results() {
    use std::io::Write;
    use std::process::Stdio;
    let folder = small_fleet();
    let mut command =
        folder.lola(&["run", "spec.lola", "--timed", "--each", "/dev/stdin", "--results", "results"]);
    let mut slow =
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    while !folder.path(RESULTS).exists() {
        assert!(slow.try_wait().unwrap().is_none(), "the run has ended without its log");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert_eq!(folder.each(&["logs/a_fine.csv", "--results", "results"]).status, Some(0));
    slow.stdin.take().unwrap().write_all(heats(&[10]).as_bytes()).unwrap();
    let output = slow.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("was replaced"), "{output:?}");
    assert_eq!(output.status.code(), Some(2));
}
