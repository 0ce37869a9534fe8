//! Which fields of a topic the inputs ask for, and their values in each message.

use super::field::{Encoding, Field, Malformed};
use super::layout::Struct;
use super::matching::{arrays_begun, fields_in, matches, nestings};
use super::topic::{Binding, BoundArray, Stamp, Topic, TopicId};
use super::{field, named, variant};
use crate::collector::{ARRIVAL, Collector, Fit, LACKING, Subject};
use crate::csv;
use crate::error::{Problem, Result};
use crate::options::Options;
use crate::source::with_points;
use crate::time::{Seconds, Unit};
use crate::value::{Value, Word};
use crate::wording::shown;
use std::rc::Rc;

/// Takes the values that inputs ask for out of the messages.
pub struct Selection<'a> {
    pub collector: Collector<'a>,
    options: &'a Options,
    /// Whether `--time` names a field for all topics.
    has_common_time: bool,
    /// The values of the current message, each with its slot.
    values: Vec<(Word, u32)>,
}

impl<'a> Selection<'a> {
    pub fn new(collector: Collector<'a>, options: &'a Options) -> Self {
        Self { collector, options, has_common_time: options.time_of_all().is_some(), values: Vec::new() }
    }

    /// Decides what to read from `topic`, if anything.
    #[cold]
    pub fn bind(&mut self, topic: &Topic, is_silent: bool) -> Result<Option<Binding>> {
        let arrivals = self.offer_arrivals(topic);
        if let (Err(why), false) = (&topic.layout, is_silent) {
            self.refuse_fields(topic, why);
        }
        // Messages arrive also if they cannot be decoded.
        let layout = match &topic.layout {
            Ok(layout) => layout,
            Err(_) if arrivals.is_empty() => return Ok(None),
            Err(why) if self.time_name(topic).is_some() => {
                let cause =
                    format!("the topic {} {why}, so `--time` cannot be read from it", shown(&topic.label));
                return Err(Problem::new(
                    cause,
                    "name the field for each other topic, with `--time TOPIC=FIELD`",
                ));
            }
            Err(_) => {
                return Ok(Some(Binding {
                    fields: Vec::new(),
                    arrivals,
                    arrays: Vec::new(),
                    time: Vec::new(),
                }));
            }
        };
        let nestings = nestings(layout);
        let mut fields = Vec::new();
        let mut arrays = Vec::new();
        for (input, request) in self.collector.requests.iter().enumerate() {
            for (field, fit) in matches(request, topic, layout, &nestings, is_silent) {
                let slot = self.collector.offer(input, &topic.label, &field.name, fit);
                let Some(slot) = slot else { continue };
                arrays.extend(arrays_begun(request, layout, &field, slot));
                fields.push((field, slot));
            }
        }
        let mut binding = Binding { fields, arrivals, arrays, time: Vec::new() };
        match self.time_name(topic).map(|name| self.time_fields(name, topic, layout)) {
            Some(Ok(time)) => binding.time = time,
            Some(Err(problem)) => {
                // It is an error only if an input ends up reading this topic.
                for slot in binding.fields.iter().map(|(_, slot)| slot).chain(&binding.arrivals) {
                    self.collector.slots[*slot as usize].problem = Some(problem.clone());
                }
                return Ok(None);
            }
            None if !binding.is_read() => return Ok(None),
            None => {}
        }
        Ok(Some(binding))
    }

    /// Makes it an error to read a field of a topic that cannot be decoded.
    /// Otherwise its messages would give way in silence to those of another file, or to an input's next source.
    fn refuse_fields(&mut self, topic: &Topic, why: &str) {
        let requests = self.collector.requests.iter().enumerate();
        for (input, request) in requests.filter(|(_, request)| request.alternatives.is_empty()) {
            let origin = with_points(&request.origin);
            let field = fields_in(&origin, topic).next();
            if let Some(slot) =
                field.and_then(|field| self.collector.offer(input, &topic.label, field, Fit::Exact))
            {
                self.collector.slots[slot as usize].problem =
                    Some(crate::listing::undecodable(&topic.label, why));
            }
        }
    }

    /// The slots of the inputs that stand for the arrival of the topic's messages.
    fn offer_arrivals(&mut self, topic: &Topic) -> Vec<u32> {
        let fit = |name: &str| match topic.family.as_deref() {
            _ if topic.is_named(name) => Some(Fit::Exact),
            family => (family == Some(name)).then_some(Fit::Loose),
        };
        let requests = self.collector.requests.iter().enumerate();
        let single = requests.filter(|(_, request)| request.alternatives.is_empty());
        let fitting = single.filter_map(|(input, request)| Some((input, request.arrivals().find_map(fit)?)));
        fitting.filter_map(|(input, fit)| self.collector.offer(input, &topic.label, ARRIVAL, fit)).collect()
    }

