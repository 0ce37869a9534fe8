//! The names that the elements of a topic's sequences have, for a listing.

use super::field::{Encoding, Field};
use super::layout::Struct;
use super::message_cursor::MessageCursor;
use crate::topic::FieldInfo;
use crate::wording::{MOST_LISTED, clip};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const MOST_NAME_CHARACTERS: usize = 100;

/// By the name of a sequence's first listed field, that field in an element by name, and the names so far.
#[derive(Default)]
pub struct ElementNames(BTreeMap<String, (Field, BTreeSet<String>)>);

impl ElementNames {
    pub fn of(layout: &Rc<Struct>) -> Self {
        let fields = layout.fields();
        let mut arrays = BTreeSet::new();
        let mut all = BTreeMap::new();
        for field in &fields {
            let Some((array, rest)) = field.name.rsplit_once("[0]") else { continue };
            let by_name = format!("{array}[any]{rest}");
            // A text that is an element itself is most likely one of the names.
            let is_new = (field.ty.is_some() || !rest.is_empty()) && arrays.insert(array);
            let find = || Field::find(layout, &by_name).or_else(|| Field::find_text(layout, &by_name));
            if let Some(found) = is_new.then(find).flatten() {
                all.insert(field.name.clone(), (found, BTreeSet::new()));
            }
        }
        Self(all)
    }

    /// Takes a message. One that is malformed is passed over, as a run reports it.
    pub fn collect(&mut self, message: &[u8], encoding: Encoding) {
        for (field, known) in self.0.values_mut() {
            let Ok(cursor) = MessageCursor::over(message, encoding) else { return };
            let names = field.keys().flat_map(|key| key.names(cursor, &field.root)).flatten();
            for name in names.map_while(Result::ok) {
                if known.len() > MOST_LISTED {
                    break;
                }
                known.insert(clip(&name.to_string(), MOST_NAME_CHARACTERS));
            }
        }
    }

    pub fn add_remarks(&self, fields: &mut [FieldInfo]) {
        for field in fields {
            let Some((_, names)) = self.0.get(&field.name).filter(|(_, names)| !names.is_empty()) else {
                continue;
            };
            let listed = Vec::from_iter(names.iter().take(MOST_LISTED).map(|name| in_brackets(name)));
            let more = if names.len() > MOST_LISTED { " and more" } else { "" };
            let comma = if field.remark.is_empty() { "" } else { ", " };
            field.remark += &format!("{comma}by name {}{more}", listed.join(" "));
        }
    }
}

/// A name as a source must write it.
fn in_brackets(name: &str) -> String {
    let is_plain =
        name.parse::<u32>().is_err() && !name.contains('=') && !name.is_empty() && name == name.trim();
    if is_plain { format!("[{name}]") } else { format!("['{name}']") }
}
