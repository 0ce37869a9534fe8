//! What the proof refuses on reading a file. No solver is within reach here, and no text is compared.

use crate::{analyse, code, edited, ghost_code, on_all_cores};
use lola_build::ErrorKind;
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::{self, Backend, Code};
use lola_build::internal::solver;
use lola_build::internal::threads;
use lola_tests::{random, sample_specs};

const SPEC: &str = "input x, y: Int32
    output s := x[-1, 5] + x[1, 6]
    output t := y * 2
    trigger s > 9 \"high\"
    assume t > 0 \"low\"";
const STORE: &str = "self.memory.store(&now);";
const CORE: &str = "impl Memory {";
const SURFACE: &str = "impl Trigger {";
const COLUMNS: &str = "impl Filter for Columns {";
const GHOST: &str = "impl Ghost {";

/// `None` if the prover has read all of `text` and wants its solver.
fn refusal(analysis: &Analysis, text: &str) -> Option<String> {
    let absent = solver::Options { program: Some("no-such-solver".into()), ..solver::Options::default() };
    let error =
        threads::with_deep_stack(|| prove::prove_alone(analysis, &code(text), &Backend::Smt, &absent))
            .unwrap_err();
    let said = error.to_string();
    assert!(error.kind() == ErrorKind::Finding || said.contains("no-such-solver"), "{said}");
    (error.kind() == ErrorKind::Finding).then_some(said)
}

