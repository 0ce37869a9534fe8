//! The topics of all files of a log.

use super::definitions::Layout;
use super::field::Encoding;
use super::findings::Findings;
use super::message_files::MessageFiles;
use super::parameters::LoggedParameters;
use super::selection::Selection;
use super::sender::{Claim, Sender};
use super::sequences::Sequences;
use super::topic::{Stamp, Topic, TopicId};
use crate::collector::Collector;
use crate::error::{Problem, Result};
use crate::options::Options;
use crate::query::Request;
use crate::remarks::Remarks;
use crate::source::arrival_of;
use crate::topic::{Tally, TopicInfo};
use crate::wording::shown;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

const MOST_TOPICS: usize = 10_000;
const MOST_DEFINITION_BYTES: usize = 16 << 20;

pub struct Catalog<'a> {
    topics: Vec<Topic>,
    /// The topics by label and layout, so that the files of one bag share their topics.
    known: HashMap<(String, Encoding, Option<u64>), TopicId>,
    /// The bytes of the definitions in the current file.
    definition_bytes: usize,
    /// `None` if messages are only counted.
    selection: Option<Selection<'a>>,
    /// Some messages have no time, neither their own nor that of another. This says where times would be.
    pub lacks_times: Option<&'static str>,
    /// What may help if the log lacks a name.
    pub hint: Option<&'static str>,
    pub parameters: LoggedParameters<'a>,
    pub message_files: MessageFiles<'a>,
}

fn past_limit(what: &str) -> Box<Problem> {
    Problem::new(format!("the log is past the limit of {what}"), "record fewer topics")
}

impl<'a> Catalog<'a> {
    pub fn new(selection: Option<Selection<'a>>) -> Self {
        Self {
            topics: Vec::new(),
            known: HashMap::new(),
            definition_bytes: 0,
            selection,
            lacks_times: None,
            hint: None,
            parameters: LoggedParameters::default(),
            message_files: MessageFiles::new(&[]),
        }
    }

    pub(super) fn begin_file(&mut self) {
        self.definition_bytes = 0;
    }

    /// Takes the time at which the current file says that logging began.
    pub(super) fn logging_began(&mut self, nanos: i64) {
        if let Some(selection) = &mut self.selection {
            selection.collector.stamps.began = Some(nanos);
        }
    }

    /// Counts a definition against the limit. Call it before keeping one.
    pub(super) fn count_definition(&mut self, bytes: usize) -> Result<()> {
        self.definition_bytes += bytes;
        if self.definition_bytes > MOST_DEFINITION_BYTES {
            Err(past_limit("16 MiB of definitions"))
        } else {
            Ok(())
        }
    }

    pub(super) fn topic(
        &mut self,
        name: &str,
        instance: u32,
        layout: Layout,
        encoding: Encoding,
    ) -> Result<TopicId> {
        let label = if instance == 0 { name.to_owned() } else { format!("{name}[{instance}]") };
        let key = (label.clone(), encoding, layout.as_ref().ok().map(|layout| layout.fingerprint));
        let id = *self.known.entry(key).or_insert(self.topics.len());
        if id == self.topics.len() {
            let name = name.to_owned();
            let tally = Tally::default();
            self.topics.push(Topic {
                name,
                instance,
                label,
                family: None,
                sender: None,
                layout,
                encoding,
                tally,
                binding: None,
                sequences: Sequences::default(),
            });
        }
        if id < MOST_TOPICS { Ok(id) } else { Err(past_limit("10,000 topics")) }
    }

    /// The topic of one of several senders that `key` tells apart, which is a name or an id.
    pub(super) fn keyed_topic(&mut self, family: &str, key: &str, layout: Layout) -> Result<TopicId> {
        let id = match key.parse::<u32>() {
            Ok(0) if key == "0" => return self.topic(family, 0, layout, Encoding::Packed),
            Ok(number) if number.to_string() == key => {
                self.topic(family, number, layout, Encoding::Packed)?
            }
            // Without the quotes, `007` would be the number 7.
            Ok(_) => self.topic(&format!("{family}['{key}']"), 0, layout, Encoding::Packed)?,
            Err(_) => self.topic(&format!("{family}[{key}]"), 0, layout, Encoding::Packed)?,
        };
        self.topics[id].family = Some(family.to_owned());
        Ok(id)
    }

