//! Checks `SPEC_HASH`, and takes it out of a file. Nothing else in a monitor depends on it.

use super::items;
use crate::plan::Analysis;
use crate::prove::identity::first_difference;
use crate::prove::rust::{Fallible, line_of, reject};
use quote::quote;
use syn::Item;

/// `file` without the constant and its export. A file of an earlier release has neither, and stays as it is.
pub fn checked_and_removed(mut file: syn::File, analysis: &Analysis) -> Fallible<syn::File> {
    let [_, Item::Mod(syn::ItemMod { content: Some((_, monitor)), .. }), Item::Use(_)] = &mut file.items[..]
    else {
        return Ok(file);
    };
    let module = monitor.pop();
    let export = file.items.pop();
    let line = module.as_ref().map_or(1, line_of);
    let actual = syn::parse2(quote!(#module #export))?;

    let fingerprint = analysis.fingerprint().to_string();
    let expected = syn::parse2(quote! {
        pub(super) mod fingerprint { pub const SPEC_HASH: &str = #fingerprint; }
        pub use self::lola_monitor::fingerprint::*;
    })?;
    match first_difference(items::without_hints(actual), expected) {
        None => Ok(file),
        Some(_) => reject(line, format!("this `SPEC_HASH`, as the spec's fingerprint is {fingerprint}")),
    }
}
