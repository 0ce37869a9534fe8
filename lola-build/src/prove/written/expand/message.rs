//! The text and the arguments of a trigger's message.

use super::{Expander, OTHER_SHAPE, Target};
use crate::ir::{Role, StreamId};
use crate::prove::written::graph::{Kind, NodeId};
use crate::prove::written::{Obstacle, Stated};
use crate::syntax::Message;

const RARE_ARGUMENT: &str = "an argument of a message that is `()` or a float constant";

impl<'a> Expander<'a, '_> {
    /// States the text of the message of the trigger `id`, or its arguments.
    pub fn message(&mut self, id: StreamId, message: Option<&'a Message>, is_raised: NodeId) -> Stated<()> {
        let spec = self.spec;
        let Role::Trigger(trigger) = &spec[id].role else { return Err(OTHER_SHAPE) };
        let wrong_message = Obstacle::Mismatch("its message");
        let instants = self.graph.add(Kind::Holds, &[is_raised]);
        // In a signal, the operands in an argument are evaluated wherever the signal is.
        let is_signal = spec.signals.contains_key(&id);
        self.context.instants = Some(if is_signal { self.graph.add(Kind::IsDue(0), &[]) } else { instants });
        let written = message.iter().flat_map(|message| &message.method).flat_map(|format| &format.arguments);
        let arguments = self.exprs(written.map(|argument| &argument.value))?;
        if let (Some(message), []) = (message, &trigger.arguments[..]) {
            // In a `for`, constant arguments are written out.
            let numbers =
                arguments.iter().map(|argument| self.exact(argument.whole())).collect::<Option<Vec<_>>>();
            let mut numbers =
                numbers.ok_or(Obstacle::Trusted(RARE_ARGUMENT, Some(message.text.span)))?.into_iter();
            let filled = lola_core::detail::pieces(&message.text.value).map(|(text, gap)| {
                let number = gap.and_then(|_| numbers.next());
                text.to_owned()
                    + &number.map_or(gap.unwrap_or_default().to_owned(), |number| number.to_string())
            });
            return if String::from_iter(filled) == trigger.message { Ok(()) } else { Err(wrong_message) };
        }
        let mut heads = Vec::from_iter(trigger.arguments.iter().map(|&field| spec.head(field)));
        heads.dedup();
        if heads.len() < arguments.len() && trigger.message.contains("()") {
            return Err(Obstacle::Trusted(RARE_ARGUMENT, None));
        }
        let fields = heads.iter().flat_map(|&head| spec.whole(head).fields.leaves());
        let shown = |field: &StreamId| trigger.arguments.contains(field);
        if heads.len() != arguments.len() || !fields.filter(shown).eq(trigger.arguments.iter().copied()) {
            return Err(wrong_message);
        }
        if message.is_some_and(|message| self.with_a_gap_for_each_field(message, &heads) != trigger.message) {
            return Err(wrong_message);
        }
        for (head, argument) in heads.into_iter().zip(arguments) {
            // An argument that is unknown does not hold back the alarm.
            let mut fields = spec.whole(head).fields.leaves().into_iter();
            let value = self.graph.map(&argument, &mut |graph, leaf| {
                let variant = fields.next().and_then(|field| Some(spec.enum_of(field)?.fallback().number));
                graph.add(Kind::OrBlank(variant), &[leaf, argument.whole()])
            });
            self.define(Target::Stream(head, "an argument of its message"), instants, &value)?;
        }
        Ok(())
    }

    /// The text of `message`, where the gap of each of `arguments` is written like its tuple, array or struct.
    fn with_a_gap_for_each_field(&self, message: &Message, arguments: &[StreamId]) -> String {
        let mut arguments = arguments.iter();
        let mut text = String::new();
        for (before, gap) in lola_core::detail::pieces(&message.text.value) {
            text += before;
            let Some(gap) = gap else { continue };
            text += &match arguments.next() {
                Some(&head) => self.spec.whole(head).fields.written(|_| gap.to_owned()),
                None => gap.to_owned(),
            };
        }
        text
    }
}
