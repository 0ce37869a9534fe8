//! `SPEC_HASH`, the spec's fingerprint in its monitor.
//!
//! It lies in a module of its own, where it meets no name of the spec. That is exported with `*`, so it gives way to a
//! `SPEC_HASH` that the user has beside the monitor.

use crate::plan::Analysis;
use proc_macro2::TokenStream;
use quote::quote;

/// The last item of the monitor's module.
pub fn module(analysis: &Analysis) -> TokenStream {
    let fingerprint = analysis.fingerprint().to_string();
    quote! {
        pub(super) mod fingerprint {
            /// The fingerprint of the spec, as `cargo lola report` shows it. Comments and layout do not change it.
            pub const SPEC_HASH: &str = #fingerprint;
        }
    }
}

/// The last item of the file.
pub fn export() -> TokenStream {
    quote! {
        #[allow(unused_imports, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        pub use self::lola_monitor::fingerprint::*;
    }
}
