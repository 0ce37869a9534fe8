//! `cargo lola explain`. The monitor's size is checked in agreement.rs.

use crate::{Folder, Outcome};

const SPEC: &str = r#"input end: Int32
    output node := end[-1, 0] < end[2, 0]
    assume node[-1, true] "a \"b\" <i>&\\"
"#;

fn explain(folder: &Folder, arguments: &[&str]) -> Outcome {
    Outcome::of(folder.lola(&["explain"]).args(arguments))
}

#[test]
fn the_table_has_the_analysis() {
    let expected = r#"spec.lola
  stream     kind    type   delay  layer  memory  message
  end        input   Int32      0      0       3
  node       output  Bool       2      1       0
  trigger#0  assume  Bool       1      2       0  a "b" <i>&\

  prefix length: 3
  postfix length: 2
  monitor: 24 bytes on a 64-bit target
"#;
    assert_eq!(explain(&Folder::new(SPEC, ""), &["spec.lola"]).stdout, expected);
}

#[test]
fn graphs_keep_names_and_messages_as_text() {
    let folder = Folder::new(SPEC, "");
    let dot = r#"digraph {
    rankdir=RL;
    s0 [shape=ellipse, label="end: Int32\ndelay 0, memory 3"];
    s1 [shape=box, label="node: Bool\ndelay 2, memory 0"];
    s2 [shape=hexagon, label="trigger#0: a \"b\" <i>&amp;\\\ndelay 1, memory 0"];
    s1 -> s0 [label="-1, 2"];
    s2 -> s1 [label="-1"];
}
"#;
    assert_eq!(explain(&folder, &["spec.lola", "--graph", "dot"]).stdout, dot);
    let mermaid = r#"flowchart RL
    s0(["end: Int32<br>delay 0, memory 3"])
    s1["node: Bool<br>delay 2, memory 0"]
    s2{{"trigger#35;0: a #34;b#34; #60;i#62;#38;#92;<br>delay 1, memory 0"}}
    s1 -->|"-1, 2"| s0
    s2 -->|"-1"| s1
"#;
    assert_eq!(explain(&folder, &["spec.lola", "--graph", "mermaid"]).stdout, mermaid);
}

#[test]
fn without_a_spec_it_takes_those_of_the_crate() {
    let folder = Folder::new("", "");
    folder.write("Cargo.toml", "[package]\nname = \"drone\"\nedition = \"2024\"\n[workspace]\n");
    folder.write("src/lib.rs", "");
    folder.write("specs/a.lola", "input first: Bool");
    folder.write("specs/b.lola", "output broken := missing");
    folder.write("specs/c.lola", "input third: Bool");
    let outcome = explain(&folder, &[]);
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stdout.contains("first") && outcome.stdout.contains("third"), "{outcome:#?}");
    assert!(outcome.stderr.contains("`missing`"), "{outcome:#?}");
}

#[test]
fn a_timed_spec_shows_its_pacings_and_windows() {
    let spec = "input a, b: Int32
        output either @(a || b) := a.hold(or: 0)
        output fast @10Hz := a.aggregate(over: 1s, using: count)
        output slow @2s := a.aggregate(over: 1s, using: count)
        trigger b.aggregate(over_discrete: 3, using: max).defaults(to: 0) > a \"high\"";
    let expected = "spec.lola
  stream     kind     type    pacing     layer  memory  message
  a          input    Int32   @a             0       1
  b          input    Int32   @b             0       0
  either     output   Int32   @(a || b)      1       0
  fast       output   UInt64  @10Hz          1       0
  slow       output   UInt64  @2s            1       0
  trigger#0  trigger  Bool    @(a && b)      1       0  high

  window                  moves       panes  bytes  read by
  count of a over 1s      @10Hz          10    112  fast, slow
  max of b over 3 values  each value      3     48  trigger#0

  monitor: 208 bytes on a 64-bit target
";
    assert_eq!(explain(&Folder::new(spec, ""), &["spec.lola"]).stdout, expected);
}
