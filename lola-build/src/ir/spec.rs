//! A spec with every name resolved, every type known and every constant replaced by its value.

use super::{Expr, Type};
use crate::diagnostic::Span;
use std::ops::Index;

/// A stream's place in [`Spec::streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId(pub usize);

#[derive(Debug, Default)]
pub struct Spec {
    /// Inputs, outputs, triggers and assumptions, in the order written.
    pub streams: Vec<Stream>,
}

#[derive(Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption.
    pub name: String,
    pub role: Role,
    pub ty: Type,
    /// Inputs have none. An assumption's is its condition, as written.
    pub expr: Option<Expr>,
    /// The whole declaration; for an input, its name.
    pub span: Span,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Trigger(Trigger),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Trigger {
    /// In the numbering that triggers and assumptions share.
    pub index: usize,
    pub message: String,
    /// An assumption raises its alarm when its condition is false.
    pub is_assumption: bool,
}

impl Spec {
    pub fn iter(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.streams.iter().enumerate().map(|(index, stream)| (StreamId(index), stream))
    }

    pub fn inputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Output)
    }

    /// Triggers and assumptions, by index.
    pub fn triggers(&self) -> impl Iterator<Item = (StreamId, &Trigger)> + Clone {
        self.iter().filter_map(|(id, stream)| match &stream.role {
            Role::Trigger(trigger) => Some((id, trigger)),
            _ => None,
        })
    }
}

impl Index<StreamId> for Spec {
    type Output = Stream;

    fn index(&self, id: StreamId) -> &Stream {
        &self.streams[id.0]
    }
}
