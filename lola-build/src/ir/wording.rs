//! How an alarm shows its key and the arguments of its message.

use super::{EnumType, Role, Spec, StreamId, Tree};
use std::sync::Arc;

/// For each of some values, the enum whose number it is, if any.
pub type Enums = Vec<Option<Arc<EnumType>>>;

/// What it takes to print the numbers in the alarms of one trigger as the values that they are part of.
#[derive(Debug, Default)]
pub struct AlarmWording {
    /// The key with a `{}` for each of its Bools, numbers and enums, such as `Point { x: {}, y: {} }, {}`.
    pub key: String,
    pub key_enums: Enums,
    pub argument_enums: Enums,
    /// Whether the key has a struct, an array or an enum, or an argument is an enum. Otherwise plain numbers will do.
    pub is_needed: bool,
}

impl Spec {
    /// The enums in the key of the stream's instances.
    pub fn key_enums(&self, id: StreamId) -> Enums {
        self.parameters(id).iter().map(|&(_, part)| self.enum_of(part).cloned()).collect()
    }

    pub fn alarm_wording(&self, trigger: StreamId) -> AlarmWording {
        let Role::Trigger(written) = &self[trigger].role else { return AlarmWording::default() };
        let parameters = self[trigger].table.map_or(&[][..], |table| &self[table].key);
        let key = Vec::from_iter(parameters.iter().map(gaps)).join(", ");
        let key_enums = self.key_enums(trigger);
        let argument_enums: Enums = written.arguments.iter().map(|&id| self.enum_of(id).cloned()).collect();
        let is_needed =
            !parameters.iter().all(Tree::has_only_tuples) || argument_enums.iter().any(Option::is_some);
        AlarmWording { key, key_enums, argument_enums, is_needed }
    }
}

/// A parameter with a `{}` for each of its streams. One that has only tuples is shown without their brackets.
fn gaps(parameter: &Tree<StreamId>) -> String {
    let is_flat = parameter.has_only_tuples();
    parameter.fold(&mut |_, _, _| "{}".to_owned(), &|grouping, parts| {
        if is_flat { parts.join(", ") } else { grouping.written(&parts) }
    })
}
