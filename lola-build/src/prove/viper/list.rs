//! `List`, with the contract that lola-core gives it as axioms.

use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::{IntType, Type};
use crate::prove::rust::{Fallible, Ty, reject_method};

// `#S` stands for the list's sort `#T` for its items', and `#SEEN` for their trigger.
const LIST: &str = "domain #S {
  function #S$new(): #S
  function #S$len(l: #S): Int
  function #S$get(l: #S, i: Int): #T
  function #S$push(l: #S, v: #T, capacity: Int): #S
  function #S$has(l: #S, v: #T): Bool
  function #S$precedes(l: #S, v: #T, w: #T): Bool
  axiom { #S$len(#S$new()) == 0 }
  axiom { forall l: #S :: { #S$len(l) } 0 <= #S$len(l) }
  axiom { forall l: #S, v: #T :: { #S$has(l, v) } #SEEN(v) && (#S$has(l, v) ==> 0 < #S$len(l)) }
  axiom { forall l: #S, v: #T, w: #T :: { #S$precedes(l, v, w) } #S$precedes(l, v, w) ==> #S$has(l, v) && #S$has(l, w) }
  axiom { forall l: #S, v: #T, n: Int, w: #T :: { #S$has(#S$push(l, v, n), w) }
    #S$len(l) < n ==> #S$has(#S$push(l, v, n), w) == (w == v || #S$has(l, w)) }
  axiom { forall l: #S, v: #T, n: Int, u: #T, w: #T :: { #S$precedes(#S$push(l, v, n), u, w) }
    #S$len(l) < n ==> #S$precedes(#S$push(l, v, n), u, w) == (#S$precedes(l, u, w) || (w == v && #S$has(l, u))) }
  axiom { forall l: #S, v: #T, n: Int :: { #S$push(l, v, n) } #S$len(l) < n ==> #S$len(#S$push(l, v, n)) == #S$len(l) + 1 }
  axiom { forall l: #S, v: #T, n: Int, i: Int :: { #S$get(#S$push(l, v, n), i) }
    #S$len(l) < n && 0 <= i && i <= #S$len(l) ==> #S$get(#S$push(l, v, n), i) == (i == #S$len(l) ? v : #S$get(l, i)) }
}
function #S$is_just(l: #S, condition: Bool, v: #T): Bool decreases {
  #S$len(l) == (condition ? 1 : 0) && (condition ==> #S$get(l, 0) == v)
}";

impl ViperWriter<'_> {
    pub fn list_sort(&mut self, item: &Ty, line: usize) -> Fallible<String> {
        let item = self.sort(&ViperType::Of(item.clone()), line)?;
        let trigger = self.trigger(&item, &item)?;
        self.declared(format!("List${item}"), |_, name| {
            Ok(LIST.replace("#SEEN", &trigger).replace("#T", &item).replace("#S", name))
        })
    }

    /// A method of a list with room for `capacity` items. One that changes it gives the list afterwards.
    pub fn list_method(
        &mut self,
        name: &str,
        capacity: u64,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let sort = self.sort(&arguments[0].ty, line)?;
        let texts: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        let all = texts.join(", ");
        let changed = |text| ViperExpr { text, ..arguments[0].clone() };
        Ok(match (name, texts.len()) {
            ("clear", 1) => changed(format!("{sort}$new()")),
            ("push", 2) => changed(format!("{sort}$push({all}, {capacity})")),
            ("is_just" | "precedes", 3) | ("has", 2) => {
                ViperExpr::new(format!("{sort}${name}({all})"), Ty::Scalar(Type::Bool))
            }
            ("size", 1) => {
                ViperExpr::new(format!("{sort}$len({all})"), Ty::Scalar(Type::Int(IntType::UInt64)))
            }
            _ => return reject_method(name, line),
        })
    }
}
