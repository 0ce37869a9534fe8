//! Loops, by induction: one round runs from any state that satisfies the loop's invariant.

use super::call::Callable;
use super::executor::{Executor, Frame, Mode};
use super::integer::IntegerType;
use super::place::{Memory, Path};
use super::term::Term;
use super::value::Value;
use super::{Fallible, Stop, refuse};
use std::collections::HashMap;
use std::rc::Rc;

/// A function, and the number of a loop in it from 0. `for_each` and `fold` count as loops.
pub type LoopName = (String, usize);

/// What a proof has said of loops. Each is a closure whose parameters name variables at the loop, or `round`.
#[derive(Default)]
pub struct Annotations {
    pub invariants: HashMap<LoopName, Rc<Callable>>,
    /// For a `while`: a number that each round lowers, and that is not negative before a round.
    pub measures: HashMap<LoopName, Rc<Callable>>,
    /// The variables before the loop of which an annotation is being evaluated, for `old`.
    pub before: Vec<Value>,
}

/// A loop that is being proved.
struct Induction {
    invariant: Rc<Callable>,
    measure: Option<Rc<Callable>>,
    /// The number of rounds of a loop over items.
    rounds: Option<Term>,
    before: Memory,
    line: usize,
}

impl Executor {
    pub fn while_loop(&mut self, it: &'static syn::ExprWhile) -> Fallible<Value> {
        self.frame.line = it.while_token.span.start().line;
        self.repeat(std::ptr::from_ref(it).addr(), None, &|this, _| {
            this.conditional(
                |this| this.evaluate(&it.cond)?.truth(),
                |this| this.block(&it.body),
                Self::leave_loop,
            )
        })
    }

    pub fn for_loop(&mut self, it: &'static syn::ExprForLoop) -> Fallible<Value> {
        let iterable = self.evaluate(&it.expr)?;
        self.frame.line = it.for_token.span.start().line;
        self.each(std::ptr::from_ref(it).addr(), iterable, |this, item| {
            this.scoped(|this| {
                let item = this.temporary(item);
                this.bind(&it.pat, item, false)?;
                this.block(&it.body)
            })
        })
    }

    /// Runs `body` on each item. `site` is the address of the loop in the syntax tree.
    pub fn each(
        &mut self,
        site: usize,
        iterable: Value,
        body: impl Fn(&mut Self, Value) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let (items, filter) = match iterable {
            Value::Filtered(items, filter) => (items, Some(filter)),
            _ => (self.items(iterable)?, None),
        };
        let visit = |this: &mut Self, item| match &filter {
            None => body(this, item),
            Some(filter) => {
                let (is_kept, item) = this.call(filter, vec![item])?.as_option()?;
                this.branch(is_kept, |this| body(this, item), |_| Ok(Value::unit()))
            }
        };
        self.repeat(site, Some(items.len), &|this, round| {
            this.branch(round.below(items.len), |this| visit(this, items.at(round)?), Self::leave_loop)
        })
    }

    /// `break`.
    pub fn leave_loop(&mut self) -> Fallible<Value> {
        let Some(exit) = self.frame.exits.last_mut() else { return refuse("`break` outside a loop") };
        *exit = exit.or(self.reached);
        Err(Stop::Diverged)
    }

    fn repeat(
        &mut self,
        site: usize,
        rounds: Option<Term>,
        body: &dyn Fn(&mut Self, Term) -> Fallible<Value>,
    ) -> Fallible<Value> {
        self.require_running("a loop")?;
        let induction = self.induction(site, rounds)?;
        let holds_at_first = self.annotation(&induction, &induction.invariant, Term::number(0))?.truth()?;
        self.prove(holds_at_first, "the invariant of a loop may not hold at its start");

        // A round shows what it changes. It is run again with that unknown, until it changes nothing more.
        let reached = self.reached;
        let claims = self.claims.len();
        let returns = self.frame.returns.len();
        let mut changed: Vec<Path> = Vec::new();
        for _ in 0..3 {
            self.claims.truncate(claims);
            self.frame.returns.truncate(returns);
            self.memory = induction.before.clone();
            self.reached = reached;
            changed.iter().try_for_each(|path| self.memory.forget(path))?;
            let exit = self.any_round(&induction, body)?;
            let known = changed.len();
            for path in &self.memory.written[induction.before.written.len()..] {
                if path.variable < induction.before.variables.len() && !changed.contains(path) {
                    changed.push(path.clone());
                }
            }
            if changed.len() == known {
                self.restore_unless(reached, &changed, &induction.before)?;
                self.reached = if self.frame.returns.len() == returns { reached } else { exit };
                return Ok(Value::unit());
            }
        }
        refuse("a loop that changes other places in each round")
    }

