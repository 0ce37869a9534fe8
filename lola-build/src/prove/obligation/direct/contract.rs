//! The contracts of a monitor with instances say what the spec does, and its code keeps them.
//!
//! The proof of the code does not rest on any of this, which only adds goals after it.

use super::transition::Transition;
use crate::ir::{Role, StreamId, Type};
use crate::prove::execute::table::any_key;
use crate::prove::execute::{Executor, KnownCall, Scalar, Symbol};
use crate::prove::logic::Term;
use crate::prove::obligation::context::pure_scalar;
use crate::prove::rust::{Fallible, Function};

const NOT_THE_SPECS: &str = "the contracts may not say of it what the spec does";

impl Transition<'_> {
    /// Requires that `function` has kept its contract, in a call with `arguments` that has left the monitor `after`.
    pub fn prove_contract<'a>(
        &self,
        executor: &mut Executor<'a>,
        function: &'a Function,
        arguments: Vec<Symbol>,
        after: Symbol,
    ) -> Fallible<()> {
        let line = function.line;
        let constructor = if self.next.is_deadline() { "next_deadline" } else { "next_event" };
        let constructor = executor.program.function(constructor, line)?;
        executor.in_contract(|executor| {
            let instant = executor.call(constructor, arguments.clone(), line)?.result;
            let context = [instant, self.before.monitor.clone()];
            let inputs = self.refinement.spec.inputs().map(|(id, _)| id);
            let others = self.refinement.obligations.analysis.plan.order();
            let others = others.filter(|&id| self.refinement.spec[id].role != Role::Input);
            inputs
                .chain(others)
                .try_for_each(|id| executor.about(id, |executor| self.prove_meaning(executor, id, &context)))
        })?;
        executor.prove_contract(function, arguments, Some(after), Symbol::Unit)
    }

    /// Requires that the contracts give a stream a value just where the spec does, and that value.
    fn prove_meaning(&self, executor: &mut Executor, id: StreamId, context: &[Symbol; 2]) -> Fallible<()> {
        let stream = &self.refinement.spec[id];
        let types = self.refinement.key_types(stream.table);
        let key = any_key(&mut executor.terms, &types);
        let key_argument = stream.table.map(|_| Symbol::key(&key, &types));
        let arguments = Vec::from_iter(context.iter().chain(&key_argument));
        let is_fresh = self.is_fresh(&mut executor.terms, id, &key);
        let value = self.value(&mut executor.terms, id, &key);
        let meanings: [(&str, Term, Type); 2] =
            [("fresh", is_fresh, Type::Bool), ("present", value, stream.ty)];
        for (prefix, term, ty) in meanings {
            let path = format!("NextInstant::{}", self.refinement.names.prefixed(prefix, id));
            let line = executor.program.function(&path, self.refinement.line)?.line;
            let said = pure_scalar(executor, &path, &arguments, ty, line)?;
            executor.prove_equal(said, term, NOT_THE_SPECS, line);
            // A later goal then does not grow with all that this stream reads.
            let known =
                KnownCall { arguments: context.to_vec(), key: key.clone(), result: Scalar { term, ty } };
            executor.known_calls.insert(path, known);
        }
        Ok(())
    }
}
