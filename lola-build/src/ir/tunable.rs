//! What a `parameter` declares. The code says *tunable*, since a parameter is also a key or an argument.
//!
//! Without time a tunable is an input that the monitor fills in itself, so a stream with a delay finds the value of
//! its own position in that input's history. With time it is read as [`Instant::Tunable`](super::Instant::Tunable).

use super::{BinaryOp, EnumType, Operator, Shown, Spec, StreamId, Tree, Type, Value};
use crate::diagnostic::Span;
use std::fmt;
use std::ops::Index;
use std::sync::Arc;

/// A tunable's place in [`Spec::tunables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TunableId(pub usize);

/// One Bool, number or enum that may change between two instants.
#[derive(Clone, Debug)]
pub struct Tunable {
    /// As in `limit`, or `gains[2]` for a part of a declaration.
    pub name: String,
    pub default: Value,
    pub range: Option<ValueRange>,
    /// The stream with its value at each position. A timed spec has none.
    pub input: Option<StreamId>,
}

/// A `parameter` as it was declared.
#[derive(Clone, Debug)]
pub struct WholeTunable {
    pub name: String,
    pub fields: Tree<TunableId>,
    /// The `///` comment before it.
    pub description: Option<String>,
    pub span: Span,
}

/// `start..=end` or `start..end`, of integers or of floats.
#[derive(Clone, Copy, Debug)]
pub struct ValueRange {
    pub start: Value,
    pub end: Value,
    pub excludes_end: bool,
}

impl ValueRange {
    /// How a value in the range compares with its end.
    pub fn end_comparison(self) -> BinaryOp {
        if self.excludes_end { BinaryOp::Lt } else { BinaryOp::Le }
    }

    /// No range holds a NaN.
    pub fn holds(self, value: Value) -> bool {
        let is = |op, end: Value| {
            Operator::binary(op, value.ty(), end.ty()).apply([value, end]).value == Value::Bool(true)
        };
        is(BinaryOp::Ge, self.start) && is(self.end_comparison(), self.end)
    }
}

impl fmt::Display for ValueRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dots = if self.excludes_end { ".." } else { "..=" };
        write!(f, "{}{dots}{}", self.start, self.end)
    }
}

impl Tunable {
    pub fn ty(&self) -> Type {
        self.default.ty()
    }
}

impl Spec {
    pub fn tunables(&self) -> impl Iterator<Item = (TunableId, &Tunable)> + Clone {
        self.tunables.iter().enumerate().map(|(index, tunable)| (TunableId(index), tunable))
    }

    pub fn type_of_tunable(&self, whole: &WholeTunable) -> Tree<Type> {
        whole.fields.map(|id, _| self[id].ty())
    }

    /// The enum whose number the tunable `id` is.
    pub fn enum_of_tunable(&self, id: TunableId) -> Option<&Arc<EnumType>> {
        let earlier = self.whole_tunables.partition_point(|whole| whole.fields.first_leaf() <= id);
        let mut tree = &self.whole_tunables[..earlier].last()?.fields;
        while !tree.parts().is_empty() {
            tree = &tree.parts()[tree.parts().partition_point(|part| part.first_leaf() <= id) - 1];
        }
        tree.as_enum()
    }

    /// A value of the tunable `id` as a report prints it.
    pub fn shown_tunable(&self, id: TunableId, value: Value) -> Shown<'_> {
        Shown(value, self.enum_of_tunable(id).map(Arc::as_ref))
    }

    /// The tunable whose values an input stream has. Those streams lie in a row, in the order of the tunables.
    pub fn tunable_of(&self, input: StreamId) -> Option<TunableId> {
        let index = input.0.checked_sub(self.tunables.first()?.input?.0)?;
        (index < self.tunables.len()).then_some(TunableId(index))
    }
}

impl Index<TunableId> for Spec {
    type Output = Tunable;

    fn index(&self, id: TunableId) -> &Tunable {
        &self.tunables[id.0]
    }
}
