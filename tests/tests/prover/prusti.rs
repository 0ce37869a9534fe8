//! `cargo prusti --features ghost` up to its verifier, which no registry has: the launcher's choice of
//! features, and Prusti's real macros.

use crate::ghost::ghost_crate;
use crate::{analyse, analyse_timed, edited, ghost_code};
use lola_build::internal::emit::Options;
use lola_tests::{
    Scratch, emit, instance_sample_specs, sample_specs, succeed, timed_sample_specs, workspace_dir,
};
use std::fs;
use std::path::Path;
use std::process::Command;

const TEMPLATES: [&str; 2] = ["templates/pc", "templates/cortex-m"];
const EXAMPLE: &str = "example-firmware";

/// What Prusti's compiler adds to the arguments for every crate.
const COMPILER_FLAGS: &str = "--cfg=prusti -Coverflow-checks=on -Zcrate-attr=register_tool(prusti) \
    -Zcrate-attr=feature(register_tool,stmt_expr_attributes)";

/// Cargo's `subcommand` in `folder`, as `cargo prusti --features ghost` sets it up. The launcher turns
/// the macros on only if the tree of dependencies, without the user's features, has them directly.
fn launched(folder: &Path, subcommand: &str) -> Command {
    let tree = succeed(lola_tests::cargo().current_dir(folder).args(["tree", "--prefix", "depth"])).stdout;
    let tree = String::from_utf8(tree).unwrap();
    let is_direct = tree.lines().any(|line| line.starts_with("1prusti-contracts "));
    assert!(is_direct || !tree.contains("prusti-contracts v"), "the launcher refuses this tree:\n{tree}");

    let mut cargo = lola_tests::cargo();
    cargo
        .current_dir(folder)
        .env("RUSTC_BOOTSTRAP", "1")
        .env("RUSTFLAGS", COMPILER_FLAGS)
        .env("CARGO_TARGET_DIR", lola_tests::target_dir().join("prusti"));
    cargo.args([subcommand, "--quiet", "--features", "ghost"]);
    cargo.args(is_direct.then_some("--features=prusti-contracts/prusti"));
    cargo
}

fn refusal(folder: &Path) -> String {
    let output = launched(folder, "check").output().unwrap();
    assert!(!output.status.success(), "{} was accepted", folder.display());
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// The stand-in macros of an ordinary build would let this through.
fn assert_refuses_an_ill_typed_contract(scratch: &Scratch) {
    let right = ghost_code(&analyse("input x: Int8"));
    let wrong = edited(&right, "#[ensures(result.steps == 0)]", "#[ensures(result.steps == false)]");
    let library = fs::read_to_string(scratch.dir.join("src/lib.rs")).unwrap();
    scratch.write("src/lib.rs", format!("{library}\npub mod wrong {{\n{wrong}}}\n"));
    let said = refusal(&scratch.dir);
    assert!(said.contains("mismatched types") && said.contains("result.steps == false"), "{said}");
}

/// The first line of each function in `code`, and all that stands between it and the one before.
fn functions(code: &str) -> Vec<(&str, String)> {
    let (mut functions, mut before) = (Vec::new(), String::new());
    for line in code.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        before += line;
        if line.split(' ').any(|word| word == "fn") {
            functions.push((line, std::mem::take(&mut before)));
        }
    }
    functions
}

/// Reads the marks that Prusti's macros leave for its verifier in the library of `package`.
fn assert_every_contract_is_opted_in(folder: &Path, package: &str) {
    let mut cargo = launched(folder, "rustc");
    cargo.args(["--package", package, "--lib", "--profile", "check", "--", "-Zunpretty=expanded"]);
    let expanded = String::from_utf8(succeed(&mut cargo).stdout).unwrap();
    let marks = ["prusti::pre_spec_id_ref", "prusti::post_spec_id_ref", "prusti::pure"];
    let mut with_contract = functions(&expanded);
    with_contract.retain(|(_, attributes)| marks.iter().any(|mark| attributes.contains(mark)));
    assert!(with_contract.iter().any(|(head, _)| head.contains("fn step(")), "`step` has no contract");
    for (head, attributes) in with_contract {
        assert!(attributes.contains("prusti::verified") && !attributes.contains("prusti::trusted"), "{head}");
    }
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(workspace_dir().join(path)).unwrap()
}

/// The block of docs/verification.md that begins with a comment naming `file`.
fn documented(file: &str) -> String {
    let page = read("docs/verification.md");
    let (_, rest) = page.split_once(&format!("```toml\n# {file}")).unwrap();
    rest[rest.find('\n').unwrap() + 1..rest.find("```").unwrap()].to_owned()
}

/// A copy of `template` that uses this checkout, as its README says.
fn copy_of(template: &str) -> Scratch {
    let scratch = Scratch::new(&format!("prusti-{template}").replace('/', "-"));
    let root = workspace_dir().join(template);
    for folder in ["", "src", "specs"] {
        for entry in fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            if entry.is_file() {
                scratch
                    .write(entry.strip_prefix(&root).unwrap().to_str().unwrap(), fs::read(&entry).unwrap());
            }
        }
    }
    let patch =
        "[patch.crates-io]\nlola-core.path = '{root}/lola-core'\nlola-build.path = '{root}/lola-build'";
    scratch.manifest(&(read(root.join("Cargo.toml")) + patch));
    scratch
}

