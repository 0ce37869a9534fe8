//! The terms in a value, one by one.

use super::symbol::{Scalar, Symbol};
use crate::ir::Type;
use crate::prove::logic::{Join, Sort, Term};
use std::rc::Rc;

/// What kind of term a leaf of a value is.
#[derive(Clone, Copy)]
pub enum LeafKind {
    /// A flag, a list or a pane, which a loop over instances can add to.
    Gathers(Join),
    Of(Sort),
}

impl LeafKind {
    pub fn sort(self) -> Sort {
        match self {
            Self::Gathers(Join::Any) => Sort::Of(Type::Bool),
            Self::Gathers(Join::List | Join::Pane(_)) => Sort::Integer,
            Self::Of(sort) => sort,
        }
    }
}

type LeafChange<'a> = &'a mut dyn FnMut(Term, LeafKind) -> Term;

const FLAG: LeafKind = LeafKind::Gathers(Join::Any);
const INTEGER: LeafKind = LeafKind::Of(Sort::Integer);

fn scalar(Scalar { term, ty }: Scalar, change: LeafChange) -> Scalar {
    Scalar { term: change(term, if ty == Type::Bool { FLAG } else { LeafKind::Of(Sort::Of(ty)) }), ty }
}

impl Symbol {
    /// The value with each term changed. Parts that are not [plain](Self::is_plain) stay as they are.
    pub fn map(&self, change: LeafChange) -> Self {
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
            Self::Array(parts) => Self::Array(parts.iter().map(|part| part.map(change)).collect()),
            Self::Ring(ring, depth) => {
                let term = change(ring.term, LeafKind::Of(Sort::Array(ring.ty)));
                Self::Ring(Scalar { term, ..*ring }, *depth)
            }
            Self::Pane(term, Some(pane)) => {
                Self::Pane(change(*term, LeafKind::Gathers(Join::Pane(*pane))), Some(*pane))
            }
            Self::List(term) => Self::List(change(*term, LeafKind::Gathers(Join::List))),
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
            Self::Tuple(parts) | Self::Array(parts) => parts.iter().all(Self::is_plain),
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
