//! The fingerprint follows what a spec means, and nothing else.

use lola_build::internal::diagnostic::Source;
use lola_build::internal::plan::Analysis;
use lola_build::internal::syntax::{self, Disk, Fingerprint};
use lola_tests::{Scratch, analyse, analyse_as};
use regex_lite::Regex;

const EVERYTHING: &str = include_str!("fingerprint.lola");

#[track_caller]
fn fingerprint(text: &str) -> String {
    analyse(text).unwrap_or_else(|error| panic!("{error}")).fingerprint().to_string()
}

/// Without the checks, which most mutants would fail. A text with a syntax error has none.
fn of_syntax(text: &str) -> Option<Fingerprint> {
    let mut source = Source::new("spec.lola", text);
    let mut diagnostics = Vec::new();
    let tree = syntax::parse(&mut source, &Disk, &mut diagnostics);
    diagnostics.is_empty().then(|| Fingerprint::of(&tree, &source, true))
}

/// People keep these in their records. If this test fails, mend the compiler and not the values.
#[test]
fn fingerprints_never_change() {
    let small = analyse("input speed: Int32\ntrigger (speed > 0x10) \"Fast.\" // 16").unwrap();
    assert_eq!(
        syntax::canonical_text(&small.tree, &small.source, false),
        "(lola 1)\n(input \"speed\" \"Int32\")\n(trigger (short (when (chain \"speed\" > 16)) (message \"Fast.\")))\n"
    );
    assert_eq!(
        small.fingerprint().to_string(),
        "36ddc58311e128463bb54159899c464715f8de16e9d42ac2edaa9ce3a717d6fc"
    );
    assert_eq!(fingerprint(EVERYTHING), "08414a1fd6deecb4a1b89ee006f41e0953218fe915af0623293d9116870634b5");
}

#[test]
fn comments_layout_and_line_ends_do_not_count() {
    let expected = fingerprint(EVERYTHING);
    for text in [
        EVERYTHING.replace('\n', "\r\n"),
        EVERYTHING.replace('\n', " // a note\n\n/// A description.\n"),
        EVERYTHING.replace(" := ", " :=\n\t/* so */ ").replace(", ", "  ,  "),
    ] {
        assert_eq!(fingerprint(&text), expected, "{text}");
    }
}

#[test]
fn other_spellings_of_the_same_do_not_count() {
    for (old, new) in [
        ("cell < 3000", "(cell) < 3_000"),
        ("armed && mode != Mode::Ground", "armed and (mode ≠ Mode::Ground)"),
        ("-twice(cell) / 2 % 7", "(-twice(cell) / 2) % 7"),
        ("0x0f", "15"),
        ("2.5e-1", "0.250"),
        ("500.0", "5e2"),
        ("@10Hz", "@100ms"),
        ("within 2s", "within 2000ms"),
        ("armed, landed: Bool", "armed: Bool\ninput landed: Bool"),
        ("#[id=\"ALT-1\", severity=\"critical\",", "#[severity=\"critical\"]\n#[id=\"ALT-1\","),
        ("signal flying", "#[allow=\"no_effect\"]\nsignal flying"),
        ("assume peer < 250", "assume peer < 250\ntest \"quiet\" {\n at 0s: peer = 1\n}"),
        ("assume peer", "assert flying -> armed\nassume peer"),
    ] {
        assert!(EVERYTHING.contains(old), "{old}");
        assert_eq!(fingerprint(&EVERYTHING.replacen(old, new, 1)), fingerprint(EVERYTHING), "{new}");
    }
}

#[test]
fn the_names_of_files_do_not_count_but_what_they_hold_does() {
    let scratch = Scratch::new("fingerprint-files");
    let of_files = |spec: &str, included: &str, limit: u8| {
        scratch.write(included, format!("constant LIMIT := {limit}"));
        scratch.write(spec, format!("include \"{included}\"\ninput x: UInt8\ntrigger x > LIMIT"));
        Analysis::of_file(&scratch.dir.join(spec), <_>::default()).unwrap().fingerprint()
    };
    let first = of_files("a.lola", "limits.lola", 1);
    assert_eq!(first, of_files("b.lola", "common/other.lola", 1));
    assert_ne!(first, of_files("a.lola", "limits.lola", 2));
}

