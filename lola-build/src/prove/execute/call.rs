//! Calls, and the check of a function against its own contract.

use super::{CallFrame, Executor, LocalVariable, Scalar, Symbol, U64};
use crate::ir::Type;
use crate::prove::logic::Term;
use crate::prove::rust::{Block, Expr, ExprKind, Fallible, Function, reject};

pub struct Returned {
    pub result: Symbol,
    /// The first parameter after the call.
    pub receiver: Option<Symbol>,
}

impl Function {
    /// Whether its callers know only its contract. Every other function is run where it is called.
    pub fn is_opaque(&self) -> bool {
        !self.is_pure && matches!(self.owner.as_deref(), Some("Monitor" | "Finish" | "Timeline"))
    }
}

impl<'a> Executor<'a> {
    pub(super) fn method(&mut self, name: &str, written: &'a [Expr], line: usize) -> Fallible<Symbol> {
        // The receiver is read before the other arguments, which therefore must not change it.
        let arguments = self.purely(|executor| executor.evaluate_all(&written[..1]))?;
        let before = self.changes;
        let arguments = [arguments, self.evaluate_all(&written[1..])?].concat();
        if self.is_in_contract
            && let Some(result) = self.ghost_method(name, &arguments, line)?
        {
            return Ok(result);
        }
        let (result, changed) = match (name, arguments.as_slice()) {
            _ if self.changes != before => return reject(line, "an argument with effects"),
            (_, [Symbol::Struct(owner, _), ..]) => {
                let function = self.program.function(&format!("{owner}::{name}"), line)?;
                let Returned { result, receiver } = self.call(function, arguments, line)?;
                (result, receiver.filter(|_| function.mutates_self))
            }
            (_, [Symbol::Table(table), rest @ ..]) => self.table_method(name, table, rest, line)?,
            ("clear", [Symbol::List(_)]) => (Symbol::Unit, Some(Symbol::List(Term::ZERO))),
            ("push", [Symbol::List(list), item]) if item.is_plain() => {
                let item = self.terms.packed(&item.leaves());
                (Symbol::Unit, Some(Symbol::List(self.terms.followed_by(*list, item))))
            }
            ("is_just", [Symbol::List(list), condition, item]) if item.is_plain() => {
                let condition = self.scalar(condition, Type::Bool, line)?;
                (Symbol::bool(self.list_is_just(*list, condition, &item.leaves())), None)
            }
            (_, [Symbol::Window(..) | Symbol::Samples(..) | Symbol::Pane(..), ..]) => {
                self.window_method(name, &arguments, line)?
            }
            ("push_if", [trace @ Symbol::Trace(..), condition, value]) => {
                let condition = self.scalar(condition, Type::Bool, line)?;
                let longer = self.pushed(trace, value, line)?;
                (Symbol::Unit, Some(self.merged(condition, longer, trace.clone(), line)?))
            }
            ("push", [container, value]) => (Symbol::Unit, Some(self.pushed(container, value, line)?)),
            ("note" | "note_without_jump", [set, slot, fault]) => {
                (Symbol::Unit, Some(self.noted(set, slot, fault, line)?))
            }
            _ => (self.inspect(name, &arguments, line)?, None),
        };
        if let Some(changed) = changed {
            let Some(place) = written[0].as_place() else {
                return reject(line, "a change of a temporary value");
            };
            self.assign(&place, changed, line)?;
        }
        Ok(result)
    }

    pub fn call(
        &mut self,
        function: &'a Function,
        arguments: Vec<Symbol>,
        line: usize,
    ) -> Fallible<Returned> {
        if self.frame.frozen.is_some() && !function.is_pure {
            let path = &function.path;
            let what =
                format!("a call of `{path}`, which is not pure, in a contract, a task or a pure function");
            return reject(line, what);
        }
        self.called.insert(&function.path);
        if self.program.is_shipped && function.path == "Memory::store" {
            self.at_store =
                self.frame.locals.iter().map(|local| (local.name.clone(), local.value.clone())).collect();
        }
        if let Some(result) = self.known_result(function, &arguments) {
            return Ok(Returned { result, receiver: None });
        }
        self.inside(function, arguments, line, |executor| {
            let result = match executor.program.is_shipped {
                true => executor.run_checked(function)?,
                false => {
                    executor.prove_precondition(function)?;
                    if function.is_opaque() {
                        executor.call_by_contract(function)?
                    } else {
                        executor.run(function)?
                    }
                }
            };
            Ok(Returned { result, receiver: executor.frame.locals.first().map(|first| first.value.clone()) })
        })
    }

    /// Runs a function of the shipped code, and checks its contract on this call. That of an entry point is left for later.
    fn run_checked(&mut self, function: &'a Function) -> Fallible<Symbol> {
        let has_contract = !function.requires.is_empty() || !function.ensures.is_empty();
        if !has_contract || function.owner.as_deref() == Some("Monitor") {
            return self.run(function);
        }
        self.prove_precondition(function)?;
        let at_entry = self.frame.locals.clone();
        let result = self.run(function)?;
        self.prove_postcondition(function, at_entry, result.clone())?;
        Ok(result)
    }

