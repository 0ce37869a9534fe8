//! Reads items: modules, structs, constants and functions with their contracts.

use super::names::{self, NameKind};
use super::types::read_type;
use super::{
    ConstItem, ExprKind, Fallible, Function, Program, Struct, Ty, expression, harmless, import, line_of,
    name_of, reject, scope,
};
use crate::ir::{IntType, Type};
use std::collections::{HashMap, HashSet};
use syn::{Attribute, FnArg, ImplItem, Item, ReceiverKind, ReturnType};

/// The contents of the module that holds the whole monitor.
pub fn monitor_items(file: &syn::File) -> Fallible<&[Item]> {
    match file.items.as_slice() {
        [Item::Use(_), Item::Mod(module)] if file.attrs.is_empty() => contents(module),
        items => reject(items.last().map_or(1, line_of), "a file that is not one `use` and one module"),
    }
}

pub fn submodule<'a>(items: &'a [Item], name: &str) -> Fallible<&'a [Item]> {
    let mut found = items.iter().filter_map(|item| {
        if let Item::Mod(module) = item { Some(module).filter(|module| module.ident == name) } else { None }
    });
    match (found.next(), found.next()) {
        (Some(module), None) => contents(module),
        (_, Some(second)) => reject(line_of(&second.ident), format!("a second meaning for `{name}`")),
        (None, None) => reject(1, format!("a file without `mod {name}`; is it the ghost profile?")),
    }
}

fn contents(module: &syn::ItemMod) -> Fallible<&[Item]> {
    harmless(&module.attrs)?;
    module.content.as_ref().map_or_else(
        || reject(line_of(&module.ident), "a module in another file"),
        |(_, items)| Ok(items.as_slice()),
    )
}

/// Whether the item is a module that `interface` checks.
fn is_of_interface(item: &Item) -> bool {
    matches!(item, Item::Mod(module) if module.ident == "surface" || module.ident == "types")
}

/// `declared` has the structs and enums of `mod types`.
pub fn read(file: &syn::File, declared: HashMap<String, Struct>) -> Fallible<Program> {
    let core = monitor_items(file)?;
    let ghost = submodule(core, "ghost")?;
    let is_ghost = |item: &Item| matches!(item, Item::Mod(module) if module.ident == "ghost");
    let mut program = Program { structs: declared, ..Program::default() };
    read_module(core.iter().filter(|item| !is_ghost(item) && !is_of_interface(item)), &mut program)?;
    let ghost_names = read_module(ghost.iter(), &mut program)?;
    let hidden = import::check(core, "self::ghost::", ghost, &ghost_names)?;
    scope::check(&program, &ghost_names, &hidden, import::optional(core)?)?;
    if !program.functions.contains_key("drive") {
        return reject(1, "a file without the driver loop");
    }
    Ok(program)
}

/// Whether `file` is that of a monitor with instances and with contracts.
pub fn has_instance_contracts(file: &syn::File) -> bool {
    monitor_items(file).unwrap_or_default().iter().any(is_of_contracts)
}

fn is_of_contracts(item: &Item) -> bool {
    matches!(item, Item::Mod(module) if module.ident == "contracts")
}

/// Reads a file whose model has been taken out. That leaves the shipped code, and its contracts if it has any.
pub fn read_shipped(file: &syn::File, declared: HashMap<String, Struct>) -> Fallible<Program> {
    let core = monitor_items(file)?;
    let has_instance_contracts = has_instance_contracts(file);
    let contracts = if has_instance_contracts { submodule(core, "contracts")? } else { &[] };
    let mut program =
        Program { structs: declared, is_shipped: true, has_instance_contracts, ..Program::default() };
    read_module(core.iter().filter(|item| !is_of_contracts(item) && !is_of_interface(item)), &mut program)?;
    let ghost_names = read_module(contracts.iter(), &mut program)?;
    // The shipped code has no `#[pure]`. The executor refuses any effect in a function that is taken for pure.
    program.functions.values_mut().for_each(|function| function.is_pure = !function.mutates_self);
    let hidden = import::check(core, "self::contracts::", contracts, &ghost_names)?;
    scope::check(&program, &ghost_names, &hidden, import::optional(core)?)?;
    Ok(program)
}

/// Adds `items` to `program`, and returns the names that they define.
fn read_module<'a>(
    items: impl Iterator<Item = &'a Item>,
    program: &mut Program,
) -> Fallible<HashSet<String>> {
    let mut defined = HashSet::new();
    let mut blocks = Vec::new();
    for item in items {
        let ident = match item {
            Item::Use(_) => continue,
            Item::Impl(block) if block.trait_.is_none() && is_plain(&block.generics) => {
                blocks.push(block);
                continue;
            }
            Item::Const(constant) => read_constant(constant, program).map(|()| &constant.ident),
            Item::Type(alias) if program.has_instance_contracts => {
                read_alias(alias, program).map(|()| &alias.ident)
            }
            Item::Struct(definition) => read_struct(definition, program).map(|()| &definition.ident),
            Item::Fn(syn::ItemFn { attrs, sig, block, .. }) => {
                read_function(None, attrs, sig, block, program).map(|()| &sig.ident)
            }
            _ => reject(line_of(item), "this item"),
        };
        defined.insert(name_of(ident?));
    }
    for block in blocks {
        harmless(&block.attrs)?;
        // Otherwise erasing `mod ghost` would take methods from the shipped code.
        let owner = match read_type(&block.self_ty)? {
            Ty::Struct(owner) if defined.contains(&owner) => owner,
            _ => return reject(line_of(&block.self_ty), "an `impl` outside the module of its struct"),
        };
        for member in &block.items {
            let ImplItem::Fn(method) = member else {
                return reject(line_of(member), "this item of an `impl`");
            };
            read_function(Some(&owner), &method.attrs, &method.sig, &method.block, program)?;
        }
    }
    Ok(defined)
}

