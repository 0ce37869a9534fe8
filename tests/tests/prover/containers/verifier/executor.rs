//! The state of a symbolic run, and its statements and branches.
//!
//! Both sides of a branch run, one after the other. Each write and each goal is guarded by the condition under
//! which it is reached, so there is only ever one state.

use super::loops::Annotations;
use super::place::{Memory, Place};
use super::program::{Home, Program};
use super::smt::Claim;
use super::term::Term;
use super::value::Value;
use super::{Fallible, Origin, Stop, refuse};
use std::collections::{BTreeSet, HashMap};
use syn::{Expr, Stmt};

/// One call of a function or a closure.
#[derive(Clone)]
pub struct Frame {
    pub home: Home,
    /// As `Type::name`. A closure has that of the function around it.
    pub function: String,
    /// The variables in scope, with the innermost last.
    pub scope: Vec<(String, usize)>,
    /// Each `return` so far, with the condition under which it is reached.
    pub returns: Vec<(Term, Value)>,
    /// The addresses of the loops that have been met, in that order.
    pub loops: Vec<usize>,
    /// For each loop that runs, the condition under which it is left.
    pub exits: Vec<Term>,
    pub line: usize,
}

impl Frame {
    pub fn new(home: Home, function: String) -> Self {
        Self { home, function, scope: vec![], returns: vec![], loops: vec![], exits: vec![], line: 0 }
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.scope.iter().rev().find(|(own, _)| own == name).map(|(_, variable)| *variable)
    }
}

/// What becomes of a condition without which code would panic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// It is a goal.
    Running,
    /// It is a fact, since rustc evaluates this code and would refuse the program.
    Compiling,
    /// It is dropped, since this code only builds a formula, and has no effects.
    Describing,
}

pub struct Executor {
    pub program: &'static Program,
    pub memory: Memory,
    pub frame: Frame,
    /// How many frames lie below it.
    pub depth: usize,
    /// The condition under which the present code is reached.
    pub reached: Term,
    pub mode: Mode,
    pub claims: Vec<Claim>,
    pub annotations: Annotations,
    /// The constants of the contracts, which are unknown but the same at each use.
    pub constants: HashMap<String, Value>,
    /// The functions that are known only by a bound on their result, with their greatest result.
    pub opaque: HashMap<String, Term>,
    /// The functions that have run with all their goals, by file and line.
    pub executed: BTreeSet<(&'static str, usize)>,
}

impl Executor {
    pub fn is_in_contract(&self) -> bool {
        self.frame.home.origin == Origin::Contract
    }

    /// `what`, with where it is.
    pub fn located(&self, what: &str) -> String {
        format!("{}:{}: in `{}`, {what}", self.frame.home.file, self.frame.line, self.frame.function)
    }

    pub fn assume(&mut self, fact: Term) {
        self.claims.push(Claim::Fact(self.reached.implies(fact)));
    }

    pub fn prove(&mut self, goal: Term, what: &str) {
        self.claims.push(Claim::Goal(self.reached.implies(goal), self.located(what)));
    }

    /// Demands a case in which this code is reached and `condition` holds.
    pub fn demand_case(&mut self, condition: Term) {
        self.claims.push(Claim::Possible(self.reached.and(condition), self.located("no case comes here")));
    }

    /// Notes that code panics unless `condition` holds. A contract has no such conditions: all its operations are total.
    pub fn check(&mut self, condition: Term, what: &str) {
        match self.mode {
            _ if self.is_in_contract() => {}
            Mode::Running => self.prove(condition, what),
            Mode::Compiling => self.assume(condition),
            Mode::Describing => {}
        }
    }

    /// Runs code that does not depend on where it is reached, and may change no variable that exists.
    pub fn apart<T>(&mut self, mode: Mode, run: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let mode = if self.mode == Mode::Describing { self.mode } else { mode };
        let outer_mode = std::mem::replace(&mut self.mode, mode);
        let reached = std::mem::replace(&mut self.reached, true.into());
        let frozen = std::mem::replace(&mut self.memory.frozen, self.memory.variables.len());
        let result = run(self)?;
        self.mode = outer_mode;
        self.reached = reached;
        self.memory.frozen = frozen;
        Ok(result)
    }

    pub fn declare(&mut self, name: String, value: Value) {
        let variable = self.memory.allocate(value);
        self.frame.scope.push((name, variable));
    }

    pub fn temporary(&mut self, value: Value) -> Place {
        Place::variable(self.memory.allocate(value))
    }

    /// Runs `then` where `condition` holds, and `otherwise` where it does not.
    pub fn branch(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> Fallible<Value>,
        otherwise: impl FnOnce(&mut Self) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let before = self.reached;
        let starts = [before.and(condition), before.and(condition.negated())];
        let (first, first_end) = self.run_from(starts[0], then)?;
        let (second, second_end) = self.run_from(starts[1], otherwise)?;
        self.reached = if [first_end, second_end] == starts { before } else { first_end.or(second_end) };
        if self.reached.known_truth() == Some(false) {
            return Err(Stop::Diverged);
        }
        first.merged(condition, second)
    }

