//! Makes symbolic values of a given type, checks their types, and merges those of two branches.

use super::Executor;
use super::symbol::{Scalar, Symbol, TableCursor, U64};
use crate::ir::{Type, Value};
use crate::prove::logic::{Sort, Term, Terms, Timestamp};
use crate::prove::name_map::Owner;
use crate::prove::rust::{Fallible, InstanceTy, Ty, is_declared, reject};
use std::rc::Rc;

/// Structs nest far less deeply than this, unless one contains itself. Those of the spec cannot, and do not count.
const MOST_NESTING: usize = 6;

fn mismatch<T>(line: usize) -> Fallible<T> {
    reject(line, "a value of another type than its place needs")
}

/// The type of two values that must have the same, if either has one yet.
fn either<T: PartialEq>(a: Option<T>, b: Option<T>, line: usize) -> Fallible<Option<T>> {
    if a.is_some() && b.is_some() && a != b { mismatch(line) } else { Ok(a.or(b)) }
}

fn merged_flags(terms: &mut Terms, condition: Term, then: &[Term], otherwise: &[Term]) -> Rc<Vec<Term>> {
    Rc::new(then.iter().zip(otherwise).map(|(&a, &b)| terms.ite(condition, a, b)).collect())
}

impl Executor<'_> {
    /// A value of `ty` of which nothing is known.
    pub fn unknown(&mut self, ty: &Ty, name: &str, line: usize) -> Fallible<Symbol> {
        self.unknown_within(ty, name, Owner::default(), line, MOST_NESTING)
    }

    fn unknown_within(
        &mut self,
        ty: &Ty,
        name: &str,
        owner: Owner,
        line: usize,
        nesting: usize,
    ) -> Fallible<Symbol> {
        let mut variable =
            |suffix: &str, sort| self.terms.variable(&format!("{name}{suffix}"), sort, owner.stream);
        let mut scalar = |suffix: &str, ty| Scalar { term: variable(suffix, Sort::Of(ty)), ty };
        Ok(match *ty {
            Ty::Unit => Symbol::Unit,
            Ty::Instance(InstanceTy::List(..)) => Symbol::List(variable("", Sort::Integer)),
            Ty::Instance(_) => return reject(line, "a table, a place or a moment in this place"),
            Ty::Wide => Symbol::Wide(variable("", Sort::Integer)),
            Ty::Pane(pane) => Symbol::Pane(variable("", Sort::Integer), Some(pane)),
            Ty::Samples(pane) => Symbol::Samples(variable("", Sort::Integer), Some(pane)),
            Ty::Window(container) => Symbol::Window(
                variable(".samples", Sort::Integer),
                variable(".closed", Sort::Integer),
                Some(container),
            ),
            Ty::Scalar(ty) => Symbol::Scalar(scalar("", ty)),
            Ty::Checked(ty) => Symbol::Checked(scalar(".value", ty), scalar(".fault", Type::Bool).term),
            Ty::Option(ref ty) => {
                let is_some = scalar(".is_some", Type::Bool).term;
                Symbol::Option(is_some, Some(Rc::new(self.unknown_within(ty, name, owner, line, nesting)?)))
            }
            Ty::Tuple(ref parts) => {
                let parts = parts.iter().enumerate();
                let parts = parts.map(|(at, ty)| {
                    self.unknown_within(ty, &format!("{name}.{at}"), owner.of_part(at), line, nesting)
                });
                Symbol::Tuple(parts.collect::<Fallible<_>>()?)
            }
            Ty::Array(ref element, length) => {
                let elements = (0..length).map(|at| {
                    self.unknown_within(element, &format!("{name}[{at}]"), owner.of_part(at), line, nesting)
                });
                Symbol::Array(elements.collect::<Fallible<_>>()?)
            }
            Ty::Flags(count) | Ty::FaultSet(count) => {
                let flag = |at| {
                    self.terms.variable(
                        &format!("{name}[{at}]"),
                        Sort::Of(Type::Bool),
                        owner.of_part(at).stream,
                    )
                };
                let flags = Rc::new((0..count).map(flag).collect());
                if matches!(ty, Ty::Flags(_)) { Symbol::Flags(flags) } else { Symbol::FaultSet(flags) }
            }
            Ty::Ring(ty, depth) => {
                Symbol::Ring(Scalar { term: variable("", Sort::Array(ty)), ty }, Some(depth))
            }
            Ty::Trace(ref element) => {
                let len = scalar(".len", U64).term;
                let elements = match **element {
                    Ty::Scalar(ty) => Some(Scalar { term: variable("", Sort::Array(ty)), ty }),
                    _ => None,
                };
                self.terms.lengths.push(len);
                Symbol::Trace(len, elements)
            }
            Ty::Struct(ref structure) => {
                let is_of_spec = is_declared(structure);
                let may_nest = nesting > 0 || is_of_spec;
                let Some(definition) = self.program.structs.get(structure).filter(|_| may_nest) else {
                    return reject(line, format!("the type `{structure}`"));
                };
                let fields = definition.fields.iter().enumerate().map(|(at, (field, ty))| {
                    let (owner, nesting) = match is_of_spec {
                        true => (owner.of_part(at), nesting),
                        false if self.program.is_shipped => (Owner::default(), nesting - 1),
                        false => (self.name_map.owner(structure, field), nesting - 1),
                    };
                    self.unknown_within(ty, &format!("{name}.{field}"), owner, line, nesting)
                });
                Symbol::Struct(structure.as_str().into(), Rc::new(fields.collect::<Fallible<_>>()?))
            }
        })
    }

    /// The term of a value that must be a `ty`.
    pub fn scalar(&mut self, value: &Symbol, ty: Type, line: usize) -> Fallible<Term> {
        match (value, ty) {
            (Symbol::Scalar(scalar), _) if scalar.ty == ty => Ok(scalar.term),
            (&Symbol::Number(term), Type::Int(int)) => {
                let fits = self.terms.between(int.least(), term, int.greatest());
                self.prove(fits, "a literal may not fit its type", line);
                Ok(term)
            }
            _ => mismatch(line),
        }
    }

    /// `value` as a `ty`, with all that its type had left open.
    pub fn fitted(&mut self, value: Symbol, ty: &Ty, line: usize) -> Fallible<Symbol> {
        let fits = match (&value, ty) {
            (_, &Ty::Scalar(ty)) => {
                return Ok(Symbol::of(self.scalar(&value, ty, line)?, ty));
            }
            (&Symbol::Ring(ring, None), &Ty::Ring(ty, depth)) if ring.ty == ty => {
                return Ok(Symbol::Ring(ring, Some(depth)));
            }
            (Symbol::FaultSet(flags), &Ty::FaultSet(count)) if flags.is_empty() => {
                return Ok(Symbol::FaultSet(Rc::new(vec![Term::FALSE; count])));
            }
            (Symbol::Trace(len, elements), Ty::Trace(element)) => match (elements, &**element) {
                (None, &Ty::Scalar(ty)) if *len == Term::ZERO => {
                    let zero = self.terms.value(Value::zero(ty));
                    return Ok(Symbol::Trace(*len, Some(Scalar { term: self.terms.filled(ty, zero), ty })));
                }
                (_, &Ty::Scalar(ty)) => elements.is_some_and(|elements| elements.ty == ty),
                _ => elements.is_none(),
            },
            (&Symbol::Pane(term, own), &Ty::Pane(pane)) => {
                return Ok(Symbol::Pane(term, either(own, Some(pane), line)?));
            }
            (&Symbol::Samples(term, own), &Ty::Samples(pane)) => {
                return Ok(Symbol::Samples(term, either(own, Some(pane), line)?));
            }
            (&Symbol::Window(samples, closed, own), &Ty::Window(container)) => {
                return Ok(Symbol::Window(samples, closed, either(own, Some(container), line)?));
            }
            (Symbol::NewTable(arguments), Ty::Instance(InstanceTy::Table(table))) => {
                return self.new_table(arguments, &table.key, &table.instance, table.capacity, line);
            }
            (Symbol::Table(_), Ty::Instance(InstanceTy::Table(_)))
            | (Symbol::List(_), Ty::Instance(InstanceTy::List(..)))
            | (Symbol::Moment(_), Ty::Instance(InstanceTy::Moment))
            | (Symbol::Place(_), Ty::Instance(InstanceTy::Place)) => true,
            (Symbol::Unit, Ty::Unit) | (Symbol::Wide(_), Ty::Wide) => true,
            (Symbol::Checked(scalar, _), Ty::Checked(ty)) => scalar.ty == *ty,
            (Symbol::Option(is_some, value), Ty::Option(ty)) => {
                let value = value.as_deref().map(|value| self.fitted(value.clone(), ty, line)).transpose()?;
                return Ok(Symbol::Option(*is_some, value.map(Rc::new)));
            }
            (Symbol::Tuple(parts), Ty::Tuple(types)) if parts.len() == types.len() => {
                let parts = parts.iter().zip(types).map(|(part, ty)| self.fitted(part.clone(), ty, line));
                return parts.collect::<Fallible<_>>().map(Symbol::Tuple);
            }
            (Symbol::Array(elements), Ty::Array(ty, length)) if elements.len() == *length => {
                let elements = elements.iter().map(|element| self.fitted(element.clone(), ty, line));
                return elements.collect::<Fallible<_>>().map(Symbol::Array);
            }
            (Symbol::Flags(flags), Ty::Flags(count)) | (Symbol::FaultSet(flags), Ty::FaultSet(count)) => {
                flags.len() == *count
            }
            (Symbol::Struct(name, _), Ty::Struct(expected)) => **name == **expected,
            (Symbol::Ring(ring, depth), Ty::Ring(ty, expected)) => {
                ring.ty == *ty && *depth == Some(*expected)
            }
            _ => false,
        };
        if fits { Ok(value) } else { mismatch(line) }
    }

    /// `then` where `condition` holds, and else `otherwise`.
    pub fn merged(
        &mut self,
        condition: Term,
        then: Symbol,
        otherwise: Symbol,
        line: usize,
    ) -> Fallible<Symbol> {
        use Symbol as S;
        let terms = &mut self.terms;
        let mut choose = |a: Scalar, b: Scalar| {
            if a.ty == b.ty {
                Ok(Scalar { term: terms.ite(condition, a.term, b.term), ty: a.ty })
            } else {
                mismatch(line)
            }
        };
        Ok(match (then, otherwise) {
            (S::Unit, S::Unit) => S::Unit,
            (S::List(a), S::List(b)) => S::List(terms.ite(condition, a, b)),
            (S::Moment(a), S::Moment(b)) => S::Moment(Timestamp::choice(terms, condition, a, b)),
            (S::Place(a), S::Place(b)) => S::Place(TableCursor::merged(terms, condition, a, b)),
            (S::Table(a), S::Table(b)) => S::Table(Rc::new(self.merged_tables(condition, &a, &b, line)?)),
            (S::Scalar(a), S::Scalar(b)) => S::Scalar(choose(a, b)?),
            (S::Number(a), S::Number(b)) => S::Number(terms.ite(condition, a, b)),
            (S::Wide(a), S::Wide(b)) => S::Wide(terms.ite(condition, a, b)),
            (S::Pane(a, ty), S::Pane(b, other)) => {
                S::Pane(terms.ite(condition, a, b), either(ty, other, line)?)
            }
            (S::Samples(a, ty), S::Samples(b, other)) => {
                S::Samples(terms.ite(condition, a, b), either(ty, other, line)?)
            }
            (S::Window(a, a_closed, ty), S::Window(b, b_closed, other)) => S::Window(
                terms.ite(condition, a, b),
                terms.ite(condition, a_closed, b_closed),
                either(ty, other, line)?,
            ),
            (a @ S::Number(_), b @ S::Scalar(Scalar { ty, .. }))
            | (a @ S::Scalar(Scalar { ty, .. }), b @ S::Number(_)) => {
                let a = self.scalar(&a, ty, line)?;
                let b = self.scalar(&b, ty, line)?;
                S::Scalar(Scalar { term: self.terms.ite(condition, a, b), ty })
            }
            (S::Checked(a, a_faults), S::Checked(b, b_faults)) => {
                S::Checked(choose(a, b)?, terms.ite(condition, a_faults, b_faults))
            }
            (S::Option(a_is_some, a), S::Option(b_is_some, b)) => {
                let value = match (a, b) {
                    (Some(a), Some(b)) => {
                        Some(Rc::new(self.merged(condition, (*a).clone(), (*b).clone(), line)?))
                    }
                    (a, b) => a.or(b),
                };
                S::Option(self.terms.ite(condition, a_is_some, b_is_some), value)
            }
            (S::Tuple(a), S::Tuple(b)) => S::Tuple(self.merged_parts(condition, &a, &b, line)?.into()),
            (S::Array(a), S::Array(b)) => S::Array(self.merged_parts(condition, &a, &b, line)?.into()),
            (S::Ring(a, depth), S::Ring(b, other_depth)) if depth == other_depth => {
                S::Ring(choose(a, b)?, depth)
            }
            (S::Trace(a_len, a), S::Trace(b_len, b)) if a.is_some() == b.is_some() => {
                let elements = a.zip(b).map(|(a, b)| choose(a, b)).transpose()?;
                S::Trace(terms.ite(condition, a_len, b_len), elements)
            }
            (S::Flags(a), S::Flags(b)) if a.len() == b.len() => {
                S::Flags(merged_flags(terms, condition, &a, &b))
            }
            (S::FaultSet(a), S::FaultSet(b)) if a.len() == b.len() => {
                S::FaultSet(merged_flags(terms, condition, &a, &b))
            }
            (S::Struct(name, a), S::Struct(other_name, b)) if name == other_name => {
                S::Struct(name, Rc::new(self.merged_parts(condition, &a, &b, line)?))
            }
            _ => return mismatch(line),
        })
    }

    fn merged_parts(
        &mut self,
        condition: Term,
        then: &[Symbol],
        otherwise: &[Symbol],
        line: usize,
    ) -> Fallible<Vec<Symbol>> {
        if then.len() != otherwise.len() {
            return mismatch(line);
        }
        then.iter().zip(otherwise).map(|(a, b)| self.merged(condition, a.clone(), b.clone(), line)).collect()
    }

    pub fn field(&self, value: &Symbol, field: &str, line: usize) -> Fallible<Symbol> {
        let found = match (value, field) {
            (Symbol::Struct(name, fields), _) => {
                self.program.structs[&**name].places.get(field).map(|&place| fields[place].clone())
            }
            (Symbol::Moment(moment), "nanos") => Some(Symbol::counter(moment.nanos)),
            (Symbol::Moment(moment), "part") => Some(Symbol::counter(moment.part)),
            (Symbol::Checked(scalar, _), "value") => Some(Symbol::Scalar(*scalar)),
            (Symbol::Checked(_, fault), "fault") => Some(Symbol::bool(*fault)),
            (Symbol::Tuple(parts), _) => field.parse().ok().and_then(|at: usize| parts.get(at)).cloned(),
            _ => None,
        };
        found.map_or_else(|| reject(line, format!("the field `{field}` of a value that has none")), Ok)
    }
}
