//! Makes the spec of one element of a sweep: the streams that are asked of it, and all that they read.
//!
//! A stream that is the same in all elements is computed again in each, since the outer spec takes its step later.
//! With time, the element takes a step at each event of the sweep's activation, so each stream must have a value there.

use super::copy::{Copier, Target};
use super::kinds::{Kind, is_true};
use super::split::Splitter;
use crate::diagnostic::Span;
use crate::ir::{
    Access, Activation, BinaryOp, Expr, ExprKind, Instant, Operand, Pacing, Role, Spec, Stream, StreamId,
    Type,
};
use std::collections::HashMap;

pub struct ElementSpec<'a> {
    splitter: &'a Splitter<'a>,
    activation: Option<&'a Activation>,
    /// The places of the accumulations that are this sweep's carries.
    carries: &'a [usize],
    streams: Vec<Stream>,
    /// The output that each stream of the whole spec has become.
    outputs: HashMap<StreamId, StreamId>,
    operands: Vec<(StreamId, Operand)>,
    /// The streams of the whole spec whose expressions are still to be copied.
    pending: Vec<StreamId>,
}

impl<'a> ElementSpec<'a> {
    pub fn new(splitter: &'a Splitter<'a>, activation: Option<&'a Activation>, carries: &'a [usize]) -> Self {
        Self {
            splitter,
            activation,
            carries,
            streams: Vec::new(),
            outputs: HashMap::new(),
            operands: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// The output with the values of a stream of the whole spec. Gives `None` if an element cannot compute it.
    pub fn output(&mut self, original: StreamId) -> Option<StreamId> {
        if let Some(&known) = self.outputs.get(&original) {
            return Some(known);
        } else if self.splitter.plan[original].delay > 0 || !self.has_value(original) {
            return None;
        }
        let Stream { name, ty, span, .. } = &self.splitter.spec[original];
        let output = self.add(name, Role::Output, *ty, *span);
        self.outputs.insert(original, output);
        self.pending.push(original);
        Some(output)
    }

    /// The spec, and where each of its inputs comes from. Gives `None` if an element cannot compute its streams.
    pub fn finish(mut self) -> Option<(Spec, Vec<(StreamId, Operand)>)> {
        let whole = self.splitter.spec;
        let mut copier = Copier::new(whole);
        while let Some(original) = self.pending.pop() {
            let output = self.outputs[&original];
            self.streams[output.0].expr =
                Some(copier.copy(whole[original].expr.as_ref()?, output, &mut self)?);
        }
        Some((Spec { streams: self.streams, windows: copier.windows, ..Spec::default() }, self.operands))
    }

    fn add(&mut self, name: &str, role: Role, ty: Type, span: Span) -> StreamId {
        let id = StreamId(self.streams.len());
        let name = format!("{}_{}", plain_name(name), id.0);
        self.streams.push(Stream { name, role, ty, expr: None, clock: None, table: None, span });
        id
    }

    fn input(&mut self, operand: Operand, name: &str, ty: Type, span: Span) -> StreamId {
        let known =
            self.operands.iter().find(|&&(input, other)| other == operand && self.streams[input.0].ty == ty);
        known.map(|&(input, _)| input).unwrap_or_else(|| {
            let input = self.add(name, Role::Input, ty, span);
            self.operands.push((input, operand));
            input
        })
    }

    /// Whether a stream of the whole spec has a value at each of the element's steps.
    fn has_value(&self, stream: StreamId) -> bool {
        let spec = self.splitter.spec;
        let Some(activation) = self.activation else { return true };
        match &spec[stream].clock {
            Some(clock) => !clock.pacing.is_periodic() && self.is_sure(&clock.condition),
            None => activation.implies(&Activation::of(spec.head(stream))),
        }
    }

    /// Whether it has no other values, so that its past is that of the element.
    fn keeps_step(&self, stream: StreamId) -> bool {
        let spec = self.splitter.spec;
        self.activation.is_none_or(|activation| match &spec[stream].clock {
            Some(clock) => matches!(&clock.pacing, Pacing::Events(own) if own == activation),
            None => Activation::of(spec.head(stream)) == *activation,
        })
    }

    /// Whether each of the element's steps has one of the inputs that `tests` ask for.
    fn has_any_input(&self, tests: &[&Expr]) -> bool {
        let spec = self.splitter.spec;
        let inputs = tests.iter().filter_map(|test| match test.kind {
            ExprKind::Access(input, Access::IsFresh) if spec[input].role == Role::Input => {
                Some(spec.head(input))
            }
            _ => None,
        });
        let any = inputs.map(|input| Some(Activation::of(input))).reduce(|any, next| any?.or(&next?));
        any.flatten().zip(self.activation).is_some_and(|(any, activation)| activation.implies(&any))
    }
}

impl Target for ElementSpec<'_> {
    fn stream(&mut self, original: StreamId, access: &Access) -> Option<StreamId> {
        let Splitter { spec, kinds, .. } = self.splitter;
        let is_readable = match access {
            Access::Present { .. } => true,
            Access::Offset { offset: ..0, .. } | Access::Window(..) => self.keeps_step(original),
            Access::Offset { .. } | Access::IsFresh | Access::Ahead(_) => false,
        };
        if !is_readable || !self.has_value(original) {
            return None;
        }
        let Stream { name, role, ty, span, .. } = &spec[original];
        let (operand, name) = match (kinds[original.0], role) {
            (Kind::Index(_), _) => (Operand::Index, "index"),
            (Kind::Carried(place), _) => {
                (Operand::Carried(self.carries.iter().position(|&own| own == place)?), "so_far")
            }
            (Kind::Result(_), _) => (Operand::Result(self.splitter.added[&original]), name.as_str()),
            (_, Role::Input) => {
                (spec.tunable_of(original).map_or(Operand::Input(original), Operand::Tunable), name.as_str())
            }
            _ => return self.output(original),
        };
        Some(self.input(operand, name, *ty, *span))
    }

    fn instant(&mut self, instant: Instant, ty: Type, span: Span) -> Option<ExprKind> {
        let (operand, name) = match instant {
            Instant::Time => (Operand::Time, "now"),
            Instant::Tunable(id) => (Operand::Tunable(id), self.splitter.spec[id].name.as_str()),
            Instant::IsDue(_) | Instant::RunsOut(_) | Instant::IsDeadline => return None,
        };
        Some(ExprKind::Access(self.input(operand, name, ty, span), Access::Present { idle_default: None }))
    }

    fn is_sure(&self, condition: &Expr) -> bool {
        match &condition.kind {
            ExprKind::Access(stream, Access::IsFresh) => self.has_value(*stream),
            ExprKind::Chain(first, links) => {
                let tests: Vec<&Expr> =
                    [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).collect();
                let joins_by = |op| links.iter().all(|link| link.op == op);
                let is_arrival = |test: &&Expr| matches!(test.kind, ExprKind::Access(_, Access::IsFresh));
                (joins_by(BinaryOp::And) && tests.iter().all(|test| self.is_sure(test)))
                    || (joins_by(BinaryOp::Or) && tests.iter().all(is_arrival) && self.has_any_input(&tests))
            }
            _ => is_true(condition),
        }
    }
}

/// A name such as `leg.ends[0]` or `trigger#2` as one that a stream could be given.
pub fn plain_name(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| word.starts_with(|c: char| c.is_ascii_alphabetic()));
    let plain = Vec::from_iter(words).join("_");
    if plain.is_empty() { "value".into() } else { plain }
}
