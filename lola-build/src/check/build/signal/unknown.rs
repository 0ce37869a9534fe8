//! Finds where an expression of a signal is known.
//!
//! Most operations are known where all their operands are, and then the usual builder computes them. It reads a zero for
//! an unknown, which does no harm as long as nothing faults. So an operand that may fault, and may be known where the
//! whole is not, is *hoisted*: it becomes a hidden stream, which the whole reads.

use super::{Condition, Replacement};
use crate::check::build::builder::Builder;
use crate::check::pacing::Subformula;
use crate::desugar::{self, Access, Aggregate, Construct, ExprKind, Link, NodeId, Over, needs_unrolling};
use crate::ir::{BinaryOp, Op, StreamId, Tree, Type};
use crate::resolve::{BuiltIn, Rewritten, TimerFunction};
use crate::syntax::Reduction;

/// What is found of an expression. To raise just the faults that it has, its value must be computed exactly where it is
/// reached and known.
pub struct Knowledge {
    /// Where it is known, among the instants at which it is reached.
    pub known: Condition,
    pub may_fault: bool,
}

impl Knowledge {
    pub fn faultless(known: Condition) -> Self {
        Self { known, may_fault: false }
    }
}

/// An operand, with what is found of it.
pub type Operand<'e> = (Subformula<'e>, Knowledge);

