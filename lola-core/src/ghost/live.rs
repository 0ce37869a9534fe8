//! Stops a run of Prusti in which the contracts expand to nothing, since that run would pass.

/// Stands in for the trait that `prusti_contracts` has only with its features `prusti` and `core`.
#[allow(dead_code)]
#[diagnostic::on_unimplemented(
    message = "Prusti would check no contract: the feature `prusti` of prusti-contracts is off",
    label = "the contracts expand to nothing",
    note = "`cargo prusti` turns it on only for a dependency that is not optional, so add \
            `prusti-contracts = {{ version = \"0.3\", default-features = false }}` to [dev-dependencies]"
)]
trait TypeEq<T> {}

const _: () = {
    #[allow(unused_imports)]
    use prusti_contracts::*;
    const fn contracts_are_live<T: TypeEq<T>>() {}
    contracts_are_live::<()>();
};
