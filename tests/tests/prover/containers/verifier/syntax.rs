//! What is done to a file before it is executed: its macros are expanded, and Rust that would be misread is refused.

use super::{Fallible, refuse};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::HashMap;
use std::mem::take;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericParam, Item};

/// The attributes that do not change what code does.
const HARMLESS_ATTRIBUTES: [&str; 6] = ["doc", "inline", "cold", "derive", "repr", "allow"];
/// The traits whose methods run without being named, or are taken to be derived.
const IMPLICIT_TRAITS: [&str; 6] = ["Drop", "Clone", "PartialEq", "PartialOrd", "Ord", "AsMut"];

/// The last name in the path of a type.
pub fn type_name(ty: &syn::Type) -> Option<String> {
    match ty {
        syn::Type::Path(syn::TypePath { qself: None, path, .. }) => {
            Some(path.segments.last()?.ident.to_string())
        }
        _ => None,
    }
}

/// Whether `code` starts with an attribute that leaves it out of a shipped build.
fn is_not_shipped(code: &impl ToTokens) -> bool {
    let start = TokenStream::from_iter(code.to_token_stream().into_iter().take(2)).to_string();
    ["# [cfg (feature = \"ghost\")]", "# [cfg (test)]"].contains(&start.as_str())
}

/// Removes the fields, arguments, statements and methods that only the ghost profile has.
struct Shipped;

impl VisitMut for Shipped {
    fn visit_fields_unnamed_mut(&mut self, it: &mut syn::FieldsUnnamed) {
        it.unnamed = take(&mut it.unnamed).into_iter().filter(|field| !is_not_shipped(field)).collect();
    }

    fn visit_expr_call_mut(&mut self, it: &mut syn::ExprCall) {
        it.args = take(&mut it.args).into_iter().filter(|argument| !is_not_shipped(argument)).collect();
    }

    fn visit_block_mut(&mut self, it: &mut syn::Block) {
        it.stmts.retain(|statement| !is_not_shipped(statement));
        visit_mut::visit_block_mut(self, it);
    }

    fn visit_item_impl_mut(&mut self, it: &mut syn::ItemImpl) {
        it.items.retain(|item| !is_not_shipped(item));
        visit_mut::visit_item_impl_mut(self, it);
    }
}

/// `items` as they are shipped, with their macros expanded, but for the macros named in `unread`.
pub fn expand(items: Vec<Item>, unread: &[&str]) -> Fallible<Vec<Item>> {
    let mut macros = HashMap::new();
    let mut expanded = Vec::new();
    for mut item in items {
        Shipped.visit_item_mut(&mut item);
        match item {
            Item::Mod(_) | Item::Use(_) if is_not_shipped(&item) => {}
            Item::Macro(item) if !item.attrs.iter().all(|attribute| attribute.path().is_ident("doc")) => {
                return refuse("an attribute on a macro");
            }
            Item::Macro(item) if unread.iter().any(|name| item.mac.path.is_ident(name)) => {}
            Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => _ = macros.insert(name, mac.tokens),
            Item::Macro(syn::ItemMacro { mac, .. }) => {
                let rule = mac.path.get_ident().and_then(|name| macros.get(name));
                match rule.and_then(|rule| for_each_type(rule, mac.tokens)) {
                    Some(items) => expanded.extend(items),
                    None => return refuse(format!("the macro `{}`", mac.path.to_token_stream())),
                }
            }
            _ => expanded.push(item),
        }
    }
    Ok(expanded)
}

/// Expands a macro whose one rule is `($($name:ty)*) => {$( ITEMS )*};`.
fn for_each_type(rule: &TokenStream, types: TokenStream) -> Option<Vec<Item>> {
    use TokenTree::{Group, Ident, Punct};
    let repeated = |group: &proc_macro2::Group| match &Vec::from_iter(group.stream())[..] {
        [Punct(_), Group(inner), Punct(star)] if star.as_char() == '*' => Some(inner.stream()),
        _ => None,
    };
    let [Group(pattern), _, _, Group(body), _] = &Vec::from_iter(rule.clone())[..] else { return None };
    let [Punct(_), Ident(name), Punct(_), Ident(_)] = &Vec::from_iter(repeated(pattern)?)[..] else {
        return None;
    };
    let body = repeated(body)?;
    let copies = TokenStream::from_iter(types.into_iter().map(|ty| substituted(body.clone(), name, &ty)));
    syn::parse2::<syn::File>(copies).ok().map(|file| file.items)
}

