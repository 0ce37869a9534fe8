//! Monitors with instances or formatted messages: each is proved, no wrong one is, and the ghost profile runs.

use crate::proofs::assert_all_proved;
use crate::{analyse, edited, ghost_code, on_all_cores, patient, prove_alone};
use lola_build::ErrorKind;
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::{solver, threads};
use lola_tests::harness::{Build, Monitors};
use lola_tests::random::{self, Rng, seeds};
use lola_tests::{Scratch, Spec, instance_sample_specs};
use std::fs;

pub const COUNTER: &str = "input key, gone: UInt8
    #[capacity=\"2\"]
    output seen(id: UInt8): Int8 spawn with key eval when key == id with seen(id).last(or: 0) + 1 close when gone == id
    output total @key := seen.aggregate(over_instances: all(where: id => id > 3), using: max).defaults(to: 0)";
pub const SILENCE: &str = "input key: UInt8
    trigger(id: UInt8) spawn with key
        eval @1s when key.aggregate(over: 1500ms, using: count) == 0 with \"{} is silent.\".format(id / 2)";
/// The code compares one value with itself.
const TWICE: &str = "input key: UInt8
    output seen(id: UInt8) spawn with key eval @key with true
    output less @key := (1 | seen.aggregate(over_instances: all(where: id => id > key), using: count))
        > (1 | seen.aggregate(over_instances: all(where: id => id > key), using: count))";
