//! Tuples, which `check` has split into a stream for each field.

use super::{Role, Spec, StreamId, Type};
use std::fmt;
use std::sync::Arc;

/// The shape of a value that may be a tuple, with a `T` for each Bool or number in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree<T> {
    Leaf(T),
    /// The empty tuple. Its stream is a Bool whose value nothing reads.
    Unit(T),
    Tuple(Arc<[Tree<T>]>),
}

/// A stream as it was declared. For one that is no tuple, all of this is about that stream itself.
#[derive(Clone, Debug)]
pub struct Whole {
    pub name: String,
    /// The stream with the clock and the delay of all fields, which follow it in [`Spec::streams`]. The head of an
    /// input is its first field.
    pub head: StreamId,
    /// The stream of each field. Those of an input or an output are named like `t.0`.
    pub fields: Tree<StreamId>,
}

impl<T: Copy> Tree<T> {
    pub fn leaf(&self) -> Option<T> {
        if let Self::Leaf(leaf) | Self::Unit(leaf) = self { Some(*leaf) } else { None }
    }

    pub fn at(&self, path: &[usize]) -> Option<&Self> {
        path.iter()
            .try_fold(self, |tree, &step| if let Self::Tuple(parts) = tree { parts.get(step) } else { None })
    }

    /// Builds a result from the leaves up. `leaf` gets them from left to right, each with its path.
    pub fn fold<R>(&self, leaf: &mut impl FnMut(&Self, T, &[usize]) -> R, tuple: &impl Fn(Vec<R>) -> R) -> R {
        self.fold_at(&mut Vec::new(), leaf, tuple)
    }

    fn fold_at<R>(
        &self,
        path: &mut Vec<usize>,
        leaf: &mut impl FnMut(&Self, T, &[usize]) -> R,
        tuple: &impl Fn(Vec<R>) -> R,
    ) -> R {
        match self {
            Self::Leaf(value) | Self::Unit(value) => leaf(self, *value, path),
            Self::Tuple(parts) => {
                let parts = parts.iter().enumerate().map(|(step, part)| {
                    path.push(step);
                    let result = part.fold_at(path, leaf, tuple);
                    path.pop();
                    result
                });
                tuple(parts.collect())
            }
        }
    }

    pub fn map<U>(&self, mut leaf: impl FnMut(T, &[usize]) -> U) -> Tree<U> {
        let mut each = |tree: &Self, value, path: &[usize]| match tree {
            Self::Unit(_) => Tree::Unit(leaf(value, path)),
            _ => Tree::Leaf(leaf(value, path)),
        };
        self.fold(&mut each, &|parts| Tree::Tuple(parts.into()))
    }

    /// The leaves from left to right, each with its path.
    pub fn paths(&self) -> Vec<(T, Vec<usize>)> {
        let mut all = Vec::new();
        self.fold(&mut |_, value, path| all.push((value, path.to_vec())), &drop);
        all
    }

    pub fn leaves(&self) -> Vec<T> {
        self.paths().into_iter().map(|(leaf, _)| leaf).collect()
    }

    /// As a tuple is written, with `leaf` for each Bool and number.
    pub fn written(&self, mut leaf: impl FnMut(T) -> String) -> String {
        let mut each = |tree: &Self, value, _: &[usize]| {
            if let Self::Unit(_) = tree { "()".into() } else { leaf(value) }
        };
        self.fold(&mut each, &|parts| format!("({})", parts.join(", ")))
    }
}

impl<T: Copy + fmt::Display> fmt::Display for Tree<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.written(|leaf| leaf.to_string()))
    }
}

/// The name of the field at `path`, such as `t.0.1`.
pub fn field_name(whole: &str, path: &[usize]) -> String {
    path.iter().fold(whole.to_owned(), |name, step| format!("{name}.{step}"))
}

impl Whole {
    /// Its head and its fields.
    pub fn streams(&self) -> impl Iterator<Item = StreamId> + Clone + use<> {
        let mut last = &self.fields;
        while let Tree::Tuple(parts) = last
            && let Some(part) = parts.last()
        {
            last = part;
        }
        (self.head.0..=last.leaf().unwrap_or(self.head).0).map(StreamId)
    }

    /// Where the stream `id` lies in it.
    pub fn path(&self, id: StreamId) -> Vec<usize> {
        let mut paths = self.fields.paths().into_iter();
        paths.find(|(leaf, _)| *leaf == id).map(|(_, path)| path).unwrap_or_default()
    }
}

impl Spec {
    /// The tuple whose head or field `id` is.
    pub fn tuple(&self, id: StreamId) -> Option<&Whole> {
        let earlier = self.tuples.partition_point(|tuple| tuple.head <= id);
        self.tuples[..earlier].last().filter(|tuple| tuple.streams().any(|stream| stream == id))
    }

    pub fn whole(&self, id: StreamId) -> Whole {
        let alone = || Whole { name: self[id].name.clone(), head: id, fields: Tree::Leaf(id) };
        self.tuple(id).map_or_else(alone, Whole::clone)
    }

    pub fn head(&self, id: StreamId) -> StreamId {
        self.tuple(id).map_or(id, |tuple| tuple.head)
    }

    /// What the user calls the stream, and so its faults: for a field, the name of its tuple.
    pub fn name(&self, id: StreamId) -> &str {
        self.tuple(id).map_or(&self[id].name, |tuple| &tuple.name)
    }

    pub fn type_of(&self, whole: &Whole) -> Tree<Type> {
        whole.fields.map(|id, _| self[id].ty)
    }

    /// The written streams whose role is `wanted`, with each tuple in one piece.
    pub fn wholes(&self, wanted: impl Fn(&Role) -> bool) -> Vec<Whole> {
        let mut heads: Vec<StreamId> =
            self.written().filter(|(_, stream)| wanted(&stream.role)).map(|(id, _)| self.head(id)).collect();
        heads.dedup();
        heads.into_iter().map(|head| self.whole(head)).collect()
    }

    pub fn whole_inputs(&self) -> Vec<Whole> {
        self.wholes(|role| *role == Role::Input)
    }

    pub fn whole_outputs(&self) -> Vec<Whole> {
        self.wholes(|role| *role == Role::Output)
    }

    /// The inputs and the outputs.
    pub fn whole_named(&self) -> Vec<Whole> {
        self.wholes(|role| matches!(role, Role::Input | Role::Output))
    }
}
