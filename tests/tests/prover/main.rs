//! The ghost profile and its provers: what they accept, and above all what they do not.

mod command;
mod containers;
mod corners;
mod fingerprint;
mod ghost;
mod impostors;
mod instance_contracts;
mod instances;
mod labels;
mod loops;
mod messages;
mod mixed;
mod model;
mod mutants;
mod mutation;
mod parameters;
mod proofs;
mod prusti;
mod random_signals;
mod reading;
mod released;
mod samples;
mod scan;
mod signals;
#[cfg(unix)]
mod solvers;
mod tampering;
mod tasks;
mod timed;
mod timed_mutants;
mod timed_mutation;
mod tuples;
mod typed_mutants;
mod typed_mutation;
mod typed_spec;
mod typed_survivors;
mod types;
mod units;
mod viper;
mod written;

use lola_build::Error;
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::{self, Backend, Code, Proof};
use lola_build::internal::solver;
use lola_build::internal::threads;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

/// So long that no test depends on the machine's speed.
fn patient() -> solver::Options {
    solver::Options { timeout: Some(Duration::from_secs(600)), ..solver::Options::default() }
}

fn spec_path(name: &str) -> PathBuf {
    lola_tests::workspace_dir().join(format!("tests/specs/{name}.lola"))
}

fn sample(name: &str) -> Analysis {
    Analysis::of_file(&spec_path(name), <_>::default()).unwrap()
}

fn analyse(text: &str) -> Analysis {
    lola_tests::analyse(text).unwrap()
}

/// As with `--timed`.
fn analyse_timed(text: &str) -> Analysis {
    lola_tests::analyse_as(text, true).unwrap()
}

fn ghost_code(analysis: &Analysis) -> String {
    threads::with_deep_stack(|| Code::emitted(analysis, false)).unwrap().text
}

fn code(text: &str) -> Code {
    Code { name: "given.rs".into(), text: text.into() }
}

/// All that `cargo lola verify` does.
fn verify(analysis: &Analysis, text: Option<&str>) -> Result<Proof, Error> {
    threads::with_deep_stack(|| {
        prove::verify(analysis, text.map(code).as_ref(), false, &Backend::Smt, &patient())
    })
}

/// Only the reasoning, so that neither a difference from the emitted text nor another spec's fingerprint can be what refuses it.
fn prove_alone(analysis: &Analysis, text: &str) -> Result<Proof, Error> {
    let any_fingerprint = regex_lite::Regex::new("\"[0-9a-f]{64}\"").unwrap();
    let text = any_fingerprint.replace(text, format!("\"{}\"", analysis.fingerprint()));
    threads::with_deep_stack(|| prove::prove_alone(analysis, &code(&text), &Backend::Smt, &patient()))
}

/// `text` with its first `old` replaced, which must be there.
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "the code has no `{old}`");
    text.replacen(old, new, 1)
}

/// `work` for each job, on all cores and in any order.
fn on_all_cores<Job: Sync, Done: Send>(jobs: &[Job], work: impl Fn(&Job) -> Done + Sync) -> Vec<Done> {
    let pending = Mutex::new(jobs.iter());
    let next = || pending.lock().unwrap().next();
    std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> = (0..cores)
            .map(|_| scope.spawn(|| std::iter::from_fn(next).map(&work).collect::<Vec<_>>()))
            .collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    })
}