    pub(super) fn prove_precondition(&mut self, function: &'a Function) -> Fallible<()> {
        self.prove_clauses(&function.requires, "a precondition may not hold where its function is called")
    }

    pub(super) fn prove_postcondition(
        &mut self,
        function: &'a Function,
        at_entry: Vec<LocalVariable>,
        result: Symbol,
    ) -> Fallible<()> {
        self.frame.locals.truncate(at_entry.len());
        self.frame.at_entry = Some(at_entry);
        self.declare("result", result, false);
        self.prove_clauses(&function.ensures, "a postcondition may not hold")
    }

    fn prove_clauses(&mut self, conditions: &'a [Expr], failure: &'static str) -> Fallible<()> {
        match self.program.has_instance_contracts {
            true => self.in_contract(|executor| executor.prove_each(conditions, failure)),
            false => self.prove_each(conditions, failure),
        }
    }

    /// Collects the goals which say that `function` keeps its contract, cannot panic and ends.
    pub fn verify(&mut self, function: &'a Function) -> Fallible<()> {
        let arguments = function.parameters.iter().map(|(name, ty)| self.unknown(ty, name, function.line));
        let arguments = arguments.collect::<Fallible<_>>()?;
        self.inside(function, arguments, function.line, |executor| {
            executor.assume_each(&function.requires)?;
            executor.end_premises();
            let at_entry = executor.frame.locals.clone();
            executor.run_to_the_end(function, &function.body, &at_entry)
        })
    }

    pub(super) fn inside<T>(
        &mut self,
        function: &'a Function,
        arguments: Vec<Symbol>,
        line: usize,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        if self.running.iter().any(|outer| outer.path == function.path) {
            return reject(line, format!("a recursive call of `{}`", function.path));
        }
        if arguments.len() != function.parameters.len() {
            return reject(line, "a call with this number of arguments");
        }
        let frame = CallFrame {
            certain: self.path.len(),
            frozen: (function.is_pure || self.frame.frozen.is_some()).then_some(0),
            stream: self.name_map.of_function(function).or(self.frame.stream),
            counts_steps: !matches!(function.owner.as_deref(), None | Some("Ghost" | "NextInstant")),
            ..CallFrame::default()
        };
        let outer = std::mem::replace(&mut self.frame, frame);
        self.running.push(function);
        for ((name, ty), argument) in function.parameters.iter().zip(arguments) {
            let value = self.fitted(argument, ty, line)?;
            self.declare(name, value, name == "self" && function.mutates_self);
        }
        let result = work(self);
        self.running.pop();
        self.frame = outer;
        result
    }

    fn run(&mut self, function: &'a Function) -> Fallible<Symbol> {
        let result = self.block(&function.body)?;
        let mut result = self.fitted(result, &function.result, function.line)?;
        // Inside a loop, a variable would hide that the value depends on the key.
        if let (Symbol::Scalar(Scalar { term, ty: U64 }), true, []) =
            (&mut result, function.name.starts_with("first_timer"), self.visiting.as_slice())
        {
            *term = self.terms.as_least(*term);
        }
        match (self.name_map.of_function(function), &function.owner, &result) {
            (Some(stream), None, _) => _ = self.evaluated_at.insert(stream, function.line),
            (Some(stream), Some(_), Symbol::Scalar(scalar)) => self.claims.is_about(scalar.term, stream),
            _ => {}
        }
        Ok(result)
    }

    /// Models a call by its contract: all that is known of the receiver and the result is what the function
    /// ensures.
    fn call_by_contract(&mut self, function: &'a Function) -> Fallible<Symbol> {
        self.frame.at_entry = Some(self.frame.locals.clone());
        if function.mutates_self {
            self.frame.locals[0].value = self.unknown(&function.parameters[0].1, "self", function.line)?;
        }
        let result = self.unknown(&function.result, "result", function.line)?;
        self.declare("result", result.clone(), false);
        self.assume_each(&function.ensures)?;
        Ok(result)
    }

    /// Runs `block`, which ends `function`. The branches of a last `if` are checked each on its own.
    fn run_to_the_end(
        &mut self,
        function: &'a Function,
        block: &'a Block,
        at_entry: &[LocalVariable],
    ) -> Fallible<()> {
        self.statements(block)?;
        let result = match block.result.as_deref() {
            Some(Expr { kind: ExprKind::If(condition, branches), .. }) => {
                let holds = self.condition(condition)?;
                let mut cases = [holds, self.terms.not(holds)].into_iter().zip(branches.iter());
                return cases.try_for_each(|(case, branch)| {
                    self.on_a_copy(case, |executor| executor.run_to_the_end(function, branch, at_entry))
                });
            }
            Some(result) => self.evaluate(result)?,
            None => Symbol::Unit,
        };
        let result = self.fitted(result, &function.result, function.line)?;
        self.prove_postcondition(function, at_entry.to_vec(), result)
    }
}
