//! The ways to write the clauses of a timed spec and their pacings.

use super::print::Printer;
use super::seed::pick;
use super::spelling;
use crate::model::{Clause, Expr, Kind, Pacing, Purpose, Role, Stream};

/// The text that `tree` was first printed as. That is `text` if `known` lacks the tree.
fn first_text<T: Clone + PartialEq>(known: &mut Vec<(T, String)>, tree: &T, text: String) -> String {
    if let Some((_, first)) = known.iter().find(|(other, _)| other == tree) {
        return first.clone();
    }
    known.push((tree.clone(), text.clone()));
    text
}

impl Printer<'_> {
    /// The declaration of a stream that has clauses. It may change the message in `role`.
    pub fn clauses(&mut self, index: usize, role: &mut Role) -> String {
        let annotation = if self.rng.u8(..12) == 0 { "#[priority=\"high\"]\n" } else { "" };
        let declaration = match role {
            Role::Trigger { message, is_assumption } => self.trigger(index, message, *is_assumption),
            _ => self.output(index),
        };
        let capacity = self.spec.streams[index].capacity.map(|count| format!("#[capacity=\"{count}\"]\n"));
        format!("{annotation}{}{declaration}", capacity.unwrap_or_default())
    }

    /// A message in quotes, with its `.format` if it has arguments.
    pub fn message(&mut self, message: &str, arguments: &[Expr]) -> String {
        let quoted = spelling::message(message);
        let arguments = Vec::from_iter(arguments.iter().map(|argument| self.typed(argument).text));
        if arguments.is_empty() { quoted } else { format!("{quoted}.format({})", arguments.join(", ")) }
    }

    fn trigger(&mut self, index: usize, message: &mut String, is_assumption: bool) -> String {
        let stream = &self.spec.streams[index];
        let clauses = &stream.clauses;
        let arguments =
            if let Kind::Tuple(arguments) = &clauses[0].value.kind { &arguments[..] } else { &[] };
        let quoted = self.message(message, arguments);
        if !is_assumption && (clauses.len() > 1 || !arguments.is_empty() || self.rng.u8(..3) == 0) {
            let results = std::iter::repeat(quoted);
            let head = self.trigger_head(index, false);
            return format!("{head}{}{}", self.parameters(stream), self.in_clauses(stream, results));
        }
        let keyword = self.trigger_head(index, is_assumption);
        let pacing = self.at(&clauses[0]);
        let condition = match &clauses[0].filter {
            Some(filter) => self.filter(filter),
            None => self.expr(&clauses[0].value).text,
        };
        if self.rng.u8(..4) == 0 {
            message.clone_from(&condition);
            return format!("{keyword}{pacing} {condition}");
        }
        format!("{keyword}{pacing} {condition} {quoted}")
    }

    fn output(&mut self, index: usize) -> String {
        let stream = &self.spec.streams[index];
        let name = &stream.name;
        let first = &stream.clauses[0];
        let values: Vec<_> =
            stream.clauses_for(Purpose::Eval).map(|(_, clause)| self.expr(&clause.value)).collect();
        let is_inferred = values.iter().any(|value| value.is_typed) && self.rng.bool();
        let ty = if is_inferred {
            String::new()
        } else {
            format!(": {}", spelling::type_name(self.rng, stream.ty))
        };
        match (&stream.clauses[..], &first.value.kind) {
            (
                [Clause { pacing: None, filter: Some(filter), .. }],
                Kind::Access { stream, path, default: None, .. },
            ) if values[0].is_typed && path.is_empty() => {
                format!(
                    "output {name} mirrors {} when {}",
                    self.spec.streams[*stream].name,
                    self.filter(filter)
                )
            }
            ([Clause { filter: None, .. }], _) if self.rng.u8(..4) > 0 => {
                format!("output {name}{ty}{} := {}", self.at(first), values[0].text)
            }
            _ => {
                let results = values.into_iter().map(|value| value.text);
                format!("output {name}{}{ty}{}", self.parameters(stream), self.in_clauses(stream, results))
            }
        }
    }

    fn parameters(&mut self, stream: &Stream) -> String {
        let parameters = stream.parameters.iter().enumerate();
        let parameters = parameters.map(|(at, &ty)| match self.rng.u8(..4) {
            0 if self.spec.declared.is_empty() || !ty.has_parts() => format!("id{at}"),
            _ => format!("id{at}: {}", spelling::type_name(self.rng, ty)),
        });
        let text = Vec::from_iter(parameters).join(", ");
        if text.is_empty() { text } else { format!("({text})") }
    }

    /// Prints `stream` as its `spawn`, `eval` and `close` clauses. `results` has what follows the `with` of each `eval`.
    fn in_clauses(&mut self, stream: &Stream, results: impl Iterator<Item = String>) -> String {
        let mut text = self.spawn_or_close(stream, Purpose::Spawn);
        for ((_, clause), result) in stream.clauses_for(Purpose::Eval).zip(results) {
            text += &format!("{} with {result}", self.head(clause, stream.is_spawned()));
        }
        text + &self.spawn_or_close(stream, Purpose::Close)
    }

    /// Prints the `spawn` or the `close` of `stream`, in the same words for all streams that share it.
    fn spawn_or_close(&mut self, stream: &Stream, purpose: Purpose) -> String {
        let Some((_, clause)) = stream.clauses_for(purpose).next() else { return String::new() };
        let key = match &clause.value.kind {
            Kind::Tuple(parts) if parts.len() == 1 => format!(" with {}", self.expr(&parts[0]).text),
            Kind::Tuple(parts) if parts.len() > 1 => format!(" with {}", self.list(parts)),
            _ => String::new(),
        };
        let text = self.head(clause, purpose == Purpose::Close) + &key;
        first_text(&mut self.lifecycle_texts, clause, text)
    }

    /// A clause up to its `with`. In an instance, a bare period is a local one.
    fn head(&mut self, clause: &Clause, is_in_instance: bool) -> String {
        let filter = clause.filter.as_ref().map(|filter| format!(" when {}", self.filter(filter)));
        let space = pick(self.rng, &[" ", "\n    "]);
        let at = self.at(clause);
        let at = match clause.pacing {
            Some(Pacing::Period(_)) if is_in_instance => format!(" @Global({})", &at[2..]),
            Some(Pacing::Local(_)) if self.rng.bool() => format!(" @Local({})", &at[2..]),
            _ => at,
        };
        let keyword = match clause.purpose {
            Purpose::Spawn => "spawn",
            Purpose::Eval => "eval",
            Purpose::Close => "close",
        };
        format!("{space}{keyword}{at}{}", filter.unwrap_or_default())
    }

    fn filter(&mut self, filter: &Expr) -> String {
        let conjuncts = filter.conjuncts().into_iter().map(|conjunct| {
            let text = self.expr(conjunct).conjunct();
            first_text(&mut self.conjunct_texts, conjunct, text)
        });
        conjuncts.collect::<Vec<_>>().join(pick(self.rng, &[" && ", " and ", " ∧ ", " & "]))
    }

    fn at(&mut self, clause: &Clause) -> String {
        clause.pacing.as_ref().map(|pacing| format!(" @{}", self.pacing(pacing, false))).unwrap_or_default()
    }

    fn pacing(&mut self, pacing: &Pacing, is_in_both: bool) -> String {
        let (parts, spellings, is_both) = match pacing {
            Pacing::Period(period) | Pacing::Local(period) => {
                return self.rng.choice(spelling::period_spellings(*period)).expect("a spelling");
            }
            Pacing::EveryEvent => return "true".into(),
            Pacing::Input(input) => return self.spec.streams[*input].name.clone(),
            Pacing::Both(parts) => (parts, [" && ", " & ", " and ", " ∧ "], true),
            Pacing::Either(parts) => (parts, [" || ", " | ", " or ", " ∨ "], false),
        };
        let text = parts.each_ref().map(|part| self.pacing(part, is_both)).join(pick(self.rng, &spellings));
        if is_in_both && !is_both || self.rng.bool() { format!("({text})") } else { text }
    }
}
