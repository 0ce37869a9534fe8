//! Rewrites the infix operators that the desugared tree does not have.
//!
//! | written | becomes |
//! | --- | --- |
//! | `a <-> b` | `a == b`, which `check` allows only on Bools |
//! | `a -> b -> c` | `(a && b) -> c`, which evaluates the same and needs no deep tree |

use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::{ExprKind, Link};
use crate::ir::BinaryOp;
use crate::syntax::{self, Infix};

impl Desugarer<'_> {
    pub fn chain(
        &mut self,
        first: &syntax::Expr,
        written: &[syntax::Link],
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let first = self.expr(first, frame)?;
        let mut links: Vec<Link> = Vec::new();
        for link in written {
            let op = match link.op {
                Infix::Binary(op) => op,
                Infix::Equivalence => BinaryOp::Eq,
            };
            if op == BinaryOp::Implies
                && let Some(previous) = links.last_mut().filter(|previous| previous.op == op)
            {
                previous.op = BinaryOp::And;
            }
            let operand = self.expr(&link.operand, frame)?;
            links.push(Link {
                written: link.op,
                ..Link::new(self.id(), op, frame.place(link.op_span), operand)
            });
        }
        Ok(ExprKind::Chain(Box::new(first), links))
    }
}
