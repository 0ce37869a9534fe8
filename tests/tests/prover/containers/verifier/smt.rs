//! Puts the claims of one proof to z3.

use super::clause::{Clause, clauses};
use super::term::{Bitwise, Operator, Sort, Term};
use super::{Failure, Fallible, Stop};
use lola_build::internal::solver::{Answer, Options, Session, Solver};
use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;
use std::sync::LazyLock;
use std::time::Duration;

/// z3 counts its own steps, so that no answer depends on the machine's speed.
const SETTINGS: &str = "(set-option :auto_config false)
(set-option :rlimit 150000000)
";
/// z3 instantiates at every trigger and nowhere else, and therefore gives up soon on a wrong goal.
const QUANTIFIER_SETTINGS: &str = "(set-option :smt.mbqi false)
(set-option :smt.relevancy 0)
";
const PATIENCE: Duration = Duration::from_secs(600);

/// With `LOLA_KEEP=FOLDER`, its input is saved there.
static Z3: LazyLock<Solver> = LazyLock::new(|| {
    let keep = std::env::var_os("LOLA_KEEP").map(Into::into);
    Solver::find(&Options { program: Some("z3".into()), keep, timeout: None }).unwrap()
});

/// What a contract says of how to ask the solver. No answer is wrong for that.
#[derive(Clone, Copy)]
pub struct Hints {
    /// How many values a quantifier may range over in a case.
    pub case_size: i128,
    /// Whether it needs z3's newer solver for arithmetic. The older one is several times faster on the other proofs.
    pub is_nonlinear: bool,
}

/// What a run of a proof has met. Each claim may rest on the facts before it.
pub enum Claim {
    Fact(Term),
    Goal(Term, String),
    /// A condition that the facts must allow.
    Possible(Term, String),
}

/// Proves each goal, and gives the number of questions that took.
pub fn prove_goals(name: &str, claims: &[Claim], hints: Hints) -> Result<usize, Failure> {
    let mut script = Script::start(name, hints, true);
    let mut proved = HashSet::new();
    for claim in claims {
        match claim {
            Claim::Fact(fact) => clauses(*fact)?.iter().for_each(|clause| script.assert_clause(clause)),
            Claim::Goal(goal, what) => {
                // The variables of a clause are free in its body, so they stand for any values.
                for Clause { body, .. } in clauses(*goal)? {
                    let is_new = body.known_truth() != Some(true) && proved.insert(body);
                    if is_new && script.check(body.negated(), what) != Answer::Unsat {
                        return Err(Failure::NotProved(what.clone()));
                    }
                }
            }
            Claim::Possible(..) => {}
        }
    }
    Ok(proved.len())
}

/// Finds a case for each condition that must be possible, with each quantifier written out.
pub fn find_cases(name: &str, claims: &[Claim], hints: Hints) -> Result<(), Failure> {
    let mut script = Script::start(&format!("{name}-cases"), hints, false);
    let mut found = HashSet::new();
    for claim in claims {
        match claim {
            Claim::Fact(fact) => {
                found.clear();
                script.assert(written_out(*fact, hints.case_size)?);
            }
            Claim::Possible(condition, what) => {
                if found.insert(*condition) && script.check(*condition, what) != Answer::Sat {
                    return Err(Failure::Vacuous(what.clone()));
                }
            }
            Claim::Goal(..) => {}
        }
    }
    Ok(())
}

fn written_out(fact: Term, size: i128) -> Fallible<Term> {
    Ok(clauses(fact)?.iter().map(|clause| clause.written_out(size)).fold(true.into(), Term::and))
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Refused(what) => Self::Unreadable(what),
            Stop::Diverged => Self::Unreadable("a proof that never ends".into()),
        }
    }
}

struct Script {
    session: Session,
    /// Commands that the solver has not been sent yet.
    pending: String,
    declared: BTreeSet<String>,
    bounded: HashSet<Term>,
    /// Whether the range of a function is stated once for all operands, or for each that it is applied to.
    has_quantifiers: bool,
}

impl Script {
    fn start(name: &str, hints: Hints, has_quantifiers: bool) -> Self {
        let arithmetic = if hints.is_nonlinear { 6 } else { 2 };
        let quantifiers = if has_quantifiers { QUANTIFIER_SETTINGS } else { "" };
        let settings = format!("{SETTINGS}{quantifiers}(set-option :smt.arith.solver {arithmetic})\n");
        let session = Z3.start(name, &settings).unwrap();
        let pending = "(declare-fun bitwise (Int Int Int) Int)\n".to_owned();
        Self { session, pending, declared: BTreeSet::new(), bounded: HashSet::new(), has_quantifiers }
    }

