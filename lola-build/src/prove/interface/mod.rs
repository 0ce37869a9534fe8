//! Ties all that a user's code can reach to the spec.
//!
//! `expected` states that interface from the spec alone, and `items` finds it in a file. The two must have the
//! same items. Nothing here asks the emitter, whose mistake must not prove itself.

pub mod declared;
mod details;
mod expected;
pub mod fingerprint;
pub mod glue;
mod hints;
mod items;
mod label;
pub mod naming;
mod sample;
mod timed;
mod tunable;
mod types;

use super::name_map::NameMap;
use super::rust::{Fallible, line_of, monitor_items, reject, submodule};
use crate::ir::StreamId;
use crate::plan::Analysis;
use expected::{Choices, ExpectedInterface};
use std::collections::HashMap;
use syn::{Expr, Item, Lit};

pub struct Interface {
    /// For each stream, the fault flag that `Verdict::faults` reports under its name.
    pub fault_slots: Vec<Option<usize>>,
    /// For each table with parameters, the fault flag that says that it was full.
    pub full_slots: Vec<Option<usize>>,
    /// Whether the monitor offers `active` and `waiting`, which that of an earlier release does not.
    pub has_labels: bool,
}

impl Interface {
    /// In a timed monitor, the fault flag that is reported as `time`. It follows all others.
    pub fn late_slot(&self) -> usize {
        self.fault_slots.iter().chain(&self.full_slots).flatten().count()
    }
}

/// Checks the interface of `file`. `known` has the streams with a fault flag, and without it they are read from
/// `FAULT_SOURCES`.
pub fn check(
    file: &syn::File,
    analysis: &Analysis,
    name_map: &NameMap,
    known: Option<Vec<StreamId>>,
) -> Fallible<Interface> {
    let Analysis { spec, plan, .. } = analysis;
    // The proof covers `postfix_len` steps of the postfix, and they must bring every stream to its end.
    if plan.postfix_len != spec.iter().map(|(id, _)| plan[id].delay).max().unwrap_or(0) {
        return reject(1, "a `POSTFIX_LEN` that is not the greatest delay");
    }
    let surface = submodule(monitor_items(file)?, "surface")?;
    let choices = Choices {
        faulting: known.map_or_else(|| faulting(monitor_items(file)?, surface, analysis), Ok)?,
        has_columns: surface.iter().any(items::is_columns),
        has_labels: label::is_demanded(spec, surface),
        has_samples: sample::is_offered(surface),
    };
    if spec.is_timed && choices.has_columns {
        return reject(1, "a `mod columns` in a timed monitor");
    }
    let expected = ExpectedInterface {
        analysis,
        name_map,
        choices: &choices,
        fields: naming::fields(spec),
        types: &name_map.types,
    };
    let expected = syn::parse2(if spec.is_timed { expected.timed_file() } else { expected.file() })?;
    items::compare(items::of(file)?, items::of(&expected)?)?;

    let mut fault_slots = vec![None; spec.streams.len()];
    for (slot, id) in choices.faulting.iter().enumerate() {
        fault_slots[id.0] = Some(slot);
    }
    let mut slots = choices.faulting.len()..;
    let full_slots = spec.tables.iter().map(|table| table.parameters.first().and_then(|_| slots.next()));
    Ok(Interface { fault_slots, full_slots: full_slots.collect(), has_labels: choices.has_labels })
}

/// The streams that `FAULT_SOURCES` names. The comparison with the expected interface checks the rest of that
/// table.
fn faulting(core: &[Item], surface: &[Item], analysis: &Analysis) -> Fallible<Vec<StreamId>> {
    let table = surface.iter().find_map(|item| match item {
        Item::Const(constant) if constant.ident == "FAULT_SOURCES" => Some(&*constant.expr),
        _ => None,
    });
    let Some(Expr::Array(rows)) = table else {
        return reject(table.map_or(1, line_of), "a file without the table `FAULT_SOURCES`");
    };
    // A stream's hidden parts have its name, so `Now` must tell which of them are meant.
    let checked = checked_in_now(core);
    let mut by_name: HashMap<&str, Vec<StreamId>> = HashMap::new();
    for (id, _) in analysis.spec.iter().filter(|(_, stream)| stream.expr.is_some()) {
        by_name.entry(analysis.spec.name_in_faults(id)).or_default().push(id);
    }
    let mut faulting: Vec<StreamId> = Vec::new();
    for row in rows.elems.iter().take(rows.elems.len().saturating_sub(analysis.spec.is_timed.into())) {
        let name = if let Expr::Tuple(cells) = row { cells.elems.first() } else { None };
        let named = match name {
            Some(Expr::Lit(syn::ExprLit { lit: Lit::Str(name), .. })) => by_name.get(name.value().as_str()),
            _ => None,
        };
        let named = named.map_or(&[][..], Vec::as_slice);
        let later = &named[named.partition_point(|id| Some(id) <= faulting.last())..];
        match later.iter().find(|id| checked.get(id.0) == Some(&true)).or(later.first()) {
            Some(id) => faulting.push(*id),
            _ => {
                return reject(line_of(row), "a source of faults that the spec does not give in this place");
            }
        }
    }
    Ok(faulting)
}

/// For each field of `Now`, whether it has a fault beside its value.
fn checked_in_now(core: &[Item]) -> Vec<bool> {
    let fields = core.iter().filter_map(|item| match item {
        Item::Struct(now) if now.ident == "Now" => Some(&now.fields),
        _ => None,
    });
    let is_checked = |ty: &syn::Type| matches!(ty, syn::Type::Path(ty) if ty.path.get_ident().is_none());
    fields.flatten().map(|field| is_checked(&field.ty)).collect()
}
