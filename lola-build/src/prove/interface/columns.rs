//! Fences in `mod columns`. What it computes for `scan` is trusted, but it must change nothing else.
//!
//! An `impl` holds for the whole crate wherever it stands, and a macro or an attribute could hide one.

use crate::prove::rust::{Read, harmless, line_of, unclear};
use syn::visit_mut::{self, VisitMut};
use syn::{Item, UseTree, Visibility};

/// Whether `surface` has the module.
pub fn check(surface: &[Item]) -> Read<bool> {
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
            return unclear(line_of(&module.ident), "this `mod columns`");
        }
        has_columns = true;
        let mut fence = Fence(Ok(()));
        for mut item in items.iter().cloned() {
            match &mut item {
                Item::Impl(block) if is_columns(&block.self_ty) => fence.visit_item_impl_mut(block),
                other => fence.visit_item_mut(other),
            }
        }
        fence.0?;
    }
    Ok(has_columns)
}

fn is_columns(ty: &syn::Type) -> bool {
    matches!(ty, syn::Type::Path(path) if path.qself.is_none() && path.path.is_ident("Columns"))
}

/// Holds the first refusal.
struct Fence(Read<()>);

impl Fence {
    fn note(&mut self, outcome: Read<()>) {
        if self.0.is_ok() {
            self.0 = outcome;
        }
    }

    fn refuse(&mut self, node: &impl quote::ToTokens, what: &str) {
        self.note(unclear(line_of(node), format!("{what} in `mod columns`")));
    }
}

impl VisitMut for Fence {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        self.note(harmless(attributes.iter()));
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.refuse(call, "a macro");
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        let is_known = match &*item {
            Item::Use(syn::ItemUse { leading_colon, tree: UseTree::Path(root), .. }) => {
                root.ident == if leading_colon.is_some() { "lola_core" } else { "super" }
            }
            Item::Const(_) | Item::Type(_) | Item::Struct(_) | Item::Fn(_) => true,
            _ => false,
        };
        if is_known { visit_mut::visit_item_mut(self, item) } else { self.refuse(item, "this item") }
    }
}
