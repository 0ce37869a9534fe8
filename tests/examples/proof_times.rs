//! Proves 300 random specs that mix every feature, and prints the processor time that each takes. It needs Linux.
//!
//! `LOLA_SPECS` and `LOLA_SEED` choose other specs. Each is saved in the folder `proof-times` of the target folder.

use lola_build::Error;
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::{solver, threads};
use lola_tests::{random, target_dir};
use std::fs;
use std::process::ExitCode;

/// The unit of the times in `/proc`.
const TICKS_PER_SECOND: f64 = 100.0;

/// Processor time in seconds, on all cores together.
#[derive(Clone, Copy)]
struct Times {
    prover: f64,
    solver: f64,
}

impl Times {
    /// What this process and its finished children have used so far.
    fn so_far() -> Self {
        let stat = fs::read_to_string("/proc/self/stat").expect("Linux's /proc");
        let (_, after_name) = stat.rsplit_once(')').expect("the name of the process");
        let ticks = after_name.split_whitespace().skip(11).map(|field| field.parse::<f64>().expect("ticks"));
        let seconds = Vec::from_iter(ticks.take(4).map(|ticks| ticks / TICKS_PER_SECOND));
        Self { prover: seconds[0] + seconds[1], solver: seconds[2] + seconds[3] }
    }

    fn since(self, start: Self) -> Self {
        Self { prover: self.prover - start.prover, solver: self.solver - start.solver }
    }
}

fn verify(text: &str) -> Result<prove::Proof, Error> {
    let analysis = lola_tests::analyse_as(text, true)?;
    let options = solver::Options::default();
    threads::with_deep_stack(|| prove::verify(&analysis, None, false, &Backend::Smt, &options))
}

fn summarise(name: &str, seconds: impl Iterator<Item = f64>) {
    let mut seconds = Vec::from_iter(seconds);
    seconds.sort_by(f64::total_cmp);
    let [median, ninth_tenth, slowest] =
        [5, 9, 10].map(|tenths| seconds[(seconds.len() * tenths).div_ceil(10) - 1]);
    let [over_one, over_ten] = [1.0, 10.0].map(|limit| seconds.iter().filter(|&&time| time > limit).count());
    println!("| {name} | {median:.2} | {ninth_tenth:.2} | {slowest:.2} | {over_one} | {over_ten} |");
}

fn main() -> ExitCode {
    let folder = target_dir().join("proof-times");
    fs::create_dir_all(&folder).expect("a folder for the specs");
    let mut all = Vec::new();
    let mut failures = 0;
    for seed in random::seeds(0..300) {
        let text = random::full_spec(seed);
        fs::write(folder.join(format!("{seed}.lola")), &text).expect("a copy of the spec");
        let start = Times::so_far();
        let outcome = verify(&text);
        let times = Times::so_far().since(start);
        println!("{seed}: prover {:.2} s, solver {:.2} s", times.prover, times.solver);
        if let Err(error) = outcome {
            println!("{error}");
            failures += 1;
        }
        all.push(times);
    }
    println!("\n{} of {} are proved.\n", all.len() - failures, all.len());
    println!("| seconds | median | nine in ten | slowest | specs over 1 s | over 10 s |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    summarise("prover", all.iter().map(|times| times.prover));
    summarise("solver", all.iter().map(|times| times.solver));
    summarise("both", all.iter().map(|times| times.prover + times.solver));
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
