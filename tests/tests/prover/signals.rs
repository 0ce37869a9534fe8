//! Signals, timers and requirements: both methods prove them, and the proof alone refuses each wrong edit.

use crate::instances::unbroken;
use crate::proofs::assert_all_proved;
use crate::{analyse, edited, ghost_code, on_all_cores, patient, prove_alone, viper};
use lola_build::ErrorKind;
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::{solver, threads};
use lola_tests::Scratch;
use lola_tests::harness::{Build, Monitors};
use lola_tests::random::{self, Rng};
use regex_lite::Regex;
use std::collections::BTreeSet;
use std::fs;

const WATCHDOG: &str = "input p: Bool require alive: !silent(p, 500ms) \"Silent.\"";
const HELD: &str = "input p: Bool signal long := held(p, 2s)";
/// Only its `@` makes it timed.
const UNKNOWN: &str = "input p, q: Bool signal calm := !p && q require stays: p output time @true := now()";
/// Two timers, which can share a deadline with each other and with a period that is no whole number of nanoseconds.
pub const SHARED: &str = "input p: Bool
    signal quiet := silent(p, 1s)
    signal long := held(p, 2s)
    output beat @3Hz := now()";

/// `spec`, which is proved by contracts, and the same with instances, which is proved directly.
fn for_both_methods(spec: &str) -> [String; 2] {
    [spec.to_owned(), format!("{spec} output own(key) spawn with p eval @p with key")]
}

/// A wrong edit of the monitor of `spec`.
struct Edit {
    fault: &'static str,
    spec: &'static str,
    /// The first match of `old` in this function is replaced.
    function: &'static str,
    old: &'static str,
    new: &'static str,
}

impl Edit {
    fn applied_to(&self, code: &str) -> String {
        // An instance has a `new` too.
        let head = if self.function == "new" {
            "fn new() -> Monitor".into()
        } else {
            format!("fn {}(", self.function)
        };
        let start = code.find(&head).expect(self.function);
        let end = start + code[start..].find(" fn ").expect("a later function");
        let changed = Regex::new(self.old).unwrap().replace(&code[start..end], self.new);
        assert!(changed != code[start..end], "`{}` has no `{}`: {changed}", self.function, self.old);
        [&code[..start], &changed, &code[end..]].concat()
    }
}

