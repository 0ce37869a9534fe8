//! A spec's streams, their clauses and their pacings.

use super::expr::{Expr, Form, Kind};
use crate::{Type, Value};
use std::ops::Range;

/// One row for each position, with a value for each input in the order written. If the row goes on with a value
/// for each of the spec's `tunables`, `set_parameters` is called with those before the step.
pub type Trace = Vec<Vec<Value>>;

#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The spec as a `.lola` file.
    pub text: String,
    /// Inputs, outputs, triggers and assumptions, in the order written, and then any operands.
    pub streams: Vec<Stream>,
    pub constants: Vec<Expr>,
    pub functions: Vec<Function>,
    /// The structs and enums.
    pub declared: Vec<Type>,
    pub tunables: Vec<Tunable>,
    pub is_timed: bool,
}

/// What a `parameter` declares. The model keeps the word parameter for those of functions and instances.
#[derive(Clone, Debug)]
pub struct Tunable {
    pub name: String,
    pub ty: Type,
    /// The least and the greatest value that it may take.
    pub range: Option<(Value, Value)>,
    pub default: Value,
    /// Whether a timer has it as its duration.
    pub is_duration: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Type>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption. An operand has its owner's.
    pub name: String,
    pub ty: Type,
    pub role: Role,
    /// Its definition in a spec that is not timed, and that of an operand or a signal.
    pub expr: Option<Expr>,
    /// Its definition in a timed spec. Those for `eval` come first.
    pub clauses: Vec<Clause>,
    /// The types of an instance's key.
    pub parameters: Vec<Type>,
    /// What `#[capacity]` says.
    pub capacity: Option<usize>,
    /// Whether it is a signal or a requirement. Without time, that changes nothing.
    pub is_signal: bool,
    /// The name that a trigger or a requirement is written with.
    pub label: Option<String>,
    /// What the message of a trigger that is a signal is formatted with.
    pub arguments: Vec<Expr>,
}

/// A `spawn`, `eval` or `close` clause. A trigger's condition is its filter, and its value is `true` or the
/// tuple that its message is formatted with.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    pub purpose: Purpose,
    /// What is written after `@`.
    pub pacing: Option<Pacing>,
    pub filter: Option<Expr>,
    /// For `spawn` the tuple of the parameters' values, however many they are, and for `close` `true`.
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Spawn,
    Eval,
    Close,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pacing {
    /// A period that counts from the monitor's start.
    Period(Period),
    /// A period that counts from the instance's spawn.
    Local(Period),
    EveryEvent,
    /// Each event that carries the input with this index in [`Spec::streams`].
    Input(usize),
    Both(Box<[Pacing; 2]>),
    Either(Box<[Pacing; 2]>),
}

/// `nanos / parts` nanoseconds, in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub nanos: u128,
    pub parts: u128,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Trigger {
        message: String,
        is_assumption: bool,
    },
    /// An expression that counts as a stream. See [`Spec::unfolded`].
    Operand(Place),
}

/// Where an expression is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub owner: usize,
    pub clause: usize,
    pub is_in_filter: bool,
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

pub(crate) fn lcm(a: u128, b: u128) -> u128 {
    a / gcd(a, b) * b
}

impl Period {
    pub fn new(nanos: u128, parts: u128) -> Self {
        Self { nanos: nanos / gcd(nanos, parts), parts: parts / gcd(nanos, parts) }
    }

    pub fn lcm(self, other: Self) -> Self {
        Self::new(lcm(self.nanos, other.nanos), gcd(self.parts, other.parts))
    }
}

impl Pacing {
    /// Whether it holds at an event with the inputs that `carries` accepts.
    pub fn holds(&self, carries: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Period(_) | Self::Local(_) => false,
            Self::EveryEvent => true,
            Self::Input(input) => carries(*input),
            Self::Both(parts) => parts.iter().all(|part| part.holds(carries)),
            Self::Either(parts) => parts.iter().any(|part| part.holds(carries)),
        }
    }

    pub fn period(&self) -> Option<Period> {
        if let Self::Period(period) | Self::Local(period) = self { Some(*period) } else { None }
    }

    pub fn is_local(&self) -> bool {
        matches!(self, Self::Local(_))
    }
}

impl Stream {
    /// A stream that has no definition yet.
    pub fn new(name: impl Into<String>, ty: Type, role: Role) -> Self {
        Self {
            name: name.into(),
            ty,
            role,
            expr: None,
            clauses: Vec::new(),
            parameters: Vec::new(),
            capacity: None,
            is_signal: false,
            label: None,
            arguments: Vec::new(),
        }
    }

    /// The name that its faults carry.
    pub fn name_in_faults(&self) -> String {
        self.label.as_ref().unwrap_or(&self.name).clone()
    }