    fn induction(&mut self, site: usize, rounds: Option<Term>) -> Fallible<Induction> {
        if !self.frame.loops.contains(&site) {
            self.frame.loops.push(site);
        }
        let number = self.frame.loops.iter().take_while(|other| **other != site).count();
        let name = (self.frame.function.clone(), number);
        let measure = self.annotations.measures.get(&name).cloned();
        match self.annotations.invariants.get(&name).cloned() {
            None => refuse(format!("loop {number}, which has no invariant")),
            Some(_) if rounds.is_none() && measure.is_none() => {
                refuse(format!("loop {number}, which has no measure"))
            }
            Some(invariant) => Ok(Induction {
                invariant,
                measure,
                rounds,
                before: self.memory.clone(),
                line: self.frame.line,
            }),
        }
    }

    /// Shows that a round keeps the invariant. It goes on with the cases that leave the loop, and gives their condition.
    fn any_round(
        &mut self,
        induction: &Induction,
        body: &dyn Fn(&mut Self, Term) -> Fallible<Value>,
    ) -> Fallible<Term> {
        let round = Term::variable("round");
        let zero = Term::number(0);
        let is_in_range = induction.rounds.map_or(true.into(), |rounds| round.within(zero, rounds.offset(1)));
        let holds = self.annotation(induction, &induction.invariant, round)?.truth()?;
        self.assume(is_in_range.and(holds));
        let measure = |this: &mut Self| {
            induction
                .measure
                .as_ref()
                .map(|measure| this.annotation(induction, measure, round)?.integer())
                .transpose()
        };
        let earlier = measure(self)?;

        self.frame.exits.push(false.into());
        let (_, goes_on) = self.run_from(self.reached, |this| body(this, round))?;
        let exit = self.frame.exits.pop().unwrap_or(false.into());

        self.reached = goes_on;
        self.frame.line = induction.line;
        self.demand_case(true.into());
        let holds_again = self.annotation(induction, &induction.invariant, round.offset(1))?.truth()?;
        self.prove(holds_again, "a round may break the invariant of its loop");
        if let Some((earlier, later)) = earlier.zip(measure(self)?) {
            self.prove(zero.at_most(earlier).and(later.below(earlier)), "a loop may not end");
        }
        self.assume(false.into());
        Ok(exit)
    }

    /// Where the loop is not reached, it has changed nothing.
    fn restore_unless(&mut self, is_reached: Term, changed: &[Path], before: &Memory) -> Fallible<()> {
        for variable in std::collections::BTreeSet::from_iter(changed.iter().map(|path| path.variable)) {
            let later = self.memory.variables[variable].clone();
            self.memory.variables[variable] = later.merged(is_reached, before.variables[variable].clone())?;
        }
        Ok(())
    }

    /// The value of an invariant or a measure now, after so many rounds.
    fn annotation(&mut self, induction: &Induction, annotation: &Callable, round: Term) -> Fallible<Value> {
        let Callable::Closure(closure, around) = annotation else {
            return refuse("an annotation that is no closure");
        };
        let mut frame = Frame { returns: vec![], ..around.clone() };
        for parameter in &closure.inputs {
            let syn::Pat::Ident(parameter) = parameter else { return refuse("a pattern in an annotation") };
            let name = parameter.ident.to_string();
            let variable = match self.frame.variable(&name) {
                _ if name == "round" => self.memory.allocate(Value::Integer(round, IntegerType::Exact)),
                Some(variable) => variable,
                None => {
                    return refuse(format!(
                        "a loop without the variable `{name}`, which its proof speaks of"
                    ));
                }
            };
            frame.scope.push((name, variable));
        }
        self.annotations.before.clone_from(&induction.before.variables);
        self.apart(Mode::Describing, |this| this.in_frame(frame, |this| this.evaluate(&closure.body)))
    }
}
