//! What verdicts do not show: skipped steps, threads, panics and a missing feature. The checks are in
//! `runtime.rs.in`, a program around real monitors.

use crate::{PARALLEL, emit, sample};
use lola_tests::{Scratch, succeed};

/// A cycle that can fault, and a ring.
const WINDOW: &str = "input x: Int32
    output sum: Int32 := sum[-1, 0] + x - x[-100, 0]
    trigger sum > 5000";

/// Heavy enough for threads, and quick to compile.
fn heavy() -> String {
    let stream =
        |k| format!("trigger sin(x + {k}.5) + cos(x + {k}.5) + tan(x * {k}.5) + exp(x - {k}.5) > 1e300\n");
    "input x: Float64\n".to_owned() + &(0..64).map(stream).collect::<String>()
}

fn scratch(name: &str, dependencies: &str) -> Scratch {
    let scratch = Scratch::new(name);
    scratch.manifest(&format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n[dependencies]\n{dependencies}"
    ));
    scratch
}

#[test]
fn steps_are_skipped_and_threads_behave() {
    let dependencies =
        "lola-core = { path = \"{root}/lola-core\", features = [\"parallel\"] }\nrayon = \"1\"";
    let scratch = scratch("scan-runtime", dependencies);
    for (name, text) in
        [("altimeter", sample("altimeter")), ("window", WINDOW.to_owned()), ("heavy", heavy())]
    {
        let code = emit(&text, PARALLEL);
        assert_eq!(code.matches("monitor.step(inputs)").count(), 1, "{name} has columns");
        let counting = code.replace("monitor.step(inputs)", "crate::count_step(); monitor.step(inputs)");
        scratch.write(&format!("src/{name}.rs"), counting);
    }
    scratch.write("src/main.rs", include_str!("runtime.rs.in"));
    succeed(scratch.cargo().args(["build", "--quiet"]));
    for threads in ["1", "2", "5"] {
        succeed(scratch.binary("scan-runtime").env("RAYON_NUM_THREADS", threads));
    }
}

#[test]
fn a_missing_feature_is_named_first() {
    let scratch = scratch("scan-featureless", "lola-core = { path = \"{root}/lola-core\" }");
    scratch.write("src/lib.rs", emit(&heavy(), PARALLEL));
    let output = scratch.cargo().args(["build", "--quiet"]).output().expect("cargo");
    let stderr = String::from_utf8_lossy(&output.stderr);
    let first = stderr.lines().find(|line| line.starts_with("error")).unwrap_or_default();
    assert!(first.contains("needs the `parallel` feature of lola-core"), "{stderr}");
}

/// Each crate states at compile time whether the monitor has columns.
#[test]
fn roots_get_columns_where_the_crate_has_std() {
    let scratch = scratch("scan-roots", "lola-core = { path = \"{root}/lola-core\" }");
    let code = emit(crate::ROOTS, lola_build::internal::emit::Options::default());
    let has_columns =
        |expected| format!("{code} const _: () = assert!((Monitor::SCAN_STACK_BYTES > 0) == {expected});");
    scratch.write("src/lib.rs", format!("#![no_std]\n{}", has_columns("false")));
    scratch.write("src/main.rs", has_columns("lola_core::block::USES_COLUMNS") + "fn main() {}");
    succeed(scratch.cargo().args(["check", "--quiet"]));
}
