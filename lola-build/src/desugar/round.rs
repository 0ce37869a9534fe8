//! RTLola's `round(x, n)`, which keeps `n` decimal places and takes a half away from zero.
//!
//! With `s` for `x * 10 ** n`, it becomes `floor(abs(s))`, plus 1 if the rest is at least a half, signed as `s`, over `10 ** n`.

use super::desugarer::{Desugarer, Limited};
use super::tree::{Expr, ExprKind};
use super::writer::ExprWriter;
use crate::diagnostic::Span;
use crate::ir::BinaryOp::{Add, Div, Ge, Lt, Mul, Pow, Sub};
use crate::syntax::{Name, PrefixOp};

impl Desugarer<'_> {
    /// `type_name` is the `T` of `round<T>(x, n)`.
    pub fn round(
        &mut self,
        value: &Expr,
        type_name: Option<&Name>,
        places: &Expr,
        span: Span,
    ) -> Limited<ExprKind> {
        let write = ExprWriter(span);
        let zero = write.float("0.0");
        let one = write.float("1.0");
        let types: Vec<&str> =
            type_name.map(|name| name.text.as_str()).into_iter().chain(["Float64"]).collect();
        let scale =
            write.binary(&write.float("10.0"), Pow, &write.call("cast", &["UInt8", "Float64"], places));
        let scaled = write.binary(&write.call("cast", &types, value), Mul, &scale);
        let size = write.call("abs", &[], &scaled);
        let below = write.call("floor", &[], &size);
        let is_nearer_above = write.binary(&write.binary(&size, Sub, &below), Ge, &write.float("0.5"));
        let nearest = write.binary(&below, Add, &write.choice(&is_nearer_above, &one, &zero));
        let minus_one = write.node(ExprKind::Prefix(PrefixOp::Neg, Box::new(one.clone())));
        let sign = write.choice(&write.binary(&scaled, Lt, &zero), &minus_one, &one);
        Ok(self.adopt(write.binary(&write.binary(&nearest, Mul, &sign), Div, &scale))?.kind)
    }
}
