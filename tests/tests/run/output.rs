//! What `run` prints for a file.

use crate::{Folder, Outcome, log_of, run};

const SPEC: &str = r#"input x: Int8
    output share := 100 / x
    trigger x[2, 0] > 9 "High soon."
    trigger x == 0 "Zero."
    assume x > -100 "Never."
"#;
const LOG: &str = "Test flight\nT,x\n0.0,1\n0.5,0\n\n1.0,10\n1.5,10\n\"2,0\",0\n";

#[test]
fn text_has_ranges_in_order_and_a_summary() {
    let outcome = run(SPEC, LOG, &["--time", "t"]);
    let expected = "\
alarm at positions 0-1 (lines 3-4, T 0.0 to 0.5): High soon.
alarm at position 1 (line 4, T 0.5): Zero.
fault at position 1 (line 4, T 0.5): division by zero in share
alarm at position 4 (line 8, T 2,0): Zero.
fault at position 4 (line 8, T 2,0): division by zero in share

5 positions, 4 alarms, 2 faults
  trigger    alarms  ranges  first  last  evaluated  message
  trigger#0       2       1      0     1          5  High soon.
  trigger#1       2       2      1     4          5  Zero.
  trigger#2       0       0      -     -          5  Never.
  stream  faults  ranges  first  last
  share        2       2      1     4
";
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), expected));
}

#[test]
fn jsonl_and_csv_keep_standard_output_to_themselves() {
    let outcome = run(SPEC, "x\n0\n", &["--format", "jsonl"]);
    let expected = r#"{"position":0,"trigger":1,"message":"Zero."}
{"position":0,"stream":"share","fault":"division by zero"}
"#;
    assert_eq!(outcome.stdout, expected);
    assert!(outcome.stderr.starts_with("1 position, 1 alarm, 1 fault\n"), "{}", outcome.stderr);

    let labelled = run(SPEC, LOG, &["--format", "jsonl", "--time", "t"]).stdout;
    assert_eq!(
        labelled.lines().next(),
        Some(r#"{"position":0,"time":"0.0","trigger":0,"message":"High soon."}"#)
    );
    let outcome = run(SPEC, LOG, &["--format", "csv", "--time", "t"]);
    let expected = "position,T,share\n0,0.0,100\n1,0.5,0\n2,1.0,10\n3,1.5,10\n4,\"2,0\",0\n";
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), expected));
    let clashing = run("input x: Int8 output position := x", "x\n5\n", &["--format", "csv"]);
    assert_eq!(clashing.stdout, "position_,position\n0,5\n");
}

#[test]
fn a_fault_names_its_cause() {
    let spec = "input x: Int8, f: Float32
        output a := -128 / x  output b := 1 << x  output c: Int8 := cast(f)";
    let expected = [
        "fault at position 0 (line 2): division by zero in a",
        "fault at position 0 (line 2): cast of NaN in c",
        "fault at position 1 (line 3): overflow in a",
        "fault at position 1 (line 3): shift count out of range in b",
        "fault at position 1 (line 3): overflow in c",
    ];
    assert_eq!(run(spec, "x,f\n0,nan\n-1,500\n", &[]).events(), expected);
}

#[test]
fn each_message_is_one_line_that_tells_its_trigger() {
    let spec = "input x: Bool trigger x \"same\" trigger x \"same\" trigger x \"\" trigger x \"a\\nb\"";
    let outcome = run(spec, "x\n1\n", &[]);
    let messages: Vec<&str> = outcome.events().iter().map(|line| line.split_once(": ").unwrap().1).collect();
    assert_eq!(messages, ["same (trigger#0)", "same (trigger#1)", "trigger#2", r"a\nb"]);
}

#[test]
fn a_quiet_log_is_fine_and_one_without_rows_says_so() {
    let outcome = run("input x: Bool output y := x", "x\n1\n", &[]);
    assert_eq!(
        (outcome.status, &*outcome.stdout, &*outcome.stderr),
        (Some(0), "1 position, 0 alarms, 0 faults\n", "")
    );
    assert!(run("input x: Bool", "x\n", &[]).stderr.contains("no rows, so nothing was checked"));
}

#[test]
fn a_long_range_holds_back_only_so_many_others() {
    let spec = "input x: Bool trigger true \"always\" trigger x \"often\"";
    let log = |length| log_of("x", length, |position| position % 2);
    assert_eq!(run(spec, log(1000), &[]).events()[0], "alarm at positions 0-999 (lines 2-1001): always");
    let outcome = run(spec, log(110_000), &[]);
    let events = outcome.events();
    assert_eq!(events.len(), 55_002);
    assert_eq!(events[0], "alarm at positions 0-100002 (lines 2-100004, so far): always");
    assert_eq!(events[55_000], "alarm at positions 0-109999 (lines 2-110001, in all): always");
}

#[test]
fn a_delay_far_past_the_log_costs_nothing() {
    let chain: String =
        (1..=2000).map(|link| format!("output s{link} := s{}[1000000, 7]\n", link - 1)).collect();
    let folder = Folder::new(&format!("input s0: Int8\n{chain} trigger s2000 == 7 \"end\""), "s0\n1\n2\n");
    assert_eq!(folder.run(&[]).events(), ["alarm at positions 0-1 (lines 2-3): end"]);
    folder.run(&["--format", "csv"]).assert_fails_with(&["past the limit", "smaller offsets"]);
}

#[test]
fn colour_follows_the_environment() {
    let folder = Folder::new(SPEC, LOG);
    let has_colour = |format: &str, variables: &[&str]| {
        let mut command = folder.lola(&["run", "spec.lola", "log.csv", "--format", format]);
        Outcome::of(command.envs(variables.iter().map(|name| (name, "1")))).stdout.contains('\u{1b}')
    };
    assert!(!has_colour("text", &[]));
    assert!(has_colour("text", &["CLICOLOR_FORCE"]));
    assert!(!has_colour("text", &["CLICOLOR_FORCE", "NO_COLOR"]));
    assert!(!has_colour("jsonl", &["CLICOLOR_FORCE"]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new(SPEC, LOG);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Outcome::of(folder.lola(&["run", "spec.lola", "log.csv"]).stdout(full))
        .assert_fails_with(&["cannot print"]);
}

#[test]
fn the_manual_has_every_option_of_every_command() {
    let pages = std::fs::read_dir(lola_tests::workspace_dir().join("docs")).unwrap();
    let pages = pages.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let manual: String = pages.map(|page| std::fs::read_to_string(page).unwrap()).collect();
    for command in ["new", "fmt", "run", "fields", "explain", "check", "test", "verify", "report", "emit"] {
        let help = Outcome::of(lola_tests::cargo_lola().args([command, "--help"])).stdout;
        assert!(help.contains("Usage:"), "{help}");
        let options = help
            .lines()
            .filter_map(|line| line.split_whitespace().next().filter(|word| word.starts_with("--")));
        for option in options {
            assert!(manual.contains(&format!("`{option}")), "the manual lacks `{command} {option}`");
        }
    }
}
