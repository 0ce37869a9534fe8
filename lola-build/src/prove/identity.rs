//! Compares two files as Rust reads them: whatever their layout and their comments.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};

/// The line in `actual` of the first token that `expected` does not have there.
pub fn first_difference(mut actual: syn::File, mut expected: syn::File) -> Option<usize> {
    Normaliser.visit_file_mut(&mut actual);
    Normaliser.visit_file_mut(&mut expected);
    first_other_token(&actual, &expected)
}

/// As [`first_difference`], for one item.
pub fn first_difference_of_items(mut actual: syn::Item, mut expected: syn::Item) -> Option<usize> {
    Normaliser.visit_item_mut(&mut actual);
    Normaliser.visit_item_mut(&mut expected);
    first_other_token(&actual, &expected)
}

/// The item without its comments, and without the choices that a formatter makes.
pub fn without_layout(mut item: syn::Item) -> syn::Item {
    Normaliser.visit_item_mut(&mut item);
    item
}

/// As [`first_difference`], but comments and braces count.
pub fn first_other_token<T: ToTokens>(actual: &T, expected: &T) -> Option<usize> {
    let [actual, expected] = [actual, expected].map(|node| {
        let mut tokens = Vec::new();
        flatten(node.to_token_stream(), &mut tokens);
        tokens
    });
    let agreeing = actual.iter().zip(&expected).take_while(|(a, b)| a.0 == b.0).count();
    let line = |at: usize| actual.get(at).or(actual.last()).map_or(1, |(_, span)| span.start().line);
    (agreeing < actual.len().max(expected.len())).then(|| line(agreeing))
}

fn flatten(tokens: TokenStream, flat: &mut Vec<(String, proc_macro2::Span)>) {
    let mut joined = None;
    for token in tokens {
        let sign =
            if let TokenTree::Punct(sign) = &token { Some((sign.as_char(), sign.spacing())) } else { None };
        let before = std::mem::replace(&mut joined, sign.filter(|(_, spacing)| *spacing == Spacing::Joint));
        let TokenTree::Group(group) = token else {
            // `a && b` is not `a & &b`. No other sign parses both joined and apart.
            let doubles = matches!((before, sign), (Some(('&', _)), Some(('&', _))));
            flat.push((if doubles { format!("{token}{token}") } else { token.to_string() }, token.span()));
            continue;
        };
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::Bracket => ("[", "]"),
        };
        flat.push((open.into(), group.span_open()));
        flatten(group.stream(), flat);
        // A last comma is layout. The one place where it is not, `(a,)`, is no Rust that type-checks here.
        flat.pop_if(|(text, _)| text == ",");
        flat.push((close.into(), group.span_close()));
    }
}

/// Turns `{ expression }` into `expression`.
fn remove_braces(body: &mut syn::Expr) {
    if let syn::Expr::Block(syn::ExprBlock { attrs, label: None, block }) = &*body
        && let [syn::Stmt::Expr(only, None)] = block.stmts.as_slice()
        && attrs.is_empty()
    {
        *body = only.clone();
    }
}

/// Undoes the choices that a formatter makes.
struct Normaliser;

impl VisitMut for Normaliser {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        attributes.retain(|attribute| !attribute.path().is_ident("doc"));
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        remove_braces(&mut closure.body);
        visit_mut::visit_expr_closure_mut(self, closure);
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        remove_braces(&mut arm.body);
        arm.comma = Some(Default::default());
        visit_mut::visit_arm_mut(self, arm);
    }

    fn visit_angle_bracketed_generic_arguments_mut(
        &mut self,
        generics: &mut syn::AngleBracketedGenericArguments,
    ) {
        generics.args = std::mem::take(&mut generics.args).into_iter().collect::<Punctuated<_, _>>();
        visit_mut::visit_angle_bracketed_generic_arguments_mut(self, generics);
    }
}
