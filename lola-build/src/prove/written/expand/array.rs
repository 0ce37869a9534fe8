//! Arrays: their elements, generators, computed indices, `in`, and the functions of a whole array.

use super::{Expander, OTHER_SHAPE, unstated};
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, Grouping};
use crate::prove::written::Stated;
use crate::prove::written::graph::{Function, Graph, Kind, NodeId, Value};
use crate::syntax::{Expr, ExprKind, Generator, Literal, Range, Reduction};

impl<'a> Expander<'a, '_> {
    /// All elements have the type of the first.
    pub fn array(&mut self, elements: Vec<Value>) -> Stated<Value> {
        self.written_out(elements.len())?;
        let first = elements.first().ok_or(OTHER_SHAPE)?;
        let elements = elements.iter().map(|element| self.like(element, first)).collect::<Stated<_>>()?;
        Ok(self.graph.group(Grouping::Array, elements))
    }

    /// `operation` on `operands`, or if some are arrays, the array of its results for each element.
    pub fn by_element(
        &mut self,
        operands: &[Value],
        operation: &dyn Fn(&mut Graph, &[NodeId]) -> NodeId,
    ) -> Stated<Value> {
        let Some(length) = operands.iter().find_map(|operand| operand.elements().map(<[Value]>::len)) else {
            let nodes = Vec::from_iter(operands.iter().map(Value::whole));
            let are_scalars = operands.iter().all(|operand| matches!(operand, Value::Scalar(_)));
            return are_scalars.then(|| Value::Scalar(operation(&mut self.graph, &nodes))).ok_or(OTHER_SHAPE);
        };
        let mut results = Vec::new();
        for index in 0..length {
            let row = operands
                .iter()
                .map(|operand| operand.elements().map_or(Some(operand), |all| all.get(index)).cloned());
            results.push(self.by_element(&row.collect::<Option<Vec<_>>>().ok_or(OTHER_SHAPE)?, operation)?);
        }
        self.array(results)
    }

    pub fn numbers(&mut self, range: &'a Range) -> Stated<std::ops::Range<i128>> {
        Ok(self.integer(&range.start)?..self.integer(&range.end)?.saturating_add(range.is_inclusive.into()))
    }

    /// The body of a generator for each number or element. An element that is computed is evaluated even if the body ignores it.
    pub fn generated(&mut self, generator: &'a Generator) -> Stated<Vec<Value>> {
        let mut results = Vec::new();
        if let ExprKind::Range(range) = &generator.domain.unwrapped().kind {
            let numbers = self.numbers(range)?;
            self.written_out(numbers.size_hint().0)?;
            for number in numbers {
                let number = self.literal(Literal::Integer(number));
                self.bind(&generator.variable, number);
                results.push(self.expr(&generator.body)?);
            }
            return Ok(results);
        }
        let array = self.expr(&generator.domain)?;
        self.graph.share(&array);
        for element in array.elements().ok_or(OTHER_SHAPE)? {
            self.bind(&generator.variable, element.clone());
            let result = self.expr(&generator.body)?;
            results.push(match element.leaves().into_iter().all(|leaf| self.is_only_a_name(leaf)) {
                true => result,
                false => self.graph.each_with(&result, Kind::After, element.whole()),
            });
        }
        Ok(results)
    }

    /// Whether `node` names a constant or a stream without a key. The body then decides how that is read, as with `hold`.
    fn is_only_a_name(&self, node: NodeId) -> bool {
        match self.graph.stream_of(node) {
            Some(stream) => {
                matches!(self.graph[stream].kind, Kind::Named(_)) && self.graph[stream].operands.is_empty()
            }
            None => matches!(self.graph.bare(node).kind, Kind::Literal(_) | Kind::Term(..)),
        }
    }

    /// The element at a computed index. One outside the array is a fault, and gives the nearest element.
    pub fn element_at(&mut self, array: &Value, index: NodeId) -> Stated<Value> {
        let elements = array.elements().ok_or(OTHER_SHAPE)?;
        let is_inside = self.graph.add(Kind::Within([0, elements.len() as i128 - 1]), &[index]);
        let checked = self.graph.add(Kind::Check, &[is_inside, array.whole()]);
        let element = self.nearest(elements, 0, index)?;
        Ok(self.graph.each_with(&element, Kind::Needing, checked))
    }

    /// `start` is the index of the first of `elements`.
    fn nearest(&mut self, elements: &[Value], start: usize, index: NodeId) -> Stated<Value> {
        let (earlier @ [_, ..], later) = elements.split_at(elements.len() / 2) else {
            return Ok(elements[0].clone());
        };
        let middle = start + earlier.len();
        let is_later = self.graph.add(Kind::Within([middle as i128, i128::MAX]), &[index]);
        let earlier = self.nearest(earlier, start, index)?;
        let later = self.nearest(later, middle, index)?;
        self.choice(is_later, &later, &earlier)
    }

    /// Every element and both ends are evaluated, and each comparison is typed on its own.
    pub fn membership(&mut self, value: &'a Expr, domain: &'a Expr) -> Stated<Value> {
        let value = self.expr(value)?;
        let equal_to =
            |elements: Vec<Value>| Vec::from_iter(elements.into_iter().map(|each| (BinaryOp::Eq, each)));
        let (function, tests) = match &domain.unwrapped().kind {
            ExprKind::Range(range) => {
                let below = if range.is_inclusive { BinaryOp::Le } else { BinaryOp::Lt };
                (
                    Function::All,
                    vec![(BinaryOp::Ge, self.expr(&range.start)?), (below, self.expr(&range.end)?)],
                )
            }
            ExprKind::Array(elements) => (Function::Any, equal_to(self.exprs(elements)?)),
            _ => (Function::Any, equal_to(self.expr(domain)?.elements().ok_or(OTHER_SHAPE)?.to_vec())),
        };
        self.written_out(tests.len())?;
        let mut comparisons = Vec::new();
        for (op, other) in tests {
            let value = self.graph.copy(&value);
            comparisons.push(self.compare(&value, op, &other)?.whole());
        }
        comparisons.insert(0, self.graph.add(Kind::Function(function), &comparisons));
        Ok(Value::Scalar(self.graph.add(Kind::Needing, &comparisons)))
    }

    pub fn reduce(&mut self, reduction: Reduction, elements: &[Value], span: Span) -> Stated<Value> {
        let nodes = Vec::from_iter(elements.iter().map(Value::whole));
        let function = match (reduction, &nodes[..]) {
            (Reduction::Sum | Reduction::Count, []) => return Ok(self.literal(Literal::Integer(0))),
            (Reduction::Any | Reduction::All, []) => {
                return Ok(self.literal(Literal::Bool(reduction == Reduction::All)));
            }
            (_, []) => return unstated(span),
            (Reduction::Sum, _) => Function::Sum,
            (Reduction::Average, _) => Function::Average,
            (Reduction::Count, _) => Function::Count,
            (Reduction::Any, _) => Function::Any,
            (Reduction::All, _) => Function::All,
            (Reduction::Min | Reduction::Max | Reduction::ArgMin | Reduction::ArgMax, _) => {
                let op = if let Reduction::Min | Reduction::ArgMin = reduction {
                    BinaryOp::Min
                } else {
                    BinaryOp::Max
                };
                let [extreme, place] = self.extreme(op, &nodes, 0);
                let place = self.graph.add(Kind::Needing, &[place, extreme]);
                return Ok(Value::Scalar(if let Reduction::Min | Reduction::Max = reduction {
                    extreme
                } else {
                    place
                }));
            }
        };
        Ok(Value::Scalar(self.graph.add(Kind::Function(function), &nodes)))
    }

    /// The `min` or the `max` of `elements`, and the first place that has it. The first of them has the index `start`.
    fn extreme(&mut self, op: BinaryOp, elements: &[NodeId], start: usize) -> [NodeId; 2] {
        let (earlier @ [_, ..], later) = elements.split_at(elements.len() / 2) else {
            return [elements[0], self.graph.add(Kind::Place(start), &[])];
        };
        let [first, first_place] = self.extreme(op, earlier, start);
        let [second, second_place] = self.extreme(op, later, start + earlier.len());
        let is_first = self.graph.add(Kind::Function(Function::GivesFirst(op)), &[first, second]);
        [
            self.graph.binary(first, op, second),
            self.graph.add(Kind::If, &[is_first, first_place, second_place]),
        ]
    }
}
