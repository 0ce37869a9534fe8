//! The structs and enums that a monitor's API has.

use super::{EnumType, Grouping, Spec, StreamId, StructType, Tree, Type};
use crate::diagnostic::Span;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A struct with the types of its fields, or an enum.
#[derive(Clone, Debug)]
pub enum ExposedType {
    Struct(Arc<StructType>, Vec<Tree<Type>>),
    Enum(Arc<EnumType>),
}

impl ExposedType {
    pub fn name(&self) -> &str {
        match self {
            Self::Struct(declared, _) => &declared.name,
            Self::Enum(declared) => &declared.name,
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Struct(declared, _) => declared.span,
            Self::Enum(declared) => declared.span,
        }
    }

    /// The names of its fields or its variants.
    pub fn members(&self) -> Vec<&str> {
        match self {
            Self::Struct(declared, _) => declared.fields.iter().map(String::as_str).collect(),
            Self::Enum(declared) => declared.variants.iter().map(|variant| variant.name.as_str()).collect(),
        }
    }

    pub fn as_enum(&self) -> Option<&EnumType> {
        if let Self::Enum(declared) = self { Some(declared) } else { None }
    }
}

impl Spec {
    /// The structs and enums in the inputs, the outputs, the parameters, the keys and the arguments of messages, sorted by name.
    pub fn exposed_types(&self) -> Vec<ExposedType> {
        let arguments = self.triggers().flat_map(|(_, trigger)| &trigger.arguments);
        let mut heads: Vec<StreamId> = arguments.map(|&argument| self.head(argument)).collect();
        heads.dedup();
        let wholes = self.whole_named().into_iter().chain(heads.into_iter().map(|head| self.whole(head)));
        let keys = self.tables.iter().flat_map(|table| table.key.iter().cloned());
        let mut found = BTreeMap::new();
        for fields in wholes.map(|whole| whole.fields).chain(keys) {
            collect(&fields.map(|id, _| self[id].ty), &mut found);
        }
        for whole in &self.whole_tunables {
            collect(&self.type_of_tunable(whole), &mut found);
        }
        found.into_values().collect()
    }
}

fn collect(ty: &Tree<Type>, found: &mut BTreeMap<String, ExposedType>) {
    match ty {
        Tree::Leaf(_) | Tree::Unit(_) => {}
        Tree::Enum(_, declared) => {
            _ = found.insert(declared.name.clone(), ExposedType::Enum(declared.clone()))
        }
        Tree::Group(Grouping::Array, elements) => collect(&elements[0], found),
        Tree::Group(grouping, parts) => {
            if let Grouping::Struct(declared) = grouping {
                found.insert(declared.name.clone(), ExposedType::Struct(declared.clone(), parts.to_vec()));
            }
            parts.iter().for_each(|part| collect(part, found));
        }
    }
}
