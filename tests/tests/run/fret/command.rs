//! What the command prints, what it refuses, and what it makes of names, types and text.

use super::{Imported, Trace};
use crate::{Folder, Outcome};
use lola_build::internal::fret::Selection;
use lola_build::internal::ir::Type;
use lola_tests::workspace_dir;
use serde_json::{Value as Json, json};
use std::fs;

fn import(project: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
    let folder = Folder::new("", "");
    folder.write("project.json", project);
    Outcome::of(folder.lola(&["import", "fret", "project.json"]).args(options))
}

fn fixture(name: &str) -> String {
    fs::read_to_string(workspace_dir().join("tests/fret").join(name)).unwrap()
}

fn variable(name: &str, role: &str, data_type: &str, assignment: &str) -> Json {
    json!({"variable_name": name, "idType": role, "dataType": data_type, "assignment": assignment})
}

/// The code of the one requirement that `sentence` becomes, without its name.
fn code_of(sentence: &str) -> String {
    let import = Imported::of_sentences(&[sentence], json!([])).import;
    let line = import.spec.lines().find_map(|line| line.strip_prefix("require r0"));
    line.unwrap_or_else(|| panic!("{sentence}: {:?}", import.left_out)).trim().to_owned()
}

fn doubts_of(imported: &Imported) -> String {
    imported
        .import
        .doubts
        .iter()
        .map(|doubt| format!("{}: {}\n", doubt.subjects.join(", "), doubt.text))
        .collect()
}

#[test]
fn a_project_is_printed_with_its_doubts() {
    let outcome = import(fixture("greenhouse.json"), &[]);
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    insta::assert_snapshot!(format!("{}\n{}", outcome.stdout, outcome.stderr));
}

#[test]
fn a_component_or_a_project_can_be_chosen() {
    let project = fixture("greenhouse.json");
    let outcome = import(&project, &["--component", "Vent", "--project", "Greenhouse"]);
    assert_eq!(outcome.status, Some(0));
    assert!(outcome.stdout.contains("VENT-1") && !outcome.stdout.contains("PUMP-1"), "{outcome:#?}");
    import(&project, &["--component", "vent"])
        .assert_fails_with(&["no component `vent`; it has `Pump`, `Vent`"]);
    import(&project, &["--project", "Barn"]).assert_fails_with(&["no project `Barn`; it has `Greenhouse`"]);
}

#[test]
fn a_file_that_is_no_project_gets_a_clear_error() {
    let cases: [(&[u8], &str); 11] = [
        (b"", "not valid JSON"),
        (b"[{\"reqid\": \"A\", ", "at line 1 column"),
        (b"\xff\xfe[\0", "UTF-8"),
        (b"7", "neither a list of requirements"),
        (b"{\"name\": \"a package\"}", "neither a list of requirements"),
        (b"[]", "it has no requirements"),
        (b"[1]", "entry 1 of its requirements is not an object"),
        (b"[{\"name\": \"x\"}]", "none of its entries has a `fulltext`"),
        (b"{\"requirements\": {}}", "`requirements` is not a list"),
        (b"[{\"fulltext\": []}]", "`fulltext` is not text"),
        (b"{\"requirements\": [{\"fulltext\": \"\"}], \"variables\": [{}]}", "has no `variable_name`"),
    ];
    for (bytes, part) in cases {
        let outcome = import(bytes, &[]);
        outcome.assert_fails_with(&["project.json", part]);
        assert_eq!(outcome.stdout, "");
    }
    Outcome::of(&mut Folder::new("", "").lola(&["import", "fret", "lost.json"]))
        .assert_fails_with(&["cannot read lost.json"]);
}

