//! What the proof of `scan` runs: a step that is proved elsewhere, and the formulas of `mod columns`.

use super::{CallFrame, Executor, LocalVariable, Symbol};
use crate::prove::rust::{Expr, Fallible, Function, reject};

/// One run of a function's body.
pub struct Replay {
    parameters: Vec<LocalVariable>,
    /// The parameters and the body's own variables, as they are at its end.
    variables: Vec<LocalVariable>,
    pub result: Symbol,
}

impl Replay {
    pub fn before(&self, parameter: &str, line: usize) -> Fallible<&Symbol> {
        find(&self.parameters, parameter, line)
    }

    pub fn after(&self, variable: &str, line: usize) -> Fallible<&Symbol> {
        find(&self.variables, variable, line)
    }
}

fn find<'v>(variables: &'v [LocalVariable], name: &str, line: usize) -> Fallible<&'v Symbol> {
    let found = variables.iter().rfind(|variable| variable.name == name);
    found.map_or_else(|| reject(line, format!("a step without `{name}`")), |variable| Ok(&variable.value))
}

impl<'a> Executor<'a> {
    /// Runs `function` from any state that its preconditions allow. What it asserts becomes facts, and leaves no goals:
    /// [`Self::verify`] collects those for every opaque function. It must be the first thing that the executor does.
    pub fn replay(&mut self, function: &'a Function) -> Fallible<Replay> {
        if !function.is_opaque() {
            return reject(function.line, format!("this signature of `{}`", function.path));
        }
        let arguments = function.parameters.iter().map(|(name, ty)| self.unknown(ty, name, function.line));
        let arguments = arguments.collect::<Fallible<_>>()?;
        let replay = self.inside(function, arguments, function.line, |executor| {
            executor.assume_each(&function.requires)?;
            let parameters = executor.frame.locals.clone();
            executor.statements(&function.body)?;
            let result =
                function.body.result.as_ref().map_or(Ok(Symbol::Unit), |last| executor.evaluate(last))?;
            let result = executor.fitted(result, &function.result, function.line)?;
            Ok(Replay { parameters, variables: executor.frame.locals.clone(), result })
        });
        self.claims.goals.clear();
        replay
    }

    /// The value of an expression over `variables`. It must be unable to panic whatever they hold, since a pass goes on
    /// after a fault. With `wraps`, its arithmetic is that of `lola_core::block::wrapping`.
    pub fn formula(
        &mut self,
        expr: &'a Expr,
        variables: Vec<(&str, Symbol)>,
        wraps: bool,
    ) -> Fallible<Symbol> {
        let frame = CallFrame { wraps, certain: self.path.len(), ..CallFrame::default() };
        let outer = std::mem::replace(&mut self.frame, frame);
        let claims = std::mem::take(&mut self.claims);
        variables.into_iter().for_each(|(name, value)| self.declare(name, value, false));
        let value = self.purely(|executor| executor.evaluate(expr));
        self.frame = outer;
        match std::mem::replace(&mut self.claims, claims).goals.first() {
            Some(goal) => reject(goal.origin.line, "an operation that can panic in `mod columns`"),
            None => value,
        }
    }
}
