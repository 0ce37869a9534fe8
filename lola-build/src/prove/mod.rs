//! Proves that the emitted Rust computes its spec. docs/verification.md says what is proved and what is trusted.
//!
//! `rust` reads the text back, `execute` runs it on unknown values, and `logic` puts the resulting goals to a
//! solver. `obligation`, `meaning`, `deadlines` and `interface` state the spec without the emitter's help.
//! `scan` compares `mod columns` with `step`.

mod choices;
mod code;
mod deadlines;
mod erase;
mod execute;
mod failure;
mod folding;
mod identity;
mod input;
mod interface;
mod logic;
mod looped;
mod meaning;
mod name_map;
mod obligation;
mod pattern;
mod released;
mod rust;
mod scan;
mod smt;
mod typed;
#[cfg(feature = "cli")]
pub mod viper;
pub mod written;

use crate::diagnostic::Error;
use crate::plan::{Analysis, Compilable, ProofMethod};
use crate::{emit, solver};
use code::Check;
use input::ProofInput;

pub use code::Code;
pub use pattern::inner_streams;
pub use released::Unchecked;
pub use typed::{TypedProof, prove as prove_typed_spec};

const NOT_SHIPPED: &str = "without its ghost parts, this is not the code that is shipped for the spec";

/// What it took to prove a monitor.
#[derive(Debug)]
pub struct Proof {
    /// The name and version of the solver or verifier.
    pub prover: String,
    pub goals: usize,
    /// What was left unchecked, if a file of an earlier release was accepted by the proof alone.
    pub unchecked: Option<Unchecked>,
    /// What this spec leaves trusted that others do not, each as a noun.
    pub trusted: Vec<String>,
    /// Whether a rewrite is among those only because the solver gave no answer.
    pub has_undecided_goal: bool,
}

impl Proof {
    fn add(&mut self, typed: TypedProof) {
        self.goals += typed.goals;
        let describe = |name| format!("the check of pacing, by which {name} finds the values that it reads");
        self.trusted.extend(typed.by_pacing.into_iter().map(describe));
    }

    fn add_rewrites(&mut self, rewrites: written::Rewrites) {
        self.goals += rewrites.goals;
        self.trusted.extend(rewrites.trusted);
        self.has_undecided_goal |= rewrites.has_undecided_goal;
    }
}

/// Who proves that the functions keep their contracts.
pub enum Backend {
    Smt,
    #[cfg(feature = "cli")]
    Viper(viper::Options),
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
    let profiles = Profiles::emit(analysis, parallel, &|options| emit::emit(analysis, options))?;
    verify_against(&profiles, analysis, code, backend, solver)
}

/// As [`verify`], with loops if the spec has them.
pub fn verify_compilable(
    compilable: &Compilable,
    code: Option<&Code>,
    parallel: bool,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    Profiles::of(compilable, parallel)?.verify(compilable, code, backend, solver)
}

/// What the compiler emits for a spec.
struct Profiles {
    ghost: Code,
    shipped: Code,
}

impl Profiles {
    fn of(compilable: &Compilable, parallel: bool) -> Result<Self, Error> {
        Self::emit(compilable.outermost(), parallel, &|options| emit::emit_compilable(compilable, options))
    }

    fn emit(
        analysis: &Analysis,
        parallel: bool,
        emit: &dyn Fn(emit::Options) -> Result<String, Error>,
    ) -> Result<Self, Error> {
        let text = emit(emit::Options { ghost: false, parallel })?;
        Ok(Self {
            ghost: Code::of_spec(analysis, emit(emit::Options { ghost: true, parallel })?),
            shipped: Code { name: "the shipped profile".into(), text },
        })
    }

