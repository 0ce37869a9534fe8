//! Removes the ghost parts of a file.
//!
//! Each part that goes can read the rest but not change it: an assertion, a contract, the modules `ghost` and
//! `contracts`, the field `ghost`, and a push onto that field. The executor refuses effects inside assertions, contracts,
//! arguments and the value of that field. If the rest mentioned the field, it would not be the shipped code.
//!
//! A monitor that is proved directly has a call of `follow` instead. The executor never sees its ghost parts, so
//! `rust::without_model` allows only those that can have no effect.

use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Item, Member, Stmt, UseTree};

pub fn erase(file: &mut syn::File) {
    Eraser { self_has_ghost_field: false }.visit_file_mut(file);
}

struct Eraser {
    self_has_ghost_field: bool,
}

impl VisitMut for Eraser {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| {
            !["pure", "verified", "requires", "ensures"].iter().any(|name| attribute.path().is_ident(name))
        });
    }

    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        // These are the same in both profiles, and nothing in them may go unseen.
        if module.ident == "surface" || module.ident == "types" {
            return;
        }
        if let Some((_, items)) = &mut module.content {
            items.retain(|item| match item {
                Item::Mod(inner) => inner.ident != "ghost" && inner.ident != "contracts",
                Item::Use(import) => !is_ghost_import(&import.tree),
                _ => true,
            });
        }
        visit_mut::visit_item_mod_mut(self, module);
    }

    fn visit_item_impl_mut(&mut self, block: &mut syn::ItemImpl) {
        let self_has_ghost_field = matches!(&*block.self_ty, syn::Type::Path(owner) if owner.path.get_ident().is_some_and(has_ghost_field));
        visit_mut::visit_item_impl_mut(&mut Self { self_has_ghost_field }, block);
    }

    fn visit_item_struct_mut(&mut self, definition: &mut syn::ItemStruct) {
        if let (true, syn::Fields::Named(fields)) =
            (has_ghost_field(&definition.ident), &mut definition.fields)
        {
            let all = std::mem::take(&mut fields.named).into_iter();
            fields.named =
                all.filter(|field| field.ident.as_ref().is_none_or(|name| name != "ghost")).collect();
        }
    }

    fn visit_expr_struct_mut(&mut self, literal: &mut syn::ExprStruct) {
        if literal.path.get_ident().is_some_and(has_ghost_field) {
            literal.fields = std::mem::take(&mut literal.fields)
                .into_iter()
                .filter(|field| !is_ghost(&field.member))
                .collect();
        }
        visit_mut::visit_expr_struct_mut(self, literal);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        block.stmts.retain(|statement| match statement {
            Stmt::Macro(call) => {
                !call.mac.path.is_ident("assert") && !call.mac.path.is_ident("body_invariant")
            }
            Stmt::Expr(Expr::MethodCall(call), Some(_)) => {
                let is_push =
                    (call.method == "push" || call.method == "push_if") && is_history(&call.receiver);
                let is_check = call.method == "follow" && is_ghost_field(&call.receiver);
                !(self.self_has_ghost_field && (is_push || is_check))
            }
            _ => true,
        });
        visit_mut::visit_block_mut(self, block);
    }
}

/// Whether the struct has ghost memory. Elsewhere, a field called `ghost` is a stream of that name.
fn has_ghost_field(structure: &syn::Ident) -> bool {
    structure == "Monitor" || structure == "Finish"
}

fn is_ghost(member: &Member) -> bool {
    matches!(member, Member::Named(name) if name == "ghost")
}

fn is_ghost_import(tree: &UseTree) -> bool {
    let UseTree::Path(path) = tree else { return false };
    path.ident == "prusti_contracts"
        || path.ident == "ghost"
        || path.ident == "contracts"
        || (path.ident == "self" && is_ghost_import(&path.tree))
}

/// Whether `expr` is `self.ghost.NAME`.
fn is_history(expr: &Expr) -> bool {
    matches!(expr, Expr::Field(history) if is_ghost_field(&history.base))
}

fn is_ghost_field(expr: &Expr) -> bool {
    let Expr::Field(ghost) = expr else { return false };
    is_ghost(&ghost.member) && matches!(&*ghost.base, Expr::Path(base) if base.path.is_ident("self"))
}

#[cfg(test)]
mod tests {
    use quote::{ToTokens, quote};

    #[test]
    fn a_push_goes_only_where_the_field_goes() {
        let method = quote!(
            fn store(&mut self) {
                self.ghost.x.push(1);
            }
        );
        let mut file = syn::parse2(quote!(impl Monitor { #method } impl Memory { #method })).unwrap();
        super::erase(&mut file);
        let expected = quote!(impl Monitor { fn store(&mut self) {} } impl Memory { #method });
        assert_eq!(file.to_token_stream().to_string(), expected.to_string());
    }
}
