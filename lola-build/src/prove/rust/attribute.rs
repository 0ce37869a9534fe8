//! The attributes that the reader knows. Any other could remove, rewrite or add code.

use super::{Fallible, line_of, name_of, reject};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Token};

/// The derives that are allowed. Their code is rustc's own, and changes no value.
const DERIVES: [&str; 9] =
    ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

fn name(attribute: &Attribute) -> String {
    attribute.path().get_ident().map(name_of).unwrap_or_default()
}

/// Whether the attribute changes neither what code does nor what a user's code can do with it.
pub fn is_inert(attribute: &Attribute) -> bool {
    match name(attribute).as_str() {
        "doc" | "allow" | "inline" | "cold" | "must_use" => true,
        "cfg_attr" => attribute.meta.require_list().is_ok_and(|list| {
            list.tokens.to_string().replace(' ', "") == "not(debug_assertions),inline(always)"
        }),
        _ => false,
    }
}

/// Accepts only attributes that cannot change what code does or what is promised of it.
pub fn harmless<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> Fallible<()> {
    attributes.into_iter().filter(|attribute| !is_inert(attribute)).try_for_each(|attribute| {
        let what = match name(attribute).as_str() {
            "derive" if derives_only_what_is_known(attribute) => return Ok(()),
            "derive" => "a derive that is not one of Rust's own".into(),
            "trusted" => "`#[trusted]`: nothing in a monitor may be taken on trust".into(),
            _ => format!("the attribute `{}`", attribute.path().to_token_stream()),
        };
        reject(line_of(attribute), what)
    })
}

fn derives_only_what_is_known(attribute: &Attribute) -> bool {
    attribute
        .parse_args_with(Punctuated::<Ident, Token![,]>::parse_terminated)
        .is_ok_and(|traits| traits.iter().all(|name| DERIVES.iter().any(|known| name == known)))
}
