//! Data flows one way through lola-build: a folder names only the folders that it builds on.

use lola_tests::workspace_dir;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// Each folder with those directly before it. It may use them, and all that they may use.
const FOLDERS: [(&str, &[&str]); 19] = [
    ("diagnostic", &[]),
    ("threads", &["diagnostic"]),
    ("ir", &["diagnostic"]),
    ("solver", &["diagnostic"]),
    ("syntax", &["ir"]),
    ("format", &["syntax"]),
    ("resolve", &["syntax"]),
    ("desugar", &["resolve"]),
    ("check", &["desugar"]),
    ("plan", &["check"]),
    ("lower", &["plan"]),
    ("emit", &["lower", "threads"]),
    ("prove", &["emit", "solver"]),
    ("eval", &["plan"]),
    ("faults", &["eval", "solver", "threads"]),
    ("evidence", &["prove", "faults"]),
    ("script", &["evidence"]),
    ("editor", &["plan", "format"]),
    ("fret", &["plan", "format"]),
];

fn allowed(folder: &str) -> BTreeSet<&'static str> {
    let (name, before) = FOLDERS.iter().find(|(name, _)| *name == folder).expect("a listed folder");
    before.iter().flat_map(|earlier| allowed(earlier)).chain([*name]).collect()
}

/// What `code`, in a module `depth` levels below the crate's root, takes from that root.
fn taken_from_root(code: &str, depth: usize) -> BTreeSet<String> {
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let first_name =
        |path: &str| path.trim_start().chars().take_while(|&c| is_in_name(c)).collect::<String>();
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    let paths = roots.iter().flat_map(|root| code.split(root.as_str()).skip(1));
    let names = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap_or_default().split(',').map(first_name).collect(),
        None => vec![first_name(path)],
    });
    // A list may end in a comma.
    names.filter(|name| !name.is_empty()).collect()
}

fn violations(path: &Path, depth: usize, allowed: &BTreeSet<&str>) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        return entries
            .flat_map(|entry| violations(&entry, depth + usize::from(!entry.ends_with("mod.rs")), allowed))
            .collect();
    }
    let mut taken = taken_from_root(&fs::read_to_string(path).unwrap(), depth);
    // The root's own items, such as `Config`, are the last stage's.
    let is_staged = |name: &str| {
        ["Config", "internal"].contains(&name) || FOLDERS.iter().any(|(folder, _)| *folder == name)
    };
    taken.retain(|name| is_staged(name) && !allowed.contains(name.as_str()));
    taken.iter().map(|name| format!("{} uses {name}", path.display())).collect()
}

#[test]
fn no_folder_uses_a_later_stage() {
    let mut found = Vec::new();
    for entry in fs::read_dir(workspace_dir().join("lola-build/src")).unwrap() {
        let path = entry.unwrap().path();
        match path.file_name().unwrap().to_str().unwrap() {
            "lib.rs" | "bin" => {}
            folder => found.extend(violations(&path, 1, &allowed(folder))),
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn every_way_to_name_a_stage_is_seen() {
    let code = "use crate::{\n    emit::Options,\n    prove,\n};\n// crate::plan\nfn f() { crate::faults::deny(); super::super::eval::x() }";
    assert_eq!(taken_from_root(code, 2), ["emit", "eval", "faults", "prove"].map(String::from).into());
    assert!(allowed("prove").contains("ir") && !allowed("faults").contains("lower"));
}

#[test]
fn only_the_command_reads_logs() {
    let mut paths = vec![workspace_dir().join("lola-build/src")];
    let mut found = Vec::new();
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if fs::read_to_string(&path).unwrap().contains("lola_log") {
            found.push(path);
        }
    }
    let command = workspace_dir().join("lola-build/src/bin");
    assert!(!found.is_empty() && found.iter().all(|path| path.starts_with(&command)), "{found:#?}");
}
