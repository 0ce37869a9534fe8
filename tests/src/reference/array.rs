//! Indexing an array, and reducing it to one value. Each result comes with whether it is a fault.

use super::window::{self, Samples};
use crate::model::{Binary, Reduction, Using};
use crate::{Type, Value, arithmetic};

/// The element at `index`, or the nearest one.
pub fn element(array: Value, index: Value) -> (Value, bool) {
    let elements = array.parts().expect("an array");
    let nearest = index.integer().clamp(0, elements.len() as i128 - 1);
    (elements[nearest as usize], nearest != index.integer())
}

/// `array` has the type `array_type`, and the result has the type `ty`.
pub fn reduce(reduction: Reduction, array: Value, array_type: Type, ty: Type) -> (Value, bool) {
    let elements = array.parts().expect("an array");
    let Type::Array(&element_type, _) = array_type else { panic!("{array_type} is no array") };
    let from_the_left = |op| {
        let result = elements.iter().copied().reduce(|a, b| arithmetic::binary(op, a, b, element_type).0);
        result.expect("an element")
    };
    let as_a_window = |using| {
        let samples = Samples { values: elements.to_vec(), ..Samples::default() };
        let mut fault = false;
        let result = window::aggregate(using, &samples, ty, &mut fault);
        (result.expect("an element").exact(), fault)
    };
    let position_of = |extreme| {
        let position = elements.iter().position(|&element| element == extreme);
        arithmetic::clamped(ty, position.expect("an extreme is an element") as i128)
    };
    match reduction {
        Reduction::Sum if ty.is_float() => (from_the_left(Binary::Add), false),
        Reduction::Average if ty.is_float() => {
            let count = ty.nearest(elements.len() as i128);
            arithmetic::binary(Binary::Div, from_the_left(Binary::Add), count, ty)
        }
        Reduction::Sum => as_a_window(Using::Sum),
        Reduction::Average => as_a_window(Using::Average),
        Reduction::Min => as_a_window(Using::Min),
        Reduction::Max => as_a_window(Using::Max),
        Reduction::Any => as_a_window(Using::Exists),
        Reduction::All => as_a_window(Using::Forall),
        Reduction::Count => {
            let count = elements.iter().filter(|&&element| element == Value::Bool(true)).count();
            arithmetic::clamped(ty, count as i128)
        }
        Reduction::ArgMin => position_of(from_the_left(Binary::Min)),
        Reduction::ArgMax => position_of(from_the_left(Binary::Max)),
    }
}
