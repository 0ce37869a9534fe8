//! The second check: the parsed Rust and its contracts as a Viper program, proved by Silicon.
//!
//! It shares the reader with the SMT prover, and nothing after it. Every function is checked on its
//! own against its contract, as Prusti would.

mod arithmetic;
mod container;
mod expression;
mod function;
mod list;
mod silicon;
mod sorts;
mod table;
mod visit;
mod window;
mod writer;

use super::failure::{Failure, ProofResults};
use super::input::ProofInput;
use crate::diagnostic::Error;
use crate::solver;
pub use silicon::Options;
use std::collections::{BTreeMap, BTreeSet};
use writer::{ViperLine, ViperWriter};

pub(super) fn prove(
    input: &ProofInput,
    options: &Options,
    solver: &solver::Options,
) -> Result<ProofResults, Error> {
    let mut writer = ViperWriter {
        program: &input.program,
        name_map: &input.name_map,
        declarations: BTreeMap::new(),
        uninterpreted: BTreeSet::new(),
        lines: Vec::new(),
        scope: Vec::new(),
        at_entry: None,
        variables: 0,
        assigned: Vec::new(),
        function: String::new(),
        stream: None,
        evaluated_at: BTreeMap::new(),
    };
    for function in input.program.functions.values() {
        writer.function(function).map_err(|rejection| input.code.rejected(rejection))?;
    }
    let complaints = silicon::run(&writer.text(), &input.analysis.source.stem(), options, solver)?;
    let failures = complaints.into_iter().map(|(number, what)| {
        let Some(line) = writer.lines.get(number.wrapping_sub(1)) else {
            return Err(Error::environment(format!("Viper refuses the translation: {what}")));
        };
        let evaluated_at =
            line.stream.and_then(|stream| writer.evaluated_at.get(&(line.function.clone(), stream)).copied());
        Ok(Failure {
            function: line.function.clone(),
            what: format!("Viper says: {what}"),
            line: line.rust_line,
            stream: line.stream,
            evaluated_at,
            undecided: None,
        })
    });
    let is_goal = |line: &&ViperLine| {
        ["ensures", "assert", "invariant"].iter().any(|word| line.text.trim_start().starts_with(word))
    };
    Ok(ProofResults {
        goals: writer.lines.iter().filter(is_goal).count(),
        failures: failures.collect::<Result<_, _>>()?,
    })
}
