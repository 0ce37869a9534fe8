//! Tuples, arrays and structs, which `check` has split into a stream for each field.

use super::{EnumType, Role, Shown, Spec, StreamId, Tree, Type, Value};
use std::sync::Arc;

/// A stream as it was declared. For a Bool or a number, all of this is about that stream itself.
#[derive(Clone, Debug)]
pub struct Whole {
    pub name: String,
    /// The stream with the clock and the delay of all fields, which follow it in [`Spec::streams`]. The head of an
    /// input is its first field.
    pub head: StreamId,
    /// The stream of each field. Those of an input or an output are named like `t.0`, `cells[3]` and `accel.x`.
    pub fields: Tree<StreamId>,
}

impl Whole {
    /// Its head and its fields.
    pub fn streams(&self) -> impl DoubleEndedIterator<Item = StreamId> + Clone + use<> {
        (self.head.0..=self.last().0).map(StreamId)
    }

    fn last(&self) -> StreamId {
        last_field(&self.fields)
    }

    /// Where the stream `id` lies in it. The path of a head that is no field is empty.
    pub fn path(&self, id: StreamId) -> Vec<usize> {
        let mut path = Vec::new();
        let mut tree = &self.fields;
        loop {
            let step = tree.parts().partition_point(|part| last_field(part) < id);
            let Some(part) = tree.parts().get(step) else { break };
            path.push(step);
            tree = part;
        }
        if tree.leaf() == Some(id) { path } else { Vec::new() }
    }
}

fn last_field(tree: &Tree<StreamId>) -> StreamId {
    match tree {
        Tree::Leaf(id) | Tree::Unit(id) | Tree::Enum(id, _) => *id,
        Tree::Group(_, parts) => last_field(&parts[parts.len() - 1]),
    }
}

impl Spec {
    /// The tuple, array, struct or enum whose head or field `id` is.
    pub fn tuple(&self, id: StreamId) -> Option<&Whole> {
        let earlier = self.tuples.partition_point(|tuple| tuple.head <= id);
        self.tuples[..earlier].last().filter(|tuple| id <= tuple.last())
    }

    pub fn whole(&self, id: StreamId) -> Whole {
        let alone = || Whole { name: self[id].name.clone(), head: id, fields: Tree::Leaf(id) };
        self.tuple(id).map_or_else(alone, Whole::clone)
    }

    /// The enum whose number the stream `id` holds.
    pub fn enum_of(&self, id: StreamId) -> Option<&Arc<EnumType>> {
        if let Some(tunable) = self.tunable_of(id) {
            return self.enum_of_tunable(tunable);
        }
        let whole = self.tuple(id)?;
        whole.fields.at(&whole.path(id))?.as_enum()
    }

    /// A value of the stream `id` as a report prints it.
    pub fn shown(&self, id: StreamId, value: Value) -> Shown<'_> {
        Shown(value, self.enum_of(id).map(Arc::as_ref))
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
