//! The forms that the text of a source can have beyond a field's name: several sources, and a message's arrival.

use crate::query::indexed;

/// The parts of `text` between the `separator`s that stand outside brackets, without spaces around them.
///
/// Inside brackets stands the name of an element, which may hold any character.
pub fn split_sources(text: &str, separator: char) -> Vec<&str> {
    split_outside_brackets(text, separator).map(str::trim).collect()
}

/// The same parts, as they are written.
pub fn split_outside_brackets(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    let is_separator = move |character: char| {
        match character {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == separator && depth == 0
    };
    text.split(is_separator)
}

/// `source` with a point for each `::` outside brackets. `gps::fix` is RTLola's way to write a topic's field.
pub fn with_points(source: &str) -> String {
    let mut parts = split_outside_brackets(source, ':').peekable();
    let mut text = parts.next().unwrap_or_default().to_owned();
    while let Some(part) = parts.next() {
        let after_pair = parts.next_if(|_| part.is_empty());
        text.push(if after_pair.is_some() { '.' } else { ':' });
        text += after_pair.unwrap_or(part);
    }
    text
}

/// The sources in a text such as `old.x | new.x`, or just that text. A column such as `|v|` is one source.
pub fn alternatives(text: &str) -> Vec<&str> {
    let sources = split_sources(text, '|');
    if sources.len() == 1 || sources.contains(&"") { vec![text] } else { sources }
}

/// The topic in a source such as `arrival(heartbeat)`.
pub fn arrival_of(source: &str) -> Option<&str> {
    Some(source.strip_prefix("arrival(")?.strip_suffix(')')?.trim())
}

/// The name and the instance of a topic as a user writes it, such as `/imu[1]`.
pub fn topic_and_instance(text: &str) -> (&str, u32) {
    let (topic, instance) = indexed(text).unwrap_or((text, 0));
    (topic.trim_start_matches('/'), instance)
}