#[test]
fn what_cannot_be_translated_is_listed_and_the_rest_arrives() {
    let deep = format!("u shall always satisfy {}p{}", "(".repeat(100_000), ")".repeat(100_000));
    let doubling = format!("u shall always satisfy {}p{}", "prevOcc(".repeat(40), ", p)".repeat(40));
    let cases = [
        ("", "it has no sentence"),
        ("\"Be careful.\"", "free text"),
        ("u shall open the door", "expected `satisfy` after `shall`, but found `open`"),
        ("u shall always satisfy p q", "expected an operator or the end after `p`"),
        ("u shall always satisfy if p", "expected `then`"),
        ("only when p u shall satisfy q", "after `only`"),
        ("u shall with probability > 0.9 eventually satisfy p", "probability"),
        ("u shall within 2.5 seconds satisfy p", "`2.5` is no possible number of steps"),
        ("u shall always satisfy at the next occurrence of p, q", "any number of steps ahead"),
        ("u shall always satisfy norm(x) < 1", "`norm`, which FRET does not define"),
        ("u shall always satisfy persisted(x, p)", "a whole number of steps"),
        ("u shall always satisfy preBool(p)", "takes 2 arguments, not 1"),
        (
            "u shall always satisfy level",
            "`level` is used as a condition, but the project declares it as a number",
        ),
        ("u shall always satisfy p + 1 > 0", "`p` is used as a number, but it is also used as a condition"),
        ("u shall always satisfy 1 < x < 3", "a condition where a number must stand"),
        ("u shall always satisfy x < 1e999", "too large"),
        ("u shall always satisfy broken", "in the assignment of `broken`: expected"),
        ("u shall always satisfy half > 0", "the variable is an integer"),
        ("u shall always satisfy circular", "does not compile"),
        ("u shall always satisfy occurred(3000000, p)", "does not compile"),
        (&deep, "levels of operators and brackets"),
        (&doubling, "too long"),
    ];
    let variables = [
        variable("level", "Input", "double", ""),
        variable("broken", "Internal", "boolean", "p and"),
        variable("half", "Internal", "integer", "0.5"),
        variable("circular", "Internal", "boolean", "not circular"),
    ];
    let sentences = cases.iter().map(|case| case.0).chain(["u shall always satisfy p | !p"]);
    let requirements = sentences.enumerate().map(|(id, text)| json!({"reqid": id, "fulltext": text}));
    let outcome = import(
        json!({"requirements": Json::from_iter(requirements), "variables": variables}).to_string(),
        &[],
    );
    assert_eq!(outcome.status, Some(1), "{}", outcome.stderr);
    for (id, (_, reason)) in cases.iter().enumerate() {
        let has = |text: &str, start: String| {
            text.lines().any(|line| line.starts_with(&start) && line.contains(reason))
        };
        assert!(
            has(&outcome.stderr, format!("error: {id} is not translated")),
            "{reason}:\n{}",
            outcome.stderr
        );
        assert!(has(&outcome.stdout, format!("// Not translated: {id}:")), "{reason}");
    }
    assert_eq!(lola_tests::analyse(&outcome.stdout).unwrap().spec.triggers().count(), 1);
}

#[test]
fn each_wording_of_a_sentence_is_read() {
    let cases = [
        ("During mode m, the u shall, always, satisfy p.", "while m: p"),
        ("if in m mode shall the u never satisfy p", "while m: !p"),
        ("except while a & b u SHALL ALWAYS SATISFY p", "while !(a && b): p"),
        ("unless in m u shall always satisfy p", "while !m: p"),
        ("after x > 1 u shall always satisfy p", "while once(fall(x > 1.0)): p"),
        ("before mode m u shall always satisfy p", "while !once(m): p"),
        ("only during m u shall eventually satisfy p", "while !m: !p"),
        ("when a, and unless b or if c is false u shall initially satisfy p", "upon (a && !b) || !c: p"),
        ("unless a is false u shall at the same timepoint satisfy p", "upon a: p"),
        ("whenever a whenever b u shall immediately satisfy p", "a && b -> p"),
        ("whenever a where b u shall immediately satisfy p", "upon a && b: p"),
        ("in m upon c u shall within 3 secs satisfy p", "while m upon c within 3: p"),
        ("upon c u shall until q satisfy p", "upon c until q: p"),
        ("u shall for 2 ticks satisfy p", "upon true for 2: p"),
        ("u shall always satisfy a => b => c <=> d", "(a -> (b -> c)) <-> d"),
        ("u shall always satisfy a xor b | ~c", "a != (b || !c)"),
        ("u shall always satisfy a & if b then c", "a && b -> c"),
        ("u shall always satisfy ! x > -2 ^ 2 - - y ^ 2", "!(x > (-2.0) ** 2.0 - -(y ** 2.0))"),
        ("u shall always satisfy x--1 > 0", "x - -1.0 > 0.0"),
        ("u shall always satisfy x - (y - 1) < 1 / 2", "x - (y - 1.0) < 1.0 / 2.0"),
    ];
    for (sentence, code) in cases {
        assert_eq!(code_of(sentence).trim_start_matches(": "), code, "{sentence}");
    }
}