pub const MESSAGE: &str = "input a, b: Int8 trigger a > b \"{} is above {}.\".format(a, b)";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn every_sample_spec() {
    let samples = instance_sample_specs().into_iter().map(|(_, spec)| spec.text);
    let texts =
        Vec::from_iter([MESSAGE, COUNTER, SILENCE, TWICE].map(str::to_owned).into_iter().chain(samples));
    assert!(texts.len() >= 10);
    assert_all_proved(&texts);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs() {
    assert_all_proved(&Vec::from_iter(
        seeds(0..random::sweep(5, 20)).map(|seed| random::instance_spec(seed).text),
    ));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs_with_tuples() {
    assert_all_proved(&Vec::from_iter(seeds(0..2).map(|seed| random::instance_tuple_spec(seed).text)));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_solver_has_as_much_to_read_for_any_capacity() {
    let scratch = Scratch::new("prover-capacity");
    let words = ["\"2\"", "\"60000\""].map(|capacity| {
        let analysis = analyse(&edited(COUNTER, "\"2\"", capacity));
        let options = solver::Options { keep: Some(scratch.dir.clone()), ..patient() };
        threads::with_deep_stack(|| prove::verify(&analysis, None, false, &Backend::Smt, &options)).unwrap();
        fs::read_to_string(scratch.dir.join("spec.smt2")).unwrap().split_whitespace().count()
    });
    assert!(words[0] > 1000 && words[1] < words[0] + words[0] / 50, "{words:?}");
}

/// The code on one line, so that a change does not depend on where a line breaks.
pub fn unbroken(spec: &str) -> String {
    let code = ghost_code(&analyse(spec));
    let lines = code.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    Vec::from_iter(lines).join(" ").replace(" .", ".").replace("( ", "(").replace(", )", ")")
}

/// The spec, the change of its code, and what the refusal must say.
const MUTANTS: [(&str, &str, &str, &str); 20] = [
    (COUNTER, "self.tables.seen.close(place);", "", "just the instances that are alive"),
    (COUNTER, "tables.seen.get(place).memory", "tables.seen.get(tables.seen.only(0)).memory", "`seen`"),
    (COUNTER, "self.tables.seen.get_mut(place).store();", "", "state may not be the spec's"),
    (COUNTER, "let key_0 = { now.key };", "let key_0 = { now.gone };", "just where its clock holds"),
    (COUNTER, "!has_room", "false", "a full table"),
    (COUNTER, ", 2, 0>", ", 3, 0>", "this key, capacity or clock"),
    (COUNTER, "self.verdict.outputs.seen.clear();", "", "may not be empty before its loop"),
    (COUNTER, ".push((self.tables.seen.key(place),", ".push((now.gone,", "just its values"),
    (COUNTER, "faults.note(0, value.fault);", "", "wrong about its fault"),
    (COUNTER, "visited = tables.seen.all()", "visited = tables.seen.only(now.key)", "`total`"),
    (COUNTER, "place = next;", "place = Place::NONE;", "each of them once"),
    (
        COUNTER,
        "self.tables.seen.get_mut(place).at",
        "let mut own = self.tables.seen.get_mut(place); own.at",
        "second name",
    ),
    (COUNTER, "List<(u8, i8), 2>", "List<(u8, i8), 1>", "`Outputs`"),
    (SILENCE, "Moment::new(at.time, 0)); faults.note", "Moment::new(0, 0)); faults.note", "`trigger#0`"),
    (SILENCE, "key_0: self.tables.trigger_0.key(place)", "key_0: 0_u8", "their keys and arguments"),
    (SILENCE, "self.tables.trigger_0.pass(Moment::new(at.time, 0));", "", "count from its spawn"),
    (SILENCE, "Moment::new(500000000, 0)", "Moment::new(500000001, 0)", "state may not be the spec's"),
    (SILENCE, "self.verdict.alarms[0] = true;", "self.verdict.alarms[0] = false;", "wrong about its alarm"),
    (SILENCE, "self.take_deadline(); report(&self.verdict);", "self.take_deadline();", "Monitor::accept"),
    (
        MESSAGE,
        "each.argument_0.into(), each.argument_1",
        "each.argument_1.into(), each.argument_0",
        "Verdict::alarms",
    ),
];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_proof_alone_refuses_each_mutant() {
    prove_alone(&analyse(MESSAGE), &unbroken(MESSAGE)).unwrap();
    assert_each_is_refused(&MUTANTS, |code, old, new| code.replacen(old, new, 1));
}

/// Each change has a spec, an old and a new text for `edit`, and what the refusal must say.
pub fn assert_each_is_refused(changes: &[(&str, &str, &str, &str)], edit: fn(&str, &str, &str) -> String) {
    let failures = on_all_cores(changes, |&(spec, old, new, expected)| {
        let code = unbroken(spec);
        if !code.contains(old) {
            return Some(format!("the code has no `{old}`"));
        }
        match prove_alone(&analyse(spec), &edit(&code, old, new)) {
            Err(error) if error.kind() == ErrorKind::Finding && error.to_string().contains(expected) => None,
            outcome => Some(format!("`{old}` as `{new}`: {:?}", outcome.map_err(|error| error.to_string()))),
        }
    });
    let failures = Vec::from_iter(failures.into_iter().flatten());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Its slot may since have been freed, by the round before.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_place_from_before_a_loop_is_good_in_it_unless_that_closes() {
    let early = "let early = self.tables.seen.only(0); self.memory.store(&now, &at);";
    let code = unbroken(COUNTER).replacen("self.memory.store(&now, &at);", early, 1);
    let before = |statement: &str| {
        let read = format!("let value = self.tables.seen.get(early).now.seen; {statement}");
        prove_alone(&analyse(COUNTER), &code.replacen(statement, &read, 1))
    };
    before("self.tables.seen.get_mut(place).store();").unwrap();
    let refusal = before("self.tables.seen.close(place);").unwrap_err();
    assert!(refusal.to_string().contains("from before a change of its instances"), "{refusal}");
}

/// A wrong compiler would change the code and its model alike, so that only the spec can tell.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_right_monitor_of_a_slightly_different_spec_is_refused() {
    let changes = [
        (COUNTER, "id > 3", "id >= 3"),
        (COUNTER, "using: max", "using: min"),
        (COUNTER, "all(where", "fresh(where"),
        (COUNTER, "gone == id", "gone <= id"),
        (SILENCE, "@1s", "@Global(1s)"),
        (SILENCE, "1500ms", "2500ms"),
        (SILENCE, "id / 2", "id / 3"),
        (MESSAGE, "format(a, b)", "format(b, a)"),
    ];
    on_all_cores(&changes, |&(spec, old, new)| {
        let other = ghost_code(&analyse(&edited(spec, old, new)));
        let refusal = prove_alone(&analyse(spec), &other).err().unwrap_or_else(|| panic!("proved: {new}"));
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{new}: {refusal}");
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_proof_covers_all_of_time() {
    assert_all_proved(&["@18446744073709551614ns", "@3Hz"].map(|period| edited(SILENCE, "@1s", period)));
    let stuck = "self.verdict.time = uint64::min(at.time, 18446744073709551614);";
    let wrong = edited(&unbroken(SILENCE), "self.verdict.time = at.time;", stuck);
    let refusal = prove_alone(&analyse(SILENCE), &wrong).unwrap_err();
    assert!(refusal.to_string().contains("the time of its instant"), "{refusal}");
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn the_ghost_profile_runs_and_agrees_with_the_reference() {
    let samples = instance_sample_specs().into_iter().map(|(_, spec)| spec);
    let random = seeds(0..random::sweep(3, 8))
        .map(random::instance_spec)
        .chain(seeds(0..random::sweep(1, 3)).map(random::instance_tuple_spec));
    let specs: Vec<Spec> = samples.chain(random).collect();
    let monitors = Monitors::build("prover-instances", &specs, Build { ghost: true, ..Build::default() });
    for (index, spec) in specs.iter().enumerate() {
        monitors.check_calls(index, &random::calls(&mut Rng::with_seed(index as u64), spec, 100));
    }
}

#[test]
fn a_wrong_monitor_is_caught_at_run_time() {
    let (scratch, right) = (crate::ghost::ghost_crate("prover-instance-assertions", ""), unbroken(COUNTER));
    let wrong = edited(&right, "self.tables.seen.close(place);", "");
    let run = |name| {
        format!(
            "let mut monitor = {name}::Monitor::new();
            for _ in 0..2 {{
                monitor.accept(lola_core::Time::from_millis(1), {name}::Event {{ key: Some(7), gone: Some(7) }}, |_| ());
            }}
            println!(\"{name}\");"
        )
    };
    let main = format!("fn main() {{ {} {} }}", run("right"), run("wrong"));
    scratch.write("src/main.rs", format!("mod right {{ {right} }}\nmod wrong {{ {wrong} }}\n{main}"));
    let output = scratch.cargo().args(["run", "--quiet", "--features", "ghost"]).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.stdout == b"right\n" && said.contains("the verdict is not the spec's"), "{said}");
}
