//! What a written access to a stream gives. It is unknown where it finds no value.

use super::graph::{Access, Kind, NodeId, Using};
use super::logic::{Outcome, Over, Source, Symbol, Term, Window};
use super::meaning::Meaning;
use super::{Obstacle, Stated};
use crate::ir::{Aggregation, BinaryOp, IntType, MathFunction, Reading, Signal, StreamId, Type, UnaryOp};

const COUNT: Type = Type::Int(IntType::UInt64);

impl Meaning<'_> {
    pub(super) fn source(&mut self, stream: NodeId) -> Source {
        let operands =
            Vec::from_iter(self.graph[stream].operands.iter().map(|operand| self.outcomes[operand]));
        match self.graph[stream].kind {
            Kind::Named(id) => {
                let key = Vec::from_iter(operands.iter().map(|part| part.value));
                self.terms.named(self.spec, id, Some(key).filter(|key| !key.is_empty()))
            }
            Kind::Unnamed(table) => {
                let clock = self.terms.and(operands[0].value, operands[1].is_known);
                self.terms.unnamed(self.spec, table, clock, operands[2].value, self.types[&stream])
            }
            _ => {
                let nothing = self.terms.undefined(self.types[&stream]);
                self.terms.unnamed(self.spec, None, Term::TRUE, nothing, self.types[&stream])
            }
        }
    }

    /// The input or the output that `stream` is, and not a part of the reader.
    fn written(&self, stream: NodeId) -> Option<StreamId> {
        let Kind::Named(id) = self.graph[stream].kind else { return None };
        self.spec[id].owner().is_none().then_some(id)
    }

    fn signal(&self, stream: NodeId) -> Option<&Signal> {
        self.spec.signals.get(&self.spec.head(self.written(stream)?))
    }

    pub(super) fn read(&mut self, access: Access, operands: &[NodeId], ty: Type) -> Stated<Outcome> {
        let stream = operands[0];
        let source = self.source(stream);
        let found = |(is_known, value)| Outcome { is_known, ..Outcome::from(value) };
        let result = match access {
            Access::Present if !self.reader.is_signal => source.present.into(),
            Access::Present if self.written(stream).is_some() => {
                let latest = found(self.terms.latest(&source));
                let Some(evaluated) = self.signal(stream).map(|signal| signal.evaluated) else {
                    return Ok(latest);
                };
                // A signal is known if its latest evaluation gave a value.
                let evaluations = self.terms.named(self.spec, evaluated, None).clock;
                let results = self.terms.unnamed(self.spec, None, evaluations, source.clock, Type::Bool);
                Outcome { is_known: self.terms.latest(&results).1, ..latest }
            }
            Access::Present | Access::Get => found((source.is_fresh, source.present)),
            Access::Offset(offset) => found(self.terms.at(&source, offset)),
            Access::Hold => found(self.terms.latest(&source)),
            Access::IsFresh => source.is_fresh.into(),
            Access::Window { using, over, is_exact } => self.window(operands, using, over, is_exact, ty)?,
        };
        Ok(self.terms.strict(&[self.outcomes[&stream]], result))
    }

    fn window(
        &mut self,
        operands: &[NodeId],
        using: Using,
        over: Over,
        is_exact: bool,
        ty: Type,
    ) -> Stated<Outcome> {
        let mut source = self.source(operands[0]);
        let mut fault_in_condition = Term::FALSE;
        if let (Over::Instances { .. }, Some(condition)) = (over, operands.last()) {
            let condition = self.outcomes[condition];
            fault_in_condition = self.terms.faults_in_any(&source, over, condition.fault);
            source.key = vec![self.terms.always(condition.value)];
        } else if let (Over::Nanos { is_local: true, .. }, [.., is_cleared]) = (over, operands)
            && self.outcomes[is_cleared].value != Term::FALSE
        {
            source = self.terms.cleared(source, self.outcomes[is_cleared].value);
        }
        let aggregation = match using {
            Using::Plain(aggregation) => aggregation,
            Using::Deviation | Using::Covariance => Aggregation::Variance,
            Using::TrueRatio => Aggregation::Average,
        };
        let window = Window { aggregation, over, reading: Reading::Value };
        let result = self.aggregate(&source, operands, using, window, ty);
        // A synchronous reader finds at least the present value in a discrete window.
        let may_be_empty =
            !matches!(over, Over::Values(_)) || self.reader.is_signal || self.signal(operands[0]).is_some();
        let has_values = match aggregation.needs_values() && may_be_empty {
            true => self.terms.window(&source, Window { reading: Reading::HasValues, ..window }),
            false => Term::TRUE,
        };
        let (reached, needed) = match (over, source.table) {
            (Over::Values(count), _) => (self.terms.values_so_far(&source), count),
            (Over::Nanos { nanos, is_local: false }, _) => {
                (self.terms.unknown(Symbol::Now, COUNT, &[]), nanos)
            }
            (Over::Nanos { nanos, .. }, Some(table)) => {
                (self.terms.unknown(Symbol::Age(table), COUNT, &[]), nanos)
            }
            (Over::Nanos { .. }, None) => return Err(Obstacle::Mismatch("the clock of a window")),
            (Over::Instances { .. }, _) => (self.terms.number(0), 0),
        };
        let is_full = self.terms.at_least(reached, if is_exact { needed } else { 0 });
        let is_known = self.terms.and(is_full, has_values);
        let own_fault = self.terms.and(is_known, result.fault);
        Ok(Outcome { value: result.value, fault: self.terms.or(fault_in_condition, own_fault), is_known })
    }

    /// The result of a window that has values, from the aggregations that lola-core has.
    fn aggregate(
        &mut self,
        source: &Source,
        operands: &[NodeId],
        using: Using,
        window: Window,
        ty: Type,
    ) -> Outcome {
        let values = Outcome::from(source.values);
        let second = (using == Using::Covariance).then(|| self.source(operands[1]));
        let terms = &mut *self.terms;
        let over = |terms: &mut super::logic::Terms, values, ty| -> Outcome {
            terms.window(&Source { values, ty, ..source.clone() }, window).into()
        };
        let plain = over(terms, source.values, source.ty);
        match (using, ty, second) {
            // A quarter of the variance of the sum less that of the difference, in Float64.
            (.., Some(second)) => {
                let wide = Type::Float64;
                let [a, b] = [source, &second]
                    .map(|side| terms.unary(UnaryOp::Cast, side.values.into(), side.ty, wide));
                let [together, apart] = [BinaryOp::Add, BinaryOp::Sub].map(|op| {
                    let joined = terms.binary(op, a, b, wide);
                    over(terms, joined.value, wide)
                });
                let fourfold = terms.binary(BinaryOp::Sub, together, apart, wide);
                let four = terms.whole(4, wide);
                let covariance = terms.binary(BinaryOp::Div, fourfold, four.into(), wide);
                terms.unary(UnaryOp::Cast, covariance, wide, ty)
            }
            (Using::Deviation, ..) => terms.unary(UnaryOp::Math(MathFunction::Sqrt), plain, ty, ty),
            (Using::TrueRatio, ..) => {
                let numbers = terms.bit(source.values, ty);
                over(terms, numbers, ty)
            }
            (Using::Plain(Aggregation::Min | Aggregation::Max), Type::Bool, _) => {
                let byte = Type::Int(IntType::UInt8);
                let numbers = terms.bit(source.values, byte);
                let extreme = over(terms, numbers, byte);
                terms.at_least(extreme.value, 1).into()
            }
            (Using::Plain(Aggregation::Integral), ..) => {
                let floats = terms.unary(UnaryOp::Cast, values, source.ty, ty);
                over(terms, floats.value, ty)
            }
            (Using::Plain(Aggregation::Count), ..) => terms.unary(UnaryOp::Cast, plain, COUNT, ty),
            // The sum has saturated exactly if it has an excess, so adding that changes nothing and faults.
            (Using::Plain(Aggregation::Sum), Type::Int(_), _) => {
                let excess = terms.window(source, Window { reading: Reading::Excess, ..window });
                terms.binary(BinaryOp::Add, plain, excess.into(), ty)
            }
            _ => plain,
        }
    }
}
