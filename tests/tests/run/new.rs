//! `cargo lola new`. tests/parts/62-packages builds and runs what it writes.

use crate::Folder;
use lola_tests::workspace_dir;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

/// What a build leaves in a template's folder, and what only `cargo generate` reads.
const NOT_BUNDLED: [&str; 6] =
    ["target", "build", "build-m4", "Cargo.lock", "Cargo.toml.liquid", "cargo-generate.toml"];

fn add_files(folder: &Path, prefix: &str, files: &mut BTreeMap<String, String>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if NOT_BUNDLED.contains(&name.as_str()) {
            continue;
        } else if entry.path().is_dir() {
            add_files(&entry.path(), &format!("{prefix}{name}/"), files);
        } else {
            files.insert(
                format!("{prefix}{name}"),
                fs::read_to_string(entry.path()).unwrap().replace("\r\n", "\n"),
            );
        }
    }
}

#[test]
fn the_bundle_holds_the_templates() {
    let mut files = BTreeMap::new();
    add_files(&workspace_dir().join("templates"), "", &mut files);
    let bundle = serde_json::to_string_pretty(&files).unwrap() + "\n";
    let path = workspace_dir().join("lola-build/src/bin/cargo-lola/new/templates.json");
    if !fs::read_to_string(&path).is_ok_and(|stored| stored.replace("\r\n", "\n") == bundle) {
        fs::write(&path, bundle).unwrap();
        panic!("{} was out of date and is now rewritten; commit it", path.display());
    }
}

/// What cargo makes of a manifest: the package's name, and where lola-core comes from.
fn name_and_origin(manifest: &Path) -> (String, String) {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version=1", "--manifest-path"];
    let output = lola_tests::succeed(lola_tests::cargo().args(arguments).arg(manifest));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let package = &metadata["packages"][0];
    let core =
        package["dependencies"].as_array().unwrap().iter().find(|each| each["name"] == "lola-core").unwrap();
    let origin = core["path"].as_str().or(core["source"].as_str());
    (package["name"].as_str().unwrap().into(), origin.unwrap().into())
}

#[test]
fn each_template_has_its_name_and_uses_the_checkout_even_below_a_workspace() {
    let folder = Folder::new("", "");
    folder.write("Cargo.toml", "[workspace]\n");
    for template in ["pc", "cortex-m", "c", "rtic", "embassy"] {
        let name = format!("my-{template}");
        lola_tests::succeed(&mut folder.lola(&["new", &name, "--template", template]));
        let manifest = if template == "c" { "monitor/Cargo.toml" } else { "Cargo.toml" };
        let core = workspace_dir().join("lola-core").display().to_string();
        assert_eq!(name_and_origin(&folder.0.path().join(&name).join(manifest)), (name.clone(), core));
        assert!(!folder.read(&format!("{name}/README.md")).contains("patch"));
    }
}

#[test]
fn a_program_that_was_installed_from_git_names_its_url_and_its_commit() {
    let folder = Folder::new("", "");
    let key = format!(
        "lola-build {} (git+https://example.com/lola?branch=main#0123abc)",
        env!("CARGO_PKG_VERSION")
    );
    folder.write("home/.crates2.json", serde_json::json!({ "installs": { key: {} } }).to_string());
    let installed = folder.0.path().join("home/bin/cargo-lola");
    fs::create_dir(installed.parent().unwrap()).unwrap();
    // A copy by this process could still be open for writing in a child that another test has just started.
    lola_tests::succeed(Command::new("cp").arg(lola_tests::cargo_lola().get_program()).arg(&installed));
    lola_tests::succeed(Command::new(installed).args(["new", "guard"]).current_dir(folder.0.path()));
    let (_, origin) = name_and_origin(&folder.0.path().join("guard/Cargo.toml"));
    assert_eq!(origin, "git+https://example.com/lola?rev=0123abc");
}

#[test]
fn it_says_where_the_crate_takes_lola_from() {
    let folder = Folder::new("", "");
    let url = "ssh://git@example.com/lola";
    for (name, given, said) in [("a", "crates-io", "crates.io"), ("b", url, url)] {
        let output = lola_tests::succeed(&mut folder.lola(&["new", name, "--lola", given]));
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(printed.starts_with(&format!("made {name}, which takes Lola from {said}\n")), "{printed}");
    }
    let refusal = folder.lola(&["new", "c", "--lola", "git@example.com:lola"]).output().unwrap();
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("`ssh://git@HOST/PATH`"), "{refusal:?}");
}

#[test]
fn a_bad_name_or_a_folder_in_use_is_refused_and_nothing_is_written() {
    let folder = Folder::new("", "");
    folder.write("used/notes.txt", "mine");
    let refusals = [
        ("used", "is there already"),
        ("spec.lola", "is there already"),
        ("1 a", "cannot name a crate"),
        ("rtic", "try `my-rtic`"),
    ];
    for (name, cause) in refusals {
        let output = folder.lola(&["new", name]).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{name}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
        assert!(!folder.0.path().join(name).join("Cargo.toml").exists());
    }
}
