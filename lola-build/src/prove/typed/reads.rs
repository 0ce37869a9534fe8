//! Every synchronous read finds a value.
//!
//! The proof of a timed monitor takes a missing value to be zero, and a window to be empty where it has no result. The
//! code does the same, so only these goals show that no verdict rests on such a stand-in.

use super::{AnyInstant, Claim, Evaluator};
use crate::ir::{Role, Spec, StreamId};

const MISSING: &str = "it may read a stream or a window at an instant at which that has no value";

pub fn claims(spec: &Spec) -> impl Iterator<Item = Claim<'_>> {
    let with_clocks = spec.iter().filter(|(_, stream)| stream.clock.is_some());
    with_clocks.map(move |(id, stream)| {
        let claim = Claim::about(id, stream.span, move |logic, effort| {
            let mut instant = AnyInstant::new(spec, logic, stream.table, effort);
            instant.clock(id);
            let has_value = instant.has_value(id);
            if let Some(expr) = &stream.expr {
                let value = instant.evaluate(expr, has_value);
                let takes_them = match &stream.role {
                    Role::Trigger(trigger) if trigger.is_assumption => has_value & !value,
                    Role::Trigger(_) => has_value & value,
                    Role::Input | Role::Output | Role::Hidden { .. } => has_value,
                };
                for taken in taken_with(spec, id) {
                    logic.assume(has_value.implies(instant.value(id).equals(value)));
                    logic.require(takes_them.implies(instant.has_value(taken)), MISSING);
                }
            }
            instant.reads.iter().for_each(|&is_found| logic.require(is_found, MISSING));
            instant.assume_clocks();
        });
        Claim { has_arithmetic: false, ..claim }
    })
}

/// The streams that are read with no expression: the arguments of an alarm's message, and the key of a `spawn`.
fn taken_with(spec: &Spec, id: StreamId) -> Vec<StreamId> {
    if let Role::Trigger(trigger) = &spec[id].role {
        return trigger.arguments.clone();
    }
    let spawned = spec.tables.iter().filter(|table| table.spawn == id);
    spawned.flat_map(|table| &table.parameters).map(|&(_, field)| field).collect()
}
