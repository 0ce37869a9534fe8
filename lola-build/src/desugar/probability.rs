//! RTLola's `prob(of: p, given: q, prior: a, confidence: c)`.
//!
//! It becomes `(#n.0 + a * c) / (#n.1 + c)`, or 0 where that would divide by zero. The stream `#n` counts `p && q` and `q`.

use super::access::Access;
use super::construct::{Step, TypeKind, WrittenType};
use super::desugarer::{Desugarer, Limited};
use super::tree::{Clause, DeclarationKind, Expr, ExprKind, Read};
use super::writer::ExprWriter;
use crate::diagnostic::{Diagnosed, Diagnostic, Span};
use crate::ir::BinaryOp::{Add, And, Div, Eq, Mul};
use crate::syntax::{Argument, Call, Literal};

pub fn check_labels(call: &Call) -> Diagnosed<()> {
    let labels: Vec<&str> = call.arguments.iter().map(Argument::label).collect();
    match labels[..] {
        ["of"] | ["of", "given"] | ["of", "given", "prior", "confidence"] => Ok(()),
        _ => Diagnostic::error(call.name.span, "wrong arguments for `prob`")
            .help("write `prob(of: p)`, `prob(of: p, given: q)` or `prob(of: p, given: q, prior: 0.5, confidence: 10.0)`")
            .into(),
    }
}

impl Desugarer<'_> {
    /// The counts have the clause's filter but a pacing of their own, as in RTLola.
    pub fn probability(&mut self, arguments: &[Expr], span: Span) -> Limited<ExprKind> {
        let Some(counts) =
            self.declare_part(|owner| DeclarationKind::Helper(owner.clause.declaration), span)?
        else {
            return Ok(ExprKind::Broken(Vec::new()));
        };
        let write = ExprWriter(span);
        let zero = write.float("0.0");
        let always = write.node(ExprKind::Literal(Literal::Bool(true)));
        let event = arguments.first().unwrap_or(&always);
        let given = arguments.get(1).unwrap_or(&always);
        let prior = arguments.get(2).unwrap_or(&zero);
        let confidence = arguments.get(3).unwrap_or(&zero);
        let count = |field, offset| {
            let read = Read {
                fields: vec![Step::Position(field)],
                default: Some(zero.clone()),
                ..Read::new(counts.clone(), Access::Offset(offset))
            };
            write.node(ExprKind::Read(Box::new(read)))
        };

        let counted = |field, condition| {
            write.binary(&count(field, -1), Add, &write.choice(condition, &write.float("1.0"), &zero))
        };
        let hit = write.binary(event, And, given);
        let filter = self.filter.clone().map(|filter| self.adopt(filter)).transpose()?;
        let value = self.adopt(write.node(ExprKind::Tuple(vec![counted(0, &hit), counted(1, given)])))?;
        let helper = &mut self.output.declarations[counts.target];
        helper.clauses.push(Clause { pacing: None, filter, value: Some(value), span });
        let float = WrittenType { kind: TypeKind::BuiltIn(write.name("Float64")), span };
        helper.type_name = Some(WrittenType { kind: TypeKind::Tuple(vec![float; 2]), span });

        let hits =
            write.binary(&write.call("cast", &[], &count(0, 0)), Add, &write.binary(prior, Mul, confidence));
        let trials = write.binary(&write.call("cast", &[], &count(1, 0)), Add, confidence);
        let ratio =
            write.choice(&write.binary(&trials, Eq, &zero), &zero, &write.binary(&hits, Div, &trials));
        Ok(self.adopt(ratio)?.kind)
    }
}
