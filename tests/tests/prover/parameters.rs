//! A proof holds for every sequence of parameters, and covers how they are set and read.

use crate::proofs::assert_all_proved;
use crate::{analyse, edited, ghost_code, prove_alone, viper};

const DECLARATIONS: &str = "input x: Int32
    parameter low: Int32 in -5..10 := 1
    parameter high: Int32 in 0..=100 := 12
    parameter gain: Float32 := -0.5\n";
const UNTIMED: &str = "output y := x[1, low] + high  output z := cast<Float32>(x) * gain";
const TIMED: &str = "output y @1Hz := x.hold(or: low) + high  output z eval when x > low with gain";
const DIRECT: &str = "output y(k: Int32) spawn @x with low eval @x with k + high close @x when gain > 0.0";

fn spec(streams: &str) -> String {
    format!("{DECLARATIONS}{streams}")
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn monitors_with_parameters_are_proved() {
    let odd = [
        "parameter only: Bool := true trigger only",
        "input parameter_x: Int8 parameter x: (Int8, ()) := (-128, ()) parameter self: Float64 := 0.0 / 0.0
         output y := parameter_x + x.0 + int(is_nan(self))",
        "input x: Int8 parameter n: Int8 := 3
         trigger eventually[0, 9](x > n) && x.aggregate(over_discrete: 5, using: max).defaults(to: n) > n",
    ];
    assert_all_proved(&[[UNTIMED, TIMED, DIRECT].map(spec), odd.map(String::from)].concat());
}

const COMPOUND: &str = "enum Frame { Quad = 4, Hexa = 6 }  struct Band { low, high: Int32 }
    parameter frame: Frame := Frame::Hexa
    parameter band: Band := Band { low: 1, high: 2 }
    parameter gains: [Int32; 2] in -5..=5 := [3, 4]
    output y := if frame == Frame::Quad then gains[x] else band.low - band.high\n";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn arrays_structs_and_enums_are_proved_up_to_their_parts() {
    assert_all_proved(
        &["", TIMED, DIRECT].map(|more| spec(&format!("{COMPOUND}{}", more.replace("output y", "output w")))),
    );
    for (old, new) in [
        ("parameters.gains[1]", "parameters.gains[0]"),
        ("parameters.band.low", "parameters.band.high"),
        ("contains(&tuning.parameter_gains_1)", "contains(&tuning.parameter_gains_0)"),
        ("[3_i32, 4_i32]", "[4_i32, 3_i32]"),
    ] {
        assert_refused(COMPOUND, |text| edited(text, old, new), "which is not what the spec demands");
    }
}

#[track_caller]
fn assert_refused(streams: &str, edit: impl Fn(&str) -> String, cause: &str) {
    let analysis = analyse(&spec(streams));
    let refusal = prove_alone(&analysis, &edit(&ghost_code(&analysis))).expect_err(streams).to_string();
    assert!(refusal.contains(cause), "no {cause:?} in:\n{refusal}");
}

/// `text` with every `old` replaced, so that the code and its contracts are wrong in the same way.
fn everywhere(text: &str, old: &str, new: &str) -> String {
    edited(text, old, old).replace(old, new)
}

