//! Logs as people have them, each of which gives the clean file's result.

use crate::{log_of, run};

pub const SPEC: &str = "input height: Int32, speed: Float32, armed: Bool
    output h := height  output s := speed  output a := armed";
const CLEAN: &str = "height,speed,armed\n1200,1.25,true\n-30,0.5,false\n7,1234.125,true\n";
const VALUES: &str = "position,h,s,a\n0,1200,1.25,true\n1,-30,0.5,false\n2,7,1234.125,true\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Returns the notes.
#[track_caller]
fn assert_reads_as_clean(log: impl AsRef<[u8]>, options: &[&str]) -> String {
    let outcome = run(SPEC, &log, &[&["--format", "csv"], options].concat());
    let log = String::from_utf8_lossy(log.as_ref());
    assert_eq!((outcome.status, &*outcome.stdout), (Some(0), VALUES), "{log:?}\n{}", outcome.stderr);
    outcome.stderr.lines().filter(|line| line.starts_with("note")).collect()
}

/// The values that an input of type `ty` gets from `log`, in which it is named `x`.
#[track_caller]
fn values(ty: &str, log: &str, options: &[&str]) -> Vec<String> {
    let outcome =
        run(&format!("input x: {ty} output y := x"), log, &[&["--format", "csv"], options].concat());
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    outcome.stdout.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().to_owned()).collect()
}

#[test]
fn plain_forms_need_no_note() {
    let german = CLEAN.replace(',', ";").replace('.', ",");
    let forms = [
        CLEAN.to_owned(),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ",\t"),
        CLEAN.replace(',', "\u{a0},"),
        german.replace(';', "\t"),
        format!("sep=;\r\n{german}"),
        format!("\"sep=|\"\n{}", CLEAN.replace(',', "|")),
        german,
        format!("\u{feff}{CLEAN}"),
        format!("# {CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replacen('\n', "\r", 1).replacen('\n', "\r\n", 1),
        CLEAN.trim_end().to_owned(),
        format!("\n\n{}", CLEAN.replace('\n', "\n\n \t\n")),
        format!("{CLEAN},,\n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replacen('\n', ",\n", 1),
        CLEAN.replace("height,speed,armed", " HEIGHT ,Speed,  aRmEd"),
        CLEAN.replace("true", "TRUE").replace("false", "False"),
        CLEAN.replace("true", "1").replace("false", "0"),
        CLEAN.replace("true", "1.0").replace("false", "0.0"),
        CLEAN.replace("1200", "1200.0").replace("-30", "-30.00").replace("\n7", "\n+007"),
        CLEAN.replace("1200", "1.2E+03").replace("1.25", "125e-2").replace("0.5", ".5"),
        CLEAN.replace("1200", "0x4B0").replace('-', "\u{2212}"),
        CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\", \""))).collect(),
        CLEAN.replace("1.25", "\"1,25\"").replace("0.5", "\"0,5\"").replace("1234.125", "\"1234,125\""),
        "note,armed,,speed,note,height\n\"a, \"\"b\"\"\",true,,1.25,5\" pipe,1200\n\"x\" y,false,?,0.5,,-30\n#,true,,1234.125,,7\n".to_owned(),
        "mode,height,speed,armed,HEIGHT\nARMED,1200,1.25,true,0\n,-30,0.5,false,0\n,7,1234.125,true,0\n".to_owned(),
    ];
    for log in forms {
        assert_eq!(assert_reads_as_clean(&log, &[]), "", "{log:?}");
    }
}

#[test]
fn what_is_passed_over_gets_a_note() {
    let forms = [
        (format!("Flight 12, \"Monday\n\nrate,250\n{CLEAN}"), "skipped 2 lines above the header on line 4"),
        (format!("height;speed;armed\n{CLEAN}"), "skipped line 1, a title above the header on line 2"),
        (CLEAN.replacen('\n', "\n[cm],(m/s),-\n", 1), "skipped line 2, a row of units"),
        (CLEAN.replace("\n7", "\n,,\n7"), "1 empty row (first on line 4) skipped"),
        (CLEAN.replace("e\n", "e,\n"), "line 2: the empty cells past the header's last column are ignored"),
        (
            CLEAN.replace('\n', ",\"a\r\nb\"\n"),
            "3 rows (first on line 3) with a quoted cell that spans several lines",
        ),
    ];
    for (log, note) in forms {
        let notes = assert_reads_as_clean(&log, &[]);
        assert!(notes.contains(note), "{log:?}: {notes}");
    }
}

#[test]
fn a_long_log_that_stops_in_mid_row_gets_a_note() {
    let log = log_of("x", 200, |_| 305);
    assert!(!run("input x: Int32", &log, &[]).stderr.contains("cut off"));
    assert!(run("input x: Int32", log + "30", &[]).stderr.contains("line 202 has no line end"));
}

