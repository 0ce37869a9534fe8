//! What can be looked for in a run of one trigger, and the changes that make its twins.

use super::original::Original;
use crate::desugar::{
    Access, Construct, DeclarationId, Expr, ExprKind, Link, NodeId, Read, Reference, RequirementParts,
};
use crate::diagnostic::Span;
use crate::ir::BinaryOp::{self, And, Or};
use crate::syntax::{Literal, Name, PrefixOp};

#[derive(Clone)]
pub enum Aim {
    /// The trigger raises its alarm.
    Alarm,
    /// The trigger is evaluated, and raises no alarm.
    Quiet,
    /// The twin with this change raises its alarm.
    TwinAlarm(Change),
    /// At some time or position, only one of the trigger and its twin with this change raises an alarm.
    Difference(Change),
}

pub type Change = Vec<Replacement>;

#[derive(Clone)]
pub struct Replacement {
    /// The declaration in which `node` stands.
    pub declaration: DeclarationId,
    pub node: NodeId,
    pub with: Expr,
}

impl Aim {
    pub fn change(&self) -> Option<&Change> {
        match self {
            Self::Alarm | Self::Quiet => None,
            Self::TwinAlarm(change) | Self::Difference(change) => Some(change),
        }
    }

    /// The aim that `trigger` is asked and met.
    pub fn met(original: &Original, trigger: DeclarationId) -> Self {
        let parts = original.desugared[trigger].requirement.as_ref();
        parts.map_or(Self::Quiet, |parts| Self::TwinAlarm(alarm_where_met(original, trigger, parts)))
    }
}

/// Changes a requirement so that it raises its alarm where it is met. See `desugar/requirement.rs` for its parts.
fn alarm_where_met(original: &Original, trigger: DeclarationId, parts: &RequirementParts) -> Change {
    let desugared = &original.desugared;
    let write = Writer(desugared[trigger].span);
    let replace = |declaration: DeclarationId, with: Expr| {
        let written = desugared[declaration].clauses.iter().flat_map(|clause| clause.expressions()).last();
        written.map(|written| Replacement { declaration, node: written.id, with })
    };
    let holds = write.joined(write.is_known(parts.required), And, [write.name(parts.required)]);
    let in_scope = write.name(parts.is_in_scope);
    let replacements = match (parts.is_asked, parts.is_pending, parts.is_due) {
        (Some(asked), Some(pending), _) => {
            let waits = write.joined(write.name(asked), Or, [write.before(pending)]);
            let is_in_time = write.not(write.before(parts.is_violated));
            vec![replace(trigger, write.joined(in_scope, And, [waits, holds, is_in_time]))]
        }
        // With `for` or `until`, the stream of the violation serves to say that the condition has held since the asking.
        (Some(asked), None, Some(due)) if due != asked => {
            let kept = parts.is_violated;
            let was_kept = write.joined(write.name(asked), Or, [write.before(kept)]);
            let is_over = write.not(write.name(due));
            vec![
                replace(kept, write.joined(write.name(due), And, [holds, was_kept])),
                replace(trigger, write.joined(in_scope, And, [is_over, write.before(kept)])),
            ]
        }
        (asked, ..) => {
            let is_due = asked.map_or(in_scope, |asked| write.name(asked));
            vec![replace(trigger, write.joined(is_due, And, [holds]))]
        }
    };
    replacements.into_iter().flatten().collect()
}

/// Writes the new nodes of a twin, which all have this span.
#[derive(Clone, Copy)]
pub struct Writer(pub Span);

impl Writer {
    /// The number of a node that the original spec does not have.
    pub const NEW: NodeId = NodeId::MAX;

    pub fn node(self, kind: ExprKind) -> Expr {
        Expr { id: Self::NEW, kind, span: self.0 }
    }

    pub fn bool(self, value: bool) -> Expr {
        self.node(ExprKind::Literal(Literal::Bool(value)))
    }

    pub fn joined(self, first: Expr, op: BinaryOp, others: impl IntoIterator<Item = Expr>) -> Expr {
        let links = others.into_iter().map(|operand| Link::new(Self::NEW, op, self.0, operand));
        self.node(ExprKind::Chain(Box::new(first), links.collect()))
    }

    pub fn name(self, target: DeclarationId) -> Expr {
        self.node(ExprKind::Name(self.reference(target)))
    }

    /// A read of a Bool stream, which is false where that finds no value.
    pub fn read(self, target: DeclarationId, access: Access) -> Expr {
        let read = Read { default: Some(self.bool(false)), ..Read::new(self.reference(target), access) };
        self.node(ExprKind::Read(Box::new(read)))
    }

    pub fn is_known(self, target: DeclarationId) -> Expr {
        self.node(ExprKind::Construct(Construct::IsKnown, vec![self.name(target)]))
    }

    pub fn before(self, target: DeclarationId) -> Expr {
        self.read(target, Access::Offset(-1))
    }

    pub fn not(self, operand: Expr) -> Expr {
        self.node(ExprKind::Prefix(PrefixOp::Not, Box::new(operand)))
    }

    fn reference(self, target: DeclarationId) -> Reference {
        Reference { target, name: Name { text: format!("#{target}"), span: self.0 } }
    }
}
