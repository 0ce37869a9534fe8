//! Reads a file and checks its interface, which gives the provers their input.

use super::choices;
use super::code::Code;
use super::erase::erase;
use super::interface::{self, Interface};
use super::name_map::NameMap;
use super::rust::{self, Fallible, Program};
use super::scan;
use crate::emit::names::Names;
use crate::lower::{self, Ranges};
use crate::plan::{Analysis, ProofMethod, VerdictStorage};

/// A file that was understood, with the spec that it is to compute.
pub struct ProofInput<'a> {
    pub analysis: &'a Analysis,
    pub code: &'a Code,
    pub method: ProofMethod,
    pub program: Program,
    pub name_map: NameMap,
    pub interface: Interface,
    /// What `mod columns` computes for `scan`, if the file has that module.
    pub filter: Option<scan::Filter>,
    /// Only in a direct proof: the compiler's ranges of the streams, since no contract states them.
    pub ranges: Option<Ranges>,
}

impl<'a> ProofInput<'a> {
    pub fn read(analysis: &'a Analysis, code: &'a Code, file: &syn::File) -> Fallible<Self> {
        let Analysis { spec, plan, .. } = analysis;
        let name_map = NameMap::new(analysis, choices::names(file, analysis));
        let declared = interface::declared::structs(&name_map.types);
        let method = method_for(analysis, file);
        let (program, interface, ranges) = match method {
            ProofMethod::Contracts => {
                (rust::read(file, declared)?, interface::check(file, analysis, &name_map, None)?, None)
            }
            ProofMethod::Direct => {
                let mut shipped = rust::without_model(file)?;
                let names = Names::with(analysis, &name_map.given_names);
                let faulting = choices::faulting_streams(&shipped, spec, &names);
                let program = rust::read_shipped(&shipped, declared)?;
                erase(&mut shipped);
                let interface = interface::check(&shipped, analysis, &name_map, Some(faulting))?;
                (program, interface, Some(lower::lower(spec, plan).ranges))
            }
        };
        let filter = scan::read(file, &program)?;
        Ok(Self { analysis, code, method, program, name_map, interface, filter, ranges })
    }
}

/// How `file` is to be proved. That of an earlier release may have a model where today's has contracts.
pub fn method_for(analysis: &Analysis, file: &syn::File) -> ProofMethod {
    let may_have_model = analysis.plan.verdict_storage == VerdictStorage::InMonitor;
    if may_have_model && rust::has_model(file) { ProofMethod::Direct } else { analysis.plan.proof_method }
}