    /// The value of code that is reached if `start` holds, and the condition under which it comes to its end.
    pub fn run_from(
        &mut self,
        start: Term,
        run: impl FnOnce(&mut Self) -> Fallible<Value>,
    ) -> Fallible<(Value, Term)> {
        self.reached = start;
        match if start.known_truth() == Some(false) { Err(Stop::Diverged) } else { run(self) } {
            Ok(value) => Ok((value, self.reached)),
            Err(Stop::Diverged) => Ok((Value::Unset, false.into())),
            Err(refusal) => Err(refusal),
        }
    }

    /// Runs code whose variables are not seen after it.
    pub fn scoped<T>(&mut self, run: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let outer = self.frame.scope.len();
        let result = run(self);
        self.frame.scope.truncate(outer);
        result
    }

    pub fn block(&mut self, block: &'static syn::Block) -> Fallible<Value> {
        self.scoped(|this| {
            block.stmts.iter().try_fold(Value::unit(), |_, statement| this.statement(statement))
        })
    }

    fn statement(&mut self, statement: &'static Stmt) -> Fallible<Value> {
        match statement {
            Stmt::Expr(expression, None) => return self.evaluate(expression),
            Stmt::Expr(expression, Some(_)) => _ = self.evaluate(expression)?,
            Stmt::Local(local) => self.local(local)?,
            Stmt::Macro(statement) => _ = self.assertion(&statement.mac)?,
            Stmt::Item(_) => return refuse("an item inside a function"),
        }
        Ok(Value::unit())
    }

    fn local(&mut self, local: &'static syn::Local) -> Fallible<()> {
        self.frame.line = local.let_token.span.start().line;
        let place = match (&local.init, &local.pat) {
            (None, _) => self.temporary(Value::Unset),
            (Some(init), syn::Pat::Type(typed)) => {
                let value = self.evaluate_as(&init.expr, &typed.ty)?;
                self.temporary(value)
            }
            (Some(init), _) => self.place(&init.expr)?,
        };
        let outer = self.frame.scope.len();
        let matches = self.bind(&local.pat, place, false)?;
        if let Some((_, otherwise)) = local.init.as_ref().and_then(|init| init.diverge.as_ref()) {
            let bound = self.frame.scope.split_off(outer);
            self.branch(matches, |_| Ok(Value::Unset), |this| this.evaluate(otherwise))?;
            self.frame.scope.extend(bound);
        }
        Ok(())
    }

    /// `assert!`, the only macro in a function.
    pub fn assertion(&mut self, call: &syn::Macro) -> Fallible<Value> {
        let arguments =
            call.parse_body_with(syn::punctuated::Punctuated::<Expr, syn::Token![,]>::parse_terminated);
        let arguments = Vec::from_iter(arguments.into_iter().flatten()).leak();
        let (true, [condition, message @ ..]) = (call.path.is_ident("assert"), &*arguments) else {
            return refuse("a macro other than `assert!`");
        };
        let holds = self.evaluate(condition)?.truth()?;
        self.frame.line = call.bang_token.span.start().line;
        match (self.is_in_contract(), self.mode, message) {
            (false, ..) => self.check(holds, "an assertion may fail"),
            (true, Mode::Running, [Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(claim), .. })]) => {
                self.demand_case(true.into());
                self.prove(holds, &format!("it is not proved that {}", claim.value()));
            }
            _ => return refuse("a claim without words, or inside a formula"),
        }
        Ok(Value::unit())
    }

    /// `if`, where the variables that `condition` binds are seen only by `then`.
    pub fn conditional(
        &mut self,
        condition: impl FnOnce(&mut Self) -> Fallible<Term>,
        then: impl FnOnce(&mut Self) -> Fallible<Value>,
        otherwise: impl FnOnce(&mut Self) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let outer = self.frame.scope.len();
        self.scoped(|this| {
            let holds = condition(this)?;
            this.branch(holds, then, |this| {
                this.frame.scope.truncate(outer);
                otherwise(this)
            })
        })
    }

    /// The first of `arms` that matches. rustc has checked that one does.
    pub fn arms(&mut self, subject: &Place, arms: &'static [syn::Arm]) -> Fallible<Value> {
        match arms {
            [] => refuse("a `match` without arms"),
            [last] => self.scoped(|this| {
                let is_impossible =
                    this.bind(&last.pat, subject.clone(), false)?.known_truth() == Some(false);
                if is_impossible { Err(Stop::Diverged) } else { this.evaluate(&last.body) }
            }),
            [first, rest @ ..] => self.conditional(
                |this| this.bind(&first.pat, subject.clone(), false),
                |this| this.evaluate(&first.body),
                |this| this.arms(subject, rest),
            ),
        }
    }

    /// `return value`.
    pub fn leave_with(&mut self, value: Value) -> Fallible<Value> {
        self.frame.returns.push((self.reached, value));
        Err(Stop::Diverged)
    }
}
