//! `compile` and `compile_all` in the build scripts of real packages, run by cargo.
//!
//! The packages name no dependency. They get the workspace's own builds of lola-build and lola-core through
//! rustc's flags, so that no test builds the compiler again. `tests/all packages` has real dependencies.

use lola_tests::{Library, Scratch, succeed};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::SystemTime;

const GOOD: &str = "input x: Int8\ntrigger x > 0 \"old\"\n";
const BAD: &str = "input x: Int8\ntrigger y > 0\ntrigger x\n";
const COMPILE: &str = r#"lola_build::compile("specs/a.lola")"#;
const COMPILE_ALL: &str = "lola_build::compile_all()";

/// The features of the lola-build that a package's build script uses.
#[derive(Clone, Copy)]
enum Features {
    All,
    None,
}

/// The flags with which rustc finds lola-core and that lola-build, as `CARGO_ENCODED_RUSTFLAGS` takes them.
fn dependency_flags(features: Features) -> String {
    // The example's build script has `default-features = false`.
    static BUILT: LazyLock<Vec<Library>> = LazyLock::new(|| {
        Library::all_of(lola_tests::cargo().args(["build", "--bin", "example-firmware", "--test", "stages"]))
    });
    let has_features = |library: &Library| match features {
        Features::All => library.features.iter().any(|feature| feature == "cli"),
        Features::None => library.features.is_empty(),
    };
    let core = BUILT.iter().find(|library| library.name == "lola_core").unwrap();
    let build = BUILT.iter().find(|library| library.name == "lola_build" && has_features(library)).unwrap();
    [core.rustc_arguments(), build.rustc_arguments()].concat().join("\x1f")
}

/// A package whose program prints the first message of the monitor `a.rs`, and its `OUT_DIR`.
struct Package {
    scratch: Scratch,
    /// Its own target folder, which starts empty.
    target: PathBuf,
    features: Features,
    name: String,
    /// Its folder in the scratch workspace.
    folder: &'static str,
}

/// What `cargo build` did.
struct Build {
    succeeded: bool,
    log: String,
}

impl Build {
    fn ran_script(&self) -> bool {
        self.log.lines().any(|line| line.contains("Running") && line.contains("build-script-build`"))
    }

    #[track_caller]
    fn assert(&self, succeeded: bool, phrases: &[&str]) -> &Self {
        assert_eq!(self.succeeded, succeeded, "{}", self.log);
        phrases
            .iter()
            .for_each(|phrase| assert!(self.log.contains(phrase), "no `{phrase}` in\n{}", self.log));
        self
    }
}

impl Package {
    /// `script` is the body of the build script's `main`.
    fn new(name: &str, folder: &'static str, script: &str) -> Self {
        let name = format!("script-{name}");
        let target = Scratch::new(&format!("{name}-target")).dir;
        let package = Self { scratch: Scratch::new(&name), target, features: Features::All, name, folder };
        if !folder.is_empty() {
            package.scratch.manifest(&format!("[workspace]\nresolver = \"3\"\nmembers = [{folder:?}]"));
        }
        package.metadata("");
        package.script(script);
        package.write("specs/a.lola", GOOD);
        let main = r#"mod a { include!(concat!(env!("OUT_DIR"), "/a.rs")); }
            fn main() { print!("{}\n{}", a::Trigger::ALL[0].message(), env!("OUT_DIR")); }"#;
        package.write("src/main.rs", main);
        package
    }

    fn without_features(self) -> Self {
        Self { features: Features::None, ..self }
    }

    fn path(&self, path: &str) -> PathBuf {
        self.scratch.dir.join(self.folder).join(path)
    }

    fn write(&self, path: &str, text: &str) {
        self.scratch.write(&format!("./{}/{path}", self.folder), text);
    }

    fn script(&self, body: &str) {
        self.write("build.rs", &format!("fn main() -> Result<(), lola_build::Error> {{ {body} }}"));
    }

    /// Writes the manifest, with `table` after the keys of `[package]`.
    fn metadata(&self, table: &str) {
        let manifest = format!("[package]\nname = {:?}\nedition = \"2024\"\n{table}\n", self.name);
        if self.folder.is_empty() {
            self.scratch.manifest(&manifest)
        } else {
            self.write("Cargo.toml", &manifest)
        }
    }