    /// Its definition and its arguments, or the filters and values of its clauses.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let in_clauses = self.clauses.iter().flat_map(|clause| clause.filter.iter().chain([&clause.value]));
        self.expr.iter().chain(&self.arguments).chain(in_clauses)
    }

    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let clauses = self.clauses.iter_mut();
        self.expr
            .iter_mut()
            .chain(&mut self.arguments)
            .chain(clauses.flat_map(|clause| clause.filter.iter_mut().chain([&mut clause.value])))
    }

    /// A copy of this trigger in which the index of its `for` is `index`.
    fn in_round(&self, index: i128) -> Self {
        fn set(expr: &mut Expr, index: i128) {
            if let Kind::LoopIndex(value) = &mut expr.kind {
                *value = index;
            }
            expr.children_mut().into_iter().for_each(|child| set(child, index));
        }
        let mut copy = self.clone();
        copy.exprs_mut().for_each(|expr| set(expr, index));
        copy.label = self.label.as_ref().map(|label| format!("{label}_{index}"));
        // A message that is the text of the condition has the number in place of `i`.
        if let Role::Trigger { message, .. } = &mut copy.role {
            let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
            let pieces = message.split_inclusive(|character| !is_in_word(character));
            let numbered = pieces.map(|piece| match piece.strip_prefix('i') {
                Some(rest) if !rest.starts_with(is_in_word) => format!("{index}{rest}"),
                _ => piece.to_owned(),
            });
            *message = numbered.collect();
        }
        copy
    }

    /// Its form, if it is a requirement.
    pub fn form(&self) -> Option<Form> {
        if let Kind::Require { form, .. } = self.expr.as_ref()?.kind { Some(form) } else { None }
    }

    pub fn is_spawned(&self) -> bool {
        self.clauses.iter().any(|clause| clause.purpose == Purpose::Spawn)
    }

    /// Whether it is an output without parameters, of which a verdict has one value at most.
    pub fn is_shown(&self) -> bool {
        self.role == Role::Output && self.parameters.is_empty()
    }

    /// Its clauses for `purpose`, each with its number among all.
    pub fn clauses_for(&self, purpose: Purpose) -> impl Iterator<Item = (usize, &Clause)> {
        self.clauses.iter().enumerate().filter(move |(_, clause)| clause.purpose == purpose)
    }
}

impl Clause {
    /// The streams that must have a value whenever it is evaluated.
    pub fn synchronous(&self) -> Vec<usize> {
        let accesses = self.filter.iter().chain([&self.value]).flat_map(Expr::accesses);
        accesses.map(|(_, stream)| stream).collect()
    }
}

impl Spec {
    /// Makes the triggers in `body` the first round of a `for` over `indices`, and puts the other rounds after them.
    pub fn repeat_triggers(&mut self, body: Range<usize>, indices: Range<i128>) {
        let rounds =
            indices.flat_map(|index| self.streams[body.clone()].iter().map(move |each| each.in_round(index)));
        let rounds = Vec::from_iter(rounds);
        self.streams.splice(body, rounds);
        let triggers = self.streams.iter_mut().filter(|stream| matches!(stream.role, Role::Trigger { .. }));
        triggers.enumerate().for_each(|(number, trigger)| trigger.name = format!("trigger#{number}"));
    }

    /// The values of the `tunables` until they are set.
    pub fn defaults(&self) -> Vec<Value> {
        self.tunables.iter().map(|tunable| tunable.default).collect()
    }

    /// Every expression of every stream and function, and all inside them.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let whole = self.streams.iter().flat_map(Stream::exprs);
        whole.chain(self.functions.iter().map(|function| &function.body)).flat_map(Expr::parts)
    }

    /// Whether a stream can fault in several of its parts: operands, a `spawn` or `close`, arguments, or those of a signal.
    pub fn has_parts(&self) -> bool {
        let has_parts = |stream: &Stream| {
            let has_arguments = stream.clauses.iter().any(|clause| clause.value.ty != stream.ty);
            matches!(stream.role, Role::Operand(_))
                || stream.is_spawned()
                || stream.is_signal
                || has_arguments
        };
        self.parts().any(Expr::has_operands) || self.streams.iter().any(has_parts)
    }

    /// The stream that is named when `stream` faults.
    pub fn owner(&self, stream: usize) -> usize {
        if let Role::Operand(place) = self.streams[stream].role { place.owner } else { stream }
    }

    /// The periods that are written. An inferred one is a multiple of these.
    pub fn periods(&self) -> Vec<Period> {
        let clauses = self.streams.iter().flat_map(|stream| &stream.clauses);
        clauses.filter_map(|clause| clause.pacing.as_ref()?.period()).collect()
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Input)
    }

    /// The triggers, assumptions and requirements, by their indices in `streams`.
    pub fn triggers(&self) -> impl Iterator<Item = usize> {
        (0..self.streams.len()).filter(|&stream| matches!(self.streams[stream].role, Role::Trigger { .. }))
    }

    /// Each requirement's number among the triggers, and its index in `streams`.
    pub fn requirements(&self) -> impl Iterator<Item = (usize, usize)> {
        self.triggers().enumerate().filter(|&(_, stream)| self.streams[stream].form().is_some())
    }

    /// Whether `expr` has a timer or the plain name of a signal, so that it needs no keyword to be a signal.
    pub fn makes_a_signal(&self, expr: &Expr) -> bool {
        expr.parts().into_iter().any(|part| match part.kind {
            Kind::Access { stream, offset: 0, .. } => self.streams[stream].is_signal,
            _ => part.is_timer(),
        })
    }

    /// The outputs without parameters.
    pub fn outputs(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.is_shown())
    }

    /// The outputs with parameters.
    pub fn listed(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Output && !stream.is_shown())
    }
}
