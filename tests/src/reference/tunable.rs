//! What `set_parameters` does.

use crate::model::{Binary, Spec, Tunable};
use crate::{Type, Value, arithmetic};

/// Takes all of `wanted`, or none if one is outside its range.
pub fn set(spec: &Spec, values: &mut Vec<Value>, wanted: &[Value]) {
    if spec.tunables.iter().zip(wanted).all(|(tunable, &value)| admits(tunable, value)) {
        *values = wanted.to_vec();
    }
}

fn admits(tunable: &Tunable, value: Value) -> bool {
    let is_ordered = |a, b| arithmetic::binary(Binary::Le, a, b, Type::Bool).0 == Value::Bool(true);
    tunable.range.is_none_or(|(low, high)| is_ordered(low, value) && is_ordered(value, high))
}
