//! Timed monitors, and windows in the others: each is proved, and its ghost profile runs.

use crate::proofs::assert_all_proved_as;
use crate::{analyse, analyse_timed, edited, ghost_code, patient};
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::{solver, threads};
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng};
use lola_tests::{Scratch, Spec, timed_sample_specs};
use std::fs;

fn texts(specs: impl IntoIterator<Item = Spec>) -> Vec<String> {
    specs.into_iter().map(|spec| spec.text).collect()
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn every_sample_spec() {
    let texts = texts(timed_sample_specs().into_iter().map(|(_, spec)| spec));
    assert!(texts.len() >= 11);
    assert_all_proved_as(&texts, analyse_timed);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_hint_for_the_optimiser_hides_no_change() {
    let analysis = analyse(
        "input a, b, c, d, e: Int64
         output seen @1Hz := a.aggregate(over: 2s, using: count)",
    );
    let code = ghost_code(&analysis);
    crate::prove_alone(&analysis, &code).unwrap();
    for (old, new) in [
        ("timed::after(", "timed::after(false && "),
        ("while let Some(verdict) = self.catch_up_once", "if let Some(verdict) = self.catch_up_once"),
        ("timed::usually(", "timed::usually(self.advance_once(time).is_none() && "),
        ("self.take_event(time.as_nanos(), event)", "self.take_event(time.as_nanos(), Event::default())"),
    ] {
        let refusal = crate::prove_alone(&analysis, &edited(&code, old, new)).expect_err(new);
        assert!(refusal.to_string().contains("Monitor::accept"), "{refusal}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs() {
    let specs = random::seeds(0..random::sweep(4, 15))
        .flat_map(|seed| [random::timed_spec(seed), random::timed_temporal_spec(seed)]);
    assert_all_proved_as(&texts(specs), analyse_timed);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn windows_in_specs_that_are_not_timed() {
    assert_all_proved_as(&texts(random::seeds(0..random::sweep(4, 15)).map(random::windowed_spec)), analyse);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_ends_of_time_and_awkward_names() {
    let texts = [
        "output never @18446744073709551615ns := now()",
        "input a: Int8 output once @18446744073709551614ns := a.aggregate(over: 1s, using: sum) output each @1ns := 1",
        "input a: Bool output n @0.000001mHz := a.aggregate(over: 1d, using: count) output m @999999937Hz := now()",
        "input time, window_0, times, a::b, a_b, self: Int8
         output ghost @3Hz := time.aggregate(over: 1s, using: sum) + a::b.hold(or: 1) + self.hold(or: 0)
         output has_ghost := times[-9, 1] + window_0 + a_b.aggregate(over_discrete: 3, using: median)",
        "input a: Int8 output time @a := a + 1 trigger @1Hz historically[0s, 2s](time.hold(or: 0) + 1 > 3)",
        "input a::b: Int8 output c::d := a::b[-1, 0]",
    ];
    assert_all_proved_as(&texts.map(str::to_owned), analyse_timed);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_solver_has_as_much_to_read_for_any_window_and_any_ratio_of_periods() {
    let scratch = Scratch::new("prover-windows");
    let words = [("2050ms", 10, "700ms"), ("36000050ms", 100_000, "7000000s")].map(|(long, many, slow)| {
        let analysis = analyse(&format!(
            "input x: Int8 output fast @10Hz := x.aggregate(over: {long}, using: max).defaults(to: 0)
             output last := x.aggregate(over_discrete: {many}, using: sum) output slow @{slow} := fast"
        ));
        let options = solver::Options { keep: Some(scratch.dir.clone()), ..patient() };
        threads::with_deep_stack(|| prove::verify(&analysis, None, false, &Backend::Smt, &options)).unwrap();
        fs::read_to_string(scratch.dir.join("spec.smt2")).unwrap().split_whitespace().count()
    });
    assert!(words[0] > 1000 && words[1] < words[0] + words[0] / 50, "{words:?}");
}

/// Every assertion holds, so ghost memory gives each float window the very bits of its container.
#[test]
#[ignore = "slow; tests/all runs it"]
fn the_ghost_profile_runs_and_agrees_with_the_reference() {
    let samples = timed_sample_specs().into_iter().map(|(_, spec)| spec);
    let specs: Vec<Spec> = samples
        .chain((0..random::sweep(8, 30)).map(random::timed_spec))
        .chain((0..random::sweep(3, 9)).map(random::windowed_spec))
        .collect();
    let monitors = Monitors::build("prover-timed", &specs, Build { ghost: true, ..Build::default() });
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        for length in [0, 5, 100] {
            if spec.is_timed {
                monitors.check_calls(index, &random::calls(rng, spec, length));
            } else {
                monitors.check(index, &random::trace(rng, spec, length), &[vec![Feed::Step(length)]]);
            }
        }
    }
}

#[test]
fn a_wrong_timed_monitor_fails_its_assertions_at_run_time() {
    let scratch = crate::ghost::ghost_crate("prover-timed-assertions", "");
    let right =
        ghost_code(&analyse("input x: Float32 output s @1Hz := x.aggregate(over: 6500ms, using: sum)"));
    let cases = [
        ("", "", ""),
        ("; 6]", "; 7]", "reports_s("),
        ("left < 500000000", "left <= 500000000", "is_in_tail_"),
        ("self.next_0, 1000000000)", "self.next_0, 1000000001)", "is_on_time("),
    ];
    let mut main = String::new();
    for (number, (old, new, _)) in cases.iter().enumerate() {
        let code = if old.is_empty() { right.clone() } else { edited(&right, old, new) };
        main += &format!("mod m{number} {{\n{code}}}\n");
    }
    main += "macro_rules! run { ($($m:ident)*) => { [$(|| {
        let mut monitor = $m::Monitor::new();
        for n in 0..40_u8 {
            let event = $m::Event { x: Some(f32::from(n) / 7.0) };
            monitor.accept(lola_core::Time::from_millis(500 * u64::from(n)), event, |_| ());
        }
    }),*] } }
    fn main() {
        let runs: [fn(); 4] = run!(m0 m1 m2 m3);
        runs[std::env::args().count() - 1]();
    }";
    scratch.write("src/main.rs", main);
    for (number, (.., expected)) in cases.iter().enumerate() {
        let mut cargo = scratch.cargo();
        let output =
            cargo.args(["run", "--quiet", "--features", "ghost"]).args(vec!["."; number]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() == expected.is_empty() && said.contains(expected),
            "{number}: {said}"
        );
    }
}
