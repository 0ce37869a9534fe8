//! Proves a monitor whose long arrays are loops, at a cost that does not depend on their length.
//!
//! The file is taken apart. The outer monitor and the monitor of each element are proved like any other, and
//! `interface::glue` checks all that is left.

use super::code::{Check, Code};
use super::input::ProofInput;
use super::interface::glue::{self, Element};
use super::rust::{Fallible, line_of, reject};
use super::{Backend, Profiles, Proof, Unchecked, erase, identity};
use crate::diagnostic::Error;
use crate::plan::{Analysis, Looped};
use crate::{emit, solver};
use quote::quote;
use syn::Item;

/// A file in parts. Each of its tokens is in one of them.
struct Parts {
    /// The outer monitor and then that of each element, each as a file of its own.
    monitors: Vec<syn::File>,
    /// The file without the items of those.
    glue: syn::File,
}

fn analyses(looped: &Looped) -> impl Iterator<Item = &Analysis> {
    [&looped.outer].into_iter().chain(looped.loops.iter().map(|each| &each.element))
}

fn contents(item: Option<&mut Item>) -> Fallible<&mut Vec<Item>> {
    match item {
        Some(Item::Mod(syn::ItemMod { content: Some((_, items)), .. })) => Ok(items),
        other => {
            reject(other.map_or(1, |item| line_of(item)), "a file that lacks a module for long arrays here")
        }
    }
}

/// Takes the monitor out of a module's `items`, and leaves the last item, which is glue.
fn take_monitor(items: &mut Vec<Item>, analysis: &Analysis) -> Fallible<syn::File> {
    // The file exports nothing of this monitor directly, but the reader expects a whole file.
    let exports = emit::exports(analysis);
    let mut file: syn::File = syn::parse2(quote!(#exports mod lola_monitor {}))?;
    *contents(file.items.last_mut())? = items.drain(..items.len().saturating_sub(1)).collect();
    Ok(file)
}

impl Parts {
    /// It goes by places alone. The check of the glue finds a module with another name, or one too many.
    fn of(mut file: syn::File, looped: &Looped) -> Fallible<Self> {
        let outer = contents(file.items.last_mut())?;
        let mut monitors = vec![take_monitor(outer, &looped.outer)?];
        let glue = contents(outer.last_mut())?;
        let first = glue.len().saturating_sub(looped.loops.len());
        for (number, each) in looped.loops.iter().enumerate() {
            monitors.push(take_monitor(contents(glue.get_mut(first + number))?, &each.element)?);
        }
        Ok(Self { monitors, glue: file })
    }
}

/// A file whose monitors were understood, and whose glue is right.
struct Reading<'a> {
    looped: &'a Looped,
    code: &'a Code,
    monitors: &'a [syn::File],
    inputs: Vec<ProofInput<'a>>,
}

impl<'a> Reading<'a> {
    fn of(looped: &'a Looped, code: &'a Code, parts: &'a Parts) -> Fallible<Self> {
        let each = analyses(looped).zip(&parts.monitors);
        let inputs =
            each.map(|(analysis, file)| ProofInput::read(analysis, code, file)).collect::<Fallible<_>>()?;
        let reading = Self { looped, code, monitors: &parts.monitors, inputs };
        reading.check_glue(parts.glue.clone(), true)?;
        Ok(reading)
    }

    fn check_glue(&self, glue: syn::File, is_ghost: bool) -> Fallible<()> {
        let elements = self.inputs.iter().zip(self.monitors).skip(1);
        let elements: Vec<_> = elements.map(|(input, file)| Element { input, file }).collect();
        glue::check(glue, self.looped, &self.inputs[0], &elements, is_ghost)
    }

    fn prove(&self, backend: &Backend, solver: &solver::Options) -> Result<Proof, Error> {
        let mut proof = super::prove_input(&self.inputs[0], backend, solver)?;
        for (number, element) in self.inputs[1..].iter().enumerate() {
            // Each monitor's questions would overwrite those of the one before.
            let keep = solver.keep.as_ref().map(|folder| folder.join(format!("element_{number}")));
            proof.goals +=
                super::prove_input(element, backend, &solver::Options { keep, ..solver.clone() })?.goals;
        }
        Ok(proof)
    }

    /// Shows that the shipped profile has the right glue too, around the same monitors without their ghost parts.
    fn compare(&self, profiles: &Profiles) -> Result<(), Error> {
        let outer = &self.looped.outer;
        let rejected = |rejection| profiles.shipped.rejected(rejection);
        let shipped = Parts::of(profiles.shipped.parse(outer)?, self.looped).map_err(rejected)?;
        for (proved, shipped) in self.monitors.iter().zip(shipped.monitors) {
            let mut erased = proved.clone();
            erase::erase(&mut erased);
            if let Some(line) = identity::first_difference(erased, shipped) {
                return Err(self.code.refusal(super::NOT_SHIPPED, line));
            }
        }
        self.check_glue(shipped.glue, false).map_err(rejected)?;
        if self.code.text == profiles.ghost.text {
            return Ok(());
        }
        match identity::first_difference(self.code.parse(outer)?, profiles.ghost.parse(outer)?) {
            Some(line) => {
                Err(self.code.refusal("this is not the code that the compiler writes for the spec", line))
            }
            None => Ok(()),
        }
    }
}

/// As [`super::verify`].
pub(super) fn verify(
    profiles: &Profiles,
    looped: &Looped,
    code: Option<&Code>,
    backend: &Backend,
    solver: &solver::Options,
) -> Result<Proof, Error> {
    let blame = |check, error| match code {
        Some(given) => given.refused_by(check, error),
        None => error,
    };
    let code = code.unwrap_or(&profiles.ghost);
    let rejected = |rejection| blame(Check::Proof, code.rejected(rejection));
    let file = code.parse(&looped.outer).map_err(|error| blame(Check::Proof, error))?;
    let parts = Parts::of(file, looped).map_err(rejected)?;
    let reading = Reading::of(looped, code, &parts).map_err(rejected)?;
    let mut proof = reading.prove(backend, solver).map_err(|error| blame(Check::Proof, error))?;
    proof.add(super::typed::prove_looped(looped, solver)?);
    proof.add_rewrites(super::written::prove_looped(looped, solver)?);
    let method = reading.inputs[0].method;
    match (reading.compare(profiles), code.earlier_release()) {
        (Ok(()), _) => Ok(proof),
        (Err(_), Some(release)) => Ok(Proof { unchecked: Some(Unchecked::new(release, method)), ..proof }),
        (Err(error), None) => Err(blame(Check::Comparison, error)),
    }
}
