//! Structs, arrays and enums are proved up to the API: their declarations, each index and field, and each conversion.

use crate::proofs::{assert_all_proved, assert_all_proved_as};
use crate::{analyse_timed, edited, ghost_code, on_all_cores, prove_alone, sample, spec_path, viper};

/// The trigger reads many streams at once.
const WIDE: &str = "input a: [Int16; 20] output b @a := a * 2 trigger max(b) > 7";

fn text_of(name: &str) -> String {
    std::fs::read_to_string(spec_path(&format!("api/{name}"))).unwrap()
}

/// `text` with `a` and `b` in each other's places throughout, so that code and contracts are wrong in the same way.
fn swapped(text: &str, a: &str, b: &str) -> String {
    assert!(text.contains(a) && text.contains(b), "the code lacks `{a}` or `{b}`");
    text.replace(a, "\0").replace(b, a).replace('\0', b)
}

enum Edit {
    First(&'static str, &'static str),
    Swap(&'static str, &'static str),
}
use Edit::{First, Swap};

/// Each edit of the code for the spec `name` must be refused by the proof alone, with these words.
fn assert_refused(name: &str, cases: &[(Edit, &str)]) {
    on_all_cores(cases, |(edit, expected)| {
        let analysis = sample(&format!("api/{name}"));
        let code = ghost_code(&analysis);
        let (wrong, place) = match edit {
            First(old, new) => (edited(&code, old, new), old),
            Swap(a, b) => (swapped(&code, a, b), a),
        };
        let refusal = prove_alone(&analysis, &wrong).err().unwrap_or_else(|| panic!("`{place}` is proved"));
        assert!(refusal.to_string().contains(expected), "`{place}`: {refusal}");
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn every_kind_of_monitor_with_types_is_proved() {
    let deep = "struct A { a: Int8 } struct B { a: A } struct C { a: B } struct D { a: C } struct E { a: D }
        struct F { a: E, u: () } struct G { a: [F; 1] } input g: G output h := g";
    let variants = Vec::from_iter((0..256).map(|number| format!("V{number}"))).join(", ");
    let full = format!("enum Byte {{ {variants} }} input b: Byte output c := b[-1, Byte::V9]");
    let named = ["steps", "events", "alarms", "long", "names"].map(text_of);
    assert_all_proved(&[&named[..], &[deep.into(), full, WIDE.into()]].concat());
    assert_all_proved_as(&[text_of("names"), deep.into()], analyse_timed);
}

#[test]
fn other_declarations_and_traits_are_refused() {
    let module = "this `types`";
    assert_refused(
        "steps",
        &[
            (First("Hold = 4", "Hold = 3"), module),
            (Swap("Hold", "Return"), "the prover does not accept"),
            (Swap("Hold = ", "Return = "), module),
            (Swap("pub x: i16", "pub y: i16"), module),
            (First("#[repr(u8)]", "#[repr(u16)]"), module),
            (First("pub ends: [Point; 2]", "pub ends: [Point; 1]"), module),
            (First("pub mod types {", "pub mod types { impl Drop for Leg { fn drop(&mut self) {} }"), module),
            (First("pub cells: [u8; 3]", "pub cells: [u8; 2]"), "this `Inputs`"),
            (First("Option<[u8; 3]>", "Option<[u8; 2]>"), "this `Outputs`"),
            (Swap("=> \"Hold\"", "=> \"Return\""), "Display"),
            (First("as u8 == number", "as u8 >= number"), "TryFrom"),
            (First("variant as i8", "-(variant as i8)"), "From<types::Gear>"),
            (Swap("parameters.home.x", "parameters.home.y"), "set_parameters"),
            (Swap("parameters.modes[0]", "parameters.modes[1]"), "set_parameters"),
            (First("4_u8 => ", "4_u8 if false => "), "the prover does not accept"),
            (First("4_u8 => ", "#[cfg(any())] 4_u8 => "), "the prover does not accept"),
        ],
    );
    assert_refused("long", &[(First("[Default::default(); 33]", "[1; 33]"), "impl Default for")]);
    assert_refused(
        "alarms",
        &[
            (First("(4, \"Hold\")", "(5, \"Hold\")"), "VARIANTS_Mode"),
            (First("row: {}, mode: {}", "mode: {}, row: {}"), "WORDING_0"),
            (First("&WORDING_0", "&WORDING_1"), "Verdict::alarms"),
        ],
    );
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn wrong_elements_fields_and_conversions_are_refused() {
    let weak = "does not promise";
    let conversion = "a number may not become its variant";
    assert_refused(
        "steps",
        &[
            (First("= inputs.cells[0]", "= inputs.cells[1]"), "`cells[0]`"),
            (Swap("inputs.cells[0]", "inputs.cells[1]"), weak),
            (Swap("inputs.leg.flags[0]", "inputs.leg.flags[1]"), weak),
            (Swap("inputs.leg.ends[1].x", "inputs.leg.ends[1].y"), weak),
            (Swap("inputs.leg.mode as", "inputs.mode as"), weak),
            (Swap(": now.back_ends_0_x", ": now.back_ends_0_y"), "`back.ends[0].x`"),
            (First("4_u8 => types::Mode::Hold", "4_u8 => types::Mode::Return"), conversion),
            (First("_ => types::Mode::Ground", "_ => types::Mode::Hold"), conversion),
            (First("4_u8 => ", "9_u8 => types::Mode::Hold, 4_u8 => "), conversion),
            (First("4_u8 => ", "4_u8 => types::Mode::Ground, 4_u8 => "), conversion),
            (First("-1_i8 => ", "1_i8 => "), conversion),
            (First("variant_Mode(now.next)", "types::Mode::Hold"), "`next`"),
        ],
    );
    assert_refused(
        "events",
        &[
            (Swap("&event.flags { whole[0] }", "&event.flags { whole[1] }"), weak),
            (Swap("now.swapped_0_x,", "now.swapped_0_y,"), "`swapped[0].x`"),
        ],
    );
    assert_refused(
        "alarms",
        &[
            (Swap("now.seen_0)", "now.seen_1)"), "may not have just its values"),
            (Swap("&event.at { whole.x }", "&event.at { whole.y }"), "may not have the event's value"),
            (First("4_i8 => types::Mode::Hold", "5_i8 => types::Mode::Hold"), conversion),
        ],
    );
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_contract_that_reads_the_next_element_is_refused() {
    let analysis = crate::analyse(WIDE);
    let code = ghost_code(&analysis);
    let wrong = edited(&code, "self.values_b_7.at(self.past_b_7(),", "self.values_b_8.at(self.past_b_7(),");
    let refusal = prove_alone(&analysis, &wrong).unwrap_err().to_string();
    assert!(refusal.contains("not proved: `b[7]`"), "{refusal}");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_tells_elements_fields_and_variants_apart() {
    let untimed = crate::analyse(
        "enum Mode { Ground = 1, Hold } struct Pair { mode: Mode, ends: [Int8; 2] }
         input p: Pair output q := Pair { mode: p.mode[-1, Mode::Hold], ends: [p.ends[1], p.ends[0]] }",
    );
    let timed = crate::analyse("enum Mode { Ground = 1, Hold } input m: [Mode; 2] output n @m := m[1]");
    let cases = [
        (&untimed, "[now.q_ends_0, now.q_ends_1]", "[now.q_ends_1, now.q_ends_0]"),
        (&timed, "variant_Mode(now.n)", "types::Mode::Hold"),
    ];
    for (analysis, old, new) in cases {
        let code = ghost_code(analysis);
        viper::prove(analysis, &code).unwrap();
        assert!(
            viper::prove(analysis, &edited(&code, old, new)).unwrap_err().to_string().contains("Viper says")
        );
    }
}
