//! The types and the constructors of `lola_core::instance`.

use super::expression::{expr, number};
use super::item::read_type;
use super::{Callee, Expr, ExprKind, Read, Ty, line_of, unclear};
use crate::ir::Type;
use syn::GenericArgument::{self, Const, Type as Of};

/// A file that is read with its instances must import them all.
pub const NAMES: [&str; 4] = ["List", "Moment", "Place", "Table"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InstanceTy {
    /// No code of the core reads one, and the interface fixes the types of those that a user sees.
    List,
    Moment,
    Place,
    Table {
        key: Vec<Type>,
        instance: String,
        capacity: u64,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Constructor {
    List,
    Moment,
    Never,
    Nowhere,
    /// Its arguments are the new instance, the parts of a nanosecond, and then each period.
    Table,
}

/// `None` unless it is one of them.
pub fn ty(name: &str, arguments: &[&GenericArgument]) -> Read<Option<InstanceTy>> {
    Ok(match (name, arguments) {
        ("Moment", []) => Some(InstanceTy::Moment),
        ("Place", []) => Some(InstanceTy::Place),
        ("List", [Of(item), Const(capacity)]) => {
            read_type(item).and(number(capacity)).map(|_| Some(InstanceTy::List))?
        }
        ("Table", [Of(key), Of(instance), Const(capacity), Const(clocks)]) => {
            let parts = match read_type(key)? {
                Ty::Unit => Vec::new(),
                Ty::Tuple(parts) => parts,
                only => vec![only],
            };
            let scalar = |part| if let Ty::Scalar(ty) = part { Some(ty) } else { None };
            let key: Option<Vec<Type>> = parts.into_iter().map(scalar).collect();
            match (key, read_type(instance)?, number(clocks).and(number(capacity))?) {
                (Some(key), Ty::Struct(instance), capacity) => {
                    Some(InstanceTy::Table { key, instance, capacity })
                }
                _ => None,
            }
        }
        _ => None,
    })
}

pub fn new_table(newborn: &syn::Expr, periods: &syn::Expr, parts: &syn::Expr) -> Read<ExprKind> {
    let ExprKind::Flags(periods) = expr(periods)?.kind else {
        return unclear(line_of(periods), "periods that are not written out");
    };
    let arguments: Vec<Expr> = [expr(newborn)?, expr(parts)?].into_iter().chain(periods).collect();
    Ok(ExprKind::Call(Callee::Instance(Constructor::Table), arguments))
}
