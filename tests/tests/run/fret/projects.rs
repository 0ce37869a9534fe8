//! Each requirement of a project raises its first alarm where the formula that is stored with it first turns false.
//!
//! The projects are those in `tests/fret`, or with `LOLA_FRET_PROJECTS=FOLDER` the exports in that folder.

use super::Imported;
use super::formula::Formulas;
use crate::{Folder, Outcome};
use lola_build::internal::fret::Selection;
use lola_build::internal::threads::with_deep_stack;
use lola_tests::random::{seeds, sweep};
use lola_tests::workspace_dir;
use serde_json::Value as Json;
use std::collections::BTreeSet;
use std::fs;

/// The spec of one component, and its part of the project.
struct Component {
    label: String,
    imported: Imported,
    requirements: Vec<Json>,
    variables: Vec<Json>,
}

fn components() -> Vec<Component> {
    let folder =
        std::env::var_os("LOLA_FRET_PROJECTS").map_or(workspace_dir().join("tests/fret"), Into::into);
    let paths: BTreeSet<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let mut components = Vec::new();
    for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
        let file: Json = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        let Some(requirements) = file.as_array().or(file["requirements"].as_array()) else {
            println!("{} is no project", path.display());
            continue;
        };
        let home = |entry: &Json, component: &Json| {
            Some((entry["project"].as_str()?.to_owned(), component.as_str()?.to_owned()))
        };
        let home_of_requirement = |entry: &Json| home(entry, &entry["semantics"]["component_name"]);
        for own in requirements.iter().filter_map(home_of_requirement).collect::<BTreeSet<_>>() {
            let selection = Selection { project: Some(own.0.clone()), component: Some(own.1.clone()) };
            let label = format!("{}, {}", path.file_name().unwrap().display(), own.1);
            let own = Some(own);
            let variables = file["variables"].as_array().into_iter().flatten();
            components.push(Component {
                label,
                imported: Imported::new(&file, &selection),
                requirements: requirements
                    .iter()
                    .filter(|entry| home_of_requirement(entry) == own)
                    .cloned()
                    .collect(),
                variables: variables
                    .filter(|entry| home(entry, &entry["component_name"]) == own)
                    .cloned()
                    .collect(),
            });
        }
    }
    assert!(!components.is_empty());
    components
}

/// Returns, for each requirement that arrived with a formula, whether the traces gave more than one result.
fn compare(component: &Component) -> Vec<bool> {
    let mut formulas = Formulas::default();
    for variable in &component.variables {
        let text = |key: &str| variable[key].as_str().filter(|text| !text.is_empty());
        if let Some(lustre) = text("assignment").or(text("modeRequirement")) {
            formulas.define(text("variable_name").unwrap(), lustre);
        }
    }
    let doubts = &component.imported.import.doubts;
    let stale = Vec::from_iter(doubts.iter().filter(|doubt| doubt.text.ends_with("sentence was taken.")));
    let mut by_id = Vec::new();
    for id in component.imported.ids() {
        if stale.iter().any(|doubt| doubt.subjects.contains(&id)) {
            println!("{}: the formula of {id} is out of date", component.label);
            continue;
        }
        let with_id: Vec<&Json> =
            component.requirements.iter().filter(|entry| entry["reqid"] == *id).collect();
        let formula = with_id.first().and_then(|entry| entry["semantics"]["ptExpanded"].as_str());
        // Old versions of FRET mark up the parts, and have a remark in place of a formula that they lack.
        let formula = formula.filter(|formula| !formula.ends_with('.'));
        match formula.map(|formula| formula.replace("<b><i>", "").replace("</i></b>", "")) {
            Some(formula)
                if with_id.len() == 1 && !formula.contains("persists") && !formula.contains("occurs") =>
            {
                by_id.push((id, formulas.add(&formula)));
            }
            _ => println!("{}: {id} has no past-time formula of its own to compare with", component.label),
        }
    }
    // A few traces are long enough for the greatest bounds in real projects.
    let length = |seed: u64| if seed % 100 == 99 { 230 } else { 2 + seed as usize % 19 };
    let traces = seeds(0..sweep(99, 2_000)).map(|seed| (seed, length(seed)));
    component.imported.compare(&formulas, &by_id, traces).iter().map(|seen| seen.len() > 1).collect()
}

#[test]
fn the_first_alarm_of_each_requirement_is_where_its_stored_formula_turns_false() {
    let mut varied = Vec::new();
    for component in components() {
        println!("{}: {} arrived", component.label, component.imported.import.arrived);
        varied.extend(with_deep_stack(|| Ok(compare(&component))).unwrap());
    }
    let told_apart = varied.iter().filter(|&&is_varied| is_varied).count();
    println!("{} requirements agree, and the traces gave {told_apart} of them several results", varied.len());
    assert!(!varied.is_empty() && told_apart * 10 >= varied.len() * 8);
}

#[test]
#[ignore = "needs z3"]
fn nearly_all_requirements_arrive_in_specs_that_are_proved() {
    let mut proved = 0;
    let mut left_out = 0;
    for Component { label, imported, .. } in components() {
        let outcome = Outcome::of(&mut Folder::new(&imported.import.spec, "").lola(&["verify", "spec.lola"]));
        assert_eq!(outcome.status, Some(0), "{label}: {outcome:#?}");
        for each in &imported.import.left_out {
            println!("{label}: {} is left out: {}", each.id, each.reason);
        }
        proved += imported.import.arrived;
        left_out += imported.import.left_out.len();
    }
    println!("{proved} of {} requirements are in specs that are proved", proved + left_out);
    assert!(proved * 100 >= (proved + left_out) * 95);
}
