//! The MAVLink messages that can be read: those of `--dialect`, and those of the built-in table.
//!
//! The crate `mavlink` generates a type for each message when it is compiled. That is slow, and cannot take a dialect at run time.

use super::message::{Message, WrittenField};
use super::packet::Packet;
use super::xml;
use crate::error::Result;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

const TABLE: &str = include_str!("messages.txt");

/// The definitions of each id, the preferred one first. A packet's checksum tells which of them its sender had.
pub struct Dialect(BTreeMap<u32, Vec<Rc<Message>>>);

impl Dialect {
    pub fn load(paths: &[PathBuf]) -> Result<Self> {
        let mut by_id: BTreeMap<u32, Vec<Rc<Message>>> = BTreeMap::new();
        // The table's lines of comment have no id.
        for message in xml::read(paths)?.messages.into_iter().chain(TABLE.lines().filter_map(table_entry)) {
            let versions = by_id.entry(message.id).or_default();
            match versions.iter_mut().find(|known| known.seed == message.seed) {
                Some(known) if extends(&message, known) => *known = Rc::new(message),
                Some(_) => {}
                None => versions.push(Rc::new(message)),
            }
        }
        Ok(Self(by_id))
    }

    /// The definition for which the packet's checksum is right.
    pub fn message_of(&self, packet: &Packet) -> Option<&Rc<Message>> {
        self.0.get(&packet.id)?.iter().find(|message| packet.has_seed(message.seed))
    }

    pub fn name_of(&self, id: u32) -> Option<&str> {
        Some(&self.0.get(&id)?.first()?.name)
    }

    pub fn messages(&self) -> impl Iterator<Item = &Rc<Message>> {
        self.0.values().flatten()
    }
}

/// Whether `newer` has the fields of `older` and more extensions, as when a dialect includes an old copy of common.xml.
fn extends(newer: &Message, older: &Message) -> bool {
    let [newer, older] = [newer, older].map(|message| &message.layout.members);
    newer.len() > older.len() && newer.iter().zip(older).all(|((one, _), (other, _))| one == other)
}

/// Parses a line such as `30 ATTITUDE uint32_t:time_boot_ms float:roll pitch`.
fn table_entry(line: &str) -> Option<Message> {
    let mut words = line.split(' ');
    let id = words.next()?.parse().ok()?;
    let message_name = words.next()?;
    let mut fields: Vec<WrittenField> = Vec::new();
    let mut is_extension = false;
    for word in words {
        if word == "+" {
            is_extension = true;
            continue;
        }
        let (ty, name) = word.split_once(':').or_else(|| Some((fields.last()?.ty, word)))?;
        fields.push(WrittenField { ty, name, is_extension });
    }
    Message::new(id, message_name, &fields).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_of_the_table_is_a_message() {
        let dialect = Dialect::load(&[]).unwrap();
        assert_eq!(dialect.messages().count(), TABLE.lines().filter(|line| !line.starts_with('#')).count());
        let seeds = [0, 1, 30, 147, 253].map(|id| dialect.0[&id][0].seed);
        assert_eq!(seeds, [50, 124, 39, 154, 83]);
    }
}
