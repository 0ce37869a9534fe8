//! Grows streams with `spawn` and `close`, the accesses to their instances, and formatted messages.

use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::Family;
use super::timed::{self, Extras};
use crate::model::{Binary, Clause, Expr, Kind, Over, Pacing, Purpose, Read, Role, Spec};
use crate::{Type, Value};

/// Names that an instance cannot have, since with a key after them they would read as a call.
const CALLED: [&str; 12] =
    ["min", "int", "now", "delta", "once", "always", "since", "until", "rise", "f0", "held", "silent"];

/// A valid timed spec with instances. Some have formatted messages, functions and temporal operators.
pub fn instance_spec(seed: u64) -> Spec {
    grow(seed, false)
}

/// As [`instance_spec`], with tuples as values and in keys.
pub fn instance_tuple_spec(seed: u64) -> Spec {
    grow(seed, true)
}

fn grow(seed: u64, tuples: bool) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let shape = Shape {
        inputs: shape.inputs.clamp(2, 3),
        outputs: rng.usize(3..=5),
        triggers: rng.usize(1..=2),
        depth: rng.u32(1..=2),
        past: shape.past.min(5),
        math: false,
        ..shape
    };
    timed::grow(
        rng,
        &shape,
        Extras { operands: seed.is_multiple_of(3), instances: true, tuples, ..Extras::default() },
    )
}

