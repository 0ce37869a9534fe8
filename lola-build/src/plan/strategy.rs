//! The two choices that instances and formatted messages make for a whole monitor.

use crate::ir::Spec;

/// Where a monitor builds the verdict of an instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VerdictStorage {
    /// Each step or instant makes a new verdict, and returns it.
    Returned,
    /// The monitor has one verdict and updates it, since its lists can be too large to make anew.
    InMonitor,
}

/// How a monitor is proved, and so what its ghost profile holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProofMethod {
    /// Each function is proved against its contract, which speaks of ghost memory.
    Contracts,
    /// The shipped code is proved against the spec directly. The ghost profile only runs a model beside it.
    Direct,
}

pub(super) fn choose(spec: &Spec) -> (VerdictStorage, ProofMethod) {
    let has_lists = !spec.tables.is_empty() || spec.triggers().any(|(id, _)| spec.has_details(id));
    let storage = if has_lists { VerdictStorage::InMonitor } else { VerdictStorage::Returned };
    // No contract can speak of a table.
    let method = if spec.tables.is_empty() { ProofMethod::Contracts } else { ProofMethod::Direct };
    (storage, method)
}