    /// The field that `--time` names for a topic, or else for all its instances, or else for all topics.
    fn time_name(&self, topic: &Topic) -> Option<&'a str> {
        topic.own_time(self.options).or(self.options.time_of_all())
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
                .or("or name the field for each topic that has one, with `--time TOPIC=FIELD`")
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
        if stamp.is_own && !self.has_common_time {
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
        let nanos = match self.read(binding, encoding, stamp.nanos, message) {
            Ok(Some(nanos)) => nanos,
            Ok(None) => return Ok(Some(self.pass_over_timeless(&binding.time[0].0, stamp))),
            Err(Malformed) => return Ok((!is_read).then_some(stamp.nanos)),
        };
        let stamps = &mut self.collector.stamps;
        let has_time = stamp.is_own || !binding.time.is_empty();
        let tag = if has_time { stamps.add(topic, nanos, is_read) } else { stamps.add_unstamped(nanos) };
        let is_for_others = binding.has_signals() && self.values.iter().all(|(_, slot)| slot & LACKING != 0);
        if is_read && !is_for_others {
            self.collector.add(nanos, tag, &self.values)?;
        }
        Ok(Some(nanos))
    }

    /// Takes a message that lacks the element with its `time`, as most on `/tf` do. No value may be lost with it.
    #[cold]
    fn pass_over_timeless(&mut self, time: &Field, stamp: Stamp) -> i64 {
        for &(_, slot) in self.values.iter().filter(|(_, slot)| slot & LACKING == 0) {
            let slot = &mut self.collector.slots[slot as usize];
            let cause = format!(
                "{} has a value in the message that was recorded at {} s, which lacks {} (for `--time`)",
                shown(&slot.name()),
                Seconds(stamp.nanos.into()),
                shown(&time.name)
            );
            slot.problem.get_or_insert(Problem::new(cause, "name a time that each such message has"));
        }
        stamp.nanos
    }

    /// Reads a message's values, and returns its time. `None` if that lies in an element that the message lacks.
    #[inline]
    fn read(
        &mut self,
        binding: &Binding,
        encoding: Encoding,
        own_time: i64,
        message: &[u8],
    ) -> Result<Option<i64>, Malformed> {
        let time =
            if binding.time.is_empty() { Some(own_time) } else { binding.time_in(message, encoding)? };
        let nanos = time.unwrap_or(own_time);
        for array in &binding.arrays {
            self.compare_length(array, message, encoding, nanos)?;
        }
        self.values.clear();
        self.values.extend(binding.arrivals.iter().map(|&slot| (Value::Bool(true).word(), slot)));
        for (field, slot) in &binding.fields {
            let own = &mut self.collector.slots[*slot as usize];
            let request = &self.collector.requests[own.input];
            if field.is_by_name {
                named::watch(field, own, message, encoding, nanos)?;
            }
            if let Some(enumeration) = &request.enumeration {
                let word = variant::read(enumeration, field, own, message, encoding, nanos)?;
                self.values.push(word.map_or((0, slot | LACKING), |word| (word, *slot)));
                continue;
            }
            let value = match field.is_text() {
                true => named::read_spelt(field, request, own, message, encoding, nanos)?,
                false => field.read(message, encoding)?,
            };
            match value.map(|value| field::convert(value, request.ty).ok_or(value)) {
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
        Ok(time)
    }

    /// An empty sequence is how ROS says that nothing was measured, so it is no value and no error.
    fn compare_length(
        &mut self,
        array: &BoundArray,
        message: &[u8],
        encoding: Encoding,
        nanos: i64,
    ) -> Result<(), Malformed> {
        let slot = &mut self.collector.slots[array.slot as usize];
        let request = &self.collector.requests[slot.input];
        let Some(element) = request.part.arrays_begun().nth(array.level) else { return Ok(()) };
        let found = array.field.read_length(message, encoding)?;
        let subject = Subject::Length(array.level);
        let is_known =
            slot.problem.is_some() || (found > element.length() && slot.notes.contains_key(&subject));
        if found == 0 || found == element.length() || is_known {
            return Ok(());
        }
        let name = shown(&format!("{}.{}", slot.topic, array.field.name));
        let time = Seconds(nanos.into());
        let name = if array.field.is_sequence() { format!("at the time {time} s, {name}") } else { name };
        match element.compare(&name, found) {
            Ok(note) => slot.notes.extend(note.map(|note| (subject, note))),
            Err(problem) => slot.problem = Some(problem),
        }
        Ok(())
    }
}
