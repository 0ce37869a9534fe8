//! Generated files in the strictest crates: many in one, in public and private modules, in both
//! editions and in every profile.

use crate::{GHOST, PARALLEL, SHIPPED, hostile};
use lola_tests::{Scratch, emit, instance_sample_specs, random, sample_specs, succeed, timed_sample_specs};
use std::sync::LazyLock;

const ROOT: &str = "//! Monitors.
#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, missing_debug_implementations, rust_2018_idioms, unreachable_pub)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]
";

/// Its `///` comments would be doc tests, broken links and the like if they were copied as they are.
const DESCRIBED: &str = include_str!("described.lola");

static WORKSPACE: LazyLock<Scratch> = LazyLock::new(|| {
    let samples = sample_specs().into_iter().map(|(_, spec)| spec);
    let specs: Vec<_> = samples
        .chain((0..random::sweep(1, 6)).flat_map(|seed| [random::spec(seed), random::temporal_spec(seed)]))
        .collect();
    let hostile = hostile::specs();
    let messages = hostile.iter().find(|spec| spec.text.contains("panic!")).unwrap();
    let timed = timed_sample_specs().into_iter().map(|(_, spec)| spec).chain(hostile::timed_specs());
    let timed: Vec<_> = timed
        .chain(instance_sample_specs().into_iter().map(|(_, spec)| spec))
        .chain(hostile::instance_specs().into_iter().skip(1))
        .chain((0..random::sweep(1, 4)).map(random::instance_spec))
        .chain((0..random::sweep(1, 6)).flat_map(|seed| {
            [random::timed_spec, random::windowed_spec, random::timed_temporal_spec].map(|grow| grow(seed))
        }))
        .collect();
    let scratch = Scratch::new("strict");
    scratch.manifest(
        "[workspace]\nresolver = \"3\"\nmembers = [\"2021\", \"2024\"]\n\
        [profile.dev.package]\nstrict-2021.incremental = false\nstrict-2024.incremental = false",
    );
    for (shift, edition) in ["2021", "2024"].into_iter().enumerate() {
        let mut root = ROOT.to_owned();
        // The editions share out the ordinary specs. The hostile messages come in every way.
        let cases = specs.iter().skip(shift).step_by(2).chain(&hostile).chain([messages; 6]);
        for (index, spec) in cases.enumerate() {
            let turn = index + shift;
            let options = [SHIPPED, SHIPPED, GHOST, GHOST, SHIPPED, PARALLEL][turn % 6];
            scratch.write(&format!("{edition}/src/{index}.rs"), emit(&spec.text, options).unwrap());
            let visibility = ["pub ", ""][turn % 2];
            root += &format!("/// A monitor.\n{visibility}mod m{index} {{ include!(\"{index}.rs\"); }}\n");
        }
        for (index, spec) in timed.iter().skip(shift).step_by(2).enumerate() {
            let options = [SHIPPED, SHIPPED, PARALLEL][index % 3];
            scratch.write(&format!("{edition}/src/timed_{index}.rs"), spec.emit(options).unwrap());
            let visibility = ["pub ", ""][index % 2];
            root +=
                &format!("/// A monitor.\n{visibility}mod t{index} {{ include!(\"timed_{index}.rs\"); }}\n");
        }
        let described = ["", "trigger @1Hz p.hold(or: false)"].map(|more| format!("{DESCRIBED}{more}"));
        scratch.write(&format!("{edition}/src/described.rs"), emit(&described[shift], SHIPPED).unwrap());
        root += "/// A monitor.\npub mod described { include!(\"described.rs\"); }\n";
        scratch.write(&format!("{edition}/src/lib.rs"), root);
        let core = lola_tests::workspace_dir().join("lola-core");
        let manifest = format!(
            "[package]\nname = \"strict-{edition}\"\nedition = \"{edition}\"\n[dependencies]\n\
             lola-core = {{ path = {core:?}, features = [\"ghost\", \"parallel\"] }}\n\
             prusti-contracts = {{ version = \"0.3\", default-features = false }}\n"
        );
        scratch.write(&format!("{edition}/Cargo.toml"), manifest);
    }
    scratch
});

#[test]
#[ignore = "slow; tests/all runs it"]
fn they_build_without_warnings_and_hold_no_doc_test() {
    let output = succeed(WORKSPACE.cargo().args(["test", "--doc"]));
    let (report, log) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert_eq!(report.matches("running 0 tests").count(), 2, "{report}");
    assert!(!log.contains("warning"), "{log}");
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn rustdoc_has_nothing_to_say() {
    let mut command = WORKSPACE.cargo();
    succeed(
        command.args(["doc", "--no-deps", "--document-private-items"]).env("RUSTDOCFLAGS", "-D warnings"),
    );
}

#[test]
#[ignore = "needs clippy; tests/all runs it"]
fn clippy_has_nothing_to_say() {
    succeed(WORKSPACE.cargo().args(["clippy", "--no-deps"]));
}