    fn build(&self) -> Build {
        self.cargo("build")
    }

    fn cargo(&self, command: &str) -> Build {
        let mut cargo = self.scratch.cargo();
        cargo.env("CARGO_TARGET_DIR", &self.target);
        cargo.env("CARGO_ENCODED_RUSTFLAGS", dependency_flags(self.features));
        let output = cargo.args([command, "--offline", "--verbose"]).output().unwrap();
        Build {
            succeeded: output.status.success(),
            log: String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned(),
        }
    }

    /// The message that the program was built with, and its `OUT_DIR`.
    fn run(&self) -> (String, PathBuf) {
        let mut program = Command::new(self.target.join("debug").join(&self.name));
        let printed = String::from_utf8(succeed(&mut program).stdout).unwrap();
        printed.split_once('\n').map(|(message, dir)| (message.into(), dir.into())).unwrap()
    }

    fn monitors(&self) -> Vec<String> {
        let all = files(&self.run().1);
        let monitor_of = |name: &str| name.strip_suffix("_tests.rs").map(|stem| format!("{stem}.rs"));
        let is_file_of_tests = |name: &str| monitor_of(name).is_some_and(|monitor| all.contains(&monitor));
        all.iter().filter(|name| name.ends_with(".rs") && !is_file_of_tests(name)).cloned().collect()
    }
}

/// The paths of all files under `dir`, from there.
fn files(dir: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap());
    let nested = entries.flat_map(|entry| {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files(&entry.path()).iter().map(|inner| format!("{name}/{inner}")).collect()
        } else {
            vec![name]
        }
    });
    nested.collect()
}

fn modified(path: &Path) -> SystemTime {
    fs::metadata(path).unwrap().modified().unwrap()
}

#[test]
fn the_script_runs_when_its_spec_changes_and_writes_only_a_changed_monitor() {
    let package = Package::new("rerun", "", COMPILE);
    let sources = files(&package.scratch.dir);
    assert!(package.build().assert(true, &[]).ran_script());
    let (message, out_dir) = package.run();
    assert_eq!((message.as_str(), files(&out_dir)), ("old", ["a.rs", "a_tests.rs"].map(String::from).into()));
    assert_eq!(files(&package.scratch.dir), sources, "nothing is written beside the sources");
    let written = modified(&out_dir.join("a.rs"));

    package.write("notes.txt", "Not a spec.");
    package.write("specs/other.lola", BAD);
    assert!(!package.build().assert(true, &[]).ran_script());

    package.write("specs/a.lola", &format!("{GOOD}// A comment.\n"));
    assert!(package.build().assert(true, &[]).ran_script());
    assert_eq!(modified(&out_dir.join("a.rs")), written);

    package.write("specs/a.lola", &format!("{}constant spare := 1", GOOD.replace("old", "new")));
    package
        .build()
        .assert(true, &["warning: script-rerun@0.0.0: the constant `spare` is never used", "a.lola:3:10"]);
    assert_eq!(package.run().0, "new");
}

#[test]
fn the_script_runs_when_an_included_file_changes_or_appears() {
    let package = Package::new("include", "", COMPILE);
    package.write(
        "specs/a.lola",
        &format!("include \"std\" include \"../lib/outer.lola\" {GOOD}trigger x > limit"),
    );
    package.write("lib/outer.lola", "include \"inner.lola\"");
    package.build().assert(false, &["cannot include", "inner.lola"]);
    let monitor = || fs::read_to_string(package.run().1.join("a.rs")).unwrap();
    for limit in ["111", "112"] {
        package.write("lib/inner.lola", &format!("constant limit := {limit}"));
        assert!(package.build().assert(true, &[]).ran_script() && monitor().contains(limit));
        assert!(!package.build().assert(true, &[]).ran_script());
    }
    fs::remove_file(package.path("lib/inner.lola")).unwrap();
    package.build().assert(false, &["cannot include", "inner.lola"]);
}

