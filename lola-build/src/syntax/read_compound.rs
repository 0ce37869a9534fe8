//! Builds structs, enums, arrays, blocks and `match` from the grammar's pairs.

use super::compound::{
    Arm, Enum, Generator, Let, Members, Pattern, Repeat, Struct, StructValue, Variant, VariantNumber,
};
use super::grammar::Rule;
use super::reader::PairReader;
use super::tree::{Expr, ExprKind, Name};
use crate::diagnostic::{Diagnosed, Diagnostic};
use pest::iterators::Pair;

impl PairReader<'_> {
    fn first_name(&self, pair: &Pair<Rule>) -> Diagnosed<Name> {
        Ok(self.name(&self.child(pair, Rule::name)?))
    }

    fn only_expression(&mut self, pair: &Pair<Rule>) -> Diagnosed<Expr> {
        self.expression(self.child(pair, Rule::expression)?)
    }

    fn two_expressions(&mut self, pair: &Pair<Rule>) -> Diagnosed<[Expr; 2]> {
        self.expressions(pair)?.try_into().map_err(|_| self.incomplete())
    }

    pub fn structure(&mut self, pair: Pair<Rule>) -> Diagnosed<Struct> {
        let mut members = Vec::new();
        for group in self.children(&pair, Rule::members) {
            let names = self.children(&group, Rule::name).map(|name| self.name(&name)).collect();
            let type_name = self.type_in(&group)?.ok_or_else(|| self.incomplete())?;
            members.push(Members { names, type_name });
        }
        Ok(Struct { name: self.first_name(&pair)?, members })
    }

    pub fn enumeration(&mut self, pair: Pair<Rule>) -> Diagnosed<Enum> {
        let mut variants = Vec::new();
        for variant in self.children(&pair, Rule::variant) {
            let number = match self.expressions(&variant)?.pop() {
                None => VariantNumber::Next,
                Some(written) if is_wildcard(&written) => VariantNumber::AnyOther,
                Some(written) => VariantNumber::Written(written),
            };
            variants.push(Variant { name: self.first_name(&variant)?, number });
        }
        let number_type = self.children(&pair, Rule::type_name).next().map(|name| self.name(&name));
        Ok(Enum { name: self.first_name(&pair)?, number_type, variants })
    }

    /// The head of a `for`, whose body is still to come.
    pub fn repeat(&mut self, pair: Pair<Rule>) -> Diagnosed<Repeat> {
        Ok(Repeat {
            variable: self.first_name(&pair)?,
            domain: self.only_expression(&pair)?,
            body: Vec::new(),
        })
    }

    pub fn list(&mut self, pair: Pair<Rule>) -> Diagnosed<ExprKind> {
        self.has_array = true;
        if self.children(&pair, Rule::semicolon).next().is_some() {
            return Ok(ExprKind::Repeated(Box::new(self.two_expressions(&pair)?)));
        }
        let elements = self.expressions(&pair)?;
        if elements.is_empty() {
            let error = Diagnostic::error(self.span(&pair), "an array cannot be empty");
            return error.help("give it an element, as in `[a]`").into();
        }
        Ok(ExprKind::Array(elements))
    }

    pub fn array_generator(&mut self, pair: Pair<Rule>) -> Diagnosed<ExprKind> {
        self.has_array = true;
        let variable = self.first_name(&pair)?;
        let [domain, body] = self.two_expressions(&pair)?;
        Ok(ExprKind::Generator(Box::new(Generator { variable, domain, body, has_brackets: true })))
    }

    /// The argument `variable in domain: body`. The grammar has read `variable in domain`, the `head`, as a membership.
    pub fn bare_generator(&mut self, head: Expr, body: Pair<Rule>) -> Diagnosed<Expr> {
        let body = self.expression(body)?;
        let span = head.span.to(body.span);
        if let ExprKind::Membership(sides) = head.kind
            && let [Expr { kind: ExprKind::Name(variable), .. }, domain] = *sides
        {
            let generator = Generator { variable, domain, body, has_brackets: false };
            return Ok(Expr { kind: ExprKind::Generator(Box::new(generator)), span });
        }
        Diagnostic::error(head.span, "a generator starts with one name and `in`")
            .help("write `c in cells: c < 3000`, or for two arrays `i in 0..len(a): a[i] < b[i]`")
            .into()
    }

    pub fn struct_value(&mut self, pair: Pair<Rule>) -> Diagnosed<ExprKind> {
        let mut fields = Vec::new();
        for field in self.children(&pair, Rule::field_value) {
            let name = self.first_name(&field)?;
            let namesake = || Expr { kind: ExprKind::Name(name.clone()), span: name.span };
            let value = self.expressions(&field)?.pop().unwrap_or_else(namesake);
            fields.push((name, value));
        }
        let base = self.children(&pair, Rule::base).next().map(|base| self.only_expression(&base));
        let value = StructValue { name: self.first_name(&pair)?, fields, base: base.transpose()? };
        Ok(ExprKind::Struct(Box::new(value)))
    }

    pub fn block(&mut self, pair: Pair<Rule>) -> Diagnosed<ExprKind> {
        let mut lets = Vec::new();
        for binding in self.children(&pair, Rule::binding) {
            lets.push(Let {
                name: self.first_name(&binding)?,
                type_name: self.type_in(&binding)?,
                value: self.only_expression(&binding)?,
            });
        }
        let result = Box::new(self.only_expression(&pair)?);
        Ok(if lets.is_empty() { ExprKind::Parentheses(result) } else { ExprKind::Block(lets, result) })
    }

    pub fn matching(&mut self, pair: Pair<Rule>) -> Diagnosed<ExprKind> {
        let subject = Box::new(self.only_expression(&pair)?);
        let arms = self.children(&pair, Rule::arm).map(|arm| self.arm(arm));
        Ok(ExprKind::Match(subject, arms.collect::<Diagnosed<_>>()?))
    }

    fn arm(&mut self, pair: Pair<Rule>) -> Diagnosed<Arm> {
        let mut span = self.span(&pair);
        let mut patterns = Vec::new();
        for pattern in self.children(&pair, Rule::pattern) {
            span.end = self.span(&pattern).end;
            patterns.push(self.pattern(pattern)?);
        }
        let guard = self.children(&pair, Rule::guard).next().map(|guard| self.only_expression(&guard));
        Ok(Arm { patterns, guard: guard.transpose()?, value: self.only_expression(&pair)?, span })
    }

    fn pattern(&mut self, pair: Pair<Rule>) -> Diagnosed<Pattern> {
        let mut parts = pair.into_inner().peekable();
        let start = parts.next_if(|part| part.as_rule() == Rule::bound).map(|bound| self.operand(bound));
        let start = start.transpose()?;
        let dots = parts.next();
        let end = parts.next().map(|bound| self.operand(bound)).transpose()?;
        Ok(match (start, dots) {
            (Some(value), None) if !is_wildcard(&value) => Pattern::Value(value),
            (_, None) => Pattern::Range { start: None, end: None, is_inclusive: true },
            (start, Some(dots)) => Pattern::Range { start, end, is_inclusive: dots.as_str() == "..=" },
        })
    }
}

fn is_wildcard(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Name(name) if name.text == "_")
}
