//! Builds declarations from the grammar's pairs.

use super::expression::Builder;
use super::grammar::Rule;
use super::piece::Piece;
use super::{Ast, Built, Declaration, DeclarationKind, literal, one_line};
use crate::diagnostic::{Diagnostic, Source, quoted};
use pest::iterators::Pairs;

/// Adds what `piece` declares to `ast`.
pub fn build(source: &Source, piece: &Piece, mut pairs: Pairs<Rule>, ast: &mut Ast) -> Built<()> {
    let Some(pair) = pairs.next() else { return Ok(()) };
    let rule = pair.as_rule();
    let mut builder = Builder::new(piece, &mut ast.nodes);
    let (mut name, mut type_name, mut expr, mut message) = (None, None, None, None);
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::name => name = Some(builder.name(&part)),
            Rule::type_name => type_name = Some(builder.name(&part)),
            Rule::expression => expr = Some(builder.expression(part)?),
            Rule::message => message = Some(literal::message(part.as_str(), builder.span(&part))?),
            Rule::inputs => {
                let words =
                    part.into_inner().filter(|word| matches!(word.as_rule(), Rule::name | Rule::type_name));
                let mut names: Vec<_> = words.map(|word| builder.name(&word)).collect();
                let type_name = names.pop();
                ast.declarations.extend(names.into_iter().map(|name| Declaration {
                    kind: DeclarationKind::Input,
                    span: name.span,
                    name: Some(name),
                    type_name: type_name.clone(),
                    expr: None,
                }));
            }
            _ => {}
        }
    }
    let kind = match (rule, &name, &expr) {
        (Rule::constant, ..) => DeclarationKind::Constant,
        (Rule::output, ..) => DeclarationKind::Output,
        (Rule::trigger | Rule::assume, _, Some(condition)) => DeclarationKind::Trigger {
            message: message.unwrap_or_else(|| one_line(source, condition.span)),
            is_assumption: rule == Rule::assume,
        },
        (Rule::import, Some(module), _) if module.text != "math" => {
            let error =
                Diagnostic::error(module.span, format!("there is no module {}", quoted(&module.text)));
            return Err(Box::new(error.help("`math` is the only one, and its functions need no import")));
        }
        _ => return Ok(()),
    };
    ast.declarations.push(Declaration { kind, name, type_name, expr, span: piece.span });
    Ok(())
}
