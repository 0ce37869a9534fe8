//! Files that were made to look proved.

use crate::{analyse, edited, ghost_code, on_all_cores, prove_alone, verify};

const SPEC: &str = "input x: Int32\noutput s := x[-1, 5] + x[1, 6]\ntrigger s > 9 \"high\"";

fn assert_each_refused(cases: &[(&[(&str, &str)], &str)]) {
    let analysis = analyse(SPEC);
    let original = ghost_code(&analysis);
    on_all_cores(cases, |(edits, expected)| {
        let text = edits.iter().fold(original.clone(), |text, (old, new)| edited(&text, old, new));
        let refusal =
            prove_alone(&analysis, &text).err().unwrap_or_else(|| panic!("accepted: {edits:?}")).to_string();
        assert!(refusal.contains(expected) && refusal.contains("given.rs:"), "{edits:?}: {refusal}");
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn what_cannot_be_executed_is_an_error() {
    let effect = "ghost: if true { steps = 0; self.ghost } else { self.ghost }, length: self.steps,";
    assert_each_refused(&[
        (&[("faults.note(0,", "faults.note(1,")], "a slot that is not a literal within its set"),
        // Erasing the field would take the assignment with it.
        (
            &[
                ("ghost: self.ghost,", ""),
                ("length: self.steps,", effect),
                ("-> Finish {", "-> Finish { let mut steps = self.steps;"),
            ],
            "a change of `steps`, which must not change here",
        ),
    ]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn contracts_cannot_excuse_wrong_code() {
    let too_weak = "does not promise what the spec demands";
    let reports = "#[ensures(self.ghost.reports(&result, old(self.steps), self.steps))]";
    assert_each_refused(&[
        // The code and its contract are wrong in the same way.
        (&[("now.s.value > 9", "now.s.value > 8"), ("0_i32) > 9", "0_i32) > 8")], too_weak),
        (&[(reports, "")], too_weak),
        (&[("#[ensures(self.ghost.extends(old(&self.ghost)))]", "")], too_weak),
        (&[("#[ensures(self.ghost.received(&inputs, old(self.steps)))]", "")], too_weak),
        (
            &[("#[requires(self.steps < MAX_STEPS)]", "#[requires(self.steps < 1000)]")],
            "a precondition may not hold",
        ),
        (&[("length <= MAX_STEPS &&", "length < length &&")], "contradict each other"),
        (&[("#[requires(self.steps < LOOP_START)]", "#[requires(false)]")], "contradict each other"),
        (&[("self.loop_step(inputs)", "self.step(inputs)")], "a recursive call"),
        (
            &[
                ("let step = self.steps;", "return_to_step();"),
                ("impl Monitor {", "fn return_to_step() { return_to_step() } impl Monitor {"),
            ],
            "a recursive call",
        ),
        (
            &[(
                "let verdict = monitor.step(trace.get(step));",
                "let verdict = Monitor::new().step(trace.get(step));",
            )],
            "not pure",
        ),
        (
            &[(
                "assert!(monitor.ghost.reports(&verdict, step, monitor.steps));",
                "assert!(monitor.finish().length == 0);",
            )],
            "not pure",
        ),
        (
            &[(
                "let mut monitor = Monitor::new();",
                "let mut monitor = Monitor::new(); while monitor.steps < 1 {}",
            )],
            "may never end",
        ),
        (
            &[("self.steps = uint64::wrapping_add(step, 1);", "self.steps = uint64::wrapping_sub(step, 1);")],
            "may overflow",
        ),
        (&[("self.ghost.x.push(now.x);", "self.ghost.x.push(0_i32);")], "not proved: `x`"),
    ]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_file_must_be_the_shipped_code_with_the_full_contracts() {
    let analysis = analyse(SPEC);
    let original = ghost_code(&analysis);
    let (other_code, other_contract) = ("not the code that is shipped", "contracts are not the ones");
    let cases = [
        ("now.s.value > 9_i32", "now.s.value >= 10_i32", other_code),
        ("const PROBES: bool = false", "const PROBES: bool = true", other_code),
        ("if step >= 1 && extra < 1 {", "if (step >= 1) & &(extra < 1) {", other_code),
        ("&& self.reports_trigger_0(", "& &self.reports_trigger_0(", other_contract),
        ("#[ensures(same(self.x_1, now.x))]", "", other_contract),
        ("assert!(self.ghost.keeps_x(&self.memory, self.steps, self.steps));", "", other_contract),
    ];
    on_all_cores(&cases, |(old, new, expected)| {
        let refusal = verify(&analysis, Some(&edited(&original, old, new))).unwrap_err().to_string();
        assert!(
            refusal.contains(expected) && refusal.contains("given.rs passes the proof, but"),
            "{old}: {refusal}"
        );
    });

    let lines = original.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    let relaid = format!("\u{feff}// Reviewed.\r\n{}", lines.collect::<Vec<_>>().join("\r\n"));
    verify(&analysis, Some(&relaid)).unwrap();
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_file_cannot_hide_a_function_from_prusti() {
    let analysis = analyse(SPEC);
    let original = ghost_code(&analysis);
    for text in [edited(&original, "#[verified]", ""), original.replace("#[verified]", "")] {
        let refusal = verify(&analysis, Some(&text)).unwrap_err().to_string();
        assert!(refusal.contains("contracts are not the ones"), "{refusal}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_type_cannot_hide_code() {
    let analysis = analyse("input p: Bool output q := p[-9, true] trigger q[-90, false]");

    // A type can hold a block, and an `impl` in that holds for the whole crate.
    let hiding =
        edited(&ghost_code(&analysis), "Bits<1>", "Bits<{ impl Drop for Now { fn drop(&mut self) {} } 1 }>");
    assert!(prove_alone(&analysis, &hiding).unwrap_err().to_string().contains("does not accept"));
}

/// The value is the spec's wherever the sum fits, so only the check for overflow can refuse these.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_sum_is_not_assumed_to_fit_its_type() {
    let cases = [
        ("input a, b: Int32 output s := a + b", "int32::add(now.a, now.b)", "now.a + now.b"),
        (
            "output c: UInt64 := c[-1, 0] + 1",
            "eval_c(memory, &now)",
            "uint64::wrapping_add(memory.c_1, 1_u64)",
        ),
    ];
    for (spec, checked, plain) in cases {
        let analysis = analyse(spec);
        let wrong =
            edited(&ghost_code(&analysis), checked, &format!("Checked {{ value: {plain}, fault: false }}"));
        let refusal = prove_alone(&analysis, &wrong).unwrap_err().to_string();
        assert!(refusal.contains("may overflow"), "{refusal}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_iterator_cannot_be_told_that_no_verdict_is_left() {
    let analysis = analyse(SPEC);
    let wrong = edited(&ghost_code(&analysis), "uint64::wrapping_sub(self.steps, self.length)", "1");
    let (core, rest) = wrong.split_once("mod surface").unwrap();
    let core = core.replace("self.extra()", "(self.steps - self.length)");
    let wrong = format!("{core}mod surface{}", rest.replace("rest.extra()", "(rest.steps - rest.length)"));
    let refusal = prove_alone(&analysis, &wrong).unwrap_err().to_string();
    assert!(refusal.contains("may miscount"), "{refusal}");
}
