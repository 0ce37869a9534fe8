//! The values that a test reads from a monitor: those that it expects, and those that explain a failure.

use super::portable::script::{Kind, Sources};
use crate::ir::{Expected, ExprKind, Instant, Key, Role, Spec, StreamId, Tree, TunableId, Value};
use crate::plan::Plan;
use std::collections::{BTreeMap, HashSet, VecDeque};

/// A failure shows the values of so many streams and parameters, the nearest first.
const MOST_SOURCES: usize = 12;

pub enum Probe {
    /// The part at `path` of the input or the output with this head.
    Stream { head: StreamId, key: Option<Key>, path: Vec<usize> },
    /// By its place in [`Spec::whole_tunables`].
    Parameter(usize),
}

impl Probe {
    pub fn of(expected: &Expected) -> Option<Self> {
        let Expected::Value { stream, key, path, .. } = expected else { return None };
        Some(Self::Stream { head: *stream, key: key.clone(), path: path.clone() })
    }

    /// As a test writes it, but with the variants of a key short.
    pub fn name(&self, spec: &Spec) -> String {
        match self {
            Self::Parameter(place) => spec.whole_tunables[*place].name.clone(),
            Self::Stream { head, key, path } => {
                let key =
                    key.as_ref().map(|key| format!("({})", Vec::from_iter(key.iter().map(shown)).join(", ")));
                format!(
                    "{}{}{}",
                    spec.name(*head),
                    key.unwrap_or_default(),
                    spec.whole(*head).fields.steps_to(path)
                )
            }
        }
    }

    /// By name, the probes of the `expected` values, and one for each parameter and each stream without a key.
    pub fn all<'a>(spec: &Spec, expected: impl Iterator<Item = &'a Expected>) -> BTreeMap<String, Self> {
        let heads = spec.whole_named().into_iter().map(|whole| whole.head);
        let streams = heads.filter(|&head| spec.parameters(head).is_empty());
        let streams = streams.map(|head| Self::Stream { head, key: None, path: Vec::new() });
        let parameters = (0..spec.whole_tunables.len()).map(Self::Parameter);
        streams
            .chain(parameters)
            .chain(expected.filter_map(Self::of))
            .map(|probe| (probe.name(spec), probe))
            .collect()
    }
}

/// A value as Rust's `Debug` shows that of a monitor.
pub fn shown(value: &Tree<Value>) -> String {
    let mut leaf = |tree: &Tree<Value>, value, _: &[usize]| match tree {
        Tree::Unit(_) => "()".to_owned(),
        _ => crate::ir::Shown(value, tree.as_enum().map(|declared| &**declared)).to_string(),
    };
    value.unrolled().fold(&mut leaf, &|grouping, parts| grouping.written(&parts))
}

/// Each kind of subject that the stream or trigger `id` can be.
pub fn kinds(spec: &Spec, id: StreamId) -> [Kind; 2] {
    [if spec[id].as_trigger().is_some() { Kind::Alarm } else { Kind::Value }, Kind::Fault]
}

/// The triggers and the heads of the outputs.
pub fn subjects(spec: &Spec) -> impl Iterator<Item = StreamId> {
    spec.triggers().map(|(id, _)| id).chain(spec.whole_outputs().into_iter().map(|whole| whole.head))
}

/// The streams and parameters that `subject` reads, directly or not.
pub fn sources(spec: &Spec, plan: &Plan, subject: StreamId) -> Sources {
    let mut pending = VecDeque::from_iter(spec.whole(subject).streams());
    let mut seen: HashSet<StreamId> = pending.iter().copied().collect();
    let mut probes: Vec<String> = Vec::new();
    while let Some(id) = pending.pop_front().filter(|_| probes.len() < MOST_SOURCES) {
        let is_shown = matches!(spec[id].role, Role::Input | Role::Output) && spec.parameters(id).is_empty();
        let is_stream = is_shown && spec.tunable_of(id).is_none() && spec.head(id) != subject;
        let parameters = tunables_read(spec, id).into_iter().map(|tunable| parameter_name(spec, tunable));
        for name in is_stream.then(|| spec.name(id)).into_iter().chain(parameters) {
            if !probes.iter().any(|known| known == name) {
                probes.push(name.to_owned());
            }
        }
        pending.extend(spec.read_by(id).into_iter().filter(|&read| seen.insert(read)));
    }
    Sources { probes, lookahead: plan[subject].delay }
}

fn tunables_read(spec: &Spec, id: StreamId) -> Vec<TunableId> {
    let mut read = Vec::from_iter(spec.tunable_of(id));
    for expr in spec[id].expressions() {
        expr.walk(&mut |inner| {
            if let ExprKind::Instant(Instant::Tunable(tunable)) = inner.kind {
                read.push(tunable);
            }
        });
    }
    read
}

fn parameter_name(spec: &Spec, tunable: TunableId) -> &str {
    let count = spec.whole_tunables.partition_point(|whole| whole.fields.first_leaf() <= tunable);
    &spec.whole_tunables[count - 1].name
}