#[test]
fn the_predicates_that_look_ahead_stop_at_the_end_of_the_scope() {
    let sentences = [
        "upon c u shall immediately satisfy persists(2, p)",
        "upon c u shall immediately satisfy occurs(2, q)",
        "in m upon c u shall immediately satisfy persists(2, p)",
        "in m upon c u shall immediately satisfy occurs(1, 2, q)",
    ];
    let imported = Imported::of_sentences(&sentences, json!([]));
    let alarms = |m: &str, p: &str, q: &str| {
        let column = |bits: &str| bits.chars().map(|bit| f64::from(bit == '1')).collect();
        let columns = [("c", "0100"), ("m", m), ("p", p), ("q", q)];
        let trace: Trace = columns.iter().map(|(name, bits)| (name.to_string(), column(bits))).collect();
        let first = imported.first_alarms(&trace, m.len());
        ["R0", "R1", "R2", "R3"].map(|id| first.get(id).copied())
    };
    assert_eq!(alarms("1111", "0111", "0001"), [None; 4]);
    assert_eq!(alarms("1111", "1110", "1000"), [Some(1); 4]);
    assert_eq!(alarms("1110", "0111", "0001"), [None, None, Some(1), Some(1)]);
    assert_eq!(alarms("111", "111", "010"), [Some(1), None, Some(1), Some(1)]);
}

#[test]
fn text_stays_text() {
    let breaks = ["\n", "\r", "\r\n", "\u{85}", "\u{2028}", "\u{2029}", "\u{b}", "\u{c}"];
    let marks = ["\"", "\\\"", "\\", "*/", "/*", "//", "{}", "\"]", "\0", "\u{1b}[0m", "\u{202e}", "```"];
    for mark in breaks.into_iter().chain(marks) {
        let text = format!("a{mark}trigger true{mark}input x: Bool{mark}b");
        let name = format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let requirement = |sentence: String| {
            json!({"reqid": text, "project": text, "rationale": text, "comments": text, "parent_reqid": text,
                   "status": text, "fulltext": sentence})
        };
        let sentence = format!("{name} shall always satisfy {name} > 0");
        let project = json!({
            "requirements": [requirement(sentence.clone()), requirement(sentence), requirement(text.clone())],
            "variables": [
                {"variable_name": name, "description": text, "dataType": text},
                {"variable_name": format!("unused{text}")},
            ],
        });
        let imported = Imported::new(&project, &Selection::default());
        let spec = &imported.analysis.spec;
        assert_eq!(
            (spec.triggers().count(), spec.inputs().count(), imported.import.left_out.len()),
            (2, 1, 1)
        );
        assert!(!imported.import.spec.contains(|c: char| c.is_control() && c != '\n'));
        if !mark.contains(|c: char| c.is_control() || !c.is_ascii()) || mark == "\n" {
            assert_eq!(imported.ids(), [text.clone(), format!("{text} (2)")]);
            let (id, trigger) = spec.triggers().next().unwrap();
            assert!(trigger.message.ends_with("b\" > 0") && spec.descriptions[&id].starts_with(&text));
        }
    }
}

