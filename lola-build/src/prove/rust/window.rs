//! The types of `lola_core::window`. These tables are kept apart from the emitter's on purpose.

use super::literal::number;
use super::names::scalar_named;
use super::{Container, Pane, PaneEnd, Ty, name_of};
use crate::ir::{Aggregation, Reading, Type};
use syn::{GenericArgument, PathArguments};

/// What a pane's method of this name gives.
pub fn reading(method: &str) -> Option<Reading> {
    match method {
        "value" => Some(Reading::Value),
        "has_values" => Some(Reading::HasValues),
        "excess" => Some(Reading::Excess),
        _ => None,
    }
}

pub fn is_container(name: &str) -> bool {
    matches!(name, "Counted" | "Tally" | "Medians" | "Periodic" | "Brief" | "Staggered")
}

pub fn aggregation(name: &str) -> Option<Aggregation> {
    Some(match name {
        "Count" => Aggregation::Count,
        "Sum" => Aggregation::Sum,
        "Average" => Aggregation::Average,
        "Min" => Aggregation::Min,
        "Max" => Aggregation::Max,
        "Last" => Aggregation::Last,
        "Exists" => Aggregation::Exists,
        "Forall" => Aggregation::Forall,
        "Integral" => Aggregation::Integral,
        "Variance" => Aggregation::Variance,
        "Median" => Aggregation::Median,
        _ => return None,
    })
}

/// The name and the generic arguments of `window::NAME<..>`.
fn member(ty: &syn::Type) -> Option<(String, Vec<&GenericArgument>)> {
    let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return None };
    let [module, member] = *Vec::from_iter(&path.segments).as_slice() else { return None };
    let arguments = match &member.arguments {
        PathArguments::None => Vec::new(),
        PathArguments::AngleBracketed(arguments) => arguments.args.iter().collect(),
        PathArguments::Parenthesized(_) => return None,
    };
    let is_ours = path.leading_colon.is_none() && module.ident == "window" && module.arguments.is_none();
    is_ours.then(|| (name_of(&member.ident), arguments))
}

fn scalar(ty: &syn::Type) -> Option<Type> {
    let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return None };
    scalar_named(&name_of(path.get_ident()?))
}

fn pane(ty: &syn::Type) -> Option<Pane> {
    let (name, arguments) = member(ty)?;
    let aggregation = aggregation(&name)?;
    let ty = match (aggregation, arguments.as_slice()) {
        (Aggregation::Exists | Aggregation::Forall, []) => Type::Bool,
        (_, [GenericArgument::Type(ty)]) => scalar(ty)?,
        _ => return None,
    };
    Some(Pane { aggregation, ty })
}

/// The type of a pane or a container, or `None` if `ty` is neither.
pub fn read_type(ty: &syn::Type) -> Option<Ty> {
    use GenericArgument::{Const, Type as Of};
    let (name, arguments) = member(ty)?;
    let periods = |has_tail| PaneEnd::Periods { has_tail };
    let of_values = |aggregation, ty| Some(Pane { aggregation, ty: scalar(ty)? });
    let (pane, pane_end, panes) = match (name.as_str(), arguments.as_slice()) {
        ("Tally", [Of(ty), Const(count)]) => (of_values(Aggregation::Count, ty)?, PaneEnd::Values, count),
        ("Medians", [Of(syn::Type::Array(slots))]) => {
            (of_values(Aggregation::Median, &slots.elem)?, PaneEnd::Values, &slots.len)
        }
        ("Brief", [Of(ty), Const(count)]) => (pane(ty)?, periods(false), count),
        ("Counted" | "Periodic" | "Staggered", [Of(ty), Of(syn::Type::Array(slots))]) => {
            let pane_end = if name == "Counted" { PaneEnd::Values } else { periods(name == "Staggered") };
            (pane(ty).filter(|own| pane(&slots.elem) == Some(*own))?, pane_end, &slots.len)
        }
        _ => return pane(ty).map(Ty::Pane),
    };
    Some(Ty::Window(Container { pane, pane_end, panes: number(panes).ok()? }))
}
