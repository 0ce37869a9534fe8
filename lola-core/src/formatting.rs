//! `defmt` formatting for generated types.

/// Called by every generated monitor with the fields of its `Outputs`.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt {
    ($($output:ident)*) => {};
}
