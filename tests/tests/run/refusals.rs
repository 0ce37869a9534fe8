//! Logs that cannot be read, or could be read in two ways. Each gets a message with the cause and a remedy.

use crate::forms::SPEC;
use crate::{Folder, Outcome, run};

#[test]
fn a_bad_cell_is_named_by_line_and_column() {
    let cells = [
        ("Int32", "", "is empty", "--hold"),
        ("Int32", "#", "no value", "--hold"),
        ("Int32", "n/a", "`n/a` is not a number", "--hold"),
        ("Int32", "12 m", "not a number", "bare number"),
        ("Int32", "\"12\"3", "not a number", "bare number"),
        ("Int32", "NaN", "not a number", "bare number"),
        ("Int32", "1\u{1b}[2J", r"`1\u{1b}[2J`", "bare number"),
        ("Int32", "3.5", "not a whole number", "Float64"),
        ("Int64", "9007199254740992.5", "not a whole number", "Float64"),
        ("Int8", "128", "-128 to 127", "a type that holds it"),
        ("UInt8", "-1", "0 to 255", "a type that holds it"),
        ("UInt64", "18446744073709551616", "out of range", "a type that holds it"),
        ("Int64", "1e2000000000", "out of range", "a type that holds it"),
        ("UInt64", "1.23457E+11", "lost its last digits", "all its digits"),
        ("Float32", "1e39", "out of range for Float32", "a type that holds it"),
        ("Float64", "1.5.2", "not a number", "bare number"),
        ("Float64", "1,234.5", "thousands separator", "without them"),
        ("Float64", "1.234,5", "thousands separator", "without them"),
        ("Int32", "1\u{a0}234", "thousands separator", "without them"),
        ("Float64", "1,234", "ambiguous", "--decimal comma"),
        ("Float64", "1.234", "ambiguous", "--decimal point"),
        ("Int32", "1.000", "ambiguous", "--decimal point"),
        ("Bool", "2", "not a Bool", "`true`"),
        ("Bool", "maybe", "not a Bool", "`true`"),
    ];
    for (ty, cell, cause, remedy) in cells {
        let outcome = run(&format!("input x: {ty}"), format!("t;X\n0;1\n\n1;{cell}\n"), &[]);
        outcome.assert_fails_with(&["log.csv, line 4, column `X`", cause, remedy]);
    }
}

#[test]
fn a_decimal_mark_is_never_guessed() {
    let logs = [
        ("Float64", "x\n1,234\n", "line 2", "ambiguous"),
        ("Int32", "x\n1.000\n", "line 2", "ambiguous"),
        ("Int32", "x,t\n\"1,000\",0\n", "line 2", "ambiguous"),
        ("Float64", "x\tt\n1.234\t0,5\n", "line 2", "ambiguous"),
        ("Float64", "x;t\n1.234;0\n0,5;1\n", "line 2", "thousands separator"),
        ("Float64", "x;t\n0.5;0\n1,234;1\n", "line 3", "thousands separator"),
        (
            "Float64",
            "x;t\n0.5;0\n0,5;1\n",
            "line 3",
            "has a decimal comma, but the log's decimal mark is the point",
        ),
    ];
    for (ty, log, line, cause) in logs {
        run(&format!("input x: {ty}"), log, &[]).assert_fails_with(&[line, cause]);
    }
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    let long = format!("1,2,true,{}", "x".repeat(1 << 20));
    let swallowing = format!("1,2,true,\"a\n{}1,2,true,b\"", "1,2,true,\n".repeat(200));
    let rows = [
        ("1,2", &["column `armed`", "has 2 cells", "cut off"][..]),
        ("1,2,5,true,a", &["has 5 cells", "decimal comma"]),
        ("1,2,1,0,", &["has 5 cells, but the first row has 4"]),
        ("# restarted", &["`# restarted`", "remark"]),
        ("height,speed,armed,note", &["the header comes again"]),
        ("1,2,true,\"a\n1,2,true,b", &["not closed"]),
        ("1,2,true,\"a\n1,2,true,\"b", &["not closed"]),
        (&swallowing, &["not closed"]),
        (&long, &["limit of 1 MiB"]),
    ];
    for (row, parts) in rows {
        let outcome = run(SPEC, format!("height,speed,armed,note\n1,2,true,\n{row}\n"), &["--hold"]);
        outcome.assert_fails_with(&[&["log.csv, line 3", "help: "], parts].concat());
    }
}

