//! `cargo lola export c`, and the folder that it writes. tests/parts/62-packages builds such folders.

use lola_build::Config;
use lola_tests::{cargo_lola, workspace_dir};
use std::fs;
use tempfile::TempDir;

const SPEC: &str = "input fix: UInt8\nrequire has_fix: !silent(fix, 500ms)\n";

struct Project(TempDir);

impl Project {
    fn new() -> Self {
        let project = Self(TempDir::new().unwrap());
        project.write("specs/gps.lola", SPEC);
        project
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The exit status, and what it printed to the standard error.
    fn export(&self, spec: &str, options: &[&str]) -> (Option<i32>, String) {
        let mut command = cargo_lola();
        let output = command
            .current_dir(&self.0)
            .args(["export", "c", spec, "--out", "out"])
            .args(options)
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    }

    #[track_caller]
    fn assert_refused(&self, spec: &str, options: &[&str], part: &str) {
        let (status, stderr) = self.export(spec, options);
        assert!(status == Some(2) && stderr.contains(part), "{status:?}: {stderr}");
    }
}

#[test]
fn exporting_again_replaces_only_the_header() {
    let project = Project::new();
    assert_eq!(project.export("specs/gps.lola", &[]), (Some(0), String::new()));
    let header = project.read("out/gps.h");
    project.write("out/main.c", "");
    let names = ["Cargo.toml", "CMakeLists.txt", "build.rs", "src/lib.rs", ".gitignore", "main.c"];
    let edited = names.map(|name| (format!("out/{name}"), project.read(&format!("out/{name}")) + "\n\n"));
    edited.iter().for_each(|(name, text)| project.write(name, text));

    project.write("specs/gps.lola", &SPEC.replace("500ms", "600ms"));
    assert_eq!(project.export("./specs/../specs/gps.lola", &[]).0, Some(0));
    edited.iter().for_each(|(name, text)| assert_eq!(project.read(name), *text));
    let symbol = |header: &str| header.lines().find(|line| line.contains("gps_init_")).unwrap().to_owned();
    assert_ne!(symbol(&project.read("out/gps.h")), symbol(&header));

    // A spec with an error leaves the header as it is.
    let header = project.read("out/gps.h");
    project.write("specs/gps.lola", "input");
    assert_eq!((project.export("specs/gps.lola", &[]).0, project.read("out/gps.h")), (Some(1), header));
}

#[test]
fn the_header_is_the_one_that_the_build_writes() {
    let project = Project::new();
    project.write("specs/gps.lola", "input fix: UInt8\ntrigger fix == 0");
    for options in [&["--timed"][..], &[]] {
        assert_eq!(project.export("specs/gps.lola", options).0, Some(0));
        let built = Config::new().c(true).timed(true).out_dir(project.0.path().join("built"));
        built.compile(project.0.path().join("specs/gps.lola")).unwrap();
        assert_eq!(project.read("out/gps.h"), project.read("built/c/gps.h"));
    }
    assert!(
        project.read("out/Cargo.toml").contains("specs = [\"../specs/gps.lola\"]\nc = true\ntimed = true\n")
    );
}

#[test]
fn files_of_others_are_never_replaced() {
    let manifest = "[package]\nname = \"mine\"\n[lib]\npath = \"x.rs\"\n[package.metadata.lola]\nspecs = [\"../specs\"]\n[workspace]\n";
    for (name, text) in
        [("gps.h", "mine"), ("build.rs", "mine"), ("src/lib.rs", "mine"), ("Cargo.toml", manifest)]
    {
        let project = Project::new();
        project.write(&format!("out/{name}"), text);
        project.assert_refused("specs/gps.lola", &[], &format!("{name} is not from `cargo lola export`"));
        assert_eq!(project.read(&format!("out/{name}")), text);
        assert!(!project.0.path().join("out/CMakeLists.txt").exists());
    }
}

#[test]
fn a_folder_keeps_its_spec_and_its_options() {
    let project = Project::new();
    project.write("specs/other.lola", SPEC);
    project.assert_refused("specs/gps.lola", &["--lola", "specs"], "no folder with lola-core");
    assert_eq!(project.export("specs/gps.lola", &["--lola", "https://example.org/lola"]).0, Some(0));
    assert!(project.read("out/Cargo.toml").contains("git = \"https://example.org/lola\""));
    project.assert_refused("specs/other.lola", &[], "each spec needs a folder of its own");
    assert_eq!(project.export("specs/gps.lola", &["--lola", "https://example.org/lola"]).0, Some(0));
    project.assert_refused("specs/gps.lola", &["--lola", "crates-io"], "change where it finds Lola there");
    project.assert_refused("specs/gps.lola", &["--timed"], "write `timed = true` there");
}

#[test]
fn a_header_named_like_a_standard_one_has_a_warning() {
    let project = Project::new();
    project.write("Math.lola", SPEC);
    let (status, stderr) = project.export("Math.lola", &[]);
    assert!(status == Some(0) && stderr.contains("hides the C library's <math.h>"), "{stderr}");
}

#[test]
fn a_library_has_no_ghost_memory() {
    let project = Project::new();
    let config = Config::new().c(true).ghost(true).out_dir(project.0.path());
    assert!(
        config
            .compile(project.0.path().join("specs/gps.lola"))
            .unwrap_err()
            .to_string()
            .contains("neither `ghost`")
    );
}

#[test]
fn the_template_has_what_is_exported_today() {
    let project = Project::new();
    project.write("specs/sensors.lola", SPEC);
    assert_eq!(project.export("specs/sensors.lola", &["--lola", "crates-io"]).0, Some(0));
    for name in ["Cargo.toml", "CMakeLists.txt", "build.rs", "src/lib.rs", ".gitignore"] {
        let in_template = fs::read_to_string(workspace_dir().join("templates/c/monitor").join(name)).unwrap();
        assert_eq!(in_template, project.read(&format!("out/{name}")), "export templates/c/monitor anew");
    }
}
