//! RTLola's functions `widen`, `round` and `prob`. A function or a stream of the spec hides the first two.
//!
//! | written | becomes |
//! | --- | --- |
//! | `widen<T>(x)` | `cast<T>(x)` |
//! | `round(x, n)` | with `s` for `x * 10 ** n`: `(floor(abs(s)) + 1 if the rest is at least a half)`, signed as `s`, over `10 ** n` |
//! | `prob(of: p, given: q, prior: a, confidence: c)` | `(#n.0 + a * c) / (#n.1 + c)` or else 0, where `#n` counts `p && q` and `q` |

use super::call::Frame;
use super::{Expander, Failed};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::BinaryOp::{self, Add, And, Div, Eq, Ge, Lt, Mul, Pow, Sub};
use crate::syntax::{
    self, Access, Clause, DeclarationKind, Expr, ExprKind, Link, Name, PROBABILITY, PrefixOp, TypeName, Which,
};

/// Writes expressions at one place. Their nodes are numbered when they are expanded.
#[derive(Clone, Copy)]
struct Writer(Span);

impl Writer {
    fn node(self, kind: ExprKind) -> Expr {
        Expr { id: 0, kind, span: self.0 }
    }

    fn name(self, text: &str) -> Name {
        Name { text: text.into(), span: self.0 }
    }

    fn float(self, digits: &str) -> Expr {
        self.node(ExprKind::Float(digits.into()))
    }

    fn call(self, function: &str, types: &[&str], argument: &Expr) -> Expr {
        let (function, type_names) = (self.name(function), types.iter().map(|ty| self.name(ty)).collect());
        self.node(ExprKind::Call {
            function,
            type_names,
            bounds: Vec::new(),
            arguments: vec![argument.clone()],
        })
    }

    fn binary(self, left: &Expr, op: BinaryOp, right: &Expr) -> Expr {
        let link =
            Link { id: 0, op, written: op, is_equivalence: false, op_span: self.0, operand: right.clone() };
        self.node(ExprKind::Chain(Box::new(left.clone()), vec![link]))
    }

    fn choice(self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
        self.node(ExprKind::If(Box::new([condition, then, otherwise].map(Expr::clone))))
    }

    fn round(self, value: &Expr, types: &[&str], places: &Expr) -> Expr {
        let scale = self.binary(&self.float("10.0"), Pow, &self.call("cast", &["UInt8", "Float64"], places));
        let scaled = self.binary(&self.call("cast", &[types, &["Float64"]].concat(), value), Mul, &scale);
        let size = self.call("abs", &[], &scaled);
        let below = self.call("floor", &[], &size);
        let is_nearer_above = self.binary(&self.binary(&size, Sub, &below), Ge, &self.float("0.5"));
        let nearest =
            self.binary(&below, Add, &self.choice(&is_nearer_above, &self.float("1.0"), &self.float("0.0")));
        let negated = self.node(ExprKind::Prefix(PrefixOp::Neg, Box::new(self.float("1.0"))));
        let sign = self.choice(&self.binary(&scaled, Lt, &self.float("0.0")), &negated, &self.float("1.0"));
        self.binary(&self.binary(&nearest, Mul, &sign), Div, &scale)
    }

    /// That field of `counts`, so many of its values ago.
    fn count(self, counts: &Name, field: usize, offset: i64) -> Expr {
        let (access, default) = (Access::Offset(offset), Some(Box::new(self.float("0.0"))));
        self.node(ExprKind::Access {
            stream: counts.clone(),
            fields: vec![field],
            access,
            default,
            amount: None,
            which: Which::Unsaid,
        })
    }
}

impl Expander<'_> {
    /// The arguments are expanded already. Any other function stays a call.
    pub(super) fn of_rtlola(
        &mut self,
        mut function: Name,
        type_names: Vec<Name>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<ExprKind, Failed> {
        let (writer, types) =
            (Writer(span), Vec::from_iter(type_names.iter().map(|name| name.text.as_str())));
        let (message, help) = match (function.text.as_str(), &types[..], &arguments[..]) {
            ("widen", [_] | [_, _], [_]) => {
                function.text = "cast".into();
                return Ok(ExprKind::Call { function, type_names, bounds: Vec::new(), arguments });
            }
            ("round", [] | [_], [value, places]) => {
                return Ok(self.copy(&writer.round(value, &types, places))?.kind);
            }
            (PROBABILITY, _, [of, given, prior, confidence]) => {
                return self.probability(writer, [of, given], prior, confidence);
            }
            ("widen", ..) => ("`widen` takes a type and one argument", "write `widen<Int64>(x)`"),
            ("round", ..) => {
                ("`round` takes a number and how many decimal places to keep", "write `round(x, 0)`")
            }
            ("delta", ..) => return Ok(self.stand_in(syntax::wrong_delta(&function))),
            _ => return Ok(ExprKind::Call { function, type_names, bounds: Vec::new(), arguments }),
        };
        Ok(self.stand_in(Diagnostic::error(function.span, message).help(help)))
    }

    /// It counts toward the limit on what calls add.
    fn copy(&mut self, expanded: &Expr) -> Result<Expr, Failed> {
        self.calls += 1;
        let copy = self.expr(expanded, &Frame::default());
        self.calls -= 1;
        copy
    }

    /// The counts have the clause's filter but a pacing of their own, as in RTLola.
    fn probability(
        &mut self,
        writer: Writer,
        [of, given]: [&Expr; 2],
        prior: &Expr,
        confidence: &Expr,
    ) -> Result<ExprKind, Failed> {
        let Some((index, counts)) =
            self.declare_as(|owner| DeclarationKind::Helper(owner.declaration), writer.0)?
        else {
            return Ok(ExprKind::Broken);
        };
        let (zero, one) = (writer.float("0.0"), writer.float("1.0"));
        let fields = [&writer.binary(of, And, given), given]
            .into_iter()
            .enumerate()
            .map(|(field, is_counted)| {
                writer.binary(&writer.count(&counts, field, -1), Add, &writer.choice(is_counted, &one, &zero))
            })
            .collect();
        let filter = self.filter.clone().map(|filter| self.copy(&filter)).transpose()?;
        let value = Some(self.copy(&writer.node(ExprKind::Tuple(fields)))?);
        self.hidden[index].clauses.push(Clause { pacing: None, filter, value, span: writer.0 });
        self.hidden[index].type_name =
            Some(TypeName::Tuple(vec![TypeName::Plain(writer.name("Float64")); 2], writer.0));

        let [hits, trials] = [0, 1].map(|field| writer.call("cast", &[], &writer.count(&counts, field, 0)));
        let hits = writer.binary(&hits, Add, &writer.binary(prior, Mul, confidence));
        let trials = writer.binary(&trials, Add, confidence);
        let ratio =
            writer.choice(&writer.binary(&trials, Eq, &zero), &zero, &writer.binary(&hits, Div, &trials));
        Ok(self.copy(&ratio)?.kind)
    }
}
