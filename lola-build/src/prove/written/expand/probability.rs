//! RTLola's `prob(of: p, given: q, prior: a, confidence: c)`, which is `(hits + a * c) / (trials + c)`.

use super::{Clause, Expander, OTHER_SHAPE, Target};
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, Grouping, Role, StreamId, UnaryOp};
use crate::prove::written::graph::{Access, Kind, NodeId, Value};
use crate::prove::written::{Obstacle, Stated};
use crate::syntax::{Call, Literal};

impl<'a> Expander<'a, '_> {
    pub fn probability(&mut self, call: &'a Call, span: Span) -> Stated<Value> {
        let earlier_equations = self.context.equations.len();
        let arguments = call.arguments.iter().map(|argument| self.scalar(&argument.value));
        let arguments = arguments.collect::<Stated<Vec<NodeId>>>()?;
        let is_given = arguments.len() > 1;
        let conditions = &arguments[..if is_given { 2 } else { 1 }];
        if self.context.equations.len() > earlier_equations || !self.has_plain_instants(conditions) {
            let construct =
                "`prob` of more than present inputs, or after a filter, in a signal or in an instance";
            return Err(Obstacle::Trusted(construct, Some(span)));
        }
        let is_trial = if is_given { arguments[1] } else { self.graph.truth(true) };
        let is_hit = self.graph.binary(arguments[0], BinaryOp::And, is_trial);
        let counts = self.counts([is_hit, is_trial], span)?;
        let [hits, trials] = counts.map(|count| self.graph.add(Kind::Unary(UnaryOp::Cast), &[count]));

        let zero = self.float("0.0");
        let prior = arguments.get(2).copied().unwrap_or(zero);
        let confidence = arguments.get(3).copied().unwrap_or(zero);
        let assumed_hits = self.graph.binary(prior, BinaryOp::Mul, confidence);
        let dividend = self.graph.binary(hits, BinaryOp::Add, assumed_hits);
        let divisor = self.graph.binary(trials, BinaryOp::Add, confidence);
        let quotient = self.graph.binary(dividend, BinaryOp::Div, divisor);
        // The test is typed on its own.
        let tested = self.graph.copy(&Value::Scalar(divisor)).whole();
        let nothing = self.float("0.0");
        let is_undefined = self.graph.binary(tested, BinaryOp::Eq, nothing);
        Ok(Value::Scalar(self.graph.add(Kind::If, &[is_undefined, zero, quotient])))
    }

    /// Whether `conditions` are counted at just the events that carry the inputs which they read.
    fn has_plain_instants(&self, conditions: &[NodeId]) -> bool {
        let spec = self.spec;
        let is_plain = |owner: StreamId| spec[owner].table.is_none() && !spec.signals.contains_key(&owner);
        let reads = self.graph.reads(conditions, true);
        self.context.owner.is_some_and(is_plain)
            && !self.context.is_after_filter
            && !reads.is_empty()
            && reads
                .iter()
                .all(|&(access, read, _)| access == Access::Present && spec[read].role == Role::Input)
    }

    /// How often each of `conditions` has held. The counts are a stream with a pacing of its own.
    fn counts(&mut self, conditions: [NodeId; 2], span: Span) -> Stated<[NodeId; 2]> {
        self.context.calls.push(span);
        let id = self.stream_of_call()?;
        self.context.calls.pop();
        let counts: [NodeId; 2] = self.stream(id).leaves().try_into().map_err(|_| OTHER_SHAPE)?;
        let mut fields = Vec::new();
        for (count, condition) in counts.into_iter().zip(conditions) {
            let zero = self.float("0.0");
            let one = self.float("1.0");
            let stream = self.graph.stream_of(count).ok_or(OTHER_SHAPE)?;
            let before = self.graph.add(Kind::Read(Access::Offset(-1)), &[stream]);
            let before = self.graph.add(Kind::Default, &[before, zero]);
            let step = self.graph.add(Kind::If, &[condition, one, zero]);
            fields.push(Value::Scalar(self.graph.binary(before, BinaryOp::Add, step)));
        }
        let value = self.graph.group(Grouping::Tuple, fields);
        // The reader waits for all that the counts do.
        self.context.clause_mut()?.roots.push(value.whole());
        let reader = self.context.current_clause;
        let is_due =
            self.add_clause(Clause { pacing: None, is_eval: false, span, table: None, roots: Vec::new() });
        self.define(Target::Call(id), is_due, &value)?;
        self.context.current_clause = reader;
        Ok(counts)
    }

    fn float(&mut self, digits: &str) -> NodeId {
        self.literal(Literal::Float(digits.into())).whole()
    }
}
