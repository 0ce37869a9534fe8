//! Stage 6: a verdict on the emitted Rust. docs/verification.md says what is proved and what is trusted.
//!
//! `rust` reads the text back, `execute` runs it on unknown values, and `logic` puts the resulting
//! goals to a solver. `demand`, `meaning` and `interface` state the spec on their own.

mod choices;
mod demand;
mod erase;
mod execute;
mod failure;
mod identity;
mod interface;
mod logic;
mod meaning;
mod released;
mod rust;
mod smt;
mod subjects;
#[cfg(feature = "cli")]
pub mod viper;

use crate::diagnostic::Error;

use crate::emit::{self, names::Names};
use crate::ir::Period;
use crate::plan::{Analysis, ProofMethod};
use crate::{lower, solver};
use failure::Check;
pub use released::Unchecked;

/// The ghost profile of a monitor, as text.
pub struct Code {
    /// What reports call it.
    pub name: String,
    pub text: String,
}

/// What it took to prove a monitor.
#[derive(Debug)]
pub struct Proof {
    /// The name and version of the solver or verifier.
    pub prover: String,
    pub goals: usize,
    /// Only for a file of an earlier release that is accepted by the proof alone.
    pub unchecked: Option<Unchecked>,
}

/// Who proves that the functions keep their contracts.
pub enum Backend {
    Smt,
    #[cfg(feature = "cli")]
    Viper(viper::Options),
}

/// A file that was understood, with the spec that it is to compute.
struct Reading<'a> {
    analysis: &'a Analysis,
    code: &'a Code,
    program: rust::Program,
    subjects: subjects::Subjects,
    interface: interface::Interface,
    /// If it is the shipped code, which has no contracts that could state them.
    ranges: Option<lower::Ranges>,
}

impl Code {
    pub fn emitted(analysis: &Analysis, parallel: bool) -> Result<Self, Error> {
        let text = emit::emit(analysis, emit::Options { ghost: true, parallel })?;
        Ok(Self { name: format!("`cargo lola emit {} --ghost`", analysis.source.name()), text })
    }

    fn parse(&self) -> Result<syn::File, Error> {
        rust::parse(&self.text).map_err(|unclear| self.unclear(unclear))
    }
}

/// Proves that `code`, or else the emitted ghost profile, computes the spec and is the shipped code
/// plus ghost parts. Of a file of an earlier release it may prove only the first, and then says so.
/// Like all here, call it inside [`crate::threads::with_deep_stack`].
pub fn verify(
    analysis: &Analysis,
    code: Option<&Code>,
    parallel: bool,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    verify_against(&Profiles::emit(analysis, parallel)?, analysis, code, backend, solver)
}

/// What the compiler emits for a spec.
struct Profiles {
    ghost: Code,
    shipped: Code,
}

impl Profiles {
    fn emit(analysis: &Analysis, parallel: bool) -> Result<Self, Error> {
        let text = emit::emit(analysis, emit::Options { ghost: false, parallel })?;
        Ok(Self {
            ghost: Code::emitted(analysis, parallel)?,
            shipped: Code { name: "the shipped profile".into(), text },
        })
    }
}

fn verify_against(
    profiles: &Profiles,
    analysis: &Analysis,
    code: Option<&Code>,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    let blame = |check, error| match code {
        Some(given) => given.refused_by(check, error),
        None => error,
    };
    let code = code.unwrap_or(&profiles.ghost);
    let file = code.parse().map_err(|error| blame(Check::Proof, error))?;
    let proof =
        prove_file(analysis, code, &file, backend, solver).map_err(|error| blame(Check::Proof, error))?;
    let unchecked =
        code.earlier_release().map(|release| Unchecked::new(release, &file, analysis.plan.proof_method));
    match compare(code, file, profiles) {
        Ok(()) => Ok(proof),
        Err(_) if unchecked.is_some() => Ok(Proof { unchecked, ..proof }),
        Err(error) => Err(blame(Check::Comparison, error)),
    }
}

