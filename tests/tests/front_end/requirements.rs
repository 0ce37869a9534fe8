//! How signals, requirements, labels, descriptions and assertions are read.

use lola_build::internal::emit::Options;
use lola_build::internal::ir::{Spec, Trigger};
use lola_build::internal::plan::Compilable;
use lola_tests::{analyse, compilable, emit_compilable};

#[track_caller]
fn spec(text: &str) -> Spec {
    analyse(text).unwrap_or_else(|error| panic!("{text}\n{error}")).spec
}

fn of_triggers<T>(text: &str, part: impl Fn(&Trigger) -> T) -> Vec<T> {
    spec(text).triggers().map(|(_, trigger)| part(trigger)).collect()
}

const WORDS: [&str; 8] = ["signal", "require", "assert", "while", "upon", "within", "for", "until"];

#[test]
fn no_word_is_reserved() {
    let text = "input W, p: Bool, all: [Bool; 2], s: S
        struct S { W: Bool }
        output a := W
        output b := p &&\nW
        output c := if\nW then\nW else\nW
        output d := W in all
        output e := s.\nW
        output f := { let W = p; W }
        output g := match W { true => W false => p }
        output h eval when\nW with\nW
        trigger\nW
        trigger @W\nW
        trigger @W W
        for i in 0..1 { trigger W }
        trigger @(W && p) p
        trigger W \"Message.\"";
    for word in WORDS {
        let spec = spec(&text.replace('W', word));
        assert_eq!(spec.whole_outputs().len(), 8, "{word}");
        let is_plain = |trigger: &Trigger| trigger.label.name.is_none() && !trigger.is_assertion;
        assert_eq!(spec.triggers().filter(|(_, trigger)| is_plain(trigger)).count(), 6, "{word}");
        assert!(spec.iter().all(|(_, stream)| !stream.is_signal()), "{word}");
    }
}

#[test]
fn the_words_are_names_in_the_new_forms_too() {
    for word in WORDS {
        let text =
            "input p: Bool signal W := p require W while W upon W until W: W\nassert W\ntrigger named: W";
        let messages = of_triggers(&text.replace('W', word), |trigger| trigger.message.replace(' ', "_"));
        assert_eq!(messages, ["while_W_upon_W_until_W:_W", "W"].map(|message| message.replace('W', word)));
        let function = format!("input p: Bool function {word}(x) := !x trigger {word}(p)");
        assert!(word == "until" || spec(&function).triggers().count() == 1);
    }
}

#[test]
fn match_is_a_name_before_the_next_clause() {
    for clauses in ["while match upon p", "upon match within 2", "upon match for 2", "upon match until p"] {
        let text = format!("input match, p: Bool require r {clauses}: p");
        assert_eq!(of_triggers(&text, |trigger| trigger.message.clone()), [format!("{clauses}: p")]);
    }
}

#[test]
fn a_requirement_may_break_its_line_anywhere() {
    let words = "require r while a upon mode == Mode::Hold for 3 : mode == Mode::Hold";
    for form in ["for 3", "within 3", "until a"] {
        let words = words.replace("for 3", form);
        for gap in [" ", "\n", "\n  ", " // comment\n"] {
            let requirement = words.replace(' ', gap);
            let text = format!(
                "enum Mode {{ Hold }} input a: Bool, mode: Mode\n{requirement}\nassert{gap}a\ntrigger a"
            );
            assert_eq!(
                of_triggers(&text, |trigger| trigger.message.clone()),
                [&words["require r ".len()..], "a"]
            );
        }
    }
}

