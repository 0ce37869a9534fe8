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
            &[("spec.lola", "include \"a.lola\"\ntrigger x"), ("a.lola", "input x: Bool\ntrigger x")],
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
