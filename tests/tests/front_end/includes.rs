//! Specs in several files.

use lola_build::{Config, ErrorKind};
use std::fs;

/// The monitor of the first file, or its errors with paths from its folder.
fn compile(files: &[(&str, impl AsRef<[u8]>)]) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    Config::new().out_dir(folder.path()).compile(folder.path().join(files[0].0)).map_err(|error| {
        assert_eq!(error.kind(), ErrorKind::Finding, "{error}");
        error.to_string().replace(&format!("{}/", folder.path().display()), "")
    })?;
    Ok(fs::read_to_string(folder.path().join("spec.rs")).unwrap())
}

#[test]
fn a_path_starts_at_the_including_file_and_a_file_is_read_once() {
    let files = [
        (
            "specs/spec.lola",
            "include \"../lib/a.lola\" include \"../lib/deep/b.lola\" input x: Int32 trigger a(x) > limit",
        ),
        (
            "lib/a.lola",
            "include \"deep/b.lola\" include \"./deep/../deep/b.lola\" include \"std\" function a(v) := b(v)",
        ),
        (
            "lib/deep/b.lola",
            "include \"std\" constant limit := 4711 constant spare := 1 function b(v) := run_length(v, 9000)",
        ),
    ];
    assert!(compile(&files).unwrap().contains("4711"));
}

/// Asserts that `text` has each of `phrases`, for the first time in this order.
#[track_caller]
fn assert_in_order(text: &str, phrases: &[&str]) {
    let places =
        phrases.iter().map(|phrase| text.find(phrase).unwrap_or_else(|| panic!("no {phrase} in\n{text}")));
    assert!(places.is_sorted(), "{phrases:?} are in another order in\n{text}");
}

#[test]
fn the_comments_on_types_and_parameters_name_their_file() {
    let files = [
        ("spec.lola", "include \"modes.lola\" input mode: Mode trigger mode == wanted"),
        ("modes.lola", "enum Mode { Hold }\nparameter wanted: Mode := Mode::Hold"),
    ];
    let phrases = ["Line 1 of `modes.lola` declares it.", "Line 2 of `modes.lola`: `parameter wanted"];
    let monitor = compile(&files).unwrap();
    assert_in_order(&monitor, &phrases[..1]);
    assert_in_order(&monitor[monitor.find("pub struct Parameters").unwrap()..], &phrases[1..]);
}

#[test]
fn declarations_count_where_their_file_is_first_included() {
    let files = [
        (
            "spec.lola",
            "input a: Int8 trigger a > 0 \"first\" include \"parts/b.lola\"\n\
             include \"parts/c.lola\" input d: Int8 trigger d > b \"last\"",
        ),
        ("parts/b.lola", "input b: Int8\ninclude \"c.lola\"\nassume b  <\n d"),
        (
            "parts/c.lola",
            "\n\ninput c: Int8\ntrigger c.aggregate(over_discrete: 9, using: max) > a \"second\"",
        ),
    ];
    let monitor = compile(&files).unwrap();
    assert_in_order(&monitor, &["pub a: i8", "pub b: i8", "pub c: i8", "pub d: i8"]);
    assert_in_order(&monitor, &["\"first\", 0)", "\"second\", 0)", "\"b < d\", 0)", "\"last\", 0)"]);
    assert_in_order(
        &monitor,
        &["Line 1: `input a", "Line 1 of `parts/b.lola`: `input b", "Line 3 of `parts/c.lola`: `input c"],
    );
    assert_in_order(&monitor, &["Line 4 of `parts/c.lola`: the max"]);
}

#[test]
fn an_included_input_must_be_used_unless_its_own_file_allows_it() {
    let folder = tempfile::tempdir().unwrap();
    let warns = |spec: &str, part: &str| {
        fs::write(folder.path().join("spec.lola"), format!("{spec} include \"part.lola\" trigger true"))
            .unwrap();
        fs::write(folder.path().join("part.lola"), part).unwrap();
        let result =
            Config::new().deny_warnings(true).out_dir(folder.path()).compile(folder.path().join("spec.lola"));
        result.inspect_err(|error| assert!(error.to_string().contains("is never used"), "{error}")).is_err()
    };
    assert!(warns("", "input spare: Bool"));
    assert!(warns("", "parameter spare: Int8 := 1"));
    assert!(warns("#![allow=\"unused\"]", "input spare: Bool"));
    assert!(!warns("", "#![allow=\"unused\"] input spare: Bool"));
    assert!(!warns("", "#[allow=\"unused\"] input spare: Bool constant c := 1 function f() := 1"));
}

#[test]
fn however_an_included_file_is_saved_the_monitor_is_the_same() {
    let text = "// Höhe\nconstant limit := 5\nfunction high(v) := v > limit // the last line";
    let with = |bytes: Vec<u8>| {
        compile(&[
            ("spec.lola", "input x: Int8 include \"Höhe.lola\" trigger high(x)".into()),
            ("Höhe.lola", bytes),
        ])
    };
    let expected = with(text.into()).unwrap();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let latin = text.replace('\n', "\r").chars().map(|c| u8::try_from(c).unwrap()).collect();
    for bytes in [marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into(), latin] {
        assert_eq!(with(bytes).unwrap(), expected);
    }
}

#[test]
#[cfg(unix)]
fn errors_name_the_file_that_they_are_in() {
    let cases: [(&str, &[(&str, &str)]); 8] = [
        (
            "a missing file",
            &[("spec.lola", "include \"lib/a.lola\"\ntrigger f(true)"), ("lib/a.lola", "include \"b.lola\"")],
        ),
        ("a folder", &[("spec.lola", "include \"lib\"\ntrigger true"), ("lib/a.lola", "")]),
        ("itself", &[("spec.lola", "include \"spec.lola\"\ntrigger true")]),
        (
            "a circle",
            &[
                ("spec.lola", "include \"a.lola\"\ntrigger true"),
                ("a.lola", "include \"b.lola\""),
                ("b.lola", "\ninclude \"a.lola\""),
            ],
        ),
        (
            "streams",
            &[
                ("spec.lola", "include \"a.lola\"\ninput x: Bool\noutput p := q"),
                ("a.lola", "input x: Bool\noutput q := p\ntrigger 1"),
            ],
        ),
        (
            "an error in a body",
            &[
                ("spec.lola", "include \"a.lola\"\ninput p: Bool\noutput h := half(p)"),
                ("a.lola", "\nfunction half(v) := v / 2"),
            ],
        ),
        (
            "declared twice",
            &[
                ("spec.lola", "include \"a.lola\"\nconstant c := 1\nfunction f() := c\noutput x := f()"),
                ("a.lola", "constant c := 2\nfunction f() := 2"),
            ],
        ),
        (
            "files that end too early",
            &[
                ("spec.lola", "include \"a.lola\"\ninclude \"b.lola\"\ntrigger true"),
                ("a.lola", "function f(v) := v + /* open"),
                ("b.lola", "*/ constant c := (1"),
            ],
        ),
    ];
    let reports = cases.map(|(title, files)| format!("=== {title}\n{}\n\n", compile(files).unwrap_err()));
    insta::assert_snapshot!(reports.concat());
}