const EDITS: [Edit; 15] = [
    Edit {
        fault: "a timer is 1 ns late",
        spec: HELD,
        function: "take_event",
        old: r"uint64::add\(at\.time,",
        new: "uint64::add(uint64::add(at.time, 1).value,",
    },
    Edit {
        fault: "a timer is 1 ns early at first",
        spec: WATCHDOG,
        function: "new",
        old: "timer_0: 500000000",
        new: "timer_0: 499999999",
    },
    Edit {
        fault: "a break does not stop a timer",
        spec: HELD,
        function: "take_event",
        old: r"self\.timeline\.timer_0 = [^;]*;",
        new: "if now.p { $0 }",
    },
    Edit {
        fault: "a timer that has run out is not stopped",
        spec: WATCHDOG,
        function: "take_deadline",
        old: r"self\.timeline\.timer_0 = NEVER;",
        new: "",
    },
    Edit {
        fault: "an unknown is taken for false",
        spec: UNKNOWN,
        function: "clock_calm",
        old: r"memory\.p_p\w*",
        new: "true",
    },
    Edit {
        fault: "an alarm repeats",
        spec: UNKNOWN,
        function: "eval_trigger_0",
        old: r"!memory\.\w+",
        new: "true",
    },
    Edit {
        fault: "`next_deadline` leaves out a timer",
        spec: SHARED,
        function: "wake",
        old: r"self\.first_timer\(\)",
        new: "self.timer_0",
    },
    Edit {
        fault: "a deadline comes before the events of its time",
        spec: WATCHDOG,
        function: "is_due_before",
        old: "< time",
        new: "<= time",
    },
    Edit {
        fault: "a signal is not evaluated at deadlines",
        spec: HELD,
        function: "take_deadline",
        old: "at.has_long = ",
        new: "at.has_long = false && ",
    },
    Edit {
        fault: "a signal is not evaluated at the first instant",
        spec: UNKNOWN,
        function: "new",
        old: r"(calm_\w*_1): false",
        new: "$1: true",
    },
    Edit {
        fault: "a period misses the deadline that it shares with a timer",
        spec: SHARED,
        function: "deadline",
        old: "periodic <= timer",
        new: "periodic < timer",
    },
    Edit {
        fault: "one of two timers misses the deadline that they share",
        spec: SHARED,
        function: "deadline",
        old: "at.runs_out_1 = ",
        new: "at.runs_out_1 = !at.runs_out_0 && ",
    },
    Edit {
        fault: "a start does not lower the bound of the timers",
        spec: SHARED,
        function: "take_event",
        old: r"self\.timeline\.bound = [^;]*timer_1,?\s*\);",
        new: "",
    },
    Edit {
        fault: "a gate stays shut for one of its causes",
        spec: UNKNOWN,
        function: "take_event",
        old: r"causes\.has\(0\) \| causes\.has\(1\)",
        new: "causes.has(0)",
    },
    Edit {
        fault: "a signal reads the latest value before that is stored",
        spec: UNKNOWN,
        function: "take_event",
        old: r"(?s)(self\.memory\.q_1 = now\.q;)(.*)(self\.memory\.store)",
        new: "$2 if at.has_q { $1 } $3",
    },
];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_proof_alone_refuses_each_wrong_edit() {
    let jobs =
        Vec::from_iter(EDITS.iter().flat_map(|edit| for_both_methods(edit.spec).map(|spec| (edit, spec))));
    let failures = on_all_cores(&jobs, |(edit, spec)| {
        let outcome = prove_alone(&analyse(spec), &edit.applied_to(&unbroken(spec)));
        let said = outcome.map_or_else(|error| error.to_string(), |_| "proved".to_owned());
        // The reader's refusals, and a solver that gives up, have other words.
        (!said.contains("not proved: ")).then(|| format!("{} in {spec}: {said}", edit.fault))
    });
    let failures = Vec::from_iter(failures.into_iter().flatten());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn without_an_edit_each_of_those_monitors_is_proved() {
    let specs = BTreeSet::from_iter(EDITS.iter().flat_map(|edit| for_both_methods(edit.spec)));
    assert_all_proved(&Vec::from_iter(specs));
}

/// A wrong compiler would change the code and its ghost parts alike, so that only the spec can tell.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_timer_that_is_wrong_in_the_contracts_too_is_refused() {
    let late = edited(&unbroken(HELD), "uint64::add(at.time,", "uint64::add(uint64::add(at.time, 1).value,");
    let late = late.replace(
        "uint64::add(self.time(), duration)",
        "uint64::add(if self.is_deadline() { self.time() } else { uint64::add(self.time(), 1).value }, duration)",
    );
    let refusal = prove_alone(&analyse(HELD), &late).unwrap_err().to_string();
    assert!(refusal.contains("a timer may not run out at the spec's time"), "{refusal}");
    assert!(!refusal.contains("an assertion may fail"), "{refusal}");

    for spec in for_both_methods(WATCHDOG) {
        let other = ghost_code(&analyse(&edited(&spec, "500ms", "500000001ns")));
        let refusal = prove_alone(&analyse(&spec), &other).unwrap_err().to_string();
        assert!(refusal.contains("a timer may not run out at the spec's time"), "{refusal}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn many_timers_need_the_bounds_of_their_groups() {
    let signals = (1..=17).map(|n| format!("signal quiet{n} := silent(p, {n}s)\n"));
    let specs = for_both_methods(&format!("input p: Bool {}", String::from_iter(signals)));
    let specs = &specs[..random::sweep(1, 2)];
    assert_all_proved(specs);
    for spec in specs {
        let edit = Edit {
            fault: "a start does not lower the bound of its group",
            spec: "",
            function: "take_event",
            old: r"self\.timeline\.bound_2 = [^;]*;",
            new: "",
        };
        let refusal = prove_alone(&analyse(spec), &edit.applied_to(&unbroken(spec))).unwrap_err().to_string();
        assert!(refusal.contains("not proved: "), "{}: {refusal}", edit.fault);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_shortest_and_the_longest_durations() {
    let spec = "input p: Bool
        signal at_once := silent(p, 0s) || held(p, 1ns)
        signal never := silent(p, 18446744073709551615ns)";
    assert_all_proved(&for_both_methods(spec));
}

/// The number of words that the solver reads to prove `spec`.
fn words_to_read(spec: &str, scratch: &Scratch) -> usize {
    let options = solver::Options { keep: Some(scratch.dir.clone()), ..patient() };
    threads::with_deep_stack(|| prove::verify(&analyse(spec), None, false, &Backend::Smt, &options)).unwrap();
    fs::read_to_string(scratch.dir.join("spec.smt2")).unwrap().split_whitespace().count()
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_solver_has_as_much_to_read_for_any_duration_and_for_each_further_timer() {
    let scratch = Scratch::new("prover-timers");
    let [short, long] = ["2ns", "20000d"].map(|time| words_to_read(&edited(HELD, "2s", time), &scratch));
    assert!(short > 1000 && long < short + short / 50, "{short} and {long}");

    let [few, many] = [10, 40].map(|count| {
        let each = (0..count).map(|n| format!("input p{n}: Bool signal long{n} := held(p{n}, {}s)\n", n + 1));
        words_to_read(&String::from_iter(each), &scratch)
    });
    assert!(many < 5 * few, "{few} and {many}");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_proves_timers_and_refutes_a_late_one() {
    let analysis = analyse(SHARED);
    assert_eq!(viper::prove(&analysis, &ghost_code(&analysis)).unwrap().prover, "Viper's Silicon");
    let refusal = viper::prove(&analyse(HELD), &EDITS[0].applied_to(&unbroken(HELD))).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Finding && refusal.to_string().contains("Viper says"), "{refusal}");
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn the_ghost_profile_runs_and_agrees_with_the_reference() {
    let specs = Vec::from_iter(random::seeds(2..random::sweep(4, 22)).map(random::signal_spec));
    let monitors = Monitors::build("prover-signals", &specs, Build { ghost: true, ..Build::default() });
    for (index, spec) in specs.iter().enumerate() {
        monitors.check_calls(index, &random::calls(&mut Rng::with_seed(index as u64), spec, 100));
    }
}
