//! Tells the streams that differ from element to element from those that do not.

use crate::ir::{Access, Expr, ExprKind, Grouping, Role, Spec, StreamId, Tree, Value};

/// What a stream of the spec with one element is to a sweep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It is the same in all elements.
    Common,
    /// Each of so many elements has a value of its own.
    OfElement(usize),
    Index(usize),
    /// What the accumulation at this place has so far.
    Carried(usize),
    /// The result of the accumulation at this place, or whether it has faulted.
    Result(usize),
}

/// The kind of each stream. Gives `None` if one that users see as a single value differs between elements.
pub fn of_streams(spec: &Spec) -> Option<Vec<Kind>> {
    let marks = &spec.element_marks;
    let mut kinds = vec![Kind::Common; spec.streams.len()];
    spec.tuples.iter().try_for_each(|whole| mark_elements(&whole.fields, None, &mut kinds))?;
    marks.indices.iter().for_each(|&(index, length)| kinds[index.0] = Kind::Index(length));
    for (place, accumulation) in marks.accumulations.iter().enumerate() {
        kinds[accumulation.carried.0] = Kind::Carried(place);
        kinds[accumulation.next.0] = Kind::OfElement(accumulation.length);
        for result in [accumulation.result].iter().chain(&accumulation.has_faulted) {
            kinds[result.0] = Kind::Result(place);
        }
    }
    let mut readers = vec![Vec::new(); kinds.len()];
    for (reader, stream) in spec.iter().filter(|(id, _)| !matches!(kinds[id.0], Kind::Result(_))) {
        stream.expr.iter().for_each(|expr| values_read(expr, &mut |read| readers[read.0].push(reader)));
    }
    let mut pending: Vec<StreamId> = spec.iter().map(|(id, _)| id).collect();
    while let Some(read) = pending.pop() {
        let Some(length) = length_of(spec, kinds[read.0]) else { continue };
        for &reader in &readers[read.0] {
            if kinds[reader.0] == Kind::Common && spec[reader].owner().is_some_and(|owner| owner != reader) {
                kinds[reader.0] = Kind::OfElement(length);
                pending.push(reader);
            } else if kinds[reader.0] != Kind::OfElement(length) {
                return None;
            }
        }
    }
    has_common_clocks_and_messages(spec, &kinds).then_some(kinds)
}

/// How many elements have a value of their own of such a stream.
fn length_of(spec: &Spec, kind: Kind) -> Option<usize> {
    match kind {
        Kind::OfElement(length) | Kind::Index(length) => Some(length),
        Kind::Carried(place) => Some(spec.element_marks.accumulations[place].length),
        Kind::Common | Kind::Result(_) => None,
    }
}

/// `length` is that of the long array around `fields`. Gives `None` if another lies inside it.
fn mark_elements(fields: &Tree<StreamId>, length: Option<usize>, kinds: &mut [Kind]) -> Option<()> {
    let length = match fields {
        Tree::Group(Grouping::Swept(_), _) if length.is_some() => return None,
        Tree::Group(Grouping::Swept(length), _) => Some(*length),
        _ => length,
    };
    if let Some((stream, length)) = fields.leaf().zip(length) {
        kinds[stream.0] = Kind::OfElement(length);
    }
    fields.parts().iter().try_for_each(|part| mark_elements(part, length, kinds))
}

fn has_common_clocks_and_messages(spec: &Spec, kinds: &[Kind]) -> bool {
    let mut are_common = true;
    let mut note = |read: StreamId| are_common &= length_of(spec, kinds[read.0]).is_none();
    for stream in &spec.streams {
        stream.clock.iter().for_each(|clock| values_read(&clock.condition, &mut note));
        if let Role::Trigger(trigger) = &stream.role {
            trigger.arguments.iter().copied().for_each(&mut note);
        }
    }
    are_common
}

pub fn is_true(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Literal(Value::Bool(true)))
}

/// Calls `visit` with each stream whose values `expr` reads. The idle branch of a head or a field does not count.
pub fn values_read(expr: &Expr, visit: &mut dyn FnMut(StreamId)) {
    match &expr.kind {
        ExprKind::If(parts) if is_true(&parts[0]) => return values_read(&parts[1], visit),
        ExprKind::Access(stream, access) if !matches!(access, Access::IsFresh) => visit(*stream),
        _ => {}
    }
    expr.parts().for_each(|part| values_read(part, visit));
}
