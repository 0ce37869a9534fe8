//! The Rust names of the spec's structs and enums, and of their fields and variants.
//!
//! The types lie in `mod types`, where nothing else is defined, so they can have any name that Rust allows.

use super::names::{UNSPEAKABLE, field_ident, free_name, ident, in_ascii};
use crate::ir::ExposedType;
use proc_macro2::Ident;
use std::collections::{HashMap, HashSet};

/// A type of such a name would hide Rust's own from the fields beside it, and from the derives.
const PRIMITIVES: [&str; 19] = [
    "bool", "char", "str", "f16", "f32", "f64", "f128", "i8", "i16", "i32", "i64", "i128", "isize", "u8",
    "u16", "u32", "u64", "u128", "usize",
];

pub struct TypeName {
    stem: String,
    pub ident: Ident,
    /// Its fields or its variants, in order.
    pub members: Vec<Ident>,
}

impl TypeName {
    /// For an enum, the function that turns a number into a variant.
    pub fn conversion(&self) -> Ident {
        ident(&format!("variant_{}", self.stem))
    }

    /// For an enum, the constant with the number and the name of each variant.
    pub fn variant_table(&self) -> Ident {
        ident(&format!("VARIANTS_{}", self.stem))
    }
}

/// The names of each type, by its name in the spec.
pub fn of(types: &[ExposedType]) -> HashMap<String, TypeName> {
    let stems = in_rust(&Vec::from_iter(types.iter().map(ExposedType::name)), &PRIMITIVES);
    let each = types.iter().zip(stems).map(|(ty, stem)| {
        let members = in_rust(&ty.members(), &[]).iter().map(|member| field_ident(member)).collect();
        (ty.name().to_owned(), TypeName { ident: field_ident(&stem), stem, members })
    });
    each.collect()
}

/// `names` as Rust can have them side by side. One that must change gets as many `_` as make it new.
pub(super) fn in_rust(names: &[&str], barred: &[&str]) -> Vec<String> {
    let mut taken: HashSet<String> = names.iter().map(|&name| name.to_owned()).collect();
    taken.extend(UNSPEAKABLE.iter().chain(barred).map(|&name| name.to_owned()));
    let each = names.iter().map(|name| {
        let plain = in_ascii(name);
        if plain == *name && !UNSPEAKABLE.contains(name) && !barred.contains(name) {
            return plain;
        }
        let free = free_name(plain, &taken);
        taken.insert(free.clone());
        free
    });
    each.collect()
}
