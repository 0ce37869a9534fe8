//! Whatever a spec calls things and writes in its texts, its header builds without a warning.

use lola_tests::harness::c::{self, STRICT};
use lola_tests::{Scratch, sample_specs, succeed};
use std::process::Command;

const AWKWARD: &str = "enum Status: Int64 { Least = -9223372036854775808, OK = 0, Ok, NULL }
    enum Wide: UInt64 { Most = 18446744073709551615 }
    struct Event { class: Status, uint8_t: UInt8, next: UInt8, NULL: Wide, awkward_event: Bool }
    struct AcceptInt { grid: [[Int8; 2]; 3], pair: (Bool, (), (Float64, [Int8; 2])) }
    /// Ends */ and opens /* a comment, has a trigraph ??/
    /// turns \u{202e} the text around, and ends in \\
    /// #error
    parameter new: Int8 := 1
    input int, int_, has, errno, linux, INT8_MAX, AWKWARD_OK, __LINE__, θ', self, value: Bool
    input event: Event, other: AcceptInt, grid: [[Int8; 2]; 3]
    output this @event := event
    output union @other := other
    output rows @grid := grid
    /// */ #error
    require count: int \"*/ #error ??/\"
    require hasFix: has
    require has_fix: has
    trigger @has has \"Count\"
    trigger @has has \"高度\"
    trigger @has has";

fn compile(scratch: &Scratch, compiler: &str, options: &[&str], text: &str) -> Command {
    scratch.write("user.txt", text);
    let mut command = Command::new(compiler);
    command
        .current_dir(&scratch.dir)
        .args(["-Ic", "-fsyntax-only"])
        .args(STRICT)
        .args(options)
        .arg("user.txt");
    command
}

#[test]
#[ignore = "needs gcc, g++ and clang; tests/all runs it"]
fn headers_are_c99_and_cpp11_without_warnings() {
    let scratch = Scratch::new("c-headers");
    let mut specs =
        vec![("awkward".to_owned(), AWKWARD.to_owned()), ("bare".into(), "output tick @1Hz := ()".into())];
    specs.extend(sample_specs().into_iter().map(|(name, spec)| (format!("sample_{name}"), spec.text)));
    let mut text = "#include <errno.h>\n#include <math.h>\n#include <stdio.h>\n".to_owned();
    for (name, spec) in &specs {
        c::export(&scratch, name, spec, false);
        text += &format!("#include \"{name}.h\"\n").repeat(2);
    }
    for compiler in ["gcc", "clang"] {
        for (language, standard) in [("c", "c99"), ("c", "gnu2x"), ("c++", "c++11"), ("c++", "gnu++20")] {
            let options = ["-x", language, &format!("-std={standard}"), "-Wshadow", "-Wconversion"];
            succeed(&mut compile(&scratch, compiler, &options, &text));
        }
    }

    let packed =
        compile(&scratch, "gcc", &["-x", "c"], "#pragma pack(1)\n#include \"awkward.h\"\n").output().unwrap();
    assert!(String::from_utf8_lossy(&packed.stderr).contains("lola_layout_of_awkward_event"));

    scratch.write("main.c", "#include \"awkward.h\"\nint main(void) { return awkward_trigger_message(AWKWARD_TRIGGER_COUNT_0)[0] != '*'; }\n");
    succeed(&mut Command::new(c::program(
        &scratch,
        &scratch.dir.join("main.c"),
        &["awkward".into(), "bare".into()],
    )));
}

#[test]
fn the_header_of_the_manual() {
    let spec = "/// The kind of fix that the receiver has.\ninput fix: UInt8\n\
        /// The receiver must keep talking.\nrequire has_fix: !silent(fix, 500ms) \"No GPS fix for 500 ms.\"";
    let header = c::export(&Scratch::new("c-snapshot"), "gps", spec, false);
    let (for_the_reader, _) = header.split_once("/* The rest is for the compiler").unwrap();
    insta::assert_snapshot!(for_the_reader.split_once('\n').unwrap().1);
}

#[test]
fn the_fingerprint_gives_way_to_a_variant_of_its_name() {
    let spec = "enum Spec { Hash }\ninput spec: Spec";
    let header = c::export(&Scratch::new("c-spec-hash"), "gps", spec, false);
    let fingerprint = lola_tests::analyse(spec).unwrap().fingerprint();
    assert!(header.contains("#define GPS_SPEC_HASH 0\n"), "{header}");
    assert!(header.contains(&format!("#define GPS_SPEC_HASH_ \"{fingerprint}\"\n")), "{header}");
}
