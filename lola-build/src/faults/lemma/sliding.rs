//! An integer `sum := sum[-1, 0] + x - x[-n, 0]` is the sum of the last `n` values of `x`, while nothing saturates.
//!
//! The terms may stand in any order, in other streams, and in several pairs. `x` may be any expression
//! that is written again with all its accesses `n` steps earlier.

use super::{Lemma, PartRanges, SubExpr, literal};
use crate::faults::claim::Claim;
use crate::faults::model::SpecModel;
use crate::ir::{Access, BinaryOp, ExprKind, Interval, OpId, Operator, StreamId, Value};

/// The most subexpressions that are looked at, which bounds the recursion.
const MOST_VISITS: usize = 500;

/// How often a sum has each term, by the term's number.
type Multiples = Vec<(usize, i128)>;

struct Sums<'a> {
    model: &'a SpecModel<'a>,
    sum: StreamId,
    /// What is added and subtracted, each with the stream that it stands in.
    terms: Vec<(StreamId, SubExpr<'a>)>,
    /// The result of each addition and subtraction, with its stream and its id.
    partial: Vec<(StreamId, OpId, Multiples)>,
    visits: usize,
}

/// Two terms, of which `old` is what `new` was `distance` steps ago, and before that `filler`.
struct DelayedPair {
    new: usize,
    old: usize,
    sign: i128,
    distance: i128,
    filler: i128,
    interval: Interval,
}

/// Bounds `sum` by its terms. `None` unless it is a sliding sum in which every partial result fits its type.
pub fn sliding_sum(model: &SpecModel, parts: &PartRanges, sum: StreamId) -> Option<Lemma> {
    let ty = model.spec[sum].ty.as_int()?;
    let mut sums = Sums { model, sum, terms: Vec::new(), partial: Vec::new(), visits: 0 };
    let whole = sums.flatten(sum, SubExpr::of(model.spec[sum].expr.as_ref()?))?;
    let (own, start) = whole.iter().find_map(|&(term, sign)| match sums.terms[term].1.single()? {
        ExprKind::Access(read, Access::Offset { offset: -1, default }) if *read == sum && sign == 1 => {
            Some((term, literal(default)?.bits()))
        }
        _ => None,
    })?;
    let pairs = sums.pairs(parts, whole.iter().copied().filter(|&(term, _)| term != own).collect())?;

    // The last sum is a constant and, for each pair, the old term and the `distance - 1` terms after it.
    let constant = pairs.iter().fold(start, |rest, pair| rest - pair.sign * pair.distance * pair.filler);
    let range = |multiples: &Multiples| {
        let times =
            |wanted| multiples.iter().find(|&&(term, _)| term == wanted).map_or(0, |&(_, times)| times);
        let shares = pairs.iter().flat_map(|pair| {
            let earlier = pair.interval.hull(Interval::point(pair.filler));
            let carried = times(own) * pair.sign;
            [
                (pair.interval, times(pair.new)),
                (earlier, carried * (pair.distance - 1)),
                (earlier, carried + times(pair.old)),
            ]
        });
        shares
            .map(|(interval, times)| interval.map(|end| end * times))
            .fold(Interval::point(times(own) * constant), |a, b| {
                Interval::new(a.least + b.least, a.greatest + b.greatest)
            })
    };
    if !sums.partial.iter().all(|(.., multiples)| Interval::of(ty).covers(range(multiples))) {
        return None;
    }
    // An operation elsewhere that does not read the last sum may be computed long before the premises are.
    let safe = sums.partial.iter().filter_map(|(stream, id, multiples)| {
        let is_in_turn = *stream == sum || multiples.iter().any(|&(term, _)| term == own);
        model.site_at(*id).filter(|_| is_in_turn).map(Claim::Safe)
    });
    let premises = pairs.iter().map(|pair| {
        let (stream, part) = sums.terms[pair.new];
        Claim::PartWithin { stream, id: part.id(), interval: pair.interval }
    });
    Some(Lemma {
        premises: premises.collect(),
        conclusions: safe.chain([Claim::Within(sum, range(&whole))]).collect(),
    })
}

impl<'a> Sums<'a> {
    fn visit(&mut self) -> Option<()> {
        self.visits += 1;
        (self.visits <= MOST_VISITS).then_some(())
    }

    /// Whether `id` has values exactly where the sum has. Offsets of a timed spec count a stream's own values, so only
    /// then do they reach equally far back.
    fn keeps_step(&self, id: StreamId) -> bool {
        self.model.clocks.have_the_same_instants(id, self.sum)
    }

