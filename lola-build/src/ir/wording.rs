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
    /// Whether it says more than that the key is a list of numbers, and that so are the arguments.
    pub is_needed: bool,
}

impl Spec {
    pub fn alarm_wording(&self, trigger: StreamId) -> AlarmWording {
        let Role::Trigger(written) = &self[trigger].role else { return AlarmWording::default() };
        let parameters = self[trigger].table.map_or(&[][..], |table| &self[table].key);
        let key = Vec::from_iter(parameters.iter().map(gaps)).join(", ");
        let key_enums = self.parameters(trigger).iter().map(|(_, id)| self.enum_of(*id).cloned()).collect();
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