#[test]
fn a_bad_spec_fails_the_build_whatever_becomes_of_the_error() {
    let package = Package::new("errors", "", COMPILE);
    // With a monitor from an earlier build at hand, only the script can make the build fail.
    package.build().assert(true, &[]);
    package.write("specs/a.lola", BAD);
    for script in
        [COMPILE.to_owned(), format!("let _ = {COMPILE}; Ok(())"), format!("{COMPILE}.unwrap(); Ok(())")]
    {
        package.script(&script);
        package.build().assert(false, &["--> specs/a.lola:2:9", "2 | trigger y > 0", "3 | trigger x"]);
    }
    package.script(&format!("std::mem::forget({COMPILE}); Ok(())"));
    package
        .build()
        .assert(false, &["specs/a.lola:2:9: there is no stream", "specs/a.lola:3:9: a trigger needs"]);

    fs::remove_file(package.path("specs/a.lola")).unwrap();
    package.build().assert(false, &["cannot read specs/a.lola"]);

    // A line of a spec that is shown in a warning must not reach cargo as an instruction.
    package.write("specs/a.lola", &format!("{GOOD}constant spare /*\ncargo::error=obeyed\n*/ := 1"));
    package.build().assert(true, &["never used"]);
}

#[test]
fn compile_all_follows_the_specs_folder_of_a_workspace_member() {
    let package = Package::new("all", "crates/member", COMPILE_ALL).without_features();
    package.write("specs/fleet/b.LOLA", GOOD);
    package.write("specs/.#a.lola", BAD);
    package.write("specs/notes.txt", BAD);
    package.build().assert(true, &[]);
    assert_eq!(package.monitors(), ["a.rs", "b.rs"]);
    assert!(!package.build().assert(true, &[]).ran_script());

    package.write("specs/fleet/c.lola", GOOD);
    package.build().assert(true, &[]);
    assert_eq!(package.monitors(), ["a.rs", "b.rs", "c.rs"]);

    package.write("specs/fleet/b.LOLA", BAD);
    package.write("specs/fleet/c.lola", BAD);
    package.write("specs/fleet/A.lola", GOOD);
    let both = ["specs/a.lola and ", "specs/fleet/A.lola would both be written to"];
    package.build().assert(false, &["specs/fleet/b.LOLA:2:9", "specs/fleet/c.lola:2:9"]).assert(false, &both);

    // The program must not go on with the monitor of a spec that is gone.
    fs::remove_dir_all(package.path("specs/fleet")).unwrap();
    fs::rename(package.path("specs/a.lola"), package.path("specs/renamed.lola")).unwrap();
    package.build().assert(false, &["couldn't read", "a.rs"]);

    fs::remove_dir_all(package.path("specs")).unwrap();
    package.build().assert(false, &["there is no file or folder specs"]);
}