/// Each case is a text, what replaces it, and words of the refusal. `$` stands for the text itself.
fn assert_each_refused(cases: &[(&str, &str, &str)]) {
    let analysis = analyse(SPEC);
    let original = ghost_code(&analysis);
    assert_eq!(refusal(&analysis, &original), None);
    let missed = on_all_cores(cases, |(old, new, expected)| {
        let said = refusal(&analysis, &edited(&original, old, &new.replace('$', old))).unwrap_or_default();
        (!said.contains(expected) || !said.contains("given.rs:")).then(|| format!("{new:.200}: {said}"))
    });
    assert_eq!(missed.into_iter().flatten().collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn all_that_the_compiler_emits_is_read() {
    let odd_names = "input self, self_, _, gen, try, drive, drop, Trigger: Bool
        output Self := self
        trigger self trigger self trigger gen \"\" trigger !gen trigger try \"ALL\" trigger try \"self\"
        trigger _ \"9 lives\" trigger _ \"don't über-heat; ÉCU né é a_b c d e f g h\" trigger _ \"Trigger3\"";
    let samples = sample_specs().into_iter().map(|(_, spec)| spec.text);
    let texts: Vec<String> = samples
        .chain((0..random::sweep(3, 10)).map(|seed| random::spec(seed).text))
        .chain([odd_names.into(), String::new()])
        .collect();
    on_all_cores(&texts, |text| {
        let analysis = analyse(text);
        let emitted = threads::with_deep_stack(|| Code::emitted(&analysis, true)).unwrap();
        assert_eq!(refusal(&analysis, &emitted.text), None, "{text}");
    });
}

#[test]
fn rust_that_is_not_understood_is_an_error() {
    let deep = format!("let step = {}self.steps;", "!".repeat(100_000));
    assert_each_refused(&[
        (STORE, "#[cfg(test)] $", "does not accept"),
        (STORE, "loop {}", "`loop { }`"),
        (STORE, "unsafe { $ }", "unsafe"),
        (STORE, "prusti_assume!(false);", "prusti_assume"),
        (STORE, "return verdict;", "return"),
        ("fn eval_s(", "#[trusted] $", "taken on trust"),
        ("fn eval_s(", "#[cfg(prusti)] $", "the attribute `cfg`"),
        ("fn eval_s(", "#[verified(false)] $", "does not accept"),
        ("fn eval_s(", "#[cfg_attr(not(debug_assertions), inline(always), trusted)] $", "`cfg_attr`"),
        (CORE, "impl Drop for Memory { fn drop(&mut self) {} } $", "this item"),
        (CORE, "macro_rules! assert { () => {} } $", "this item"),
        (GHOST, "mod surface { impl Drop for super::Ghost { fn drop(&mut self) {} } } $", "this item"),
        ("let step = self.steps;", &deep, "nested too deeply"),
        ("FaultSet<2, 1> =", "FaultSet<2, 0> =", "the type `FaultSet"),
        ("fn drive(", "fn other(", "without the driver loop"),
        ("mod ghost {", "mod gone {", "is it the ghost profile?"),
    ]);
}

#[test]
fn no_impl_can_hide_in_a_type() {
    let hiding = "[bool; { impl Finish { pub fn next(&mut self) {} } 0 }]";
    assert_each_refused(&[
        (CORE, &format!("impl Memory where {hiding}: Sized {{"), "this item"),
        ("struct Memory {", &format!("struct Memory where {hiding}: Sized {{"), "is generic"),
        (CORE, &format!("fn other() where {hiding}: Sized {{}} $"), "this kind of function"),
        (STORE, &format!("let none: {hiding} = []; $"), "impl Finish"),
        (STORE, &format!("::lola_core::parallel::join(|| -> {hiding} {{ [] }}, || true); $"), "| | ->"),
        (SURFACE, &format!("impl Trigger where {hiding}: Sized {{}} $"), "has no place for"),
        (COLUMNS, &format!("type Other = {hiding}; $"), "in `mod columns`"),
    ]);
}

#[test]
fn the_state_cannot_have_a_second_name() {
    let (last, alias) = ("self.x_1 = now.x;", "could give the state a second name");
    assert_each_refused(&[
        (last, "$ let mut it = self; it.x_1 = 7;", alias),
        (last, "$ let mut it = (self); it.x_1 = 7;", alias),
        (last, "$ let mut it = if true { self } else { self }; it.x_1 = 7;", alias),
        (last, "$ let mut both = ::lola_core::parallel::join(|| self, || true); both.0.x_1 = 7;", alias),
        (last, "$ self = Memory { x_1: 7, x_2: 7 };", alias),
        (STORE, "let alias = &mut self.memory;", "& mut self"),
        (STORE, "let ref mut alias = self.memory;", "ref mut alias"),
        (STORE, "let Monitor { steps, .. } = self;", "Monitor { steps"),
        (STORE, "(*self).steps = 0;", "* self"),
        (STORE, "let it: &mut Monitor = self;", "the type `& mut Monitor`"),
        (CORE, "fn poke(memory: &mut Memory) {} $", "the type `& mut Memory`"),
        (CORE, "$ fn extra(&mut self) -> &mut Memory { self }", "the type `& mut Memory`"),
        (CORE, "$ fn extra(self: &mut Memory) {}", "this receiver"),
    ]);
}

#[test]
fn mirrors_can_only_be_claimed() {
    let (keeps, claimed) = ("self.ghost.keeps_x(&self.memory, 0, 0)", "not simply claimed to hold");
    assert_each_refused(&[
        (STORE, "let is_alike = self.windows.window_0.mirrors(&self.ghost.window_0, 7); $", claimed),
        (STORE, &format!("if {keeps} {{ $ }}"), claimed),
        (STORE, &format!("$ assert!(true && !{keeps});"), claimed),
        (STORE, &format!("$ assert!({keeps} == false);"), claimed),
        (STORE, &format!("$ assert!(if {keeps} {{ false }} else {{ true }});"), claimed),
        (STORE, "let is_kept = Ghost::keeps_x(&self.ghost, &self.memory, 0, 0); $", claimed),
        (GHOST, "$ fn spec_other(&self, memory: &Memory) -> bool { self.invariant(memory, 0, 0) }", claimed),
    ]);
}

#[test]
fn a_name_means_what_it_means_to_rustc() {
    let (method, second) = ("as a trait's could be", "a second meaning for");
    assert_each_refused(&[
        (CORE, "$ fn clone(&mut self) {}", method),
        (CORE, "$ fn into(&self) -> u64 { 0 }", method),
        ("impl Finish {", "$ fn count(&self) -> u64 { 0 }", method),
        (CORE, "$ fn store(&mut self) {}", second),
        (CORE, "fn select(a: bool) -> bool { a } $", second),
        (CORE, "struct Iterator {} $", second),
        (CORE, "const MAX_STEPS: u64 = 1; $", second),
        (CORE, "mod ghost {} $", second),
        (GHOST, "fn drop(a: bool) {} $", second),
        (GHOST, "fn eval_s() {} $", second),
        (GHOST, "impl Memory { fn extra(&self) {} } $", "outside the module of its struct"),
        (CORE, "impl Trigger { fn extra(&self) {} } $", "outside the module of its struct"),
        (CORE, "fn other() -> u64 { evaluated(0, 0, 0) } $", "`evaluated` outside `mod ghost`"),
        (CORE, "fn other(a: usize) {} $", "the type `usize`"),
        (CORE, "struct usize {} $", "a struct called `usize`"),
        (CORE, "struct Unit; $", "has no braces"),
        (CORE, "const step: u64 = 0; $", "a constant called `step`"),
        (STORE, "let LOOP_START = self.steps; $", "a variable called `LOOP_START`"),
        (STORE, "let None = Some(true); $", second),
        (STORE, "let eval_s = true; $", "hides the function `eval_s`"),
        (STORE, "let r#step = step; $", "the spelling `r#step`"),
        (STORE, "let o\u{212a} = true; $", "the spelling"),
        ("struct Memory {", "#[derive(::other::Clone)] $", "a derive"),
        ("struct Memory {", "#[derive(Deref)] $", "a derive"),
        (CORE, "use ::lola_core::int8 as int32; $", "under another name"),
        (CORE, "use super::*; $", "the import of `super::*`"),
        (CORE, "use ::core::borrow::Borrow; $", "the import of"),
        (GHOST, "use ::other::int32; $", "the import of"),
        (" int32,", "", "does not import `::lola_core::int32`"),
    ]);
}

#[test]
fn a_user_can_reach_only_what_the_spec_gives() {
    let extra = "has no place for";
    assert_each_refused(&[
        ("impl Monitor {", "$ pub fn extra(&mut self) { self.steps = 0; }", extra),
        ("impl Finish {", "$ pub fn step(&mut self) { self.steps = 0; }", extra),
        ("impl Finish {", "$ pub(super) fn new() {}", extra),
        ("fn postfix_step(", "pub $", extra),
        (CORE, "pub fn rewound(monitor: Monitor) -> Monitor { monitor } $", extra),
        ("pub(super) fn drive(", "pub(crate) fn drive(", extra),
        ("mod ghost {", "pub $", extra),
        ("steps: u64,", "pub $", "this `Monitor`"),
        ("alarms: [bool", "pub $", "this `Verdict`"),
        ("pub struct Finish {", "#[derive(Default)] $", "this `Finish`"),
        ("pub x: i32,", "$ pub z: i32,", "this `Inputs`"),
        ("pub const fn new(", "pub fn new(", "this `Monitor::new`"),
        ("pub fn finish(", "fn finish(", "does not offer `Monitor::finish`"),
        ("Finish, Inputs, Monitor, Outputs,", "Finish, Inputs as Outputs, Monitor,", "this `use`"),
        ("const TRIGGERS", "#[cfg(any())] $", "this `surface::TRIGGERS`"),
        ("High,\n", "High = 1,\n", "this `surface::Trigger`"),
        ("(\"s\", 1), (\"t\", 0)", "(\"t\", 0), (\"s\", 1)", "a source of faults"),
        ("(\"t\", 0)", "(\"y\", 0)", "a source of faults"),
        ("!::lola_core::any(&self.alarms) &&", "", "this `Verdict::is_quiet`"),
        ("self.extra() < POSTFIX_LEN {", "self.extra() + 1 < POSTFIX_LEN {", "`impl Iterator for Finish`"),
        (SURFACE, "$ pub const Hot: Trigger = Trigger::Low;", extra),
        (SURFACE, "const POSTFIX_LEN: u64 = 0; $", extra),
        (SURFACE, "use self::columns::*; $", extra),
        (SURFACE, "impl Drop for Now { fn drop(&mut self) { panic!() } } $", extra),
        (SURFACE, "impl Finish { pub fn next(&mut self) -> Option<Verdict> { None } } $", extra),
        (COLUMNS, "impl Finish { pub fn next(&mut self) {} } $", "in `mod columns`"),
        (COLUMNS, "const _: () = { impl Trigger { pub fn other() {} } }; $", "in `mod columns`"),
        (COLUMNS, "fn other() { include!(\"other.rs\"); } $", "in `mod columns`"),
        (COLUMNS, "#[unsafe(no_mangle)] fn memcpy() {} $", "in `mod columns`"),
    ]);
}

#[test]
fn two_names_cannot_be_swapped_throughout() {
    let analysis = analyse(SPEC);
    let original = ghost_code(&analysis);
    let cases =
        [("High", "Low", "`surface::Trigger`"), ("x", "y", "`Inputs`"), ("s", "t", "a source of faults")];
    for (a, b, expected) in cases {
        let swap = std::collections::HashMap::from([(a, b), (b, a)]);
        let swapped: String = words(&original).iter().map(|word| *swap.get(word).unwrap_or(word)).collect();
        let said = refusal(&analysis, &swapped).unwrap();
        assert!(said.contains(expected), "{said}");
    }
}

/// `text` in pieces: names and numbers, and each character between them.
fn words(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let pieces = text.split_inclusive(|c| !is_word(c));
    let halves = pieces
        .flat_map(|piece| <[_; 2]>::from(piece.split_at(piece.trim_end_matches(|c| !is_word(c)).len())));
    halves.filter(|half| !half.is_empty()).collect()
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn no_word_of_the_interface_can_change() {
    let analysis = analyse("input x: Int8 output s := x[1, 6] + 1 trigger s > 9 \"high\"");
    let original = ghost_code(&analysis);
    let is_hint = |line: &str| ["//", "#[inline"].iter().any(|start| line.trim().starts_with(start));
    let text = original.lines().filter(|line| !is_hint(line)).collect::<Vec<_>>().join("\n");
    let between = |first, last| text.find(first).unwrap()..text.find(last).unwrap();
    let public = [
        between("pub use", "};"),
        between("pub const POSTFIX_LEN", "const LOOP_START"),
        between("pub struct Inputs", "pub struct Monitor"),
        between(
            "pub(super) mod surface",
            if text.contains("mod columns") { "mod columns" } else { "mod ghost" },
        ),
    ];
    let (mut at, mut mutants) = (0, Vec::new());
    for word in words(&text) {
        if word.starts_with(char::is_alphanumeric) && public.iter().any(|range| range.contains(&at)) {
            mutants.push(at + word.len());
        }
        at += word.len();
    }
    assert!(mutants.len() > 300 && refusal(&analysis, &text).is_none());
    on_all_cores(&mutants, |&end| {
        let mutant = format!("{}1{}", &text[..end], &text[end..]);
        assert!(refusal(&analysis, &mutant).is_some(), "accepted: {}1", &text[end - 60..end]);
    });
}
