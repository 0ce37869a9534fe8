//! The programs of docs/c.md and docs/px4-and-ros.md.

use lola_tests::harness::c;
use lola_tests::{Scratch, succeed, workspace_dir};
use std::fs;
use std::process::Command;

fn read(name: &str) -> String {
    fs::read_to_string(workspace_dir().join("docs").join(name)).unwrap()
}

fn run(scratch: &Scratch, main: &str, monitor: &str) -> String {
    let program = c::program(scratch, &scratch.dir.join(main), &[monitor.into()]);
    String::from_utf8(succeed(&mut Command::new(program)).stdout).unwrap()
}

#[test]
#[ignore = "needs gcc; tests/all runs it"]
fn the_first_program_prints_what_the_manual_says() {
    let page = read("c.md");
    let block =
        |language: &str| page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let scratch = Scratch::new("c-manual");
    c::export(&scratch, "gps", block("lola"), false);
    scratch.write("main.c", block("c"));
    assert_eq!(run(&scratch, "main.c", "gps"), block("console").split_once("./main\n").unwrap().1);
}

#[test]
#[ignore = "needs g++; tests/all runs it"]
fn the_class_for_px4_and_ros_keeps_its_deadlines() {
    let scratch = Scratch::new("c-class");
    c::export(&scratch, "health", &read("examples/health.lola"), false);
    scratch.write("health_watch.hpp", read("examples/health_watch.hpp"));
    let main = r#"#include "health_watch.hpp"
        #include <cstdio>
        int main() {
            HealthWatch watch{7000000, [](health_trigger trigger) { std::puts(health_trigger_message(trigger)); }};
            watch.fix(7100000, 3);
            watch.volts(7200000, 13.0f);
            for (uint64_t now = 7200000; now < 60000000; now = watch.advance(now)) std::printf("%d\n", int(now / 1000));
        }"#;
    scratch.write("main.cpp", main);
    let printed = run(&scratch, "main.cpp", "health");
    assert!(printed.ends_with("8100\nNo GPS for a second.\n9200\nBattery low.\n"), "{printed}");
}
