//! Gives a trigger its message. One with several messages becomes a trigger for each.
//!
//! `trigger eval when a with "A" eval when b with "B"` becomes one for `a`, and one for `b` where `a` does not hold.

use super::outline::Outline;
use super::tree::{DeclarationKind, WrittenAs};
use crate::diagnostic::Source;
use crate::syntax::{Argument, Clause, ClauseKind, Message, one_line};

/// The triggers that `outline` becomes. Any other declaration stays as it is.
pub fn by_message<'w>(outline: Outline<'w>, source: &Source) -> Vec<Outline<'w>> {
    let DeclarationKind::Trigger { is_assumption, .. } = outline.kind else { return vec![outline] };
    // Without a message, the text of the condition in `clause` is the message.
    let with_message = |message: Option<&'w Message>, clause: &Clause| {
        let mut condition = clause.condition_span();
        // The text of a requirement runs from its first clause to the end of its condition.
        condition.end = outline.required.map_or(condition.end, |required| required.span.end);
        if let ClauseKind::Timing(_) = clause.kind {
            condition.start = clause.span.start;
        }
        let text = message.map_or_else(|| one_line(source, condition), |message| message.text.value.clone());
        let kind = DeclarationKind::Trigger { message: text, is_assumption };
        let quoted_condition = message.is_none().then_some(condition);
        Outline { kind, arguments: message.map_or(&[], arguments), quoted_condition, ..outline.clone() }
    };
    let clauses = &outline.clauses;
    let messages: Vec<&Message> = clauses.iter().flat_map(|clause| &clause.message).collect();
    let is_like_the_first =
        |message: &&Message| message.text.value == messages[0].text.value && arguments(message).is_empty();
    if clauses.len() == 1 || outline.required.is_some() || messages.iter().all(is_like_the_first) {
        // The grammar gives each trigger at least one clause.
        return vec![with_message(messages.first().copied(), clauses[0])];
    }
    let alternatives = clauses.iter().enumerate().map(|(number, clause)| Outline {
        clauses: clauses[..=number].to_vec(),
        written_as: WrittenAs::Alternative,
        ..with_message(clause.message.as_ref(), clause)
    });
    alternatives.collect()
}

fn arguments(message: &Message) -> &[Argument] {
    message.method.as_ref().map_or(&[], |format| &format.arguments)
}
