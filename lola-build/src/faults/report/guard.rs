//! The words for a fault that a [`Guard`] stands for. None of them speaks of its division.

use crate::diagnostic::quoted;
use crate::ir::{Fault, Guard, IntType};

/// What goes wrong, as a verb.
pub fn what_goes_wrong(guard: &Guard) -> String {
    match guard {
        Guard::Index { length } => format!("have an index outside its array of {length}"),
        Guard::Variant(declared) => format!("cast a number without a variant to {}", declared.name),
        Guard::ClampBounds => "have bounds of `clamp` that are not in order".to_owned(),
    }
}

/// What happened at `place`, and what the monitor goes on with.
pub fn label(guard: &Guard, fault: &Fault, place: &str) -> String {
    let value = fault.operands[0].bits();
    match guard {
        Guard::Index { length } => {
            format!(
                "the index {value} at {place}, which gives element {}",
                value.clamp(0, *length as i128 - 1)
            )
        }
        Guard::Variant(declared) => {
            format!("the number {value} at {place}, which gives {}", declared.fallback().name)
        }
        Guard::ClampBounds => format!("`low <= high` is false at {place}"),
    }
}

/// The condition under which `index`, which has the type `ty`, is inside an array.
pub fn is_inside(index: &str, ty: IntType, length: usize) -> String {
    let lower = ty.is_signed().then(|| format!("{index} >= 0"));
    let upper = ty.holds(length as i128).then(|| format!("{index} < {length}"));
    Vec::from_iter(lower.into_iter().chain(upper)).join(" && ")
}

/// Advice that needs no witness.
pub fn advice(guard: &Guard) -> String {
    match guard {
        Guard::Index { length } => format!("keep the index in `0..{length}`, with `clamp` or an `assume`"),
        Guard::Variant(declared) => {
            let name = quoted(&declared.name);
            format!(
                "end {name} with a variant `Other = _` for all other numbers, or test the number before the `cast`"
            )
        }
        Guard::ClampBounds => {
            "order the bounds with `min` and `max`, or add an `assume` that they are in order and not NaN"
                .to_owned()
        }
    }
}
