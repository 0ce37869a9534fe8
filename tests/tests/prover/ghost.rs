//! The ghost profile as Rust: it builds, and its assertions execute.

use crate::{analyse, edited, ghost_code};
use lola_tests::{Scratch, succeed};

/// A crate with the feature `ghost`, and further `tables` in its manifest.
pub fn ghost_crate(name: &str, tables: &str) -> Scratch {
    let scratch = Scratch::new(name);
    scratch.manifest(&format!(
        r#"[package]
name = "{name}"
edition = "2024"
[dependencies]
lola-core = {{ path = "{{root}}/lola-core" }}
prusti-contracts = {{ version = "0.3", optional = true, default-features = false }}
[features]
ghost = ["lola-core/ghost", "dep:prusti-contracts"]
{tables}"#
    ));
    scratch
}

/// A crate's manifest and its included file may both be older than the lola-core that it builds with.
#[test]
fn a_released_manifest_and_ghost_file_build_with_every_resolver() {
    for resolver in ["1", "3"] {
        let scratch = ghost_crate(
            &format!("prover-released-{resolver}"),
            &format!("[workspace]\nresolver = \"{resolver}\""),
        );
        scratch.write("src/lib.rs", include_str!("../../released/0f4fb6e/altimeter.ghost.rs.in"));
        succeed(scratch.cargo().args(["build", "--quiet", "--features", "ghost"]));
    }
}

#[test]
fn a_wrong_monitor_fails_its_assertions_at_run_time() {
    let scratch = ghost_crate("prover-assertions", "");
    let right = ghost_code(&analyse("input x: Int8 output s := x[-1, 5] + x"));
    let wrong = edited(&right, "int8::add(memory.x_1, now.x)", "int8::add(memory.x_1, memory.x_1)");
    let run = |name| {
        format!(
            "let mut m = {name}::Monitor::new(); for x in 0..3 {{ m.step({name}::Inputs {{ x }}); }} println!(\"{name}\");"
        )
    };
    scratch.write(
        "src/main.rs",
        format!(
            "mod right {{\n{right}}}\nmod wrong {{\n{wrong}}}\nfn main() {{ {} {} }}",
            run("right"),
            run("wrong")
        ),
    );
    let output = scratch.cargo().args(["run", "--quiet", "--features", "ghost"]).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.stdout == b"right\n" && said.contains("assertion failed: self.ghost.reports_s("),
        "{said}"
    );

    let dependencies = succeed(scratch.cargo().arg("tree")).stdout;
    assert!(!String::from_utf8(dependencies).unwrap().contains("prusti-contracts"));
}