impl Grower<'_> {
    pub(super) fn family(&self, stream: usize) -> Option<usize> {
        self.families.as_ref()?.all.iter().position(|family| family.members.contains(&stream))
    }

    fn families(&mut self) -> &mut Vec<Family> {
        &mut self.families.as_mut().expect("a spec with instances").all
    }

    fn own_family(&self) -> Option<&Family> {
        Some(&self.families.as_ref()?.all[self.family(self.reader?)?])
    }

    /// Often makes `stream` a spawned one, and always the first output. Gives the pacing of its `spawn`.
    pub(super) fn plan_family(&mut self, stream: usize) -> Option<Pacing> {
        let count = self.families.as_ref()?.all.len();
        let may_spawn = matches!(
            self.spec.streams[stream].role,
            Role::Output | Role::Trigger { is_assumption: false, .. }
        );
        // The last output is left for what the instances add up to.
        let is_last = self.ranks[stream] + 1 == self.shape.inputs + self.shape.outputs;
        if !may_spawn || is_last || count > 0 && self.chance(40) {
            return None;
        }
        let index = if count > 0 && self.chance(65) { self.rng.usize(..count) } else { self.new_family() };
        let family = &mut self.families()[index];
        family.members.push(stream);
        let parameters = family.key.iter().map(|part| part.ty).collect();
        let capacity = family.capacity;
        let pacing = family.spawn_pacing.clone();
        let may_differ = !family.key.is_empty();
        let capacity = if may_differ && self.chance(15) { Some(self.rng.usize(1..=4)) } else { capacity };
        self.spec.streams[stream].parameters = parameters;
        self.spec.streams[stream].capacity = capacity;
        if CALLED.contains(&self.spec.streams[stream].name.as_str()) {
            self.spec.streams[stream].name = format!("s{stream}");
        }
        Some(pacing)
    }

    /// Adds a family, and returns its index. It often has the key of an earlier family, so that it can take
    /// local windows over instances that close.
    fn new_family(&mut self) -> usize {
        let earlier = self.families().first().map(|first| (first.key.clone(), first.spawn_pacing.clone()));
        let (key, spawn_pacing) = earlier.filter(|_| self.chance(60)).unwrap_or_else(|| self.key());
        let capacity =
            pick(&mut self.rng, &[None, Some(1), Some(2), Some(3), Some(5)]).filter(|_| !key.is_empty());
        self.families().push(Family {
            members: Vec::new(),
            key,
            capacity,
            spawn_pacing,
            clauses: Vec::new(),
        });
        self.families().len() - 1
    }

    /// The key that a new `spawn` gives, and the pacing of that `spawn`.
    fn key(&mut self) -> (Vec<Expr>, Pacing) {
        let mut inputs: Vec<usize> =
            (0..self.ranks.len()).filter(|&at| self.ranks[at] < self.shape.inputs).collect();
        self.rng.shuffle(&mut inputs);
        inputs.truncate(pick(&mut self.rng, &[0, 1, 1, 1, 2]));
        let is_periodic = self.chance(15);
        let events =
            inputs.iter().map(|&input| Pacing::Input(input)).reduce(timed::both).filter(|_| !is_periodic);
        let spawn_pacing = events.unwrap_or_else(|| self.pacing(is_periodic));
        let key = inputs.into_iter().map(|input| {
            let ty = self.spec.streams[input].ty;
            let held =
                is_periodic.then(|| Expr::read(ty, input, Read::Hold, Some(self.literal_or_constant(ty))));
            self.key_part(held.unwrap_or(Expr::access(ty, input, 0, None)))
        });
        (key.collect(), spawn_pacing)
    }

    /// One part of a key, made from `source`. It mostly has few values, so that keys come again, and may fault.
    fn key_part(&mut self, source: Expr) -> Expr {
        let ty = source.ty;
        let number = |value| Expr::literal(ty, ty.nearest(value));
        match ty {
            Type::Tuple(_) | Type::Array(..) | Type::Struct(_) => self.key_with_parts(source),
            Type::Float32 | Type::Float64 => Expr::binary(Binary::Gt, source, number(3)),
            Type::Int(_) | Type::UInt(_) if self.chance(20) => Expr::binary(Binary::Div, number(3), source),
            Type::Int(_) | Type::UInt(_) if self.chance(80) => {
                Expr::binary(Binary::Rem, source, number(self.rng.i128(2..=4)))
            }
            _ => source,
        }
    }

    /// A key of the same shape as `source`, or of a part of it if it is large. Floats become Bools.
    fn key_with_parts(&mut self, source: Expr) -> Expr {
        let types = source.ty.parts().expect("a value with parts");
        if source.ty.columns("").len() > 5 {
            let part = source.field(self.rng.usize(..types.len()));
            return self.key_part(part);
        }
        let parts = Vec::from_iter((0..types.len()).map(|at| self.key_part(source.clone().field(at))));
        match source.ty {
            Type::Array(_, length) => Expr::assembled(Type::array(parts[0].ty, length), parts),
            _ if parts.iter().map(|part| part.ty).eq(types) => Expr::assembled(source.ty, parts),
            Type::Struct(_) => parts[0].clone(),
            _ => Expr::tuple(parts),
        }
    }

    fn own_key(&self) -> Vec<Expr> {
        let parameters = self.reader.map_or(&[][..], |reader| &self.spec.streams[reader].parameters);
        parameters.iter().enumerate().map(|(at, &ty)| Expr { ty, kind: Kind::Key(at) }).collect()
    }

    fn may_use(&self, key: &[Expr]) -> bool {
        key.iter().flat_map(Expr::accesses).all(|(_, stream)| self.is_synchronous(stream))
    }

    /// The conjuncts of a filter that choose the instance whose key the event carries, or at times none.
    pub(super) fn key_conjuncts(&mut self) -> Vec<Expr> {
        let key = self.own_family().map(|family| family.key.clone()).filter(|key| self.may_use(key));
        let key = key.filter(|_| self.purpose() != Purpose::Spawn && self.chance(70)).unwrap_or_default();
        let mut pairs: Vec<(Expr, Expr)> = self.own_key().into_iter().zip(key).collect();
        let mut conjuncts = Vec::new();
        while let Some((own, given)) = pairs.pop() {
            match given.kind {
                Kind::Tuple(fields) | Kind::Array(fields) | Kind::Struct(fields)
                    if matches!(own.ty, Type::Tuple(_)) || self.rng.bool() =>
                {
                    pairs.extend(
                        fields.into_iter().enumerate().map(|(at, field)| (own.clone().field(at), field)),
                    );
                }
                _ if self.rng.bool() => conjuncts.push(Expr::binary(Binary::Eq, own, given)),
                _ => conjuncts.push(Expr::binary(Binary::Eq, given, own)),
            }
        }
        conjuncts
    }

    /// Whether the clause that is being grown is the `close` of `stream` too, and so may read it as it likes.
    pub(super) fn closes_with(&self, stream: usize) -> bool {
        self.purpose() == Purpose::Close && self.own_family().is_some_and(|own| own.members.contains(&stream))
    }

    /// Whether `clause` needs an `@`. The reference infers no pacing from instances that may have been spawned
    /// at another time, or are still to be grown.
    pub(super) fn must_say_pacing(&self, clause: &Clause) -> bool {
        let Some(Family { members, capacity, .. }) = self.own_family() else { return false };
        members.iter().any(|&member| self.spec.streams[member].capacity != *capacity)
            || clause.synchronous().into_iter().any(|stream| self.closes_with(stream))
    }

    fn visited_key(&self) -> Vec<Expr> {
        let visited = self.families.as_ref().and_then(|families| families.visited);
        let parameters = visited.iter().flat_map(|&stream| &self.spec.streams[stream].parameters);
        parameters.enumerate().map(|(at, &ty)| Expr { ty, kind: Kind::Visited(at) }).collect()
    }

    /// At times a parameter, or an aggregation over instances. It may have another type than `ty`.
    pub(super) fn of_instances(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        self.families.as_ref().and(self.reader).filter(|_| !self.is_in_signal())?;
        let visited = self.visited_key();
        if !visited.is_empty() && self.chance(50) {
            return self.rng.choice(visited);
        } else if self.purpose() != Purpose::Spawn && self.chance(20) {
            return self.rng.choice(self.own_key());
        }
        let (stream, over) = self.instances_to_aggregate(ty)?;
        let part = self.part(stream, ty);
        let using = self.exact_aggregation(&part, over);
        Some(self.window(part, over, using, ty, depth))
    }

    /// At times a stream to aggregate over, and which of its instances.
    pub(super) fn instances_to_aggregate(&mut self, ty: Type) -> Option<(usize, Over)> {
        self.families.as_ref().filter(|families| families.visited.is_none())?;
        let over =
            *[Over::AllInstances, Over::AllInstances, Over::FreshInstances].get(self.rng.usize(..9))?;
        let stream = self.source(ty, |grower, stream| {
            grower.family(stream).is_some()
                && grower.is_earlier(stream)
                && (over == Over::AllInstances || grower.shares_instants(stream))
        })?;
        Some((stream, over))
    }

    /// The condition after `where:` in an aggregation over the instances of `stream`, or at times none.
    pub(super) fn instance_condition(&mut self, stream: usize) -> Option<Expr> {
        if self.spec.streams[stream].parameters.is_empty() || self.chance(55) {
            return None;
        }
        // It has no past, and shares no expression with what is around it.
        let operands = self.operands.take();
        let grown = std::mem::take(&mut self.grown);
        self.families.as_mut()?.visited = Some(stream);
        let mut condition = self.expr(Type::Bool, 1);
        self.add_keys(&mut condition);
        self.families.as_mut()?.visited = None;
        self.operands = operands;
        self.grown = grown;
        Some(condition)
    }

    /// Whether the language lets the clause that is being grown take a window over time of `stream`.
    pub(super) fn may_take_sliding_window(&self, stream: usize) -> bool {
        let parameters = &self.spec.streams[stream].parameters;
        let is_own = self.reader.is_some_and(|reader| self.spec.streams[reader].parameters == *parameters);
        self.may_hold(stream) && (parameters.is_empty() || is_own || !self.is_local())
    }

    /// Gives a key to each access in `expr` that lacks one.
    pub(super) fn add_keys(&mut self, expr: &mut Expr) {
        expr.children_mut().into_iter().for_each(|child| self.add_keys(child));
        let (stream, key, is_free) = match &mut expr.kind {
            Kind::Access { stream, key, .. } => (*stream, key, false),
            Kind::Read { stream, key, how, .. } => match *how {
                Read::Hold | Read::Get | Read::IsFresh => (*stream, key, true),
                Read::Delta => (*stream, key, false),
                Read::Window(window) => match window.over {
                    Over::Values(_) => (*stream, key, false),
                    Over::Nanos(_) => (*stream, key, !self.is_local()),
                    Over::AllInstances | Over::FreshInstances => return,
                },
            },
            _ => return,
        };
        let Some(family) = self.family(stream).filter(|_| key.is_empty()) else { return };
        let own = self.own_key();
        let theirs = self.families()[family].key.clone();
        let fits = |key: &[Expr]| key.iter().map(|part| part.ty).eq(theirs.iter().map(|part| part.ty));
        let has_own = self.purpose() != Purpose::Spawn && fits(&own);
        let visited = self.visited_key();
        *key = match self.rng.u8(..3) {
            _ if theirs.is_empty() => theirs,
            0 | 1 if is_free && fits(&visited) => visited,
            0 | 1 if has_own => own,
            _ if !is_free => own,
            0 | 1 if self.may_use(&theirs) => theirs,
            _ => theirs
                .iter()
                .map(|part| Expr::literal(part.ty, part.ty.nearest(self.rng.i128(0..=2))))
                .collect(),
        };
    }

    /// The `spawn` and `close` of the stream that is being grown, whose `eval` clauses are given.
    pub(super) fn spawn_and_close(&mut self, stream: usize, evals: &[Clause]) -> Vec<Clause> {
        let Some(index) = self.family(stream) else { return Vec::new() };
        if self.families()[index].clauses.is_empty() {
            self.start(stream);
            let Family { key, spawn_pacing, members, .. } = &self.families()[index];
            let key = Expr::tuple(key.clone());
            let pacing = spawn_pacing.clone();
            let is_alone = members.len() == 1;
            let is_filtered = self.chance(60);
            let mut spawn = self.clause(Purpose::Spawn, pacing.clone(), is_filtered, |_| key);
            // The word alone is no clause.
            if spawn.filter.is_none() && spawn.value.children().is_empty() {
                spawn.pacing = Some(pacing.clone());
            }
            let holds = Expr::literal(Type::Bool, Value::Bool(true));
            let close = match self.rng.u8(..10) {
                0 => None,
                1..4 if is_alone && evals.len() == 1 && self.may_close_itself(stream) => {
                    let own = Expr::access(self.spec.streams[stream].ty, stream, 0, None).at(self.own_key());
                    let filter = Some(self.converted(own, Type::Bool));
                    Some(Clause { purpose: Purpose::Close, pacing: None, filter, value: holds })
                }
                kind => {
                    let pacing = match kind {
                        1..4 => Pacing::Local(self.pacing(true).period().expect("a period")),
                        4..7 => pacing,
                        _ => self.pacing(kind == 7),
                    };
                    Some(self.clause(Purpose::Close, pacing, true, |_| holds))
                }
            };
            self.families()[index].clauses = [spawn].into_iter().chain(close).collect();
        }
        self.families()[index].clauses.clone()
    }

    fn may_close_itself(&self, stream: usize) -> bool {
        self.spec.streams[stream].role == Role::Output && !self.is_inexact(stream)
    }

    /// The tuple that the trigger's message is formatted with, or at times none.
    pub(super) fn arguments(&mut self, trigger: usize) -> Option<Expr> {
        self.families.as_ref()?;
        let arguments = self.format(trigger);
        (!arguments.is_empty()).then(|| Expr::tuple(arguments))
    }

    /// Up to two arguments for the trigger's message, which gets a `{}` for each.
    pub(super) fn format(&mut self, trigger: usize) -> Vec<Expr> {
        let mut arguments = Vec::new();
        for _ in 0..self.rng.usize(0..=2) {
            let mut ty = if self.chance(20) { Type::Bool } else { self.number_type() };
            if self.composites.is_some() && self.chance(40) {
                ty = self.composite_type();
            }
            arguments.push(self.expr_or_leaf(ty, 1));
        }
        let Role::Trigger { message, .. } = &mut self.spec.streams[trigger].role else {
            panic!("no trigger")
        };
        *message = message.replace("{}", "");
        message.extend(arguments.iter().map(|_| pick(&mut self.rng, &[" {}", " {{}}", "{}%"])));
        arguments
    }
}
