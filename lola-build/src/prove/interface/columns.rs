//! Checks that `mod columns` cannot affect the rest of a monitor. What it computes for `scan` is trusted.
//!
//! An `impl` holds for the whole crate wherever it stands, and a macro or an attribute could hide one.

use crate::prove::rust::{Fallible, FirstRejection, harmless, line_of, reject};
use syn::visit_mut::{self, VisitMut};
use syn::{Item, UseTree, Visibility};

/// Checks the module, and returns whether `surface` has it.
pub fn check(surface: &[Item]) -> Fallible<bool> {
    let mut has_columns = false;
    for item in surface {
        let Item::Mod(module) = item else { continue };
        if module.ident != "columns" {
            continue;
        }
        harmless(&module.attrs)?;
        let items = module.content.as_ref().map_or(&[][..], |(_, items)| items);
        let is_own = items.iter().any(|item| matches!(item, Item::Struct(own) if own.ident == "Columns"));
        if has_columns || !is_own || !matches!(module.vis, Visibility::Inherited) {
            return reject(line_of(&module.ident), "this `mod columns`");
        }
        has_columns = true;
        let mut checker = ColumnsChecker(FirstRejection { module: "columns", outcome: Ok(()) });
        for mut item in items.iter().cloned() {
            match &mut item {
                Item::Impl(block) if is_columns(&block.self_ty) => checker.visit_item_impl_mut(block),
                other => checker.visit_item_mut(other),
            }
        }
        checker.0.outcome?;
    }
    Ok(has_columns)
}

fn is_columns(ty: &syn::Type) -> bool {
    matches!(ty, syn::Type::Path(path) if path.qself.is_none() && path.path.is_ident("Columns"))
}

/// Looks inside the items of `mod columns`, and holds the first refusal.
struct ColumnsChecker(FirstRejection);

impl VisitMut for ColumnsChecker {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        self.0.note(harmless(attributes.iter()));
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.0.refuse(call, "a macro");
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        let is_known = match &*item {
            Item::Use(syn::ItemUse { leading_colon, tree: UseTree::Path(root), .. }) => {
                root.ident == if leading_colon.is_some() { "lola_core" } else { "super" }
            }
            Item::Const(_) | Item::Type(_) | Item::Struct(_) | Item::Fn(_) => true,
            _ => false,
        };
        if is_known { visit_mut::visit_item_mut(self, item) } else { self.0.refuse(item, "this item") }
    }
}