#[test]
#[ignore = "builds Prusti's macros, which takes a while; tests/all runs it"]
fn the_templates_and_the_example_have_live_contracts_that_are_opted_in() {
    for template in TEMPLATES {
        let scratch = copy_of(template);
        succeed(&mut launched(&scratch.dir, "check"));
        assert_every_contract_is_opted_in(&scratch.dir, "my-monitor");
        assert_refuses_an_ill_typed_contract(&scratch);
    }
    let example = workspace_dir().join(EXAMPLE);
    succeed(&mut launched(&example, "check"));
    assert_every_contract_is_opted_in(&example, EXAMPLE);
}

#[test]
#[ignore = "builds Prusti's macros, which takes a while; tests/all runs it"]
fn prustis_macros_parse_and_type_check_every_contract() {
    let scratch = ghost_crate("prusti-documented", &documented("Cargo.toml"));
    let module = |(number, code)| format!("pub mod m{number} {{\n{code}}}\n");
    let mut files: Vec<_> = sample_specs().iter().map(|(_, spec)| ghost_code(&analyse(&spec.text))).collect();
    files.extend(timed_sample_specs().iter().map(|(_, spec)| ghost_code(&analyse_timed(&spec.text))));
    files
        .push(ghost_code(&analyse("input x: Int8 output m := x.aggregate(over_discrete: 3, using: median)")));
    files.push(ghost_code(&analyse(crate::signals::SHARED)));
    files.push(ghost_code(&analyse(crate::instances::MESSAGE)));
    files.push(include_str!("../../released/0f4fb6e/altimeter.ghost.rs.in").into());
    scratch.write(
        "src/lib.rs",
        format!("#![no_std]\n{}", String::from_iter(files.iter().enumerate().map(module))),
    );
    succeed(&mut launched(&scratch.dir, "check"));
    assert_refuses_an_ill_typed_contract(&scratch);
}

#[test]
#[ignore = "builds Prusti's macros, which takes a while; tests/all runs it"]
fn the_contracts_of_instances_are_live() {
    use crate::instance_contracts::{PAIRS, REPLY, VISITS};
    let scratch = ghost_crate("prusti-instances", &documented("Cargo.toml"));
    let samples =
        lola_tests::random::sweep(Vec::new(), instance_sample_specs()).into_iter().map(|(_, spec)| spec.text);
    let specs =
        [VISITS, REPLY, PAIRS, crate::instances::SILENCE].map(str::to_owned).into_iter().chain(samples);
    let modules = specs
        .enumerate()
        .map(|(number, spec)| format!("pub mod m{number} {{\n{}}}\n", ghost_code(&analyse(&spec))));
    let library = format!("#![no_std]\n{}", String::from_iter(modules));
    scratch.write("src/lib.rs", &library);
    succeed(&mut launched(&scratch.dir, "check"));
    // The stand-in macros of an ordinary build would let these through.
    let wrong =
        edited(&library, "self.verdict.outputs.seen.has(item) ==", "self.verdict.outputs.seen.has(7) ==");
    let wrong = edited(&wrong, "self.tables.seen.knows(place)", "self.tables.seen.knows(8)");
    scratch.write("src/lib.rs", wrong);
    let said = refusal(&scratch.dir);
    assert!(["mismatched types", "has(7)", "knows(8)"].iter().all(|words| said.contains(words)), "{said}");
}

#[test]
#[ignore = "builds lola-core again with Prusti's flags; tests/all runs it"]
fn a_run_that_would_drop_the_contracts_stops_and_names_the_missing_line() {
    let scratch = ghost_crate("prusti-dropped", "");
    scratch.write("src/lib.rs", ghost_code(&analyse("input x: Int8")));
    let (said, needed) = (refusal(&scratch.dir), documented("Cargo.toml"));
    assert!(said.contains("Prusti would check no contract"), "{said}");
    assert!(needed.lines().all(|line| said.contains(line)), "{said}");
}

/// Even a function without a contract: Prusti would take it on trust that it cannot panic.
#[test]
fn every_function_outside_the_surface_is_opted_in() {
    for (name, spec) in sample_specs().into_iter().chain(timed_sample_specs()) {
        for parallel in [false, true] {
            let code = emit(&spec.text, Options { ghost: true, parallel }).unwrap();
            let (core, rest) = code.split_once("mod surface {").unwrap();
            let (surface, ghost) = rest.split_once("mod ghost {").unwrap();
            assert!(!surface.contains("#[verified]"), "{name}");
            let all = [functions(core), functions(ghost)].concat();
            assert!(all.iter().any(|(head, _)| head.contains("fn drive(")), "{name}");
            for (head, attributes) in all {
                assert!(attributes.contains("#[verified]"), "{name}: {head}");
            }
        }
    }
}

#[test]
fn the_templates_and_the_example_have_the_documented_flags() {
    for folder in TEMPLATES.into_iter().chain([EXAMPLE]) {
        let file = read(format!("{folder}/Prusti.toml"));
        let flags: Vec<&str> = file.lines().filter(|line| !line.starts_with('#')).collect();
        assert_eq!(flags, Vec::from_iter(documented("Prusti.toml").lines()), "{folder}");
    }
}

/// Prusti takes each such variable for a flag, and stops at one that it does not know.
#[test]
fn no_workflow_sets_an_environment_variable_with_prustis_prefix() {
    for template in TEMPLATES {
        let workflow = read(format!("{template}/.github/workflows/ci.yml"));
        assert!(workflow.contains("cargo prusti --features ghost\n"), "{template}");
        for line in workflow.lines().filter(|line| !line.trim_start().starts_with('#')) {
            assert!(!line.replace("vars.PRUSTI_", "").contains("PRUSTI_"), "{template}: {line}");
        }
    }
}
