//! `Ring` and `Trace`, with the contracts that lola-core gives them as axioms, and `FaultSet` as a record.

use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::{IntType, Type};
use crate::prove::rust::{Fallible, InstanceTy, Ty, reject_method};

// `#S` stands for the container's sort and `#T` for its elements'.
const RING: &str = "domain #S {
  function #S$new(v: #T): #S
  function #S$get(r: #S, age: Int): #T
  function #S$push(r: #S, v: #T): #S
  axiom { forall v: #T, age: Int :: { #S$get(#S$new(v), age) } #S$get(#S$new(v), age) == v }
  axiom { forall r: #S, v: #T, age: Int :: { #S$get(#S$push(r, v), age) } #S$get(#S$push(r, v), age) == (age == 1 ? v : #S$get(r, age - 1)) }
}
function #S$read(r: #S, age: Int, depth: Int): #T requires 1 <= age && age <= depth decreases { #S$get(r, age) }
function #S$is_filled(r: #S, v: #T, depth: Int): Bool decreases {
  forall age: Int :: { #S$get(r, age) } 1 <= age && age <= depth ==> #S$get(r, age) == v
}
function #S$follows_if(r: #S, earlier: #S, pushed: Bool, v: #T, depth: Int): Bool decreases {
  forall age: Int :: { #S$get(r, age) } 1 <= age && age <= depth
    ==> #S$get(r, age) == (!pushed ? #S$get(earlier, age) : age == 1 ? v : #S$get(earlier, age - 1))
}
function #S$mirrors(r: #S, t: Trace$#T, steps: Int, delay: Int, fill: #T, depth: Int): Bool decreases {
  forall age: Int :: { #S$get(r, age) } 1 <= age && age <= depth ==> #S$get(r, age) == Trace$#T$at(t, steps - delay - age, fill)
}";

const TRACE: &str = "domain #S {
  function #S$new(): #S
  function #S$len(t: #S): Int
  function #S$get(t: #S, i: Int): #T
  function #S$push(t: #S, v: #T): #S
  axiom { #S$len(#S$new()) == 0 }
  axiom { forall t: #S :: { #S$len(t) } 0 <= #S$len(t) }
  axiom { forall t: #S, v: #T :: { #S$push(t, v) } #S$len(#S$push(t, v)) == #S$len(t) + 1 }
  axiom { forall t: #S, v: #T, i: Int :: { #S$get(#S$push(t, v), i) } #S$get(#S$push(t, v), i) == (i == #S$len(t) ? v : #S$get(t, i)) }
}
function #S$read(t: #S, i: Int): #T requires 0 <= i && i < #S$len(t) #READ
function #S$at(t: #S, i: Int, fill: #T): #T decreases { 0 <= i && i < #S$len(t) ? #S$get(t, i) : fill }
function #S$ends_with(t: #S, v: #T): Bool decreases { 0 < #S$len(t) && #S$get(t, #S$len(t) - 1) == v }
function #S$extends(t: #S, earlier: #S): Bool decreases {
  #S$len(earlier) <= #S$len(t) && forall i: Int :: { #S$get(t, i) } 0 <= i && i < #S$len(earlier) ==> #S$get(t, i) == #S$get(earlier, i)
}";

// `#Z` stands for the zero of `#T`.
const AHEAD: &str = "domain #S {
  function #S$ring(r: Ring$#T, v: #T, bound: Int): Bool
  function #S$trace(t: Trace$#T, first: Int, bound: Int): Bool
  axiom { forall r: Ring$#T, v: #T, t: Trace$#T, first: Int, bound: Int :: { #S$ring(r, v, bound), #S$trace(t, first, bound) }
    (forall i: Int :: { Trace$#T$get(t, i) } first <= i && i <= first + bound ==>
      (0 <= i && i < Trace$#T$len(t) ? Trace$#T$get(t, i) : #Z) == (i == first + bound ? v : Ring$#T$get(r, first + bound - i)))
    ==> #S$ring(r, v, bound) == #S$trace(t, first, bound) }
}";

/// Whether a container's method of this name takes `&mut self`.
pub fn changes_container(method: &str) -> bool {
    matches!(
        method,
        "push" | "push_if" | "add" | "clear" | "close" | "spawn" | "pass" | "note" | "note_without_jump"
    )
}

impl ViperWriter<'_> {
    pub fn ring_sort(&mut self, ty: Type) -> Fallible<String> {
        self.trace_sort(&Ty::Scalar(ty), 0)?;
        let element = self.scalar_sort(ty)?;
        self.declared(format!("Ring${element}"), |_, name| {
            Ok(RING.replace("#T", &element).replace("#S", name))
        })
    }

    fn ahead_domain(&mut self, ty: Type) -> Fallible<String> {
        self.ring_sort(ty)?;
        let element = self.scalar_sort(ty)?;
        let zero = if ty == Type::Bool { "false" } else { "0" };
        self.declared(format!("Ahead${element}"), |_, name| {
            Ok(AHEAD.replace("#T", &element).replace("#S", name).replace("#Z", zero))
        })
    }

    pub fn trace_sort(&mut self, ty: &Ty, line: usize) -> Fallible<String> {
        let element = self.sort(&ViperType::Of(ty.clone()), line)?;
        self.declared(format!("Trace${element}"), |writer, name| {
            // Nothing is said of the driver's inputs but that they are of their types.
            let read = match ty {
                Ty::Struct(_) => format!(
                    "ensures {} decreases",
                    writer.well_typed(&ViperExpr::new("result".into(), ty.clone()), line)?
                ),
                _ => "decreases { #S$get(t, i) }".into(),
            };
            Ok(TRACE.replace("#READ", &read).replace("#T", &element).replace("#S", name))
        })
    }

    /// A method of a container. One that changes it gives the container afterwards.
    pub fn container_method(
        &mut self,
        name: &str,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let refuse = || reject_method(name, line);
        let ViperType::Of(container) = &arguments[0].ty else { return refuse() };
        let sort = self.sort(&arguments[0].ty, line)?;
        let texts: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        let all = texts.join(", ");
        let truth = Ty::Scalar(Type::Bool);
        let (text, ty) = match (container, name, texts.as_slice()) {
            (Ty::Ring(..) | Ty::Trace(_), "push", [_, _]) => {
                (format!("{sort}$push({all})"), container.clone())
            }
            (Ty::Ring(ty, depth), "get", [_, _]) => (format!("{sort}$read({all}, {depth})"), Ty::Scalar(*ty)),
            (Ty::Pane(_) | Ty::Window(_) | Ty::Samples(_), ..) => {
                return self.window_method(name, container, arguments, line);
            }
            (&Ty::Instance(InstanceTy::List(_, capacity)), ..) => {
                return self.list_method(name, capacity, arguments, line);
            }
            (Ty::Instance(InstanceTy::Table(table)), ..) => {
                return self.table_method(name, table, arguments, line);
            }
            (Ty::Instance(InstanceTy::Place), "exists", [_]) => (format!("Place$exists({all})"), truth),
            (Ty::Ring(_, depth), "is_filled", [_, _]) => (format!("{sort}$is_filled({all}, {depth})"), truth),
            (Ty::Option(_), "is_some", [option]) => (format!("({option} != {sort}$none())"), truth),
            (Ty::Option(ty), "unwrap_or", [option, default]) => {
                (format!("({option} != {sort}$none() ? ({option}).{sort}$value : {default})"), (**ty).clone())
            }
            (Ty::Ring(_, depth), "follows", [later, earlier, newest]) => {
                (format!("{sort}$follows_if({later}, {earlier}, true, {newest}, {depth})"), truth)
            }
            (Ty::Ring(_, depth), "follows_if" | "mirrors", _) => {
                (format!("{sort}${name}({all}, {depth})"), truth)
            }
            (&Ty::Ring(ty, bound), "holds", [_, _]) => {
                (format!("{}$ring({all}, {bound})", self.ahead_domain(ty)?), truth)
            }
            (Ty::Trace(element), "holds", [_, _, _]) => {
                let Ty::Scalar(ty) = **element else { return refuse() };
                (format!("{}$trace({all})", self.ahead_domain(ty)?), truth)
            }
            (Ty::FaultSet(_), "has", [_, slot]) => return self.field(&arguments[0], slot, line),
            (Ty::FaultSet(_), "note" | "note_without_jump", [_, slot, fault]) => {
                let either = format!("({} || {fault})", self.field(&arguments[0], slot, line)?.text);
                (self.updated(&arguments[0], &[(*slot).into()], &either, line)?, container.clone())
            }
            (Ty::Trace(_), "len", [_]) => {
                (format!("{sort}$len({all})"), Ty::Scalar(Type::Int(IntType::UInt64)))
            }
            (Ty::Trace(ty), "get", [_, _]) => (format!("{sort}$read({all})"), (**ty).clone()),
            (Ty::Trace(ty), "at", [_, _, _]) => (format!("{sort}$at({all})"), (**ty).clone()),
            (Ty::Trace(ty), "before", [trace, end, back, fill]) => {
                (format!("{sort}$at({trace}, {end} - {back}, {fill})"), (**ty).clone())
            }
            (Ty::Trace(_), "push_if", [trace, condition, value]) => {
                (format!("({condition} ? {sort}$push({trace}, {value}) : {trace})"), container.clone())
            }
            (Ty::Trace(ty), "latest", [trace, fill]) => {
                (format!("{sort}$at({trace}, {sort}$len({trace}) - 1, {fill})"), (**ty).clone())
            }
            (Ty::Trace(_), "ends_with", [_, _]) => (format!("{sort}$ends_with({all})"), truth),
            (Ty::Trace(_), "len_without", [trace, _]) => (
                format!("({sort}$len({trace}) - ({sort}$ends_with({all}) ? 1 : 0))"),
                Ty::Scalar(Type::Int(IntType::UInt64)),
            ),
            (Ty::Trace(_), "grows_from", [later, earlier, has_grown]) => {
                let is_as_long =
                    format!("{sort}$len({later}) == {sort}$len({earlier}) + ({has_grown} ? 1 : 0)");
                (format!("({is_as_long} && {sort}$extends({later}, {earlier}))"), truth)
            }
            (Ty::Trace(_), "extends", [_, _]) => (format!("{sort}$extends({all})"), truth),
            _ => return refuse(),
        };
        Ok(ViperExpr::new(text, ty))
    }
}