    fn assert(&mut self, fact: Term) {
        self.declare(fact);
        _ = writeln!(self.pending, "(assert {})", text(fact));
    }

    fn assert_clause(&mut self, clause: &Clause) {
        if clause.binders.is_empty() {
            return self.assert(clause.body);
        }
        let patterns = clause.patterns();
        patterns.iter().flatten().chain([&clause.body]).for_each(|term| self.declare(*term));
        let variables = Vec::from_iter(clause.binders.iter().map(|binder| binder.variable));
        self.assert_for_all(&variables, clause.body, &patterns);
    }

    fn assert_for_all(&mut self, variables: &[Term], body: Term, patterns: &[Vec<Term>]) {
        let variables =
            String::from_iter(variables.iter().map(|variable| format!("({} Int)", name(*variable))));
        let pattern = |terms: &Vec<Term>| {
            format!(" :pattern ({})", String::from_iter(terms.iter().map(|term| call(*term))))
        };
        let patterns = String::from_iter(patterns.iter().map(pattern));
        _ = writeln!(self.pending, "(assert (forall ({variables}) (! {} :weight 0{patterns})))", text(body));
    }

    fn check(&mut self, condition: Term, what: &str) -> Answer {
        self.declare(condition);
        let pending = std::mem::take(&mut self.pending);
        let commands = format!("{pending}; {what}\n(push)\n(assert {})\n(check-sat)\n(pop)", text(condition));
        self.session.check(&commands, PATIENCE).unwrap()
    }

    /// Declares the functions in `term`, with their ranges.
    fn declare(&mut self, term: Term) {
        for part in term.parts() {
            let node = part.node();
            let Operator::Apply(function) = &node.operator else { continue };
            let is_new = self.declared.insert(function.name.clone());
            if is_new {
                let operands = "Int ".repeat(node.operands.len());
                let result = if function.sort == Sort::Bool { "Bool" } else { "Int" };
                _ = writeln!(self.pending, "(declare-fun |{}| ({operands}) {result})", function.name);
            }
            let Sort::UpTo(greatest) = function.sort else { continue };
            let is_in_range = |value: Term| Term::number(0).at_most(value).and(value.at_most(greatest));
            if node.operands.is_empty() || !self.has_quantifiers {
                if self.bounded.insert(part) {
                    self.assert(is_in_range(part));
                }
            } else if is_new {
                self.declare(greatest);
                let variables = Vec::from_iter(node.operands.iter().map(|_| Term::variable("operand")));
                let general = Term::new(node.operator.clone(), &variables);
                self.assert_for_all(&variables, is_in_range(general), &[vec![general]]);
            }
        }
    }
}

/// `term` in SMT-LIB, with a `let` for each part.
fn text(term: Term) -> String {
    let parts = Vec::from_iter(term.parts().into_iter().filter(|part| !part.node().operands.is_empty()));
    let lets =
        String::from_iter(parts.iter().map(|part| format!("(let (({} {}))", name(*part), call(*part))));
    format!("{lets}{}{}", name(term), ")".repeat(parts.len()))
}

fn name(term: Term) -> String {
    let node = term.node();
    match &node.operator {
        Operator::Truth(truth) => truth.to_string(),
        Operator::Number(number) if *number < 0 => format!("(- {})", -number),
        Operator::Number(number) => number.to_string(),
        Operator::Apply(function) if node.operands.is_empty() => format!("|{}|", function.name),
        _ => format!("t{}", term.0),
    }
}

/// The operator of `term`, applied to the names of its operands.
fn call(term: Term) -> String {
    let node = term.node();
    let operands = Vec::from_iter(node.operands.iter().map(|operand| name(*operand))).join(" ");
    let operator = match &node.operator {
        Operator::Apply(function) => return format!("(|{}| {operands})", function.name),
        Operator::Truncate(width) => {
            let size = 1_i128 << width;
            return format!("(ite (< (- 1) {operands} {size}) {operands} (mod {operands} {size}))");
        }
        Operator::Bitwise(operator) => {
            return match (operator, node.operands[1].known_number()) {
                (Bitwise::ShiftRight, Some(by @ 0..64)) => {
                    format!("(div {} {})", name(node.operands[0]), 1_i128 << by)
                }
                // As a number it is unknown. `Term::bit` knows its bits.
                _ => format!("(bitwise {} {operands})", *operator as u8),
            };
        }
        Operator::Not => "not",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Choice => "ite",
        Operator::Equal => "=",
        Operator::Less => "<",
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "div",
        Operator::Remainder => "mod",
        Operator::Truth(_) | Operator::Number(_) | Operator::ForAll | Operator::Triggered => {
            unreachable!("a clause has no quantifier, and a constant has no operands")
        }
    };
    format!("({operator} {operands})")
}
