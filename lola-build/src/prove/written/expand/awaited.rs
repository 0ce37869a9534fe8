//! The instances that a clause waits for, since it reads them synchronously and they can be missing.
//!
//! The unnamed streams in a clause skip the instants at which such an instance has no value. So each part of a clause in
//! a table is read twice: first to find those instances, and then in earnest.

use super::Expander;
use crate::ir::{BinaryOp, StreamId};
use crate::prove::written::Stated;
use crate::prove::written::graph::{Access, Kind, NodeId};
use crate::syntax::{Clause, ClauseKind, Expr};

impl<'a> Expander<'a, '_> {
    /// `is_due`, and that each instance has a value which an unnamed stream in the filter of `clause` reads.
    pub fn before_filter(&mut self, is_due: NodeId, clause: &'a Clause) -> Stated<NodeId> {
        let (_, operands) = self.rehearsed(clause.filter.iter())?;
        Ok(self.awaiting(is_due, clause, &operands))
    }

    /// `applies`, and that each instance has a value which the value or the message of `clause` reads.
    pub fn before_value(&mut self, applies: NodeId, clause: &'a Clause) -> Stated<NodeId> {
        let value = clause.value.iter().filter(|_| clause.kind != ClauseKind::Mirrors);
        let formats = clause.message.iter().flat_map(|message| &message.method);
        let arguments = formats.flat_map(|format| &format.arguments).map(|argument| &argument.value);
        let (values, operands) = self.rehearsed(value.chain(arguments))?;
        Ok(self.awaiting(applies, clause, &[values, operands].concat()))
    }

    /// Reads `written` and states nothing. Gives the values, and those of the streams inside them. Outside a table it
    /// gives none.
    fn rehearsed(&mut self, written: impl Iterator<Item = &'a Expr>) -> Stated<(Vec<NodeId>, Vec<NodeId>)> {
        if self.context.clause_mut()?.table.is_none() {
            return Ok(Default::default());
        }
        let equations = self.context.equations.len();
        let roots = self.context.clause_mut()?.roots.len();
        let taken = self.context.taken.clone();
        let values = self.exprs(written)?;
        self.context.taken = taken;
        self.context.clause_mut()?.roots.truncate(roots);
        let operands = self.context.equations.drain(equations..).map(|equation| equation.value.whole());
        Ok((values.iter().map(|value| value.whole()).collect(), operands.collect()))
    }

    fn awaiting(&mut self, mut condition: NodeId, clause: &Clause, readers: &[NodeId]) -> NodeId {
        let spec = self.spec;
        let capacity = |id: StreamId| spec[id].table.map(|table| spec[table].capacity);
        let is_in_close = clause.kind == ClauseKind::Close;
        for (access, read, stream) in self.graph.reads(readers, false) {
            // Outside a `close`, an offset takes its default.
            let needs_a_value =
                access.is_synchronous() && (is_in_close || !matches!(access, Access::Offset(_)));
            if !needs_a_value || spec[read].table.is_none() || spec[read].owner().is_some() {
                continue;
            }
            let has_value = self.graph.add(Kind::Read(Access::IsFresh), &[stream]);
            condition = self.graph.binary(condition, BinaryOp::And, has_value);
            // The compiler leaves out the test where it finds that the two tables have the same instances.
            self.context.reads_a_twin |=
                !is_in_close && capacity(read) == self.context.owner.and_then(capacity);
        }
        condition
    }
}
