//! The `spawn`, the key and the `close` of a stream with instances.

use super::{Expander, OTHER_SHAPE, Target};
use crate::ir::{StreamId, TableId, Tree};
use crate::prove::written::graph::{Kind, Value};
use crate::prove::written::logic::Symbol;
use crate::prove::written::{Obstacle, Stated};
use crate::syntax::{ClauseKind, Parameter, Stream};

pub fn closes_without_spawn(stream: &Stream) -> bool {
    stream.clauses_of(ClauseKind::Close).next().is_some()
        && stream.clauses_of(ClauseKind::Spawn).next().is_none()
}

impl<'a> Expander<'a, '_> {
    /// The parameters of `table`, where each Bool and number is the `symbol` for its place in the key.
    pub fn key(&mut self, table: TableId, symbol: &dyn Fn(usize) -> Symbol) -> Vec<Value> {
        let spec = self.spec;
        let mut places = 0..;
        let mut leaf = |this: &mut Self, id: StreamId| {
            let term = this.terms.unknown(symbol(places.next().unwrap_or_default()), spec[id].ty, &[]);
            this.graph.add(Kind::Term(term, spec[id].ty), &[])
        };
        spec[table].key.iter().map(|parameter| self.of_tree(parameter, &mut leaf)).collect()
    }

    pub fn bind_key(
        &mut self,
        parameters: &'a [Parameter],
        table: TableId,
        symbol: &dyn Fn(usize) -> Symbol,
    ) -> Stated<()> {
        let spec = self.spec;
        if parameters.len() != spec[table].key.len() {
            return Err(Obstacle::Mismatch("its parameters"));
        }
        for ((parameter, value), key) in parameters.iter().zip(self.key(table, symbol)).zip(&spec[table].key)
        {
            self.check_type(parameter.type_name.as_ref(), &key.map(|id, _| spec[id].ty))?;
            self.bind(&parameter.name, value);
        }
        Ok(())
    }

    /// States the `spawn`, the key and the `close` of `stream`, and binds its parameters.
    pub fn lifecycle(&mut self, id: StreamId, stream: &'a Stream) -> Stated<()> {
        let spec = self.spec;
        let [spawn, close] =
            [ClauseKind::Spawn, ClauseKind::Close].map(|kind| stream.clauses_of(kind).next());
        let (spawn, table) = match (spawn, spec[id].table) {
            _ if closes_without_spawn(stream) => {
                return Err(Obstacle::Trusted("a `close` without a `spawn`", None));
            }
            (None, None) => return Ok(()),
            (Some(spawn), Some(table)) if close.is_some() == spec[table].close.is_some() => (spawn, table),
            _ => return Err(Obstacle::Mismatch("whether it has a `spawn` and a `close`")),
        };
        let always = Value::Scalar(self.graph.truth(true));
        let spawns = self.filter(spawn, None)?;
        self.context.instants = Some(spawns);
        self.define(Target::Stream(spec[table].spawn, "its `spawn`"), spawns, &always)?;
        let value = spawn.value.as_ref().map(|value| self.expr(value)).transpose()?;
        for (position, part) in spec[table].key.iter().enumerate() {
            let value = value.as_ref().ok_or(OTHER_SHAPE)?;
            let value =
                if stream.parameters.len() == 1 { value.clone() } else { self.part(value, position)? };
            self.define(Target::Stream(spec.head(part.first_leaf()), "its key"), spawns, &value)?;
        }
        if !spec[table]
            .key
            .iter()
            .flat_map(Tree::leaves)
            .eq(spec[table].parameters.iter().map(|&(_, part)| part))
        {
            return Err(Obstacle::Mismatch("its parameters"));
        }
        self.bind_key(&stream.parameters, table, &|index| Symbol::Parameter(table, index))?;
        let Some((close, closed)) = close.zip(spec[table].close) else { return Ok(()) };
        let closes = self.filter(close, Some(table))?;
        self.define(Target::Stream(closed, "its `close`"), closes, &always)
    }
}