#[test]
fn edits_of_the_methods_and_of_default_are_refused() {
    let edits = [
        ("(0_i32..=100_i32).contains", "(0_i32..=101_i32).contains", "Monitor::set_parameters"),
        ("(-5_i32..10_i32).contains", "(-5_i32..=10_i32).contains", "Monitor::set_parameters"),
        ("contains(&tuning.parameter_low)", "contains(&tuning.parameter_high)", "Monitor::set_parameters"),
        ("parameter: \"low\"", "parameter: \"high\"", "Monitor::set_parameters"),
        ("parameter_low: parameters.low", "parameter_low: parameters.high", "Monitor::set_parameters"),
        ("self.tuning = tuning;", "", "Monitor::set_parameters"),
        ("self.tuning = tuning;", "*self = Monitor::new(); self.tuning = tuning;", "Monitor::set_parameters"),
        (" low: self.tuning.parameter_low", " low: self.tuning.parameter_high", "Monitor::parameters"),
        (" high: 12_i32", " high: 13_i32", "impl Default for Parameters"),
        (" gain: -0.5_f32", " gain: 0.5_f32", "impl Default for Parameters"),
        ("pub gain: f32", "pub gain: f64", "Parameters"),
        ("    tuning: Tuning,\n", "    pub tuning: Tuning,\n", "Monitor"),
    ];
    for streams in [UNTIMED, TIMED, DIRECT] {
        for (old, new, item) in edits {
            assert_refused(
                streams,
                |text| edited(text, old, new),
                &format!("{item}`, which is not what the spec"),
            );
        }
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_start_and_a_change_by_a_step_are_refused() {
    for streams in [UNTIMED, TIMED, DIRECT] {
        let wrong_start = |text: &str| {
            edited(text, "parameter_high: 12_i32", "parameter_high: 13_i32")
                .replace("parameter_high, 12_i32", "parameter_high, 13_i32")
        };
        assert_refused(streams, wrong_start, "may not start with its default");
        let forgetful = |text: &str| {
            let read = "tuning.parameter_gain;";
            let changed = everywhere(text, read, &format!("{read} self.tuning.parameter_gain = 0.0_f32;"));
            changed.replace("old(self.tuning.parameter_gain)", "0.0_f32")
        };
        assert_refused(streams, forgetful, "may change without being set");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_read_is_refused() {
    let edits = [
        // The value of the present step, where that of the position is meant.
        (UNTIMED, "memory.parameter_high_1)", "now.parameter_high)"),
        (UNTIMED, "memory.parameter_high_1)", "12_i32)"),
        (UNTIMED, "now.parameter_high = tuning.parameter_high", "now.parameter_high = tuning.parameter_low"),
        (TIMED, "at.parameter_high = self.tuning.parameter_high", "at.parameter_high = 12_i32"),
        (TIMED, "> at.parameter_low", "> at.parameter_high"),
        (DIRECT, "at.parameter_high = self.tuning.parameter_high", "at.parameter_high = 12_i32"),
        (DIRECT, "at.parameter_high)", "at.parameter_low)"),
    ];
    for (streams, old, new) in edits {
        assert_refused(streams, |text| everywhere(text, old, new), "not proved");
    }
    // The code and its contracts agree with each other that the parameter keeps its default.
    let untimed = |text: &str| {
        let text = everywhere(text, "= tuning.parameter_high;", "= 12_i32;");
        everywhere(&text, " tuning.parameter_high", " 12_i32")
    };
    assert_refused(UNTIMED, untimed, "does not promise");
    let timed = |text: &str| {
        let text = everywhere(text, "= self.tuning.parameter_high;", "= 12_i32;");
        everywhere(&text, "self.parameter_high.latest(0_i32)", "12_i32")
    };
    assert_refused(TIMED, timed, "does not promise");
    // A contract cannot take it for granted either.
    let presuming = |text: &str| {
        edited(text, "pub fn step(", "#[requires(self.tuning.parameter_high == 12_i32)] pub fn step(")
    };
    assert_refused(UNTIMED, presuming, "not proved");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_proves_them_and_refuses_a_wrong_read() {
    for (streams, read, wrong) in
        [(UNTIMED, "memory.parameter_high_1)", "12_i32)"), (TIMED, "> at.parameter_low", "> 1_i32")]
    {
        let analysis = analyse(&spec(streams));
        let text = ghost_code(&analysis);
        viper::prove(&analysis, &text).unwrap();
        let refusal = viper::prove(&analysis, &edited(&text, read, wrong)).unwrap_err().to_string();
        assert!(refusal.contains("Viper says"), "{refusal}");
    }
}
