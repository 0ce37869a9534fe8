//! The specs in `shapes`, each for this project, for Copilot and as a direct loop.

use crate::monitor::{analyse, compile, write_if_new};
use crate::{copilot, direct};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::{env, fs};

/// Writes `shapes.rs`, with a module for each spec and the list `ALL`, and `Shapes.hs`.
pub fn build(out: &Path) -> Result<()> {
    println!("cargo::rerun-if-env-changed=SHAPES\ncargo::rerun-if-changed=shapes");
    let chosen = env::var("SHAPES").unwrap_or_default();
    let chosen: Vec<&str> = chosen.split(',').filter(|name| !name.is_empty()).collect();
    let mut modules = String::new();
    let mut list = String::new();
    let mut specs = Vec::new();
    for (folder, is_held_back) in [("shapes", false), ("shapes/held_back", true)] {
        let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        for path in paths.iter().filter(|path| path.is_file()) {
            let name = path.file_stem().and_then(|stem| stem.to_str()).context("a spec has an odd name")?;
            if !chosen.is_empty() && !chosen.contains(&name) {
                continue;
            }
            compile(name, path, out)?;
            let analysis = analyse(path)?;
            let text = fs::read_to_string(path)?;
            let direct = direct::items(&analysis).with_context(|| format!("in {name}"))?;
            modules += &format!("subject!({name}, \"/\", {direct});\n");
            list += &format!("shape!({name}, {is_held_back}, {text:?}),\n");
            specs.push((name.to_owned(), analysis));
        }
    }
    ensure!(specs.len() >= chosen.len(), "SHAPES names a spec that is not in tests/bench/shapes");
    let specs: Vec<_> = specs.iter().map(|(name, analysis)| (name.as_str(), analysis)).collect();
    write_if_new(&out.join("Shapes.hs"), &copilot::program(&specs)?)?;
    write_if_new(&out.join("shapes.rs"), &format!("{modules}pub const ALL: &[Shape] = &[{list}];"))
}
