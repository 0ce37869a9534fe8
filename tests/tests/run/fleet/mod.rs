//! `cargo lola run --each`.

mod alone;
mod report;
mod resuming;
mod search;
mod verdicts;

use crate::{Folder, Outcome};
use serde_json::Value as Json;

const SPEC: &str = r#"input heat: Int32
input armed: Bool
parameter limit: Int32 := 100
#[id="TEMP-1"] #[severity="critical"] require stays_cool while armed: heat < limit "Too hot."
#[severity="info"] trigger warm: heat > 50 "Warm."
"#;

/// A log with a row for each second.
fn heats(heats: &[i32]) -> String {
    crate::log_of("time,heat,armed", heats.len() as u64, |row| format!("{row},{},true", heats[row as usize]))
}

/// The folder `logs` has one log that passes, one for each severity, and one that is broken.
fn small_fleet() -> Folder {
    let folder = Folder::new(SPEC, "");
    folder.write("logs/a_fine.csv", heats(&[10, 20]));
    folder.write("logs/b_broken.csv", "time,heat,armed\n0,10,true\n1,what,true\n");
    folder.write("logs/day/c_warm.csv", heats(&[10, 60, 70]));
    folder.write("logs/day/d_hot.csv", heats(&[10, 120, 10]));
    folder
}

impl Folder {
    fn each(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.lola(&["run", "spec.lola", "--timed", "--each"]).args(arguments))
    }

    fn each_as_json(&self, arguments: &[&str]) -> Outcome {
        self.each(&[arguments, &["--format", "jsonl"]].concat())
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }
}

impl Outcome {
    fn objects(&self) -> Vec<Json> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn closing_lines(&self) -> Vec<Json> {
        self.objects().into_iter().filter(|line| line.get("result").is_some()).collect()
    }

    /// Each like `logs/a.csv passed`.
    fn results(&self) -> Vec<String> {
        let result = |line: &Json| format!("{} {}", text(&line["log"]), text(&line["result"]));
        self.closing_lines().iter().map(result).collect()
    }

    #[track_caller]
    fn assert_says(&self, part: &str) {
        assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
    }
}

fn text(json: &Json) -> &str {
    json.as_str().unwrap()
}