#[test]
fn compile_all_takes_specs_and_options_from_the_manifest() {
    let package = Package::new("metadata", "", COMPILE_ALL).without_features();
    package.write("specs/unlisted.lola", BAD);
    package.write("more/deep.lola", "input x: Int8 output y := x[-100, 0]");
    let build = |table: &str| {
        package.metadata(&format!("[package.metadata.lola]\n{table}"));
        package.build()
    };
    build(r#"specs = ["specs/a.lola", "more"]"#).assert(true, &[]);
    assert_eq!(package.monitors(), ["a.rs", "deep.rs"]);

    let limited = "max-state-bytes = 50\nspecs = [\"specs/a.lola\", \"more\"";
    build(&format!("{limited}]")).assert(false, &["more/deep.lola:1:27", "past the limit of 50 bytes"]);
    build(&format!(r#"{limited}, {{ path = "more/deep.lola", max-state-bytes = 200 }}]"#)).assert(true, &[]);

    build("verfy = true").assert(false, &["[package.metadata.lola] in Cargo.toml", "`verfy`", "`verify`"]);
    build("verify = \"yes\"").assert(false, &["`verify`", "expected a boolean"]);
    build("verify = nan").assert(false, &["`verify`", "expected a boolean"]);
    build("max-state-bytes = -1").assert(false, &["`max-state-bytes`", "expected a whole number"]);
    build("deny-warnings = true\ndeny_warnings = false").assert(false, &["`deny-warnings` is set twice"]);
    build("mission = []").assert(false, &["`mission`: `[]` is no whole number"]);
    build(r#"specs = [{ path = "more", timd = true }]"#).assert(false, &["`timd`: unknown key"]);
    build("specs = \"more\"").assert(false, &["`specs` must be a list of one or more paths"]);
    build("specs = []").assert(false, &["`specs` must be a list of one or more paths"]);
    build("specs = [{ verify = true }]").assert(false, &["a table with `path`"]);
    build(r#"specs = ["specs/b.lola"]"#).assert(false, &["there is no file or folder specs/b.lola"]);
    build(r#"specs = ["src"]"#).assert(false, &["there is no .lola file under src"]);
}

#[test]
fn outside_a_build_script_the_caller_names_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, rust] = ["a.lola", "a.txt", "b.rs"].map(|name| folder.path().join(name));
    [&first, &second, &rust].into_iter().for_each(|path| fs::write(path, GOOD).unwrap());
    let refusal = |result: Result<(), lola_build::Error>| result.unwrap_err().to_string();
    assert!(refusal(lola_build::compile(&first)).contains("Config::out_dir"));

    let config = lola_build::Config::new().out_dir(folder.path().join("new/folder"));
    config.compile(&first).unwrap();
    config.compile(&first).unwrap();
    assert!(refusal(config.compile(&second)).contains("would both be written to a.rs"));
    assert!(
        refusal(config.clone().out_dir(folder.path()).compile(&rust)).contains("would overwrite its spec")
    );
    assert!(refusal(config.out_dir(&second).compile(&first)).contains("cannot write"));
    assert_eq!(Vec::from_iter(files(folder.path())), ["a.lola", "a.txt", "b.rs", "new/folder/a.rs"]);
    assert_eq!(fs::read_to_string(rust).unwrap(), GOOD);
}

#[test]
fn without_features_compile_works_and_a_proof_names_its_feature() {
    let package = Package::new("lean", "", COMPILE).without_features();
    package.build().assert(true, &[]);
    for (option, feature) in [("verify", "verify"), ("deny_faults", "faults")] {
        let refusal = format!("needs the feature `{feature}` of lola-build");
        package.metadata("");
        package.script(&format!(
            r#"_ = lola_build::Config::new().{option}(true).compile("specs/a.lola"); Ok(())"#
        ));
        package.build().assert(false, &[&refusal]);

        package.metadata(&format!("metadata.lola.{option} = true"));
        package.script(&format!("_ = {COMPILE_ALL}; Ok(())"));
        package.build().assert(false, &[&refusal]);
    }
}

#[test]
fn without_features_compile_all_finds_the_table_however_it_is_spelt() {
    let package = Package::new("spellings", "", COMPILE_ALL).without_features();
    package.write("specs/a.lola", &format!("{GOOD}constant spare := 1"));
    for ours in [
        "metadata.lola.deny-warnings = true",
        "metadata = { lola = { deny_warnings = true } }",
        "[package.metadata]\nlola.deny-warnings = true",
        "[ \"package\" . 'metadata' . \"l\\u006fla\" ]\n\"deny\\u002dwarnings\" = true",
        "[[package.metadata.lola.specs]]\npath = '''specs'''\ndeny-warnings = true",
    ] {
        package.metadata(ours);
        package.build().assert(false, &["the constant `spare` is never used"]);
    }
    for without_settings in [
        "# [package.metadata.lola]\n# deny-warnings = true",
        "description = '''\n[package.metadata.lola]\ndeny-warnings = true\n'''",
        "[package.metadata.other]\nlola.deny-warnings = true\ntext = \"\\\"\\u0001🚁\"\nday = 2020-10-06",
        "[package.metadata.lola]",
    ] {
        package.metadata(without_settings);
        package.build().assert(true, &[]);
    }
    package.metadata("metadata.lola = true");
    package.build().assert(false, &["[package.metadata.lola] in Cargo.toml: it must be a table"]);
}

#[test]
fn a_manifest_may_name_the_features_of_every_release() {
    let scratch = Scratch::new("script-features");
    scratch.manifest(
        r#"[package]
name = "script-features"
edition = "2024"
[build-dependencies]
lola-build = { path = "{root}/lola-build", features = ["cli", "faults", "manifest", "verify"] }"#,
    );
    scratch.write("src/lib.rs", "");
    succeed(scratch.cargo().args(["tree", "--offline"]));
}

#[test]
fn an_included_file_gets_a_monitor_only_if_it_stands_alone() {
    let package =
        Package::new("subsystems", "", "lola_build::Config::new().deny_warnings(true).compile_all()");
    let includes =
        ["parts/battery", "parts/a", "sensors", "library"].map(|file| format!("include \"{file}.lola\"\n"));
    package.write("specs/a.lola", &format!("{}{GOOD}trigger armed", includes.concat()));
    package.write("specs/parts/battery.lola", "input volts: Int8 trigger volts < 3 \"low\"");
    package.write("specs/parts/a.lola", "output one := 1");
    package.write("specs/sensors.lola", "input armed: Bool");
    package.write("specs/library.lola", "function twice(v) := 2 * v");
    package.build().assert(true, &[]);
    assert_eq!(package.monitors(), ["a.rs", "battery.rs", "library.rs", "sensors.rs"]);
    assert_eq!(package.run().0, "low");

    package.write("specs/parts/battery.lola", "trigger x < 3 \"lower\"");
    package.build().assert(true, &[]);
    assert_eq!(package.monitors(), ["a.rs", "library.rs", "sensors.rs"]);
    assert_eq!(package.run().0, "lower");

    package.metadata("[package.metadata.lola]\nspecs = [\"specs/parts/battery.lola\", \"specs\"]");
    package.build().assert(false, &["specs/parts/battery.lola:1:9: there is no stream or constant `x`"]);
    package.metadata("");

    package.write("specs/parts/battery.lola", "trigger y < 3");
    package.write("specs/ping.lola", "include \"pong.lola\"");
    package.write("specs/pong.lola", "include \"ping.lola\"");
    package.build().assert(false, &["specs/parts/battery.lola:1:9", "include each other in a circle"]);
}

const TEST: &str = "test \"it fires\" { at 0: x = 1 expect \"old\" at 0 }\n";

#[test]
fn cargo_test_runs_the_tests_of_a_spec_in_a_crate_without_std() {
    let package = Package::new("tests", "", COMPILE_ALL).without_features();
    fs::remove_file(package.path("src/main.rs")).unwrap();
    package.write("src/lib.rs", r#"#![no_std] include!(concat!(env!("OUT_DIR"), "/a_tests.rs"));"#);
    package.metadata("[lib]\ndoctest = false");
    package.cargo("test").assert(true, &["a_tests::has_no_tests ... ignored, a.lola has no `test` block"]);

    // A file of tests is likely to have the name of the file that they are written to.
    package.write("specs/a.lola", &format!("{GOOD}include \"a_tests.lola\""));
    package.write("specs/a_tests.lola", &format!("{TEST}test \"it is quiet\" {{ at 0: x = 1 }}"));
    let failure = "a_tests.lola:2:1: did not expect the alarm `trigger#0` at 0: old";
    package.cargo("test").assert(false, &["a_tests::it_fires ... ok", failure]);

    package.write("specs/a_tests.lola", "test \"empty\" {}");
    package.build().assert(false, &["a_tests.lola:1:6: this test has no event"]);
}

#[test]
fn a_file_of_tests_takes_the_place_of_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let compile = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        let result = lola_build::Config::new().out_dir(folder.path()).compile(folder.path().join(name));
        result.map_err(|error| error.to_string())
    };
    let tested = format!("{GOOD}{TEST}");
    compile("a_tests.lola", GOOD).unwrap();
    compile("a.lola", GOOD).unwrap();
    assert!(compile("a.lola", &tested).unwrap_err().contains("would both be written to a_tests.rs"));
    assert!(fs::read_to_string(folder.path().join("a_tests.rs")).unwrap().contains("the monitor for"));

    compile("b.lola", &tested).unwrap();
    assert!(compile("B_tests.lola", GOOD).unwrap_err().contains("would both be written to B_tests.rs"));
    compile("b.lola", GOOD).unwrap();
    assert!(!folder.path().join("b_tests.rs").exists(), "tests that are gone must not go on passing");

    fs::write(folder.path().join("c_tests.rs"), "// Written by hand.").unwrap();
    compile("c.lola", GOOD).unwrap();
    assert!(compile("c.lola", &tested).unwrap_err().contains("c_tests.rs, which is not generated"));
    assert_eq!(fs::read_to_string(folder.path().join("c_tests.rs")).unwrap(), "// Written by hand.");
}
