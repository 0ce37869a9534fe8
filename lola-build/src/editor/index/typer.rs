//! The types of local names, and of what stands before a field. Sugar leaves no node for many of those, so this follows
//! the text from the nearest inferred type.

use super::inferred::{Candidates, Inferred, add};
use crate::ir::{Grouping, Tree, Type};
use crate::resolve::{DefinitionId, DefinitionKind, Names};
use crate::syntax::{Expr, ExprKind, Literal, Name, PrefixOp, Suffix, SuffixKind};
use std::collections::HashMap;

pub struct Typer<'t> {
    names: &'t Names<'t>,
    inferred: &'t Inferred,
    /// Where each local name gets its values. A parameter of a function has one origin for each call.
    origins: HashMap<DefinitionId, Vec<Origin<'t>>>,
    known: HashMap<DefinitionId, Candidates>,
}

#[derive(Clone, Copy)]
enum Origin<'t> {
    Let(&'t Expr),
    ElementOf(&'t Expr),
    Argument(&'t Expr),
}

impl<'t> Typer<'t> {
    pub fn new(names: &'t Names<'t>, inferred: &'t Inferred, expressions: &[&'t Expr]) -> Self {
        let mut origins: HashMap<DefinitionId, Vec<Origin>> = HashMap::new();
        let mut bind = |name: &Name, origin| {
            if let Some(id) = names.of(name) {
                origins.entry(id).or_default().push(origin);
            }
        };
        for expr in expressions {
            match &expr.kind {
                ExprKind::Block(lets, _) => {
                    lets.iter().for_each(|each| bind(&each.name, Origin::Let(&each.value)))
                }
                ExprKind::Generator(generator) => {
                    bind(&generator.variable, Origin::ElementOf(&generator.domain))
                }
                ExprKind::Call(call) => {
                    if let Some(DefinitionKind::Function(function)) =
                        names.of(&call.name).map(|id| names[id].kind)
                    {
                        for (parameter, argument) in function.parameters.iter().zip(&call.arguments) {
                            bind(parameter, Origin::Argument(&argument.value));
                        }
                    }
                }
                _ => {}
            }
        }
        Self { names, inferred, origins, known: HashMap::new() }
    }

    /// The type to show for a definition. An argument is typed anew at each use, so a function's parameter has none.
    pub fn shown(&mut self, id: DefinitionId) -> Option<Tree<Type>> {
        let is_of_function =
            matches!(self.origins.get(&id).map(Vec::as_slice), Some([Origin::Argument(_), ..]));
        let [only] = <[_; 1]>::try_from(self.of_definition(id)).ok()?;
        (!is_of_function && !matches!(self.names[id].kind, DefinitionKind::Function(_))).then_some(only)
    }

    fn of_definition(&mut self, id: DefinitionId) -> Candidates {
        if let Some(ty) = self.inferred.of_declared(self.names[id].name) {
            return vec![ty.clone()];
        } else if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        // In a spec with errors, a function may call itself.
        self.known.insert(id, Vec::new());
        let mut found = match self.names[id].kind {
            DefinitionKind::Function(function) => self.of_expression(&function.body),
            _ => Vec::new(),
        };
        for origin in self.origins.get(&id).cloned().unwrap_or_default() {
            let more = match origin {
                Origin::Let(value) => self.inferred.of_shared(value.span),
                Origin::Argument(value) => self.of_expression(value),
                Origin::ElementOf(domain) => {
                    self.of_expression(domain).iter().filter_map(element_of).cloned().collect()
                }
            };
            add(&mut found, more);
        }
        self.known.insert(id, found.clone());
        found
    }

    pub fn of_expression(&mut self, expr: &Expr) -> Candidates {
        let inferred = self.inferred.of_expression(expr.span);
        let or_else = |first: Candidates, second| if first.is_empty() { second } else { first };
        match &expr.kind {
            ExprKind::Name(name) => or_else(self.of_name(name), inferred),
            ExprKind::Call(call) => or_else(inferred, self.of_name(&call.name)),
            ExprKind::Parentheses(inner) => or_else(self.of_expression(inner), inferred),
            ExprKind::If(parts) => or_else(inferred, self.of_expression(&parts[1])),
            ExprKind::Suffixed(first, suffixes) => {
                let whole = self.of_expression(first);
                or_else(inferred, suffixes.iter().fold(whole, |whole, suffix| after(&whole, suffix)))
            }
            ExprKind::Range(_) => Vec::new(),
            _ => inferred,
        }
    }

    fn of_name(&mut self, name: &Name) -> Candidates {
        self.names.of(name).map(|id| self.of_definition(id)).unwrap_or_default()
    }
}

/// The types of a value with one of the types `before`, and with `suffix` after it.
pub fn after(before: &Candidates, suffix: &Suffix) -> Candidates {
    let part = |whole: &Tree<Type>| match &suffix.kind {
        SuffixKind::Member(name) => field_of(whole, &name.text).cloned(),
        SuffixKind::Field(position) => field_of(whole, &position.to_string()).cloned(),
        SuffixKind::Brackets(index, None) if !is_negative(index) => {
            element_of(whole).or(Some(whole)).cloned()
        }
        SuffixKind::Method(call) if call.is_function_method() => None,
        SuffixKind::Brackets(..) | SuffixKind::Method(_) => Some(whole.clone()),
    };
    before.iter().filter_map(part).collect()
}

fn is_negative(index: &Expr) -> bool {
    matches!(index.kind, ExprKind::Literal(Literal::Integer(..0)) | ExprKind::Prefix(PrefixOp::Neg, _))
}

pub fn element_of(array: &Tree<Type>) -> Option<&Tree<Type>> {
    let Tree::Group(Grouping::Array | Grouping::Swept(_), parts) = array else { return None };
    parts.first()
}

/// The field of a struct or a tuple that `.name` takes.
pub fn field_of<'a>(whole: &'a Tree<Type>, name: &str) -> Option<&'a Tree<Type>> {
    match whole {
        Tree::Group(Grouping::Struct(declared), parts) => parts.get(declared.position(name)?),
        Tree::Group(Grouping::Tuple, parts) => parts.get(name.parse::<usize>().ok()?),
        _ => None,
    }
}
