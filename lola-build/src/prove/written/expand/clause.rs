//! The clauses of an output or a trigger, and their filters.

use super::{Clause, Expander, OTHER_SHAPE, Target};
use crate::ir::{BinaryOp, Role, StreamId, TableId};
use crate::prove::written::Stated;
use crate::prove::written::graph::{Access, Kind, NodeId, Value};
use crate::prove::written::logic::Symbol;
use crate::resolve::DefinitionKind;
use crate::syntax::{self, ClauseKind, Keyword, Stream};

impl<'a> Expander<'a, '_> {
    /// States the stream `id`. If `is_alternative`, all its `clauses` but the last only keep it from firing.
    pub fn clauses(
        &mut self,
        id: StreamId,
        stream: &'a Stream,
        clauses: &[&'a syntax::Clause],
        is_alternative: bool,
    ) -> Stated<()> {
        let table = self.spec[id].table;
        let mut any_applies = self.graph.truth(false);
        let mut cases = Vec::new();
        let mut instants = any_applies;
        for clause in clauses {
            let mut applies = self.filter(clause, table)?;
            applies = self.before_value(applies, clause)?;
            let is_first = self.graph.not(any_applies);
            self.context.instants = Some(self.graph.binary(is_first, BinaryOp::And, applies));
            let value = match &clause.value {
                Some(value) if clause.kind == ClauseKind::Mirrors => self.mirrored(value, table)?,
                Some(value) => self.expr(value)?,
                None => Value::Scalar(self.graph.truth(true)),
            };
            self.context.clause_mut()?.roots.push(value.whole());
            // A clause that needs the present value of a missing instance does not apply.
            applies =
                self.with_values(applies, value.whole(), &|this, _, read| this.spec[read].table.is_some());
            any_applies = self.graph.binary(any_applies, BinaryOp::Or, applies);
            instants = if is_alternative {
                self.graph.binary(is_first, BinaryOp::And, applies)
            } else {
                any_applies
            };
            cases.push((applies, value));
        }
        let (_, mut value) = cases.pop().ok_or(OTHER_SHAPE)?;
        for (applies, then) in cases.into_iter().rev() {
            value = self.choice(applies, &then, &value)?;
        }
        if !stream.keyword.is_alarm() {
            return self.define(Target::Output(id), instants, &value);
        }
        let fires =
            if stream.keyword == Keyword::Assume { self.graph.not(value.whole()) } else { value.whole() };
        self.define(Target::Alarm, instants, &Value::Scalar(fires))?;
        let is_raised = self.graph.binary(instants, BinaryOp::And, fires);
        let firing = if is_alternative { &clauses[clauses.len() - 1..] } else { clauses };
        self.message(id, firing.iter().find_map(|clause| clause.message.as_ref()), is_raised)
    }

    /// Starts a clause, and gives whether it is due.
    pub fn begin(&mut self, clause: &'a syntax::Clause, table: Option<TableId>) -> NodeId {
        let is_eval = !matches!(clause.kind, ClauseKind::Spawn | ClauseKind::Close);
        let is_due = self.add_clause(Clause {
            pacing: clause.pacing.as_ref(),
            is_eval,
            span: clause.span,
            table,
            roots: Vec::new(),
        });
        self.context.instants = Some(is_due);
        self.context.is_after_filter = false;
        is_due
    }

    /// Makes `clause` the current one, and gives whether it is due.
    pub fn add_clause(&mut self, clause: Clause<'a>) -> NodeId {
        self.context.current_clause = self.context.clauses.len();
        self.context.clauses.push(clause);
        self.graph.add(Kind::IsDue(self.context.current_clause), &[])
    }

    /// Starts a clause, and gives whether it is due and its filter holds.
    pub fn filter(&mut self, clause: &'a syntax::Clause, table: Option<TableId>) -> Stated<NodeId> {
        let mut applies = self.begin(clause, table);
        let Some(filter) = &clause.filter else { return Ok(applies) };
        applies = self.before_filter(applies, clause)?;
        self.context.instants = Some(applies);
        let earlier = self.context.equations.len();
        let filter = self.scalar(filter)?;
        self.context.is_after_filter = true;
        self.context.clause_mut()?.roots.push(filter);
        if let (ClauseKind::Mirrors, Some(mirrored)) = (clause.kind, &clause.value) {
            let mirrored = self.mirrored(mirrored, table)?;
            let has_value =
                self.with_values(applies, mirrored.whole(), &|this, _, read| this.may_lack_a_value(read));
            if has_value != applies && (self.context.equations.len() > earlier || self.computes(filter)) {
                self.context.doubt = Some("the filter of a mirror, where the mirrored stream has no value");
            }
            applies = has_value;
        }
        // A conjunct that reads a stream where it has no value is false, and is not evaluated. In a `close`, so is one
        // that reads the past of such an instance.
        let is_needed = |this: &Self, access, read: StreamId| match access {
            Access::Offset(_) => clause.kind == ClauseKind::Close && this.spec[read].table.is_some(),
            _ => this.may_lack_a_value(read),
        };
        let mut conjuncts = vec![filter];
        while let Some(conjunct) = conjuncts.pop() {
            if let Kind::Binary(BinaryOp::And | BinaryOp::BitAnd) = self.graph[conjunct].kind {
                conjuncts.extend(self.graph[conjunct].operands.iter().rev());
            } else {
                applies = self.with_values_or_past(applies, conjunct, &is_needed);
                applies = self.graph.binary(applies, BinaryOp::And, conjunct);
            }
        }
        Ok(applies)
    }

    /// Whether `node` has more than comparisons and logic, and so may fault.
    fn computes(&self, node: NodeId) -> bool {
        let is_plain = |node| match self.graph[node].kind {
            Kind::Binary(op) => op.is_comparison() || op.short_circuit().is_some(),
            Kind::Literal(_) | Kind::Term(..) | Kind::Named(_) | Kind::Read(_) | Kind::Default => true,
            _ => false,
        };
        !self.graph.reachable([node], |node| &self.graph[node].operands).into_iter().all(is_plain)
    }

    /// Whether a stream can be due and yet have no value.
    fn may_lack_a_value(&self, id: StreamId) -> bool {
        let definition = self.names.global(self.spec.name(id)).filter(|_| self.spec[id].role == Role::Output);
        let Some(DefinitionKind::Output(stream)) = definition.map(|definition| self.names[definition].kind)
        else {
            return false;
        };
        self.spec[id].table.is_some() || stream.clauses.iter().any(|clause| clause.filter.is_some())
    }

    fn with_values(
        &mut self,
        condition: NodeId,
        reader: NodeId,
        is_needed: &dyn Fn(&Self, Access, StreamId) -> bool,
    ) -> NodeId {
        self.with_values_or_past(condition, reader, &|this, access, read| {
            !matches!(access, Access::Offset(_)) && is_needed(this, access, read)
        })
    }

    /// `condition`, and that each stream has a value which `reader` reads synchronously and which `is_needed`.
    fn with_values_or_past(
        &mut self,
        mut condition: NodeId,
        reader: NodeId,
        is_needed: &dyn Fn(&Self, Access, StreamId) -> bool,
    ) -> NodeId {
        let is_signal = self.context.owner.is_some_and(|owner| self.spec.signals.contains_key(&owner));
        for (access, read, stream) in self.graph.reads(&[reader], false) {
            if !is_signal
                && access.is_synchronous()
                && self.spec[read].owner().is_none()
                && is_needed(self, access, read)
            {
                let has_value = self.graph.add(Kind::Read(Access::IsFresh), &[stream]);
                condition = self.graph.binary(condition, BinaryOp::And, has_value);
            }
        }
        condition
    }

    /// The mirrored stream, in a table with the mirror's own key.
    fn mirrored(&mut self, written: &'a syntax::Expr, table: Option<TableId>) -> Stated<Value> {
        let (Some(name), Some(table)) = (written.as_name(), table) else { return self.expr(written) };
        let key = self.key(table, &|index| Symbol::Parameter(table, index));
        self.instance(name, &key)
    }
}
