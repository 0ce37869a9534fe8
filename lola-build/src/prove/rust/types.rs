//! Reads types.

use super::literal::number;
use super::names::{FROM_LOLA_CORE_INSTANCE, scalar_named};
use super::{Fallible, InstanceTy, TableTy, Ty, declared_path, line_of, name_of, reject, window};
use crate::ir::Type;
use lola_core::FAULTS_PER_WORD;
use quote::ToTokens;
use syn::{GenericArgument, PathArguments};

pub fn read_type(ty: &syn::Type) -> Fallible<Ty> {
    let refuse = || reject(line_of(ty), format!("the type `{}`", ty.to_token_stream()));
    let segment = match ty {
        syn::Type::Reference(reference) if reference.mutability.is_none() => {
            return read_type(&reference.elem);
        }
        syn::Type::Tuple(tuple) => {
            return Ty::tuple(tuple.elems.iter().map(read_type).collect::<Fallible<_>>()?)
                .map_or_else(refuse, Ok);
        }
        syn::Type::Array(array) => {
            let element = read_type(&array.elem)?;
            return if element.is_value() {
                let length = if is_long(&array.len) { 1 } else { flag_count(&array.len)? };
                Ok(Ty::array(element, length))
            } else {
                refuse()
            };
        }
        syn::Type::Path(syn::TypePath { qself: None, path, .. }) if declared(path).is_some() => {
            return declared(path).map_or_else(refuse, |path| Ok(Ty::Struct(path)));
        }
        syn::Type::Path(path)
            if path.qself.is_none() && path.path.leading_colon.is_none() && path.path.segments.len() == 1 =>
        {
            &path.path.segments[0]
        }
        _ => return window::read_type(ty).map_or_else(refuse, Ok),
    };
    let name = name_of(&segment.ident);
    let arguments: Vec<&GenericArgument> = match &segment.arguments {
        PathArguments::None if name == "i128" => return Ok(Ty::Wide),
        PathArguments::None if FROM_LOLA_CORE_INSTANCE.contains(&name.as_str()) => Vec::new(),
        PathArguments::None => return Ok(scalar_named(&name).map_or(Ty::Struct(name), Ty::Scalar)),
        PathArguments::AngleBracketed(arguments) => arguments.args.iter().collect(),
        PathArguments::Parenthesized(_) => return refuse(),
    };
    if let Some(ty) = instance_type(&name, &arguments)? {
        return Ok(Ty::Instance(ty));
    }
    if let ("FaultSet" | "FlagSet", [GenericArgument::Const(count), GenericArgument::Const(words)]) =
        (name.as_str(), arguments.as_slice())
    {
        let count = flag_count(count)?;
        let words = flag_count(words)?;
        return if words >= count.div_ceil(FAULTS_PER_WORD) { Ok(Ty::FaultSet(count)) } else { refuse() };
    }
    // Whatever its slots, a ring has one contract, and rustc checks that they have room for it.
    let arguments = match arguments.as_slice() {
        [_, _, GenericArgument::Type(slots)] if name == "Ring" && are_slots(slots) => &arguments[..2],
        all => all,
    };
    let [GenericArgument::Type(element), rest @ ..] = arguments else { return refuse() };
    match (name.as_str(), read_type(element)?, rest) {
        ("Checked", Ty::Scalar(element), []) => Ok(Ty::Checked(element)),
        ("Option", element, []) if element.is_value() => Ok(Ty::Option(Box::new(element))),
        ("Samples", Ty::Pane(pane), []) => Ok(Ty::Samples(pane)),
        ("Trace", element, []) => Ok(Ty::Trace(Box::new(element))),
        ("Ring", Ty::Scalar(element), [GenericArgument::Const(length)]) => {
            Ok(Ty::Ring(element, number(length)?))
        }
        _ => refuse(),
    }
}

/// The path of a struct or an enum of the spec, if `path` is `types::NAME`.
pub fn declared(path: &syn::Path) -> Option<String> {
    let [module, name] = Vec::from_iter(&path.segments)[..] else { return None };
    let is_plain = path.leading_colon.is_none() && module.arguments.is_none() && name.arguments.is_none();
    (is_plain && module.ident == "types").then(|| declared_path(&name_of(&name.ident)))
}

/// Whether `length` is that of a long array, which is written with a suffix, as in `4096usize`.
///
/// The provers know only the first element of such an array, and refuse any other index. Nothing that they read takes
/// an array as a whole, except to copy it. `prove::looped` answers for all elements.
pub fn is_long(length: &syn::Expr) -> bool {
    let syn::Expr::Lit(syn::ExprLit { attrs, lit: syn::Lit::Int(number) }) = length else { return false };
    attrs.is_empty() && number.suffix() == "usize" && number.base10_digits() != "0"
}

fn flag_count(written: &syn::Expr) -> Fallible<usize> {
    match usize::try_from(number(written)?) {
        Ok(count @ ..=crate::diagnostic::limits::STREAMS) => Ok(count),
        _ => reject(line_of(written), "more flags or elements than a spec has streams"),
    }
}

/// Whether it is an integer type, or slots of lola-core with literal sizes. Any other type could hide an `impl`.
fn are_slots(ty: &syn::Type) -> bool {
    let text = ty.to_token_stream().to_string().replace(' ', "");
    let sizes = |name| text.strip_prefix("::lola_core::")?.strip_prefix(name)?.strip_suffix('>');
    let sizes = ["Bits<", "ahead::Eventually<", "ahead::Until<"].into_iter().find_map(sizes);
    scalar_named(&text).is_some()
        || sizes.is_some_and(|sizes| sizes.split(',').all(|size| size.parse::<u64>().is_ok()))
}

/// The type of `lola_core::instance` that is called `name`, if there is one.
fn instance_type(name: &str, arguments: &[&GenericArgument]) -> Fallible<Option<InstanceTy>> {
    use GenericArgument::{Const, Type as Of};
    Ok(match (name, arguments) {
        ("Moment", []) => Some(InstanceTy::Moment),
        ("Place", []) => Some(InstanceTy::Place),
        ("List", [Of(item), Const(capacity)]) => {
            Some(InstanceTy::List(Box::new(read_type(item)?), number(capacity)?))
        }
        ("Table", [Of(key), Of(instance), Const(capacity), Const(clocks)]) => {
            let parts = match read_type(key)? {
                Ty::Unit => Vec::new(),
                Ty::Tuple(parts) => parts,
                only => vec![only],
            };
            let scalar = |part| if let Ty::Scalar(ty) = part { Some(ty) } else { None };
            let key: Option<Vec<Type>> = parts.into_iter().map(scalar).collect();
            match (key, read_type(instance)?, number(capacity)?, number(clocks)?) {
                (Some(key), Ty::Struct(instance), capacity, clocks) => {
                    Some(InstanceTy::Table(TableTy { key, instance, capacity, clocks }))
                }
                _ => None,
            }
        }
        _ => None,
    })
}
