//! Grows specs with signals, timers and requirements among the rest of the language.

use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::Signals;
use super::timed::{self, Extras};
use crate::model::{Binary, Expr, Form, Kind, Pacing, Purpose, Role, Spec, Stream, Tunable, Unary};
use crate::{Type, Value};

/// The words of this part of the language, none of which is reserved, and the monitor's new methods.
const AWKWARD_NAMES: [&str; 10] =
    ["signal", "require", "assert", "held", "silent", "while", "upon", "within", "active", "waiting"];
const DAY: u64 = 86_400 * 1_000_000_000;

/// A valid spec with at least one requirement. By turns, the seeds give one that is not timed, a timed one with
/// few streams that are no signals, one with many, and one with instances. A timed one is so by its text.
pub fn signal_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    loop {
        let spec = attempt(rng, seed % 4);
        if !spec.is_timed || says_that_it_is_timed(&spec) {
            return spec;
        }
    }
}

fn attempt(rng: &mut Rng, kind: u64) -> Spec {
    let shape = Shape::random(rng);
    let shape = Shape {
        inputs: shape.inputs.clamp(2, 4),
        outputs: if kind < 2 { rng.usize(1..=3) } else { rng.usize(3..=5) },
        triggers: rng.usize(2..=3),
        depth: 2,
        past: shape.past.min(5),
        future: shape.future.min(3),
        math: false,
        ..shape
    };
    let composites = rng.u8(..5) < 2;
    let extras = Extras {
        operands: true,
        instances: kind == 3,
        tuples: !composites && rng.u8(..4) == 0,
        composites,
        percent_signals: Some(if kind < 2 { 90 } else { 45 }),
    };
    if kind > 0 {
        return timed::grow(rng, &shape, extras);
    }
    let mut grower = Grower::new(rng.fork(), &shape);
    grower.allow_operands(rng);
    if composites {
        grower.allow_composites(rng);
    }
    grower.allow_signals(rng, 50);
    grower.grow_with_windows(rng)
}

fn says_that_it_is_timed(spec: &Spec) -> bool {
    let mut clauses = spec.streams.iter().flat_map(|stream| &stream.clauses);
    let has_timer = |stream: &Stream| stream.expr.iter().flat_map(Expr::parts).any(Expr::is_timer);
    clauses.any(|clause| clause.pacing.is_some()) || spec.streams.iter().any(has_timer)
}

fn condition_of(kind: Kind) -> Expr {
    Expr { ty: Type::Bool, kind }
}

