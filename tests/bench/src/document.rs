//! Puts fresh results between their markers in the performance page.

use anyhow::{Context, Result};

/// `page` with `contents` between `<!-- NAME -->` and the next `<!-- end -->`.
pub fn replace(page: &str, name: &str, contents: &str) -> Result<String> {
    let start = format!("<!-- {name} -->\n");
    let end = "<!-- end -->";
    let (before, rest) =
        page.split_once(&start).with_context(|| format!("it has no line {}", start.trim()))?;
    let (_, after) = rest
        .split_once(end)
        .filter(|(old, _)| !old.contains("<!--"))
        .with_context(|| format!("{} has no {end}", start.trim()))?;
    Ok(format!("{before}{start}\n{contents}\n{end}{after}"))
}

#[test]
fn only_the_named_part_changes() {
    let page = "<!-- a -->\nold\n<!-- end -->\ntext\n<!-- b -->\nold\n<!-- end -->\n";
    let fresh = "<!-- a -->\n\nnew\n\n<!-- end -->\ntext\n<!-- b -->\nold\n<!-- end -->\n";
    assert_eq!(replace(page, "a", "new\n").ok().as_deref(), Some(fresh));
    assert!(replace(page, "c", "new\n").is_err());
    assert!(replace(&page.replacen("<!-- end -->", "", 1), "a", "new\n").is_err());
}