#[test]
fn encodings() {
    let named = CLEAN.replace("height", "HÖHE €");
    let marked = format!("\u{feff}{}", named.replace(',', "\t").replace('\n', "\r\n"));
    let windows_1252 = named.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect();
    let logs = [marked.as_str(), named.as_str()].into_iter();
    let logs =
        logs.flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes), text.into()]);
    for log in logs.chain([windows_1252]) {
        assert_reads_as_clean(log, &["--map", "height=Höhe €"]);
    }
}

#[test]
fn options_settle_what_the_log_does_not_show() {
    let px4 = CLEAN.replace("height", "z[0]").replace("speed", "a=b");
    assert_reads_as_clean(&px4, &["--map", "height=z[0]", "--map", "speed=A=b"]);
    assert_reads_as_clean(CLEAN.replace("height", "speed"), &["--map", "height=@1", "--map", "speed=@2"]);
    assert_reads_as_clean(CLEAN.replacen('\n', "\ncm,m/s,\n", 1), &["--units-row"]);
    assert_reads_as_clean(CLEAN.replace(',', " "), &["--delimiter", " "]);
    assert_eq!(values("Float64", "x;t\n1,234;0\n", &["--decimal", "comma"]), ["1.234"]);
    assert_eq!(values("Float64", "x;t\n1.234;0\n", &["--decimal", "point"]), ["1.234"]);
}

#[test]
fn other_cells_show_the_decimal_mark() {
    assert_eq!(values("Float64", "x;t\n1,234;0\n0,125;1\n", &[]), ["1.234", "0.125"]);
    assert_eq!(values("Float64", "x;t\n1.234;0\n2.5;1\n", &[]), ["1.234", "2.5"]);
    assert_eq!(values("Float64", "x;t\n1,234;0,5\n", &[]), ["1.234"]);
    assert_eq!(values("Float64", "x\n1,234\n2,5\n", &[]), ["1.234", "2.5"]);
    assert_eq!(values("Float64", "x\n1.234\n", &[]), ["1.234"]);
    assert_eq!(values("Int32", "x,t\n150.000,0\n", &[]), ["150"]);
    let far = log_of("x;t", 20_000, |position| if position < 19_999 { "1,250;0" } else { "1,25;0" });
    assert_eq!(values("Float64", &far, &[]), vec!["1.25"; 20_000]);
}

#[test]
fn numbers_are_read_exactly() {
    // Through Float64 this would round to the tie below it, and from there to 1.0.
    assert_eq!(values("Float32", "x\n1.00000005960464477539062500001\n", &[]), ["1.0000001"]);
    assert_eq!(
        values("Float32", "x\nNaN\n-nan\ninf\n-Infinity\n-0\n", &[]),
        ["NaN", "NaN", "inf", "-inf", "-0.0"]
    );
    let log = "x\n9007199254740993.0\n1.8446744073709551615e19\n1e18\n-0.0\n0e999\n";
    let exact = ["9007199254740993", "18446744073709551615", "1000000000000000000", "0", "0"];
    assert_eq!(values("UInt64", log, &[]), exact);
    assert_eq!(values("Int64", "x\n-9223372036854775808\n", &[]), ["-9223372036854775808"]);
    let notes = run("input x: Float64", "x\n1\nnan\n", &[]).stderr;
    assert!(notes.contains("1 cell (first on line 3) with NaN"), "{notes}");
}

#[test]
fn hold_repeats_the_last_value() {
    assert_eq!(
        values("Int8", "t,x\n0,5\n1,\n2,#\n,\n\n4,6\n5,\"\"\n", &["--hold"]),
        ["5", "5", "5", "5", "6", "6"]
    );
    assert_eq!(values("Int8", "x\n5\n#\n\"\"\n", &["--hold"]), ["5", "5", "5"]);
}

#[test]
fn case_tells_inputs_apart_that_differ_only_in_it() {
    let outcome = run("input v, V: Int8 output d := V - v", "V,v\n5,3\n", &["--format", "csv"]);
    assert_eq!(outcome.stdout, "position,d\n0,2\n");
}

#[test]
fn a_title_may_be_the_name_of_the_only_input() {
    assert_eq!(values("Int8", "X\n\nt;x\n0;5\n", &[]), ["5"]);
}

/// With rows of an odd number of bytes, every part of a row falls on the end of some read.
#[test]
fn rows_may_straddle_reads() {
    let log = log_of("x,note\r", 70_000, |position| format!("{},\"\"\"é\"\r", u8::from(position == 69_999)));
    let long =
        log_of("x,note\r", 70_000, |position| format!("{},\"\"\"éa\"\r", u8::from(position == 69_999)));
    for log in [long.into_bytes(), utf16(&format!("\u{feff}{log}"), u16::to_le_bytes)] {
        let outcome = run("input x: Bool trigger x", log, &[]);
        assert_eq!(outcome.events(), ["alarm at position 69999 (line 70001): x"]);
    }
}