#[test]
fn inputs_keep_their_names_where_lola_can_have_them() {
    let sentences = [
        "u shall always satisfy input & input_ & gps.fix & gps_fix & \"air speed\" & r0 & first_step & FTP",
        "u shall always satisfy signal & match & once & höhe & self",
    ];
    let imported = Imported::of_sentences(&sentences, json!([]));
    let mut names: Vec<&str> =
        imported.analysis.spec.inputs().map(|(_, input)| input.name.as_str()).collect();
    names.sort_unstable();
    let expected = "air_speed first_step gps_fix gps_fix_2 höhe input_ input_2 match once r0 self signal";
    assert_eq!(names.join(" "), expected);
    assert!(doubts_of(&imported).contains("input_2, gps_fix_2, air_speed: Lola cannot have"));

    let spec = Imported::of_sentences(&["u shall always satisfy input & gps.fix & \"air speed\""], json!([]))
        .import
        .spec;
    let outcome = crate::run(
        &spec,
        "input,gps.fix,air speed\ntrue,true,true\ntrue,false,true\n",
        &["--format", "jsonl"],
    );
    assert!(outcome.status == Some(1) && outcome.stdout.contains("\"position\":1"), "{outcome:#?}");
}

#[test]
fn types_that_are_left_out_are_inferred() {
    let sentences =
        ["u shall always satisfy a = b & b & x < 3 & n mod 2 = 0 & k = count & y = count + 0.5 & v = w"];
    let imported = Imported::of_sentences(&sentences, json!([variable("count", "Input", "uint8", "")]));
    let mut inputs: Vec<String> =
        imported.inputs().iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
    inputs.sort();
    let expected =
        "a: Bool, b: Bool, count: UInt8, k: Int64, n: Int64, v: Float64, w: Float64, x: Float64, y: Float64";
    assert_eq!(inputs.join(", "), expected);
    assert!(
        doubts_of(&imported).contains("x, y, v, w: The project gives no type, so it is taken as Float64.")
    );
}

#[test]
fn an_assignment_may_have_comments() {
    let total = variable("total", "Internal", "double", "x -- left\n + y; --1");
    let spec = Imported::of_sentences(&["u shall always satisfy total > 0"], json!([total])).import.spec;
    assert!(spec.contains("output total: Float64 := x + y\n"), "{spec}");
}

#[test]
fn components_share_only_the_inputs_on_which_they_agree() {
    let sentences = [
        "A shall always satisfy ok & level",
        "B shall always satisfy ok & level > limit",
        "C shall always satisfy limit > 0",
    ];
    let limit =
        json!({"variable_name": "limit", "component_name": "B", "idType": "Internal", "assignment": "2.5"});
    let imported = Imported::of_sentences(&sentences, json!([limit]));
    let spec = &imported.import.spec;
    assert!(
        spec.contains("constant B_limit: Float64 := 2.5") && spec.contains("ok && B_level > B_limit"),
        "{spec}"
    );
    assert!(imported.inputs().contains(&("limit".into(), Type::Float64)) && imported.inputs().len() == 4);
}

#[test]
fn the_stored_parts_stand_in_only_for_a_sentence_that_cannot_be_read() {
    let semantics = json!({"scope": {"type": "in"}, "scope_mode": "m", "condition": "null", "timing": "for",
        "duration": ["3", "secs"], "response": "satisfaction", "post_condition": "(p)", "component_name": "u"});
    let with = |sentence| {
        Imported::new(
            &json!([{"reqid": "A", "fulltext": sentence, "semantics": semantics}]),
            &Selection::default(),
        )
    };
    assert_eq!(doubts_of(&with("in m u shall for 3 ticks satisfy p")), "");
    let edited = with("in m u shall for 4 ticks satisfy p");
    assert!(
        edited.import.spec.contains("for 4: p") && doubts_of(&edited).contains("The sentence was taken.")
    );
    let old = with("in m u shall throughout 3 secs satisfy p");
    assert!(old.import.spec.contains("for 3: p") && doubts_of(&old).contains("that FRET stored was taken"));
}

#[test]
fn a_formula_of_an_early_version_is_a_doubt() {
    let semantics = json!({"timing": "immediately", "ptExpanded": "(H (c -> p))"});
    let project = json!([{"fulltext": "if c u shall immediately satisfy p", "semantics": semantics}]);
    let imported = Imported::new(&project, &Selection::default());
    assert!(imported.import.spec.contains("upon c: p") && doubts_of(&imported).contains("early version"));
}