    fn verify(
        &self,
        compilable: &Compilable,
        code: Option<&Code>,
        backend: &Backend,
        solver: &solver::Options,
    ) -> Result<Proof, Error> {
        match compilable {
            Compilable::Unrolled(analysis) => verify_against(self, analysis, code, backend, solver),
            Compilable::Looped(looped) => looped::verify(self, looped, code, backend, solver),
        }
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
    let file = code.parse(analysis).map_err(|error| blame(Check::Proof, error))?;
    let mut proof =
        prove_file(analysis, code, &file, backend, solver).map_err(|error| blame(Check::Proof, error))?;
    proof.add(typed::prove(analysis, solver)?);
    proof.add_rewrites(written::prove(analysis, solver)?);
    let unchecked =
        code.earlier_release().map(|release| Unchecked::new(release, input::method_for(analysis, &file)));
    match compare(analysis, code, file, profiles) {
        Ok(()) => Ok(proof),
        Err(_) if unchecked.is_some() => Ok(Proof { unchecked, ..proof }),
        Err(error) => Err(blame(Check::Comparison, error)),
    }
}

/// Compares a file with the compiler's text. A file can compute the spec and still promise less along the way, or
/// be other code than is shipped.
fn compare(analysis: &Analysis, code: &Code, mut file: syn::File, profiles: &Profiles) -> Result<(), Error> {
    let other_contract = if code.text == profiles.ghost.text {
        None
    } else {
        identity::first_difference(file.clone(), profiles.ghost.parse(analysis)?)
    };
    erase::erase(&mut file);
    if let Some(line) = identity::first_difference(file, profiles.shipped.parse(analysis)?) {
        return Err(code.refusal(NOT_SHIPPED, line));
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
    prove_file(analysis, code, &code.parse(analysis)?, backend, solver)
}

fn prove_file(
    analysis: &Analysis,
    code: &Code,
    file: &syn::File,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    let input = ProofInput::read(analysis, code, file).map_err(|rejection| code.rejected(rejection))?;
    prove_input(&input, backend, solver)
}

fn prove_input(input: &ProofInput, backend: &Backend, solver: &solver::Options) -> Result<Proof, Error> {
    let (prover, findings) = match backend {
        Backend::Smt => {
            let prover = smt::SmtProver::new(input, solver)?;
            let findings = match input.method {
                ProofMethod::Contracts => prover.contracts_and_obligations()?,
                ProofMethod::Direct => prover.obligations()?,
            };
            (prover.solver.description, findings)
        }
        #[cfg(feature = "cli")]
        Backend::Viper(_) if input.method == ProofMethod::Direct && !input.program.has_instance_contracts => {
            let Analysis { spec, plan, .. } = input.analysis;
            let construct = emit::lacking_contracts(spec, plan).unwrap_or(
                "instances beside a long array, or a file of an earlier release without contracts",
            );
            return Err(Error::environment(format!(
                "Viper does not take {construct}; leave out `--with viper`"
            )));
        }
        #[cfg(feature = "cli")]
        Backend::Viper(options) => {
            let contracts = viper::prove(input, options, solver)?;
            let obligations = smt::SmtProver::new(input, solver)?.obligations()?;
            ("Viper's Silicon".into(), [contracts, obligations].into_iter().sum())
        }
    };
    if let Some(error) = failure::report(input.analysis, input.code, findings.failures) {
        return Err(error);
    }
    Ok(Proof {
        prover,
        goals: findings.goals,
        unchecked: None,
        trusted: Vec::new(),
        has_undecided_goal: false,
    })
}

/// How the proof in a build has ended.
pub(crate) enum BuildProof {
    /// The record that spares the next build this proof.
    Complete(String),
    /// The solver left a goal about a rewrite open. This has [`Proof::trusted`], and the next build tries again.
    Incomplete(Vec<String>),
}

/// As [`verify`], unless `earlier` is the record of this very spec and code.
pub(crate) fn verify_once(
    compilable: &Compilable,
    parallel: bool,
    solver: &solver::Options,
    earlier: &[u8],
) -> Result<BuildProof, Error> {
    // The texts themselves, since two hashes could agree by chance. The code names the compiler's version.
    let profiles = Profiles::of(compilable, parallel)?;
    let proved =
        [compilable.outermost().source.text(), &profiles.ghost.text, &profiles.shipped.text].join("\0");
    if earlier != proved.as_bytes() {
        let proof = profiles.verify(compilable, None, &Backend::Smt, solver)?;
        if proof.has_undecided_goal {
            return Ok(BuildProof::Incomplete(proof.trusted));
        }
    }
    Ok(BuildProof::Complete(proved))
}
