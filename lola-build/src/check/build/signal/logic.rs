//! The operations that can be known where an operand is not: `&&`, `||`, `->`, `any`, `all` and `if`.
//!
//! `a || b` is known where `a` is known and true, where `b` is, or where both are known. Its value there is the usual one,
//! whatever stands in for an unknown side.

use super::unknown::{Knowledge, Operand};
use super::{Condition, Replacement};
use crate::check::build::builder::Builder;
use crate::check::pacing::Subformula;
use crate::desugar::{self, Construct, ExprKind, Link, NodeId};
use crate::ir::{BinaryOp, Type};
use crate::syntax::{Literal, PrefixOp};

/// A Bool that may be unknown, as two conditions that are cheap to copy.
struct MaybeBool {
    known: Condition,
    /// It means nothing where the Bool is unknown.
    value: Condition,
}

impl MaybeBool {
    fn is(&self, value: bool) -> Condition {
        self.known.and(&self.value.is(value))
    }
}

/// An operand of `&&` or its like.
struct Side<'e> {
    formula: Subformula<'e>,
    /// The value with which it decides the whole.
    deciding: bool,
    reached: Condition,
    knowledge: Knowledge,
}

impl Builder<'_> {
    pub fn knowledge_of_chain(
        &mut self,
        first: &desugar::Expr,
        links: &[Link],
        reached: &Condition,
    ) -> Knowledge {
        let mut knowledge = self.knowledge(first, reached);
        let mut done = 0;
        while let Some(link) = links.get(done) {
            // Each link would go over all the streams that the chain has named so far.
            if !knowledge.known.is_small() {
                knowledge.known = self.shared(reached.and(&knowledge.known), first.span);
            }
            let left = (Subformula { first, links: &links[..done] }, knowledge);
            let op = self.operator_of(link);
            if op.short_circuit().is_some() && !link.needs_both_sides {
                let is_alike = |other: &&Link| op != BinaryOp::Implies && self.operator_of(other) == op;
                let count = 1 + links[done + 1..].iter().take_while(is_alike).count();
                knowledge = self.knowledge_of_lazy(left, op, &links[done..done + count], reached);
                done += count;
            } else {
                let right = self.operand(&link.operand, reached);
                knowledge = self.needing_all(vec![left, right], reached);
                knowledge.may_fault |= self.can_link_fault(link);
                done += 1;
            }
        }
        knowledge
    }

    fn operator_of(&self, link: &Link) -> BinaryOp {
        match (link.op, self.scalar_type(link.id)) {
            (BinaryOp::BitAnd, Some(Type::Bool)) => BinaryOp::And,
            (BinaryOp::BitOr, Some(Type::Bool)) => BinaryOp::Or,
            (op, _) => op,
        }
    }

    /// `left` with `links`, which all have the operator `op`. Each operand is reached unless an earlier one has decided.
    fn knowledge_of_lazy(
        &mut self,
        (formula, knowledge): Operand,
        op: BinaryOp,
        links: &[Link],
        reached: &Condition,
    ) -> Knowledge {
        let (deciding, decided) = op.short_circuit().unwrap_or_default();
        let up_to_last_fault =
            links.iter().rposition(|link| self.has_faults(&link.operand)).map_or(0, |at| at + 1);
        let mut sides = vec![Side { formula, deciding, reached: reached.clone(), knowledge }];
        let mut decisions = Vec::new();
        let mut reached = reached.clone();
        for (index, link) in links.iter().enumerate() {
            // In `is_known(p) && p` the right side is always known, but only if it is not evaluated in vain.
            let follows_a_test = index == 0 && is_test_of_knowledge(formula);
            if index < up_to_last_fault || follows_a_test {
                decisions.extend(sides.drain(..).map(|side| self.decision(side)));
                let is_open =
                    decisions.last().map_or(Condition::TRUE, |last: &MaybeBool| last.is(true).negated());
                reached = self.shared(reached.and(&is_open), link.operand.span);
            }
            let (formula, knowledge) = self.operand(&link.operand, &reached);
            sides.push(Side { formula, deciding: decided, reached: reached.clone(), knowledge });
        }
        let whole = links.last().map_or(formula.id(), |last| last.id);
        self.join_sides(whole, decided, decisions, sides)
    }

    /// `any` or `all`, which evaluate each of their `elements`.
    pub fn knowledge_of_each(
        &mut self,
        written: &desugar::Expr,
        deciding: bool,
        elements: &[desugar::Expr],
        reached: &Condition,
    ) -> Knowledge {
        let sides = elements.iter().map(|element| {
            let (formula, knowledge) = self.operand(element, reached);
            Side { formula, deciding, reached: reached.clone(), knowledge }
        });
        let sides = sides.collect();
        self.join_sides(written.id, deciding, Vec::new(), sides)
    }

    /// The knowledge of `whole`, which is `decided` if any operand decides. `decisions` are those of its first operands,
    /// and `sides` are the others.
    fn join_sides(
        &mut self,
        whole: NodeId,
        decided: bool,
        mut decisions: Vec<MaybeBool>,
        sides: Vec<Side>,
    ) -> Knowledge {
        let known = &sides[0].knowledge.known;
        if decisions.is_empty() && sides.iter().all(|side| side.knowledge.known == *known) {
            return Knowledge {
                known: known.clone(),
                may_fault: sides.iter().any(|side| side.knowledge.may_fault),
            };
        }
        decisions.extend(sides.into_iter().map(|side| self.decision(side)));
        let value = Condition::any(decisions.iter().map(|decision| decision.value.clone())).is(decided);
        self.signals.replacements.insert(whole, Replacement::Condition(value));
        let is_decided = Condition::any(decisions.iter().map(|decision| decision.is(true)));
        Knowledge::faultless(
            is_decided.or(&Condition::all(decisions.into_iter().map(|decision| decision.known))),
        )
    }

    /// Whether `side` decides.
    fn decision(&mut self, side: Side) -> MaybeBool {
        let MaybeBool { known, value } = self.maybe_bool((side.formula, side.knowledge), &side.reached);
        MaybeBool { known, value: value.is(side.deciding) }
    }

    pub fn knowledge_of_choice(
        &mut self,
        [condition, then, otherwise]: [&desugar::Expr; 3],
        reached: &Condition,
    ) -> Knowledge {
        let operand = self.operand(condition, reached);
        let are_branches_plain = [then, otherwise].into_iter().all(|branch| self.is_plainly_known(branch));
        if are_branches_plain {
            let may_fault = operand.1.may_fault || self.has_faults(then) || self.has_faults(otherwise);
            return Knowledge { may_fault, ..operand.1 };
        }
        let maybe = self.maybe_bool(operand, reached);
        let [then, otherwise] = [(then, true), (otherwise, false)].map(|(branch, value)| {
            let reached = match is_test_of_knowledge(Subformula::whole(condition)) {
                true => self.shared(reached.and(&maybe.is(value)), branch.span),
                false => self.narrowed(reached, &maybe.is(value), branch),
            };
            self.knowledge(branch, &reached)
        });
        Knowledge {
            known: maybe.known.and(&maybe.value.choose(then.known, otherwise.known)),
            may_fault: then.may_fault || otherwise.may_fault,
        }
    }

    /// Whether `written` reads no stream, and so needs no rewrite.
    fn is_plainly_known(&self, written: &desugar::Expr) -> bool {
        !written.any(|inner| self.reads_a_stream(inner))
    }

    /// Makes a Bool `operand` cheap to copy, and raises its faults. From now on it stands for the value of the result.
    fn maybe_bool(&mut self, (formula, knowledge): Operand, reached: &Condition) -> MaybeBool {
        let Knowledge { known, .. } = knowledge;
        let maybe = match self.as_condition(formula).filter(|value| value.is_small() && known.is_small()) {
            Some(value) => MaybeBool { known, value },
            None => {
                let stream = self.hoist(formula, &reached.and(&known)).first_leaf();
                let known = if known == Condition::TRUE { known } else { Condition::IsFresh(stream) };
                // A stand-in for an error may have any type.
                let is_bool = self.spec[stream].ty == Type::Bool;
                MaybeBool { known, value: if is_bool { Condition::IsTrue(stream) } else { Condition::FALSE } }
            }
        };
        self.signals.replacements.insert(formula.id(), Replacement::Condition(maybe.value.clone()));
        maybe
    }

    /// The value of `formula`, if that is a name or as simple.
    fn as_condition(&self, formula: Subformula) -> Option<Condition> {
        if let Some(Replacement::Condition(condition)) = self.signals.replacements.get(&formula.id()) {
            return Some(condition.clone());
        } else if !formula.links.is_empty() || self.signals.replacements.contains_key(&formula.id()) {
            return None;
        }
        match &formula.first.kind {
            ExprKind::Literal(Literal::Bool(value)) => Some(Condition::of(*value)),
            ExprKind::Prefix(PrefixOp::Not, operand) => {
                Some(self.as_condition(Subformula::whole(operand))?.negated())
            }
            ExprKind::Chain(first, links) => self.as_condition(Subformula { first, links }),
            ExprKind::Name(_) => {
                let target = self.uses.target(formula.first)?;
                let stream =
                    self.streams_of(target)?.leaf().filter(|&stream| self.spec[stream].ty == Type::Bool)?;
                let is_part = !self.desugared[target].is_independent_stream();
                Some(if is_part { Condition::IsTrue(stream) } else { Condition::IsLatestTrue(stream) })
            }
            _ => None,
        }
    }
}

/// Whether `formula` asks whether something is known, or negates that.
fn is_test_of_knowledge(formula: Subformula) -> bool {
    formula.links.is_empty()
        && match &formula.first.kind {
            ExprKind::Construct(Construct::IsKnown, _) => true,
            ExprKind::Prefix(PrefixOp::Not, operand) => is_test_of_knowledge(Subformula::whole(operand)),
            _ => false,
        }
}
