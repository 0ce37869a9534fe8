//! Prusti's attributes.

use super::layout::contract_attribute;
use proc_macro2::TokenStream;
use quote::quote;

/// The attributes of a pure function.
pub fn pure() -> TokenStream {
    quote!(#[verified] #[pure])
}

/// The attributes of a function with these preconditions and postconditions.
///
/// `#[verified]` has Prusti verify it. Told to leave out `mod surface` and the user's code, Prusti trusts
/// every function that lacks this mark.
pub fn contract(
    before: impl IntoIterator<Item = TokenStream>,
    after: impl IntoIterator<Item = TokenStream>,
) -> TokenStream {
    let after = after.into_iter().map(|condition| contract_attribute("ensures", condition));
    [quote!(#[verified])].into_iter().chain(before.into_iter().map(requires)).chain(after).collect()
}

pub fn requires(condition: TokenStream) -> TokenStream {
    contract_attribute("requires", condition)
}