impl Grower<'_> {
    /// Makes about `percent` of the outputs signals, and most triggers signals or requirements.
    pub(super) fn allow_signals(&mut self, rng: &mut Rng, percent: u8) {
        self.signals = Some(Signals::default());
        self.operands.iter_mut().for_each(|operands| operands.reach = operands.reach.min(10));
        self.rename(rng, &AWKWARD_NAMES, 8);
        let mut has_requirement = false;
        for index in 0..self.spec.streams.len() {
            let is_signal = self.chance(percent);
            let is_requirement = !has_requirement || self.chance(55);
            let stream = &mut self.spec.streams[index];
            match &mut stream.role {
                Role::Input if !stream.ty.has_parts() && rng.u8(..4) == 0 => stream.ty = Type::Bool,
                Role::Output => stream.is_signal = is_signal,
                Role::Trigger { is_assumption, .. } => {
                    *is_assumption &= !is_requirement;
                    has_requirement = true;
                    stream.is_signal = is_requirement || is_signal;
                    let is_named = is_requirement || !*is_assumption && rng.bool();
                    stream.label = is_named.then(|| format!("rule{index}"));
                    let requirements = &mut self.signals.as_mut().expect("it is set above").requirements;
                    requirements.extend(is_requirement.then_some(index));
                }
                _ => {}
            }
        }
    }

    fn signals(&mut self) -> &mut Signals {
        self.signals.as_mut().expect("a spec with signals")
    }

    /// Whether a signal of a timed spec is being grown, or a function that it calls.
    pub(super) fn is_in_signal(&self) -> bool {
        self.signals.as_ref().is_some_and(|signals| signals.is_inside)
    }

    /// Whether `stream` is a signal of a timed spec, and the stream that is being grown is none.
    pub(super) fn is_signal_outside(&self, stream: usize) -> bool {
        self.timing.is_some() && self.spec.streams[stream].is_signal && !self.is_in_signal()
    }

    pub(super) fn may_have_timer(&self) -> bool {
        self.signals.is_some() && (self.timing.is_none() || self.is_in_signal())
    }

    /// Whether `expr` or a function that it calls has a timer.
    pub(super) fn has_timer(&self, expr: &Expr) -> bool {
        expr.parts().into_iter().any(|part| match part.kind {
            Kind::Call(function, _) => self.has_timer(&self.spec.functions[function].body),
            _ => part.is_timer(),
        })
    }

    /// Defines a signal of a timed spec.
    pub(super) fn grow_signal(&mut self, stream: usize) {
        self.begin_clause(Purpose::Eval, Pacing::EveryEvent);
        self.signals().is_inside = true;
        let Stream { ty, ref role, .. } = self.spec.streams[stream];
        let is_output = *role == Role::Output;
        let expr = match self.requirement(stream) {
            Some(requirement) => requirement,
            None if !is_output => self.condition_that_makes_a_signal(),
            None if self.chance(15) => self.recurrence(stream, ty),
            None if ty == Type::Bool => self.lively_condition(2),
            None => self.expr(ty, self.shape.depth),
        };
        let is_formatted =
            matches!(self.spec.streams[stream].role, Role::Trigger { is_assumption: false, .. })
                && self.chance(30);
        if is_formatted {
            self.spec.streams[stream].arguments = self.format(stream);
        }
        self.signals().is_inside = false;
        self.spec.streams[stream].expr = Some(expr);
    }

    /// The definition of `stream`, if that is a requirement.
    pub(super) fn requirement(&mut self, stream: usize) -> Option<Expr> {
        self.signals.as_ref().filter(|signals| signals.requirements.contains(&stream))?;
        let form = pick(&mut self.rng, &[&Form::ALL[..], &[Form::Within, Form::For]].concat());
        let scope = self.chance(45).then(|| self.lively_condition(1));
        let cause = (form != Form::Always).then(|| self.lively_condition(1));
        let end = match form {
            Form::Always | Form::Immediately => None,
            Form::Within | Form::For => Some(self.duration()),
            Form::Until => Some(self.lively_condition(1)),
        };
        let [scope, cause, end] = [scope, cause, end].map(|part| part.map(Box::new));
        let condition = Box::new(self.lively_condition(2));
        Some(condition_of(Kind::Require { form, scope, cause, end, condition }))
    }

    /// A trigger has no keyword that makes it a signal, so its condition must.
    fn condition_that_makes_a_signal(&mut self) -> Expr {
        let condition = self.lively_condition(2);
        if self.spec.makes_a_signal(&condition) {
            return condition;
        }
        let timer = self.timer(1);
        Expr::binary(pick(&mut self.rng, &[Binary::And, Binary::Or]), condition, timer)
    }

    /// A Bool that mostly changes often on a trace, which most random ones do not.
    fn lively_condition(&mut self, depth: u32) -> Expr {
        match self.rng.u8(..20) {
            0..5 => self.expr(Type::Bool, depth.max(1)),
            5..9 if depth > 0 => {
                let op = pick(&mut self.rng, &[Binary::And, Binary::Or, Binary::Implies]);
                Expr::binary(op, self.lively_condition(depth - 1), self.lively_condition(0))
            }
            9..12 if depth > 0 => self.timer(depth - 1),
            12 if depth > 0 => Expr::unary(Type::Bool, Unary::Not, self.timer(depth - 1)),
            _ => self.test_of_a_stream().unwrap_or_else(|| self.leaf(Type::Bool, 0)),
        }
    }

    fn test_of_a_stream(&mut self) -> Option<Expr> {
        let only_inputs = self.chance(60);
        let wanted = if self.chance(50) { Type::Bool } else { self.number_type() };
        let stream = self.source(wanted, |grower, stream| {
            grower.has_present(stream) && (!only_inputs || grower.spec.streams[stream].role == Role::Input)
        })?;
        let part = self.part(stream, wanted);
        let name = Expr::access(part.ty, stream, 0, None).of_part(part.path);
        Some(match part.ty {
            Type::Bool if self.chance(30) => Expr::unary(Type::Bool, Unary::Not, name),
            ty if ty.is_number() => {
                let op = pick(&mut self.rng, &[Binary::Gt, Binary::Le]);
                Expr::binary(op, name, Expr::literal(ty, ty.nearest(self.rng.i128(2..=4))))
            }
            _ => self.converted(name, Type::Bool),
        })
    }

    /// A `held` or a `silent`.
    pub(super) fn timer(&mut self, depth: u32) -> Expr {
        let percent_silent = if self.timing.is_some() { 35 } else { 5 };
        let any_type = self.number_type();
        let watched = self.source(any_type, Self::has_present).filter(|_| self.chance(percent_silent));
        condition_of(match watched {
            Some(stream) => {
                let name = Expr::access(self.spec.streams[stream].ty, stream, 0, None);
                Kind::Silent(Box::new([name, self.duration()]))
            }
            None => Kind::Held(Box::new([self.lively_condition(depth), self.duration()])),
        })
    }

    /// A literal, a parameter, or their sum.
    fn duration(&mut self) -> Expr {
        let ty = Type::UInt(64);
        let length = self.length_of_timer();
        let literal = Expr::literal(ty, Value::Int(length.into()));
        if self.chance(75) {
            return literal;
        }
        let tunables = &self.spec.tunables;
        let known = Vec::from_iter((0..tunables.len()).filter(|&index| tunables[index].is_duration));
        let index = self.rng.choice(known).filter(|_| self.chance(60));
        let tunable =
            Expr { ty, kind: Kind::Tunable(index.unwrap_or_else(|| self.declare_duration(length))) };
        if self.chance(20) { Expr::binary(Binary::Add, tunable, literal) } else { tunable }
    }

    fn declare_duration(&mut self, default: u64) -> usize {
        let index = self.spec.tunables.len();
        let least = pick(&mut self.rng, &[0, default.min(1), default / 2]);
        let [least, default, greatest] =
            [least, default, 2 * default.max(2)].map(|length| Value::Int(length.into()));
        let range = Some((least, greatest));
        let name = format!("wait{index}");
        self.spec.tunables.push(Tunable { name, ty: Type::UInt(64), range, default, is_duration: true });
        index
    }

    /// Steps, or nanoseconds. These are often those of another timer or a multiple of a period, so that they meet.
    fn length_of_timer(&mut self) -> u64 {
        let Some(timing) = &self.timing else {
            return pick(&mut self.rng, &[0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 7, 255, 256, 70_000]);
        };
        let unit = timing.unit as u64;
        let periods = Vec::from_iter(timing.plans.iter().flatten().filter_map(|(pacing, _)| pacing.period()));
        let period = self.rng.choice(periods);
        let earlier = self.signals().lengths.clone();
        let length = match (self.rng.u8(..20), period, self.rng.choice(earlier)) {
            (0, ..) => 0,
            (1, ..) => self.rng.u64(1..=2),
            (2, ..) => pick(&mut self.rng, &[1_000, u64::from(u32::MAX) + 1, DAY, 3 * DAY, 400 * DAY]),
            (3..6, _, Some(earlier)) => earlier,
            (6..12, Some(period), _) => {
                let whole = (period.nanos * self.rng.u128(1..=3) / period.parts) as u64;
                whole + pick(&mut self.rng, &[0, 0, 0, 1])
            }
            _ => unit * self.rng.u64(1..=12) / 4,
        };
        self.signals().lengths.push(length);
        length
    }
}