#[test]
fn a_declaration_may_follow_any_end() {
    for end in
        ["output y := 1.", "input y: Int8?", "output y := ⊤", "output y := (1, 2).0", "trigger p \"P.\""]
    {
        for gap in [" ", "\n", "\n    "] {
            let text = format!("input p: Bool\n{end}{gap}assert p{gap}require r while p:p{gap}signal s:=p");
            let analysis = analyse(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
            assert_eq!(analysis.spec.requirements().count(), 1);
            assert!(analysis.with_assertions().spec.triggers().last().unwrap().1.is_assertion);
        }
    }
}

#[test]
fn a_trigger_of_any_form_takes_a_name() {
    let text = "input p: Bool, k: UInt8
        trigger a: p
        trigger b: @1Hz p.hold(or: false)
        trigger c @p: p
        trigger @p d: p
        trigger e: eval when p with \"E\"
        trigger f: (key) spawn with k eval when k == key with \"F\"
        trigger g: eval when p with \"G\" eval @p when !p with \"H\"
        trigger: Bool eval when p
        trigger eval: p";
    let names = of_triggers(text, |trigger| trigger.label.name_at(trigger.index));
    assert_eq!(names, ["a", "b", "c", "d", "e", "f", "g_0", "g_1", "trigger#8", "eval"]);
}

#[test]
fn each_turn_of_a_for_has_its_own_label() {
    let text = r#"input x: Int8
        for i in -1..1 { for k in 0..2 { #[id="X", code=0x10] require low while x > k: x < i } }
        #[severity="info"] assume x > 0"#;
    let labels = of_triggers(text, |Trigger { label, index, message, .. }| {
        format!("{} {} {} {message}", label.name_at(*index), label.id_at(*index), label.code_at(*index))
    });
    let expected = [
        "low_minus_1_0 X_minus_1_0 16 while x > 0: x < -1",
        "low_minus_1_1 X_minus_1_1 17 while x > 1: x < -1",
        "low_0_0 X_0_0 18 while x > 0: x < 0",
        "low_0_1 X_0_1 19 while x > 1: x < 0",
        "trigger#4 trigger#4 4 x > 0",
    ];
    assert_eq!(labels, expected);
}

#[test]
fn labels_make_a_spec_timed_only_if_it_could_be_rtlola() {
    let is_timed = |alarms| spec(&format!("input p: Bool {alarms}")).is_timed;
    assert!(is_timed(r#"#[id="A"] trigger p"#) && is_timed(r#"#[severity="high"] trigger p assert p"#));
    assert!(!is_timed(r#"#[id="A"] trigger a: p"#) && !is_timed("#[code=1] trigger p"));
    assert!(!is_timed(r#"#[severity="info"] assume p require r upon p within 3: p"#));
    assert!(!is_timed(r#"function f(q) := held(q, 3) #[id="A"] trigger f(p)"#));
}

#[test]
fn a_description_is_the_lines_before_its_declaration() {
    let text = "/// Both\n///   sensors.\ninput a, b: Bool /// Nothing.\noutput c := a\n//// Nothing.\noutput d := a &&\n/// Nothing.\nb
        /// A limit.\nparameter limit: Bool := true
        /// One.\n#[code=1]\n/// Two.\nrequire r: limit\n/// Nothing.";
    let spec = spec(text);
    let described =
        Vec::from_iter(spec.written().map(|(id, _)| spec.descriptions.get(&id).map(String::as_str)));
    let both = Some("Both\n  sensors.");
    assert_eq!(described, [both, both, None, None, Some("One.\nTwo.")]);
    assert_eq!(spec.whole_tunables[0].description.as_deref(), Some("A limit."));
}

#[test]
fn an_assertion_changes_no_code() {
    let specs = [
        (
            "input x: Int8 constant LIMIT := 5",
            "assert x[-900, 0] < LIMIT || x[9, 0] in [1, 2]",
            "trigger x > 0",
        ),
        (
            "input x: Int8",
            "assert @3Hz x.aggregate(over: 1min, using: sum) > 0 assert !held(x > 0, 1s)",
            "trigger @x x > 0",
        ),
        (
            "input a: [Int8; 100]",
            "for i in 0..2 { assert a[i] < a[i + 1] } assert a == a",
            "trigger max(a) > 0",
        ),
    ];
    for (inputs, assertions, trigger) in specs {
        let [with, without] =
            [assertions, ""].map(|middle| compilable(&format!("{inputs}\n{middle}\n{trigger}"), 64).unwrap());
        assert!(with.outermost().warnings.is_empty());
        assert_eq!(matches!(with, Compilable::Looped(_)), inputs.contains("100"));
        let [with, without] = [with, without]
            .map(|each| emit_compilable(&each, Options { ghost: true, parallel: false }).unwrap());
        assert!(with == without, "{assertions}");
    }
}

#[test]
fn assertions_are_the_last_triggers_of_the_spec_for_faults() {
    let analysis = analyse(r#"input p: Bool assert p || !p "Either." trigger p assume p"#).unwrap();
    let triggers = analysis.with_assertions().spec.triggers();
    let found =
        Vec::from_iter(triggers.map(|(_, each)| (each.index, each.is_assertion, each.message.as_str())));
    assert_eq!(found, [(0, false, "p"), (1, false, "p"), (2, true, "Either.")]);
    assert_eq!(analysis.spec.triggers().count(), 2);
}