impl Builder<'_> {
    /// Prepares `written` to be built. It is evaluated where `reached` holds.
    pub fn knowledge(&mut self, written: &desugar::Expr, reached: &Condition) -> Knowledge {
        self.refuse_sweep(written);
        match &written.kind {
            ExprKind::Name(_) | ExprKind::Read(_) => self.knowledge_of_access(written, reached),
            ExprKind::Chain(first, links) => self.knowledge_of_chain(first, links, reached),
            ExprKind::If(parts) => self.knowledge_of_choice(parts.each_ref(), reached),
            ExprKind::Call(call) => match (call.function, &call.arguments[..]) {
                (BuiltIn::Ite, [condition, then, otherwise]) => {
                    self.knowledge_of_choice([condition, then, otherwise], reached)
                }
                (BuiltIn::Timer(TimerFunction::Held), [operand, _]) => self.knowledge(operand, reached),
                (BuiltIn::Timer(_), _) => Knowledge::faultless(Condition::TRUE),
                (_, arguments) => self.knowledge_of_operation(written, arguments, reached),
            },
            ExprKind::Construct(construct, operands) => match (construct, &operands[..]) {
                (Construct::IsKnown, [operand]) => {
                    let known = self.knowledge_alone(operand, reached);
                    self.signals.replacements.insert(written.id, Replacement::Condition(known));
                    Knowledge::faultless(Condition::TRUE)
                }
                (Construct::After, [effects @ .., value]) => self.knowledge_after(effects, value, reached),
                (Construct::Covered(_), [subject, ..]) => self.knowledge(subject, reached),
                (Construct::Reduce(reduction @ (Reduction::Any | Reduction::All)), elements) => {
                    self.knowledge_of_each(written, *reduction == Reduction::Any, elements, reached)
                }
                _ => self.knowledge_of_operation(written, operands, reached),
            },
            ExprKind::Tuple(parts) => self.knowledge_of_operation(written, parts, reached),
            ExprKind::Field(operand, _) | ExprKind::Prefix(_, operand) => {
                self.knowledge_of_operation(written, std::slice::from_ref(operand), reached)
            }
            ExprKind::Literal(_) | ExprKind::Parameter { .. } | ExprKind::Broken(_) => {
                Knowledge::faultless(Condition::TRUE)
            }
        }
    }

    /// A loop runs at the events of its arrays, so it cannot serve a signal.
    fn refuse_sweep(&mut self, written: &desugar::Expr) {
        if let ExprKind::Construct(Construct::SweptReduce(..) | Construct::SweptIndex(_), _) = written.kind {
            self.diagnostics.push(needs_unrolling(written.span));
        }
        self.refuse_if_swept(self.types.of_node[written.id].as_ref(), written.span);
    }

    pub fn operand<'e>(&mut self, written: &'e desugar::Expr, reached: &Condition) -> Operand<'e> {
        (Subformula::whole(written), self.knowledge(written, reached))
    }

    fn knowledge_of_operation(
        &mut self,
        written: &desugar::Expr,
        operands: &[desugar::Expr],
        reached: &Condition,
    ) -> Knowledge {
        let operands = operands.iter().map(|operand| self.operand(operand, reached)).collect();
        let mut whole = self.needing_all(operands, reached);
        whole.may_fault |= self.can_fault_itself(written);
        whole
    }

    /// The knowledge of a faultless operation that needs all its `operands`.
    pub fn needing_all(&mut self, operands: Vec<Operand>, reached: &Condition) -> Knowledge {
        let all_known = Condition::all(operands.iter().map(|(_, operand)| operand.known.clone()));
        let mut may_fault = false;
        let mut known = Vec::new();
        for (formula, operand) in operands {
            if operand.may_fault && operand.known != all_known {
                let streams = self.hoist(formula, &reached.and(&operand.known));
                known.push(Condition::IsFresh(streams.first_leaf()));
            } else {
                may_fault |= operand.may_fault;
                known.push(operand.known);
            }
        }
        Knowledge { known: Condition::all(known), may_fault }
    }

    /// Builds `formula` as hidden streams that have values where `condition` holds. From now on it stands for those.
    pub fn hoist(&mut self, formula: Subformula, condition: &Condition) -> Tree<StreamId> {
        let values = match formula.links {
            [] => self.fields(formula.first),
            links => vec![self.chain(formula.first, links, formula.span())],
        };
        let mut parts: Vec<StreamId> = Vec::new();
        for value in values {
            let with_first = parts.first().copied().map(Condition::IsFresh);
            parts.push(self.add_part(with_first.as_ref().unwrap_or(condition), value));
        }
        let ty = self.types.of_node[formula.id()].as_ref().filter(|ty| ty.leaves().len() == parts.len());
        let first = parts[0];
        let mut parts = parts.into_iter();
        let streams = ty.map_or(Tree::Leaf(first), |ty| ty.map(|_, _| parts.next().unwrap_or(first)));
        self.signals.replacements.insert(formula.id(), Replacement::Streams(streams.clone()));
        streams
    }

    /// Where `written` is known. Nothing reads its value, so a stream of its own raises its faults.
    fn knowledge_alone(&mut self, written: &desugar::Expr, reached: &Condition) -> Condition {
        let Knowledge { known, may_fault } = self.knowledge(written, reached);
        if !may_fault {
            return known;
        }
        Condition::IsFresh(self.hoist(Subformula::whole(written), &reached.and(&known)).first_leaf())
    }

    /// A `match` needs its subject, but a block needs only those of its names that decide its result.
    fn knowledge_after(
        &mut self,
        effects: &[desugar::Expr],
        value: &desugar::Expr,
        reached: &Condition,
    ) -> Knowledge {
        let mut subjects_known = Condition::TRUE;
        for effect in effects {
            let is_subject = matches!(effect.kind, ExprKind::Construct(Construct::Covered(_), _));
            if is_subject {
                let known = self.knowledge_alone(effect, reached);
                subjects_known = subjects_known.and(&self.shared(known, effect.span));
            } else if self.has_faults(effect) {
                self.knowledge_alone(effect, reached);
            }
            if !self.signals.replacements.contains_key(&effect.id) {
                // It may have errors of its own.
                self.fields(effect);
            }
            self.signals.replacements.insert(effect.id, Replacement::Nothing);
        }
        let reached = self.shared(reached.and(&subjects_known), value.span);
        let value = self.knowledge(value, &reached);
        Knowledge { known: subjects_known.and(&value.known), ..value }
    }

    fn knowledge_of_access(&mut self, written: &desugar::Expr, reached: &Condition) -> Knowledge {
        let stream = self.uses.target(written).and_then(|target| Some((target, self.uses.stream(target)?)));
        let (Some((target, stream)), Some(access)) = (stream, self.exact_access(written)) else {
            return Knowledge::faultless(Condition::TRUE);
        };
        let default = written.as_read().and_then(|read| read.default.as_ref());
        let is_found = match access {
            Access::Offset(0) => return Knowledge::faultless(self.is_known(target).given(reached)),
            Access::IsFresh => return Knowledge::faultless(Condition::TRUE),
            Access::Offset(offset) => Condition::HasHad(stream, offset.unsigned_abs()),
            Access::Hold => Condition::HasLatest(stream),
            Access::Get => Condition::IsFresh(stream),
            Access::Window(window) => has_result(stream, window),
        };
        let may_fault = self.can_fault_itself(written);
        let Some(default) = default else { return Knowledge { known: is_found, may_fault } };
        let reached = self.narrowed(reached, &is_found.negated(), default);
        let default = self.knowledge(default, &reached);
        Knowledge { known: is_found.or(&default.known), may_fault: may_fault || default.may_fault }
    }

    /// `reached` with `condition`, for the operand `written`. Where that cannot fault, evaluating it in vain does no harm.
    pub fn narrowed(
        &mut self,
        reached: &Condition,
        condition: &Condition,
        written: &desugar::Expr,
    ) -> Condition {
        let narrow = reached.and(condition);
        if self.has_faults(written) { self.shared(narrow, written.span) } else { reached.clone() }
    }

    /// Whether anything in `written` may fault.
    pub fn has_faults(&self, written: &desugar::Expr) -> bool {
        written.any(|inner| match &inner.kind {
            ExprKind::Chain(_, links) => links.iter().any(|link| self.can_link_fault(link)),
            _ => self.can_fault_itself(inner),
        })
    }

    pub fn can_link_fault(&self, link: &Link) -> bool {
        self.scalar_type(link.id).is_some_and(|ty| {
            Op::Binary(link.op).is_checked(ty) || (link.op == BinaryOp::Pow && !ty.is_float())
        })
    }

    /// Whether the outermost operation of `written`, which is no chain, may fault.
    fn can_fault_itself(&self, written: &desugar::Expr) -> bool {
        let ty = self.scalar_type(written.id);
        let is_integer = ty.is_some_and(|ty| ty.as_int().is_some());
        match &written.kind {
            ExprKind::Prefix(op, _) => ty.is_some_and(|ty| Op::Unary((*op).into()).is_checked(ty)),
            ExprKind::Call(call) => match call.function {
                BuiltIn::Unary(op) => ty.is_some_and(|ty| Op::Unary(op).is_checked(ty)),
                BuiltIn::Rewritten(function) => function == Rewritten::Clamp,
                BuiltIn::Binary(_)
                | BuiltIn::Ite
                | BuiltIn::Now
                | BuiltIn::Temporal(_)
                | BuiltIn::Timer(_) => false,
            },
            ExprKind::Construct(Construct::Index | Construct::ToEnum(_), _) => true,
            ExprKind::Construct(Construct::Reduce(_), _) => is_integer,
            ExprKind::Read(read) => matches!(read.access, Access::Window(_)) && is_integer,
            _ => false,
        }
    }

    pub fn scalar_type(&self, node: NodeId) -> Option<Type> {
        self.types.of_node[node].as_ref()?.leaf()
    }
}

/// Where a window on `stream` needs no default. In a signal, even a discrete window may be empty.
fn has_result(stream: StreamId, window: Aggregate) -> Condition {
    match window.over {
        Over::Values(count) if window.is_exact => {
            let fills_now =
                Condition::IsFresh(stream).and(&Condition::HasHad(stream, count.saturating_sub(1)));
            fills_now.or(&Condition::HasHad(stream, count))
        }
        _ if window.aggregation.needs_values() => Condition::HasLatest(stream),
        _ => Condition::TRUE,
    }
}
