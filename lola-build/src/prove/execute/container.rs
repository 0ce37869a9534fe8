//! The methods of `Option`, and of `Ring`, `FaultSet` and `Trace` as their contracts in lola-core describe them.

use super::symbol::{Scalar, U64};
use super::{Executor, Symbol};
use crate::ir::Type;
use crate::prove::logic::{Lookahead, Quantifier, Term};
use crate::prove::rust::{Fallible, Ty, reject, reject_method};

impl Executor<'_> {
    /// The container after `push(value)`.
    pub fn pushed(&mut self, container: &Symbol, value: &Symbol, line: usize) -> Fallible<Symbol> {
        match *container {
            Symbol::Ring(ring, depth) => {
                let newest = self.scalar(value, ring.ty, line)?;
                Ok(Symbol::Ring(Scalar { term: self.terms.shift(ring.term, newest), ..ring }, depth))
            }
            Symbol::Trace(len, elements) => {
                let longer = self.terms.offset(len, 1);
                let Some(elements) = elements else { return Ok(Symbol::Trace(longer, None)) };
                let value = self.scalar(value, elements.ty, line)?;
                let term = self.terms.store(elements.term, len, value);
                Ok(Symbol::Trace(longer, Some(Scalar { term, ..elements })))
            }
            _ => reject(line, "`push` on this type"),
        }
    }

    /// The set after `note(slot, fault)`.
    pub(super) fn noted(
        &mut self,
        set: &Symbol,
        slot: &Symbol,
        fault: &Symbol,
        line: usize,
    ) -> Fallible<Symbol> {
        let Symbol::FaultSet(flags) = set else { return reject(line, "`note` on this type") };
        let slot = self.slot(flags, slot, line)?;
        let fault = self.scalar(fault, Type::Bool, line)?;
        let mut flags = flags.to_vec();
        flags[slot] = self.terms.or(flags[slot], fault);
        Ok(Symbol::FaultSet(flags.into()))
    }

    fn slot(&self, flags: &[Term], slot: &Symbol, line: usize) -> Fallible<usize> {
        let number = if let Symbol::Number(number) = *slot { self.terms.known_int(number) } else { None };
        match number.and_then(|number| usize::try_from(number).ok()) {
            Some(slot) if slot < flags.len() => Ok(slot),
            _ => reject(line, "a slot that is not a literal within its set"),
        }
    }

    pub(super) fn inspect(&mut self, name: &str, arguments: &[Symbol], line: usize) -> Fallible<Symbol> {
        use Symbol::{Number, Ring, Trace};
        match (name, arguments) {
            // Inside a loop over instances, a flag would depend on those that came before.
            ("has", [Symbol::FaultSet(flags), slot]) if self.visiting.is_empty() => {
                Ok(Symbol::bool(flags[self.slot(flags, slot, line)?]))
            }
            // The other methods make terms in which one key cannot be substituted for another.
            _ if self.program.is_shipped && !matches!(name, "get" | "is_some" | "unwrap_or") => {
                reject(line, format!("the method `{name}` in this monitor"))
            }
            ("get", [Trace(..), _]) if self.program.is_shipped => reject(line, "a trace in this monitor"),
            ("get", &[Ring(ring, Some(depth)), Number(age)]) => {
                let is_in_ring = self.terms.between(1, age, depth.into());
                self.prove(is_in_ring, "an index may be outside its ring", line);
                Ok(Symbol::Scalar(Scalar { term: self.terms.element(ring.term, age), ..ring }))
            }
            ("follows", [later, earlier, newest]) => self.follows([later, earlier], Term::TRUE, newest, line),
            ("follows_if", [later, earlier, is_pushed, newest]) => {
                let is_pushed = self.scalar(is_pushed, Type::Bool, line)?;
                self.follows([later, earlier], is_pushed, newest, line)
            }
            ("is_some", &[Symbol::Option(is_some, _)]) => Ok(Symbol::bool(is_some)),
            ("unwrap_or", [Symbol::Option(Term::FALSE, None), default]) => Ok(default.clone()),
            ("unwrap_or", &[Symbol::Option(is_some, Some(ref value)), ref default]) => {
                self.merged(is_some, (**value).clone(), default.clone(), line)
            }
            (
                "mirrors",
                &[Ring(ring, Some(depth)), Trace(len, Some(trace)), ref steps, ref delay, ref fill],
            ) if ring.ty == trace.ty => {
                let end = self.difference(steps, delay, line)?;
                let fill = self.scalar(fill, ring.ty, line)?;
                let mirrors =
                    Quantifier::Mirrors { ring: ring.term, depth, trace: trace.term, len, end, fill };
                Ok(Symbol::bool(self.terms.for_all(mirrors)))
            }
            ("holds", &[Ring(ring, Some(bound)), ref newest]) => {
                let newest = self.scalar(newest, ring.ty, line)?;
                let array = self.terms.shift(ring.term, newest);
                Ok(Symbol::bool(self.terms.holds_ahead(Lookahead {
                    array,
                    ty: ring.ty,
                    bound,
                    in_trace: None,
                })))
            }
            ("holds", &[Trace(len, Some(trace)), ref position, Number(bound)]) => {
                let Some(bound) = self.terms.known_int(bound).and_then(|bound| u64::try_from(bound).ok())
                else {
                    return reject(line, "a bound that is not a literal");
                };
                let in_trace = Some([len, self.scalar(position, U64, line)?]);
                let lookahead = Lookahead { array: trace.term, ty: trace.ty, bound, in_trace };
                Ok(Symbol::bool(self.terms.holds_ahead(lookahead)))
            }
            ("len", &[Trace(len, _)]) => Ok(Symbol::counter(len)),
            ("at" | "before" | "latest", &[Trace(len, Some(trace)), ref rest @ .., ref fill]) => {
                let position = match (name, rest) {
                    ("at", [position]) => self.scalar(position, U64, line)?,
                    ("before", [end, back]) => self.difference(end, back, line)?,
                    ("latest", []) => self.terms.offset(len, -1),
                    _ => return reject_method(name, line),
                };
                let fill = self.scalar(fill, trace.ty, line)?;
                Ok(Symbol::of(self.terms.element_or(trace.term, len, position, fill), trace.ty))
            }
            ("ends_with" | "len_without", &[Trace(len, Some(trace)), ref value]) => {
                let last = self.terms.offset(len, -1);
                let value = self.scalar(value, trace.ty, line)?;
                let latest = self.terms.element(trace.term, last);
                let both = [self.terms.less(Term::ZERO, len), self.terms.equal(latest, value)];
                let ends_with = self.terms.all(both);
                Ok(match name {
                    "ends_with" => Symbol::bool(ends_with),
                    _ => Symbol::counter(self.terms.ite(ends_with, last, len)),
                })
            }
            ("grows_from", [later, earlier, has_grown]) => {
                let has_grown = self.scalar(has_grown, Type::Bool, line)?;
                self.grows_from(later, earlier, has_grown, line).map(Symbol::bool)
            }
            // The only such trace is the driver's, of inputs. Any inputs may be there.
            ("get", &[Trace(len, None), ref position]) if self.frame.frozen.is_none() => {
                let position = self.scalar(position, U64, line)?;
                let exists = self.terms.less(position, len);
                self.prove(exists, "an index may be outside its trace", line);
                // No monitor runs the driver, so no verdict can rest on this guess at the type.
                let driver = self.running.first().filter(|outermost| outermost.path == "drive");
                match driver.filter(|_| self.running.len() == 1).and_then(|driver| driver.parameters.first())
                {
                    Some((_, Ty::Trace(inputs))) => self.unknown(inputs, "inputs", line),
                    _ => reject(line, "`get` on this trace"),
                }
            }
            ("extends", [later, earlier]) => self.extends(later, earlier, line).map(Symbol::bool),
            _ => reject_method(name, line),
        }
    }

    pub fn follows(
        &mut self,
        rings: [&Symbol; 2],
        is_pushed: Term,
        newest: &Symbol,
        line: usize,
    ) -> Fallible<Symbol> {
        match rings {
            [&Symbol::Ring(later, Some(depth)), &Symbol::Ring(earlier, other_depth)]
                if later.ty == earlier.ty && other_depth == Some(depth) =>
            {
                let newest = self.scalar(newest, later.ty, line)?;
                let [later, earlier] = [later.term, earlier.term];
                let follows = Quantifier::Follows { later, earlier, is_pushed, newest, depth };
                Ok(Symbol::bool(self.terms.for_all(follows)))
            }
            _ => reject(line, "`follows` on these types"),
        }
    }

    pub fn grows_from(
        &mut self,
        later: &Symbol,
        earlier: &Symbol,
        has_grown: Term,
        line: usize,
    ) -> Fallible<Term> {
        let (&Symbol::Trace(later_len, _), &Symbol::Trace(len, _)) = (later, earlier) else {
            return reject(line, "`grows_from` on these types");
        };
        let longer = self.terms.offset(len, 1);
        let expected = self.terms.ite(has_grown, longer, len);
        let both = [self.terms.equal(later_len, expected), self.extends(later, earlier, line)?];
        Ok(self.terms.all(both))
    }

    pub fn extends(&mut self, later: &Symbol, earlier: &Symbol, line: usize) -> Fallible<Term> {
        match (later, earlier) {
            (&Symbol::Trace(later_len, Some(later)), &Symbol::Trace(len, Some(earlier)))
                if later.ty == earlier.ty =>
            {
                let agree =
                    self.terms.for_all(Quantifier::Agree { later: later.term, earlier: earlier.term, len });
                let is_no_shorter = self.terms.at_most(len, later_len);
                Ok(self.terms.and(is_no_shorter, agree))
            }
            _ => reject(line, "`extends` on these types"),
        }
    }

    /// `a - b` over all integers.
    fn difference(&mut self, a: &Symbol, b: &Symbol, line: usize) -> Fallible<Term> {
        let a = self.scalar(a, U64, line)?;
        let b = self.scalar(b, U64, line)?;
        Ok(self.terms.subtract(a, b))
    }
}
