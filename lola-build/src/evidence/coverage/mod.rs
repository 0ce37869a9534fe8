//! Which parts of each trigger and requirement a test or a log has exercised. docs/coverage.md defines them.
//!
//! A condition *decides* where the alarms would have been others if it had always had the opposite value. So the measure is
//! a rewrite: beside a trigger stands a *twin* for each condition and value, a copy in which that condition is stuck.
//!
//! ```text
//! trigger a && b
//! trigger (if a then false else false) && b    // where this differs, `a` has decided by being true
//! ```
//!
//! The twins live in small specs of their own, which the usual evaluator runs and the usual search can ask about. So
//! they know the whole language, and cannot change a verdict of the spec itself.

pub(super) mod aim;
pub(super) mod conditions;
mod meter;
mod of_tests;
pub(super) mod original;
mod parts;
pub(super) mod probe_run;
pub(super) mod probe_spec;
pub(super) mod probes;
mod slice;

pub use meter::Meter;
pub use parts::{Coverage, Part, PartKind, TriggerCoverage};
pub use probes::Probes;
