//! The canonical text of expressions.

use super::CanonicalText;
use crate::ir::BinaryOp;
use crate::syntax::{
    Argument, Arm, Call, Expr, ExprKind, Generator, Infix, Let, Link, Literal, Pattern, Range, StructValue,
    SuffixKind,
};

impl CanonicalText {
    pub(super) fn exprs<'a>(&mut self, head: &str, exprs: impl IntoIterator<Item = &'a Expr>) {
        self.list(head, |text| exprs.into_iter().for_each(|expr| text.expr(expr)));
    }

    pub(super) fn exprs_if_any<'a>(&mut self, head: &str, exprs: impl IntoIterator<Item = &'a Expr>) {
        let mut exprs = exprs.into_iter().peekable();
        if exprs.peek().is_some() {
            self.exprs(head, exprs);
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            // One whose cycle is no whole number of nanoseconds compiles only in a function that nothing calls.
            ExprKind::Frequency(frequency) => {
                self.list("frequency", |text| frequency.nanos().iter().for_each(|nanos| text.word(nanos)))
            }
            ExprKind::Name(name) => self.quoted(&name.text),
            ExprKind::Parentheses(inner) | ExprKind::Plus(inner) => self.expr(inner),
            ExprKind::Tuple(parts) => self.exprs("tuple", parts),
            ExprKind::Prefix(op, operand) => self.exprs(op.symbol(), [&**operand]),
            ExprKind::Chain(first, links) => self.list("chain", |text| text.chain(first, links)),
            ExprKind::Membership(sides) => self.exprs("in", &**sides),
            ExprKind::Range(range) => {
                let Range { start, end, is_inclusive } = &**range;
                self.exprs(dots(*is_inclusive), [start, end]);
            }
            ExprKind::Array(elements) => self.exprs("array", elements),
            ExprKind::Repeated(parts) => self.exprs("repeated", &**parts),
            ExprKind::Generator(generator) => self.generator(generator),
            ExprKind::Struct(value) => self.struct_value(value),
            ExprKind::Block(lets, result) => self.list("block", |text| {
                lets.iter().for_each(|each| text.binding(each));
                text.expr(result);
            }),
            ExprKind::Match(subject, arms) => self.list("match", |text| {
                text.expr(subject);
                arms.iter().for_each(|arm| text.arm(arm));
            }),
            ExprKind::If(parts) => self.exprs("if", &**parts),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Suffixed(first, suffixes) => self.list("suffixed", |text| {
                text.expr(first);
                suffixes.iter().for_each(|suffix| text.suffix(&suffix.kind));
            }),
            ExprKind::Lambda(parameters, body) => self.list("lambda", |text| {
                text.parameters(parameters);
                text.expr(body);
            }),
        }
    }

    fn literal(&mut self, literal: &Literal) {
        match literal {
            Literal::Bool(value) => self.word(value),
            Literal::Integer(value) => self.word(value),
            Literal::Float(digits) => self.list("float", |text| {
                text.word(plainest_float(digits).as_ref().unwrap_or(digits));
            }),
            Literal::Duration(nanos) => self.word(format_args!("{nanos}ns")),
        }
    }

    /// A chain goes from left to right, so `(a + b) * c` is one. Only `->` does not: `(a -> b) -> c` is no `a -> b -> c`.
    fn chain(&mut self, first: &Expr, links: &[Link]) {
        let is_implication = |link: &Link| link.op == Infix::Binary(BinaryOp::Implies);
        match &first.unwrapped().kind {
            ExprKind::Chain(start, earlier) if !earlier.last().is_some_and(is_implication) => {
                self.chain(start, earlier)
            }
            _ => self.expr(first),
        }
        for Link { op, operand, op_span: _ } in links {
            self.word(match op {
                Infix::Binary(op) => op.symbol(),
                Infix::Equivalence => "<->",
            });
            self.expr(operand);
        }
    }

    fn generator(&mut self, Generator { variable, domain, body, has_brackets }: &Generator) {
        self.list(if *has_brackets { "generated" } else { "each" }, |text| {
            text.quoted(&variable.text);
            text.expr(domain);
            text.expr(body);
        });
    }

    fn struct_value(&mut self, StructValue { name, fields, base }: &StructValue) {
        self.list("struct-value", |text| {
            text.quoted(&name.text);
            for (field, value) in fields {
                text.quoted(&field.text);
                text.expr(value);
            }
            text.exprs_if_any("base", base);
        });
    }

    fn binding(&mut self, Let { name, type_name, value }: &Let) {
        self.list("let", |text| {
            text.quoted(&name.text);
            text.typed(type_name.as_ref());
            text.expr(value);
        });
    }

    fn arm(&mut self, Arm { patterns, guard, value, span: _ }: &Arm) {
        self.list("arm", |text| {
            patterns.iter().for_each(|pattern| text.pattern(pattern));
            text.exprs_if_any("guard", guard);
            text.expr(value);
        });
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Value(value) => self.exprs("is", [value]),
            Pattern::Range { start, end, is_inclusive } => self.list("between", |text| {
                text.exprs_if_any("start", start);
                text.exprs_if_any(dots(*is_inclusive), end);
            }),
        }
    }

    pub(super) fn call(&mut self, Call { name, type_names, bounds, arguments }: &Call) {
        self.list("call", |text| {
            text.quoted(&name.text);
            for type_name in type_names {
                text.list("type", |text| text.quoted(&type_name.text));
            }
            text.exprs_if_any("bounds", bounds);
            for Argument { label, value } in arguments {
                label.iter().for_each(|label| text.list("label", |text| text.quoted(&label.text)));
                text.expr(value);
            }
        });
    }

    fn suffix(&mut self, suffix: &SuffixKind) {
        match suffix {
            SuffixKind::Brackets(offset, default) => self.exprs("at", [offset].into_iter().chain(default)),
            SuffixKind::Field(number) => self.word(number),
            SuffixKind::Member(name) => self.quoted(&name.text),
            SuffixKind::Method(call) => self.call(call),
        }
    }
}

fn dots(is_inclusive: bool) -> &'static str {
    if is_inclusive { "..=" } else { ".." }
}

/// A decimal number as digits without a zero at either end, and an exponent: `0.250` and `2.5e-1` are both `25e-2`.
fn plainest_float(written: &str) -> Option<String> {
    let (sign, unsigned) = written.strip_prefix('-').map_or(("", written), |rest| ("-", rest));
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let kept = digits.trim_end_matches('0');
    let dropped = digits.len() - kept.len();
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64 + dropped as i64;
    Some(match kept.trim_start_matches('0') {
        "" => format!("{sign}0"),
        significant => format!("{sign}{significant}e{exponent}"),
    })
}
