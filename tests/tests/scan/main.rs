//! `Monitor::scan` and `Config::parallel`, where random specs and traces do not reach: long quiet
//! traces with rare events, and specs that are heavy or large.

mod choices;
mod columns;
mod runtime;
mod stages;
mod threads;

use lola_build::internal::emit::Options;

const PARALLEL: Options = Options { ghost: false, parallel: true };

/// What the generated code holds if `scan` uses columns, shares them among threads, or `step` shares a layer.
const COLUMNS: &str = "mod columns";
const SHARED_COLUMNS: &str = "either(";
const SHARED_LAYER: &str = "parallel::join(";
/// Columns that the default target uses, and those that wait for AVX2.
const NARROW_COLUMNS: &str = "NEEDS_WIDE_VECTORS: bool = false";
const WIDE_COLUMNS: &str = "NEEDS_WIDE_VECTORS: bool = true";

/// It gets columns only if square roots are vectorised. Some are of negative numbers.
const ROOTS: &str = "input x, y: Float32
    input z: Float64
    output size := sqrt(x * x + y * y - 50.0)
    trigger size > 100.0 && size[-1, 0.0] > 110.0 && sqrt(z) > 7.5";

fn emit(text: &str, options: Options) -> String {
    lola_tests::emit(text, options).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn sample(name: &str) -> String {
    let path = lola_tests::workspace_dir().join(format!("tests/specs/{name}.lola"));
    std::fs::read_to_string(path).expect("a sample spec")
}
