//! Takes the run-time model out of a monitor with instances.
//!
//! Such a monitor is proved without its ghost parts, so none of them may be able to change the rest. They are:
//!
//! | part | why it changes nothing |
//! | --- | --- |
//! | `use self::ghost::Ghost;` | The rest defines no `Ghost`, and the reader refuses a name that is not defined. |
//! | the field `ghost: Ghost` of `Monitor`, with the value `Ghost::START` | It is a constant, of a type without a destructor. |
//! | `self.ghost.follow(…, &self.verdict);` | It gets that field, copies, and a verdict that it can only read. |
//! | `mod ghost` | It is safe Rust that defines only its own types, and calls nothing outside the monitor and lola-core. |
//!
//! Only these very forms are removed. Anything else that looks like a ghost part is refused, unless the file has
//! `mod contracts`, and is read with its contracts.

use super::names::is_reserved;
use super::{Fallible, FirstRejection, harmless, line_of, name_of, reject};
use crate::prove::erase::erase;
use crate::prove::identity::{first_difference, first_other_token};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Item, Token, UseTree, Visibility};

/// Whether `file` has a model in place of contracts. Earlier releases gave one to a monitor with formatted messages.
pub fn has_model(file: &syn::File) -> bool {
    let items = super::monitor_items(file).unwrap_or_default();
    items.iter().any(
        |item| matches!(item, Item::Use(import) if is_written_as(import, quote! { use self::ghost::Ghost; })),
    )
}

/// What is left of `file` without its model: the code that is to be proved.
pub fn without_model(file: &syn::File) -> Fallible<syn::File> {
    let mut shipped = file.clone();
    for item in &mut shipped.items {
        if let Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) = item {
            remove_model(items)?;
        }
    }
    // The reader then takes in all that is left, so nothing is erased unseen.
    if super::item::has_instance_contracts(&shipped) {
        return Ok(shipped);
    }
    let mut erased = shipped.clone();
    erase(&mut erased);
    match first_difference(shipped.clone(), erased) {
        Some(line) => {
            reject(line, "a ghost part that is not one of the model's, and so could have an effect")
        }
        None => Ok(shipped),
    }
}

fn is_written_as(node: &impl ToTokens, expected: impl ToTokens) -> bool {
    first_other_token(&node.to_token_stream(), &expected.to_token_stream()).is_none()
}

fn remove_model(items: &mut Vec<Item>) -> Fallible<()> {
    let has_types = items.iter().any(|item| matches!(item, Item::Mod(module) if module.ident == "types"));
    for item in std::mem::take(items) {
        match item {
            Item::Mod(module) if module.ident == "ghost" => check_module(module, has_types)?,
            Item::Use(import) if is_written_as(&import, quote! { use self::ghost::Ghost; }) => {}
            Item::Struct(mut monitor) if monitor.ident == "Monitor" => {
                remove_field(&mut monitor);
                items.push(Item::Struct(monitor));
            }
            Item::Impl(mut methods) if is_written_as(&methods.self_ty, quote!(Monitor)) => {
                UseRemover.visit_item_impl_mut(&mut methods);
                items.push(Item::Impl(methods));
            }
            other => items.push(other),
        }
    }
    Ok(())
}

fn remove_field(monitor: &mut syn::ItemStruct) {
    if let syn::Fields::Named(fields) = &mut monitor.fields {
        let all = std::mem::take(&mut fields.named).into_iter();
        fields.named = all.filter(|field| !is_written_as(field, quote!(ghost: Ghost))).collect();
    }
}

/// Removes the uses of the field `ghost` from the methods of `Monitor`.
struct UseRemover;

impl VisitMut for UseRemover {
    fn visit_expr_struct_mut(&mut self, literal: &mut syn::ExprStruct) {
        if literal.path.is_ident("Monitor") {
            let all = std::mem::take(&mut literal.fields).into_iter();
            literal.fields = all.filter(|field| !is_written_as(field, quote!(ghost: Ghost::START))).collect();
        }
        visit_mut::visit_expr_struct_mut(self, literal);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        block.stmts.retain(|statement| !is_call_of_model(statement));
        visit_mut::visit_block_mut(self, block);
    }
}

