//! Variables, and the places in them that references point to.
//!
//! rustc has checked the borrows, so a reference is just the path to its place.

use super::term::{Term, fresh_name};
use super::value::{Array, Name, Value};
use super::{Fallible, refuse};
use std::rc::Rc;

#[derive(Clone)]
pub enum Place {
    At(Path),
    /// The first if the condition holds, and else the second.
    Either(Term, Rc<[Place; 2]>),
}

#[derive(Clone, PartialEq)]
pub struct Path {
    pub variable: usize,
    steps: Vec<Step>,
}

#[derive(Clone, PartialEq)]
pub enum Step {
    Field(Name),
    Index(Term),
    /// Its start and its length.
    Slice(Term, Term),
    /// An array of arrays of this length, seen as one.
    Flattened(Term),
}

impl Place {
    pub fn variable(variable: usize) -> Self {
        Self::At(Path { variable, steps: Vec::new() })
    }

    pub fn then(&self, step: Step) -> Self {
        match self {
            Self::Either(condition, both) => {
                Self::Either(*condition, Rc::new(both.each_ref().map(|place| place.then(step.clone()))))
            }
            Self::At(path) => {
                let mut path = path.clone();
                match (path.steps.last(), step) {
                    (Some(&Step::Flattened(width)), Step::Index(index)) => {
                        path.steps.pop();
                        path.steps.extend([index.quotient(width), index.remainder(width)].map(Step::Index));
                    }
                    (Some(&Step::Slice(outer, _)), Step::Slice(start, len)) => {
                        path.steps.pop();
                        path.steps.push(Step::Slice(outer.plus(start), len));
                    }
                    (_, step) => path.steps.push(step),
                }
                Self::At(path)
            }
        }
    }
}

#[derive(Clone, Default)]
pub struct Memory {
    pub variables: Vec<Value>,
    /// The paths that have been written to, with 0 for each index.
    pub written: Vec<Path>,
    /// So many of the first variables may not change.
    pub frozen: usize,
}

impl Memory {
    pub fn allocate(&mut self, value: Value) -> usize {
        self.variables.push(value);
        self.variables.len() - 1
    }

    pub fn read(&self, place: &Place) -> Fallible<Value> {
        match place {
            Place::Either(condition, both) => self.read(&both[0])?.merged(*condition, self.read(&both[1])?),
            Place::At(path) => path.steps.iter().try_fold(self.variables[path.variable].clone(), part),
        }
    }

    /// Writes `value` if `condition` holds.
    pub fn write(&mut self, place: &Place, condition: Term, value: Value) -> Fallible<()> {
        match place {
            _ if condition.known_truth() == Some(false) => Ok(()),
            Place::Either(choice, both) => {
                self.write(&both[0], condition.and(*choice), value.clone())?;
                self.write(&both[1], condition.and(choice.negated()), value)
            }
            Place::At(Path { variable, .. }) if *variable < self.frozen => refuse("a change in a formula"),
            Place::At(Path { variable, steps }) => {
                self.variables[*variable] =
                    stored(self.variables[*variable].clone(), steps, condition, value)?;
                let general = steps.iter().map(|step| match step {
                    Step::Index(_) => Step::Index(Term::number(0)),
                    _ => step.clone(),
                });
                self.written.push(Path { variable: *variable, steps: general.collect() });
                Ok(())
            }
        }
    }

    /// Makes what lies at `path` unknown, for every index on the way.
    pub fn forget(&mut self, path: &Path) -> Fallible<()> {
        let variable = &mut self.variables[path.variable];
        *variable = forgotten(variable.clone(), &path.steps, fresh_name("changed"), Vec::new())?;
        Ok(())
    }
}

fn part(whole: Value, step: &Step) -> Fallible<Value> {
    match *step {
        Step::Field(ref name) => whole.field(name),
        Step::Index(index) => whole.array()?.at(index),
        Step::Slice(start, len) => Ok(Value::Array(whole.array()?.slice(start, len))),
        Step::Flattened(width) => {
            let rows = whole.array()?;
            let len = rows.len.times(width);
            let element =
                move |index: Term| rows.at(index.quotient(width))?.array()?.at(index.remainder(width));
            Ok(Value::Array(Array::new(len, element)))
        }
    }
}

/// `whole`, with `value` at the end of `steps` if `condition` holds.
fn stored(whole: Value, steps: &[Step], condition: Term, value: Value) -> Fallible<Value> {
    let (target, rest) = match steps {
        [] => return value.merged(condition, whole),
        [Step::Field(name), rest @ ..] => {
            return whole.with_field(name, |field| stored(field, rest, condition, value));
        }
        [Step::Index(index), rest @ ..] => (*index, rest.to_vec()),
        [Step::Slice(start, _), Step::Index(index), rest @ ..] => (start.plus(*index), rest.to_vec()),
        _ => return refuse("an assignment to a whole slice"),
    };
    let array = whole.array()?;
    Ok(Value::Array(Array::new(array.len, move |index| {
        stored(array.at(index)?, &rest, condition.and(index.equals(target)), value.clone())
    })))
}

fn forgotten(whole: Value, steps: &[Step], name: String, indices: Vec<Term>) -> Fallible<Value> {
    match steps {
        [] => whole.unknown_like(&name, &indices),
        [Step::Field(field), rest @ ..] => {
            whole.with_field(field, |part| forgotten(part, rest, format!("{name}.{field}"), indices))
        }
        [Step::Index(_), rest @ ..] => {
            let array = whole.array()?;
            let rest = rest.to_vec();
            Ok(Value::Array(Array::new(array.len, move |index| {
                forgotten(array.at(index)?, &rest, name.clone(), [&indices, &[index][..]].concat())
            })))
        }
        &[Step::Slice(start, len), ref rest @ ..] => {
            let array = whole.array()?;
            let inside =
                forgotten(Value::Array(array.clone().slice(start, len)), rest, name, indices)?.array()?;
            Ok(Value::Array(Array::new(array.len, move |index| {
                let offset = index.minus(start);
                inside.at(offset)?.merged(offset.within(Term::number(0), len), array.at(index)?)
            })))
        }
        [Step::Flattened(_), ..] => refuse("a loop that changes part of a flattened array"),
    }
}
