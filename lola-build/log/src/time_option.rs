//! Which field `--time` names for a topic. Each of its values is `FIELD` for all topics, or `TOPIC=FIELD` for one.

use crate::error::Error;
use crate::options::Options;
use crate::source::topic_and_instance;
use crate::wording::shown;
use std::collections::HashSet;

/// The topic, if there is one, and the field. A column such as `t (0 = start)` names no topic.
fn topic_and_field(text: &str) -> (Option<&str>, &str) {
    let is_topic = |topic: &str| {
        !topic.is_empty() && topic.chars().all(|c| c.is_alphanumeric() || "_/-.:[]".contains(c))
    };
    match text.split_once('=') {
        Some((topic, field)) if is_topic(topic) && !field.is_empty() => (Some(topic), field),
        _ => (None, text),
    }
}

impl Options {
    fn time_choices(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        self.time.iter().chain(&self.times).map(|text| topic_and_field(text))
    }

    pub(crate) fn has_time(&self) -> bool {
        self.time_choices().next().is_some()
    }

    /// The field for all topics that have none of their own.
    pub(crate) fn time_of_all(&self) -> Option<&str> {
        self.time_choices().find_map(|(topic, field)| topic.is_none().then_some(field))
    }

    /// The field that is named for one topic, or else for all its instances.
    /// The two tests say whether a name as the user wrote it means just that topic, or its kind.
    pub(crate) fn own_time_of(
        &self,
        is_topic: impl Fn(&str) -> bool,
        is_kind: impl Fn(&str) -> bool,
    ) -> Option<&str> {
        let named = || self.time_choices().filter_map(|(topic, field)| Some((topic?, field)));
        let of_instance = named().find(|(topic, _)| topic.ends_with(']') && is_topic(topic));
        of_instance.or_else(|| named().find(|(topic, _)| is_kind(topic))).map(|(_, field)| field)
    }

    /// A warning for each topic that `--time` names and the log lacks. That is no error, as topics get renamed.
    pub(crate) fn unused_times(&self, has_topic: impl Fn(&str) -> bool) -> Vec<String> {
        let lacking = self.time_choices().filter_map(|(topic, _)| topic).filter(|topic| !has_topic(topic));
        lacking
            .map(|topic| format!("`--time` names the topic {}, which it does not have", shown(topic)))
            .collect()
    }

    pub(crate) fn check_times(&self) -> Result<(), Error> {
        let mut seen = HashSet::new();
        match self.time_choices().find(|(topic, _)| !seen.insert(topic.map(topic_and_instance))) {
            None => Ok(()),
            Some((Some(topic), _)) => {
                Err(Error::new(format!("`--time` names two fields for {}; keep one", shown(topic))))
            }
            Some((None, _)) => Err(Error::new(
                "`--time` names two fields for all topics; keep one, or write `--time TOPIC=FIELD`"
                    .to_owned(),
            )),
        }
    }
}
