//! Values and their parts in the terms of the monitor's API.

use super::Context;
use crate::emit::literal;
use crate::ir::{Grouping, Tree, Value};
use quote::ToTokens;

impl Context<'_> {
    pub(super) fn value(&self, value: &Tree<Value>) -> String {
        let mut leaf = |tree: &Tree<Value>, value: Value, _: &[usize]| match tree {
            Tree::Unit(_) => "()".to_owned(),
            Tree::Enum(_, declared) => {
                let name = self.names.of_type(&declared.name);
                let place = declared.variants.iter().position(|variant| variant.number == value.bits());
                format!("monitor::types::{}::{}", name.ident, name.members[place.unwrap_or(0)])
            }
            Tree::Leaf(_) | Tree::Group(..) => literal(value).to_token_stream().to_string(),
        };
        value.fold(&mut leaf, &|grouping, parts| match grouping {
            Grouping::Tuple => format!("({},)", parts.join(", ")),
            Grouping::Array | Grouping::Swept(_) => grouping.written(&parts),
            Grouping::Struct(declared) => {
                let name = self.names.of_type(&declared.name);
                let fields = name.members.iter().zip(parts).map(|(field, part)| format!("{field}: {part}"));
                format!("monitor::types::{} {{ {} }}", name.ident, Vec::from_iter(fields).join(", "))
            }
        })
    }

    /// What follows a value in the shape of `whole` to reach its part at `path`.
    pub(super) fn steps<T: Copy>(&self, whole: &Tree<T>, path: &[usize]) -> String {
        let steps = path.iter().enumerate().map(|(depth, &step)| match whole.part_at(&path[..depth]) {
            Tree::Group(Grouping::Struct(declared), _) => {
                format!(".{}", self.names.of_type(&declared.name).members[step])
            }
            Tree::Group(grouping, _) => grouping.step(step),
            Tree::Leaf(_) | Tree::Unit(_) | Tree::Enum(..) => String::new(),
        });
        steps.collect()
    }
}
