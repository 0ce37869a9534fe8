//! A small verifier for the Rust that lola-core's containers are written in.
//!
//! A *proof* is a function with `#[proof]` in a file of `contracts/`. Such a file has Rust's syntax, but only this
//! verifier runs it, on unknown values and together with the real source. Whatever could panic in that source becomes a
//! goal for z3. In a contract, integers do not overflow, privacy and moves are ignored, and there are these words:
//!
//! | word | meaning |
//! | --- | --- |
//! | `let x: T = any()`, `const N: T = any()` | any value of the type. A constant or a `type` is also the source's generic parameter of that name |
//! | `Int`, `Map<T>` | all integers; an array with every integer as an index |
//! | `assume(c)`, `assert!(c, "claim")` | a premise; a goal, for which the premises must allow a case |
//! | `possible(c)` | the premises must allow a case in which `c` holds |
//! | `all(a..b, \|i\| c)`, `implies(a, b)`, `bit(word, i)` | formulas |
//! | `on(a, b, c)` | `c`, which the solver instantiates where it meets terms like `a` and `b` |
//! | `invariant("f", n, \|x, round\| c)` | the invariant of loop `n` in `f`, about its variable `x` after `round` rounds. `old(x)` is from before the loop |
//! | `decreases("f", n, \|x\| m)` | a measure by which that loop ends |
//! | `opaque("f", m)` | proves that `f` gives at most `m`, and hides the rest of it from the solver |
//! | `const CASE_SIZE` | how many values a quantifier may range over in the cases that are looked for |
//! | `const IS_NONLINEAR` | whether the goals turn on products of two variables |

mod call;
mod clause;
mod executor;
mod expression;
mod integer;
mod library;
mod loops;
mod pattern;
mod place;
mod program;
mod smt;
mod syntax;
mod term;
mod types;
mod value;
mod words;

use call::Callable;
use executor::{Executor, Frame, Mode};
use program::{Definition, Home, Program};
use smt::Hints;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// What is proved.
    Code,
    /// What the functions of other crates do.
    Library,
    Contract,
}

#[derive(Clone)]
pub struct Source {
    pub path: &'static str,
    pub text: String,
    pub origin: Origin,
    /// The macros that are left out.
    pub unread: &'static [&'static str],
}

#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// Rust that the verifier does not model.
    Unreadable(String),
    NotProved(String),
    /// The premises may allow no case.
    Vacuous(String),
}

/// Why code has no value.
enum Stop {
    /// Every case has left it, by `return` or `break`.
    Diverged,
    Refused(String),
}

type Fallible<T> = Result<T, Stop>;

fn refuse<T>(what: impl Into<String>) -> Fallible<T> {
    Err(Stop::Refused(what.into()))
}

/// A function of the code, by its file and line.
pub type Position = (&'static str, usize);

pub struct Proved {
    pub goals: usize,
    pub executed: BTreeSet<Position>,
}

/// Code with its contracts. It stays on the thread that read it, which needs a deep stack.
pub struct Verifier {
    program: &'static Program,
}

impl Verifier {
    pub fn read(sources: &[Source]) -> Result<Self, Failure> {
        Ok(Self { program: Box::leak(Box::new(Program::read(sources)?)) })
    }

    /// The names of the proofs.
    pub fn proofs(&self) -> &[String] {
        &self.program.proofs
    }

    /// All functions of the code, with their names.
    pub fn functions(&self) -> Vec<(Position, String)> {
        let items =
            self.program.items.iter().flat_map(|(name, all)| all.iter().map(move |item| (name, item)));
        let functions = items.filter_map(|(name, item)| match item {
            (Definition::Function(signature, _), Home { file, origin: Origin::Code, .. }) => {
                Some(((*file, signature.ident.span().start().line), name.clone()))
            }
            _ => None,
        });
        functions.collect()
    }

    /// Runs one proof. `name` is for the file that keeps the solver's input.
    pub fn verify(&self, proof: &str, name: &str) -> Result<Proved, Failure> {
        term::forget_all();
        let mut executor = Executor::new(self.program);
        let hints = executor.run(proof).map_err(|stop| match stop {
            Stop::Refused(what) => Stop::Refused(executor.located(&what)),
            Stop::Diverged => stop,
        })?;
        let goals = smt::prove_goals(name, &executor.claims, hints)?;
        smt::find_cases(name, &executor.claims, hints)?;
        Ok(Proved { goals, executed: executor.executed })
    }
}

impl Executor {
    fn new(program: &'static Program) -> Self {
        Self {
            program,
            memory: <_>::default(),
            frame: Frame::new(Home { file: "", origin: Origin::Contract, owner: "".into() }, String::new()),
            depth: 0,
            reached: true.into(),
            mode: Mode::Running,
            claims: Vec::new(),
            annotations: <_>::default(),
            constants: <_>::default(),
            opaque: <_>::default(),
            executed: <_>::default(),
        }
    }

    /// Collects the claims of a proof, and gives its hints.
    fn run(&mut self, proof: &str) -> Fallible<Hints> {
        for name in self.program.unknowns.clone() {
            if let Some((Definition::Constant(ty, value), _)) = self.program.find(&name)? {
                let value = self.evaluate_as(value, ty)?;
                self.constants.insert(name, value);
            }
        }
        let Some((Definition::Function(signature, body), home)) = self.program.find(proof)? else {
            return refuse(format!("the proof `{proof}`"));
        };
        self.call(&Callable::Function(signature, body, home), Vec::new())?;
        let size = self.constants.get("CASE_SIZE").map(|size| size.integer()).transpose()?;
        let is_nonlinear = self.constants.get("IS_NONLINEAR").map(|truth| truth.truth()).transpose()?;
        Ok(Hints {
            case_size: size.and_then(|size| size.known_number()).unwrap_or(3),
            is_nonlinear: is_nonlinear == Some(true.into()),
        })
    }
}
