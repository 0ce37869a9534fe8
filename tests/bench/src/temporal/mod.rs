//! Temporal patterns and operators at several bounds, with their traces.

pub mod traces;

use crate::subject::subject;

include!(concat!(env!("OUT_DIR"), "/temporal.rs"));
