//! Where the threads of a step meet, as the generated text shows.

use crate::{PARALLEL, emit};

const CHANNELS: usize = 128;

/// One line for each channel, with `#` for its number.
fn each(line: &str) -> String {
    (0..CHANNELS).map(|channel| line.replace('#', &channel.to_string()) + "\n").collect()
}

fn sum_of(name: &str) -> String {
    Vec::from_iter((0..CHANNELS).map(|channel| format!("{name}{channel}"))).join(" + ")
}

/// The comment on each run of layers that is shared.
fn stages(parts: &[String]) -> Vec<String> {
    let code = emit(&format!("input x: Float64\n{}", parts.concat()), PARALLEL);
    let lines: Vec<&str> = code.lines().map(str::trim).collect();
    let comments = lines.windows(2).filter(|pair| pair[1].starts_with("let given = "));
    comments.map(|pair| pair[0].trim_start_matches("// ").to_owned()).collect()
}

#[test]
fn light_layers_of_separate_channels_add_up_to_one_stage() {
    let layers = ["a# := sin(x + #.5)", "b# := sin(a#)", "c# := cos(b#) + c#[-1, 0.0]", "d# := tan(c#)"];
    let layers = layers.map(|layer| each(&format!("output {layer}")));
    assert_eq!(stages(&layers[..2]), [""; 0]);
    assert_eq!(stages(&layers), ["Layers 1 to 4"]);
}

#[test]
fn threads_meet_where_a_stream_reads_or_feeds_all_channels() {
    let heavy = |name: &str, of: &str| each(&format!("output {name}# := sin(cos(tan(exp({of} + #.5))))"));
    let mean = format!("output mean := {}\n", sum_of("a"));
    assert_eq!(stages(&[heavy("a", "x"), mean, heavy("b", "mean")]), ["Layer 1", "Layer 3"]);
    assert_eq!(stages(&[heavy("a", "x"), heavy("b", "a# + a0")]), ["Layer 1", "Layer 2"]);
}

#[test]
fn a_large_step_is_not_forced_into_its_unoptimised_callers() {
    let code =
        emit(&format!("input x: Float64\n{}", each("output a# := sin(cos(tan(exp(x + #.5))))")), PARALLEL);
    let core = &code[..code.find("mod surface").unwrap()];
    assert!(core.contains("let given") && !core.contains("#[inline(always)]"));
}

#[test]
fn a_past_value_of_another_channel_is_no_reason_to_meet() {
    let first = each("output a# := sin(cos(x + #.5))");
    assert_eq!(stages(&[first, each("output b# := sin(cos(a# + a0[-1, 0.0]))")]), ["Layers 1 to 2"]);
}

#[test]
fn a_call_that_two_streams_of_a_channel_share_is_made_in_their_task() {
    let call = "sin(cos(tan(exp(x + #.5))))";
    let pairs = each(&format!("output a# := {call} + 1.0 output b# := {call} * 2.0"));
    assert_eq!(stages(&[pairs]), ["Layer 1"]);
}