/// A file can compute the spec and still promise less along the way, or be other code than is shipped.
fn compare(code: &Code, mut file: syn::File, profiles: &Profiles) -> Result<(), Error> {
    let other_contract = if code.text == profiles.ghost.text {
        None
    } else {
        identity::first_difference(file.clone(), profiles.ghost.parse()?)
    };
    erase::erase(&mut file);
    if let Some(line) = identity::first_difference(file, profiles.shipped.parse()?) {
        return Err(
            code.refusal("without its ghost parts, this is not the code that is shipped for the spec", line)
        );
    }
    other_contract.map_or(Ok(()), |line| {
        Err(code.refusal("the contracts are not the ones that the spec demands", line))
    })
}

/// The part of [`verify`] that reasons about `code`, without comparing it to what the compiler emits.
pub fn prove_alone(
    analysis: &Analysis,
    code: &Code,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    prove_file(analysis, code, &code.parse()?, backend, solver)
}

fn prove_file(
    analysis: &Analysis,
    code: &Code,
    file: &syn::File,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    if analysis.plan.proof_method == ProofMethod::Direct {
        return prove_shipped(analysis, code, file, backend, solver);
    }
    let names = choices::names(file, analysis);
    let program = rust::read(file).map_err(|unclear| code.unclear(unclear))?;
    let interface = interface::check(file, analysis, None).map_err(|unclear| code.unclear(unclear))?;
    let subjects = subjects::Subjects::new(analysis, names);
    let reading = Reading { analysis, code, program, subjects, interface, ranges: None };
    let (prover, findings) = match backend {
        Backend::Smt => {
            let prover = smt::Prover::new(&reading, solver)?;
            (prover.solver.description.clone(), prover.everything()?)
        }
        #[cfg(feature = "cli")]
        Backend::Viper(options) => {
            let both =
                [viper::prove(&reading, options, solver)?, smt::Prover::new(&reading, solver)?.demands()?];
            ("Viper's Silicon".into(), both.into_iter().sum())
        }
    };
    failure::report(analysis, code, findings.failures)
        .map_or(Ok(Proof { prover, goals: findings.goals, unchecked: None }), Err)
}

/// A monitor that keeps its verdict has no contracts, so `file` without its model is proved against the spec directly.
fn prove_shipped(
    analysis: &Analysis,
    code: &Code,
    file: &syn::File,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    let Analysis { spec, plan, .. } = analysis;
    let novelty = if spec.tables.is_empty() { "formatted messages" } else { "instances" };
    if !matches!(backend, Backend::Smt) {
        return Err(Error::environment(format!("Viper does not take {novelty}; leave out `--with viper`")));
    }
    let is_too_long = |period: &Period| i128::from(period.whole_nanos()) >= logic::Stamp::HORIZON / 2;
    if demand::Deadlines::of(analysis).all().any(is_too_long) {
        return Err(Error::environment(format!(
            "the proof does not take {novelty} together with a period of 2^62 ns (146 years) or more"
        )));
    }
    let file = rust::without_model(file).map_err(|unclear| code.unclear(unclear))?;
    let lowered = lower::lower(spec, plan);
    let names = choices::names(&file, analysis);
    let faulting = choices::faulting_streams(&file, spec, &Names::with(analysis, &names));
    let program = rust::read_shipped(&file).map_err(|unclear| code.unclear(unclear))?;
    let interface =
        interface::check(&file, analysis, Some(faulting)).map_err(|unclear| code.unclear(unclear))?;
    let subjects = subjects::Subjects::new(analysis, names);
    let reading = Reading { analysis, code, program, subjects, interface, ranges: Some(lowered.ranges) };
    let prover = smt::Prover::new(&reading, solver)?;
    let findings = prover.demands()?;
    let proof = Proof { prover: prover.solver.description.clone(), goals: findings.goals, unchecked: None };
    failure::report(analysis, code, findings.failures).map_or(Ok(proof), Err)
}

/// As [`verify`], unless `earlier` is the record of this very spec and code. Returns that record.
pub(crate) fn verify_once(
    analysis: &Analysis,
    parallel: bool,
    solver: &solver::Options,
    earlier: &[u8],
) -> Result<String, Error> {
    // The texts themselves, since two hashes could agree by chance. The code names the compiler's version.
    let profiles = Profiles::emit(analysis, parallel)?;
    let proved = [analysis.source.text(), &profiles.ghost.text, &profiles.shipped.text].join("\0");
    if earlier != proved.as_bytes() {
        verify_against(&profiles, analysis, None, &Backend::Smt, solver)?;
    }
    Ok(proved)
}
