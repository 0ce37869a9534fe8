//! The specs of the section `temporal`, at each of their bounds.

use crate::monitor::{compile, write_if_new};
use anyhow::Result;
use std::path::Path;

/// A name and a trigger, with `B` for the bound and `A` for half of it.
type Template = (&'static str, &'static str);

/// The patterns that the other tools get too, in `peers/Patterns.hs` and `src/peers/r2u2.rs`.
const PATTERNS: [Template; 3] = [
    ("response", "!(p -> eventually[0, B](q))"),
    ("absence", "!(p -> always[0, B](!q))"),
    ("recurrence", "!eventually[0, B](q)"),
];

/// One trigger for each operator. Each also needs a rare `r`, so that alarms are as rare at every bound.
const OPERATORS: [Template; 8] = [
    ("once", "r && once[0, B](q)"),
    ("historically", "r && historically[0, B](p)"),
    ("since", "r && since[0, B](p, q)"),
    ("since_late", "r && since[A, B](p, q)"),
    ("eventually", "r[B, false] && eventually[0, B](q)"),
    ("always", "r[B, false] && always[0, B](p)"),
    ("until", "r[B, false] && until[0, B](p, q)"),
    ("until_late", "r[B, false] && until[A, B](p, q)"),
];

/// Writes and compiles `NAME_BOUND.lola`, and writes `temporal.rs` with a module for each.
pub fn build(out: &Path) -> Result<()> {
    let mut modules = String::new();
    for (templates, bounds) in [(&PATTERNS[..], &[10, 100, 1000][..]), (&OPERATORS, &[10, 100_000])] {
        for ((name, trigger), bound) in
            templates.iter().flat_map(|own| bounds.iter().map(move |bound| (own, bound)))
        {
            let trigger = trigger.replace('B', &bound.to_string()).replace('A', &(bound / 2).to_string());
            let name = format!("{name}_{bound}");
            let path = out.join(&name).with_extension("lola");
            let is_used =
                |input: &&str| trigger.split(|c: char| !c.is_alphabetic()).any(|word| word == *input);
            let inputs: Vec<&str> = ["p", "q", "r"].into_iter().filter(is_used).collect();
            write_if_new(&path, &format!("input {}: Bool\ntrigger {trigger}\n", inputs.join(", ")))?;
            compile(&name, &path, out)?;
            modules += &format!("subject!({name}, \"/\");\n");
        }
    }
    write_if_new(&out.join("temporal.rs"), &modules)
}