/// Whether there are no generics. Even a `where` counts: a type can hold a block, and an `impl` in that holds for
/// the whole crate.
fn is_plain(generics: &syn::Generics) -> bool {
    generics.params.is_empty() && generics.where_clause.is_none()
}

fn new_name(ident: &syn::Ident, kind: NameKind, program: &Program) -> Fallible<String> {
    let name = names::defined(ident, kind)?;
    let is_taken = program.structs.contains_key(&name)
        || program.constants.contains_key(&name)
        || program.aliases.contains_key(&name)
        || program.functions.contains_key(&name);
    if is_taken { reject(line_of(ident), format!("a second meaning for `{name}`")) } else { Ok(name) }
}

fn read_constant(constant: &syn::ItemConst, program: &mut Program) -> Fallible<()> {
    harmless(&constant.attrs)?;
    let value = match (read_type(&constant.ty)?, expression::expr(&constant.expr)?.kind) {
        (Ty::Scalar(Type::Int(IntType::UInt64)), ExprKind::Number(number)) => ConstItem::Counter(number),
        (Ty::Wide, ExprKind::Wide(number)) => ConstItem::Wide(number),
        _ => return reject(line_of(&constant.ident), "a constant that is not a `u64` or an `i128` literal"),
    };
    program.constants.insert(new_name(&constant.ident, NameKind::Constant, program)?, value);
    Ok(())
}

/// Only a tuple may have a second name, since it can have no `impl`.
fn read_alias(alias: &syn::ItemType, program: &mut Program) -> Fallible<()> {
    harmless(&alias.attrs)?;
    let ty = read_type(&alias.ty)?;
    if !matches!(ty, Ty::Tuple(_)) || !is_plain(&alias.generics) {
        return reject(line_of(&alias.ident), "a second name for a type that is no tuple");
    }
    program.aliases.insert(new_name(&alias.ident, NameKind::Struct, program)?, ty);
    Ok(())
}

fn read_struct(definition: &syn::ItemStruct, program: &mut Program) -> Fallible<()> {
    harmless(&definition.attrs)?;
    // The other forms also define a value or a function of the same name.
    if !matches!(definition.fields, syn::Fields::Named(_)) || !is_plain(&definition.generics) {
        return reject(line_of(&definition.ident), "a struct that is generic or has no braces");
    }
    let mut read = Struct::default();
    for field in &definition.fields {
        harmless(&field.attrs)?;
        let Some(ident) = &field.ident else { return reject(line_of(field), "a field without a name") };
        if read.places.insert(name_of(ident), read.fields.len()).is_some() {
            return reject(line_of(field), "a field that is declared twice");
        }
        read.fields.push((name_of(ident), read_type(&field.ty)?));
    }
    program.structs.insert(new_name(&definition.ident, NameKind::Struct, program)?, read);
    Ok(())
}

fn read_function(
    owner: Option<&str>,
    attributes: &[Attribute],
    signature: &syn::Signature,
    body: &syn::Block,
    program: &mut Program,
) -> Fallible<()> {
    let line = line_of(&signature.ident);
    if !is_plain(&signature.generics)
        || signature.asyncness.is_some()
        || signature.abi.is_some()
        || !matches!(signature.safety, syn::Safety::Default)
    {
        return reject(line, "this kind of function");
    }
    let name = match owner {
        Some(_) => names::method(&signature.ident)?,
        None => new_name(&signature.ident, NameKind::Function, program)?,
    };
    let mut function = Function {
        path: owner.map_or_else(|| name.clone(), |owner| format!("{owner}::{name}")),
        owner: owner.map(str::to_owned),
        name,
        line,
        is_pure: false,
        mutates_self: false,
        parameters: Vec::new(),
        result: if let ReturnType::Type(_, ty) = &signature.output { read_type(ty)? } else { Ty::Unit },
        requires: Vec::new(),
        ensures: Vec::new(),
        body: expression::block(body)?,
    };
    for attribute in attributes {
        match attribute.path().get_ident().map(name_of).as_deref() {
            Some("pure") => function.is_pure = attribute.meta.require_path_only().map(|_| true)?,
            // It only opts the function in to Prusti. This prover reads every function anyway.
            Some("verified") => _ = attribute.meta.require_path_only()?,
            Some("requires") => function.requires.push(expression::expr(&attribute.parse_args()?)?),
            Some("ensures") => function.ensures.push(expression::expr(&attribute.parse_args()?)?),
            _ => harmless([attribute])?,
        }
    }
    for parameter in &signature.inputs {
        function.parameters.push(match (parameter, owner) {
            (FnArg::Receiver(receiver), Some(owner))
                if receiver.mutability.is_none() && receiver.attrs.is_empty() =>
            {
                function.mutates_self = match &receiver.kind {
                    ReceiverKind::Value => false,
                    ReceiverKind::Reference(_, _, mutability) => mutability.is_some(),
                    _ => return reject(line, "this receiver"),
                };
                ("self".into(), Ty::Struct(owner.into()))
            }
            (FnArg::Typed(typed), _) if typed.attrs.is_empty() => {
                (expression::binding(&typed.pat)?.0, read_type(&typed.ty)?)
            }
            _ => return reject(line, "this parameter"),
        });
    }
    if function.is_pure && function.mutates_self {
        return reject(line, "a pure function that takes `&mut self`");
    }
    match program.functions.insert(function.path.clone(), function) {
        Some(first) => reject(line, format!("a second meaning for `{}`", first.path)),
        None => Ok(()),
    }
}
