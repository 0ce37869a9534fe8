//! Gives a trigger its message. One with several messages becomes a trigger for each.
//!
//! `trigger eval when a with "A" eval when b with "B"` becomes one for `a`, and one for `b` where `a` does not hold.

use super::tree::{DeclarationKind, WrittenAs};
use crate::diagnostic::{Diagnosed, Diagnostic, Source};
use crate::syntax::{Argument, Clause, Message, one_line};

/// A trigger or an assumption with one message.
pub struct SingleTrigger<'w> {
    pub kind: DeclarationKind,
    pub clauses: Vec<&'w Clause>,
    pub written_as: WrittenAs,
    pub arguments: &'w [Argument],
}

/// The grammar gives each trigger at least one clause.
pub fn by_message<'w>(
    clauses: &[&'w Clause],
    is_assumption: bool,
    source: &Source,
) -> Diagnosed<Vec<SingleTrigger<'w>>> {
    if !is_assumption && let Some(value) = clauses.iter().find_map(|clause| clause.value.as_ref()) {
        let error = Diagnostic::error(value.span, "a trigger's `with` takes a message in quotes");
        return error.help("its condition follows `when`").into();
    }
    // Without a message, the text of the condition in `about` is the message.
    let trigger = |clauses: &[&'w Clause], written_as, message: Option<&'w Message>, about: &Clause| {
        let condition = || {
            one_line(
                source,
                about.filter.as_ref().or(about.value.as_ref()).map_or(about.span, |expr| expr.span),
            )
        };
        let text = message.map_or_else(condition, |message| message.text.value.clone());
        let kind = DeclarationKind::Trigger { message: text, is_assumption };
        SingleTrigger {
            kind,
            clauses: clauses.to_vec(),
            written_as,
            arguments: message.map_or(&[], arguments),
        }
    };
    let messages: Vec<&Message> = clauses.iter().flat_map(|clause| &clause.message).collect();
    let is_like_the_first =
        |message: &&Message| message.text.value == messages[0].text.value && arguments(message).is_empty();
    if clauses.len() == 1 || messages.iter().all(is_like_the_first) {
        return Ok(vec![trigger(clauses, WrittenAs::Itself, messages.first().copied(), clauses[0])]);
    }
    let alternatives = clauses.iter().enumerate().map(|(number, clause)| {
        trigger(&clauses[..=number], WrittenAs::Alternative, clause.message.as_ref(), clause)
    });
    Ok(alternatives.collect())
}

fn arguments(message: &Message) -> &[Argument] {
    message.method.as_ref().map_or(&[], |format| &format.arguments)
}
