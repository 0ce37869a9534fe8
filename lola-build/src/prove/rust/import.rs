//! Checks the imports. An import decides what a name means, so only those whose meaning is built in are accepted.

use super::names::{
    FROM_LOLA_CORE, FROM_LOLA_CORE_GHOST, FROM_LOLA_CORE_INSTANCE, FROM_LOLA_CORE_WINDOW, core_module,
};
use super::{Fallible, line_of, name_of, reject};
use crate::ir::Type;
use std::collections::HashSet;
use syn::{Item, UseTree};

const FROM_PRUSTI: [&str; 7] = ["*", "pure", "verified", "requires", "ensures", "body_invariant", "old"];

/// The line, the module and the name of each thing that `items` import.
fn imports(items: &[Item]) -> Fallible<Vec<(usize, String, String)>> {
    let mut found = Vec::new();
    for item in items {
        let Item::Use(import) = item else { continue };
        let line = line_of(import);
        let mut pending = vec![(if import.leading_colon.is_some() { "::" } else { "" }.into(), &import.tree)];
        while let Some((module, tree)) = pending.pop() {
            match tree {
                _ if !import.attrs.is_empty() => return reject(line, "an attribute on an import"),
                UseTree::Path(path) => pending.push((format!("{module}{}::", path.ident), &path.tree)),
                UseTree::Group(group) => {
                    pending.extend(group.items.iter().map(|tree| (module.clone(), tree)))
                }
                UseTree::Name(name) => found.push((line, module, name_of(&name.ident))),
                UseTree::Glob(_) => found.push((line, module, "*".into())),
                UseTree::Rename(_) => return reject(line, "an import under another name"),
            }
        }
    }
    Ok(found)
}

/// Which of the imports a file has that not every monitor needs. Without one, its names could be any crate's.
#[derive(Clone, Copy)]
pub struct OptionalImports {
    pub has_windows: bool,
    pub has_instances: bool,
}

pub fn optional(core: &[Item]) -> Fallible<OptionalImports> {
    Ok(OptionalImports {
        has_windows: imports_all(core, "::lola_core::window::", &FROM_LOLA_CORE_WINDOW)?,
        has_instances: imports_all(core, "::lola_core::instance::", &FROM_LOLA_CORE_INSTANCE)?,
    })
}

fn imports_all(core: &[Item], from: &str, names: &[&str]) -> Fallible<bool> {
    let imports = imports(core)?;
    Ok(names.iter().all(|wanted| imports.iter().any(|(_, module, name)| module == from && name == wanted)))
}

/// Checks the imports of both modules. Returns those of `ghost_names`, which `ghost` defines, that `core` does
/// not import. `own_module` is the path from `core` to `ghost`.
pub fn check(
    core: &[Item],
    own_module: &str,
    ghost: &[Item],
    ghost_names: &HashSet<String>,
) -> Fallible<HashSet<String>> {
    let refuse = |line, module, name| reject(line, format!("the import of `{module}{name}`"));
    let modules = Type::ALL.into_iter().map(|ty| ty.name().to_ascii_lowercase());
    let modules = modules.filter(|name| core_module(name).is_some());
    let needed: Vec<String> = FROM_LOLA_CORE.map(String::from).into_iter().chain(modules).collect();
    let mut missing = needed.clone();
    let mut hidden = ghost_names.clone();
    for (line, module, name) in imports(core)? {
        match module.as_str() {
            "::lola_core::" if needed.contains(&name) => missing.retain(|other| *other != name),
            "::lola_core::" if name == "FlagSet" => {}
            "::prusti_contracts::" if FROM_PRUSTI.contains(&name.as_str()) => {}
            "::lola_core::window::" if FROM_LOLA_CORE_WINDOW.contains(&name.as_str()) => {}
            "::lola_core::instance::" if FROM_LOLA_CORE_INSTANCE.contains(&name.as_str()) => {}
            _ if module == own_module
                && (FROM_LOLA_CORE_GHOST.contains(&name.as_str()) || hidden.remove(&name)) => {}
            _ => return refuse(line, module, name),
        }
    }
    for (line, module, name) in imports(ghost)? {
        match module.as_str() {
            "super::" if name == "*" => {}
            "::prusti_contracts::" if FROM_PRUSTI.contains(&name.as_str()) => {}
            "::lola_core::ghost::" if FROM_LOLA_CORE_GHOST.contains(&name.as_str()) => {}
            _ => return refuse(line, module, name),
        }
    }
    match missing.first() {
        Some(name) => reject(1, format!("a file that does not import `::lola_core::{name}`")),
        None => Ok(hidden),
    }
}
