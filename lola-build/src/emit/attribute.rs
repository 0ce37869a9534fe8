//! Prusti's attributes.

use super::layout::contract_attribute;
use proc_macro2::TokenStream;
use quote::quote;

/// Each attribute of a function is expanded inside the one before it, and rustc stops at a depth of 128.
const MOST_POSTCONDITIONS: usize = 100;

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
    let after = within_limit(after.into_iter().collect());
    let after = after.into_iter().map(|condition| contract_attribute("ensures", condition));
    [quote!(#[verified])].into_iter().chain(before.into_iter().map(requires)).chain(after).collect()
}

/// `conditions`, joined with `&&` where they are too many for an attribute each.
fn within_limit(conditions: Vec<TokenStream>) -> Vec<TokenStream> {
    if conditions.len() <= MOST_POSTCONDITIONS {
        return conditions;
    }
    let groups = conditions.chunks(conditions.len().div_ceil(MOST_POSTCONDITIONS));
    groups.map(|group| quote!(#((#group))&&*)).collect()
}

pub fn requires(condition: TokenStream) -> TokenStream {
    contract_attribute("requires", condition)
}
