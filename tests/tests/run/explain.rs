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

  `end` gets a value at every step, as the spec is not timed.
  `node` is evaluated for every position, 2 steps later, as it reads `end` 2 positions ahead.
  `trigger#0` is evaluated for every position, 1 step later, as it reads `node` 1 position back, and that is 2 steps late itself.

  RAM of      bytes
  end            12
  (the rest)     12

  prefix length: 3
  postfix length: 2
  Inputs: 4 bytes
  Verdict: 16 bytes
  monitor: 24 bytes on a 64-bit target
"#;
    assert_eq!(explain(&Folder::new(SPEC, ""), &["spec.lola"]).stdout, expected);
}

#[test]
fn graphs_keep_names_and_messages_as_text() {
    let folder = Folder::new(SPEC, "");
    let dot = r#"digraph {
    rankdir=RL;
    s0 [shape=ellipse, label="end: Int32\ndelay 0, memory 3", tooltip="`end` gets a value at every step, as the spec is not timed."];
    s1 [shape=box, label="node: Bool\ndelay 2, memory 0", tooltip="`node` is evaluated for every position, 2 steps later, as it reads `end` 2 positions ahead."];
    s2 [shape=hexagon, label="trigger#0: a \"b\" <i>&amp;\\\ndelay 1, memory 0", tooltip="`trigger#0` is evaluated for every position, 1 step later, as it reads `node` 1 position back, and that is 2 steps late itself."];
    s1 -> s0 [label="-1, 2"];
    s2 -> s1 [label="-1"];
}
"#;
    assert_eq!(explain(&folder, &["spec.lola", "--graph", "dot"]).stdout, dot);
    let mermaid = r#"flowchart RL
    %% `end` gets a value at every step, as the spec is not timed.
    s0(["end: Int32<br>delay 0, memory 3"])
    %% `node` is evaluated for every position, 2 steps later, as it reads `end` 2 positions ahead.
    s1["node: Bool<br>delay 2, memory 0"]
    %% `trigger#0` is evaluated for every position, 1 step later, as it reads `node` 1 position back, and that is 2 steps late itself.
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

  `a` gets a value at each event that carries it.
  `b` gets a value at each event that carries it.
  `either` is evaluated at each event that carries `a` or `b`, as its `@` says.
  `fast` is evaluated at each deadline of 10Hz, as its `@` says.
  `slow` is evaluated at each deadline of 2s, as its `@` says.
  `trigger#0` is evaluated at each event that carries `a` and `b` together, as it reads `a` and `b` synchronously.

  window                  moves       panes  bytes  read by
  count of a over 1s      @10Hz          10    112  fast, slow
  max of b over 3 values  each value      3     48  trigger#0

  RAM of      bytes
  a               4
  fast          112
  trigger#0      48
  (the rest)     44

  deadlines: at most 10 a second from periods
  Event: 16 bytes
  Sample: 8 bytes
  Verdict: 56 bytes
  monitor: 208 bytes on a 64-bit target
";
    assert_eq!(explain(&Folder::new(spec, ""), &["spec.lola"]).stdout, expected);
}

const EVERY_KIND: &str = r#"input armed, lost: Bool, sender: UInt8, cells: [Float32; 3]
    /// Celsius.
    input motor: Float32
    /// How long to wait.
    parameter patience: UInt64 := 500ms
    output mean @3Hz := motor.aggregate(over: 1s, using: avg).defaults(to: 0.0)
    output slow @2s := 1.0
    output both := mean + slow
    output valid eval @motor when motor > 0.0 with motor
    output latest eval @armed with 1 eval @((lost || motor) && sender) with 2
    output count: UInt8 := count[-1, 0] + 1
    output seen(id: UInt8) spawn with sender when sender > 0 eval @1s with id close when sender == id
    output timer spawn when armed eval @Global(2s) with 1
    output early eval with sender close when armed
    signal hot := motor > 100.0 || mean > 60.0
    signal total: Float32 := total[-1, 0.0] + valid
    signal fixed := 1
    output implicit := hot && armed
    /// The drive may get hot,
    /// but not stay so.
    #[id="TEMP-1", severity="critical", code=17]
    require stays_cool: !held(hot, 2s) "Too hot."
    require returns while armed upon lost within patience: !silent(sender, 2s) "No return."
    require charged: all(cell in cells: !held(cell < 3.0, 1s)) "Empty."
    trigger glowing: motor > 150.0 "Glowing."
"#;

#[test]
fn every_kind_of_stream_has_its_sentence() {
    let text = explain(&Folder::new(EVERY_KIND, ""), &["spec.lola"]).stdout;
    // Layers and the monitor's size are those of the rewrite, which may change.
    let sections = Vec::from_iter(text.split("\n\n"));
    insta::assert_snapshot!(sections[1..sections.len() - 1].join("\n\n"));
}

#[test]
fn the_graph_has_what_a_signal_names_and_nothing_hidden() {
    let spec = r#"input a, b: Int8
        output twice := 2 * a
        signal sum: Int8 := sum[-1, 0] + twice
        /// Stays "low".
        #[id="L-1"] require low: !held(sum > b, 1s) "High.""#;
    let graph = explain(&Folder::new(spec, ""), &["spec.lola", "--graph", "dot"]).stdout;
    let arrows = Vec::from_iter(graph.lines().filter(|line| line.contains("->")).map(str::trim));
    let expected = [
        r#"s2 -> s0 [label="0"];"#,
        r#"s3 -> s2 [label="latest"];"#,
        r#"s3 -> s3 [label="-1"];"#,
        r#"s4 -> s1 [label="latest"];"#,
        r#"s4 -> s3 [label="latest"];"#,
    ];
    assert_eq!((graph.matches("shape=").count(), arrows), (5, expected.to_vec()));
    let node =
        r#"label="low [L-1, error]: High.\nsignal, memory 0, 1 timer", tooltip="Stays \"low\".\n`low` is a"#;
    assert!(graph.contains(node), "{graph}");
}
