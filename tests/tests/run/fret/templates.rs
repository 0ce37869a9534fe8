//! Each combination of scope, condition and timing raises its first alarm where its formula first turns false.
//!
//! The formulas are composed here. `LOLA_FRET_TEMPLATES=FILE` takes FRET's own instead: its `semantics.json`, or an object
//! with just the formula for each key.

use super::Imported;
use super::formula::Formulas;
use lola_build::internal::fret::Selection;
use lola_tests::random::{seeds, sweep};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

const FIRST: &str = "(Z FALSE)";
const ENTRY: &str = "(m & (Z (! m)))";
const EXIT: &str = "((! m) & (Y m))";

/// Each part by its name in FRET's keys, and in a sentence.
const SCOPES: [(&str, &str); 8] = [
    ("null", ""),
    ("in", "in m"),
    ("notin", "when not in m"),
    ("before", "before m"),
    ("after", "after m"),
    ("onlyIn", "only in m"),
    ("onlyBefore", "only before m"),
    ("onlyAfter", "only after m"),
];
const CONDITIONS: [(&str, &str); 3] = [("null", ""), ("regular", "upon c"), ("holding", "whenever c")];
const TIMINGS: [(&str, &str); 12] = [
    ("null", ""),
    ("eventually", "eventually"),
    ("finally", "finally"),
    ("immediately", "immediately"),
    ("next", "at the next timepoint"),
    ("always", "always"),
    ("never", "never"),
    ("until", "until q"),
    ("before", "before q"),
    ("within", "within $duration$ ticks"),
    ("for", "for $duration$ ticks"),
    ("after", "after $duration$ ticks"),
];

/// The first step of an interval in scope, and the first step after it.
fn ends(scope: &str) -> (String, String) {
    let first_of = |event: &str| format!("({event} & (Z (H (! {event}))))");
    match scope {
        "null" => (FIRST.into(), "FALSE".into()),
        "in" => (ENTRY.into(), EXIT.into()),
        "notin" | "onlyIn" => ("((! m) & (Z m))".into(), "m".into()),
        "before" => (format!("({FIRST} & (! m))"), "m".into()),
        "onlyAfter" => (FIRST.into(), EXIT.into()),
        "after" => (first_of(EXIT), "FALSE".into()),
        _ => (first_of("m"), "FALSE".into()),
    }
}

/// A formula that is false at each step at which the template is violated.
fn own_formula(scope: &str, condition: &str, timing: &str) -> String {
    let (left, right) = ends(scope);
    let inside = format!("((! {right}) S {left})");
    let trigger = match condition {
        "null" => left.clone(),
        "regular" => format!("({inside} & c & ({left} | (Y (! c))))"),
        _ => format!("({inside} & c)"),
    };
    // `meanwhile` has held from a trigger in this interval up to now.
    let from_trigger = |bounds: &str, meanwhile: &str| {
        format!("(({inside} & {meanwhile}) S{bounds} ({trigger} & {meanwhile}))")
    };
    let at_once = |p: &str| format!("({trigger} -> {p})");
    let next = |p: &str| format!("((Y {trigger}) -> {p})");
    let always = |p: &str| format!("({} -> {p})", from_trigger("", "TRUE"));
    let eventually = |p: &str| format!("(! {})", from_trigger("", &format!("(! {p})")));
    let within = |bounds: &str, p: &str| format!("(! {})", from_trigger(bounds, &format!("(! {p})")));
    let throughout = |p: &str| format!("({} -> {p})", from_trigger("[<=$duration$]", "TRUE"));
    let until = |p: &str| format!("({} -> {p})", from_trigger("", "(! q)"));
    let before = |p: &str| format!("(q -> ((! {trigger}) & (Z {})))", eventually(p));
    let is_only = scope.starts_with("only");
    let p = if is_only == (timing == "never") { "p" } else { "(! p)" };
    let claim = match (timing, is_only) {
        ("immediately", _) => at_once(p),
        ("next", _) => next(p),
        ("finally", _) | ("always" | "never", false) | ("null" | "eventually", true) => always(p),
        ("null" | "eventually", false) | ("always" | "never", true) => eventually(p),
        ("within", false) | ("for", true) => within("[=$duration$]", p),
        ("for", false) | ("within", true) => throughout(p),
        ("until", false) | ("before", true) => until(p),
        ("before", false) | ("until", true) => before(p),
        (_, false) => format!("({} & {})", throughout("(! p)"), within("[=$duration$+1]", "p")),
        (_, true) => format!("((Y {}) -> (! p))", from_trigger("[=$duration$]", "(! p)")),
    };
    format!("({inside} -> {claim})")
}

fn templates() -> BTreeMap<String, String> {
    if let Some(path) = std::env::var_os("LOLA_FRET_TEMPLATES") {
        let all: BTreeMap<String, Json> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let formulas = all.into_iter().filter_map(|(key, entry)| {
            let formula = entry.as_str().or(entry["ptExpanded"].as_str())?;
            (key.ends_with(",satisfaction") && formula.contains("$post_condition$"))
                .then(|| (key, formula.to_owned()))
        });
        return formulas.collect();
    }
    let mut templates = BTreeMap::new();
    for (scope, _) in SCOPES {
        for (condition, _) in CONDITIONS {
            for (timing, _) in TIMINGS {
                templates
                    .insert(format!("{scope},{condition},{timing}"), own_formula(scope, condition, timing));
            }
        }
    }
    templates
}

fn sentence(key: &str) -> String {
    let parts = [&SCOPES[..], &CONDITIONS, &TIMINGS].into_iter().zip(key.split(','));
    let words: Vec<&str> =
        parts.map(|(all, name)| all.iter().find(|part| part.0 == name).unwrap().1).collect();
    format!("{} {} the unit shall {} satisfy p", words[0], words[1], words[2])
}

#[test]
fn the_first_alarm_of_each_template_is_where_its_formula_turns_false() {
    let templates = templates();
    let mut formulas = Formulas::default();
    let mut by_id = Vec::new();
    let mut requirements = Vec::new();
    for (key, template) in &templates {
        let names = [
            ("scope_mode", "m"),
            ("regular_condition", "c"),
            ("stop_condition", "q"),
            ("post_condition", "p"),
        ];
        let template = names
            .iter()
            .fold(template.clone(), |text, (hole, name)| text.replace(&format!("${hole}$"), name));
        let durations: &[&str] =
            if template.contains("$duration$") { sweep(&["0", "2"], &["0", "1", "2", "5"]) } else { &[""] };
        for duration in durations {
            let id = format!("{key} {duration}").trim_end().to_owned();
            requirements
                .push(json!({"reqid": id, "fulltext": sentence(key).replace("$duration$", duration)}));
            by_id.push((id, formulas.add(&template.replace("$duration$", duration))));
        }
    }
    let imported = Imported::new(&Json::from(requirements), &Selection::default());
    assert_eq!(imported.import.arrived, by_id.len(), "{:?}", imported.import.left_out);

    let traces = seeds(0..sweep(150, 3_000));
    let seen = imported.compare(&formulas, &by_id, traces.clone().map(|seed| (seed, 6 + seed as usize % 14)));
    for ((id, _), seen) in by_id.iter().zip(&seen) {
        assert!(seen.contains(&None) && seen.len() > 1, "the traces never tell {id} from a constant");
    }
    println!(
        "{} templates, as {} requirements, agree on {} traces",
        templates.len(),
        by_id.len(),
        traces.count()
    );
}
