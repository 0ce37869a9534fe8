//! What the compiler was free to choose, as a file has it. Another release may have chosen otherwise.
//!
//! None of it is trusted. It only says where the proof is to look, and a wrong answer fails the proof.

use super::rust::{monitor_items, name_of};
use crate::emit::names::{GivenNames, Names};
use crate::ir::{Spec, StreamId};
use crate::lower::Phase;
use crate::plan::Analysis;
use std::collections::HashSet;
use syn::{Item, ReturnType, Type};

/// The file's names for the hidden streams and the folds. They are the fields of `Now`, and of the struct that
/// each table has for the same purpose: first one for each stream, and last one for each fold.
pub fn names(file: &syn::File, analysis: &Analysis) -> GivenNames {
    let Analysis { spec, plan, .. } = analysis;
    let structs = monitor_items(file).unwrap_or_default().iter().filter_map(|item| match item {
        Item::Struct(now) if name_of(&now.ident).starts_with("Now") => Some(&now.fields),
        _ => None,
    });
    let tables = [None].into_iter().chain(spec.tables().map(|(id, _)| Some(id)));
    let mut given = GivenNames::default();
    for (table, fields) in tables.zip(structs) {
        let fields: Vec<String> = fields.iter().flat_map(|field| &field.ident).map(name_of).collect();
        let streams = spec.iter().filter(|(_, stream)| stream.table == table).map(|(id, _)| id);
        given.hidden_streams.extend(streams.zip(fields.iter().cloned()));
        let folds = (0..plan.folds.len()).filter(|&fold| spec[plan.folds[fold].stream].table == table);
        given.folds.extend(folds.rev().zip(fields.into_iter().rev()));
    }
    given
}

/// The streams that have a fault flag: those whose evaluation function returns a `Checked`.
pub fn faulting_streams(file: &syn::File, spec: &Spec, names: &Names) -> Vec<StreamId> {
    let functions = monitor_items(file).unwrap_or_default().iter().filter_map(|item| match item {
        Item::Fn(function) if is_checked(&function.sig.output) => Some(name_of(&function.sig.ident)),
        _ => None,
    });
    let checked: HashSet<String> = functions.collect();
    let streams = spec.iter().map(|(id, _)| id);
    streams.filter(|&id| checked.contains(&names.evaluation(id, Phase::Loop).to_string())).collect()
}

fn is_checked(result: &ReturnType) -> bool {
    let ReturnType::Type(_, ty) = result else { return false };
    matches!(&**ty, Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "Checked"))
}