    /// The stream whose present value `part` is, with its definition.
    fn definition(&self, part: SubExpr) -> Option<(StreamId, SubExpr<'a>)> {
        let &ExprKind::Access(read, Access::Present { .. }) = part.single()? else { return None };
        Some((read, SubExpr::of(self.model.spec[read].expr.as_ref().filter(|_| self.keeps_step(read))?)))
    }

    fn flatten(&mut self, stream: StreamId, part: SubExpr<'a>) -> Option<Multiples> {
        self.visit()?;
        if let Some((left, link, right)) = part.split()
            && matches!(link.op, BinaryOp::Add | BinaryOp::Sub)
        {
            let mut multiples = self.flatten(stream, left)?;
            let sign = if link.op == BinaryOp::Add { 1 } else { -1 };
            multiples
                .extend(self.flatten(stream, right)?.into_iter().map(|(term, times)| (term, sign * times)));
            self.partial.push((stream, link.id, multiples.clone()));
            return Some(multiples);
        }
        match self.definition(part) {
            Some((read, definition)) if !self.model.is_remembered(read) => self.flatten(read, definition),
            _ => {
                self.terms.push((stream, part));
                Some(vec![(self.terms.len() - 1, 1)])
            }
        }
    }

    /// Pairs each term with its delayed copy of the opposite sign. `None` if a term is left over.
    fn pairs(&mut self, parts: &PartRanges, mut rest: Multiples) -> Option<Vec<DelayedPair>> {
        let mut pairs = Vec::new();
        while let Some(one) = rest.pop() {
            let others = rest.iter().enumerate().filter(|(_, other)| other.1 == -one.1);
            let mut trials = others.flat_map(|(index, &other)| [(index, one, other), (index, other, one)]);
            let (index, pair) = trials.find_map(|(index, (new, sign), (old, _))| {
                let mut distance = None;
                let filler = self.delayed(self.terms[new].1, self.terms[old].1, &mut distance)?.bits();
                let interval = *parts.get(&self.terms[new].1.id())?;
                Some((index, DelayedPair { new, old, sign, distance: distance?.into(), filler, interval }))
            })?;
            rest.remove(index);
            pairs.push(pair);
        }
        Some(pairs)
    }

    /// If `old` is what `new` was `distance` steps ago, its value in the first steps, when it has only defaults.
    fn delayed(&mut self, new: SubExpr<'a>, old: SubExpr<'a>, distance: &mut Option<i64>) -> Option<Value> {
        self.visit()?;
        if let Some((_, definition)) = self.definition(old) {
            return self.delayed(new, definition, distance);
        }
        if let Some(((a, link, b), (c, other, d))) = new.split().zip(old.split()) {
            let operands = [self.delayed(a, c, distance)?, self.delayed(b, d, distance)?];
            let operator = Operator::binary(link.op, operands[0].ty(), operands[1].ty());
            return (link.op == other.op).then(|| operator.apply(operands).value);
        }
        let has_one_type = new.first.ty == old.first.ty;
        match (new.single(), old.single()) {
            (Some(ExprKind::Literal(a)), Some(ExprKind::Literal(b))) => (a == b).then_some(*a),
            (Some(ExprKind::Unary(op, a)), Some(ExprKind::Unary(other, b)))
                if op == other && has_one_type =>
            {
                let operand = self.delayed(SubExpr::of(a), SubExpr::of(b), distance)?;
                Some(Operator::unary(*op, operand.ty(), new.first.ty).apply([operand; 2]).value)
            }
            (Some(ExprKind::If(a)), Some(ExprKind::If(b))) => {
                let mut part =
                    |index: usize| self.delayed(SubExpr::of(&a[index]), SubExpr::of(&b[index]), distance);
                let condition = part(0)?;
                let then = part(1)?;
                let otherwise = part(2)?;
                Some(if condition == Value::Bool(true) { then } else { otherwise })
            }
            (
                Some(ExprKind::Access(read, access)),
                Some(ExprKind::Access(other, Access::Offset { offset, default })),
            ) if read == other && self.keeps_step(*read) => {
                let filler = literal(default)?;
                let later = match access {
                    Access::Present { .. } => 0,
                    Access::Offset { offset: later @ ..0, default } if literal(default) == Some(filler) => {
                        *later
                    }
                    Access::Offset { .. } | Access::IsFresh | Access::Window(..) | Access::Ahead(_) => {
                        return None;
                    }
                };
                (later > *offset && *distance.get_or_insert(later - offset) == later - offset)
                    .then_some(filler)
            }
            _ => self.delayed(self.definition(new)?.1, old, distance),
        }
    }
}
