//! The messages of all DBC files, and which of them a frame is.

use super::dbc::{self, DbcFile, Message};
use super::frame::FrameId;
use super::j1939;
use crate::error::{Problem, Result};
use crate::wording::shown;
use std::collections::HashMap;

/// A message with the file that defines it.
pub struct Definition<'a> {
    pub message: Message,
    pub file: &'a DbcFile,
}

impl Definition<'_> {
    fn is_for(&self, bus: &str) -> bool {
        self.file.bus.as_ref().is_none_or(|own| own == bus)
    }
}

#[derive(Default)]
pub struct Database<'a> {
    pub definitions: Vec<Definition<'a>>,
    /// The places in `definitions` by id, by J1939's parameter group, and by name.
    by_id: HashMap<FrameId, Vec<usize>>,
    by_group: HashMap<u32, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
}

impl<'a> Database<'a> {
    pub fn load(files: &'a [DbcFile]) -> Result<Self> {
        let mut database = Self::default();
        for file in files {
            for message in dbc::read(&file.path)? {
                let place = database.definitions.len();
                database.by_id.entry(message.id).or_default().push(place);
                database.by_name.entry(message.name.clone()).or_default().push(place);
                if message.is_j1939 {
                    database.by_group.entry(j1939::group(message.id)).or_default().push(place);
                }
                database.definitions.push(Definition { message, file });
            }
        }
        Ok(database)
    }

    fn at(&self, places: Option<&Vec<usize>>) -> impl Iterator<Item = &Definition<'a>> {
        places.into_iter().flatten().map(|&place| &self.definitions[place])
    }

    pub fn with_id(&self, bus: &str, id: FrameId) -> impl Iterator<Item = &Definition<'a>> {
        self.at(self.by_id.get(&id)).filter(move |definition| definition.is_for(bus))
    }

    /// The messages that a frame is. Several files may each have a name for it, but no name may have two meanings.
    pub fn messages_of(&self, bus: &str, id: FrameId) -> Result<Vec<&Message>> {
        let mut found: Vec<&Definition> = self.with_id(bus, id).collect();
        if found.is_empty() {
            found = self.of_group(bus, id);
        }
        found.sort_by_key(|definition| &definition.message.name);
        found.dedup_by_key(|definition| (&definition.message.name, definition.message.layout.fingerprint));
        match found.windows(2).find(|pair| pair[0].message.name == pair[1].message.name) {
            Some([one, other]) => Err(Problem::new(
                format!(
                    "{} and {} give the message {} different signals",
                    one.file.path.display(),
                    other.file.path.display(),
                    shown(&one.message.name)
                ),
                "leave one out, or say which bus each is for with `--dbc BUS=FILE`",
            )),
            _ => Ok(found.into_iter().map(|definition| &definition.message).collect()),
        }
    }

    /// The J1939 messages of the frame's parameter group. Those that are defined for its sender go before others.
    fn of_group(&self, bus: &str, id: FrameId) -> Vec<&Definition<'a>> {
        let group = self.at(self.by_group.get(&j1939::group(id)));
        let mut found: Vec<&Definition> =
            group.filter(|each| each.is_for(bus) && j1939::is_same_message(id, each.message.id)).collect();
        for sender in [j1939::sender(id), j1939::ANY_SENDER] {
            let is_of_sender = |definition: &&Definition| j1939::sender(definition.message.id) == sender;
            if found.iter().any(is_of_sender) {
                found.retain(is_of_sender);
                return found;
            }
        }
        // A file with a message for each of several senders does not mean a further sender by any of them.
        if found.iter().any(|definition| definition.message.id != found[0].message.id) {
            found.clear();
        }
        found
    }

    /// The id of the message with this name, if all such messages have the same.
    pub fn id_of_name(&self, name: &str) -> Option<FrameId> {
        let mut ids = self.at(self.by_name.get(name)).map(|definition| definition.message.id);
        ids.next().filter(|&first| ids.all(|id| id == first))
    }

    /// Whether a message of the bus has the same name as `message`, and another id.
    pub fn has_namesake(&self, bus: &str, message: &Message) -> bool {
        self.at(self.by_name.get(&message.name))
            .any(|other| other.is_for(bus) && other.message.id != message.id)
    }
}
