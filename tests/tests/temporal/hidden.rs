//! The user sees only the streams that they wrote.

use lola_build::internal::emit::Options;
use lola_tests::{cargo_lola, emit};
use serde_json::{Value as Json, json};
use std::fs;

const SPEC: &str = "include \"std\"
input n: Int8, p: Bool
output calm := always[1, 40](100 / n > 1) || debounce(p, 3)
trigger since[2, 9](p, (n + n)[-1, 0] > 5) \"Since.\"
";
const WRITTEN: [&str; 4] = ["n", "p", "calm", "trigger#0"];

/// The standard output of `cargo lola`, and the plot if it made one.
fn lola(arguments: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("spec.lola"), SPEC).unwrap();
    fs::write(folder.path().join("log.csv"), "n,p\n0,true\n100,true\n1,true\n1,true\n1,true\n").unwrap();
    let output = cargo_lola().current_dir(folder.path()).args(arguments.split(' ')).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    (
        String::from_utf8(output.stdout).unwrap(),
        fs::read_to_string(folder.path().join("plot.html")).unwrap_or_default(),
    )
}

#[test]
fn the_api_has_no_other_field_or_delay() {
    let code = emit(SPEC, Options::default()).unwrap();
    let members = |item: &str, prefix: &str| {
        let body = code.split_once(item).unwrap().1.lines().map(str::trim).take_while(|line| *line != "}");
        Vec::from_iter(body.filter_map(|line| Some(line.strip_prefix(prefix)?.split_once(':')?.0.to_owned())))
    };
    assert_eq!(members("pub struct Inputs {", "pub "), ["n", "p"]);
    assert_eq!(members("pub struct Outputs {", "pub "), ["calm"]);
    assert_eq!(members("pub mod delay {", "pub const "), WRITTEN[..3]);
}

#[test]
fn explain_has_no_other_row_or_node() {
    let (table, _) = lola("explain spec.lola");
    let rows = table.lines().skip(2).map_while(|line| line.split_whitespace().next());
    assert_eq!(Vec::from_iter(rows), WRITTEN, "{table}");
    let (graph, _) = lola("explain spec.lola --graph dot");
    assert_eq!(graph.matches("shape=").count(), WRITTEN.len(), "{graph}");
    let edges =
        graph.lines().filter_map(|line| line.trim().split_once(" [")).filter(|(edge, _)| edge.contains("->"));
    assert_eq!(Vec::from_iter(edges.map(|(edge, _)| edge)), ["s2 -> s0", "s2 -> s1", "s3 -> s0", "s3 -> s1"]);
}

#[test]
fn run_names_the_stream_in_which_an_operand_is_written() {
    let (lines, _) = lola("run spec.lola log.csv --format jsonl");
    let events = lines.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
    let events =
        events.map(|event| json!([event["position"], event.get("stream").unwrap_or(&event["message"])]));
    assert_eq!(Json::from_iter(events), json!([[0, "calm"], [1, "trigger#0"], [4, "Since."]]));
    assert_eq!(lola("run spec.lola log.csv --format csv").0.lines().next(), Some("position,calm"));
}

#[test]
fn the_plot_has_no_other_stream() {
    let (_, page) = lola("run spec.lola log.csv --plot plot.html");
    let data = page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0;
    let data: Json = serde_json::from_str(data).unwrap();
    let names = data["streams"].as_array().unwrap().iter().map(|stream| stream["name"].as_str().unwrap());
    assert_eq!(Vec::from_iter(names), WRITTEN[..3]);
}
