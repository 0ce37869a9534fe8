//! CSV as buses, benches and loggers export it.

use crate::{Outcome, run};

#[track_caller]
fn values(ty: &str, log: &str, options: &[&str]) -> (Vec<String>, String) {
    let Outcome { status, stdout, stderr } =
        run(&format!("input x: {ty} output y := x"), log, &[&["--format", "csv"], options].concat());
    assert_eq!(status, Some(0), "{log}\n{stderr}");
    (stdout.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().to_owned()).collect(), stderr)
}

#[test]
fn bare_hexadecimal_is_read_on_request_and_never_as_a_power() {
    let log = "Time Stamp,x,LEN\n1000,000001E5,2\n2000,00000130,2\n3000,0xff,2\n4000,7dfh,2\n";
    assert_eq!(values("UInt32", log, &["--hex", "x"]).0, ["485", "304", "255", "2015"]);
    for cell in ["000001E5", "1E5", "01e5", "12e4", "1e05", "7DF", "beef"] {
        run("input x: UInt32", format!("x\n{cell}\n"), &[]).assert_fails_with(&[
            "line 2",
            "hexadecimal",
            "--hex x",
        ]);
    }
    let (read, notes) = values("UInt32", "x\n3e2\n0130\n1E+05\n10\n", &[]);
    assert!(
        read == ["300", "130", "100000", "10"] && notes.contains("2 integers (first on line 2)"),
        "{notes}"
    );
    run("input x: UInt8", "x\n100\n", &["--hex", "x"]).assert_fails_with(&["out of range"]);
    run("input x: UInt8", "x\n1.5\n", &["--hex", "x"]).assert_fails_with(&["not hexadecimal"]);
    run("input x: Float32", "x\n1\n", &["--hex", "x"]).assert_fails_with(&["no integer"]);
}

#[test]
fn a_first_row_is_never_taken_for_a_header() {
    let logs = [
        "2024-01-01 00:00:00,91.5\n2024-01-01 00:00:01,40.5\n",
        "base,91.5,left,up\nbase,40.5,left,up\n",
        "1700000000,91.5,base,9.5\n1700000000,40.5,base,0.5\n",
        "0,5;91,5\n1,5;40,5\n",
        "Recorded on Monday\n0\t91.5\n1\t40.5\n",
        "time,temp\n0,91.5\n1,40.5\n",
    ];
    for log in logs {
        assert_eq!(values("Float64", log, &["--map", "x=@2"]).0, ["91.5", "40.5"], "{log}");
    }
    assert_eq!(values("UInt16", "can0,1A5\ncan0,130\n", &["--map", "x=@2", "--hex", "x"]).0, ["421", "304"]);
    for first in ["can0,1A5", "2024-01-01 00:00:00,n/a", "2024-01-01 00:00:00,"] {
        run("input x: Int32", format!("{first}\n0,1\n"), &["--map", "x=@2"])
            .assert_fails_with(&["line 1, column `@2`"]);
    }
    let timed = values("Int8", "00:00:01,5\n00:00:02,6\n", &["--map", "x=@2", "--time", "@1", "--timed"]);
    assert!(timed.0 == ["5", "6"] && timed.1.contains("2 events and 0 deadlines in 1 s"), "{timed:?}");
}

#[test]
fn a_preamble_may_hold_numbers_and_the_inputs_names() {
    let logs = [
        "Bench log\nSamples\t2\t2\nX0\t0.0\t0.0\nDelta_X\t0.1\t0.1\nX_Value\tx\tspeed\n0.0\t0.5\t1.0\n0.1\t1.5\t1.0\n",
        "Channel,x\nUnit,N\nSensor,load cell\n\nt,x\n0,0.5\n1,1.5\n",
        "x,250\nrate,100\nt,x\n0,0.5\n1,1.5\n",
    ];
    for log in logs {
        assert_eq!(values("Float64", log, &[]).0, ["0.5", "1.5"], "{log}");
    }
}

#[test]
fn a_cell_may_hold_an_array() {
    let log = "t,volts,x\n0.1,[4000, 4001, 4002],90\n0.2,\"[3400 3401]\",15\n";
    assert_eq!(values("Int8", log, &[]).0, ["90", "15"]);
    assert_eq!(values("Int16", log, &["--map", "x=volts[1]"]).0, ["4001", "3401"]);
    assert_eq!(values("Int16", log, &["--map", "x=@2[2]", "--hold"]).0, ["4002", "4002"]);
    assert_eq!(values("Float32", "x\n[1.5, 2]\n[3, 4]\n", &["--map", "x=x[0]"]).0, ["1.5", "3.0"]);
    assert_eq!(values("Int8", "a,b,x\n[up,down],7\n", &[]).0, ["7"]);
    run("input x: Int16", log, &["--map", "x=volts[2]"]).assert_fails_with(&["line 3", "has the element"]);
    run("input x: Int16", log, &["--map", "x=volts"]).assert_fails_with(&["is an array", "[0]"]);
}

#[test]
fn hold_waits_until_every_input_has_had_a_value() {
    let spec = "input roll, alt: Float32 trigger roll > 0.7 && alt < 80.0 \"Banking low.\"";
    let outcome = run(spec, "timestamp,roll,alt\n0.01,0.1,\n0.02,,70.0\n0.03,0.9,\n", &["--hold"]);
    assert_eq!(outcome.events(), ["alarm at position 1 (line 4): Banking low."]);
    assert!(outcome.stderr.contains("passed over 1 row (first on line 2)"), "{}", outcome.stderr);
}

#[test]
fn rows_may_lack_columns_that_nothing_reads() {
    for log in [
        "t\tx\tComment\n0\t5\n1\t6\n",
        "t,x,Comment\n0,5,start\n1,6\n",
        "t,x,Comment\n0,5\n1,6,end\n",
        "t,x,Comment\n0,5\n1,6",
    ] {
        let (read, notes) = values("Int8", log, &[]);
        assert!(read == ["5", "6"] && notes.contains("without the last columns"), "{log}: {notes}");
    }
    run("input x: Int8", "t,x,Comment\n0,55,a\n1,6", &[]).assert_fails_with(&["line 3", "cut off"]);
    run("input x: Int8", "x,time\n5,0\n6\n", &["--timed"]).assert_fails_with(&["line 3", "column `time`"]);
}

#[test]
fn a_literal_that_its_type_cannot_hold_gets_a_warning() {
    let warnings =
        |ty: &str, literal: &str| run(&format!("input x: {ty} trigger x > {literal}"), "x\n0\n", &[]);
    for (ty, literal, what) in
        [("Float32", "1e-50", "0"), ("Float64", "1e-400", "0"), ("Float32", "1e39", "infinite")]
    {
        let outcome = warnings(ty, literal);
        assert!(
            outcome.status == Some(0)
                && outcome.stderr.contains(&format!("warning: `{literal}` is {what} in {ty}")),
            "{outcome:#?}"
        );
    }
    for (ty, literal) in [("Float32", "0.0e-50"), ("Float32", "1e-45"), ("Float64", "1e-50")] {
        assert_eq!(warnings(ty, literal).stderr, "");
    }
}
