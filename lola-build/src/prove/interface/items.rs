//! Finds the parts of a file that a user's code can reach, and compares them one by one.

use crate::prove::identity::first_difference_of_items;
use crate::prove::rust::{Fallible, is_inert, line_of, monitor_items, reject, submodule};
use quote::{ToTokens, quote};
use std::collections::HashMap;
use syn::visit_mut::VisitMut;
use syn::{Fields, ImplItem, Item, LitInt, LitStr, Visibility};

/// An item, or an inherent `impl` with one of its members.
pub struct InterfaceItem {
    /// Its name, which no other item of the file has.
    name: String,
    item: Item,
}

pub fn of(file: &syn::File) -> Fallible<Vec<InterfaceItem>> {
    let mut reachable = Vec::new();
    for item in &file.items {
        reachable.extend(reachable_in(item, &is_public)?);
    }
    let mut parts = Vec::from_iter(reachable.into_iter().map(|item| part("", item)));
    let surface = submodule(monitor_items(file)?, "surface")?;
    for item in surface.iter().filter(|item| !is_optional(item)) {
        match item {
            Item::Impl(block) if block.trait_.is_none() && !block.items.is_empty() => {
                let head = syn::ItemImpl { items: Vec::new(), ..block.clone() };
                let alone = |member: &ImplItem| syn::ItemImpl { items: vec![member.clone()], ..head.clone() };
                parts.extend(block.items.iter().map(|member| part("surface::", Item::Impl(alone(member)))));
            }
            _ => parts.push(part("surface::", item.clone())),
        }
    }
    Ok(parts)
}

pub fn compare(actual: Vec<InterfaceItem>, expected: Vec<InterfaceItem>) -> Fallible<()> {
    let order: Vec<String> = expected.iter().map(|part| part.name.clone()).collect();
    let mut missing: HashMap<_, _> = expected.into_iter().map(|part| (part.name, part.item)).collect();
    for InterfaceItem { name, item } in actual {
        let Some(expected) = missing.remove(&name) else {
            return reject(line_of(&item), format!("`{name}`, which the spec's interface has no place for"));
        };
        if let Some(line) = first_difference_of_items(item, expected) {
            return reject(line, format!("this `{name}`, which is not what the spec demands"));
        }
    }
    match order.iter().find(|name| missing.contains_key(*name)) {
        Some(name) => reject(1, format!("a file that does not offer `{name}`")),
        None => Ok(()),
    }
}

fn is_public(visibility: &Visibility) -> bool {
    !matches!(visibility, Visibility::Inherited)
}

/// Whether an item of `mod ghost` is visible outside the monitor. From there, `pub(super)` reaches only the
/// monitor.
fn leaves_the_monitor(visibility: &Visibility) -> bool {
    is_public(visibility) && !matches!(visibility, Visibility::Restricted(to) if to.path.is_ident("super"))
}

