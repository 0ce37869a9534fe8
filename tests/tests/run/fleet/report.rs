//! `cargo lola report` on the results of shards, and its view of a fleet.

use super::{SPEC, heats, small_fleet, text};
use crate::plot::chromium;
use crate::{Folder, Outcome};
use lola_tests::{succeed, workspace_dir};
use serde_json::Value as Json;
use std::fs;
use std::process::Command;

/// The unedited results of the first release that had `--results`, for `small_fleet` in three shards. Never write them anew.
const VERSION_1: &str = "tests/released/results-1";

fn report(folder: &Folder, arguments: &[&str]) -> Outcome {
    Outcome::of(folder.lola(&["report", "spec.lola", "--timed", "--no-proof", "--no-faults"]).args(arguments))
}

fn report_as_json(folder: &Folder, paths: &[&str]) -> (Option<i32>, Json) {
    let outcome = report(folder, &[paths, &["--format", "json"]].concat());
    (outcome.status, serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{outcome:#?}")))
}

fn run_shard(folder: &Folder, shard: &str, options: &[&str]) {
    folder.each(&[&["logs", "--shard", shard, "--results", "results"], options].concat());
}

/// Nine logs that pass, with the results of three shards.
fn passing_shards() -> Folder {
    let folder = Folder::new(SPEC, "");
    (0..9).for_each(|vehicle| folder.write(&format!("logs/{vehicle}/log.csv"), heats(&[10])));
    ["1/3", "2/3", "3/3"].iter().for_each(|shard| run_shard(&folder, shard, &[]));
    folder
}

#[test]
fn merged_shards_give_the_report_of_the_logs_themselves() {
    let folder = small_fleet();
    ["1/3", "2/3", "3/3"]
        .iter()
        .for_each(|shard| run_shard(&folder, shard, &["--coverage", "--set", "limit=65"]));
    let (status, mut merged) = report_as_json(&folder, &["results", "results/shard-1-of-3.jsonl"]);
    let fleet = merged.as_object_mut().unwrap().remove("fleet").unwrap();
    assert_eq!(fleet["gaps"], Json::Array(vec![]));
    assert_eq!((status, merged), report_as_json(&folder, &["logs", "--set", "limit=65"]));
}

#[test]
fn results_that_are_lacking_are_named_and_nothing_has_passed() {
    const SECOND: &str = "results/shard-2-of-3.jsonl";
    let folder = passing_shards();
    assert_eq!(report_as_json(&folder, &["results"]).0, Some(0));
    let whole = folder.read(SECOND);
    let changes: [(&dyn Fn(), &str); 7] = [
        (&|| fs::remove_file(folder.path(SECOND)).unwrap(), "Shard 2/3 is missing."),
        (&|| folder.write(SECOND, &whole[..whole.len() - 9]), "shard-2-of-3.jsonl) is unfinished"),
        (&|| folder.write(SECOND, ""), "is empty"),
        (&|| folder.write(SECOND, whole.replacen(":1,", ":2,", 1)), "results of version 2"),
        (&|| run_shard(&folder, "2/3", &["--hold"]), "other options (`--hold`, not none)"),
        (
            &|| {
                folder.write("spec.lola", SPEC.replace("50", "51"));
                run_shard(&folder, "2/3", &[]);
                folder.write("spec.lola", SPEC);
            },
            "shard-2-of-3.jsonl) has results of another spec",
        ),
        (
            &|| {
                folder.write("logs/new.csv", heats(&[10]));
                run_shard(&folder, "2/3", &[]);
            },
            "did not find the same logs",
        ),
    ];
    for (change, gap) in changes {
        folder.write(SECOND, &whole);
        change();
        let outcome = report(&folder, &["results", "--out", "report.html"]);
        assert!(outcome.status == Some(2) && outcome.stdout.contains(gap), "{gap}: {outcome:#?}");
        let page = folder.read("report.html");
        let (before_logs, logs) = page.split_once("<section id=\"logs\">").unwrap();
        assert!(
            !before_logs.contains("badge passed") && logs.contains("not the results of all logs"),
            "{gap}"
        );
    }
}

#[test]
fn of_two_results_for_one_log_the_worse_counts() {
    let folder = passing_shards();
    folder.write("logs/4/log.csv", heats(&[120]));
    run_shard(&folder, "1/1", &[]);
    let (status, report) = report_as_json(&folder, &["results"]);
    assert_eq!((status, report["logs"].as_array().unwrap().len()), (Some(2), 9));
    assert_eq!(report["logs"][4]["result"], "failed");
    assert!(text(&report["fleet"]["gaps"][0]).starts_with("logs/4/log.csv has two different results"));
}

#[test]
fn a_log_that_is_also_in_the_results_counts_once() {
    let (status, report) = report_as_json(&passing_shards(), &["results", "logs/4"]);
    assert_eq!((status, report["logs"].as_array().unwrap().len()), (Some(0), 9));
}

#[test]
fn a_folder_that_is_not_just_one_of_results_is_refused() {
    let folder = small_fleet();
    folder.each(&["logs", "--results", "artifacts/first"]);
    report(&folder, &["artifacts"]).assert_fails_with(&["further down, as in artifacts/first"]);
    folder.each(&["logs", "--results", "logs"]);
    report(&folder, &["logs"]).assert_fails_with(&["both results and logs", "shard-*.jsonl"]);
}

#[test]
fn wide_numbers_leave_fewer_columns_in_each_table() {
    let triggers = (0..20).map(|limit| format!("trigger heat > {limit}\n"));
    let folder = Folder::new(&format!("input heat: Int32\n{}", String::from_iter(triggers)), heats(&[0]));
    for (alarms, tables) in [(1, 1), (100, 2)] {
        folder.write("hot.csv", heats(&vec![1; alarms]));
        report(&folder, &["log.csv", "hot.csv", "--out", "report.html"]);
        assert_eq!(folder.read("report.html").matches("<div class=\"fleet\">").count(), tables);
    }
}

#[test]
fn results_of_version_1_are_still_read() {
    let folder = Folder::new(SPEC, "");
    let (_, report) = report_as_json(&folder, &[workspace_dir().join(VERSION_1).to_str().unwrap()]);
    assert_eq!(report["fleet"]["gaps"], Json::Array(vec![]));
    let results = report["logs"].as_array().unwrap().iter().map(|log| text(&log["result"]));
    assert_eq!(Vec::from_iter(results), ["passed", "error", "failed", "failed"]);
    assert_eq!(report["requirements"][0]["logs"]["violated"], 1);
    assert_eq!(report["requirements"][0]["coverage"][0]["by_logs"], true);
}

/// The name of the log in each plot that the view of the fleet links to, from top to bottom.
fn plotted_logs(folder: &Folder, page: &str) -> Vec<String> {
    let text = folder.read(page);
    let view = text.split_once("<div class=\"fleet\">").unwrap().1.split_once("</div>").unwrap().0;
    let name = |link: &str| {
        let address = link.split_once('"').unwrap().0.replace("%20", " ").replace("%23", "#");
        let plot = fs::read_to_string(folder.path(page).with_file_name(address)).unwrap();
        plot.split_once(r#""log":""#).unwrap().1.split_once('"').unwrap().0.to_owned()
    };
    view.split("class=\"plot\" href=\"").skip(1).map(name).collect()
}

const WORST_FIRST: [&str; 4] = ["d_hot.csv", "c_warm.csv", "b_broken.csv", "a_fine.csv"];

#[test]
fn each_log_leads_to_its_plot_wherever_the_report_is_written() {
    let folder = small_fleet();
    folder.write("out/deep/keep", "");
    run_shard(&folder, "1/1", &["--plot", "results/plots #1"]);
    fs::rename(folder.path("results"), folder.path("moved")).unwrap();
    report(&folder, &["moved", "--out", "out/report.json"]);
    Outcome::of(&mut folder.lola(&["report", "out/report.json", "--out", "out/deep/report.html"]));
    assert_eq!(plotted_logs(&folder, "out/deep/report.html"), WORST_FIRST);
    report(&folder, &["logs", "--plot", "plots", "--out", "direct.html"]);
    assert_eq!(plotted_logs(&folder, "direct.html"), WORST_FIRST);
}

/// Runs the block of the manual that starts with `start`. `functions` stand in for programs.
fn run_from_manual(start: &str, functions: &str) {
    let manual = fs::read_to_string(workspace_dir().join("docs/fleet.md")).unwrap();
    let lines =
        manual.split("```sh\n").find(|block| block.starts_with(start)).unwrap().split_once("```").unwrap().0;
    let folder = small_fleet();
    folder.write("drone.lola", SPEC);
    let cargo = "cargo() { \"$CARGO_LOLA\" \"$@\"; }; export -f cargo";
    let mut shell = Command::new("bash");
    shell.current_dir(folder.path("")).env("CARGO_LOLA", lola_tests::cargo_lola().get_program());
    let outcome = Outcome::of(
        shell.env("PARALLEL_SHELL", "bash").arg("-c").arg(format!("{cargo}\n{functions}\n{lines}")),
    );
    let page =
        fs::read_to_string(folder.path("results/report.html")).unwrap_or_else(|_| panic!("{outcome:#?}"));
    assert!(page.contains("from 3 shards") && !page.contains("not the results of all logs"), "{outcome:#?}");
    assert_eq!(plotted_logs(&folder, "results/report.html"), WORST_FIRST);
}

#[test]
#[ignore = "needs GNU parallel and bash; tests/all runs it"]
fn the_manuals_lines_for_shards_work() {
    run_from_manual("parallel ", "");
    // It runs what `--wrap` gives, once for each task of `--array=1-3`.
    let sbatch = r#"sbatch() {
        if [[ " $* " != *" --array=1-3 "* ]]; then bash -c "${!#}"; return; fi
        for task in 1 2 3; do SLURM_ARRAY_TASK_ID=$task bash -c "${!#}" >&2; done; echo 7
    }"#;
    run_from_manual("shards=", sbatch);
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn a_browser_shows_the_view_and_follows_it_to_a_plot() {
    let folder = small_fleet();
    report(&folder, &["logs", "--plot", "the plots", "--out", "report.html"]);
    // The page's own policy forbids the script that clicks.
    let page = folder.read("report.html").replacen("default-src 'none'", "default-src 'unsafe-inline'", 1);
    let script = r#"<script>
        const row = document.querySelector(".fleet td.violated").parentElement;
        if (document.querySelector(row.querySelector("th a").hash)) row.querySelector("a.plot").click();
    </script>"#;
    folder.write("used.html", page.replace("</body>", script));
    let mut browser = chromium(&folder);
    browser.args(["--virtual-time-budget=5000", "--dump-dom"]).arg(folder.path("used.html"));
    let dom = String::from_utf8(succeed(&mut browser).stdout).unwrap();
    assert!(
        dom.contains("<canvas") && dom.contains("d_hot.csv") && !dom.contains("a_fine.csv"),
        "{dom:.2000}"
    );
}
