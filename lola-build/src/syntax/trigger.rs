//! Gives a trigger its message. One with several becomes a trigger for each.

use super::{Built, Clause, Declaration, DeclarationKind, Expr, Flavour, TypeName, one_line};
use crate::diagnostic::{Diagnostic, Source, Span};

#[derive(Clone)]
pub struct Message {
    pub text: String,
    pub span: Span,
    /// The number of the clause that it stands in.
    pub clause: usize,
    /// Those of its `.format(…)`.
    pub arguments: Vec<Expr>,
}

/// Any other declaration stays as it is.
pub fn with_messages(
    source: &Source,
    written: Declaration,
    messages: Vec<Message>,
) -> Built<Vec<Declaration>> {
    let DeclarationKind::Trigger { is_assumption, .. } = written.kind else { return Ok(vec![written]) };
    if let Some(value) =
        written.clauses.iter().find_map(|clause| clause.value.as_ref().filter(|_| !is_assumption))
    {
        let error = Diagnostic::error(value.span, "a trigger's `with` takes a message in quotes");
        return Err(Box::new(error.help("its condition follows `when`")));
    }
    // In RTLola the value of a trigger is its message.
    let type_name =
        written.type_name.clone().filter(|ty| !matches!(ty, TypeName::Plain(name) if name.text == "String"));
    let trigger = |clauses: &[Clause], flavour, message: Option<&Message>, about: Option<&Clause>| {
        let condition = about.map(|clause| clause.expressions().next().map_or(clause.span, |expr| expr.span));
        let (message, arguments) = match message.cloned() {
            Some(Message { text, arguments, .. }) => (text, arguments),
            None => (one_line(source, condition.unwrap_or_default()), Vec::new()),
        };
        let (life, ending) = (written.life.clone(), written.ending.clone());
        let bare = Declaration::new(
            DeclarationKind::Trigger { message, is_assumption },
            None,
            type_name.clone(),
            written.span,
        );
        Declaration { clauses: clauses.to_vec(), life, ending, flavour, arguments, ..bare }
    };
    let clauses = &written.clauses[..];
    if clauses.len() == 1
        || messages.iter().all(|each| each.text == messages[0].text && each.arguments.is_empty())
    {
        return Ok(vec![trigger(clauses, Flavour::Plain, messages.first(), clauses.first())]);
    }
    let each = clauses.iter().enumerate().map(|(number, clause)| {
        let message = messages.iter().find(|message| message.clause == number);
        trigger(&clauses[..=number], Flavour::Alternative, message, Some(clause))
    });
    Ok(each.collect())
}
