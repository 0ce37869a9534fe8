//! The tables of what the spec says for people: the labels of its alarms, and its descriptions.

use crate::identity::Identity;
use crate::table::Title::{Left, Right};
use crate::table::table;
use lola_build::internal::diagnostic::printable;
use lola_build::internal::ir::Spec;

/// A row for each trigger, if any has a label.
pub fn describe(spec: &Spec) -> String {
    if spec.triggers().all(|(_, trigger)| trigger.label.is_empty()) {
        return String::new();
    }
    let rows = spec.triggers().map(|(_, trigger)| {
        let Identity { name, id, severity, code } = Identity::of(trigger);
        [name, trigger.index.to_string(), printable(&id).into(), severity.to_owned(), code.to_string()]
    });
    table([Left("alarm"), Right("number"), Left("id"), Left("severity"), Right("code")], rows) + "\n"
}

/// A row for each line of a `///` comment.
pub fn descriptions(spec: &Spec) -> String {
    let of_streams = spec
        .wholes(|_| true)
        .into_iter()
        .map(|whole| (spec.name_in_faults(whole.head), spec.descriptions.get(&whole.head)));
    let of_parameters =
        spec.whole_tunables.iter().map(|whole| (whole.name.as_str(), whole.description.as_ref()));
    let mut rows = Vec::new();
    for (mut name, description) in of_parameters.chain(of_streams) {
        for line in description.into_iter().flat_map(|text| text.lines()) {
            rows.push([std::mem::take(&mut name).to_owned(), printable(line).into()]);
        }
    }
    if rows.is_empty() {
        String::new()
    } else {
        table([Left("name"), Left("description")], rows.into_iter()) + "\n"
    }
}
