//! The ghost profile as Rust: Prusti's real macros accept it, and its assertions execute.

use crate::{analyse, edited, ghost_code};
use lola_tests::{Scratch, sample_specs, succeed};
use std::process::Command;

fn ghost_crate(name: &str) -> Scratch {
    let scratch = Scratch::new(name);
    scratch.manifest(&format!(
        r#"[package]
name = "{name}"
edition = "2024"
[dependencies]
lola-core = {{ path = "{{root}}/lola-core" }}
prusti-contracts = {{ version = "0.3", optional = true, default-features = false }}
[features]
ghost = ["lola-core/ghost", "dep:prusti-contracts"]"#
    ));
    scratch
}

#[test]
#[ignore = "builds Prusti's macros, which takes a while; tests/all runs it"]
fn prustis_macros_parse_and_type_check_every_contract() {
    let scratch = ghost_crate("prover-macros");
    let version = String::from_utf8(succeed(Command::new("rustc").arg("-vV")).stdout).unwrap();
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap();
    let check = |modules: &[String]| {
        let modules =
            modules.iter().enumerate().map(|(number, code)| format!("pub mod m{number} {{\n{code}}}\n"));
        scratch.write("src/lib.rs", format!("#![no_std]\n{}", modules.collect::<String>()));
        let flags = "--cfg=prusti -Zcrate-attr=feature(register_tool,stmt_expr_attributes) -Zcrate-attr=register_tool(prusti)";
        let mut cargo = scratch.cargo();
        cargo
            .env("RUSTC_BOOTSTRAP", "1")
            .env("RUSTFLAGS", flags)
            .env("CARGO_TARGET_DIR", lola_tests::target_dir().join("prusti"));
        cargo
            .args(["check", "--quiet", "--target", host, "--features", "ghost,prusti-contracts/prusti"])
            .output()
            .unwrap()
    };
    let modules: Vec<String> =
        sample_specs().iter().map(|(_, spec)| ghost_code(&analyse(&spec.text))).collect();
    let checked = check(&modules);
    assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));

    // The stand-in macros of an ordinary build would let this through.
    let refused =
        check(&[edited(&modules[0], "#[ensures(result.steps == 0)]", "#[ensures(result.steps == false)]")]);
    assert!(String::from_utf8_lossy(&refused.stderr).contains("mismatched types"));
}

#[test]
fn a_wrong_monitor_fails_its_assertions_at_run_time() {
    let scratch = ghost_crate("prover-assertions");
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
