//! The page as a browser shows it and prints it.

use super::stored::{version_1, with_strings};
use crate::Folder;
use crate::plot::{HOSTILE, chromium};
use lola_tests::succeed;
use serde_json::Value as Json;

/// The fields that have one of a few words, and no text of a user's.
const WORDS: [&str; 7] = ["format", "result", "status", "kind", "firing", "verdict", "fingerprint"];

fn hostile_report() -> Json {
    let attack = format!("\"'></pre></title></style>{HOSTILE}&lt;\u{202e}{{file}}{}", "long".repeat(80));
    with_strings(&version_1(), "", &mut |field, text| match WORDS.contains(&field) {
        true => text.to_owned(),
        false => format!("{text}{attack}"),
    })
}

#[test]
fn all_text_stays_text_and_the_page_loads_nothing() {
    let page = Folder::new("", "").page_of(&hostile_report());
    for forbidden in
        ["<img", "<!--", "<script", "</script", "<link", "http:", "https:", "url(", "\u{202e}", "\"'>"]
    {
        assert!(!page.contains(forbidden), "the page holds {forbidden}");
    }
    assert!(page.contains("&lt;img src=x onerror=alert(1)&gt;") && page.contains("&amp;lt;\\u{202e}{file}"));
}

/// What `script` returns in `page`, in a window that is `width` pixels wide.
fn evaluate(folder: &Folder, page: &str, width: u32, script: &str) -> String {
    // The page's policy forbids all scripts: this one, and any that the text could have let in.
    assert!(page.contains("default-src 'none'"));
    let page = page.replacen("default-src 'none'", "default-src 'unsafe-inline'", 1);
    let script = format!("<script>document.title = (() => {{ {script} }})();</script>");
    folder.write("used.html", page.replace("</body>", &script));
    let mut browser = chromium(folder);
    browser
        .arg("--dump-dom")
        .arg(format!("--window-size={width},900"))
        .arg(folder.0.path().join("used.html"));
    let dom = String::from_utf8(succeed(&mut browser).stdout).unwrap();
    dom.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0.to_owned()
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn hostile_text_adds_no_element_and_stays_within_a_narrow_window() {
    let folder = Folder::new("", "");
    let script = r##"
        const links = [...document.querySelectorAll("a[href^='#']")];
        const isLinked = links.length > 5 && links.every((link) => document.querySelector(link.hash));
        const fits = document.documentElement.scrollWidth <= innerWidth;
        const title = document.querySelector("h1").textContent;
        const rows = document.querySelectorAll("#requirements tbody tr").length;
        return [isLinked, fits, title.includes("<img src=x"), document.images.length, document.scripts.length, rows].join(" ");
    "##;
    let rows = version_1()["requirements"].as_array().unwrap().len();
    assert_eq!(
        evaluate(&folder, &folder.page_of(&hostile_report()), 500, script),
        format!("true true true 0 1 {rows}")
    );
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn without_colour_nothing_else_looks_like_a_pass() {
    let folder = Folder::new("", "");
    // The rules for paper apply here as they do in print.
    let page = folder.page_of(&version_1()).replace("@media print", "@media all");
    let script = r##"
        const looks = new Map([...document.querySelectorAll(".badge")].map((badge) => {
            const style = getComputedStyle(badge);
            const isRound = parseFloat(style.borderTopLeftRadius) > 0;
            const look = [badge.innerText[0], style.borderTopWidth, style.borderTopStyle, isRound ? "round" : "square"];
            return [badge.classList[1], look.join(" ")];
        }));
        return [...looks].sort().map((entry) => entry.join(": ")).join("; ");
    "##;
    let expected = "error: ! 2px solid square; failed: ✗ 2px solid square; incomplete: ◐ 2px dashed square; \
        not-run: ○ 2px dotted square; passed: ✓ 1px solid round; undecided: ? 2px dashed square";
    assert_eq!(evaluate(&folder, &page, 700, script), expected);
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn on_paper_a_requirement_has_the_whole_width_and_its_evidence_has_titles() {
    let folder = Folder::new("", "");
    let page = folder.page_of(&version_1()).replace("@media print", "@media all");
    let script = r##"
        const row = document.querySelector("#requirement-0");
        const [statement, ...evidence] = row.children;
        const titles = evidence.map((cell) => getComputedStyle(cell, "::before").content.match(/\w+/));
        return [statement.offsetWidth === row.offsetWidth, ...titles].join(" ");
    "##;
    assert_eq!(evaluate(&folder, &page, 1000, script), "true Tests Coverage Logs");
}
