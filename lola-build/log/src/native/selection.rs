//! Which fields of a topic the inputs ask for, and their values in each message.

use super::field;
use super::field::{Encoding, Field, Malformed};
use super::layout::Struct;
use super::topic::{Binding, Stamp, Topic, TopicId};
use crate::collector::{Collector, Fit, LACKING};
use crate::csv;
use crate::error::{Problem, Result};
use crate::options::Options;
use crate::query::{Request, qualified};
use crate::time::{Seconds, Unit};
use crate::value::{Value, Word};
use crate::wording::shown;
use std::rc::Rc;

/// Takes the values that inputs ask for out of the messages.
pub struct Selection<'a> {
    pub collector: Collector<'a>,
    options: &'a Options,
    /// The values of the current message, each with its slot.
    values: Vec<(Word, u32)>,
}

/// The fields that `request` may mean. A topic without messages counts only if it is named.
fn matches(request: &Request, topic: &Topic, layout: &Rc<Struct>, is_silent: bool) -> Vec<(Field, Fit)> {
    let find = |text: &str| {
        let field = Field::find(layout, text)?;
        let fit = if field.name == text { Fit::Exact } else { Fit::Loose };
        (fit == Fit::Exact || !request.is_case_sensitive).then_some((field, fit))
    };
    // `gps::fix` is RTLola's way to write a topic's field.
    let origin = request.origin.replace("::", ".");
    let is_named = |&(name, instance, _): &(&str, u32, &str)| {
        name == topic.name.trim_start_matches('/') && instance == topic.instance
    };
    let named = qualified(&origin).filter(is_named).find_map(|(.., field)| find(field));
    if named.is_some() || is_silent {
        return named.into_iter().collect();
    }
    if let Some((field, _)) = topic.field_without_key(&origin).and_then(find) {
        return vec![(field, Fit::Loose)];
    }
    if let Some(whole) = find(&origin) {
        return vec![whole];
    }
    let ending = format!(".{origin}");
    let nested = layout.fields().into_iter().filter(|field| field.name.ends_with(&ending));
    nested.filter_map(|field| Some((Field::find(layout, &field.name)?, Fit::Loose))).collect()
}

impl<'a> Selection<'a> {
    pub fn new(collector: Collector<'a>, options: &'a Options) -> Self {
        Self { collector, options, values: Vec::new() }
    }

    /// Decides what to read from `topic`, if anything.
    #[cold]
    pub fn bind(&mut self, topic: &Topic, is_silent: bool) -> Result<Option<Binding>> {
        let Ok(layout) = &topic.layout else { return Ok(None) };
        let mut fields = Vec::new();
        for (input, request) in self.collector.requests.iter().enumerate() {
            for (field, fit) in matches(request, topic, layout, is_silent) {
                let slot = self.collector.offer(input, &topic.label, &field.name, fit);
                fields.extend(slot.map(|slot| (field, slot)));
            }
        }
        let time = self.options.time.as_deref().map(|name| self.time_fields(name, topic, layout));
        if fields.is_empty() {
            return Ok(time.and_then(Result::ok).map(|time| Binding { fields, time }));
        }
        let time = time.transpose()?;
        Ok(Some(Binding { fields, time: time.unwrap_or_default() }))
    }

    fn time_fields(&self, name: &str, topic: &Topic, layout: &Rc<Struct>) -> Result<Vec<(Field, u64)>> {
        let part = |part: &str| Field::find(layout, &format!("{name}.{part}"));
        if let Some((seconds, nanos)) = part("sec").zip(part("nanosec")) {
            return Ok(vec![(seconds, Unit::SECONDS.nanos), (nanos, 1)]);
        }
        let field = Field::find(layout, name).ok_or_else(|| {
            let cause =
                format!("the topic {} has no field {} (for `--time`)", shown(&topic.label), shown(name));
            Problem::new(cause, "drop `--time`, since each message has a time of its own")
        })?;
        // Autopilots count whole microseconds, also in the messages that they send to ROS.
        let usual = if field.ty().is_float() { Unit::SECONDS } else { Unit::MICROSECONDS };
        let unit = self.options.time_unit.or(csv::stem_and_unit(name).1).unwrap_or(usual);
        Ok(vec![(field, unit.nanos)])
    }

    /// Takes every message, read or not. Returns its time, or `None` if the message is malformed.
    #[inline(always)]
    pub fn take(
        &mut self,
        topic: TopicId,
        binding: Option<&Binding>,
        encoding: Encoding,
        stamp: Stamp,
        message: &[u8],
    ) -> Result<Option<i64>> {
        if let Some(binding) = binding {
            return self.take_bound(topic, binding, encoding, stamp, message);
        }
        // With `--time`, the topic's own stamps may be on another clock than the run.
        if stamp.is_own && self.options.time.is_none() {
            self.collector.stamps.add(topic, stamp.nanos, false);
        }
        Ok(Some(stamp.nanos))
    }

    #[inline]
    fn take_bound(
        &mut self,
        topic: TopicId,
        binding: &Binding,
        encoding: Encoding,
        stamp: Stamp,
        message: &[u8],
    ) -> Result<Option<i64>> {
        let is_read = binding.is_read();
        let Ok(nanos) = self.read(binding, encoding, stamp.nanos, message) else {
            return Ok((!is_read).then_some(stamp.nanos));
        };
        let stamps = &mut self.collector.stamps;
        let has_time = stamp.is_own || !binding.time.is_empty();
        let tag = if has_time { stamps.add(topic, nanos, is_read) } else { stamps.add_unstamped(nanos) };
        if is_read {
            self.collector.add(nanos, tag, &self.values)?;
        }
        Ok(Some(nanos))
    }

    #[inline]
    fn read(
        &mut self,
        binding: &Binding,
        encoding: Encoding,
        own_time: i64,
        message: &[u8],
    ) -> Result<i64, Malformed> {
        let mut nanos = if binding.time.is_empty() { own_time } else { 0 };
        for (field, unit) in &binding.time {
            nanos = nanos.saturating_add(match field.read(message, encoding)?.ok_or(Malformed)? {
                Value::Int(_, count) => {
                    (count * i128::from(*unit)).clamp(i64::MIN.into(), i64::MAX.into()) as i64
                }
                value => (value.to_f64() * *unit as f64).round() as i64,
            });
        }
        self.values.clear();
        for (field, slot) in &binding.fields {
            let own = &mut self.collector.slots[*slot as usize];
            let request = &self.collector.requests[own.input];
            match field.read(message, encoding)?.map(|value| field::convert(value, request.ty).ok_or(value)) {
                Some(Ok(value)) => self.values.push((value.word(), *slot)),
                None => self.values.push((0, slot | LACKING)),
                Some(Err(_)) if own.problem.is_some() => {}
                Some(Err(value)) => {
                    let name = shown(&own.name());
                    let time = Seconds(nanos.into());
                    let input = shown(&request.input);
                    let cause =
                        format!("{name} is {value} at the time {time} s, which does not fit {}", request.ty);
                    own.problem =
                        Some(Problem::new(cause, format!("declare the input {input} as {}", field.ty())));
                }
            }
        }
        Ok(nanos)
    }
}
