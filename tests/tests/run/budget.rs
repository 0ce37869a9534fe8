//! What `cargo lola explain` says that a monitor takes.

use crate::{Folder, Outcome};
use lola_tests::harness::{Build, run_program_on_code};
use lola_tests::random::{self, sweep};

fn explain(spec: &str, options: &[&str]) -> String {
    Outcome::of(Folder::new(spec, "").lola(&["explain", "spec.lola"]).args(options)).stdout
}

#[test]
fn the_ram_of_the_streams_adds_up() {
    let spec = "input id: UInt8, x: Int32
        output old @x := x[-3, 0]
        output seen @10Hz := x.aggregate(over: 1s, using: count)
        require heard: !silent(id, 1s)";
    let explained = explain(spec, &[]);
    let (_, table) = explained.split_once("  RAM of").unwrap();
    let rows: Vec<_> = table.lines().skip(1).map_while(|row| row.trim().rsplit_once(' ')).collect();
    let rows: Vec<(&str, u64)> =
        rows.iter().map(|(name, bytes)| (name.trim(), bytes.parse().unwrap())).collect();
    assert_eq!(rows[..2], [("x", 12), ("seen", 112)], "{explained}");
    assert!(rows[2].0 == "heard" && rows[2].1 >= 8, "{explained}");
    assert_eq!(rows.iter().map(|(_, bytes)| bytes).sum::<u64>(), figure(&explained, "monitor"));
}

#[test]
fn a_loop_counts_each_of_its_elements() {
    let explained = explain("input a: [Int16; 1000] output b := [for x in a: x[-2, 0]]", &[]);
    assert!(explained.contains("1 loop") && explained.contains("\n  a            4004\n"), "{explained}");
}

#[test]
fn deadlines_that_coincide_count_once() {
    for (spec, line) in [
        (
            "output a @100Hz := 1 output b @10Hz := 1 output c @3Hz := 1",
            "at most 103 a second from periods\n",
        ),
        ("output a @400ms := 1 output b @1min := 1", "at most 3 a second from periods\n"),
        (
            "input x: Bool require r: !silent(x, 1s)",
            "at most 0 a second from periods, and one whenever a timer runs out (1 timer)",
        ),
        (
            "input x: UInt8 #[capacity=\"8\"] output a(k) spawn with x eval @Local(5Hz) with k",
            "at most 40 a second",
        ),
    ] {
        let explained = explain(spec, &[]);
        assert!(explained.contains(line), "{spec}:\n{explained}");
    }
}

fn figure(explained: &str, name: &str) -> u64 {
    let (_, rest) =
        explained.rsplit_once(&format!("\n  {name}: ")).unwrap_or_else(|| panic!("no {name} in {explained}"));
    rest.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_sizes_are_those_that_rustc_gives() {
    let seeds = random::seeds(0..sweep(4, 60));
    let mut modules = Vec::new();
    let mut checks = String::new();
    for (number, spec) in
        seeds.flat_map(|seed| [random::mixed_spec(seed), random::signal_spec(seed)]).enumerate()
    {
        let explained = explain(&spec.text, if spec.is_timed { &["--timed"] } else { &[] });
        modules.push((format!("spec_{number}"), spec.emit(Default::default()).unwrap()));
        let names: &[&str] =
            if spec.is_timed { &["Event", "Sample", "Verdict"] } else { &["Inputs", "Verdict"] };
        for name in names {
            // Rust can hide the tag of a sample in a Bool or an enum.
            let relation = if *name == "Sample" { "<=" } else { "==" };
            let size = format!("size_of::<spec_{number}::{name}>()");
            checks += &format!(
                "assert!({size} {relation} {}, \"{size} is {{}}\", {size});\n",
                figure(&explained, name)
            );
        }
    }
    run_program_on_code("budget", &modules, &format!("fn main() {{ {checks} }}\n"), Build::default());
}