fn substituted(tokens: TokenStream, name: &syn::Ident, by: &TokenTree) -> TokenStream {
    let mut done: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match (done.last(), token) {
            (Some(TokenTree::Punct(dollar)), TokenTree::Ident(own))
                if dollar.as_char() == '$' && own == *name =>
            {
                done.pop();
                done.push(by.clone());
            }
            (_, TokenTree::Group(group)) => {
                let mut copy = Group::new(group.delimiter(), substituted(group.stream(), name, by));
                copy.set_span(group.span());
                done.push(copy.into());
            }
            (_, token) => done.push(token),
        }
    }
    TokenStream::from_iter(done)
}

/// Refuses what the executor would overlook.
///
/// A proof gives each generic constant one value, by its name. So each must be passed on under that name.
pub fn check_file(items: &mut [&mut Item]) -> Fallible<()> {
    let mut checker = Checker::default();
    for is_second_pass in [false, true] {
        checker.knows_all_generics = is_second_pass;
        items.iter_mut().for_each(|item| checker.visit_item_mut(item));
    }
    checker.problem.map_or(Ok(()), refuse)
}

#[derive(Default)]
struct Checker {
    /// The parameters of each item that has generic constants. A type parameter is `None`.
    generics: HashMap<String, Vec<Option<String>>>,
    knows_all_generics: bool,
    problem: Option<String>,
}

impl Checker {
    fn refuse(&mut self, what: &str, code: &impl ToTokens) {
        self.problem.get_or_insert(format!("{what}: `{}`", code.to_token_stream()));
    }

    fn note_generics(&mut self, name: &syn::Ident, generics: &syn::Generics) {
        if generics.const_params().next().is_some() {
            let names = generics.params.iter().map(|parameter| match parameter {
                GenericParam::Const(constant) => Some(constant.ident.to_string()),
                _ => None,
            });
            self.generics.insert(name.to_string(), names.collect());
        }
    }
}

impl VisitMut for Checker {
    fn visit_attribute_mut(&mut self, attribute: &mut syn::Attribute) {
        let is_void_when_shipped = || {
            let text = attribute.meta.to_token_stream().to_string();
            text.starts_with("cfg_attr (feature = \"ghost\" ,") || text == "cfg (not (feature = \"ghost\"))"
        };
        if !HARMLESS_ATTRIBUTES.iter().any(|name| attribute.path().is_ident(name)) && !is_void_when_shipped()
        {
            self.refuse("this attribute", attribute);
        }
    }

    fn visit_use_tree_mut(&mut self, tree: &mut syn::UseTree) {
        if matches!(tree, syn::UseTree::Rename(_) | syn::UseTree::Glob(_)) {
            self.refuse("this import", tree);
        }
        visit_mut::visit_use_tree_mut(self, tree);
    }

    fn visit_item_impl_mut(&mut self, item: &mut syn::ItemImpl) {
        let name = item.trait_.as_ref().and_then(|(path, _)| path.segments.last());
        if let Some(name) = name.filter(|name| IMPLICIT_TRAITS.iter().any(|implicit| name.ident == implicit))
        {
            self.refuse("an `impl` of this trait", name);
        }
        visit_mut::visit_item_impl_mut(self, item);
    }

    fn visit_item_const_mut(&mut self, item: &mut syn::ItemConst) {
        if !item.ident.to_string().starts_with(char::is_uppercase) {
            self.refuse("a constant that a pattern would take for a variable", &item.ident);
        }
        visit_mut::visit_item_const_mut(self, item);
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        if let syn::Type::Array(_) = *reference.elem {
            self.refuse("a type from which rustc could infer a generic constant", reference);
        }
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_item_struct_mut(&mut self, item: &mut syn::ItemStruct) {
        self.note_generics(&item.ident, &item.generics);
        visit_mut::visit_item_struct_mut(self, item);
    }

    fn visit_item_trait_mut(&mut self, item: &mut syn::ItemTrait) {
        self.note_generics(&item.ident, &item.generics);
        visit_mut::visit_item_trait_mut(self, item);
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        self.note_generics(&signature.ident, &signature.generics);
        visit_mut::visit_signature_mut(self, signature);
    }

    fn visit_expr_method_call_mut(&mut self, call: &mut syn::ExprMethodCall) {
        if call.turbofish.is_some() {
            self.refuse("generic arguments of a method", call);
        }
        visit_mut::visit_expr_method_call_mut(self, call);
    }

    fn visit_path_segment_mut(&mut self, segment: &mut syn::PathSegment) {
        if let (true, syn::PathArguments::AngleBracketed(given)) =
            (self.knows_all_generics, &segment.arguments)
            && let Some(parameters) = self.generics.get(&segment.ident.to_string())
            && parameters.iter().zip(&given.args).any(|(parameter, argument)| {
                parameter.as_ref().is_some_and(|name| *name != argument.to_token_stream().to_string())
            })
        {
            self.refuse("a generic constant that is not passed on under its name", segment);
        }
        visit_mut::visit_path_segment_mut(self, segment);
    }
}