fn is_call_of_model(statement: &syn::Stmt) -> bool {
    let syn::Stmt::Expr(Expr::MethodCall(call), Some(_)) = statement else { return false };
    let events = [quote!(None), quote!(Some((time, event)))];
    events.iter().any(|event| {
        is_written_as(call, quote!(self.ghost.follow(#event, &self.verdict)))
            || is_written_as(call, quote!(self.ghost.follow(#event, self.tuning, &self.verdict)))
    })
}

fn check_module(module: syn::ItemMod, has_types: bool) -> Fallible<()> {
    harmless(&module.attrs)?;
    let (Visibility::Inherited, Some((_, mut items))) = (module.vis, module.content) else {
        return reject(line_of(&module.ident), "a `mod ghost` that is public or in another file");
    };
    let own_types: Vec<syn::Ident> = items
        .iter()
        .filter_map(|item| if let Item::Struct(own) = item { Some(own.ident.clone()) } else { None })
        .collect();
    let mut checker = GhostChecker { first: FirstRejection { module: "ghost", outcome: Ok(()) }, has_types };
    for item in &mut items {
        match item {
            Item::Use(import) if is_known_import(import) => {}
            Item::Const(constant) => checker.visit_item_const_mut(constant),
            Item::Struct(definition) => checker.visit_item_struct_mut(definition),
            // An `impl` holds for the whole crate, wherever it stands.
            Item::Impl(block)
                if block.trait_.is_none()
                    && own_types.iter().any(|own| is_written_as(&block.self_ty, own)) =>
            {
                checker.visit_item_impl_mut(block);
            }
            other => checker.first.refuse(other, "this item"),
        }
    }
    checker.first.outcome
}

/// Whether it imports the monitor's own names, or the containers that lola-core has for the model.
fn is_known_import(import: &syn::ItemUse) -> bool {
    let mut tree = &import.tree;
    while let UseTree::Path(path) = tree {
        tree = &path.tree;
    }
    is_written_as(import, quote! { use super::*; })
        || is_written_as(import, quote! { use ::lola_core::ghost::instance::#tree; })
}

/// Looks inside the items of `mod ghost`, and holds the first refusal.
struct GhostChecker {
    first: FirstRejection,
    /// Whether the monitor has a `mod types`. Without one, that name could be any crate's.
    has_types: bool,
}

impl VisitMut for GhostChecker {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        self.first.note(harmless(attributes.iter()));
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        self.first.refuse(item, "an item inside another");
    }

    fn visit_expr_unsafe_mut(&mut self, block: &mut syn::ExprUnsafe) {
        self.first.refuse(block, "`unsafe`");
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        if !matches!(signature.safety, syn::Safety::Default) {
            self.first.refuse(signature, "`unsafe`");
        }
        visit_mut::visit_signature_mut(self, signature);
    }

    /// syn keeps as plain tokens what it does not understand.
    fn visit_token_stream_mut(&mut self, tokens: &mut proc_macro2::TokenStream) {
        self.first.refuse(tokens, "this syntax");
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        match call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated) {
            Ok(mut arguments) if call.path.is_ident("assert") => {
                arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            _ => self.first.refuse(call, "a macro other than `assert!`"),
        }
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        if !stays_in_monitor(path, self.has_types) {
            self.first.refuse(path, "a path that leaves the monitor and lola-core");
        }
        visit_mut::visit_path_mut(self, path);
    }
}

/// Whether `path` is a name in scope, or starts at a type, at `mod types` or at a module of lola-core.
fn stays_in_monitor(path: &syn::Path, has_types: bool) -> bool {
    let root = path.segments.first().map(|first| name_of(&first.ident)).unwrap_or_default();
    if path.leading_colon.is_some() {
        return root == "lola_core";
    }
    let is_type = root == "u128" || root.starts_with(|first: char| first.is_ascii_uppercase());
    path.segments.len() == 1
        || is_type
        || (has_types && root == "types")
        || (is_reserved(&root) && root != "self")
}