/// What a user sees of an item outside `mod surface`. The reader has refused all other kinds of item.
fn reachable_in(item: &Item, reaches: &dyn Fn(&Visibility) -> bool) -> Fallible<Vec<Item>> {
    Ok(match item {
        // `Verdict::alarms` shows the fields of these private structs.
        Item::Struct(definition) if definition.ident.to_string().starts_with("Raised") => vec![item.clone()],
        // The reader takes the structs and enums in it from the spec, so all of it must be as the spec demands.
        Item::Mod(module) if module.ident == "types" => vec![item.clone()],
        Item::Use(syn::ItemUse { vis, .. })
        | Item::Const(syn::ItemConst { vis, .. })
        | Item::Fn(syn::ItemFn { vis, .. })
        | Item::Struct(syn::ItemStruct { vis, .. })
            if !reaches(vis) =>
        {
            Vec::new()
        }
        Item::Struct(definition) if definition.ident == "Monitor" || definition.ident == "Finish" => {
            let mut outside = definition.clone();
            if let Fields::Named(fields) = &mut outside.fields {
                fields.named = fields.named.iter().filter(|field| reaches(&field.vis)).cloned().collect();
            }
            vec![Item::Struct(outside)]
        }
        Item::Impl(syn::ItemImpl { impl_token, self_ty, items, .. }) => {
            let heads = items.iter().filter_map(|member| match member {
                ImplItem::Fn(syn::ImplItemFn { vis, sig, .. }) if reaches(vis) => {
                    Some(syn::parse2(quote!(#impl_token #self_ty { #vis #sig {} })))
                }
                _ => None,
            });
            heads.collect::<Result<_, _>>()?
        }
        Item::Mod(syn::ItemMod { vis, mod_token, ident, content, .. }) => {
            let is_ghost = ident == "ghost";
            let mut found = Vec::new();
            if !is_ghost || reaches(vis) {
                found.push(syn::parse2(quote!(#vis #mod_token #ident {}))?);
            }
            for inner in content.iter().flat_map(|(_, items)| items).filter(|_| ident != "surface") {
                found.extend(reachable_in(inner, if is_ghost { &leaves_the_monitor } else { reaches })?);
            }
            found
        }
        _ => vec![item.clone()],
    })
}

/// Whether the item is a private `mod columns`, which `prove::scan` reads.
pub fn is_columns(item: &Item) -> bool {
    matches!(item, Item::Mod(module) if module.ident == "columns" && !is_public(&module.vis))
}

/// Whether the item is `mod columns`, or only asks for a feature of lola-core.
fn is_optional(item: &Item) -> bool {
    is_columns(item)
        || (matches!(item, Item::Macro(_)) && compact(item) == "::lola_core::require_parallel!();")
}

fn compact(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(' ', "")
}

fn part(module: &str, mut item: Item) -> InterfaceItem {
    HintRemover.visit_item_mut(&mut item);
    let name = match &item {
        Item::Const(syn::ItemConst { ident, .. })
        | Item::Enum(syn::ItemEnum { ident, .. })
        | Item::Struct(syn::ItemStruct { ident, .. })
        | Item::Type(syn::ItemType { ident, .. })
        | Item::Mod(syn::ItemMod { ident, .. })
        | Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. }) => format!("{module}{ident}"),
        Item::Impl(block) => match (&block.trait_, block.items.first(), compact(&block.self_ty)) {
            (Some((path, ..)), _, owner) => format!("impl {} for {owner}", compact(path)),
            (_, Some(ImplItem::Fn(method)), owner) => format!("{owner}::{}", method.sig.ident),
            (_, Some(ImplItem::Const(constant)), owner) => format!("{owner}::{}", constant.ident),
            (.., owner) => format!("impl {owner}"),
        },
        Item::Macro(call) => match (compact(&call.mac.path), call.mac.tokens.clone().into_iter().next()) {
            (path, Some(ty)) if path.contains("_for_") => format!("{path}!({ty})"),
            (path, _) => format!("{path}!"),
        },
        Item::Use(_) => format!("{module}use"),
        _ => format!("{module}this item"),
    };
    InterfaceItem { name, item }
}

pub fn without_hints(mut file: syn::File) -> syn::File {
    HintRemover.visit_file_mut(&mut file);
    file
}

/// Removes what makes no difference to a user: hints, and how a literal is written.
struct HintRemover;

impl VisitMut for HintRemover {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        attributes.retain(|attribute| !is_inert(attribute));
    }

    fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
        syn::visit_mut::visit_impl_item_fn_mut(self, method);
        let has_hints = method.sig.ident == "accept" || method.sig.ident == "scan";
        for statement in method.block.stmts.iter_mut().filter(|_| has_hints) {
            // rustfmt and prettyplease end a call of several lines with a comma.
            let written = compact(statement).replace(",)", ")");
            let meaning = super::hints::meanings().into_iter().find(|[hint, _]| compact(hint) == written);
            if let Some(plain) = meaning.and_then(|[_, plain]| syn::parse2(plain).ok()) {
                *statement = plain;
            }
        }
    }

    fn visit_lit_int_mut(&mut self, number: &mut LitInt) {
        *number = LitInt::new(&format!("{}{}", number.base10_digits(), number.suffix()), number.span());
    }

    fn visit_lit_str_mut(&mut self, text: &mut LitStr) {
        *text = LitStr::new(&text.value(), text.span());
    }
}