    /// The topic of the messages with this name from one MAVLink component or on one CAN bus.
    pub(super) fn sender_topic(&mut self, name: &str, sender: Sender, layout: Layout) -> Result<TopicId> {
        let id = self.topic(&format!("{name}[{}]", sender.key), 0, layout, Encoding::Packed)?;
        let topic = &mut self.topics[id];
        if topic.sender.is_none() {
            match sender.claim {
                Claim::Owner | Claim::Contested(_) => {
                    topic.name = name.to_owned();
                    topic.label = name.to_owned();
                }
                Claim::Peer | Claim::Substitute(_) => topic.family = Some(name.to_owned()),
                Claim::Never => {}
            }
            topic.sender = Some(sender);
        }
        Ok(id)
    }

    /// Makes it an error to leave out the sender, as it could be any of these `vehicles`.
    pub(super) fn contest_senders(&mut self, vehicles: &str) {
        let vehicles: Rc<str> = vehicles.into();
        let senders = self.topics.iter_mut().filter_map(|topic| topic.sender.as_mut());
        for sender in senders.filter(|sender| matches!(sender.claim, Claim::Owner | Claim::Substitute(_))) {
            sender.claim = Claim::Contested(Rc::clone(&vehicles));
        }
    }

    /// Checks the sender that each input has got, unless its source names that. `chosen` has the slot of each input.
    pub fn check_senders(&self, chosen: &[usize], remarks: &mut Remarks) -> Result<()> {
        let Some(Selection { collector, .. }) = &self.selection else { return Ok(()) };
        let mut seen = HashSet::new();
        for slot in chosen.iter().map(|&slot| &collector.slots[slot]) {
            let request = &collector.requests[slot.source];
            for topic in self.topics.iter().filter(|topic| topic.label == slot.topic) {
                if let Some((sender, name)) = topic.sender.as_ref().zip(topic.name_with_sender())
                    && !request.origin.contains(&name)
                    && seen.insert(name)
                {
                    sender.check_unnamed(&request.input, &slot.name(), remarks)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a member of a topic that has had a message is read. A listing checks them all.
    pub(super) fn may_read_member(&self, id: TopicId, member: &str) -> bool {
        let bindings = self.topics[id].binding.iter();
        let mut fields = bindings.flat_map(|binding| {
            binding.fields.iter().map(|(field, _)| field).chain(binding.time.iter().map(|(field, _)| field))
        });
        self.selection.is_none() || fields.any(|field| field.name.starts_with(member))
    }

    pub(super) fn topic_count(&self) -> usize {
        self.topics.len()
    }

    /// The topic's label, if an input may read it or the log is listed.
    pub(super) fn label_if_needed(&self, id: TopicId) -> Option<&str> {
        let topic = &self.topics[id];
        (self.selection.is_none() || topic.binding.is_some()).then_some(&topic.label)
    }

    /// Whether an input or the listing may need the bytes of the topic's next message.
    pub(super) fn may_read(&self, id: TopicId) -> bool {
        let topic = &self.topics[id];
        topic.tally.count == 0 || topic.binding.is_some() || !topic.sequences.is_empty()
    }

    #[inline]
    pub(super) fn message(
        &mut self,
        id: TopicId,
        stamp: Stamp,
        message: &[u8],
        offset: u64,
        findings: &mut Findings,
    ) -> Result<()> {
        let topic = &mut self.topics[id];
        let mut time = Some(stamp.nanos);
        if let Some(selection) = &mut self.selection {
            if topic.tally.count == 0 && topic.binding.is_none() {
                topic.binding = selection.bind(topic, false)?;
                if topic.binding.as_ref().is_some_and(|binding| !binding.fields.is_empty()) {
                    topic.compare_with_definition(message, findings)?;
                }
            }
            time = selection.take(id, topic.binding.as_ref(), topic.encoding, stamp, message)?;
        } else {
            if topic.tally.count == 0
                && let Ok(layout) = &topic.layout
            {
                topic.sequences = Sequences::of(layout);
            }
            topic.sequences.measure(message, topic.encoding);
        }
        match time {
            Some(time) => topic.tally.add(time),
            None => findings.damage(
                offset,
                format!("skipped a message of {} that does not fit its definition", shown(&topic.label)),
            ),
        }
        findings.nanos = Some(stamp.nanos);
        Ok(())
    }

    pub fn collector(&mut self) -> Option<&mut Collector<'a>> {
        self.selection.as_mut().map(|selection| &mut selection.collector)
    }

    pub fn into_collector(self) -> Option<Collector<'a>> {
        self.selection.map(|selection| selection.collector)
    }

    /// The first request that no field answers, once all is read. A topic without messages still answers to its name.
    pub fn first_unbound(&mut self) -> Result<Option<&'a Request>> {
        self.add_silent_senders()?;
        let Some(selection) = &mut self.selection else { return Ok(None) };
        let families: HashSet<&str> =
            self.topics.iter().filter_map(|topic| topic.family.as_deref()).collect();
        let is_silent = |topic: &&Topic| topic.tally.count == 0 && !families.contains(topic.name.as_str());
        for topic in self.topics.iter().filter(is_silent) {
            selection.bind(topic, true)?;
        }
        let collector = &mut selection.collector;
        collector.settle_alternatives();
        Ok(collector
            .inputs()
            .iter()
            .enumerate()
            .find(|(input, _)| !collector.has_candidate(*input))
            .map(|(_, request)| request))
    }

    /// Adds a topic for each source such as `Brake[can0].on`, where the message is defined and one of the log's senders
    /// never sends it. So a watchdog can fire on that.
    fn add_silent_senders(&mut self) -> Result<()> {
        let Some(selection) = &self.selection else { return Ok(()) };
        for request in selection.collector.requests {
            let source = arrival_of(&request.origin).unwrap_or(&request.origin);
            let Some((name, rest)) = source.split_once('[') else { continue };
            let Some((key, _)) = rest.split_once(']') else { continue };
            let mut senders = self.topics.iter().filter_map(|topic| topic.sender.as_ref());
            // `EEC1[can0:1]` is a message on `can0` too.
            let longer_label = format!("{name}[{key}:");
            if senders.any(|sender| sender.key == key)
                && !self.has_topic(&format!("{name}[{key}]"))
                && !self.topics.iter().any(|topic| topic.label.starts_with(&longer_label))
                && let Some(defined) = self.topics.iter().find(|topic| topic.name == name)
            {
                let sender = Sender { key: key.to_owned(), claim: Claim::Never };
                self.sender_topic(name, sender, defined.layout.clone())?;
            }
        }
        Ok(())
    }

    /// Whether a name as a user writes it means one of the topics.
    pub fn has_topic(&self, name: &str) -> bool {
        self.topics.iter().any(|topic| topic.is_named(name) || topic.is_of_kind(name))
    }

    /// The label of each topic for which `--time TOPIC=FIELD` names a field, with that field.
    pub fn own_times(&self, options: &'a Options) -> BTreeMap<String, &'a str> {
        self.topics.iter().filter_map(|topic| Some((topic.label.clone(), topic.own_time(options)?))).collect()
    }

    pub fn tallies(&self) -> impl Iterator<Item = (&str, &Tally)> {
        self.topics.iter().map(|topic| (topic.label.as_str(), &topic.tally))
    }

    pub fn infos(&self) -> impl Iterator<Item = TopicInfo> {
        let mut family_sizes: HashMap<&str, usize> = HashMap::new();
        for family in self.topics.iter().filter_map(|topic| topic.family.as_deref()) {
            *family_sizes.entry(family).or_default() += 1;
        }
        // A message that is on just one bus needs no bus in its name.
        let shortest_name = move |topic: &Topic| match (&topic.sender, &topic.family) {
            (Some(Sender { claim: Claim::Peer, .. }), Some(family)) if family_sizes[&**family] == 1 => {
                family.clone()
            }
            _ => topic.label.clone(),
        };
        self.topics.iter().map(move |topic| TopicInfo {
            name: shortest_name(topic),
            tally: topic.tally,
            fields: topic
                .layout
                .as_ref()
                .map(|layout| topic.sequences.with_lengths(layout.fields()))
                .map_err(String::clone),
            is_csv: false,
            unit: None,
        })
    }
}
