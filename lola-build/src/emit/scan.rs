//! `Monitor::scan`.

use super::Context;
use proc_macro2::TokenStream;
use quote::quote;

pub fn items(_: &Context) -> Vec<TokenStream> {
    vec![quote! {
        impl Monitor {
            /// Does what [`Monitor::step`] does for each of `block`, and calls `report` with the verdicts
            /// that are not quiet.
            #[inline]
            pub fn scan(&mut self, block: &[Inputs], mut report: impl FnMut(Verdict)) {
                for inputs in block {
                    let verdict = self.step(*inputs);
                    if !verdict.is_quiet() {
                        report(verdict);
                    }
                }
            }
        }
    }]
}
