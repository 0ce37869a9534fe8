//! Comparisons of tuples, arrays and structs, and the order of Bools, in terms of those of numbers.
//!
//! | written | becomes |
//! | --- | --- |
//! | `t == u` | `t.0 == u.0 && t.1 == u.1` |
//! | `t <= u` | `t.0 < u.0 \|\| t.0 == u.0 && t.1 <= u.1` |
//! | `p < q` | `int(p) < int(q)` |

use super::builder::Builder;
use super::tuple::FieldPath;
use crate::desugar;
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, Expr, IntType, Tree, Type, UnaryOp, Value};

impl Builder<'_> {
    /// Builds `left` with `link` if that compares two tuples, and else gives `None`.
    pub fn compare(&mut self, left: &desugar::Expr, link: &desugar::Link) -> Option<Expr> {
        let ty = self.types.of_node[left.id]
            .as_ref()
            .filter(|ty| matches!(ty, Tree::Unit(_) | Tree::Group(..)))?;
        if !link.op.is_comparison() || self.types.of_node[link.operand.id].as_ref() != Some(ty) {
            return None;
        }
        let sides = [left, &link.operand];
        let span = left.span.to(link.operand.span);
        self.refuse_if_swept(Some(ty), span);
        // Both are evaluated whole, even if their first fields decide.
        let faulting: Vec<Expr> =
            sides.into_iter().flat_map(|side| self.fields(side)).filter(Expr::may_fault).collect();
        let mut all: Vec<Expr> = faulting.into_iter().map(|field| self.true_after(field)).collect();
        let mut paths: Vec<Vec<usize>> = ty.paths().into_iter().map(|(_, path)| path).collect();
        paths.retain(|path| !matches!(ty.at(path), Some(Tree::Unit(_))));
        let result = match link.op {
            op if paths.is_empty() => {
                let is_true = matches!(op, BinaryOp::Eq | BinaryOp::Le | BinaryOp::Ge);
                self.literal(Value::Bool(is_true), span)
            }
            op => self.compare_in_order(sides, op, &paths, span),
        };
        all.push(result);
        Some(self.joined(BinaryOp::And, all, span))
    }

    /// Compares the fields at `paths` from left to right. An order halves them, so that a long array is no deep tree.
    fn compare_in_order(
        &mut self,
        sides: [&desugar::Expr; 2],
        op: BinaryOp,
        paths: &[Vec<usize>],
        span: Span,
    ) -> Expr {
        if paths.len() == 1 || !is_order(op) {
            let each: Vec<Expr> = paths.iter().map(|path| self.compare_fields(sides, op, path)).collect();
            return self.joined(if op == BinaryOp::Ne { BinaryOp::Or } else { BinaryOp::And }, each, span);
        }
        let (earlier, later) = paths.split_at(paths.len() / 2);
        let strict = if matches!(op, BinaryOp::Lt | BinaryOp::Le) { BinaryOp::Lt } else { BinaryOp::Gt };
        let decides = self.compare_in_order(sides, strict, earlier, span);
        let is_equal = self.compare_in_order(sides, BinaryOp::Eq, earlier, span);
        let rest = self.compare_in_order(sides, op, later, span);
        let later_decides = self.joined(BinaryOp::And, [is_equal, rest], span);
        self.joined(BinaryOp::Or, [decides, later_decides], span)
    }

    fn compare_fields(&mut self, sides: [&desugar::Expr; 2], op: BinaryOp, steps: &[usize]) -> Expr {
        let fields = self.copying(|builder| sides.map(|side| builder.field(side, FieldPath::to(steps))));
        self.compare_scalars(fields, op)
    }

    /// Compares two Bools or two numbers. `false` is less than `true`.
    pub fn compare_scalars(&mut self, sides: [Expr; 2], op: BinaryOp) -> Expr {
        let span = sides[0].span.to(sides[1].span);
        let sides = sides.map(|side| match side.ty {
            Type::Bool if is_order(op) => self.unary(UnaryOp::FromBool, side, Type::Int(IntType::UInt8)),
            _ => side,
        });
        self.joined(op, sides, span)
    }
}

pub fn is_order(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge)
}
