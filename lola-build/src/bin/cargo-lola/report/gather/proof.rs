//! The proof, as `verify` does it.

use super::{Skipped, status_of};
use crate::report::CheckArgs;
use crate::report::model::{Proof, Status};
use lola_build::Config;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::plan::Compilable;
use lola_build::internal::prove::{self, Backend};

/// The table "What is trusted" of docs/verification.md, in short.
const TRUSTED: [&str; 6] = [
    "the parser, the table of names and type inference, which the compiler and the prover share",
    "the names, ids, codes and severities of triggers",
    "the prover, with its own statement of each construct of the language, and the solver",
    "lola-core: its arithmetic, its aggregations and its code that presents verdicts, and that its containers keep their \
     contracts, which its own tests prove",
    "the header and the glue of the C interface, if that is used",
    "rustc, libm and the processor",
];
const TRUSTED_OF_LOOPS: &str =
    "the split of the spec into loops over its long arrays, and the code between those loops";

pub fn skipped(reason: &Skipped) -> Proof {
    let proof = unproved(Status::NotRun, reason.sentence(), reason.details());
    Proof { left_out: reason.is_left_out(), ..proof }
}

pub fn run(compilable: &Compilable, config: &Config, args: &CheckArgs) -> Proof {
    let is_parallel = args.parallel || config.emit_options().parallel;
    let proof =
        prove::verify_compilable(compilable, None, is_parallel, &Backend::Smt, &args.solver.options());
    let proof = match proof {
        Ok(proof) => proof,
        Err(error) => {
            let status = status_of(error.kind());
            let summary = match status {
                Status::Failed => "The prover has refused the monitor.",
                Status::Undecided => {
                    "The solver has left a goal without an answer, so nothing is established."
                }
                _ => "It broke off, so nothing is established.",
            };
            return unproved(status, summary.into(), Some(error.to_string()));
        }
    };
    let code = if is_parallel { "The monitor's parallel code" } else { "The monitor's code" };
    let effort = format!("{} with {}", counted(proof.goals, "goal"), proof.prover);
    let mut also_trusts = proof.trusted;
    also_trusts.extend((!compilable.loops().is_empty()).then(|| TRUSTED_OF_LOOPS.to_owned()));
    let proviso = match also_trusts.len() {
        0 => String::new(),
        count => format!(" For this spec it trusts {} more than for others.", counted(count, "thing")),
    };
    // `verify` only notes such a goal, but a review must not take it for proved.
    let (status, summary) = match proof.has_undecided_goal {
        true => (
            Status::Undecided,
            "The solver has left a goal about the compiler's rewrites without an answer.".into(),
        ),
        false => (
            Status::Passed,
            format!("{code} is proved to compute the spec, on traces of any length ({effort}).{proviso}"),
        ),
    };
    Proof {
        status,
        left_out: false,
        summary,
        details: None,
        goals: Some(proof.goals),
        trusts: TRUSTED.map(String::from).into(),
        also_trusts,
    }
}

fn unproved(status: Status, summary: String, details: Option<String>) -> Proof {
    Proof {
        status,
        left_out: false,
        summary,
        details,
        goals: None,
        trusts: Vec::new(),
        also_trusts: Vec::new(),
    }
}
