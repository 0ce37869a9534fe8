//! Finds every expression of a spec as it was written.

use crate::syntax::{
    Declaration, DeclarationKind, Expr, ExprKind, Pacing, SyntaxTree, TypeName, VariantNumber,
};

/// Each expression comes before those inside it.
pub fn expressions(tree: &SyntaxTree) -> Vec<&Expr> {
    let mut pending = Vec::from_iter(tree.all_declarations().into_iter().flat_map(outermost));
    pending.extend(tree.tests.iter().flat_map(|test| &test.lines).flat_map(|line| line.kind.expressions()));
    let mut all = Vec::new();
    while let Some(expr) = pending.pop() {
        all.push(expr);
        pending.extend(expr.parts());
        if let ExprKind::Block(lets, _) = &expr.kind {
            pending.extend(lets.iter().flat_map(|each| &each.type_name).flat_map(lengths));
        }
    }
    all
}

fn outermost(declaration: &Declaration) -> Vec<&Expr> {
    match &declaration.kind {
        DeclarationKind::Inputs(groups) => {
            groups.iter().flat_map(|group| lengths(&group.type_name)).collect()
        }
        DeclarationKind::Stream(stream) => {
            let types = stream.parameters.iter().flat_map(|each| &each.type_name).chain(&stream.type_name);
            let mut all = Vec::from_iter(types.flat_map(lengths));
            for clause in &stream.clauses {
                if let Some(Pacing::Events(inputs)) = &clause.pacing {
                    all.push(inputs);
                }
                all.extend(clause.expressions());
            }
            all
        }
        DeclarationKind::Function(function) => vec![&function.body],
        DeclarationKind::Struct(written) => {
            written.members.iter().flat_map(|each| lengths(&each.type_name)).collect()
        }
        DeclarationKind::Enum(written) => {
            let numbers = written.variants.iter().filter_map(|variant| match &variant.number {
                VariantNumber::Written(number) => Some(number),
                VariantNumber::Next | VariantNumber::AnyOther => None,
            });
            numbers.collect()
        }
        DeclarationKind::Repeat(repeat) => vec![&repeat.domain],
        DeclarationKind::Include(_)
        | DeclarationKind::Import(_)
        | DeclarationKind::Record(_)
        | DeclarationKind::OnlyAnnotations
        | DeclarationKind::Broken(_) => Vec::new(),
    }
}

/// The lengths of the arrays in a type.
fn lengths(written: &TypeName) -> Vec<&Expr> {
    match written {
        TypeName::Plain(_) => Vec::new(),
        TypeName::Tuple(parts, _) => parts.iter().flat_map(lengths).collect(),
        TypeName::Array(element, length, _) => [lengths(element), vec![length]].concat(),
    }
}