#[test]
fn a_bad_start_of_the_file_is_explained() {
    let logs: [(&[u8], &[&str]); 13] = [
        (b"", &["the log is empty"]),
        (b"1,2,true\n3,4,true\n", &["line 1", "no header"]),
        (
            b"Title\nheight,speed\n1,2\n",
            &["line 2", "no column `armed`", "`height`, `speed`", "--map armed=COLUMN"],
        ),
        (b"hieght,speed,armed\n", &["no column `height`", "--map height=hieght"]),
        (b"height [m],speed,armed\n", &["--map height='height [m]'"]),
        (b"height|speed|armed\n", &["--delimiter"]),
        (
            b"height,speed,armed,speed\n",
            &["line 1", "columns 2 and 4 are both named `speed`", "--map speed=@4"],
        ),
        (b"height,Speed,armed,SPEED\n", &["columns 2 and 4"]),
        (b"height,speed,armed\nm,m/s,-\n", &["line 2, column `height`", "--units-row"]),
        (b"height,speed,armed\n-,-,-\n", &["line 2, column `height`", "--units-row"]),
        (b"PK\x03\x04\x14\0", &["workbook"]),
        (b"\x1f\x8b\x08\0\0", &["gzip"]),
        (b"\xff\xfe\0\0h\0\0\0", &["UTF-32"]),
    ];
    for (log, parts) in logs {
        run(SPEC, log, &[]).assert_fails_with(parts);
    }
    run("input x: Int8", "x, m;t\n1,5;0\n", &[]).assert_fails_with(&[
        "line 2",
        "commas or semicolons",
        "--delimiter",
    ]);
    run("input x: Int8", "x,t\n,0\n", &["--hold"]).assert_fails_with(&["`x` never has a value"]);
    run("input v, V: Int8", "v\n1\n", &[]).assert_fails_with(&["no column `V`", "differ only in case"]);
    run("output x := 1", "0\n1\n2\n", &[]).assert_fails_with(&["no header"]);
}

#[test]
fn bad_arguments_are_explained() {
    let folder = Folder::new("input height: Int8", "height,t\n1,\n");
    folder.run(&["--map", "hieght=t"]).assert_fails_with(&["no input", "did you mean `height`"]);
    folder.run(&["--map", "height=a", "--map", "height=b"]).assert_fails_with(&["twice"]);
    folder.run(&["--map", "height"]).assert_fails_with(&["INPUT=COLUMN"]);
    folder.run(&["--map", "height=z"]).assert_fails_with(&["no column `z` (for the input `height`)"]);
    folder.run(&["--time", "clock"]).assert_fails_with(&["no column `clock` (for `--time`)"]);
    folder.run(&["--time", "t"]).assert_fails_with(&["line 2, column `t`", "empty"]);
    for (files, cause) in
        [(["spec.lola", "gone.csv"], "gone.csv: cannot read"), (["log.csv", "spec.lola"], "spec comes first")]
    {
        Outcome::of(folder.lola(&["run"]).args(files)).assert_fails_with(&[cause]);
    }
    assert_eq!(run("output x := y", "y\n1\n", &[]).status, Some(1));
}

#[test]
fn a_bad_line_keeps_earlier_events_and_invents_no_end() {
    let spec = "input x: Int8 output next := x[1, -1] trigger x > 0 \"positive\" trigger next < 0 \"last\"";
    let folder = Folder::new(spec, "x\n0\n1\n2\noops\n3\n");
    let outcome = folder.run(&[]);
    outcome.assert_fails_with(&["line 5", "stopped after 3 rows; from position 2 on"]);
    assert_eq!(outcome.stdout, "alarm at positions 1-2 (lines 3-4): positive\n");
    assert_eq!(folder.run(&["--format", "csv"]).stdout, "position,next\n0,1\n1,2\n");
}
