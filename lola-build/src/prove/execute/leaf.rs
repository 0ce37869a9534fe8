//! The terms in a value, one by one.

use super::{Scalar, Symbol};
use crate::ir::Type;
use crate::prove::logic::{Join, Sort, Term};
use std::rc::Rc;

/// What a term is to its value.
#[derive(Clone, Copy)]
pub enum Leaf {
    /// A loop over instances can gather into it.
    Gathers(Join),
    Of(Sort),
}

impl Leaf {
    pub fn sort(self) -> Sort {
        match self {
            Self::Gathers(Join::Any) => Sort::Of(Type::Bool),
            Self::Gathers(Join::List | Join::Pane(_)) => Sort::Integer,
            Self::Of(sort) => sort,
        }
    }
}

type Change<'a> = &'a mut dyn FnMut(Term, Leaf) -> Term;

const FLAG: Leaf = Leaf::Gathers(Join::Any);
const INTEGER: Leaf = Leaf::Of(Sort::Integer);

fn scalar(Scalar { term, ty }: Scalar, change: Change) -> Scalar {
    Scalar { term: change(term, if ty == Type::Bool { FLAG } else { Leaf::Of(Sort::Of(ty)) }), ty }
}

impl Symbol {
    /// With each term changed, but for those in the values that are not [plain](Self::is_plain).
    pub fn map(&self, change: Change) -> Self {
        match self {
            Self::Scalar(value) => Self::Scalar(scalar(*value, change)),
            Self::Checked(value, fault) => Self::Checked(scalar(*value, change), change(*fault, FLAG)),
            Self::Flags(flags) => {
                Self::Flags(Rc::new(flags.iter().map(|&flag| change(flag, FLAG)).collect()))
            }
            Self::FaultSet(flags) => {
                Self::FaultSet(Rc::new(flags.iter().map(|&flag| change(flag, FLAG)).collect()))
            }
            Self::Struct(name, fields) => {
                Self::Struct(name.clone(), Rc::new(fields.iter().map(|field| field.map(change)).collect()))
            }
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(|part| part.map(change)).collect()),
            Self::Ring(ring, depth) => {
                let term = change(ring.term, Leaf::Of(Sort::Array(ring.ty)));
                Self::Ring(Scalar { term, ..*ring }, *depth)
            }
            Self::Pane(term, Some(pane)) => {
                Self::Pane(change(*term, Leaf::Gathers(Join::Pane(*pane))), Some(*pane))
            }
            Self::List(term) => Self::List(change(*term, Leaf::Gathers(Join::List))),
            Self::Window(samples, closed, container) => {
                Self::Window(change(*samples, INTEGER), change(*closed, INTEGER), *container)
            }
            _ => self.clone(),
        }
    }

    /// Whether [`Self::map`] comes to all its terms.
    pub fn is_plain(&self) -> bool {
        match self {
            Self::Struct(_, fields) => fields.iter().all(Self::is_plain),
            Self::Tuple(parts) => parts.iter().all(Self::is_plain),
            Self::Unit | Self::Scalar(_) | Self::Checked(..) | Self::Flags(_) | Self::FaultSet(_) => true,
            Self::Ring(..) | Self::Pane(_, Some(_)) | Self::List(_) | Self::Window(..) => true,
            _ => false,
        }
    }

    pub fn leaves(&self) -> Vec<Term> {
        let mut leaves = Vec::new();
        self.map(&mut |term, _| {
            leaves.push(term);
            term
        });
        leaves
    }
}
