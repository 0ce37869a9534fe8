//! Finds the trigger or the stream that an `expect` or an `only` names.

use super::Checker;
use crate::diagnostic::{Diagnosed, Diagnostic, Span, clip, closest, counted, quoted};
use crate::ir::{Access, Expected, ExprKind, Key, Role, Spec, StreamId};
use crate::syntax::{Expr, Subject};
use std::collections::{BTreeMap, HashMap};

/// What a test can name.
pub struct Known<'a> {
    /// The heads of the inputs and the outputs.
    pub streams: BTreeMap<&'a str, StreamId>,
    /// The triggers by their names, and each also as `trigger#K`. Assertions raise no alarm.
    triggers: BTreeMap<String, StreamId>,
    ids: HashMap<String, StreamId>,
    messages: HashMap<&'a str, Vec<StreamId>>,
    /// The triggers without a name whose whole condition is one stream, by the name of that.
    conditions: HashMap<&'a str, Vec<StreamId>>,
}

impl<'a> Known<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let mut known = Self {
            streams: spec.whole_named().iter().map(|whole| (spec.name(whole.head), whole.head)).collect(),
            triggers: BTreeMap::new(),
            ids: HashMap::new(),
            messages: HashMap::new(),
            conditions: HashMap::new(),
        };
        for (id, trigger) in spec.triggers().filter(|(_, trigger)| !trigger.is_assertion) {
            known.triggers.insert(spec[id].name.clone(), id);
            known.triggers.insert(trigger.label.name_at(trigger.index), id);
            known.ids.insert(trigger.label.id_at(trigger.index), id);
            known.messages.entry(&trigger.title).or_default().push(id);
            if let Some(ExprKind::Access(stream, Access::Present { .. })) =
                spec[id].expr.as_ref().map(|expr| &expr.kind)
                && trigger.label.name.is_none()
                && spec[*stream].owner().is_none()
            {
                known.conditions.entry(&spec[*stream].name).or_default().push(id);
            }
        }
        known
    }
}

impl Checker<'_> {
    pub fn alarm(&self, subject: &Subject) -> Diagnosed<Expected> {
        let trigger = self.trigger(subject)?;
        let key = (!subject.key.is_empty()).then(|| self.key(trigger, subject.key.iter(), subject.name.span));
        Ok(Expected::Alarm { trigger, key: key.transpose()? })
    }

    pub fn watched_trigger(&self, subject: &Subject) -> Diagnosed<StreamId> {
        refuse_key(subject, "`only` takes a trigger with all its instances")?;
        self.trigger(subject)
    }

    pub fn fault(&self, subject: &Subject) -> Diagnosed<Expected> {
        refuse_key(subject, "a fault belongs to a stream, and not to one of its instances")?;
        let name = subject.name.value.as_str();
        match self.known.streams.get(name).filter(|_| !subject.is_quoted) {
            Some(&stream) if self.spec[stream].role != Role::Input => Ok(Expected::Fault(Some(stream))),
            _ if subject.is_quoted || self.known.triggers.contains_key(name) => {
                Ok(Expected::Fault(Some(self.trigger(subject)?)))
            }
            _ if name == "time" && self.spec.is_timed => Ok(Expected::Fault(None)),
            Some(_) => {
                let error = Diagnostic::error(
                    subject.name.span,
                    format!("{} is an input, which has no faults", quoted(name)),
                );
                error.help("name the output or the trigger that computes with it").into()
            }
            None => {
                let known = self.known.streams.keys().copied().chain(self.trigger_names());
                unknown(subject.name.span, name, "output or trigger", known).into()
            }
        }
    }

    fn trigger_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.known
            .triggers
            .iter()
            .filter(|(name, id)| *name == self.spec.name_in_faults(**id))
            .map(|(name, _)| &**name)
    }

    fn trigger(&self, subject: &Subject) -> Diagnosed<StreamId> {
        let name = subject.name.value.as_str();
        let (named, described) = match subject.is_quoted {
            true => (self.known.ids.get(name), self.known.messages.get(name)),
            false => (self.known.triggers.get(name), self.known.conditions.get(name)),
        };
        let refusal = |message: String| Diagnostic::error(subject.name.span, message);
        match (named, described.map(Vec::as_slice)) {
            (Some(&trigger), _) | (None, Some(&[trigger])) => Ok(trigger),
            (None, Some(several)) => {
                let error = refusal(format!("{} fits {}", quoted(name), counted(several.len(), "trigger")));
                error.help("give the one that you mean a name, as in `trigger too_high: …`").into()
            }
            (None, None) if subject.is_quoted => {
                let error = refusal(format!("no trigger has the id or the message {}", quoted(name)));
                error.help("write it in full, or the trigger's name without quotes").into()
            }
            (None, None) if self.known.streams.contains_key(name) => {
                let error = refusal(format!("{} is a stream, and raises no alarm", quoted(name)));
                error
                    .help(format!("name a trigger or a requirement, or write `expect {name} == VALUE at T`"))
                    .into()
            }
            (None, None) => {
                unknown(subject.name.span, name, "trigger or requirement", self.trigger_names()).into()
            }
        }
    }

    /// The key of an instance of `stream`, whose name stands at `span`.
    pub fn key<'e>(
        &self,
        stream: StreamId,
        written: impl ExactSizeIterator<Item = &'e Expr>,
        span: Span,
    ) -> Diagnosed<Key> {
        let parameters = self.spec[stream].table.map_or(&[][..], |table| &self.spec[table].key);
        if parameters.len() != written.len() {
            let name = quoted(self.spec.name_in_faults(stream));
            let wanted = counted(parameters.len(), "parameter");
            let message = format!("{name} has {wanted}, but is given {}", counted(written.len(), "value"));
            return Diagnostic::error(span, message).into();
        }
        let types = parameters.iter().map(|parameter| parameter.map(|id, _| self.spec[id].ty));
        written.zip(types).map(|(value, ty)| self.value(value, &ty)).collect()
    }
}

fn refuse_key(subject: &Subject, message: &str) -> Diagnosed<()> {
    subject
        .key
        .first()
        .map_or(Ok(()), |key| Diagnostic::error(key.span, message).help("remove the key").into())
}

/// The error for a name that is none of the `known` ones of its `kind`.
pub fn unknown<'a>(
    span: Span,
    name: &str,
    kind: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Diagnostic {
    let meant = closest(name, known.clone());
    let list = || match Vec::from_iter(known.take(20)).join(", ") {
        none if none.is_empty() => "the spec has none".to_owned(),
        names => format!("the spec has {}", clip(&names, 120)),
    };
    Diagnostic::error(span, format!("there is no {kind} {}", quoted(name))).did_you_mean_or(name, meant, list)
}
