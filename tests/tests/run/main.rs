//! `cargo lola run` and `cargo lola explain`, through the binary.

mod agreement;
mod arrays;
mod bag_damage;
mod bag_formats;
mod bags;
mod budget;
mod can;
mod cases;
mod coverage;
mod damage;
mod dataflash;
mod dataflash_text;
mod doubts;
mod endings;
mod enums;
mod explain;
mod exports;
mod fleet;
mod fmt;
mod foreign;
mod forms;
mod fret;
mod gaps;
mod hints;
mod instances;
mod live;
mod mavlink;
mod merging;
mod mixed;
mod mixed_coverage;
mod named_elements;
mod native;
mod new;
mod output;
mod parameters;
mod plot;
mod random_signals;
mod random_signals_coverage;
mod readers;
mod refusals;
mod report;
mod requirements;
mod signal_cost;
mod sketch;
mod sources;
mod span;
mod spec_tests;
mod stamps;
mod summary;
mod timed;
mod timed_agreement;
mod tuples;
mod unknowns;
mod vehicle_mutation;
mod vehicle_readers;
mod writers;

use lola_tests::cargo_lola;
use std::fs;
use std::process::Command;
use tempfile::TempDir;

/// A folder that holds `spec.lola` and `log.csv`.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new(spec: &str, log: impl AsRef<[u8]>) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("spec.lola", spec);
        folder.write("log.csv", log);
        folder
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn lola(&self, arguments: &[&str]) -> Command {
        let mut command = cargo_lola();
        command
            .current_dir(self.0.path())
            .args(arguments)
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        command
    }

    fn run(&self, options: &[&str]) -> Outcome {
        Outcome::of(self.lola(&["run", "spec.lola", "log.csv"]).args(options))
    }
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The lines above the summary.
    fn events(&self) -> Vec<&str> {
        self.stdout
            .lines()
            .take_while(|line| line.starts_with("alarm") || line.starts_with("fault"))
            .collect()
    }

    #[track_caller]
    fn assert_fails_with(&self, parts: &[&str]) {
        assert_eq!(self.status, Some(2), "wanted {parts:?}: {self:#?}");
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
    }
}

fn run(spec: &str, log: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
    Folder::new(spec, log).run(options)
}

/// A log with `header` and a row for each position.
fn log_of<T: ToString>(header: &str, length: u64, row: impl Fn(u64) -> T) -> String {
    let rows = (0..length).map(|position| row(position).to_string());
    std::iter::once(header.to_owned()).chain(rows).map(|line| line + "\n").collect()
}
