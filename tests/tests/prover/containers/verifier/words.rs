//! The words that only contracts have. `verifier/mod.rs` lists them.

use super::call::Callable;
use super::executor::{Executor, Mode};
use super::integer::IntegerType;
use super::loops::LoopName;
use super::program::{Definition, qualified};
use super::term::{Operator, Term};
use super::value::Value;
use super::{Fallible, refuse};
use std::rc::Rc;
use syn::Expr;

fn text(expression: &Expr) -> Fallible<String> {
    match expression {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Ok(text.value()),
        _ => refuse("something else where the name of a function should be"),
    }
}

impl Executor {
    /// Refuses `what` inside a formula, where its unknown values would have to depend on the variables of quantifiers.
    pub fn require_running(&self, what: &str) -> Fallible<()> {
        if self.mode == Mode::Running {
            Ok(())
        } else {
            refuse(format!("{what} inside a formula or a constant"))
        }
    }

    /// The value of a call, if its `name` is one of the words.
    pub fn contract_word(&mut self, name: &str, arguments: &[&'static Expr]) -> Fallible<Option<Value>> {
        let formula = match (name, arguments) {
            ("all", [range, body]) => self.for_all(range, body)?,
            ("on", [triggers @ .., body]) => {
                let mut operands = vec![self.evaluate(body)?.truth()?];
                for trigger in triggers {
                    let trigger = self.operand(trigger)?;
                    operands.push(trigger.truth().or(trigger.integer())?);
                }
                Term::new(Operator::Triggered, &operands)
            }
            ("implies", [premise, conclusion]) => {
                self.evaluate(premise)?.truth()?.implies(self.evaluate(conclusion)?.truth()?)
            }
            ("bit", [word, index]) => self.operand(word)?.integer()?.bit(self.operand(index)?.integer()?),
            ("old", [expression]) => return self.old(expression).map(Some),
            ("assume" | "possible" | "invariant" | "decreases" | "opaque", _) => {
                self.require_running(name)?;
                self.directive(name, arguments)?;
                return Ok(Some(Value::unit()));
            }
            _ => return Ok(None),
        };
        Ok(Some(Value::Bool(formula)))
    }

    fn directive(&mut self, name: &str, arguments: &[&'static Expr]) -> Fallible<()> {
        match (name, arguments) {
            ("assume", [fact]) => {
                let fact = self.evaluate(fact)?.truth()?;
                self.assume(fact);
            }
            ("possible", [condition]) => {
                let condition = self.evaluate(condition)?.truth()?;
                self.demand_case(condition);
            }
            ("invariant", [function, number, invariant]) => {
                let name = self.loop_name(function, number)?;
                let invariant = self.callable(invariant)?;
                self.annotations.invariants.insert(name, invariant);
            }
            ("decreases", [function, number, measure]) => {
                let name = self.loop_name(function, number)?;
                let measure = self.callable(measure)?;
                self.annotations.measures.insert(name, measure);
            }
            ("opaque", [function, greatest]) => {
                let greatest = self.evaluate(greatest)?.integer()?;
                self.make_opaque(text(function)?, greatest)?;
            }
            _ => return refuse(format!("`{name}` with these arguments")),
        }
        Ok(())
    }

    fn loop_name(&mut self, function: &Expr, number: &'static Expr) -> Fallible<LoopName> {
        let function = text(function)?;
        let (owner, name) = function.split_once("::").unwrap_or(("", &function));
        match self.evaluate(number)?.integer()?.known_number() {
            Some(number) => Ok((qualified(&self.resolved(owner)?, name), number as usize)),
            None => refuse("a loop whose number is not a literal"),
        }
    }

    fn callable(&mut self, expression: &'static Expr) -> Fallible<Rc<Callable>> {
        match self.evaluate(expression)? {
            Value::Function(callable) => Ok(callable),
            _ => refuse("something else where a closure should be"),
        }
    }

    fn for_all(&mut self, range: &'static Expr, body: &'static Expr) -> Fallible<Term> {
        let Value::Range(Some(start), Some(end), _) = self.evaluate(range)? else {
            return refuse("`all` without a range");
        };
        let body = self.callable(body)?;
        let variable = Term::variable("each");
        let argument = Value::Integer(variable, IntegerType::Exact);
        let holds = self.apart(Mode::Describing, |this| this.call(&body, vec![argument]))?.truth()?;
        Ok(Term::new(Operator::ForAll, &[variable, start, end, holds]))
    }

    fn old(&mut self, expression: &'static Expr) -> Fallible<Value> {
        let mut before = self.annotations.before.clone();
        let count = before.len();
        self.memory.variables[..count].swap_with_slice(&mut before);
        let value = self.operand(expression);
        self.memory.variables[..count].swap_with_slice(&mut before);
        value
    }

    /// Proves that a function of integers never panics and gives at most `greatest`. Later calls know only that, and
    /// that it is a function.
    fn make_opaque(&mut self, name: String, greatest: Term) -> Fallible<()> {
        let Some((Definition::Function(signature, body), home)) = self.program.find(&name)? else {
            return refuse(format!("the function `{name}`"));
        };
        if self.reached.known_truth() != Some(true) {
            return refuse("`opaque` under a condition");
        }
        let arguments = signature.inputs.iter().map(|parameter| match parameter {
            syn::FnArg::Typed(parameter) => self.unknown(&parameter.ty),
            syn::FnArg::Receiver(_) => refuse("an opaque method"),
        });
        let arguments = arguments.collect::<Fallible<_>>()?;
        let result = self.call(&Callable::Function(signature, body, home), arguments)?.integer()?;
        self.prove(result.at_most(greatest), &format!("`{name}` may give too much"));
        self.opaque.insert(name, greatest);
        Ok(())
    }
}
