//! The C interface of a monitor: a header, and the Rust *glue* that gives the header's functions their bodies.
//!
//! Each record and each function is described once, and `header.rs` and `glue.rs` both print that description. So the
//! two sides cannot differ in a field or a parameter. The glue calls only the monitor's public API.

mod calls;
mod clock;
mod comment;
mod constants;
mod function;
mod glue;
mod header;
mod naming;
mod parameters;
mod reports;
mod triggers;
mod types;
mod verdict;

use super::names::Names;
use crate::diagnostic::Error;
use crate::ir::Spec;
use crate::plan::{Analysis, Compilable};
use constants::Constants;
use function::Function;
use naming::Globals;
use types::Types;

pub use header::HEADER_MARK;
pub use naming::{prefix, trouble_with};

/// The files for one monitor.
pub struct Files {
    /// What every name in the header starts with, and the name of the header and of the library.
    pub prefix: String,
    pub header: String,
    pub glue: String,
}

/// The interface while it is being described.
struct Interface<'a> {
    compilable: &'a Compilable,
    analysis: &'a Analysis,
    spec: &'a Spec,
    rust_names: &'a Names,
    globals: Globals,
    types: Types,
    constants: Vec<Constants>,
    functions: Vec<Function>,
    spec_hash_name: String,
}

/// The interface of the monitor whose text is `code`.
pub fn emit(compilable: &Compilable, code: &str) -> Result<Files, Error> {
    let analysis = compilable.outermost();
    let prefix = prefix(&analysis.source.stem());
    let mut interface = Interface {
        compilable,
        analysis,
        spec: &analysis.spec,
        rust_names: &Names::new(analysis),
        globals: Globals::new(&prefix),
        types: Types::default(),
        constants: Vec::new(),
        functions: Vec::new(),
        spec_hash_name: String::new(),
    };
    interface.add_declared_types();
    interface.add_statuses();
    interface.add_calls();
    interface.add_verdict();
    interface.add_reports();
    interface.add_triggers();
    interface.add_parameters();
    interface.add_clock();
    // It is claimed last, so that the variant `Hash` of an enum `Spec` keeps the name that it has always had.
    interface.spec_hash_name = interface.globals.claim_constant("spec_hash");

    let version = link_version([code, &header::print(&interface, "")]);
    Ok(Files {
        header: header::print(&interface, &version),
        glue: glue::print(&interface, &version)?,
        prefix,
    })
}

/// What each symbol of the library ends in, so that a header of another version does not link. It is FNV-1a, as the
/// hash of Rust's library may change from one compiler to the next. The spec's fingerprint would not do, since two
/// releases lay out the monitor of one spec in different ways.
fn link_version(texts: [&str; 2]) -> String {
    const START: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let bytes = texts.into_iter().flat_map(str::bytes);
    let hash = bytes.fold(START, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME));
    format!("{hash:016x}")
}