#[test]
fn the_standard_library_may_grow() {
    let analysis = analyse("include \"std\"\ninput x: Bool").unwrap();
    let text = syntax::canonical_text(&analysis.tree, &analysis.source, false);
    assert_eq!(text, "(lola 1 std)\n(input \"x\" \"Bool\")\n");
}

#[test]
fn grouping_order_and_being_timed_count() {
    let inputs = "input a, b, c: Bool, x, y: Int8\n";
    for pair in [
        ["trigger a -> b -> c", "trigger (a -> b) -> c"],
        ["trigger a || b && c", "trigger (a || b) && c"],
        ["output d := x - y - 1", "output d := x - (y - 1)"],
        ["trigger a\ntrigger b", "trigger b\ntrigger a"],
        ["output z := 0.0", "output z := -0.0"],
        ["output z := 1", "output z := 1.0"],
        ["output z := 10.0", "output z := 1.0"],
        ["trigger a", "trigger a \"\""],
        ["trigger a\ntrigger b \"B\"", "trigger a \"B\"\ntrigger b"],
    ] {
        let [one, other] = pair.map(|text| fingerprint(&format!("{inputs}{text}")));
        assert_ne!(one, other, "{pair:?}");
    }
    let [in_steps, timed] = [false, true].map(|is_timed| analyse_as(inputs, is_timed).unwrap().fingerprint());
    assert_ne!(in_steps, timed);
}

/// What may stand for one another in a mutant.
const KIN: [&str; 9] = [
    "< <= > >= == != + - * / % ** & | ^ << >> && || -> <->",
    ".. ..=",
    "! ~",
    "true false",
    "while upon within for until",
    "output signal constant",
    "trigger assume",
    "spawn eval close",
    "Local Global",
];

/// `text` with each of its operators, numbers, names and messages changed in turn.
fn mutants(text: &str) -> Vec<String> {
    let token = r#"//.*|"(\\.|[^"\\])*"|\d\w*(\.\d\w*)?|\w+|<->|\.\.=?|[:<>=!]=|[-=]>|<<|>>|\*\*|&&|\|\||\S"#;
    let mut mutants = Vec::new();
    for found in Regex::new(token).unwrap().find_iter(text) {
        let old = found.as_str();
        let kin = KIN.map(|kin| Vec::from_iter(kin.split(' '))).into_iter().find(|kin| kin.contains(&old));
        let new = match (kin, old.chars().next().unwrap()) {
            (Some(kin), _) => kin[(kin.iter().position(|each| *each == old).unwrap() + 1) % kin.len()].into(),
            (None, '"') => old.replacen('"', "\"x", 1),
            (None, '0'..='9') => format!("1{old}"),
            (None, 'a'..='z' | 'A'..='Z' | '_') => format!("{old}x"),
            (None, _) => continue,
        };
        mutants.push([&text[..found.start()], &new, &text[found.end()..]].concat());
    }
    mutants
}

#[test]
fn each_operator_bound_type_name_and_message_counts() {
    for text in [EVERYTHING, include_str!("../../specs/coverage/delivery.lola")] {
        // A line at a time, as parsing is most of the cost.
        let mut count = 0;
        for line in text.replace("]\n", "] ").lines() {
            let original = of_syntax(line).expect(line);
            for mutant in mutants(line) {
                let Some(changed) = of_syntax(&mutant) else { continue };
                assert_ne!(changed, original, "{mutant}");
                count += 1;
            }
        }
        println!("{count} mutants have changed the fingerprint");
        assert!(count > 280, "only {count} mutants parse");
    }
}
