//! Rewrites the infix operators that the desugared tree does not have.
//!
//! | written | becomes |
//! | --- | --- |
//! | `a <-> b` | `a == b`, which `check` allows only on Bools |
//! | `a -> b -> c` | `(a && b) -> c`, which evaluates the same and needs no deep tree |

use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::{Expr, ExprKind, Link};
use crate::ir::BinaryOp;
use crate::syntax::{self, Infix};

impl Desugarer<'_> {
    pub fn chain(
        &mut self,
        first: &syntax::Expr,
        written: &[syntax::Link],
        frame: &Frame,
    ) -> Limited<ExprKind> {
        // A comparison gives a Bool, so only the operators before the first one can go element by element.
        let (arithmetic, rest) =
            written.split_at(written.iter().take_while(|link| is_arithmetic(link.op)).count());
        let operands =
            self.exprs([first].into_iter().chain(arithmetic.iter().map(|link| &link.operand)), frame)?;
        let span = operands[0].span.to(operands[arithmetic.len()].span);
        let mut start = match arithmetic {
            [] => self.linked(operands, &[], frame),
            _ => self
                .by_element(operands, span, &|this, operands| Ok(this.linked(operands, arithmetic, frame)))?,
        };
        if rest.is_empty() {
            return Ok(start);
        } else if !matches!(start, ExprKind::Chain(..)) {
            start = ExprKind::Chain(Box::new(self.node(start, span)), Vec::new());
        }
        if let ExprKind::Chain(_, links) = &mut start {
            for link in rest {
                let operand = self.expr(&link.operand, frame)?;
                self.append(links, link, operand, frame);
            }
        }
        Ok(start)
    }

    fn append(&mut self, links: &mut Vec<Link>, written: &syntax::Link, operand: Expr, frame: &Frame) {
        let op = match written.op {
            Infix::Binary(op) => op,
            Infix::Equivalence => BinaryOp::Eq,
        };
        if op == BinaryOp::Implies
            && let Some(previous) = links.last_mut().filter(|previous| previous.op == op)
        {
            previous.op = BinaryOp::And;
        }
        links.push(Link {
            written: written.op,
            ..Link::new(self.id(), op, frame.place(written.op_span), operand)
        });
    }

    /// The chain of `operands`, with the operators of `written` between them.
    fn linked(&mut self, mut operands: Vec<Expr>, written: &[syntax::Link], frame: &Frame) -> ExprKind {
        let first = Box::new(operands.remove(0));
        let mut links = Vec::new();
        written
            .iter()
            .zip(operands)
            .for_each(|(link, operand)| self.append(&mut links, link, operand, frame));
        ExprKind::Chain(first, links)
    }
}

fn is_arithmetic(op: Infix) -> bool {
    use BinaryOp::*;
    matches!(op, Infix::Binary(Add | Sub | Mul | Div | Rem | Pow | Shl | Shr | BitAnd | BitOr | BitXor))
}
