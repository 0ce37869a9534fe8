//! The spec's structs and enums as the provers know them. The interface demands that `mod types` has just these.

use super::naming::NamedTypes;
use crate::ir::{ExposedType, Grouping, Tree, Type, Value};
use crate::prove::rust::{Struct, Ty};
use std::collections::HashMap;

/// By path, as in `types::Point`.
pub fn structs(types: &NamedTypes) -> HashMap<String, Struct> {
    let each = types.values().map(|named| {
        let members = named.members.iter().cloned();
        let definition = match &named.ty {
            ExposedType::Struct(_, fields) => {
                Struct::with_fields(members.zip(fields.iter().map(|ty| known_as(types, ty))).collect())
            }
            ExposedType::Enum(declared) => {
                let ty = declared.number_type;
                let numbers = declared.variants.iter().map(|variant| Value::Int(ty, variant.number));
                Struct::for_enum(Type::Int(ty), members.zip(numbers).collect())
            }
        };
        (named.path(), definition)
    });
    each.collect()
}

fn known_as(types: &NamedTypes, ty: &Tree<Type>) -> Ty {
    match ty {
        Tree::Leaf(ty) => Ty::Scalar(*ty),
        Tree::Unit(_) => Ty::Unit,
        Tree::Enum(_, declared) => Ty::Struct(types[&declared.name].path()),
        Tree::Group(Grouping::Struct(declared), _) => Ty::Struct(types[&declared.name].path()),
        // Of a long array the provers know only the first element.
        Tree::Group(Grouping::Array | Grouping::Swept(_), elements) => {
            Ty::array(known_as(types, &elements[0]), elements.len())
        }
        Tree::Group(Grouping::Tuple, parts) => {
            Ty::Tuple(parts.iter().map(|part| known_as(types, part)).collect())
        }
    }
}
