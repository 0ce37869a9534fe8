//! The lengths of a topic's sequences and the names of their elements, which its definition does not tell.

use super::element_names::ElementNames;
use super::field::{Encoding, Field};
use super::layout::Struct;
use crate::topic::{FieldInfo, Length};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Sequences {
    /// By its name, each listed sequence with its least length so far. Messages in which it is empty do not count.
    lengths: BTreeMap<String, (Field, Option<u32>)>,
    names: ElementNames,
}

/// The name and the length of each array around a field.
fn arrays(field: &mut FieldInfo) -> impl Iterator<Item = (&str, &mut Length)> {
    let name = field.name.as_str();
    name.match_indices('[').map(|(bracket, _)| &name[..bracket]).zip(&mut field.lengths)
}

impl Sequences {
    pub fn of(layout: &Rc<Struct>) -> Self {
        let mut sequences = BTreeMap::new();
        for mut field in layout.fields() {
            for (name, _) in arrays(&mut field).filter(|(_, length)| matches!(length, Length::Varying { .. }))
            {
                sequences
                    .extend(Field::find_array(layout, name).map(|array| (name.to_owned(), (array, None))));
            }
        }
        Self { lengths: sequences, names: ElementNames::of(layout) }
    }

    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// Takes a message. One that is malformed is passed over, as a run reports it.
    pub fn measure(&mut self, message: &[u8], encoding: Encoding) {
        self.names.collect(message, encoding);
        for (array, shortest) in self.lengths.values_mut() {
            if let Ok(Ok(length @ 1..)) = array.read_length(message, encoding).map(u32::try_from) {
                *shortest = Some(shortest.map_or(length, |shortest| shortest.min(length)));
            }
        }
    }

    pub fn with_lengths(&self, mut fields: Vec<FieldInfo>) -> Vec<FieldInfo> {
        for (name, length) in fields.iter_mut().flat_map(arrays) {
            if let Some(&(_, shortest)) = self.lengths.get(name) {
                *length = Length::Varying { shortest };
            }
        }
        self.names.add_remarks(&mut fields);
        fields
    }
}
