//! A proof covers the labels of triggers, and what `active` and `waiting` say.

use crate::{analyse, edited, ghost_code, on_all_cores, prove_alone, verify};

const UNTIMED: &str = r#"input p, q: Bool
    #[id="A-1", severity="critical", code=17] require first upon p until q: p[1, true]
    require second: q"#;
const TIMED: &str = "input p, q: Bool  require first upon p within 1s: q  require second: q";
const DIRECT: &str = r#"input p, q: Bool  require first: p  require second: q  trigger p "{}".format(p)"#;

#[test]
fn edits_of_the_labels_are_refused() {
    let analysis = analyse(UNTIMED);
    let code = ghost_code(&analysis);
    for (old, new, item) in [
        (r#"["first", "second"]"#, r#"["second", "first"]"#, "NAMES"),
        (r#"["A-1""#, r#"["A-2""#, "IDS"),
        ("Severity::Critical", "Severity::Info", "SEVERITIES"),
        ("[17, 1]", "[17, 0]", "CODES"),
        ("CODES[self as usize]", "self as u16", "Trigger::code"),
        (
            "REQUIREMENTS: [Trigger; 2] = [Trigger::First",
            "REQUIREMENTS: [Trigger; 2] = [Trigger::Second",
            "REQUIREMENTS",
        ),
        ("self.steps < 2", "self.steps < 1", "Monitor::waiting"),
        ("const NAMES", "const TITLES", "TITLES"),
        ("self.alarms[trigger as usize]", "self.alarms[0]", "Verdict::has_alarm"),
    ] {
        let refusal = prove_alone(&analysis, &edited(&code, old, new)).expect_err(new).to_string();
        assert!(refusal.contains(&format!("{item}`")), "{new}: {refusal}");
    }
}

/// The two fields of `Memory` that `method` reads.
fn fields_read_by(method: &str, code: &str) -> [String; 2] {
    let (_, body) = code.split_once(&format!("pub fn {method}(")).unwrap();
    let mut fields =
        body.split("self.memory.").skip(1).map(|rest| rest.split([',', ']']).next().unwrap().to_owned());
    [fields.next().unwrap(), fields.next().unwrap()]
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_state_of_a_requirement_is_read_from_the_right_field() {
    let jobs =
        [(UNTIMED, "active"), (TIMED, "active"), (TIMED, "waiting"), (DIRECT, "active"), (DIRECT, "waiting")];
    on_all_cores(&jobs, |&(text, method)| {
        let analysis = analyse(text);
        verify(&analysis, None).unwrap_or_else(|error| panic!("{text}: {error}"));
        let code = ghost_code(&analysis);
        let [first, second] = fields_read_by(method, &code);
        let swapped = |part: &str| part.replace(&first, "\0").replace(&second, &first).replace('\0', &second);
        let (core, surface) = code.split_at(code.find("mod surface").unwrap());
        let (methods, rest) = surface.split_at(surface.find("mod ghost").unwrap_or(surface.len()));

        let refusal =
            prove_alone(&analysis, &[core, &swapped(methods), rest].concat()).unwrap_err().to_string();
        assert!(refusal.contains(&format!("this `Monitor::{method}`")), "{refusal}");
        // This monitor is right in itself, but keeps each value under the name of the other.
        let refusal = prove_alone(&analysis, &[&swapped(core), methods, &swapped(rest)].concat())
            .unwrap_err()
            .to_string();
        assert!(
            refusal.contains("`active` or `waiting`") || refusal.contains("state may not be the spec's"),
            "{refusal}"
        );
    });
}
