//! Each link in the manual leads to a file that is there, and to a heading that it has.

use lola_tests::workspace_dir;
use std::fs;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(workspace_dir().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    docs.chain([workspace_dir().join("README.md")]).collect()
}

/// The lines of a page outside its blocks of code.
fn prose(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).flat_map(str::lines).map(str::to_owned).collect()
}

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let headings = prose(page).into_iter().filter(|line| line.starts_with('#'));
    let anchor = |heading: String| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || matches!(c, '-' | '_')).collect()
    };
    headings.map(anchor).collect()
}

fn targets(page: &Path) -> Vec<String> {
    let link = regex_lite::Regex::new(r"\]\(([^) ]+)\)").unwrap();
    let without_code = |line: String| line.split('`').step_by(2).collect::<String>();
    let text = prose(page).into_iter().map(without_code).collect::<Vec<_>>().join("\n");
    link.captures_iter(&text)
        .map(|found| found[1].to_owned())
        .filter(|target| !target.contains("://"))
        .collect()
}

#[test]
fn no_link_is_dead() {
    let mut dead = Vec::new();
    for page in pages() {
        for target in targets(&page) {
            let (file, anchor) = target.split_once('#').unwrap_or((&target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !file.exists() || (!anchor.is_empty() && !anchors(&file).iter().any(|each| each == anchor)) {
                dead.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(dead.is_empty(), "{dead:#?}");
}

#[test]
fn the_readme_leads_to_every_page() {
    let linked = targets(&workspace_dir().join("README.md"));
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let path = format!("docs/{}", page.file_name().unwrap().display());
        assert!(linked.contains(&path), "README.md has no link to {path}");
    }
}
