//! What the compiler was free to choose, as a file has it. Another release may have chosen otherwise.
//!
//! None of it is trusted. It only says where the proof is to look, and a wrong answer fails the proof.

use super::rust::{monitor_items, name_of};
use crate::emit::names::Names;
use crate::ir::{Spec, StreamId};
use crate::lower::Phase;
use std::collections::HashSet;
use syn::{Item, ReturnType, Type};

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
