//! The methods of the standard library that `contracts/library.rs` cannot say in Rust.

use super::executor::Executor;
use super::integer::{IntegerType, integer_method};
use super::place::{Place, Step};
use super::term::Term;
use super::value::{Array, Value};
use super::{Fallible, refuse};

impl Executor {
    /// `receiver` is what lies at `place`.
    pub fn library_method(
        &mut self,
        call: &'static syn::ExprMethodCall,
        place: Place,
        receiver: Value,
        arguments: &[Value],
    ) -> Fallible<Value> {
        let name = call.method.to_string();
        let zero = Term::number(0);
        match (name.as_str(), &receiver, arguments) {
            ("clone", Value::Integer(..), []) => Ok(receiver),
            ("into", Value::Bool(_), []) => IntegerType::Open.cast(&receiver),
            ("min" | "max", _, [_]) if !self.derives(&receiver, "Ord")? => {
                refuse("an order that is not derived")
            }
            ("min", _, [other]) => other.clone().merged(other.below(&receiver)?, receiver),
            ("max", _, [other]) => receiver.clone().merged(other.below(&receiver)?, other.clone()),
            (_, &Value::Integer(left, ty), &[Value::Integer(right, _)]) => {
                integer_method(&name, left, ty, right)
            }
            ("unwrap_or_default", _, []) => match receiver.as_option()? {
                (is_some, Value::Reference(slice)) => {
                    let empty = slice.then(Step::Slice(zero, zero));
                    Value::Reference(slice).merged(is_some, Value::Reference(empty))
                }
                _ => refuse("the default of this type"),
            },
            ("len", Value::Array(array), []) => Ok(Value::Integer(array.len, IntegerType::Size)),
            ("get" | "get_mut", Value::Array(_), [index]) => {
                let (is_in_range, part) = self.indexed(&place, index)?;
                Value::Reference(part).some_if(is_in_range)
            }
            ("as_flattened" | "as_flattened_mut", Value::Array(rows), []) => {
                Ok(Value::Reference(place.then(Step::Flattened(rows.at(zero)?.array()?.len))))
            }
            ("iter" | "iter_mut", Value::Array(_), []) => {
                self.items(Value::Reference(place)).map(Value::Iterator)
            }
            _ => self.iterator_method(call, receiver, arguments),
        }
    }

    /// No method here leaves an iterator half used.
    fn iterator_method(
        &mut self,
        call: &'static syn::ExprMethodCall,
        iterator: Value,
        arguments: &[Value],
    ) -> Fallible<Value> {
        let site = std::ptr::from_ref(call).addr();
        match (call.method.to_string().as_str(), arguments) {
            ("rev", []) => {
                let items = self.items(iterator)?;
                Ok(Value::Iterator(Array::new(items.len, move |index| {
                    items.at(items.len.offset(-1).minus(index))
                })))
            }
            ("zip", [other]) => {
                let left = self.items(iterator)?;
                let right = self.items(other.clone())?;
                let len = left.len.least(right.len);
                Ok(Value::Iterator(Array::new(len, move |index| {
                    Ok(Value::tuple([left.at(index)?, right.at(index)?]))
                })))
            }
            ("filter_map", [Value::Function(filter)]) => {
                Ok(Value::Filtered(self.items(iterator)?, filter.clone()))
            }
            ("for_each", [Value::Function(body)]) => {
                self.each(site, iterator, |this, item| this.call(body, vec![item]))
            }
            ("fold", [first, Value::Function(join)]) => self.scoped(|this| {
                this.declare("folded".into(), first.clone());
                let folded = Place::variable(this.memory.variables.len() - 1);
                this.each(site, iterator, |this, item| {
                    let joined = this.call(join, vec![this.memory.read(&folded)?, item])?;
                    this.memory.write(&folded, this.reached, joined)?;
                    Ok(Value::unit())
                })?;
                this.memory.read(&folded)
            }),
            (name, _) => refuse(format!("the method `{name}` on this type")),
        }
    }

    /// What `into_iter` goes through.
    pub fn items(&self, iterable: Value) -> Fallible<Array> {
        match iterable {
            Value::Array(array) | Value::Iterator(array) => Ok(array),
            Value::Range(Some(start), Some(end), ty) => {
                let len = start.below(end).choose(end.minus(start), Term::number(0));
                Ok(Array::new(len, move |index| Ok(Value::Integer(start.plus(index), ty))))
            }
            Value::Reference(slice) => {
                let len = self.memory.read(&slice)?.array()?.len;
                Ok(Array::new(len, move |index| Ok(Value::Reference(slice.then(Step::Index(index))))))
            }
            _ => refuse("an iterator of this type"),
        }
    }
}
