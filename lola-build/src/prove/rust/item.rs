//! Reads items: modules, structs, constants and functions with their contracts.

use super::expression::{self, is_reserved};
use super::{Function, Program, Read, Struct, Ty, line_of, name_of, unclear};
use crate::check::Type;
use lola_core::FAULTS_PER_WORD;
use quote::{ToTokens, quote};
use syn::{Attribute, FnArg, GenericArgument, ImplItem, Item, PathArguments, ReceiverKind, ReturnType};

/// The methods through which a user's code reaches the state. The proof knows of no others.
const ENTRIES: [&str; 3] = ["new", "step", "finish"];

fn is_exposed(structure: &str, visibility: &syn::Visibility) -> bool {
    matches!(structure, "Monitor" | "Finish") && !matches!(visibility, syn::Visibility::Inherited)
}

/// The contents of the module that holds the whole monitor.
pub fn monitor_items(file: &syn::File) -> Read<&[Item]> {
    match file.items.as_slice() {
        [Item::Use(_), Item::Mod(module)] if file.attrs.is_empty() => contents(module),
        items => unclear(items.last().map_or(1, line_of), "a file that is not one `use` and one module"),
    }
}

pub fn submodule<'a>(items: &'a [Item], name: &str) -> Read<&'a [Item]> {
    let found = items.iter().find_map(|item| {
        if let Item::Mod(module) = item { Some(module).filter(|module| module.ident == name) } else { None }
    });
    found.map_or_else(
        || unclear(1, format!("a file without `mod {name}`; is it the ghost profile?")),
        contents,
    )
}

fn contents(module: &syn::ItemMod) -> Read<&[Item]> {
    harmless(&module.attrs)?;
    module.content.as_ref().map_or_else(
        || unclear(line_of(&module.ident), "a module in another file"),
        |(_, items)| Ok(items.as_slice()),
    )
}

pub fn read(file: &syn::File) -> Read<Program> {
    let core = monitor_items(file)?;
    let mut program = Program::default();
    for item in core.iter().chain(submodule(core, "ghost")?) {
        match item {
            Item::Mod(module) if module.ident == "ghost" || module.ident == "surface" => {}
            Item::Use(import) if is_known_import(import) => {}
            Item::Const(constant) => read_constant(constant, &mut program)?,
            Item::Struct(definition) => read_struct(definition, &mut program)?,
            Item::Fn(function) => {
                read_function(None, &function.attrs, &function.sig, &function.block, &mut program)?
            }
            Item::Impl(block) if block.trait_.is_none() && block.generics.params.is_empty() => {
                harmless(&block.attrs)?;
                let Ty::Struct(owner) = read_type(&block.self_ty)? else {
                    return unclear(line_of(item), "this `impl`");
                };
                for member in &block.items {
                    let ImplItem::Fn(method) = member else {
                        return unclear(line_of(member), "this item of an `impl`");
                    };
                    if is_exposed(&owner, &method.vis)
                        && !ENTRIES.contains(&method.sig.ident.to_string().as_str())
                    {
                        return unclear(line_of(&method.sig), "another way to reach the monitor's state");
                    }
                    read_function(Some(&owner), &method.attrs, &method.sig, &method.block, &mut program)?;
                }
            }
            _ => return unclear(line_of(item), "this item"),
        }
    }
    Ok(program)
}

