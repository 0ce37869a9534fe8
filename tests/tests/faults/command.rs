//! The command line, and the option of a build.

use crate::PATIENCE;
use lola_build::{Config, ErrorKind};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub const SAFE: &str = "input a: Int32\nassume abs(a) < 1000\noutput square := a * a\n";
pub const FAULTY: &str = "input a: Int32\noutput inverse := 1 / a\n";
const COUNTER: &str = "output count: Int32 := count[-1, 0] + 1\n";
const PATIENT: &str = "check --faults --timeout 3600 --depth 2";

pub struct Folder(TempDir);

pub struct Ended {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = lola_tests::cargo_lola();
        command.current_dir(self.0.path()).args(arguments.split(' ')).env("NO_COLOR", "1");
        command
    }

    pub fn run(&self, arguments: &str) -> Ended {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ended { status: output.status.code().unwrap(), stdout, stderr }
    }
}

impl Ended {
    #[track_caller]
    pub fn expect(&self, status: i32, words: &str) {
        let printed = format!("{}{}", self.stderr, self.stdout);
        assert!(self.status == status && printed.contains(words), "status {}:\n{printed}", self.status);
    }
}

#[test]
fn a_plain_check_needs_no_solver_and_goes_on_after_an_error() {
    let folder = Folder::with(&[
        ("good.lola", FAULTY),
        ("bad.lola", "output a := b"),
        ("idle.lola", "input a, b: Int8 trigger a > 0"),
    ]);
    let output = folder.command("check good.lola").env("LOLA_SOLVER", "absent").output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"good.lola: no errors\n"[..]));
    folder.run("check idle.lola").expect(0, "idle.lola: no errors, 1 warning");
    let both = folder.run("check bad.lola good.lola");
    both.expect(1, "bad.lola:1:13");
    both.expect(1, "good.lola: no errors");
    folder.run("check missing.lola").expect(2, "cannot read missing.lola");
}

#[test]
fn wrong_options_are_named() {
    let folder = Folder::with(&[("spec.lola", FAULTY)]);
    for option in ["--witness out", "--solver z3", "--depth 3", "--timeout 1", "--time-limit 1"] {
        folder.run(&format!("check spec.lola {option}")).expect(2, "--faults");
    }
    folder.run("check spec.lola --faults --depth 0").expect(2, "--depth");
    folder.run("check spec.lola --faults --witness spec.lola").expect(2, "cannot write spec.lola");
    folder.run("check spec.lola --faults --solver ./absent").expect(2, "apt install z3");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_exit_status_is_that_of_the_gravest_answer() {
    let dead = "input a: UInt8 trigger a > 255";
    let folder = Folder::with(&[
        ("safe.lola", SAFE),
        ("faulty.lola", FAULTY),
        ("counter.lola", COUNTER),
        ("dead.lola", dead),
    ]);
    folder.run(&format!("{PATIENT} safe.lola")).expect(0, "proved free of faults while the assumptions hold");
    folder
        .run(&format!("{PATIENT} safe.lola counter.lola"))
        .expect(3, "no fault on any trace of up to 2 steps");
    folder.run(&format!("{PATIENT} faulty.lola counter.lola")).expect(1, "`inverse` can divide by zero");
    folder.run(&format!("{PATIENT} dead.lola")).expect(1, "this trigger can never fire");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn saved_witnesses_replay() {
    let floats = "input f: Float32, g: Float64, on: Bool
output nan: Int8 := if on && is_nan(f) then cast(f) else 0
output infinite: Int8 := if g < -1.7976931348623157e308 then cast(g) else 0
output tiny: Int8 := 1 / int(!(f > 0.0 && f < 3e-45))
output negative_zero: Int8 := if g == 0.0 && 1.0 / g < 0.0 then cast(1.0 / g) else 0
trigger 1 / int(on[1, true]) > 0";
    let specs = [
        ("floats.lola", floats),
        ("a/spec.lola", FAULTY),
        ("b/spec.lola", "input b: Int32\noutput inverse := 1 / b"),
        ("blind.lola", "output count: UInt8 := count[-1, 0] + 1"),
    ];
    let folder = Folder::with(&specs);
    let names = specs.map(|(name, _)| name).join(" ");
    folder.run(&format!("{PATIENT} --witness new/traces {names}")).expect(1, "saved:");
    let saved = [
        ("floats.lola", "floats-nan-2-45", "nan"),
        ("floats.lola", "floats-infinite-3-62", "infinite"),
        ("floats.lola", "floats-tiny-4-24", "tiny"),
        ("floats.lola", "floats-negative_zero-5-65", "negative_zero"),
        ("floats.lola", "floats-trigger0-6-11", "trigger#0"),
        ("a/spec.lola", "spec-inverse-2-21", "inverse"),
        ("b/spec.lola", "spec-inverse-2-21-2", "inverse"),
        ("blind.lola", "blind-count-1-37", "count"),
    ];
    assert_eq!(fs::read_dir(folder.path("new/traces")).unwrap().count(), saved.len());
    for (spec, file, stream) in saved {
        let replay = folder.run(&format!("run {spec} new/traces/{file}.csv --format jsonl"));
        replay.expect(1, &format!(r#""stream":"{stream}","fault""#));
    }
    assert_eq!(fs::read_to_string(folder.path("new/traces/spec-inverse-2-21.csv")).unwrap(), "a\n0\n");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn deny_faults_writes_a_monitor_only_after_a_proof() {
    let cases = [
        (SAFE, None),
        ("input a: UInt8 trigger a > 255", None),
        (FAULTY, Some((ErrorKind::Finding, "error: `inverse` can divide by zero"))),
        (COUNTER, Some((ErrorKind::Undecided, "error: undecided: `count` may overflow Int32"))),
        (&format!("{FAULTY} assume a > 0 assume a < 0"), Some((ErrorKind::Finding, "contradict each other"))),
    ];
    for (text, expected) in cases {
        let folder = Folder::with(&[("spec.lola", text)]);
        let config = Config::new().out_dir(folder.path("out")).deny_faults(true).solver_timeout(PATIENCE);
        let error = config.compile(folder.path("spec.lola")).err();
        assert_eq!(error.as_ref().map(|error| error.kind()), expected.map(|(kind, _)| kind), "{error:?}");
        assert!(
            error.iter().zip(expected).all(|(error, (_, words))| error.to_string().contains(words)),
            "{error:?}"
        );
        assert_eq!(folder.path("out/spec.rs").exists(), expected.is_none());
    }
}
