//! What the summary says of triggers that could not fire, and labels that a spreadsheet must not compute.

use crate::sketch::{ALL, sound_flight};
use crate::{Outcome, run};

/// The column `evaluated`, for a spec whose messages are one word.
fn evaluations(outcome: &Outcome) -> Vec<&str> {
    let rows = outcome.stdout.lines().filter(|line| line.starts_with("  trigger#"));
    rows.map(|row| row.split_whitespace().nth_back(1).unwrap()).collect()
}

#[test]
fn a_trigger_that_was_never_evaluated_gets_a_warning() {
    let spec = r#"input a: Int8 input b: Int8
        trigger a > 5 "One." trigger a + b > 5 "Both." trigger @1s false "Often." trigger @1h false "Seldom.""#;
    let outcome = run(spec, "time,a,b\n0,1,\n1,,1\n3,1,\n", &[]);
    assert_eq!((outcome.status, evaluations(&outcome)), (Some(0), vec!["2", "0", "3", "0"]));
    let warnings = [
        r#"trigger#1 ("Both.") was never evaluated, as no event has `a` and `b` together"#,
        r#"trigger#3 ("Seldom.") was never evaluated, as none of its deadlines came"#,
    ];
    assert!(warnings.iter().all(|warning| outcome.stderr.contains(warning)), "{}", outcome.stderr);
    assert_eq!(outcome.stderr.matches("was never evaluated").count(), 2);
}

#[test]
fn a_trigger_with_instances_is_evaluated_while_it_has_one() {
    let spec = r#"input id: Int8 input v: Int8
        trigger(own: Int8) spawn when id > 1 with id eval when id == own && v > 5 with "Fast.""#;
    assert_eq!(evaluations(&run(spec, "time,id,v\n0,1,0\n1,2,0\n2,1,0\n3,2,\n", &[])), ["2"]);
    let never = run(spec, "time,id,v\n0,1,9\n", &[]);
    assert!(never.stderr.contains("never evaluated, as it had no instance"), "{never:#?}");
}

#[test]
fn an_input_that_is_nan_or_empty_throughout_gets_a_warning() {
    let spec = "input nan: Float64 input empty: Float32 input late: Float32";
    let outcome = run(spec, "time,nan,empty,late\n0,NaN,,NaN\n1,,,\n2,nan,#,1\n", &["--timed"]);
    assert!(outcome.stderr.contains("`nan` is NaN throughout"), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("`empty` is empty throughout"), "{}", outcome.stderr);
    assert!(!outcome.stderr.contains("`late` is NaN"), "{}", outcome.stderr);

    let mut messages = sound_flight();
    messages.iter_mut().for_each(|message| message.x = f32::NAN);
    for format in ALL {
        let outcome = format.run(r#"#[from="gps.x"] input x: Float32 trigger x > 1.0"#, &messages, &[]);
        assert!(outcome.stderr.contains("`x` is NaN throughout"), "{format:?}: {}", outcome.stderr);
    }
}

#[test]
fn a_label_stays_text_for_a_spreadsheet() {
    let log = "=tag;x\n=1+1;-1\n+A1;0\n-2+3;0\n@SUM(A1,B1);0\n-inf;0\n-1.5;0\n+2e-3;0\n-1,5;0\na=b;0\n";
    let outcome = run("input x: Int8 output y := x", log, &["--time", "=tag", "--format", "csv"]);
    let expected = "position,'=tag,y\n0,'=1+1,-1\n1,'+A1,0\n2,'-2+3,0\n3,\"'@SUM(A1,B1)\",0\n4,'-inf,0\n\
        5,-1.5,0\n6,+2e-3,0\n7,\"-1,5\",0\n8,a=b,0\n";
    assert_eq!(outcome.stdout, expected, "{}", outcome.stderr);
}