/// An import decides what a name means, so only those whose meaning is built in are accepted.
fn is_known_import(import: &syn::ItemUse) -> bool {
    let known = [
        quote!(::lola_core::{Checked, FaultSet, Ring, float32, float64, int8, int16, int32, int64, select, uint8, uint16, uint32, uint64}),
        quote!(self::ghost::{Ghost, MAX_STEPS, Trace, same}),
        quote!(::prusti_contracts::*),
        quote!(::lola_core::ghost::{Trace, same}),
        quote!(super::*),
    ];
    let compact = |tokens: proc_macro2::TokenStream| tokens.to_string().replace(' ', "").replace(",}", "}");
    let (root, tree) = (&import.leading_colon, &import.tree);
    import.attrs.is_empty() && known.map(compact).contains(&compact(quote!(#root #tree)))
}

/// Accepts only attributes that cannot change what code does or what is promised of it.
pub fn harmless<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> Read<()> {
    for attribute in attributes {
        let name = attribute.path().get_ident().map(name_of).unwrap_or_default();
        match name.as_str() {
            "doc" | "allow" | "inline" | "cold" | "must_use" | "derive" => {}
            "cfg_attr" if is_inlining_unless_debug(attribute) => {}
            "trusted" => {
                return unclear(
                    line_of(attribute),
                    "`#[trusted]`: nothing in a monitor may be taken on trust",
                );
            }
            _ => {
                return unclear(
                    line_of(attribute),
                    format!("the attribute `{}`", attribute.path().to_token_stream()),
                );
            }
        }
    }
    Ok(())
}

fn is_inlining_unless_debug(attribute: &Attribute) -> bool {
    let words = |tokens: &proc_macro2::TokenStream| tokens.to_string().replace(' ', "");
    attribute
        .meta
        .require_list()
        .is_ok_and(|list| words(&list.tokens) == "not(debug_assertions),inline(always)")
}

fn new_name(ident: &syn::Ident, program: &Program) -> Read<String> {
    let name = name_of(ident);
    let is_taken = program.structs.contains_key(&name)
        || program.constants.contains_key(&name)
        || program.functions.contains_key(&name);
    if is_taken || is_reserved(&name) {
        unclear(line_of(ident), format!("a second meaning for `{name}`"))
    } else {
        Ok(name)
    }
}

fn read_constant(constant: &syn::ItemConst, program: &mut Program) -> Read<()> {
    harmless(&constant.attrs)?;
    if read_type(&constant.ty)? != Ty::Scalar(Type::Int(crate::check::IntType::UInt64)) {
        return unclear(line_of(&constant.ident), "a constant that is not a `u64`");
    }
    program.constants.insert(new_name(&constant.ident, program)?, expression::number(&constant.expr)?);
    Ok(())
}

fn read_struct(definition: &syn::ItemStruct, program: &mut Program) -> Read<()> {
    harmless(&definition.attrs)?;
    let mut read = Struct::default();
    for field in &definition.fields {
        harmless(&field.attrs)?;
        if is_exposed(&name_of(&definition.ident), &field.vis) {
            return unclear(line_of(field), "another way to reach the monitor's state");
        }
        let (Some(ident), true) = (&field.ident, definition.generics.params.is_empty()) else {
            return unclear(line_of(field), "a generic struct, or a field without a name");
        };
        if read.places.insert(name_of(ident), read.fields.len()).is_some() {
            return unclear(line_of(field), "a field that is declared twice");
        }
        read.fields.push((name_of(ident), read_type(&field.ty)?));
    }
    program.structs.insert(new_name(&definition.ident, program)?, read);
    Ok(())
}

pub fn scalar_named(name: &str) -> Option<Type> {
    Type::ALL.into_iter().find(|ty| ty.rust_name() == name)
}

fn flag_count(written: &syn::Expr) -> Read<usize> {
    match usize::try_from(expression::number(written)?) {
        Ok(count @ ..=crate::limits::STREAMS) => Ok(count),
        _ => unclear(line_of(written), "more flags than a spec has streams"),
    }
}

pub fn read_type(ty: &syn::Type) -> Read<Ty> {
    let refuse = || unclear(line_of(ty), format!("the type `{}`", ty.to_token_stream()));
    let segment = match ty {
        syn::Type::Reference(reference) if reference.mutability.is_none() => {
            return read_type(&reference.elem);
        }
        syn::Type::Array(array) if read_type(&array.elem)? == Ty::Scalar(Type::Bool) => {
            return flag_count(&array.len).map(Ty::Flags);
        }
        syn::Type::Path(path)
            if path.qself.is_none() && path.path.leading_colon.is_none() && path.path.segments.len() == 1 =>
        {
            &path.path.segments[0]
        }
        _ => return refuse(),
    };
    let name = name_of(&segment.ident);
    let arguments: Vec<&GenericArgument> = match &segment.arguments {
        PathArguments::None => return Ok(scalar_named(&name).map_or(Ty::Struct(name), Ty::Scalar)),
        PathArguments::AngleBracketed(arguments) => arguments.args.iter().collect(),
        PathArguments::Parenthesized(_) => return refuse(),
    };
    if let ("FaultSet", [GenericArgument::Const(count), GenericArgument::Const(words)]) =
        (name.as_str(), arguments.as_slice())
    {
        let (count, words) = (flag_count(count)?, flag_count(words)?);
        return if words == count.div_ceil(FAULTS_PER_WORD) { Ok(Ty::FaultSet(count)) } else { refuse() };
    }
    let [GenericArgument::Type(element), rest @ ..] = arguments.as_slice() else { return refuse() };
    match (name.as_str(), read_type(element)?, rest) {
        ("Checked", Ty::Scalar(element), []) => Ok(Ty::Checked(element)),
        ("Option", Ty::Scalar(element), []) => Ok(Ty::Option(element)),
        ("Trace", element, []) => Ok(Ty::Trace(Box::new(element))),
        ("Ring", Ty::Scalar(element), [GenericArgument::Const(length)]) => {
            Ok(Ty::Ring(element, expression::number(length)?))
        }
        _ => refuse(),
    }
}

fn read_function(
    owner: Option<&str>,
    attributes: &[Attribute],
    signature: &syn::Signature,
    body: &syn::Block,
    program: &mut Program,
) -> Read<()> {
    let line = line_of(&signature.ident);
    let is_plain = signature.generics.params.is_empty() && signature.generics.where_clause.is_none();
    if !is_plain
        || signature.asyncness.is_some()
        || signature.abi.is_some()
        || !matches!(signature.safety, syn::Safety::Default)
    {
        return unclear(line, "this kind of function");
    }
    let name = if owner.is_some() { name_of(&signature.ident) } else { new_name(&signature.ident, program)? };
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
                    _ => return unclear(line, "this receiver"),
                };
                ("self".into(), Ty::Struct(owner.into()))
            }
            (FnArg::Typed(typed), _) if typed.attrs.is_empty() => {
                (expression::binding(&typed.pat)?.0, read_type(&typed.ty)?)
            }
            _ => return unclear(line, "this parameter"),
        });
    }
    if function.is_pure && function.mutates_self {
        return unclear(line, "a pure function that takes `&mut self`");
    }
    match program.functions.insert(function.path.clone(), function) {
        Some(first) => unclear(line, format!("a second meaning for `{}`", first.path)),
        None => Ok(()),
    }
}
